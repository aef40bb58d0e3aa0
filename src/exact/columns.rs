//! A graph with its attributes, and the encoding of an ordered set of its vertices as bits.
//!
//! A vertex's *column* has its label in the low bits, and above that its *links* to the earlier
//! vertices of the set: one bit for each, or two if the graph is directed. The set's *pattern* is
//! the concatenation of all columns, with the last one in the lowest bits.

use crate::error::Result;
use crate::graph::{Attributes, Csr, Direction, Directions};
use crate::graphlet::{Attributed, Encoding, Label, MAX_ORDER, SmallGraph};

/// How the patterns of one census are written. They have as many bits as its forms.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub encoding: Encoding,
    /// The number of different labels, or 1 if the graph has none.
    pub labels: usize,
}

impl Layout {
    /// The number of bits in the column at `place`, which is at most 26.
    #[inline(always)]
    pub(super) fn column_bits(self, place: usize) -> usize {
        self.encoding.label_bits + (place << usize::from(self.encoding.directed))
    }

    pub(super) fn pattern_bits(self) -> usize {
        (0..self.encoding.k).map(|place| self.column_bits(place)).sum()
    }

    /// The number of possible columns at `place` that have at least one link.
    pub(super) fn linked_columns(self, place: usize) -> u64 {
        self.labels as u64 * ((1 << (self.column_bits(place) - self.column_bits(0))) - 1)
    }

    /// The bits for a link to the vertex at `place`. `direction` is as seen from that vertex, and
    /// an undirected edge counts as outgoing.
    #[inline(always)]
    pub(super) fn link(self, place: usize, direction: Direction) -> u32 {
        u32::from(direction.0) << self.column_bits(place)
    }

    /// Removes from `column` all links except those to the vertices before `place`.
    #[inline(always)]
    pub(super) fn before(self, place: usize, column: u32) -> u32 {
        column & ((1 << self.column_bits(place)) - 1)
    }

    /// The pattern with one more vertex, at `place`.
    #[inline(always)]
    pub(super) fn push(self, pattern: u128, place: usize, column: u32) -> u128 {
        pattern << self.column_bits(place) | u128::from(column)
    }

    /// The canonical form of the class of `pattern`, which must have all k columns.
    pub(super) fn form(self, mut pattern: u128) -> u128 {
        let Encoding { k, directed, label_bits, .. } = self.encoding;
        let (mut rows, mut labels) = ([0; MAX_ORDER], [0; MAX_ORDER]);
        for place in (0..k).rev() {
            let column = self.before(place, pattern as u32);
            pattern >>= self.column_bits(place);
            labels[place] = self.before(0, column) as Label;
            let links = column >> label_bits;
            if !directed {
                rows[place] = links as u16;
                continue;
            }
            for earlier in 0..place {
                let direction = Direction((links >> (2 * earlier) & 3) as u8);
                rows[earlier] |= u16::from(direction.has(Direction::OUT)) << place;
                rows[place] |= u16::from(direction.has(Direction::IN)) << earlier;
            }
        }
        let shape = SmallGraph::from_links(k, &rows);
        if self.encoding.is_plain() {
            return shape.canonical().bits();
        }
        let arcs = if directed { rows } else { [0; MAX_ORDER] };
        self.encoding.encode(&Attributed { arcs, labels, ..shape.into() }.canonical())
    }
}

/// A graph whose sets of k vertices are told apart by its attributes, if it has any.
#[derive(Clone, Copy)]
pub(super) struct AttributedCsr<'a> {
    pub csr: Csr<'a>,
    pub directions: Option<Directions<'a>>,
    pub labels: Option<&'a [Label]>,
    pub layout: Layout,
}

impl<'a> AttributedCsr<'a> {
    pub(super) fn new(csr: Csr<'a>, attributes: Attributes<'a>, k: usize) -> Result<Self> {
        let Attributes { directions, labels, .. } = attributes;
        let layout = Layout {
            encoding: attributes.classes(k)?.encoding,
            labels: labels.map_or(1, |labels| labels.names.len().max(1)),
        };
        Ok(AttributedCsr { csr, directions, labels: labels.map(|labels| labels.numbers), layout })
    }

    /// The column of `v` without links.
    #[inline(always)]
    pub(super) fn label(&self, v: u32) -> u32 {
        self.labels.map_or(0, |labels| labels[v as usize].into())
    }

    /// The direction of the arc at position `arc` of the neighbor lists.
    #[inline(always)]
    pub(super) fn direction(&self, arc: usize) -> Direction {
        self.directions.map_or(Direction::OUT, |directions| directions.at(arc))
    }

    /// Calls `visit` with each neighbor of `v` that comes after `root`, in decreasing order.
    #[inline(always)]
    pub(super) fn after(&self, root: u32, v: u32, mut visit: impl FnMut(usize, Direction)) {
        let first = self.csr.offsets[v as usize] as usize;
        for (at, &u) in self.csr.neighbors(v).iter().enumerate().rev() {
            if u <= root {
                break;
            }
            visit(u as usize, self.direction(first + at));
        }
    }
}
