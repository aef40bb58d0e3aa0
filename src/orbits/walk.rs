//! Lists the connected sets that hold one vertex or one edge.
//!
//! This is Wernicke's ESU (*Efficient Detection of Network Motifs*, 2006, section 2), started from
//! the row's own vertex or edge. A set is thus visited once for each row that it adds to, and rows
//! are independent of each other.

use crate::error::Result;
use crate::graph::{Attributes, Csr, Direction};
use crate::graphlet::{EdgeLabel, Encoding};
use crate::stats::Key;

/// The mark of the root, which has no earlier member to be adjacent to. No member has this place.
const ROOT: u16 = 1 << 7;

/// For each member, the labels of the arcs from it to one vertex and back.
type LinkLabels = [[EdgeLabel; 2]; 8];

pub(super) struct Walk<'a> {
    graph: Csr<'a>,
    attributes: Attributes<'a>,
    encoding: Encoding,
    /// For each vertex, bit i is its edge with member i, or the arc from that member. Bit 8 + i is
    /// the arc to that member.
    marks: Vec<u16>,
    /// For each vertex, the labels of the edges in `marks`. Empty if the graph has no edge labels.
    edge_labels: Vec<LinkLabels>,
    /// The neighbors of the members, in the order in which they were found.
    stack: Vec<u32>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(graph: Csr<'a>, attributes: Attributes<'a>, encoding: Encoding) -> Self {
        let edge_labels = vec![[[0; 2]; 8]; attributes.edge_labels.map_or(0, |_| graph.vertices())];
        let marks = vec![0; graph.vertices()];
        Walk { graph, attributes, encoding, marks, edge_labels, stack: Vec::new() }
    }

    pub(super) fn bytes(graph: Csr, attributes: Attributes) -> u64 {
        ((6 + attributes.edge_labels.map_or(0, |_| size_of::<LinkLabels>())) * graph.vertices()) as u64
    }

    /// Calls `visit` with the bits of the sets that hold both ends, and with how many sets in a row
    /// had those bits. The ends come first in each set. After an error, the walk is unusable.
    pub(super) fn around(
        &mut self,
        [a, b]: [u32; 2],
        visit: &mut impl FnMut(u128, u64) -> Result<()>,
    ) -> Result<()> {
        let bits = self.bits(a, 0);
        self.marks[a as usize] = ROOT;
        self.enter(a, 0);
        if a == b {
            self.extend(0, 1, bits, visit)?;
        } else {
            self.stack.retain(|&v| v != b);
            let bits = bits | self.bits(b, 1);
            self.enter(b, 1);
            self.extend(0, 2, bits, visit)?;
            self.leave(b, 1, 0);
        }
        self.leave(a, 0, 0);
        self.marks[a as usize] = 0;
        Ok(())
    }

    /// Tries each vertex of the stack from slot `first` on as the member at `place`.
    fn extend(
        &mut self,
        first: usize,
        place: usize,
        bits: u128,
        visit: &mut impl FnMut(u128, u64) -> Result<()>,
    ) -> Result<()> {
        if place + 1 == self.encoding.k {
            let kind = |v: u32| (self.marks[v as usize], self.label(v), self.edge_labels.get(v as usize));
            let mut runs = self.stack[first..].chunk_by(|&u, &v| kind(u) == kind(v));
            return runs
                .try_for_each(|run| visit(bits | self.bits(run[0], place), run.len() as u64));
        }
        let length = self.stack.len();
        for slot in first..length {
            let v = self.stack[slot];
            let bits = bits | self.bits(v, place);
            self.enter(v, place);
            self.extend(slot + 1, place + 1, bits, visit)?;
            self.leave(v, place, length);
        }
        Ok(())
    }

    #[inline]
    fn label(&self, v: u32) -> u16 {
        self.attributes.labels.map_or(0, |labels| labels.numbers[v as usize])
    }

    /// What `v` adds to the bits of a set as its member at `place`.
    #[inline]
    fn bits(&self, v: u32, place: usize) -> u128 {
        let (mark, pair_bits) = (u64::from(self.marks[v as usize]), self.encoding.pair_bits());
        let arcs = (mark & 0xff) | (mark >> 8) << (pair_bits / 2);
        u128::from(arcs << (place * place.saturating_sub(1) / 2))
            | u128::from(self.label(v)) << (pair_bits + place * self.encoding.label_bits)
            | self.edge_labels.get(v as usize).map_or(0, |own| self.edge_label_bits(&own[..place]))
    }

    /// The bits for the `labels` of the edges between a new member and all earlier ones.
    fn edge_label_bits(&self, labels: &[[EdgeLabel; 2]]) -> u128 {
        let Encoding { k, directed, label_bits, edge_label_bits } = self.encoding;
        let (each, place) = (1 + usize::from(directed), labels.len());
        let slots = labels.iter().flat_map(|both| &both[..each]).rev();
        let bits = slots.fold(0, |bits, &label| bits << edge_label_bits | u128::from(label));
        let first_slot = each * place * place.saturating_sub(1) / 2;
        let start = self.encoding.pair_bits() + k * label_bits + first_slot * edge_label_bits;
        bits.unbounded_shl(start as u32)
    }

    #[inline]
    fn enter(&mut self, v: u32, place: usize) {
        for (&u, arc) in self.graph.neighbors(v).iter().zip(self.graph.arcs(v)) {
            let link = self.attributes.directions.map_or(1, |directions| {
                let direction = directions.at(arc);
                u16::from(direction.has(Direction::OUT))
                    | u16::from(direction.has(Direction::IN)) << 8
            });
            let mark = &mut self.marks[u as usize];
            if *mark == 0 {
                self.stack.push(u);
            }
            *mark |= link << place;
            if let Some(labels) = self.attributes.edge_labels {
                self.edge_labels[u as usize][place] = labels.at(arc);
            }
        }
    }

    /// Undoes [`Walk::enter`]. The stack had `length` vertices before it.
    #[inline]
    fn leave(&mut self, v: u32, place: usize, length: usize) {
        for &u in self.graph.neighbors(v) {
            self.marks[u as usize] &= !(0x101 << place);
            if let Some(labels) = self.edge_labels.get_mut(u as usize) {
                labels[place] = [0; 2];
            }
        }
        self.stack.truncate(length);
    }

    /// Predicts the processor time for `roots`, which are in ascending order, from random branches
    /// with a fixed seed (Knuth's estimator). The hubs come first, and are sampled most densely.
    pub(super) fn predict(&mut self, roots: &[u32]) -> f64 {
        const PROBES: usize = 64;
        let strata = std::iter::successors(Some(0..8), |last| Some(last.end..2 * last.end));
        let mut nanoseconds = 0.0;
        for stratum in strata.take_while(|stratum| stratum.start < roots.len()) {
            let own = &roots[stratum.start..stratum.end.min(roots.len())];
            for at in 0..PROBES {
                let root = own[at * own.len() / PROBES];
                let key = Key::new(stratum.start as u64).at(at as u64);
                self.marks[root as usize] = ROOT;
                nanoseconds += self.probe(root, 0, 0, key) * own.len() as f64 / PROBES as f64;
                self.marks[root as usize] = 0;
            }
        }
        nanoseconds * 1e-9
    }

    /// Estimates the nanoseconds for the branch that has `v` at `place`, and goes on from `first`.
    fn probe(&mut self, v: u32, place: usize, first: usize, key: Key) -> f64 {
        const BRANCH: f64 = 40.0;
        const ARC: f64 = 3.0;
        let length = self.stack.len();
        self.enter(v, place);
        let open = self.stack.len() - first;
        let each = if open == 0 || place + 2 == self.encoding.k {
            if self.attributes.labels.is_some() { 15.0 } else { 4.0 }
        } else {
            let slot = first + key.below(open);
            self.probe(self.stack[slot], place + 1, slot + 1, key.at(0))
        };
        self.leave(v, place, length);
        BRANCH + ARC * self.graph.degree(v) as f64 + open as f64 * each
    }
}
