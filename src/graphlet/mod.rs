//! Graphs of up to 16 vertices: canonical form, spanning trees, names and graph6.

mod canonical;
mod class;
mod constrained;
mod deletions;
mod graph6;
mod lanes;
mod names;
mod numbering;
mod pattern;
mod presort;
mod spanning;
#[cfg(test)]
mod testing;

#[cfg(feature = "cli")]
pub(crate) use class::LARGEST_MFINDER;
pub(crate) use class::{Attributed, Classes, EdgeLabel, Encoding, Label, Orbit};
pub(crate) use constrained::{Constrained, Matcher, Wanted, Ways};
pub(crate) use deletions::Deletions;
use lanes::Lanes;
pub(crate) use lanes::MAX_ORDER;
pub(crate) use numbering::Numbered;
pub use pattern::Pattern;
pub(crate) use presort::Known;

/// How many connected graphs have `order` vertices (OEIS A001349), as far as 64 bits hold that.
pub(crate) fn connected_graphs(order: usize) -> Option<u64> {
    const KNOWN: [u64; 15] = [
        1,
        1,
        1,
        2,
        6,
        21,
        112,
        853,
        11_117,
        261_080,
        11_716_571,
        1_006_700_565,
        164_059_830_476,
        50_335_907_869_219,
        29_003_487_462_848_061,
    ];
    KNOWN.get(order).copied()
}

/// How many weakly connected directed graphs have `order` vertices (OEIS A003085), as far as 64
/// bits hold that.
pub(crate) fn connected_digraphs(order: usize) -> Option<u64> {
    const KNOWN: [u64; 10] =
        [1, 1, 2, 13, 199, 9364, 1_530_843, 880_471_142, 1_792_473_955_306, 13_026_161_682_466_252];
    KNOWN.get(order).copied()
}

/// A simple undirected graph on the vertices `0..order`.
///
/// Equality and ordering are those of the labelled graph: compare [`canonical`](Self::canonical)
/// forms to test for isomorphism.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct SmallGraph {
    order: u8,
    /// Bit `j` of row `i` is the edge `i`-`j`. Symmetric, and zero on the diagonal and past
    /// `order`.
    rows: [u16; MAX_ORDER],
}

impl SmallGraph {
    /// `rows` must be symmetric, and zero on the diagonal and past `order`.
    #[inline(always)]
    pub(crate) fn from_rows(order: usize, rows: [u16; MAX_ORDER]) -> Self {
        assert!(order <= MAX_ORDER, "a small graph has at most {MAX_ORDER} vertices");
        let graph = Self { order: order as u8, rows };
        #[cfg(test)]
        assert_eq!(graph, Self::from_bits(order, graph.bits()), "not a simple graph");
        graph
    }

    /// Loops and repeated edges are dropped. Every end must be below `order`.
    pub(crate) fn from_edges(
        order: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Self {
        let mut rows = [0; MAX_ORDER];
        for (i, j) in edges.into_iter().filter(|(i, j)| i != j) {
            assert!(i < order && j < order, "edge {i}-{j} in a graph of {order} vertices");
            rows[i] |= 1 << j;
            rows[j] |= 1 << i;
        }
        Self::from_rows(order, rows)
    }

    /// The inverse of [`bits`](Self::bits). Bits past the last pair of vertices are ignored.
    #[inline]
    pub(crate) fn from_bits(order: usize, mut bits: u128) -> Self {
        let mut lower = [0; MAX_ORDER];
        for (j, row) in lower[..order].iter_mut().enumerate() {
            *row = bits as u16 & first(j);
            bits >>= j;
        }
        Self::from_links(order, &lower)
    }

    /// The graph in which two vertices are joined if either has the other in its `links`.
    #[inline(always)]
    pub(crate) fn from_links(order: usize, links: &[u16; MAX_ORDER]) -> Self {
        let back = lanes::neighbor_sums(links, order, |u| lanes::SINGLETONS[u]);
        Self { order: order as u8, rows: (Lanes::from(*links) | back).to_array() }
    }

    /// The upper triangle of the adjacency matrix: the pair `i < j` is bit `j (j - 1) / 2 + i`.
    #[inline(always)]
    pub(crate) fn bits(&self) -> u128 {
        let columns = |range: std::ops::Range<usize>| {
            range.rev().fold(0, |bits, j| bits << j | u64::from(self.rows[j] & first(j)))
        };
        // Fixed ranges make every shift a constant. Each fits a word: 55, 50 and 15 bits.
        let low = u128::from(columns(1..11));
        if self.order <= 11 {
            return low;
        }
        low | u128::from(columns(11..15)) << 55 | u128::from(columns(15..16)) << 105
    }

    /// The number of vertices.
    #[inline(always)]
    pub(crate) fn order(&self) -> usize {
        usize::from(self.order)
    }

    /// Each vertex's neighbors, as a bit set.
    #[inline(always)]
    pub(crate) fn rows(&self) -> &[u16; MAX_ORDER] {
        &self.rows
    }

    /// Each edge with its smaller end first, sorted.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone + use<> {
        let rows = self.rows;
        (0..self.order()).flat_map(move |i| members(rows[i] & !first(i)).map(move |j| (i, j)))
    }

