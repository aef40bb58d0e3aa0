//! The last steps of distributed sampling. Each chunk of samples is assembled by one task, and the
//! parts that own the sampled vertices then look up the edges among them.

use std::sync::Arc;

use super::descend::NO_VERTEX;
use super::spec::{CHUNK, MessageKind};
use super::work::Work;
use crate::error::Result;
use crate::graph::{Attributes, Directions, EdgeLabels, Labels};
use crate::store::shuffle::Kind;
use crate::store::shuffle::garbled;
use crate::urn::Inducer;
use crate::urn::draw::attributes;

impl Work<'_> {
    /// Assembles samples from their drawn vertices and drops the rejected ones. Sends each
    /// remaining sample to every part that owns one of its vertices.
    pub(super) fn gather(&mut self) -> Result<()> {
        let (dealing, k) = (self.layout.dealing, self.layout.encoding.k);
        for (unit, draw) in self.draws.iter().enumerate() {
            for (chunk, first) in (0..draw.samples).step_by(CHUNK as usize).enumerate() {
                let placed: Vec<[u32; 2]> =
                    self.inbox.joined(MessageKind::Placed.of(unit, chunk))?;
                if placed.is_empty() {
                    continue;
                }
                let length = CHUNK.min(draw.samples - first) as usize;
                let (mut all, mut rejected) = (vec![NO_VERTEX; length * k], vec![false; length]);
                for [sample, vertex] in placed {
                    let sample = sample as usize;
                    if vertex == NO_VERTEX {
                        rejected[sample] = true;
                    } else {
                        all[sample * k + usize::from(self.color(draw.coloring, vertex))] = vertex;
                    }
                }
                let kept = all.chunks_exact(k).zip(rejected).filter(|(_, rejected)| !rejected);
                let samples = Vec::from_iter(kept.flat_map(|(sample, _)| sample).copied());
                if samples.contains(&NO_VERTEX) {
                    return Err(garbled());
                }
                self.outbox.put(self.part, MessageKind::Samples.of(unit, chunk), &samples)?;

                let mut by_part = vec![Vec::new(); dealing.parts as usize];
                for (sample, place) in samples.chunks_exact(k).zip(0..) {
                    for &vertex in sample {
                        let queries = &mut by_part[dealing.home(vertex).part as usize];
                        if queries.len().checked_sub(k + 1).is_none_or(|at| queries[at] != place) {
                            queries.push(place);
                            queries.extend_from_slice(sample);
                        }
                    }
                }
                for (queries, to) in by_part.iter().zip(0..) {
                    self.outbox.put(to, MessageKind::Queries.of(unit, chunk), queries)?;
                }
            }
        }
        Ok(())
    }

    /// Answers the queries of `gather`: for each sampled vertex that this part owns, finds its
    /// label and its arcs to the rest of the sample.
    pub(super) fn link(&mut self) -> Result<()> {
        let Work { layout, plan, context, .. } = *self;
        let (part, encoding, k) = (self.take_part()?, layout.encoding, layout.encoding.k);
        let directions = self.inbox.one(MessageKind::Directions.only())?;
        let (labels, names) = (self.inbox.one(MessageKind::Labels.only())?, &Arc::default());
        let edge_labels = self.inbox.one(MessageKind::EdgeLabels.only())?;
        let is_directed = layout.wanted.directed;
        let attributes = Attributes {
            edge_labels: layout.wanted.edge_labelled.then(|| EdgeLabels {
                numbers: edge_labels.items(),
                is_directed,
                names,
            }),
            directions: layout.wanted.directed.then(|| Directions(directions.items())),
            labels: layout.wanted.labelled.then(|| Labels { numbers: labels.items(), names }),
        };
        let inducer = Inducer { graph: part.csr(), attributes, encoding, isa: plan.isa };
        for delivery in self.inbox.take(MessageKind::Queries.all())? {
            let (label, to, message) = (delivery.label, delivery.from, delivery.open()?);
            let queries = message.items::<u32>();
            let (mut vertices, mut slots) = (Vec::new(), Vec::new());
            for &vertex in queries.chunks_exact(k + 1).flat_map(|query| &query[1..]) {
                let home = layout.dealing.home(vertex);
                if home.part == self.part {
                    slots.push([home.place, vertices.len() as u32]);
                }
                // A vertex outside the halo cannot occur in any neighbor list of this part.
                vertices.push(part.halo.place(vertex).unwrap_or(NO_VERTEX));
            }
            let mut found = vec![[0; 2]; vertices.len()];
            inducer.find(&vertices, &slots, &mut found, context)?;
            let links = Vec::from_iter(slots.iter().map(|&[_, slot]| {
                let (query, member) = (slot as usize / k, slot % k as u32);
                let [low, high] = found[slot as usize];
                [queries[query * (k + 1)] * k as u32 + member, low, high]
            }));
            self.outbox.put(to, MessageKind::Links.like(label), &links)?;
        }
        Ok(())
    }

    /// Combines the answers of `link` into the adjacency pattern of each sample.
    pub(super) fn join(&mut self) -> Result<()> {
        let Work { layout, plan, context, part, .. } = *self;
        for delivery in self.inbox.take(MessageKind::Samples.all())? {
            let (label, message) = (delivery.label, delivery.open()?);
            let vertices = message.items::<u32>();
            let links: Vec<[u32; 3]> = self.inbox.joined(MessageKind::Links.like(label))?;
            if links.len() != vertices.len() {
                return Err(garbled());
            }
            let mut found = vec![[0; 2]; vertices.len()];
            links.into_iter().for_each(|[slot, low, high]| found[slot as usize] = [low, high]);
            let mut patterns = vec![0; vertices.len() / layout.encoding.k];
            attributes::join(plan.isa, layout.encoding, &found, &mut patterns, context)?;
            self.outbox.put(part, label, vertices)?;
            self.outbox.put(part, MessageKind::Patterns.like(label), &patterns)?;
        }
        Ok(())
    }
}
