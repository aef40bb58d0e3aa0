//! What a walk will cost, from a few random branches at a few roots.

use super::Listing;
use crate::graph::Csr;
use crate::stats::Key;

impl Listing {
    /// The predicted seconds of processor time. The seed is fixed.
    pub(crate) fn predict(&self, graph: Csr) -> f64 {
        const PROBES: u64 = 24;
        let probe = |root: u32, key: Key| {
            let mut images = [root; 16];
            let mut branches = 1.0;
            let mut work = 0.0;
            for (depth, place) in self.places.iter().enumerate().skip(1) {
                let (candidates, looked_at) = self.candidates(graph, depth, images, &|a, b| a == b);
                let candidates: Vec<u32> = candidates.collect();
                work += branches * (2 + looked_at) as f64;
                let Some(&vertex) = candidates.get(key.at(depth as u64).below(candidates.len()))
                else {
                    break;
                };
                images[place.vertex] = vertex;
                branches *= candidates.len() as f64;
            }
            work
        };
        let at_root = |(root, share): (u32, f64)| {
            share * (0..PROBES).map(|at| probe(root, Key::new(root.into()).at(at))).sum::<f64>()
        };
        pilot_roots(graph).map(at_root).sum::<f64>() / PROBES as f64 * 20e-9
    }
}

/// A few roots, each with the number that it stands for. The hubs come first, and stand for fewer.
pub(crate) fn pilot_roots(graph: Csr) -> impl Iterator<Item = (u32, f64)> {
    let count = graph.vertices();
    let strata = std::iter::successors(Some(0..1usize), |last| {
        Some(last.end..last.end + last.end.div_ceil(3))
    });
    let strata = strata
        .take_while(move |stratum| stratum.start < count)
        .map(move |stratum| stratum.start..stratum.end.min(count));
    strata.map(|stratum| (stratum.start.midpoint(stratum.end) as u32, stratum.len() as f64))
}
