//! From a tally to counts with intervals.

use rayon::prelude::*;

use super::catalog::Catalog;
use super::contained;
use super::options::CountOptions;
use super::overlap::ENOUGH_COLORINGS;
use super::result::{Census, GraphletCount};
use super::tally::Tally;
use crate::context::Context;
use crate::graphlet::SmallGraph;
use crate::stats::StoppedBy;
use crate::stats::interval;

/// The result of a run on a graph of these vertices and edges. `options` name its sampler.
pub(super) fn census(
    tally: &Tally,
    catalog: &Catalog,
    options: &CountOptions,
    [vertices, edges]: [u64; 2],
    stopped_by: StoppedBy,
    context: &Context,
) -> Census {
    let CountOptions { k, induced, method, seed, bias, confidence, .. } = *options;
    let (graphlets, samples, colorings) =
        (graphlets(tally, catalog, options), tally.samples, tally.colorings);
    // The colorings alone leave the typical occurrence's graphlet unsure by a third or more.
    let variance: f64 =
        graphlets.iter().map(|row| row.frequency * f64::from(row.coloring_variance)).sum();
    if bias.is_some() && variance > 0.1 {
        context.note(
            "warning: most sampled copies share a few vertices, so with --bias the estimates \
             are usually too low and now and then far too high; raise --bias or leave it out",
        );
    }
    let stopped_by = Some(stopped_by);
    Census {
        vertices,
        edges,
        k,
        induced,
        method,
        seed,
        colorings,
        bias,
        samples,
        confidence,
        stopped_by,
        graphlets,
    }
}

/// The graphlets of `tally`, largest count first.
pub(super) fn graphlets(
    tally: &Tally,
    catalog: &Catalog,
    options: &CountOptions,
) -> Vec<GraphletCount> {
    let palette = options.palette();
    let non_induced = (!options.induced).then(|| contained::tally(tally, catalog, palette));
    let tally = non_induced.as_ref().unwrap_or(tally);
    let noise = Noise::new(tally, options.confidence);
    let mut order = tally.seen(catalog);
    let sum = |&(_, id): &(u128, u32)| tally.entries[id as usize].sum;
    order.par_sort_by(|a, b| sum(b).total_cmp(&sum(a)));
    let total: f64 = order.iter().map(sum).sum();
    let row = |(form, id): (u128, u32)| {
        let entry = tally.entries[id as usize];
        let count = entry.sum / tally.samples as f64;
        let drawing = entry.variance / entry.sum / entry.sum;
        let shares = noise.squares[id as usize];
        let [seen, unseen] = entry.overlap.variances(palette).map(|overlap| match noise.weights {
            None => shares * overlap,
            // The spread of biased colorings lacks the rare ones that matter most.
            Some(weights) => {
                (shares - drawing).max(palette.bias.map_or(0.0, |_| weights * overlap))
            }
        });
        let [low, mut high] = interval::factors(seen + drawing, noise.quantile);
        let coloring = if palette.bias.is_some() { seen.max(unseen) } else { seen };
        if coloring > seen {
            // A hub that has the common color still shows one k-th of its copies.
            high = interval::factors(coloring + drawing, noise.quantile)[1]
                .min(catalog.k as f64 * high);
        }
        // A graphlet that was seen is there.
        let [low, high] = [low, high].map(|factor| (factor * count).max(1.0));
        GraphletCount {
            graph: SmallGraph::from_bits(catalog.k, form),
            coloring_variance: coloring as f32,
            count,
            exact: None,
            low,
            high,
            frequency: entry.sum / total,
            hits: entry.hits,
        }
    };
    order.into_par_iter().map(row).collect()
}

/// What the groups of colorings tell about each graphlet's variance.
struct Noise {
    /// The sum of their weights' squares, if they are enough to go by their spread.
    weights: Option<f64>,
    quantile: f64,
    /// By graphlet: the relative variance that their spread shows, or else the sum of the squares
    /// of their shares, by which one coloring's variance shrinks.
    squares: Vec<f64>,
}

impl Noise {
    fn new(tally: &Tally, confidence: f64) -> Noise {
        let weight = |samples: u64| samples as f64 / tally.samples as f64;
        let weights: f64 = tally.groups.iter().map(|group| weight(group.samples).powi(2)).sum();
        // Colorings of unequal weight count as fewer.
        let by_spread = weights * (ENOUGH_COLORINGS as f64 - 0.5) < 1.0;
        let expected = |samples: u64| if by_spread { weight(samples) } else { 0.0 };
        let weights = if by_spread { weights } else { 0.0 };
        // Σ (share - expected)² over the groups. One that saw nothing adds only expected².
        let mut squares = vec![weights; tally.entries.len()];
        for group in &tally.groups {
            for (&id, sum) in &group.sums {
                let share = sum / tally.entries[id as usize].sum;
                squares[id as usize] += share * (share - 2.0 * expected(group.samples));
            }
        }
        squares.iter_mut().for_each(|square| *square /= 1.0 - weights);
        let mut quantile = interval::normal_quantile(confidence);
        if by_spread {
            quantile = interval::student_quantile(confidence, 1.0 / weights - 1.0);
        }
        Noise { weights: by_spread.then_some(weights), quantile, squares }
    }
}
