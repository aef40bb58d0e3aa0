//! Counts the patterns of one call, each by the method that was chosen for it.

use std::time::Instant;

use super::exact;
use super::result::Local;
use super::trials::{self, DEFAULT_ERROR, Estimate};
use super::{
    Choice, Copies, Estimator, ExactPlan, Host, PatternCount, PatternMethod, PatternOptions, Query,
};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::Huge;
use crate::graphlet::Pattern;
use crate::stats::StoppedBy;

/// The counts in a host graph, whose vertex numbers `local` uses.
pub(super) struct Counted<'a> {
    pub totals: Vec<PatternCount>,
    pub stopped_by: Option<StoppedBy>,
    pub local: Local<'a>,
}

/// Counts `queries`, which are the resolved `patterns`. `options.time` is measured from `began`.
pub(super) fn count<'a>(
    host: Host<'a>,
    patterns: &[Pattern],
    queries: &[Query],
    options: &PatternOptions,
    began: Instant,
    context: &Context,
) -> Result<Counted<'a>> {
    let Choice { is_exact, plan, totals: mut whole } =
        Choice::new(host, patterns, queries, options, context)?;
    let scope = if options.per.len() > 1 { "them for one vertex in `per`" } else { "them" };
    plan.announce(&format!("`method=lifting` estimates {scope}"), context)?;
    if options.per.len() > 1 && whole.is_none() {
        let queries: Vec<Query> = queries.iter().map(Query::unanchored).collect();
        whole = Some(ExactPlan::new(host, &queries, options.induced, context)?);
    }
    let whole = whole.map_or(Ok(Vec::new()), |whole| whole.columns(context))?;
    let columns = if options.per.len() > 1 { Vec::new() } else { plan.columns(context)? };
    let (mut whole, mut columns) = (whole.into_iter(), columns.into_iter());
    let mut totals = Vec::new();
    let mut local = Vec::new();
    let mut stopped_by = None;
    for (at, (pattern, query)) in patterns.iter().zip(queries).enumerate() {
        if is_exact[at] {
            let column = columns.next().unwrap_or_default();
            let total = whole.next().map_or_else(|| sum(query, &column), |totals| Ok(totals[0]))?;
            totals.push(PatternCount::exact(pattern, total));
            local.push(column.into_iter().map(Copies::Exact).collect());
            continue;
        }
        let sharing = is_exact[at..].iter().filter(|is| !**is).count() as u32;
        let pattern_options = PatternOptions {
            time: options.time.map(|time| time.saturating_sub(began.elapsed()) / sharing),
            ..options.clone()
        };
        let estimate = || {
            context.check()?;
            let method = options.estimator(pattern, query);
            let estimator = Estimator::new(host, query, method, options, context)?;
            estimator.announce();
            trials::run(&mut estimator.sampler()?, estimator.noise, &pattern_options, context)
        };
        let found = match estimate() {
            Err(Error::Interrupted) if !totals.is_empty() => {
                stopped_by = Some(StoppedBy::Interrupt);
                continue;
            }
            outcome => outcome?,
        };
        stopped_by = found.stopped_by.filter(|&limit| limit == StoppedBy::Interrupt);
        note_estimate(pattern, &found, options, context);
        totals.push(PatternCount::estimated(pattern, &found));
        local.push(found.local.into_iter().map(Copies::Estimated).collect());
    }
    let local =
        if options.per.len() > 1 { Local::Tuples(Box::new(plan)) } else { Local::Vertices(local) };
    Ok(Counted { totals, stopped_by, local })
}

/// The total number of copies, from the query's `column`: one count per vertex if it has an anchor,
/// or else a single count. The query without its anchor must not be ambiguous.
fn sum(query: &Query, column: &[u128]) -> Result<u128> {
    // A copy is counted once for each vertex in the anchor's orbit.
    let places = match query.anchors {
        0 => 1,
        _ => query.unanchored().symmetries() / query.symmetries(),
    };
    let sum: Huge = column.iter().map(|&count| Huge::from(count)).sum();
    (sum / Huge::from(places)).try_into().map_err(|_| exact::too_large())
}

/// Tells the user that a pattern was estimated, if they did not ask for an estimate or the run
/// stopped early.
fn note_estimate(pattern: &Pattern, found: &Estimate, options: &PatternOptions, context: &Context) {
    let is_color = found.method == PatternMethod::Color;
    let ending = match found.stopped_by {
        Some(StoppedBy::Time) => ", until `time` was up".to_owned(),
        Some(StoppedBy::Interrupt) => " so far".to_owned(),
        Some(StoppedBy::Samples) if options.colorings.is_none() => {
            let remedy = match is_color {
                true => "`method=lifting` may converge faster, or pass `time` to keep sampling",
                false if found.count == 0.0 => "no copy was found, so pass `time` to keep sampling",
                false => "pass `error` to keep sampling",
            };
            let wanted = (options.error.unwrap_or(DEFAULT_ERROR) * 1e8).round() / 1e6;
            format!(", which leave its interval wider than ±{wanted}%; {remedy}")
        }
        _ if options.method == PatternMethod::Auto && !options.wants_color() => {
            ", because an exact count would take too long".to_owned()
        }
        _ => return,
    };
    let trials = if is_color { "colorings" } else { "replicates of lifting" };
    context
        .note(&format!("{:?} is estimated from {} {trials}{ending}", pattern.text, found.trials));
}