    pub(crate) fn edge_count(&self) -> usize {
        usize::from(self.degrees().reduce_add()) / 2
    }

    #[inline]
    pub(crate) fn has_edge(&self, i: usize, j: usize) -> bool {
        self.rows[i] >> j & 1 == 1
    }

    /// The graph in which each vertex v has become `name(v)`, on `order` vertices.
    pub(crate) fn renamed(&self, order: usize, name: impl Fn(usize) -> usize) -> SmallGraph {
        SmallGraph::from_edges(order, self.edges().map(|(a, b)| (name(a), name(b))))
    }

    /// The graph without `vertex`. The numbers of the later vertices fall by one.
    pub(crate) fn without(&self, vertex: usize) -> SmallGraph {
        let rows = std::array::from_fn(|at| {
            let row = self.rows.get(at + usize::from(at >= vertex)).copied().unwrap_or(0);
            row & first(vertex) | row >> 1 & !first(vertex)
        });
        SmallGraph::from_rows(self.order() - 1, rows)
    }

    /// The connected components of the subgraph that `set` induces, as bit sets.
    pub(crate) fn components(&self, mut set: u16) -> Vec<u16> {
        let mut parts = Vec::new();
        while set != 0 {
            let part = self.component(set.trailing_zeros() as usize, set);
            parts.push(part);
            set &= !part;
        }
        parts
    }

    /// The neighbors of any vertex in `set`.
    pub(crate) fn neighbors(&self, set: u16) -> u16 {
        members(set).fold(0, |all, v| all | self.rows[v])
    }

    /// The distance from `v` to the nearest vertex of `set`, or the order if no path leads there.
    pub(crate) fn distance(&self, v: usize, set: u16) -> usize {
        let grown = |&ball: &u16| Some(ball | self.neighbors(ball));
        let balls = std::iter::successors(Some(1 << v), grown).take(self.order());
        balls.take_while(|ball| ball & set == 0).count()
    }

    /// Whether the graph is connected. The graph without vertices is not.
    pub(crate) fn is_connected(&self) -> bool {
        self.component(0, u16::MAX) == first(self.order())
    }

    /// The vertices that paths from `v` reach without leaving `set`, as a bit set.
    pub(crate) fn component(&self, v: usize, set: u16) -> u16 {
        let mut reached = 1 << v;
        loop {
            let grown = reached | lanes::set((Lanes::from(self.rows) & reached).simd_ne(0)) & set;
            if grown == reached {
                return reached;
            }
            reached = grown;
        }
    }

    #[inline(always)]
    fn degrees(&self) -> Lanes {
        lanes::count_ones(Lanes::from(self.rows))
    }
}

/// The set of the vertices `0..count`.
#[inline(always)]
pub(crate) fn first(count: usize) -> u16 {
    ((1u32 << count) - 1) as u16
}

/// The vertices in `set`, in rising order.
#[inline(always)]
pub(crate) fn members(mut set: u16) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

#[cfg(test)]
mod tests {
    use super::testing::{Random, pairs};
    use super::*;

    #[test]
    fn bits_hold_the_upper_triangle_by_columns() {
        for graph in Random(1).graphs(0..=16, 50) {
            let edges = pairs(graph.order()).map(|(i, j)| graph.has_edge(i, j));
            let bits: u128 = edges.enumerate().map(|(at, edge)| u128::from(edge) << at).sum();
            assert_eq!(graph.bits(), bits);
            assert_eq!(graph.edge_count(), bits.count_ones() as usize);
            assert_eq!(SmallGraph::from_bits(graph.order(), bits), graph);
        }
    }

    #[test]
    fn loops_and_repeats_are_dropped() {
        let graph = SmallGraph::from_edges(3, [(0, 1), (1, 0), (2, 2)]);
        assert_eq!(graph.rows()[..3], [0b10, 0b01, 0]);
    }

    #[test]
    fn connected_labelled_graphs_have_the_known_counts() {
        for (order, expected) in [0, 1, 1, 4, 38, 728, 26_704].into_iter().enumerate() {
            let all = (0..1 << pairs(order).count()).map(|bits| SmallGraph::from_bits(order, bits));
            assert_eq!(all.filter(SmallGraph::is_connected).count(), expected);
        }
    }
}
