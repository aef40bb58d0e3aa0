//! A cheap relabelling that maps most isomorphic graphs to one value.

use super::lanes::{self, Lanes, VERTICES, splat};
use super::{SmallGraph, first};

impl SmallGraph {
    /// The [`bits`](Self::bits) of an isomorphic graph, for use as a key in front of
    /// [`canonical`](Self::canonical).
    ///
    /// Vertices are sorted by a hash of their degree and of the degrees up to two steps away. Ties
    /// keep their order, so a graphlet can have several keys; but a key has only one graphlet. The
    /// value may change between releases, and must not be stored.
    #[inline(always)]
    pub(crate) fn presorted(&self) -> u128 {
        // Constant lengths unroll the loops, and eight vertices need only half of the lanes.
        match self.order() {
            0..=8 => self.presorted_within::<8>(),
            9..=10 => self.presorted_within::<10>(),
            11..=12 => self.presorted_within::<12>(),
            _ => self.presorted_within::<16>(),
        }
    }

    /// Pads the graph to `N` vertices with isolated ones, which sort last.
    #[inline(always)]
    fn presorted_within<const N: usize>(&self) -> u128 {
        let hashes = self.mix_neighbors::<N>(self.mix_neighbors::<N>(self.degrees()));
        let padding = lanes::mask(!first(self.order()));
        let places = lanes::ranks((hashes | padding) << 4u32 | Lanes::from(VERTICES), N);
        let renamed = lanes::rename(&self.rows, N, places.as_array()).to_array();
        // Each row goes straight to its column of the triangle, in one word where that is enough.
        let starts = ((places * (places - splat(1))) >> 1u32).to_array();
        let column = |v: usize| renamed[v] & first(usize::from(places.as_array()[v]) % 16);
        if N <= 11 {
            u128::from((0..N).fold(0, |bits, v| bits | u64::from(column(v)) << starts[v]))
        } else {
            (0..N).fold(0, |bits, v| bits | u128::from(column(v)) << starts[v])
        }
    }

    #[inline(always)]
    fn mix_neighbors<const N: usize>(&self, hashes: Lanes) -> Lanes {
        // Not linear, or neighbors of degrees 1 and 3 would look like two of degree 2.
        let own = hashes * splat(0x9e37);
        let weights = (own ^ own >> 7u32).to_array();
        own + lanes::neighbor_sums(&self.rows, N, |u| weights[u])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::super::testing::{Random, graphlets};
    use super::*;

    #[test]
    fn the_key_is_an_isomorphic_graph() {
        for graph in Random(2).graphs(0..=16, 200) {
            let sorted = SmallGraph::from_bits(graph.order(), graph.presorted());
            assert_eq!(sorted.canonical(), graph.canonical());
        }
    }

    #[test]
    fn most_graphlets_have_one_key() {
        let (mut random, graphlets) = (Random(3), graphlets(8));
        let has_one_key = |graph: &&SmallGraph| {
            (0..10).map(|_| random.shuffled(graph).presorted()).collect::<HashSet<_>>().len() == 1
        };
        let with_one_key = graphlets.iter().filter(has_one_key).count();
        assert!(with_one_key * 3 > graphlets.len() * 2, "only {with_one_key}");
    }
}
