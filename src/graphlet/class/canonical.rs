//! The canonical form of a graph with attributes. Users store it, so its definition never changes.
//!
//! Two vertices are *twins* if swapping them leaves the graph unchanged.
//!
//! 1. Give each vertex a key, from its label and its numbers of edges, arcs out and arcs in.
//! 2. If only twins have equal keys, number the vertices by key. This graph is a *candidate*.
//! 3. Otherwise mix into each key those of the neighbors, with the arcs that lead there and their
//!    labels. If that has
//!    separated some vertices, go on from step 2.
//! 4. Otherwise take the smallest key whose vertices are not all twins. For each of those vertices
//!    in turn, change its key, and go on from step 2.
//!
//! The form is the least candidate, renumbered so that its shape is the graphlet's own form. This
//! is individualization and refinement (McKay and Piperno, *Practical graph isomorphism, II*,
//! section 2).

use super::Attributed;
use crate::graphlet::{MAX_ORDER, SmallGraph, members};

type Keys = [u64; MAX_ORDER];
pub(crate) type Places = [u8; MAX_ORDER];

/// A hash function. It is arbitrary, but part of the definition of the canonical form.
#[inline(always)]
pub(crate) fn mix(key: u64) -> u64 {
    let product = key.wrapping_add(0x243f_6a88_85a3_08d3).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}

impl Attributed {
    /// The canonical representative of all graphs isomorphic to this one.
    pub(crate) fn canonical(&self) -> Attributed {
        self.moved(&self.canonical_places())
    }

    /// The place of each vertex in [`canonical`](Self::canonical).
    pub(crate) fn canonical_places(&self) -> Places {
        let search = Arcs {
            graph: self,
            arcs_in: self.converse().arcs,
            has_edge_labels: self.has_edge_labels(),
        };
        let mut keys = [0; MAX_ORDER];
        for (v, key) in keys[..self.order()].iter_mut().enumerate() {
            let rows = [self.shape.rows()[v], self.arcs[v], search.arcs_in[v]];
            let label = u64::from(self.labels[v]);
            *key = mix(rows.iter().fold(label, |key, row| key << 8 | u64::from(row.count_ones())));
        }
        let Candidate { graph, places } = search.least(keys);
        let mut last = [0; MAX_ORDER];
        graph
            .shape
            .canonical_order()
            .iter()
            .zip(0..)
            .for_each(|(&v, at)| last[usize::from(v)] = at);
        places.map(|place| last[usize::from(place)])
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Candidate<G> {
    pub graph: G,
    places: Places,
}

struct Arcs<'a> {
    graph: &'a Attributed,
    arcs_in: [u16; MAX_ORDER],
    has_edge_labels: bool,
}

impl Search for Arcs<'_> {
    type Graph = Attributed;

    fn shape(&self) -> &SmallGraph {
        &self.graph.shape
    }

    fn link(&self, from: usize, to: usize) -> u64 {
        let arcs =
            u64::from(self.graph.has_arc(from, to)) << 1 | u64::from(self.graph.has_arc(to, from));
        if !self.has_edge_labels {
            return arcs;
        }
        let [out, back] = [self.graph.edge_label(from, to), self.graph.edge_label(to, from)];
        arcs | u64::from(out) << 8 | u64::from(back) << 16
    }

    fn are_twins(&self, u: usize, v: usize) -> bool {
        let Attributed { shape, arcs, labels, .. } = self.graph;
        let differ = |rows: &[u16; MAX_ORDER]| (rows[u] ^ rows[v]) & !(1 << u | 1 << v);
        differ(shape.rows()) | differ(arcs) | differ(&self.arcs_in) == 0
            && labels[u] == labels[v]
            && self.link(u, v) == self.link(v, u)
            && (!self.has_edge_labels
                || members(shape.rows()[u] & !(1 << v)).all(|w| self.link(u, w) == self.link(v, w)))
    }

    fn moved(&self, places: &Places) -> Attributed {
        self.graph.moved(places)
    }
}

/// The vertices that have equal keys.
pub(crate) struct Ties {
    pairs: u32,
    /// The vertices that share the smallest key whose vertices are not all twins.
    open: u16,
}

/// Steps 2 to 4, for any kind of graph whose edges carry data.
pub(crate) trait Search {
    type Graph: Ord;

    fn shape(&self) -> &SmallGraph;

    /// The data of an edge, as seen from the end `from`.
    fn link(&self, from: usize, to: usize) -> u64;

    fn are_twins(&self, u: usize, v: usize) -> bool;

    /// The graph in which vertex `v` is at `places[v]`.
    fn moved(&self, places: &Places) -> Self::Graph;

    fn least(&self, mut keys: Keys) -> Candidate<Self::Graph> {
        let mut before = u32::MAX;
        let open = loop {
            let Ties { pairs, open } = self.ties(&keys);
            if open == 0 {
                return self.candidate(&keys);
            }
            if pairs >= before {
                break open;
            }
            (before, keys) = (pairs, self.refined(&keys));
        };
        let is_first = |&v: &usize| !members(open).any(|u| u < v && self.are_twins(u, v));
        let branch = |v: usize| {
            let mut keys = keys;
            keys[v] = mix(!keys[v]);
            self.least(keys)
        };
        members(open).filter(is_first).map(branch).min().expect("a vertex is open")
    }

    fn ties(&self, keys: &Keys) -> Ties {
        let order = self.shape().order();
        let (mut ties, mut least) = (Ties { pairs: 0, open: 0 }, None);
        for v in 0..order {
            let equal = (0..order).fold(0, |set, u| set | u16::from(keys[u] == keys[v]) << u);
            ties.pairs += equal.count_ones();
            let first = equal.trailing_zeros() as usize;
            if first < v && least.is_none_or(|key| keys[v] < key) && !self.are_twins(first, v) {
                (ties.open, least) = (equal, Some(keys[v]));
            }
        }
        ties
    }

    fn refined(&self, keys: &Keys) -> Keys {
        let shape = self.shape();
        let mut refined = [0; MAX_ORDER];
        for (v, key) in refined[..shape.order()].iter_mut().enumerate() {
            let neighbors = members(shape.rows()[v]).map(|u| mix(keys[u] ^ self.link(v, u)));
            *key = mix(neighbors.fold(keys[v], u64::wrapping_add));
        }
        refined
    }

    fn candidate(&self, keys: &Keys) -> Candidate<Self::Graph> {
        let order = self.shape().order();
        let mut places = [0; MAX_ORDER];
        for (v, place) in places[..order].iter_mut().enumerate() {
            *place = (0..order).map(|u| u8::from((keys[u], u) < (keys[v], v))).sum();
        }
        Candidate { graph: self.moved(&places), places }
    }
}
