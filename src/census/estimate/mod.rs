//! From a tally to counts with intervals.
//!
//! A count is the mean weight of the samples (Motivo, section 2.2). Its noise has two sources, the
//! drawing and the colorings, and `noise` tells both.

mod noise;
mod non_induced;

use rayon::prelude::*;

use self::noise::Noise;
use super::collect::{Catalog, GraphletId, Tally};
use super::{Census, CountOptions, GraphletCount};
use crate::context::Context;
use crate::graphlet::SmallGraph;

/// Adds the findings of `tally` to a `census` that has none yet.
pub(super) fn census(
    census: Census,
    tally: &Tally,
    catalog: &Catalog,
    options: &CountOptions,
    context: &Context,
) -> Census {
    let graphlets = graphlets(tally, catalog, options);
    // The colorings alone leave the typical occurrence's graphlet unsure by a third or more.
    let variance: f64 =
        graphlets.iter().map(|row| row.frequency * f64::from(row.coloring_variance)).sum();
    if options.bias.is_some() && variance > 0.1 {
        context.note(
            "warning: most sampled copies share a few vertices, so with `bias` the estimates \
             are usually too low and now and then far too high; raise `bias` or leave it out",
        );
    }
    Census { colorings: tally.colorings, samples: tally.samples, graphlets, ..census }
}

/// The graphlets of `tally`, largest count first.
pub(super) fn graphlets(
    tally: &Tally,
    catalog: &Catalog,
    options: &CountOptions,
) -> Vec<GraphletCount> {
    let palette = options.palette();
    let non_induced = (!options.induced).then(|| non_induced::tally(tally, catalog, palette));
    let tally = non_induced.as_ref().unwrap_or(tally);
    let noise = Noise::new(tally, palette, options.confidence);
    let mut order = tally.seen(catalog);
    let sum = |&(_, id): &(u128, GraphletId)| tally.entries[id as usize].sum;
    order.par_sort_by(|a, b| sum(b).total_cmp(&sum(a)));
    let total: f64 = order.iter().map(sum).sum();
    let row = |(form, id): (u128, GraphletId)| {
        let entry = tally.entries[id as usize];
        let count = entry.sum / tally.samples as f64;
        let variance = noise.variance(id);
        // A graphlet that was seen is there.
        let [low, high] = noise.factors(variance).map(|factor| (factor * count).max(1.0));
        GraphletCount {
            graph: SmallGraph::from_bits(catalog.k, form),
            coloring_variance: variance.coloring_at_worst as f32,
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
