//! Finds the edges of each sample together with any directions and labels.
//!
//! As in `induce`, each edge is looked up near the front of the neighbor list of its later vertex.
//! Its direction and its label are stored at the same position.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::induce::{links, look_up_plain_samples, padded};
use super::request::atomic;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Attributes, Csr, Direction};
use crate::graphlet::{Encoding, Known, Label, MAX_ORDER, SmallGraph, first, members};
use crate::simd::{InstructionSet, Simd, kernel, prefetch};
use crate::store::radix;

const TASK: usize = 1 << 11;

/// Computes the *pattern* of each sample: the bit encoding of a graph that is isomorphic to the
/// induced subgraph, including directions and labels.
#[derive(Clone, Copy)]
pub(crate) struct Inducer<'a> {
    pub graph: Csr<'a>,
    pub attributes: Attributes<'a>,
    pub encoding: Encoding,
    pub isa: InstructionSet,
}

impl Inducer<'_> {
    /// Writes each sample's pattern to `out`. `vertices` holds k vertices per sample.
    pub(crate) fn patterns(
        self,
        vertices: &[u32],
        out: &mut [u128],
        context: &Context,
    ) -> Result<()> {
        let tasks = vertices.chunks(TASK * self.encoding.k).zip(out.chunks_mut(TASK));
        context.for_each(tasks, |(vertices, out)| {
            if self.encoding.is_plain() {
                look_up_plain_samples(self.isa, self.graph, self.encoding.k, vertices, out);
            } else {
                look_up_samples(self.isa, &self, vertices, out);
            }
            Ok(())
        })
    }

    /// Like [`Inducer::patterns`], but makes all lookups in file order, for a graph that may be on
    /// disk. `scratch` needs two items for each item of `vertices`.
    pub(crate) fn patterns_in_order(
        self,
        vertices: &[u32],
        scratch: &mut [[u32; 2]],
        out: &mut [u128],
        context: &Context,
    ) -> Result<()> {
        let (slots, spare) = scratch.split_at_mut(vertices.len());
        slots.iter_mut().zip(0..).zip(vertices).for_each(|((slot, at), &v)| *slot = [v, at]);
        let bound = self.graph.vertices() as u64;
        let (slots, spare) = radix::sort(slots, spare, bound, |slot| u64::from(slot[0]), context)?;
        self.find(vertices, slots, spare, context)?;
        join(self.isa, self.encoding, spare, out, context)
    }

    /// Looks up the label and the arcs of some sampled vertices. Each of `slots` is a pair: the
    /// index of a vertex's neighbor list in the graph, and the vertex's position in `vertices`. The
    /// result is written to the same position in `found`.
    pub(in crate::urn) fn find(
        self,
        vertices: &[u32],
        slots: &[[u32; 2]],
        found: &mut [[u32; 2]],
        context: &Context,
    ) -> Result<()> {
        let found = atomic(found.as_flattened_mut()).as_chunks::<2>().0;
        context.for_each(slots.chunks(TASK), |slots| {
            look_up_slots(self.isa, &self, vertices, slots, found);
            Ok(())
        })
    }

    #[inline(always)]
    fn prefetch_vertex(&self, vertex: u32) {
        prefetch(self.graph.offsets, vertex as usize);
        if let Some(labels) = self.attributes.labels {
            prefetch(labels.numbers, vertex as usize);
        }
    }

    #[inline(always)]
    fn prefetch_list(&self, vertex: u32) {
        let start = self.graph.offsets[vertex as usize] as usize;
        prefetch(self.graph.targets, start);
        prefetch(self.graph.targets, start + 16);
        if let Some(directions) = self.attributes.directions {
            prefetch(directions.0, start / 4);
        }
        if let Some(labels) = self.attributes.edge_labels {
            prefetch(labels.numbers, start << usize::from(labels.is_directed));
        }
    }

    /// Finds the label of `vertex` and its arcs within `sample`. `local` is the index of its
    /// neighbor list, which differs from `vertex` in a partitioned graph.
    #[inline(always)]
    fn look_up<const N: usize>(
        &self,
        simd: impl Simd,
        sample: &[u32; N],
        vertex: u32,
        local: u32,
    ) -> Member {
        let label = match self.attributes.labels {
            Some(labels) => labels.numbers[local as usize],
            None => 0,
        };
        let list = self.graph.neighbors(local);
        let links = links(simd, list, sample, vertex);
        let (directions, width) = (self.attributes.directions, self.encoding.edge_label_bits);
        let edge_labels = self.attributes.edge_labels.filter(|_| width > 0);
        if directions.is_none() && edge_labels.is_none() {
            return Member { outs: links, ins: links, label, edge_labels: 0 };
        }
        let start = self.graph.offsets[local as usize] as usize;
        let earlier = sample.iter().rev().fold(0, |set, &u| set << 1 | u16::from(u < vertex));
        let (mut member, mut filled) = (Member { outs: 0, ins: 0, label, edge_labels: 0 }, 0);
        for other in members(links & earlier) {
            let arc = start + place(list, sample[other]);
            let direction = directions.map_or(Direction::MUTUAL, |directions| directions.at(arc));
            member.outs |= u16::from(direction.has(Direction::OUT)) << other;
            member.ins |= u16::from(direction.has(Direction::IN)) << other;
            if let Some(labels) = edge_labels {
                let [out, back] = labels.at(arc).map(u64::from);
                let both = if labels.is_directed { out | back << width } else { out };
                member.edge_labels |= both << filled;
                filled += width << usize::from(labels.is_directed);
            }
        }
        member
    }
}

