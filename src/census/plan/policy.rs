//! The defaults that decide what is sampled, and therefore the results.
//!
//! They weigh one kind of work against another, in units of about a nanosecond. They are not
//! predictions: they stay the same when `cost` is refitted, and a test pins them.

use crate::census::options::LARGEST_BY_SHAPE;
use crate::census::tuning;
use crate::census::{CountOptions, Method};
use crate::graph::Csr;
use crate::graphlet::connected_graphs;
use crate::lifting::{ScanLimits, allows_depth_first};
use crate::urn::{Extent, Treelets};

/// The work of drawing one sample.
pub(crate) fn sample_work(k: usize) -> f64 {
    6.0 * (k * k) as f64 * 1.5f64.powi(k.saturating_sub(8) as i32)
}

/// The number of samples for each coloring at which building and drawing take about equal work.
/// `filtered` is what biased coloring leaves of the `whole` graph.
pub(crate) fn samples_per_coloring(
    treelets: &Treelets,
    whole: Extent,
    filtered: Option<Extent>,
) -> u64 {
    /// Fewer samples than this would not be worth the fixed cost of a coloring.
    const LEAST: u64 = 250;
    let Extent { vertices, arcs, .. } = filtered.unwrap_or(whole);
    let (vertices, arcs) = (vertices as f64, arcs as f64);
    let pass = |cells: usize| {
        let lines = cells.div_ceil(16) as f64;
        let far = 1.0 - (6e6 / (cells as f64 * vertices)).min(1.0);
        arcs * (1.0 + 0.5 * lines + far * (2.0 + 7.0 * lines))
            + vertices * (10.0 + 1.5 * cells as f64)
    };
    let passes: f64 = treelets.row_widths().map(pass).sum();
    let filter = filtered.map_or(0.0, |_| {
        let all = whole.vertices as f64;
        20.0 * all + 25.0 * vertices / all * whole.arcs as f64 + 12.0 * arcs
    });
    let work = filter + 50e3 + passes + 0.1 * vertices * treelets.products() as f64;
    ((work / sample_work(treelets.k)) as u64).max(LEAST)
}

/// The number of samples of a run without a limit, in whole millions. They take about as much work
/// as building the tables once in memory.
pub(crate) fn default_samples(treelets: &Treelets, extent: Extent) -> u64 {
    /// On a graph large enough for this to matter, a sample costs about this many times its usual
    /// work.
    const FAR: f64 = 5.0;
    let (building, mean) = default_prices(treelets, extent);
    ((building / (FAR * mean)) as u64 / tuning::DEFAULT_SAMPLES).max(1) * tuning::DEFAULT_SAMPLES
}

/// Returns `options` with the default number of samples for a graph of this `extent`. With a bias
/// the tables are small, so the default does not grow.
pub(in crate::census) fn sized_options(
    options: &CountOptions,
    treelets: &Treelets,
    extent: Extent,
) -> CountOptions {
    let default_samples = match options.bias {
        None if !options.has_limit() => default_samples(treelets, extent),
        _ => tuning::DEFAULT_SAMPLES,
    };
    CountOptions { default_samples, ..options.clone() }
}

/// The approximate work of a run with this many `samples`.
pub(crate) fn work(treelets: &Treelets, extent: Extent, samples: u64) -> f64 {
    let (building, mean) = default_prices(treelets, extent);
    building + samples as f64 * mean
}

/// The work of building the tables once and the mean work of a sample, with the default options.
fn default_prices(treelets: &Treelets, extent: Extent) -> (f64, f64) {
    let building = samples_per_coloring(treelets, extent, None) as f64 * sample_work(treelets.k);
    (building, Prices::new(extent, 1, &CountOptions::new(treelets.k)).mean(Share::USUAL))
}

/// The sampler that `auto` chooses for this many `samples`.
pub(crate) fn sampler(treelets: &Treelets, options: &CountOptions, samples: u64) -> Method {
    /// Above this k, nearly every particle's children are graphlets that no other sample finds.
    const LARGEST_COMBINED: usize = 10;
    if options.bias.is_none() && options.k <= LARGEST_COMBINED {
        return Method::Combined;
    }
    color_sampler(treelets, samples)
}

/// A rough upper bound on the number of graphlets that this many `samples` find.
pub(crate) fn expected_graphlets(k: usize, samples: u64) -> u64 {
    // As the samples grow, ever fewer of them find a new graphlet.
    connected_graphs(k).unwrap_or(u64::MAX).min(samples).min(400 * samples.isqrt())
}

/// The [`sampler`] if lifting does not apply. It is adaptive, unless counting the graphlets'
/// spanning trees would cost more than drawing.
pub(crate) fn color_sampler(treelets: &Treelets, samples: u64) -> Method {
    let graphlets = expected_graphlets(treelets.k, samples);
    let spanning = 0.08 * (treelets.k * treelets.products()) as f64 * graphlets as f64;
    let is_cheap =
        treelets.k <= LARGEST_BY_SHAPE || spanning <= samples as f64 * sample_work(treelets.k);
    if is_cheap { Method::Adaptive } else { Method::Uniform }
}

