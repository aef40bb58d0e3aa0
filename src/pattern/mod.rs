//! Any pattern: its copies in total, or around the images of some of its vertices.
//!
//! | part | job |
//! |---|---|
//! | `query`, `options`, `result` | what is asked, and what is found |
//! | `exact` | exact counts, from homomorphisms |
//! | `color` | estimates, by color coding |
//! | `listing` | walks through copies, for both of those |
//! | `explain`, `parts` | the plan in words, and one count on several machines |

mod color;
mod exact;
#[cfg(feature = "cli")]
pub(crate) mod explain;
mod listing;
mod options;
#[cfg(feature = "cli")]
pub(crate) mod parts;
mod query;
mod result;
#[cfg(test)]
mod tests;

use std::time::Instant;

use self::color::{Estimate, Estimator};
pub(crate) use self::exact::ExactPlan;
#[cfg(feature = "cli")]
pub(crate) use self::exact::share;
pub use self::options::{PatternMethod, PatternOptions};
pub(crate) use self::query::Query;
use self::result::Local;
pub use self::result::{Copies, PatternCount, PatternCounts};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, Graph};
use crate::graphlet::Pattern;
use crate::stats::StoppedBy;

/// The most processor time for which `auto` counts a pattern exactly.
const MODEST_SECONDS: f64 = 60.0;

/// Which patterns are counted exactly, and the plan that those share.
fn choose<'a>(
    graph: Csr<'a>,
    patterns: &[Pattern],
    queries: &[Query],
    options: &PatternOptions,
    context: &Context,
) -> Result<(Vec<bool>, ExactPlan<'a>)> {
    let plan = |queries: &[Query]| ExactPlan::new(graph, queries, options.induced, context);
    if options.wants_color() {
        return Ok((vec![false; queries.len()], plan(&[])?));
    }
    let all = plan(queries)?;
    let modest = options.time.map_or(MODEST_SECONDS, |time| time.as_secs_f64().min(MODEST_SECONDS));
    let mut is_exact = vec![true; queries.len()];
    if options.method == PatternMethod::Auto && all.seconds > modest {
        for (at, &query) in queries.iter().enumerate() {
            is_exact[at] = options.color_obstacle(&patterns[at]).is_some()
                || queries.len() > 1 && plan(&[query])?.seconds <= modest;
        }
    }
    let exact: Vec<Query> =
        queries.iter().zip(&is_exact).filter(|(_, is)| **is).map(|(&query, _)| query).collect();
    Ok((is_exact, if exact.len() == queries.len() { all } else { plan(&exact)? }))
}

/// Counts the copies of each pattern: the subgraphs of `graph` that are isomorphic to it.
pub fn pattern<'a>(
    graph: &'a Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    context: &Context,
) -> Result<PatternCounts<'a>> {
    let queries = options.queries(patterns)?;
    let began = Instant::now();
    let context =
        &context.clone().with_memory(context.memory().saturating_sub(graph.allocated_bytes()));
    context.install(|| {
        let csr = graph.csr()?;
        let (is_exact, plan) = choose(csr, patterns, &queries, options, context)?;
        let can_estimate = patterns.iter().all(|pattern| options.color_obstacle(pattern).is_none());
        let scope = if can_estimate { "them" } else { "non-induced counts of up to 12 vertices" };
        plan.announce(&format!("`method=color` estimates {scope}"), context)?;
        let columns = if options.per.len() > 1 {
            let totals: Vec<Query> = queries.iter().map(Query::unanchored).collect();
            ExactPlan::new(csr, &totals, options.induced, context)?.columns(context)?
        } else {
            plan.columns(context)?
        };
        let mut columns = columns.into_iter();
        let mut totals = Vec::new();
        let mut local = Vec::new();
        for (at, (pattern, query)) in patterns.iter().zip(&queries).enumerate() {
            if let Some(column) = is_exact[at].then(|| columns.next()).flatten() {
                // A copy is counted once for each place that the anchor can have in it.
                let places = if query.anchors == 1 {
                    query.unanchored().symmetries() / query.symmetries()
                } else {
                    1
                };
                let sum = column.iter().fold(0u128, |sum, &count| sum.saturating_add(count));
                totals.push(PatternCount::exact(pattern, exact::uncapped(sum)? / places));
                local.push(column.into_iter().map(Copies::Exact).collect());
                continue;
            }
            let sharing = is_exact[at..].iter().filter(|is| !**is).count() as u32;
            let own = PatternOptions {
                time: options.time.map(|time| time.saturating_sub(began.elapsed()) / sharing),
                ..options.clone()
            };
            let found = Estimator::new(csr, *query, context).estimate(&own)?;
            tell(pattern, &found, options, context);
            totals.push(PatternCount::estimated(pattern, &found));
            local.push(found.local.into_iter().map(Copies::Estimated).collect());
        }
        let local = if options.per.len() > 1 {
            Local::Tuples(Box::new(plan))
        } else {
            Local::Vertices(local)
        };
        Ok(PatternCounts {
            patterns: totals,
            graph,
            options: options.clone(),
            local,
            context: context.clone(),
        })
    })
}

/// Says that a pattern was estimated, where that or the end of the run may be a surprise.
fn tell(pattern: &Pattern, found: &Estimate, options: &PatternOptions, context: &Context) {
    let ending = match found.stopped_by {
        Some(StoppedBy::Time) => ", until `time` was up",
        Some(StoppedBy::Samples) if options.colorings.is_none() => {
            ", which leave it wider than ±5%; `error` goes on"
        }
        _ if !options.wants_color() => ", as exact counts would take long",
        _ => return,
    };
    context.note(&format!(
        "{:?} is estimated from {} colorings{ending}",
        pattern.text, found.colorings
    ));
}