/// Computes the patterns of samples from the results of [`Inducer::find`] for all their vertices.
pub(in crate::urn) fn join(
    isa: InstructionSet,
    encoding: Encoding,
    found: &[[u32; 2]],
    out: &mut [u128],
    context: &Context,
) -> Result<()> {
    context.for_each(found.chunks(TASK * encoding.k).zip(out.chunks_mut(TASK)), |(found, out)| {
        join_slots(isa, encoding, found, out);
        Ok(())
    })
}

/// One vertex of a sample: its label, and bit sets of its arcs to and from the earlier vertices.
#[derive(Clone, Copy)]
struct Member {
    outs: u16,
    ins: u16,
    label: Label,
    /// The labels of those arcs, as [`Known::presorted`] takes them.
    edge_labels: u64,
}

impl Member {
    #[inline(always)]
    fn enter(self, known: &mut Known, edge_labels: &mut [u64; MAX_ORDER], at: usize) {
        (known.outs[at], known.ins[at], known.labels[at]) = (self.outs, self.ins, self.label);
        edge_labels[at] = self.edge_labels;
    }

    /// All fields in turn, without unused bits. They fit into two words for every encoding.
    #[inline(always)]
    fn pack(self, encoding: Encoding) -> [u32; 2] {
        let Encoding { k, label_bits, .. } = encoding;
        let labels = self.edge_labels << label_bits | u64::from(self.label);
        let bits =
            (labels << k | u64::from(self.ins & first(k))) << k | u64::from(self.outs & first(k));
        [bits as u32, (bits >> 32) as u32]
    }

    #[inline(always)]
    fn unpack([low, high]: [u32; 2], encoding: Encoding) -> Member {
        let Encoding { k, label_bits, .. } = encoding;
        let labels = (u64::from(high) << 32 | u64::from(low)) >> (2 * k);
        Member {
            outs: low as u16 & first(k),
            ins: (low >> k) as u16 & first(k),
            label: (labels & ((1 << label_bits) - 1)) as Label,
            edge_labels: labels >> label_bits,
        }
    }
}

/// The index of `neighbor` in `list`, which must contain it. The search is exponential, so it reads
/// little beyond that index.
#[inline(always)]
fn place(list: &[u32], neighbor: u32) -> usize {
    let (mut start, mut end) = (0, 16);
    while list.get(end).is_some_and(|&next| next <= neighbor) {
        (start, end) = (end, 2 * end);
    }
    start + list[start..end.min(list.len())].partition_point(|&other| other < neighbor)
}

#[inline(always)]
fn look_up_within<const N: usize>(
    simd: impl Simd,
    inducer: &Inducer,
    vertices: &[u32],
    out: &mut [u128],
) {
    let k = inducer.encoding.k;
    let ahead = |sample: usize| vertices.get(sample * k..(sample + 1) * k).unwrap_or_default();
    let mut edge_labels = [[0; MAX_ORDER]; 8];
    // As in `induce`, the results are used only after all lookups of a group of eight samples.
    for (group, out) in out.chunks_mut(8).enumerate() {
        let mut found = [Known::default(); 8];
        for (at, known) in (8 * group..).zip(&mut found[..out.len()]) {
            for &vertex in ahead(at + 4) {
                inducer.prefetch_vertex(vertex);
            }
            for &vertex in ahead(at + 2) {
                inducer.prefetch_list(vertex);
            }
            let sample = padded::<N>(ahead(at));
            for (member, &vertex) in ahead(at).iter().enumerate() {
                inducer.look_up(simd, &sample, vertex, vertex).enter(
                    known,
                    &mut edge_labels[at % 8],
                    member,
                );
            }
        }
        for ((out, known), edge_labels) in out.iter_mut().zip(&found).zip(&edge_labels) {
            *out = known.presorted::<N>(inducer.encoding, edge_labels);
        }
    }
}

kernel! {
    fn look_up_samples(simd, inducer: &Inducer, vertices: &[u32], out: &mut [u128]) {
        match inducer.encoding.k {
            ..=6 => look_up_within::<6>(simd, inducer, vertices, out),
            7..=8 => look_up_within::<8>(simd, inducer, vertices, out),
            _ => look_up_within::<16>(simd, inducer, vertices, out),
        }
    }
}