/// The number of particles of each pilot in a run of about this many `samples`. It takes few
/// distinct values, so that a growing run seldom needs new pilots.
pub(crate) fn pilot(k: usize, samples: u64) -> u64 {
    let wanted = (samples / 200).max(samples.min(1 << 16) / 32).clamp(16, max_particles(k) / 4);
    1 << wanted.ilog2()
}

/// The largest number of particles in a replicate, which sets the memory that lifting needs.
fn max_particles(k: usize) -> u64 {
    if k < 10 { 1 << 18 } else { 1 << 16 }
}

/// The number of particles in each replicate, if the run has `in_all` particles. Large replicates
/// are sharper, but the interval needs the spread of several.
pub(crate) fn replicate(k: usize, in_all: u64) -> u64 {
    const REPLICATES: u64 = 16;
    in_all.div_ceil(REPLICATES).clamp(1, max_particles(k))
}

/// Whether a run of about this many `samples` goes depth first, unless its pilots advise against it.
pub(crate) fn may_go_depth_first(graph: Csr, k: usize, method: Method, samples: u64) -> bool {
    let fewest = tuning::DEPTH_FIRST_SAMPLES / if method == Method::Lifting { 2 } else { 1 };
    samples >= fewest && allows_depth_first(graph, k)
}

/// The number of particles with which a run of about this many `samples` learns its first rates.
pub(crate) fn training(samples: u64) -> u64 {
    let [fewest, most] = tuning::TRAINING_PARTICLES;
    (samples / tuning::SAMPLES_PER_TRAINING_PARTICLE).clamp(fewest, most)
}

/// Like [`replicate`], for depth-first lifting. Its replicates gain little from being large, and
/// many small ones give more stages and a better calibration.
pub(crate) fn depth_first_replicate(in_all: u64) -> u64 {
    const REPLICATES: u64 = 128;
    (in_all / REPLICATES).clamp(1 << 14, 1 << 17)
}

/// Color coding's part in a combined run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    /// Color coding's share of the work.
    pub colors: f64,
    pub is_adaptive: bool,
}

impl Share {
    /// The share that is used until the pilots have chosen one.
    pub(crate) const USUAL: Share = Share { colors: 0.25, is_adaptive: false };
}

/// The work of one sample of each sampler.
#[derive(Clone, Copy)]
pub(crate) struct Prices {
    pub particle: f64,
    /// The work of one uniform sample. If more samples need more colorings, it includes a share of
    /// building the tables.
    uniform: f64,
    /// The number of samples for each coloring, if the option `colorings` is not given.
    pub per_coloring: u64,
}

impl Prices {
    pub(crate) fn new(extent: Extent, per_coloring: u64, options: &CountOptions) -> Prices {
        let k = options.k;
        let has_tails = extent.max_degree > ScanLimits::USUAL.all_up_to as u64;
        let scanning =
            1.5 * extent.max_degree.min(1400) as f64 + if has_tails { 1500.0 } else { 0.0 };
        let classifying = match k {
            ..=8 => 1.2 * (k * k * k) as f64,
            _ => 10e3 * (k - 8) as f64,
        };
        let building = if options.colorings.is_some() { 1.0 } else { 2.0 };
        Prices {
            particle: scanning + classifying,
            uniform: building * sample_work(k),
            per_coloring,
        }
    }

    /// The work of one sample of color coding.
    pub(crate) fn sample(self, share: Share) -> f64 {
        self.uniform * if share.is_adaptive { 1.3 } else { 1.0 }
    }

    /// The mean work of a sample of either sampler.
    pub(crate) fn mean(self, share: Share) -> f64 {
        1.0 / ((1.0 - share.colors) / self.particle + share.colors / self.sample(share))
    }

    /// The fraction of the samples that are particles of lifting.
    pub(crate) fn of_particles(self, share: Share) -> f64 {
        let particles = (1.0 - share.colors) / self.particle;
        particles / (particles + share.colors / self.sample(share))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samples_for_each_coloring_are_pinned() {
        let small = Extent { vertices: 36_692, arcs: 367_662, max_degree: 1383 };
        let large = Extent { vertices: 10_000_000, arcs: 200_000_000, max_degree: 100_000 };
        let found = [(5, small, None), (8, small, None), (7, large, None), (7, large, Some(small))]
            .map(|(k, whole, filtered)| samples_per_coloring(&Treelets::new(k), whole, filtered));
        assert_eq!(found, [15_147, 59_173, 26_483_163, 780_452]);
    }

    #[test]
    fn only_a_large_graph_gets_more_samples() {
        let middling = Extent { vertices: 1_000_000, arcs: 20_000_000, max_degree: 10_000 };
        let huge = Extent { vertices: 65_600_000, arcs: 3_612_000_000, max_degree: 1_000_000 };
        let found = [(8, middling), (7, huge), (8, huge)]
            .map(|(k, size)| default_samples(&Treelets::new(k), size));
        assert_eq!(found, [1_000_000, 17_000_000, 45_000_000]);
    }
}
