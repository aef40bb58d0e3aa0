//! An *orbit* is a place in a class, where places that a symmetry exchanges count as the same.

use super::{Attributed, Encoding, Places};
use crate::graphlet::{Constrained, MAX_ORDER};

/// An orbit of vertices or of edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Orbit {
    /// The canonical form of the class.
    pub form: u128,
    /// The orbit's first edge in that form, with the smaller end first. An orbit of vertices has
    /// its first vertex twice.
    pub ends: [u8; 2],
}

impl Encoding {
    /// The place of each vertex of `graph` in its canonical form.
    pub(crate) fn canonical_places(self, graph: &Attributed) -> Places {
        if !self.is_plain() {
            return graph.canonical_places();
        }
        let mut places = [0; MAX_ORDER];
        for (place, vertex) in (0..).zip(graph.shape.canonical_order()) {
            places[usize::from(vertex)] = place;
        }
        places
    }

    /// The orbit of the edge between `ends` in `graph`, or of a vertex if both ends are the same.
    pub(crate) fn orbit(self, graph: &Attributed, ends: [usize; 2]) -> Orbit {
        let places = self.canonical_places(graph);
        let class = graph.moved(&places);
        let [a, b] = ends.map(|end| usize::from(places[end]));
        let own = (a.min(b), a.max(b));
        let constrained: Constrained =
            if self.is_plain() { class.shape.into() } else { (&class).into() };
        let marked = |(a, b): (usize, usize)| {
            constrained.canonical_by(|vertex| usize::from(vertex != a && vertex != b))
        };
        // Most places differ already in their degrees or labels, which is quicker to see.
        let profile = |(a, b): (usize, usize)| {
            let [a, b] = [a, b].map(|v| (class.shape.rows()[v].count_ones(), class.labels[v]));
            [a.min(b), a.max(b)]
        };
        let is_same = |&other: &(usize, usize)| {
            other == own || profile(other) == profile(own) && marked(other) == marked(own)
        };
        let first = match a == b {
            true => (0..self.k).map(|vertex| (vertex, vertex)).find(is_same),
            false => class.shape.edges().find(is_same),
        };
        let (a, b) = first.unwrap_or(own);
        Orbit { form: self.encode(&class), ends: [a as u8, b as u8] }
    }
}