kernel! {
    fn look_up_slots(
        simd,
        inducer: &Inducer,
        vertices: &[u32],
        slots: &[[u32; 2]],
        found: &[[AtomicU32; 2]],
    ) {
        let k = inducer.encoding.k;
        for (at, &[local, slot]) in slots.iter().enumerate() {
            if let Some(&[local, slot]) = slots.get(at + 12) {
                prefetch(vertices, slot as usize);
                prefetch(found, slot as usize);
                inducer.prefetch_list(local);
            }
            let sample = &vertices[(slot - slot % k as u32) as usize..][..k];
            let vertex = vertices[slot as usize];
            let member = match k {
                ..=8 => inducer.look_up(simd, &padded::<8>(sample), vertex, local),
                _ => inducer.look_up(simd, &padded::<16>(sample), vertex, local),
            };
            for (cell, word) in found[slot as usize].iter().zip(member.pack(inducer.encoding)) {
                cell.store(word, Relaxed);
            }
        }
    }
}

kernel! {
    fn join_slots(_simd, encoding: Encoding, found: &[[u32; 2]], out: &mut [u128]) {
        let mut edge_labels = [0; MAX_ORDER];
        for (found, out) in found.chunks_exact(encoding.k).zip(out) {
            let mut known = Known::default();
            for (at, &words) in found.iter().enumerate() {
                Member::unpack(words, encoding).enter(&mut known, &mut edge_labels, at);
            }
            *out = match encoding.k {
                k if encoding.is_plain() => SmallGraph::from_links(k, &known.outs).presorted(),
                ..=8 => known.presorted::<8>(encoding, &edge_labels),
                _ => known.presorted::<16>(encoding, &edge_labels),
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::stats::Key;

    #[test]
    fn patterns_are_in_the_class_that_a_plain_search_finds() {
        const VERTICES: usize = 700;
        let key = Key::new(3);
        // The first vertices have nearly all others as neighbors, in either direction or both.
        let end = |at: u64, of: u64, bound| key.at(at).at(of).below(bound) as u32;
        let hubs = (0..12_000).map(|at| (end(at, 0, 12), end(at, 1, VERTICES)));
        let arcs: Vec<_> =
            hubs.map(|(a, b)| if (a + b) % 3 == 0 { (b, a) } else { (a, b) }).collect();
        let more = (0..9000).map(|at| (end(at, 2, VERTICES), end(at, 3, 90)));
        let arcs: Vec<_> = arcs.into_iter().chain(more).collect();
        let labels: Vec<&str> = (0..VERTICES).map(|v| ["a", "b", "c"][v % 7 % 3]).collect();
        let context = &Context::plain();
        let names = Vec::from_iter((0..255).map(|label| format!("{label:03}")));
        let names = Vec::from_iter(names.iter().map(String::as_str));
        let (some, all) = (Some(&labels[..]), [3, 6, 8, 10]);
        for (directed, labels, edge_labels, orders) in [
            (true, None, 0, all),
            (false, some, 0, all),
            (true, some, 0, all),
            (false, None, 2, [3, 6, 8, 11]),
            (true, some, 2, [3, 5, 6, 7]),
            (true, some, 255, [3, 3, 4, 4]),
            (false, some, 100, [3, 4, 5, 5]),
        ] {
            let graph = Graph::with_attributes(VERTICES as u32, &arcs, directed, labels);
            let graph = match edge_labels {
                0 => graph,
                _ => graph.with_random_edge_labels(&names[..edge_labels], 1),
            };
            let (attributes, graph) = (graph.attributes().unwrap(), graph.csr().unwrap());
            for (k, isa) in orders.into_iter().zip(InstructionSet::available().into_iter().cycle())
            {
                let encoding = attributes.classes(k).unwrap().encoding;
                let step =
                    |sample: u64| 1 + end(sample, 4, if sample.is_multiple_of(2) { 8 } else { 60 });
                let member =
                    |sample: u64, at: u32| (at * 7 % k as u32) * step(sample) + end(sample, 5, 9);
                let vertices: Vec<u32> = (0..60)
                    .flat_map(|sample| (0..k as u32).map(move |at| member(sample, at)))
                    .collect();
                let inducer = Inducer { graph, attributes, encoding, isa };
                let (mut direct, mut in_order) = ([0; 60], [0; 60]);
                inducer.patterns(&vertices, &mut direct, context).unwrap();
                let scratch = &mut vec![[0; 2]; 2 * vertices.len()];
                inducer.patterns_in_order(&vertices, scratch, &mut in_order, context).unwrap();
                assert_eq!(direct, in_order);
                for (sample, pattern) in vertices.chunks(k).zip(direct) {
                    let naive = attributes.induced(graph, sample).canonical();
                    assert_eq!(encoding.canonical(pattern), encoding.encode(&naive));
                }
            }
        }
    }
}
