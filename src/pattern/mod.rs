//! Any pattern: its copies in total, or around the images of some of its vertices.
//!
//! | files | job |
//! |---|---|
//! | `shape`, `basis` | a count as a sum of homomorphism counts |
//! | `problem`, `planner`, `program` | the steps that give each of those |
//! | `values`, `machine`, `passes` | running the steps |
//! | `listing` | walking through copies, where that is cheaper |
//! | `exact`, `tuples` | exact counts for up to one anchor, and for more |
//! | `color` | estimates |
//! | `explain` | the plan in words |
//! | `share`, `parts` | one count on several machines |

mod basis;
mod color;
mod exact;
#[cfg(feature = "cli")]
pub(crate) mod explain;
mod listing;
mod machine;
mod options;
#[cfg(feature = "cli")]
pub(crate) mod parts;
mod passes;
mod planner;
mod problem;
mod program;
mod result;
mod shape;
pub(crate) mod share;
#[cfg(test)]
mod tests;
mod tuples;
mod values;

use std::time::Instant;

use self::color::{Blocks, Estimate};
pub(crate) use self::exact::ExactPlan;
pub use self::options::{PatternMethod, PatternOptions};
use self::result::Local;
pub use self::result::{Copies, PatternCount, PatternCounts};
pub(crate) use self::shape::Shape;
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
    shapes: &[Shape],
    options: &PatternOptions,
    context: &Context,
) -> Result<(Vec<bool>, ExactPlan<'a>)> {
    let plan = |shapes: &[Shape]| ExactPlan::new(graph, shapes, options.induced, context);
    if options.wants_color() {
        return Ok((vec![false; shapes.len()], plan(&[])?));
    }
    let (all, modest) = (
        plan(shapes)?,
        options.time.map_or(MODEST_SECONDS, |time| time.as_secs_f64().min(MODEST_SECONDS)),
    );
    let mut is_exact = vec![true; shapes.len()];
    if options.method == PatternMethod::Auto && all.seconds > modest {
        for (at, pattern) in patterns
            .iter()
            .enumerate()
            .filter(|(_, pattern)| options.color_obstacle(pattern).is_none())
        {
            is_exact[at] =
                shapes.len() > 1 && plan(&[Shape::of(pattern, &options.per)?])?.seconds <= modest;
        }
    }
    let exact: Vec<Shape> =
        shapes.iter().zip(&is_exact).filter(|(_, is)| **is).map(|(&shape, _)| shape).collect();
    Ok((is_exact, if exact.len() == shapes.len() { all } else { plan(&exact)? }))
}

fn blocks(shape: Shape) -> Blocks {
    Blocks::new(shape, std::env::var_os("TREELET_WHOLE_CYCLES").is_none())
}

/// Counts the copies of each pattern: the subgraphs of `graph` that are isomorphic to it.
pub fn pattern<'a>(
    graph: &'a Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    context: &Context,
) -> Result<PatternCounts<'a>> {
    let (shapes, began) = (options.shapes(patterns)?, Instant::now());
    let context =
        &context.clone().with_memory(context.memory().saturating_sub(graph.allocated_bytes()));
    context.install(|| {
        let csr = graph.csr()?;
        let (is_exact, plan) = choose(csr, patterns, &shapes, options, context)?;
        let can_estimate = patterns.iter().all(|pattern| options.color_obstacle(pattern).is_none());
        plan.announce(
            if can_estimate {
                "--method color estimates them"
            } else {
                "--method color estimates non-induced counts of up to 12 vertices"
            },
            context,
        )?;
        let whole = |shape: &Shape| Shape::new(&shape.graph, &[]);
        let columns = match options.per.len() {
            0 | 1 => plan.columns(context)?,
            _ => ExactPlan::new(
                csr,
                &shapes.iter().map(whole).collect::<Vec<_>>(),
                options.induced,
                context,
            )?
            .columns(context)?,
        };
        let (mut columns, mut totals, mut local) = (columns.into_iter(), Vec::new(), Vec::new());
        for (at, (pattern, shape)) in patterns.iter().zip(&shapes).enumerate() {
            if let Some(column) = is_exact[at].then(|| columns.next()).flatten() {
                // A copy is counted once for each place that the anchor can have in it.
                let places = if shape.anchors == 1 {
                    whole(shape).symmetries() / shape.symmetries()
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
            let found = color::estimate(csr, *shape, &blocks(*shape), &own, context)?;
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
        Some(StoppedBy::Time) => ", until --time was up",
        Some(StoppedBy::Samples) if options.colorings.is_none() => {
            ", which leave it wider than ±5%; --error goes on"
        }
        _ if !options.wants_color() => ", as exact counts would take long",
        _ => return,
    };
    context.note(&format!(
        "{:?} is estimated from {} colorings{ending}",
        pattern.text, found.colorings
    ));
}
