//! The defaults that decide what is sampled, and so the results.
//!
//! They weigh one kind of work against another, in units of about a nanosecond. They are no
//! prediction: they stay when `cost` is fitted anew, and a test pins them.

use crate::census::Method;
use crate::urn::{Extent, Treelets};

/// Drawing one sample.
pub(crate) fn sample_work(k: usize) -> f64 {
    6.0 * (k * k) as f64 * 1.5f64.powi(k.saturating_sub(8) as i32)
}

/// The samples for each coloring, so that building and drawing get about equal work. `filtered` is
/// what biased coloring leaves of the `whole` graph.
pub(crate) fn samples_per_coloring(
    treelets: &Treelets,
    whole: Extent,
    filtered: Option<Extent>,
) -> u64 {
    /// Fewer samples than this would not pay for a coloring's own bookkeeping.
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

/// Adaptive sampling, unless counting the spanning trees of so many `graphlets` outweighs drawing.
pub(crate) fn sampler(treelets: &Treelets, samples: u64, graphlets: u64) -> Method {
    let spanning = 0.08 * (treelets.k * treelets.products()) as f64 * graphlets as f64;
    let is_cheap = treelets.k <= 8 || spanning <= samples as f64 * sample_work(treelets.k);
    if is_cheap { Method::Adaptive } else { Method::Uniform }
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
}
