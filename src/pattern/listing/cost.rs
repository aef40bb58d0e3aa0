//! Predicts the cost of a listing by following a few random branches of the search at a few roots.

use super::Listing;
use super::roots::{PilotSize, sample_roots};
use crate::pattern::host::Host;
use crate::stats::Key;

impl Listing {
    /// The predicted seconds of processor time. The seed is fixed. A lower `max_seconds` makes the
    /// prediction quicker and rougher.
    pub(crate) fn predict(&self, graph: &Host, max_seconds: f64) -> f64 {
        PilotSize::predict(max_seconds, |size| self.measure(graph, size))
    }

    /// Returns the predicted seconds, and the seconds that the prediction took.
    fn measure(&self, graph: &Host, size: PilotSize) -> [f64; 2] {
        const PROBES: u64 = 8;
        let (mut predicted, mut spent) = (0.0, 0.0);
        for (root, share) in sample_roots(graph, self.places[0].label, size) {
            for at in 0..PROBES {
                let [tree, path] = self.probe(graph, root, Key::new(root.into()).at(at));
                predicted += share * tree / PROBES as f64;
                spent += path;
            }
        }
        [predicted / 1e9, spent / 1e9]
    }

    /// Follows one random branch from `root` (Knuth's estimator). Returns the estimated nanoseconds
    /// for the whole search from that root, and those for the branch.
    fn probe(&self, graph: &Host, root: u32, key: Key) -> [f64; 2] {
        /// The nanoseconds to examine one vertex, to test one of its pairs for an edge, to start
        /// one level of the search, and to test whether a match is the first of its copy.
        const LOOK: f64 = 6.0;
        const TEST: f64 = 10.0;
        const LEVEL: f64 = 30.0;
        const COMPARISON: f64 = 800.0;
        let mut images = [root; 16];
        let (mut branches, mut tree, mut path) = (1.0, 0.0, 0.0);
        for (depth, place) in self.places.iter().enumerate().skip(1) {
            let (candidates, looked_at) = self.candidates(graph, depth, images, &|a, b| a == b);
            let candidates: Vec<u32> = candidates.collect();
            // A vertex that does not fit usually fails one of its first tests.
            let tests = f64::from((place.joined | place.apart).count_ones() - 1);
            let work = LEVEL
                + looked_at as f64 * (LOOK + TEST * tests.min(1.5))
                + candidates.len() as f64 * TEST * (tests - 1.5).max(0.0);
            tree += branches * work;
            path += work;
            // Vertices of high degree have larger subtrees, so they are chosen more often.
            let weight = |v: u32| graph.degree(v) as f64;
            let total: f64 = candidates.iter().map(|&v| weight(v)).sum();
            let mut left = total * key.at(depth as u64).unit();
            let Some(&vertex) = candidates.iter().find(|&&v| {
                left -= weight(v);
                left < 0.0
            }) else {
                return [tree, path];
            };
            images[place.vertex] = vertex;
            branches *= total / weight(vertex);
        }
        [tree + if self.ambiguous.is_some() { branches * COMPARISON } else { 0.0 }, path]
    }
}
