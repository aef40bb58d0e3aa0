//! Small graphs with *attributes*: a direction for each edge, a label for each vertex, a label
//! for each edge or arc, or any of these together. A *class* is such a graph up to isomorphism, and
//! its *form* is its bits in canonical order.

mod canonical;
mod encoding;
mod names;
mod orbit;
#[cfg(test)]
mod tests;

pub(super) use self::canonical::{Places, Search, mix};
pub(crate) use self::encoding::{Classes, Encoding};
#[cfg(feature = "cli")]
pub(crate) use self::names::LARGEST_MFINDER;
pub(crate) use self::orbit::Orbit;
use super::{MAX_ORDER, SmallGraph, members};

/// A vertex's label, as an index into the graph's sorted label names.
pub(crate) type Label = u16;

/// The label of an edge or arc, as an index into the graph's sorted names of edge labels.
pub(crate) type EdgeLabel = u8;

/// The most edges or arcs that a class with several edge labels can have within its 128 bits.
const EDGE_SLOTS: usize = 56;

/// A small graph with its attributes. Equality depends on the numbering of the vertices: compare
/// [`canonical`](Self::canonical) forms to test for isomorphism.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct Attributed {
    /// The graph without its attributes.
    pub shape: SmallGraph,
    /// Bit `j` of row `i` is the arc from `i` to `j`. Each edge has one or two, or else the graph
    /// is undirected and all rows are zero.
    pub arcs: [u16; MAX_ORDER],
    /// The labels are zero in a graph without labels, and at the indices past the order.
    pub labels: [Label; MAX_ORDER],
    /// The edge labels, in the order of [`Attributed::slot`]. They are zero in a graph without edge
    /// labels, and where there is no edge or arc.
    pub edge_labels: [EdgeLabel; EDGE_SLOTS],
}

impl From<SmallGraph> for Attributed {
    fn from(shape: SmallGraph) -> Attributed {
        Attributed {
            shape,
            arcs: [0; MAX_ORDER],
            labels: [0; MAX_ORDER],
            edge_labels: [0; EDGE_SLOTS],
        }
    }
}

impl Attributed {
    /// A directed graph without labels. `arcs` are zero on the diagonal and past `order`.
    pub(crate) fn from_arcs(order: usize, arcs: [u16; MAX_ORDER]) -> Attributed {
        Attributed { arcs, ..SmallGraph::from_links(order, &arcs).into() }
    }

    #[inline]
    pub(crate) fn order(&self) -> usize {
        self.shape.order()
    }

    pub(crate) fn is_directed(&self) -> bool {
        self.arcs != [0; MAX_ORDER]
    }

    #[inline]
    pub(crate) fn has_arc(&self, from: usize, to: usize) -> bool {
        self.arcs[from] >> to & 1 == 1
    }

    /// Whether some edge or arc has a label other than the first.
    #[inline]
    pub(crate) fn has_edge_labels(&self) -> bool {
        self.edge_labels != [0; EDGE_SLOTS]
    }

    /// The index in `edge_labels` of the edge or arc from `from` to `to`. Pairs are in the order of
    /// [`SmallGraph::bits`]. In a directed graph, each pair has its arc to the later vertex first,
    /// and then the reverse arc.
    #[inline]
    fn slot(&self, from: usize, to: usize) -> usize {
        let (earlier, later) = (from.min(to), from.max(to));
        let pair = later * later.saturating_sub(1) / 2 + earlier;
        if self.is_directed() { 2 * pair + usize::from(from > to) } else { pair }
    }

    /// The label of the edge or arc from `from` to `to`, which must differ.
    #[inline]
    pub(crate) fn edge_label(&self, from: usize, to: usize) -> EdgeLabel {
        self.edge_labels.get(self.slot(from, to)).copied().unwrap_or(0)
    }

    /// Sets the label of an edge or arc. The graph must already have all its arcs.
    #[inline]
    pub(crate) fn set_edge_label(&mut self, from: usize, to: usize, label: EdgeLabel) {
        let slot = self.slot(from, to);
        if let Some(cell) = self.edge_labels.get_mut(slot) {
            *cell = label;
        }
    }

    /// This graph without the labels of edges or arcs that it no longer has.
    pub(crate) fn without_stale_labels(self) -> Attributed {
        let mut graph = Attributed { edge_labels: [0; EDGE_SLOTS], ..self };
        if self.has_edge_labels() {
            for (from, to) in self.links() {
                graph.set_edge_label(from, to, self.edge_label(from, to));
            }
        }
        graph
    }

    /// The edges or arcs, in the order of the bits of [`Attributed::graph6`].
    pub(crate) fn links(&self) -> Vec<(usize, usize)> {
        let all = (0..self.order()).flat_map(|a| (0..self.order()).map(move |b| (a, b)));
        if self.is_directed() {
            return all.filter(|&(from, to)| self.has_arc(from, to)).collect();
        }
        all.filter(|&(b, a)| a < b && self.shape.has_edge(a, b)).map(|(b, a)| (a, b)).collect()
    }

    /// This graph with every arc reversed. It is meant for its `arcs`, and keeps the edge labels
    /// where they were.
    pub(crate) fn converse(&self) -> Attributed {
        let mut arcs = [0; MAX_ORDER];
        for (from, &row) in self.arcs[..self.order()].iter().enumerate() {
            members(row).for_each(|to| arcs[to] |= 1 << from);
        }
        Attributed { arcs, ..*self }
    }

    /// The graph in which vertex `v` is at `places[v]`.
    pub(crate) fn moved(&self, places: &[u8; MAX_ORDER]) -> Attributed {
        let rename = |row: u16| members(row).fold(0, |renamed, v| renamed | 1 << places[v]);
        let (mut rows, mut arcs, mut labels) = ([0; MAX_ORDER], [0; MAX_ORDER], [0; MAX_ORDER]);
        for (v, &place) in places[..self.order()].iter().enumerate() {
            let place = usize::from(place);
            rows[place] = rename(self.shape.rows()[v]);
            arcs[place] = rename(self.arcs[v]);
            labels[place] = self.labels[v];
        }
        let mut moved =
            Attributed { arcs, labels, ..SmallGraph::from_rows(self.order(), rows).into() };
        if self.has_edge_labels() {
            let links = if self.is_directed() { &self.arcs } else { self.shape.rows() };
            for (from, &row) in links[..self.order()].iter().enumerate() {
                for to in members(row) {
                    let label = self.edge_label(from, to);
                    moved.set_edge_label(places[from].into(), places[to].into(), label);
                }
            }
        }
        moved
    }
}
