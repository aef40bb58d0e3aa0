//! Counts the copies of any pattern, in total or for each image of some of its vertices.
//!
//! | part | job |
//! |---|---|
//! | `query`, `options`, `result` | the inputs and the results of a count |
//! | `budget` | the error for work that does not fit in memory |
//! | `host` | the graph with its directions and labels |
//! | `candidates`, `filter` | the part of the graph in which labelled patterns can match |
//! | `cases` | copies from counts of matches, if a subgraph can match in several ways |
//! | `choice` | which method counts which pattern |
//! | `exact` | exact counts, from homomorphisms, by pivoting or by the orbit kernels |
//! | `color`, `lifting` | one trial of an estimate, by either method |
//! | `trials` | the mean of the trials, with its interval |
//! | `pilots`, `estimator` | the predicted cost of an estimate, and the choice of sampler |
//! | `run` | counts the patterns of one call, each by its method |
//! | `tally` | the copies that hold a vertex or a pair in any place, and homomorphisms |
//! | `listing`, `copies` | enumeration of copies, for the methods above and for the user |
//! | `in_parts` | exact counts on a graph that does not fit in the budget |
//! | `explain`, `shares` | the plan in words, and one count split across several machines |

mod budget;
mod candidates;
mod cases;
mod choice;
mod color;
mod copies;
mod estimator;
mod exact;
#[cfg(feature = "cli")]
pub(crate) mod explain;
mod filter;
mod host;
mod in_parts;
mod lifting;
mod listing;
mod options;
mod pilots;
mod query;
mod result;
mod run;
#[cfg(feature = "cli")]
pub(crate) mod shares;
mod symmetry;
mod tally;
#[cfg(test)]
mod tests;
mod trials;

use std::time::Instant;

#[cfg(feature = "cli")]
pub use self::copies::Lister;
pub use self::copies::{CopyOptions, copies};
pub(crate) use self::exact::ExactPlan;
#[cfg(feature = "cli")]
pub(crate) use self::exact::share;
use self::filter::Filtered;
use self::host::Host;
#[cfg(feature = "cli")]
pub(crate) use self::in_parts::PatternJob;
pub use self::options::{PatternMethod, PatternOptions};
pub(crate) use self::query::Query;
use self::result::Local;
pub use self::result::{Copies, PatternCount, PatternCounts};
use self::run::Counted;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graphlet::Pattern;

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
    let whole = || {
        let host = Host::of(graph)?;
        let filtered = Filtered::new(host, queries, options, began, context)?;
        let context = context.reserving(filtered.allocated_bytes());
        let (totals, stopped_by, local) = if filtered.subgraph.is_none() {
            let Counted { totals, stopped_by, local } =
                run::count(host, patterns, &filtered.queries, options, began, &context)?;
            (totals, stopped_by, local)
        } else {
            let Counted { totals, stopped_by, local } = run::count(
                filtered.host(host),
                patterns,
                &filtered.queries,
                options,
                began,
                &context,
            )?;
            let columns = local.into_columns();
            (totals, stopped_by, Local::Filtered(Box::new(filtered), columns))
        };
        let counts = PatternCounts::new(totals, graph.outline()?, options, &context);
        Ok(PatternCounts { stopped_by, graph: Some(graph), local, ..counts })
    };
    graph.install(context, || {
        let outcome = whole();
        let Err(Error::TooLarge(refusal)) = outcome else { return outcome };
        let limited = run::until(began, options.time.filter(|_| options.per.len() <= 1), context);
        let (totals, rows) = match in_parts::count(graph, patterns, options, refusal, &limited) {
            Err(Error::Stopped(_)) => return Err(run::too_slow()),
            outcome => outcome?,
        };
        let counts = PatternCounts::new(totals, graph.outline()?, options, context);
        Ok(PatternCounts { graph: Some(graph), local: Local::Stored(rows), ..counts })
    })
}
