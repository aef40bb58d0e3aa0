//! A graph with its attributes, and the encoding of an ordered set of its vertices as bits.
//!
//! A vertex's *column* has its label in the low bits, and above that its *links* to the earlier
//! vertices of the set. The set's *pattern* is the concatenation of all columns, with the last one
//! in the lowest bits.
//!
//! A link is a small number with a digit for the outgoing arc and, in a directed graph, a higher
//! digit for the incoming arc. A digit is 0 if there is no arc, and otherwise 1 plus the arc's
//! label. An undirected edge counts as outgoing. So without edge labels, a link is a [`Direction`].

use crate::error::{Error, Result};
use crate::graph::{Attributes, Csr, Direction, Directions, EdgeLabels};
use crate::graphlet::{Attributed, Classes, EdgeLabel, Encoding, Label, MAX_ORDER, SmallGraph};

/// How the patterns of one census are written. They have no more bits than its forms.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub encoding: Encoding,
    /// The number of different labels, or 1 if the graph has none.
    pub labels: usize,
    /// The number of different edge labels, or 1 if the graph has none.
    pub edge_labels: usize,
    pub link_bits: usize,
    /// A rough upper bound on the number of classes.
    pub most_classes: u64,
}

impl Layout {
    /// Fails if a column would need more than 32 bits.
    pub(super) fn new(classes: &Classes) -> Result<Layout> {
        let (encoding, [labels, edge_labels]) = (classes.encoding, classes.label_counts());
        let most_classes = classes.most();
        let mut layout = Layout { encoding, labels, edge_labels, link_bits: 0, most_classes };
        layout.link_bits = layout.links().ilog2() as usize + 1;
        if layout.column_bits(encoding.k - 1) > u32::BITS as usize {
            return Err(Error::Usage(format!(
                "with {edge_labels} edge labels, the graphlets for `k={}` are too varied to count \
                 exactly; leave out `method` to estimate their counts, or join some labels",
                encoding.k
            )));
        }
        Ok(layout)
    }

    /// The base in which a link is written.
    #[inline(always)]
    fn base(self) -> u32 {
        self.edge_labels as u32 + 1
    }

    /// The number of different links between adjacent vertices. They are numbered from 1.
    #[inline(always)]
    pub(super) fn links(self) -> u32 {
        self.base() * if self.encoding.directed { self.base() } else { 1 } - 1
    }

    /// Whether there are more different links than there are directions.
    #[inline(always)]
    pub(super) fn has_wide_links(self) -> bool {
        self.link_bits > 2
    }

    /// The number of bits in the column at `place`.
    #[inline(always)]
    pub(super) fn column_bits(self, place: usize) -> usize {
        self.encoding.label_bits + place * self.link_bits
    }

    pub(super) fn pattern_bits(self) -> usize {
        (0..self.encoding.k).map(|place| self.column_bits(place)).sum()
    }

    /// The number of possible columns at `place` that have at least one link.
    pub(super) fn linked_columns(self, place: usize) -> u64 {
        self.labels as u64 * (u64::from(self.links() + 1).pow(place as u32) - 1)
    }

    /// The bits for a link to the vertex at `place`. `link` is as seen from that vertex.
    #[inline(always)]
    pub(super) fn link(self, place: usize, link: u32) -> u32 {
        link << self.column_bits(place)
    }

    /// Removes from `column` all links except those to the vertices before `place`.
    #[inline(always)]
    pub(super) fn before(self, place: usize, column: u32) -> u32 {
        column & ((1u64 << self.column_bits(place)) - 1) as u32
    }

    /// The pattern with one more vertex, at `place`.
    #[inline(always)]
    pub(super) fn push(self, pattern: u128, place: usize, column: u32) -> u128 {
        pattern << self.column_bits(place) | u128::from(column)
    }

    /// The canonical form of the class of `pattern`, which must have all k columns.
    pub(super) fn form(self, mut pattern: u128) -> u128 {
        let Encoding { k, directed, label_bits, edge_label_bits } = self.encoding;
        let (mut rows, mut labels) = ([0; MAX_ORDER], [0; MAX_ORDER]);
        let mut edge_labels = 0;
        for place in (0..k).rev() {
            let column = self.before(place, pattern as u32);
            pattern >>= self.column_bits(place);
            labels[place] = self.before(0, column) as Label;
            let links = column >> label_bits;
            if self.link_bits == 1 {
                rows[place] = links as u16;
                continue;
            }
            for earlier in 0..place {
                let link = links >> (self.link_bits * earlier) & ((1 << self.link_bits) - 1);
                let arcs =
                    [(earlier, place, link % self.base()), (place, earlier, link / self.base())];
                for (from, to, digit) in arcs {
                    rows[from] |= u16::from(digit > 0) << to;
                    if edge_label_bits > 0 && digit > 1 {
                        edge_labels |=
                            u128::from(digit - 1) << self.encoding.edge_label_start(from, to);
                    }
                }
            }
        }
        let shape = SmallGraph::from_links(k, &rows);
        if self.encoding.is_plain() {
            return shape.canonical().bits();
        }
        let arcs = if directed { rows } else { [0; MAX_ORDER] };
        let graph = Attributed { arcs, labels, ..shape.into() };
        match edge_labels {
            0 => self.encoding.encode(&graph.canonical()),
            _ => self.encoding.canonical(self.encoding.encode(&graph) | edge_labels),
        }
    }
}

/// A graph whose sets of k vertices are told apart by its attributes, if it has any.
#[derive(Clone, Copy)]
pub(super) struct AttributedCsr<'a> {
    pub csr: Csr<'a>,
    pub directions: Option<Directions<'a>>,
    pub labels: Option<&'a [Label]>,
    /// It is `None` unless there are at least two different edge labels.
    pub edge_labels: Option<EdgeLabels<'a>>,
    pub layout: Layout,
}

impl<'a> AttributedCsr<'a> {
    pub(super) fn new(csr: Csr<'a>, attributes: Attributes<'a>, k: usize) -> Result<Self> {
        let Attributes { directions, labels, edge_labels } = attributes;
        let layout = Layout::new(&attributes.classes(k)?)?;
        let labels = labels.map(|labels| labels.numbers);
        let edge_labels = edge_labels.filter(|_| layout.edge_labels > 1);
        Ok(AttributedCsr { csr, directions, labels, edge_labels, layout })
    }

    /// The column of `v` without links.
    #[inline(always)]
    pub(super) fn label(&self, v: u32) -> u32 {
        self.labels.map_or(0, |labels| labels[v as usize].into())
    }

    /// The link at position `arc` of the neighbor lists.
    #[inline(always)]
    pub(super) fn link(&self, arc: usize) -> u32 {
        let direction = self.directions.map_or(Direction::OUT, |directions| directions.at(arc));
        let Some(labels) = self.edge_labels else { return direction.0.into() };
        let digit = |way, label: EdgeLabel| u32::from(direction.has(way)) * (1 + u32::from(label));
        let [out, back] = labels.at(arc);
        digit(Direction::OUT, out) + digit(Direction::IN, back) * self.layout.base()
    }

    /// Calls `visit` with each neighbor of `v` that comes after `root`, in decreasing order.
    #[inline(always)]
    pub(super) fn after(&self, root: u32, v: u32, mut visit: impl FnMut(usize, u32)) {
        let first = self.csr.offsets[v as usize] as usize;
        for (at, &u) in self.csr.neighbors(v).iter().enumerate().rev() {
            if u <= root {
                break;
            }
            visit(u as usize, self.link(first + at));
        }
    }
}
