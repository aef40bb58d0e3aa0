//! A canonical form for graphs with constraints, found by the same search as for classes. This form
//! is never stored, so its definition may change.

use super::{Constrained, Wanted};
use crate::graphlet::class::{Places, Search, mix};
use crate::graphlet::{MAX_ORDER, SmallGraph};

impl Constrained {
    /// The canonical form under isomorphisms that preserve each vertex's `color`. The vertices of
    /// the result are sorted by color, and within a color those that require a label come first.
    pub(crate) fn canonical_by(&self, color: impl Fn(usize) -> usize) -> Constrained {
        if self.is_plain() {
            return self.shape.canonical_by(color).into();
        }
        let mut search = Colored { graph: self, ranks: [(0, Wanted::ANY); MAX_ORDER] };
        let mut keys = [0; MAX_ORDER];
        for (v, key) in keys[..self.order()].iter_mut().enumerate() {
            search.ranks[v] = (color(v), self.label(v));
            *key = mix((color(v) as u64) << 32 | u64::from(self.label(v).0));
        }
        search.least(keys).graph
    }
}

struct Colored<'a> {
    graph: &'a Constrained,
    /// Each vertex's color and label.
    ranks: [(usize, Wanted); MAX_ORDER],
}

impl Search for Colored<'_> {
    type Graph = Constrained;

    fn shape(&self) -> &SmallGraph {
        &self.graph.shape
    }

    fn link(&self, from: usize, to: usize) -> u64 {
        self.graph.ways(from, to).bits()
    }

    fn are_twins(&self, u: usize, v: usize) -> bool {
        self.ranks[u] == self.ranks[v] && self.graph.are_twins(u, v)
    }

    fn moved(&self, places: &Places) -> Constrained {
        let mut vertices: [usize; MAX_ORDER] = std::array::from_fn(|v| v);
        let vertices = &mut vertices[..self.graph.order()];
        vertices.sort_unstable_by_key(|&v| (self.ranks[v], places[v]));
        self.graph.induced(vertices)
    }
}
