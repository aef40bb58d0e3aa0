//! Small graphs with *attributes*: a direction for each edge, a label for each vertex, both or
//! neither. A *class* is such a graph up to isomorphism, and its *form* is its bits in canonical order.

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

/// A small graph with its attributes. Equality depends on the numbering of the vertices: compare
/// [`canonical`](Self::canonical) forms to test for isomorphism.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub(crate) struct Attributed {
    /// The graph without its attributes.
    pub shape: SmallGraph,
    /// Bit `j` of row `i` is the arc from `i` to `j`. Each edge has one or two, or else the graph is
    /// undirected and all rows are zero.
    pub arcs: [u16; MAX_ORDER],
    /// The labels are zero in a graph without labels, and at the indices past the order.
    pub labels: [Label; MAX_ORDER],
}

impl From<SmallGraph> for Attributed {
    fn from(shape: SmallGraph) -> Attributed {
        Attributed { shape, arcs: [0; MAX_ORDER], labels: [0; MAX_ORDER] }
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

    /// This graph with every arc reversed.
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
        Attributed { shape: SmallGraph::from_rows(self.order(), rows), arcs, labels }
    }
}
