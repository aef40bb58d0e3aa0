//! Counts the copies of any pattern, in total or for each image of some of its vertices.
//!
//! | part | job |
//! |---|---|
//! | `query`, `options`, `result` | the inputs and the results of a count |
//! | `budget` | the error for work that does not fit in memory |
//! | `host` | the graph with its directions and labels |
//! | `cases` | copies from counts of matches, if a subgraph can match in several ways |
//! | `choice` | which method counts which pattern |
//! | `exact` | exact counts, from homomorphisms or by pivoting |
//! | `color`, `lifting` | one trial of an estimate, by either method |
//! | `trials`, `estimator` | the mean of the trials with its interval, and the choice of sampler |
//! | `listing`, `copies` | enumeration of copies, for the methods above and for the user |
//! | `explain`, `parts` | the plan in words, and one count split across several machines |

mod budget;
mod cases;
mod choice;
mod color;
mod copies;
mod estimator;
mod exact;
#[cfg(feature = "cli")]
pub(crate) mod explain;
mod host;
mod lifting;
mod listing;
mod options;
#[cfg(feature = "cli")]
pub(crate) mod parts;
mod query;
mod result;
mod symmetry;
#[cfg(test)]
mod tests;
mod trials;

use std::time::Instant;

use self::choice::Choice;
#[cfg(feature = "cli")]
pub use self::copies::Lister;
pub use self::copies::{CopyOptions, copies};
use self::estimator::Estimator;
pub(crate) use self::exact::ExactPlan;
#[cfg(feature = "cli")]
pub(crate) use self::exact::share;
use self::host::Host;
pub use self::options::{PatternMethod, PatternOptions};
pub(crate) use self::query::Query;
use self::result::Local;
pub use self::result::{Copies, PatternCount, PatternCounts};
use self::trials::{DEFAULT_ERROR, Estimate};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::Huge;
use crate::graph::Graph;
use crate::graphlet::Pattern;
use crate::stats::StoppedBy;

/// Counts the copies of each pattern: the subgraphs of `graph` that are isomorphic to it.
///
/// A pattern's arcs and [labels](Pattern::with_label) need a graph that was opened with directions
/// and labels. A subgraph is one copy, in however many ways it matches.
pub fn pattern<'a>(
    graph: &'a Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    context: &Context,
) -> Result<PatternCounts<'a>> {
    let queries = options.queries(patterns, graph, context)?;
    let began = Instant::now();
    let context = &context.reserving(graph.allocated_bytes());
    graph.install(context, || {
        let host = Host::of(graph)?;
        let Choice { is_exact, plan, totals: mut whole } =
            Choice::new(host, patterns, &queries, options, context)?;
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
        for (at, (pattern, query)) in patterns.iter().zip(&queries).enumerate() {
            if is_exact[at] {
                let column = columns.next().unwrap_or_default();
                let total =
                    whole.next().map_or_else(|| sum(query, &column), |totals| Ok(totals[0]))?;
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
        let local = if options.per.len() > 1 {
            Local::Tuples(Box::new(plan))
        } else {
            Local::Vertices(local)
        };
        let (options, context) = (options.clone(), context.clone());
        Ok(PatternCounts { patterns: totals, stopped_by, graph, options, local, context })
    })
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
