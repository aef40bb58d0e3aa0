//! Decides which shapes of tree get the next samples. This is adaptive graphlet sampling (Motivo,
//! section 4).
//!
//! Motivo switches to another shape as hits come in. Here a stage's allocation is computed from the
//! tally before the stage and then stays fixed, so each round is unbiased. One part of every round
//! is drawn uniformly, which keeps frequent graphlets sharp. Another part is spread evenly over the
//! shapes, which gives unseen graphlets a chance.

use super::spanning::SpanningTrees;
use crate::census::collect::{Catalog, GraphletId, Tally};
use crate::census::schedule::Schedule;
use crate::census::tuning;
use crate::census::{CountOptions, Method};
use crate::urn::{add_trees, copy_rate};

#[derive(Clone, Copy)]
pub(crate) enum Allocation<'a> {
    /// All trees are drawn with equal probability.
    Uniform,
    /// Each shape of tree has the share that [`adapt`] has given it.
    Adaptive(&'a [f64]),
    /// Only this graphlet is wanted. `trees` has its number of spanning trees of each shape.
    Toward { graphlet: GraphletId, trees: &'a [f32] },
}

impl<'a> Allocation<'a> {
    /// The allocation of the current stage of `schedule`.
    pub(crate) fn of(schedule: &'a Schedule, method: Method) -> Allocation<'a> {
        if schedule.is_adaptive(method) {
            Allocation::Adaptive(&schedule.allocation)
        } else {
            Allocation::Uniform
        }
    }

    /// Each shape's share of a round, given its number of colorful copies in `totals`. All shares
    /// are zero if nothing can be drawn.
    pub(crate) fn shares(self, totals: &[f64]) -> Vec<f64> {
        let uniform = scaled(totals.iter().copied());
        let shapes = 0..totals.len();
        let present = |shape: usize| f64::from(totals[shape] > 0.0);
        match self {
            Allocation::Uniform => uniform,
            Allocation::Adaptive(parts) => {
                let even = scaled(shapes.clone().map(present));
                let adapted = scaled(shapes.map(|shape| parts[shape] * present(shape)));
                scaled(mixed(&uniform, &even, &adapted))
            }
            // All samples go to the shape whose trees most often spanned the graphlet. If any of
            // the graphlet's shapes has no colorful tree, the graphlet has no colorful copy.
            Allocation::Toward { trees, .. } => {
                let yields = |&shape: &usize| f64::from(trees[shape]) / totals[shape];
                let spanning = shapes.clone().filter(|&shape| trees[shape] > 0.0);
                let best = spanning.max_by(|a, b| yields(a).total_cmp(&yields(b)));
                shapes.map(|shape| f64::from(Some(shape) == best) * present(shape)).collect()
            }
        }
    }
}

fn mixed(uniform: &[f64], even: &[f64], adapted: &[f64]) -> impl Iterator<Item = f64> {
    let rest = 1.0 - tuning::UNIFORM_PART - tuning::EVEN_PART;
    (0..adapted.len()).map(move |at| {
        tuning::UNIFORM_PART * uniform[at] + tuning::EVEN_PART * even[at] + rest * adapted[at]
    })
}

/// Scales the parts to a sum of one, unless all are zero.
fn scaled(parts: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut parts: Vec<f64> = parts.collect();
    let sum: f64 = parts.iter().sum();
    parts.iter_mut().filter(|_| sum > 0.0).for_each(|part| *part /= sum);
    parts
}

/// Finds the allocation under which `samples` further samples do most for the graphlets that have
/// few hits.
///
/// Each iteration multiplies a shape's share by the gain that one more sample of that shape would
/// bring.
pub(super) fn adapt(
    tally: &Tally,
    catalog: &Catalog,
    spanning: &SpanningTrees,
    samples: u64,
    options: &CountOptions,
) -> Vec<f64> {
    let table = spanning.read();
    let seen: Vec<GraphletId> = tally.seen(catalog).into_iter().map(|(_, id)| id).collect();
    let rows = catalog.shape_ids(&seen);
    let graphlets =
        || seen.iter().zip(&rows).map(|(&id, &row)| (&tally.entries[id as usize], table.of(row)));
    // This is proportional to the number of trees of each shape in the graph.
    let mut trees = vec![0.0; spanning.shapes()];
    graphlets().for_each(|(entry, spanned)| add_trees(&mut trees, entry.sum, spanned));
    let total: f64 = graphlets().map(|(entry, _)| entry.sum).sum();
    let gain = |hits: f64, sum: f64| match options.error {
        None => 1.0 / ((hits + 10.0) * (1.0 + hits / tuning::ENOUGH_HITS)),
        // With a limit on the error, only the widest of the requested intervals delays the end.
        Some(_) => f64::from(2.0 * sum >= options.min_frequency * total) / (hits + 10.0).powi(2),
    };
    let (uniform, even) = (scaled(trees.iter().copied()), scaled(trees.iter().map(|_| 1.0)));
    let per_tree = |part: f64, trees: f64| if trees > 0.0 { part / trees } else { 0.0 };
    let mut allocation = even.clone();
    for _ in 0..if seen.is_empty() { 0 } else { tuning::ALLOCATION_STEPS } {
        let rates = mixed(&uniform, &even, &allocation).zip(&trees);
        let rates: Vec<f64> = rates.map(|(share, &trees)| per_tree(share, trees)).collect();
        let mut gains = vec![0.0; trees.len()];
        for (entry, spanned) in graphlets() {
            let coming = samples as f64 * entry.sum * copy_rate(&rates, spanned);
            add_trees(&mut gains, entry.sum * gain(entry.hits as f64 + coming, entry.sum), spanned);
        }
        allocation =
            scaled((0..trees.len()).map(|at| per_tree(allocation[at] * gains[at], trees[at])));
    }
    allocation
}
