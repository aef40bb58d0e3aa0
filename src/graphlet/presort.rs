//! A cheap relabelling that maps most isomorphic graphs to one value.

use super::lanes::{self, Lanes, VERTICES, splat};
use super::{Encoding, Label, MAX_ORDER, SmallGraph, first, members};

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
        triangle::<N>(lanes::rename(&self.rows, N, places.as_array()), places.as_array())
    }

    #[inline(always)]
    fn mix_neighbors<const N: usize>(&self, hashes: Lanes) -> Lanes {
        // The hash must be nonlinear, or neighbors of degrees 1 and 3 would look like two of degree
        // 2.
        let mixed = hashes * splat(0x9e37);
        let weights = (mixed ^ mixed >> 7u32).to_array();
        mixed + lanes::neighbor_sums(&self.rows, N, |u| weights[u])
    }
}

/// The arcs and labels of a small graph, as collected from its vertices' lists. Each arc is
/// recorded at one or both of its ends, and an undirected edge is recorded as a mutual pair.
#[derive(Clone, Copy, Default)]
pub(crate) struct Known {
    pub outs: [u16; MAX_ORDER],
    pub ins: [u16; MAX_ORDER],
    pub labels: [Label; MAX_ORDER],
}

impl Known {
    /// Like [`SmallGraph::presorted`], but returns the bits of `encoding`, whose k must be at most
    /// `N`.
    ///
    /// With edge labels, each edge must be recorded at only one end. That end's entry of
    /// `edge_labels` lists the labels of its recorded edges from the lowest bits up, in the order
    /// of the other ends. A directed edge has the outgoing arc's label, and then the incoming
    /// one's.
    #[inline(always)]
    pub(crate) fn presorted<const N: usize>(
        &self,
        encoding: Encoding,
        edge_labels: &[u64; MAX_ORDER],
    ) -> u128 {
        let Encoding { k, directed, label_bits, edge_label_bits } = encoding;
        let outs = Lanes::from(self.outs) | lanes::rename(&self.ins, N, &VERTICES);
        let ins = Lanes::from(self.ins) | lanes::rename(&self.outs, N, &VERTICES);
        let mut hashes = lanes::count_ones(outs)
            + lanes::count_ones(ins) * splat(13)
            + lanes::count_ones(outs & ins) * splat(173)
            + Lanes::from(self.labels) * splat(0x2b47);
        if edge_label_bits > 0 {
            let mut sums = [0u16; MAX_ORDER];
            self.for_each_label(encoding, edge_labels, |from, to, label| {
                let weight =
                    label.wrapping_mul(label ^ 0x4d).wrapping_add(label).wrapping_mul(0x6f1);
                sums[from] = sums[from].wrapping_add(weight);
                sums[to] = sums[to].wrapping_add(weight.wrapping_mul(if directed { 7 } else { 1 }));
            });
            hashes += Lanes::from(sums);
        }
        let (outs, ins) = (outs.to_array(), ins.to_array());
        for _ in 0..2 {
            let mixed = hashes * splat(0x9e37);
            let weights = (mixed ^ mixed >> 7u32).to_array();
            hashes = mixed
                + lanes::neighbor_sums(&outs, N, |u| weights[u])
                + lanes::neighbor_sums(&ins, N, |u| weights[u]) * splat(5);
        }
        let padding = lanes::mask(!first(k));
        let places = lanes::ranks((hashes | padding) << 4u32 | Lanes::from(VERTICES), N).to_array();
        let pairs = k * (k - 1) / 2;
        // Renaming turns each arc around.
        let mut bits = triangle::<N>(lanes::rename(&outs, N, &places), &places);
        if directed {
            bits |= triangle::<N>(lanes::rename(&ins, N, &places), &places) << pairs;
        }
        if label_bits > 0 {
            let start = pairs << usize::from(directed);
            for (&label, &place) in self.labels[..k].iter().zip(&places) {
                bits |= u128::from(label) << (start + usize::from(place) * label_bits);
            }
        }
        if edge_label_bits > 0 {
            self.for_each_label(encoding, edge_labels, |from, to, label| {
                let start = encoding.edge_label_start(places[from].into(), places[to].into());
                bits |= u128::from(label) << start;
            });
        }
        bits
    }

    /// Calls `visit` with the ends and the label of each edge, or of both arcs of each edge. An
    /// absent arc has the label zero.
    #[inline(always)]
    fn for_each_label(
        &self,
        encoding: Encoding,
        edge_labels: &[u64; MAX_ORDER],
        mut visit: impl FnMut(usize, usize, u16),
    ) {
        let width = encoding.edge_label_bits;
        for (v, mut rest) in edge_labels[..encoding.k].iter().copied().enumerate() {
            let mut next = || {
                let label = rest as u16 & ((1 << width) - 1);
                rest >>= width;
                label
            };
            for other in members(self.outs[v] | self.ins[v]) {
                visit(v, other, next());
                if encoding.directed {
                    visit(other, v, next());
                }
            }
        }
    }
}

/// Packs rows into the upper triangle, as in [`SmallGraph::bits`]. `renamed[v]` has the new numbers
/// of the neighbors of `v`, and goes into column `places[v]`.
#[inline(always)]
fn triangle<const N: usize>(renamed: Lanes, places: &[u16; MAX_ORDER]) -> u128 {
    let renamed = renamed.to_array();
    // Up to 11 vertices, the bits fit into one word, which is faster.
    let starts = ((Lanes::from(*places) * (Lanes::from(*places) - splat(1))) >> 1u32).to_array();
    let column = |v: usize| renamed[v] & first(usize::from(places[v]) % 16);
    if N <= 11 {
        u128::from((0..N).fold(0, |bits, v| bits | u64::from(column(v)) << starts[v]))
    } else {
        (0..N).fold(0, |bits, v| bits | u128::from(column(v)) << starts[v])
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
