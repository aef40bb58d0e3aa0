//! Encodes the classes of one census as bits.

use std::sync::Arc;

use super::{Attributed, EdgeLabel, Label};
use crate::graphlet::{MAX_ORDER, SmallGraph, connected_digraphs, connected_graphs, first};

/// Everything that is needed to decode the forms of one census.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Classes {
    pub encoding: Encoding,
    /// The name of each label, or `None` if the graph has no labels.
    pub label_names: Option<Arc<[String]>>,
    /// The name of each edge label, or `None` if the graph has no edge labels.
    pub edge_label_names: Option<Arc<[String]>>,
}

impl Classes {
    /// Graphlets without attributes.
    pub(crate) fn plain(k: usize) -> Classes {
        Classes { encoding: Encoding::plain(k), label_names: None, edge_label_names: None }
    }

    /// The form here of the class that has `form` in `other`. Labels are matched by their names,
    /// and all names of `other` must occur here.
    pub(crate) fn form_by_names(&self, form: u128, other: &Classes) -> u128 {
        if !self.has_labels() {
            return form;
        }
        let number = |names: &Option<Arc<[String]>>, name: &str| {
            names.as_deref().unwrap_or_default().partition_point(|known| **known < *name)
        };
        let mut graph = other.encoding.decode(form);
        for (v, name) in other.labels(&graph).into_iter().flatten().enumerate() {
            graph.labels[v] = number(&self.label_names, name) as Label;
        }
        let edge_labels = other.edge_labels(&graph).unwrap_or_default();
        for ((from, to), name) in graph.links().into_iter().zip(edge_labels) {
            graph.set_edge_label(from, to, number(&self.edge_label_names, name) as EdgeLabel);
        }
        self.encoding.encode(&graph.canonical())
    }

    /// Whether the vertices or the edges have labels.
    pub(crate) fn has_labels(&self) -> bool {
        self.label_names.is_some() || self.edge_label_names.is_some()
    }

    /// The number of different vertex labels and of different edge labels. Each is at least 1.
    pub(crate) fn label_counts(&self) -> [usize; 2] {
        [&self.label_names, &self.edge_label_names]
            .map(|names| names.as_ref().map_or(1, |names| names.len().max(1)))
    }

    /// A rough upper bound on the number of connected classes.
    pub(crate) fn most(&self) -> u64 {
        let Encoding { k, directed, .. } = self.encoding;
        let [labels, edge_labels] = self.label_counts().map(|count| count as u64);
        let shapes = if directed { connected_digraphs(k) } else { connected_graphs(k) };
        (shapes.unwrap_or(u64::MAX).saturating_mul(labels.saturating_pow(k as u32)))
            .saturating_mul(edge_labels.saturating_pow(self.encoding.pair_bits() as u32))
    }

    /// The label of each vertex, if there are labels.
    pub(crate) fn labels(&self, graph: &Attributed) -> Option<Vec<&str>> {
        let names = self.label_names.as_ref()?;
        Some(graph.labels[..graph.order()].iter().map(|&at| &*names[usize::from(at)]).collect())
    }

    /// The label of each of the graph's [`links`](Attributed::links), if there are edge labels.
    pub(crate) fn edge_labels(&self, graph: &Attributed) -> Option<Vec<&str>> {
        let names = self.edge_label_names.as_ref()?;
        let name = |(from, to)| &*names[usize::from(graph.edge_label(from, to))];
        Some(graph.links().into_iter().map(name).collect())
    }
}

/// How the classes of one census are written as 128 bits.
///
/// First come the pairs `i < j`, as in [`SmallGraph::bits`]: the edges, or if directed the arcs
/// from `i` to `j` and then those from `j` to `i`. Each vertex's label follows, and then the
/// entries of [`Attributed::edge_labels`], one for each of those first bits. So a form without
/// attributes is that of its graphlet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Encoding {
    pub k: usize,
    pub directed: bool,
    pub label_bits: usize,
    #[serde(default)]
    pub edge_label_bits: usize,
}

impl Encoding {
    /// The encoding for graphlets without attributes.
    pub(crate) fn plain(k: usize) -> Encoding {
        Encoding { k, directed: false, label_bits: 0, edge_label_bits: 0 }
    }

    /// The encoding for a graph whose number of different labels is `labels`, or `None` if its
    /// classes need more than 128 bits.
    pub(crate) fn new(k: usize, directed: bool, labels: usize) -> Option<Encoding> {
        let label_bits = labels.next_power_of_two().ilog2() as usize;
        Encoding { k, directed, label_bits, edge_label_bits: 0 }.with_edge_labels(1)
    }

