//! Any pattern: its copies in total, or around the images of some of its vertices.
//!
//! | part | job |
//! |---|---|
//! | `query`, `options`, `result` | what is asked, and what is found |
//! | `host` | the graph with its directions and labels |
//! | `cases` | copies from matches, where a subgraph can match in several ways |
//! | `choice` | which method counts which pattern |
//! | `exact` | exact counts, from homomorphisms |
//! | `color` | estimates, by color coding |
//! | `listing` | walks through copies, for both of those |
//! | `explain`, `parts` | the plan in words, and one count on several machines |

mod cases;
mod choice;
mod color;
mod exact;
#[cfg(feature = "cli")]
pub(crate) mod explain;
mod host;
mod listing;
mod options;
#[cfg(feature = "cli")]
pub(crate) mod parts;
mod query;
mod result;
#[cfg(test)]
mod tests;

use std::time::Instant;

use self::choice::Choice;
use self::color::{Estimate, Estimator};
pub(crate) use self::exact::ExactPlan;
#[cfg(feature = "cli")]
pub(crate) use self::exact::share;
use self::host::Host;
pub use self::options::{PatternMethod, PatternOptions};
pub(crate) use self::query::Query;
use self::result::Local;
pub use self::result::{Copies, PatternCount, PatternCounts};
use crate::context::Context;
use crate::error::Result;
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
    let context =
        &context.clone().with_memory(context.memory().saturating_sub(graph.allocated_bytes()));
    context.install(|| {
        let host = Host::of(graph)?;
        let Choice { is_exact, plan, totals: mut whole } =
            Choice::new(host, patterns, &queries, options, context)?;
        let can_estimate = patterns.iter().all(|pattern| options.color_obstacle(pattern).is_none());
        let scope = if can_estimate { "them" } else { "non-induced counts of up to 12 vertices" };
        plan.announce(&format!("`method=color` estimates {scope}"), context)?;
        if options.per.len() > 1 && whole.is_none() {
            let queries: Vec<Query> = queries.iter().map(Query::unanchored).collect();
            whole = Some(ExactPlan::new(host, &queries, options.induced, context)?);
        }
        let whole = whole.map_or(Ok(Vec::new()), |whole| whole.columns(context))?;
        let columns = if options.per.len() > 1 { Vec::new() } else { plan.columns(context)? };
        let (mut whole, mut columns) = (whole.into_iter(), columns.into_iter());
        let mut totals = Vec::new();
        let mut local = Vec::new();
        for (at, (pattern, query)) in patterns.iter().zip(&queries).enumerate() {
            if is_exact[at] {
                let column = columns.next().unwrap_or_default();
                let total = whole.next().map_or_else(|| sum(query, &column), |own| Ok(own[0]))?;
                totals.push(PatternCount::exact(pattern, total));
                local.push(column.into_iter().map(Copies::Exact).collect());
                continue;
            }
            let sharing = is_exact[at..].iter().filter(|is| !**is).count() as u32;
            let own = PatternOptions {
                time: options.time.map(|time| time.saturating_sub(began.elapsed()) / sharing),
                ..options.clone()
            };
            let found = Estimator::new(host, query, context).estimate(&own)?;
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

/// The total of a query that is not ambiguous without its anchor, if it has one.
fn sum(query: &Query, column: &[u128]) -> Result<u128> {
    // A copy is counted once for each place that the anchor can have in it.
    let places = match query.anchors {
        0 => 1,
        _ => query.unanchored().symmetries() / query.symmetries(),
    };
    let sum = column.iter().fold(0u128, |sum, &count| sum.saturating_add(count));
    Ok(exact::uncapped(sum)? / places)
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
