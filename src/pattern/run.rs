//! Counts the patterns of one call, each by the method that was chosen for it.

use std::time::{Duration, Instant};

use super::choice::{Choice, Job};
use super::estimator::Estimator;
use super::exact;
use super::result::Local;
use super::trials::{self, Estimate};
use super::{Copies, ExactPlan, Host, PatternCount, PatternMethod, PatternOptions, Query};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::Huge;
use crate::graphlet::Pattern;
use crate::stats::StoppedBy;

/// The fraction of `time` that `auto` may spend on choosing and on exact counts. If they overrun,
/// the rest is left for estimates.
const EXACT_SHARE: f64 = 0.8;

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
    if options.tally().is_some() {
        return super::tally::count(host, patterns, queries, options, context);
    }
    let job = Job { graph: host, patterns, queries, options };
    // The rows for several vertices are only counted exactly, and after this function has returned.
    let time = options.time.filter(|_| options.per.len() <= 1);
    let must_be_exact = options.method == PatternMethod::Exact;
    let limited = until(began, time, context);
    let exact_time = time.map(|time| if must_be_exact { time } else { time.mul_f64(EXACT_SHARE) });
    let for_exact = until(began, exact_time, context);
    let mut prepared = None;
    let outcome = job.choose(&for_exact, &limited).and_then(|mut choice| {
        prepared = choice.estimator.take();
        // A count in parts would be exact for every pattern.
        let is_mixed = choice.is_exact.contains(&false);
        count_exactly(job, choice, &for_exact)
            .map_err(|error| if is_mixed { error.into_final() } else { error })
    });
    let (exact, plan) = match outcome {
        Err(Error::Stopped(_)) if must_be_exact => return Err(too_slow()),
        Err(Error::Stopped(_)) => count_exactly(job, job.estimating(context)?, context)?,
        outcome => outcome?,
    };
    let mut sharing = exact.iter().filter(|exact| exact.is_none()).count() as u32;
    let mut totals = Vec::new();
    let mut local = Vec::new();
    let mut stopped_by = None;
    for (at, (pattern, exact)) in patterns.iter().zip(exact).enumerate() {
        if let Some(ExactCount { total, column }) = exact {
            totals.push(PatternCount::exact(pattern, total));
            local.push(column.into_iter().map(Copies::Exact).collect());
            continue;
        }
        let share = time.map(|time| time.saturating_sub(began.elapsed()) / sharing);
        sharing -= 1;
        let limited = until(Instant::now(), share, context);
        let estimator = prepared.take().map_or_else(|| job.estimator(at, &limited), Ok);
        let found = match estimate(job, at, estimator, context) {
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
    let local = match plan {
        Some(plan) if options.per.len() > 1 => Local::Tuples(Box::new(plan.into())),
        _ => Local::Vertices(local),
    };
    Ok(Counted { totals, stopped_by, local })
}

/// The error for exact counts that ran out of time, if no estimate can take their place.
pub(super) fn too_slow() -> Error {
    let problem = "the exact counts did not finish within `time`; raise it, or use `method=auto` or \
                   `method=lifting` to get an estimate instead";
    Error::Resources(problem.to_owned())
}

/// A context whose work stops when `time` has passed since `began`.
pub(super) fn until(began: Instant, time: Option<Duration>, context: &Context) -> Context {
    match time {
        Some(time) => context.with_limit(StoppedBy::Time, move || began.elapsed() >= time),
        None => context.clone(),
    }
}

struct ExactCount {
    total: u128,
    /// The count at each vertex, if the query has exactly one anchor.
    column: Vec<u128>,
}

/// Runs the plan of `choice`. Returns the count of each pattern that it covers, and the plan
/// itself.
fn count_exactly<'a>(
    job: Job<'a, '_>,
    choice: Choice<'a, '_>,
    context: &Context,
) -> Result<(Vec<Option<ExactCount>>, Option<ExactPlan<'a>>)> {
    let Job { graph, queries, options, .. } = job;
    let Choice { is_exact, plan, totals: mut whole, .. } = choice;
    let mut columns = Vec::new();
    if let Some(plan) = &plan {
        let scope = if options.per.len() > 1 { "them for one vertex in `per`" } else { "them" };
        plan.announce(&format!("`method=lifting` estimates {scope}"), context)?;
        if options.per.len() <= 1 {
            columns = plan.columns(context)?;
        } else if whole.is_none() {
            let queries: Vec<Query> = queries.iter().map(Query::unanchored).collect();
            whole = Some(ExactPlan::new(graph, &queries, options.induced, context)?);
        }
    }
    let whole = whole.map_or(Ok(Vec::new()), |whole| whole.columns(context))?;
    let (mut whole, mut columns) = (whole.into_iter(), columns.into_iter());
    let count = |(query, is_exact): (&Query, bool)| {
        if !is_exact {
            return Ok(None);
        }
        let column = columns.next().unwrap_or_default();
        let total = whole.next().map_or_else(|| sum(query, &column), |totals| Ok(totals[0]))?;
        Ok(Some(ExactCount { total, column }))
    };
    Ok((queries.iter().zip(is_exact).map(count).collect::<Result<_>>()?, plan))
}

/// Estimates pattern number `at`. If the estimator's time runs out before a trial has finished, the
/// estimate comes from pilots. `context` has no time limit.
fn estimate(
    job: Job,
    at: usize,
    estimator: Result<Estimator>,
    context: &Context,
) -> Result<Estimate> {
    let estimator = match estimator {
        Err(Error::Stopped(_)) => Estimator::start(
            job.graph,
            &job.queries[at],
            PatternMethod::Lifting,
            job.options,
            context,
        )?,
        outcome => {
            let estimator = outcome?;
            estimator.announce();
            let found =
                trials::run(&mut estimator.sampler()?, estimator.noise(), job.options, context);
            if !matches!(found, Err(Error::Stopped(_))) {
                return found;
            }
            estimator
        }
    };
    Ok(Estimate { stopped_by: Some(StoppedBy::Time), ..estimator.fallback(context)? })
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
            let wanted = (options.planned_error() * 1e8).round() / 1e6;
            format!(", which leave its interval wider than ±{wanted}%; {remedy}")
        }
        _ if options.method == PatternMethod::Auto && !options.wants_color() => {
            let cost = if options.error.is_some() { "longer" } else { "too long" };
            format!(", because an exact count would take {cost}")
        }
        _ => return,
    };
    let trials = if is_color { "colorings" } else { "replicates of lifting" };
    context
        .note(&format!("{:?} is estimated from {} {trials}{ending}", pattern.text, found.trials));
}