    /// This encoding for a graph with this number of different edge `labels`, or `None` if its
    /// classes need more than 128 bits.
    pub(crate) fn with_edge_labels(self, labels: usize) -> Option<Encoding> {
        let edge_label_bits = labels.next_power_of_two().ilog2() as usize;
        let encoding = Encoding { edge_label_bits, ..self };
        (encoding.bits() <= 128).then_some(encoding)
    }

    /// The number of bits in a form.
    pub(crate) fn bits(self) -> usize {
        self.vertex_bits() + self.pair_bits() * self.edge_label_bits
    }

    /// The number of bits before the edge labels.
    fn vertex_bits(self) -> usize {
        self.pair_bits() + self.k * self.label_bits
    }

    pub(crate) fn is_plain(self) -> bool {
        self == Encoding::plain(self.k)
    }

    fn pairs(self) -> usize {
        self.k * (self.k - 1) / 2
    }

    /// The number of bits before the labels.
    pub(crate) fn pair_bits(self) -> usize {
        self.pairs() << usize::from(self.directed)
    }

    /// The position in a form of the label of the edge or arc from `from` to `to`.
    #[inline(always)]
    pub(crate) fn edge_label_start(self, from: usize, to: usize) -> usize {
        let (earlier, later) = (from.min(to), from.max(to));
        self.label_start(later * (later - 1) / 2 + earlier, from > to)
    }

    #[inline(always)]
    fn label_start(self, pair: usize, is_reverse: bool) -> usize {
        let slot = if self.directed { 2 * pair + usize::from(is_reverse) } else { pair };
        self.vertex_bits() + slot * self.edge_label_bits
    }

    /// Deletes from `bits` the edge or arc that is at `bit`, together with its label.
    pub(crate) fn without(self, bits: u128, bit: usize) -> u128 {
        let label = match self.edge_label_bits {
            0 => 0,
            width => {
                ((1 << width) - 1) << self.label_start(bit % self.pairs(), bit >= self.pairs())
            }
        };
        bits & !(1 << bit | label)
    }

    /// The bits of `graph` as it is numbered.
    pub(crate) fn encode(self, graph: &Attributed) -> u128 {
        let lower = |rows: &[u16; MAX_ORDER]| {
            (1..self.k).rev().fold(0, |bits, j| bits << j | u128::from(rows[j] & first(j)))
        };
        let pairs = match self.directed {
            true => lower(&graph.converse().arcs) | lower(&graph.arcs) << self.pairs(),
            false => graph.shape.bits(),
        };
        let labels = graph.labels[..self.k].iter().rev();
        let labels = labels.fold(0, |bits, &label| bits << self.label_bits | u128::from(label));
        let bits = pairs | labels << self.pair_bits();
        if self.edge_label_bits == 0 {
            return bits;
        }
        let slots = graph.edge_labels[..self.pair_bits()].iter().rev();
        let slots = slots.fold(0, |bits, &label| bits << self.edge_label_bits | u128::from(label));
        bits | slots << self.vertex_bits()
    }

    /// The inverse of [`Encoding::encode`].
    pub(crate) fn decode(self, bits: u128) -> Attributed {
        let mut graph = Attributed::from(self.shape(bits));
        if self.directed {
            let [up, down] = [bits, bits >> self.pairs()].map(|b| SmallGraph::from_bits(self.k, b));
            for (v, row) in graph.arcs[..self.k].iter_mut().enumerate() {
                *row = up.rows()[v] & !first(v) | down.rows()[v] & first(v);
            }
        }
        let mask = (1 << self.label_bits) - 1;
        for (v, label) in graph.labels[..self.k].iter_mut().enumerate() {
            *label = (bits >> (self.pair_bits() + v * self.label_bits) & mask) as Label;
        }
        if self.edge_label_bits > 0 {
            let (slots, mask) = (bits >> self.vertex_bits(), (1 << self.edge_label_bits) - 1);
            for (slot, label) in graph.edge_labels[..self.pair_bits()].iter_mut().enumerate() {
                *label = (slots >> (slot * self.edge_label_bits) & mask) as EdgeLabel;
            }
        }
        graph
    }

    /// The graph that `bits` encode, without its attributes. If `bits` is a canonical form, the
    /// result is canonical too.
    #[inline]
    pub(crate) fn shape(self, bits: u128) -> SmallGraph {
        let back = if self.directed { bits >> self.pairs() } else { 0 };
        SmallGraph::from_bits(self.k, bits | back)
    }

    /// The form of the class that these bits are in.
    pub(crate) fn canonical(self, bits: u128) -> u128 {
        if self.is_plain() {
            return self.shape(bits).canonical().bits();
        }
        self.encode(&self.decode(bits).canonical())
    }
}
