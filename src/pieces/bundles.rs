//! The graph cut into *bundles*: the vertices of each part, and the edges between each two parts.
//!
//! A bundle is a list of chunks, each of which can be read by itself. A record starts with its
//! vertex, as the difference from the previous record's. A vertex then has its label. An edge has
//! its other end, its direction and its labels. Attributes that are not in use are left out.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::cover::Part;
use super::hashing::Hashing;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Attributes, Csr, Direction, Wanted};
use crate::graphlet::{EdgeLabel, Label};
use crate::store::varint::{self, Reader};
use crate::store::{Recording, Tape};

/// Names a bundle: two parts in descending order, or a part and [`VERTICES`].
pub(crate) type Slot = [Part; 2];

const VERTICES: Part = Part::MAX;

/// The least degree that a vertex needs, and its label if it needs one.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Need {
    pub label: Option<Label>,
    pub degree: usize,
}

/// An edge, as seen from the first of its ends.
pub(super) struct Edge {
    pub ends: [u32; 2],
    pub direction: Direction,
    /// The labels of the outgoing and of the incoming arc.
    pub labels: [EdgeLabel; 2],
}

#[derive(Default)]
struct Bundle {
    chunks: Vec<Range<usize>>,
    records: u64,
}

/// Collects bundles.
pub(crate) struct Bundler {
    tape: Tape,
    bundles: BTreeMap<Slot, Bundle>,
}

/// A chunk that is being written.
#[derive(Clone, Default)]
struct Chunk {
    bytes: Vec<u8>,
    records: u32,
    last: u32,
}

impl Chunk {
    /// Starts a record of `vertex`, and returns the place for the rest of it.
    #[inline(always)]
    fn record(&mut self, vertex: u32) -> &mut Vec<u8> {
        varint::put(&mut self.bytes, vertex - self.last);
        (self.last, self.records) = (vertex, self.records + 1);
        &mut self.bytes
    }
}

impl Bundler {
    pub(crate) fn new(context: &Context) -> Bundler {
        let tape = Tape::new(super::tape_bytes(context), context.temp_dir());
        Bundler { tape, bundles: BTreeMap::new() }
    }

    /// Adds a chunk that [`Bundles::chunks`] gave.
    #[cfg(feature = "cli")]
    pub(crate) fn add(&mut self, slot: Slot, chunk: &[u8]) -> Result<()> {
        let mut reader = Reader(chunk);
        let records = reader.number();
        self.store(slot, records, reader.0)
    }

    fn store(&mut self, slot: Slot, records: u32, bytes: &[u8]) -> Result<()> {
        let start = self.tape.len();
        self.tape.append(|tape| {
            varint::put(tape, records);
            tape.extend_from_slice(bytes);
        })?;
        let bundle = self.bundles.entry(slot).or_default();
        bundle.chunks.push(start..self.tape.len());
        bundle.records += u64::from(records);
        Ok(())
    }

    /// Adds the vertices that meet one of `needs`, and their edges to earlier vertices. Row i of
    /// `lists` belongs to the i-th of `vertices`, which must ascend. An earlier vertex has at least
    /// as high a degree, so no edge is added to a vertex whose degree is too low for every need.
    pub(crate) fn deal(
        &mut self,
        (lists, attributes): (Csr, Attributes),
        vertices: &mut dyn Iterator<Item = u32>,
        hashing: &Hashing,
        needs: &[Need],
        context: &Context,
    ) -> Result<()> {
        let parts = hashing.parts;
        let mut open = vec![Chunk::default(); parts * (parts + 1)];
        let chunk_bytes = (context.memory() / 4 / open.len() as u64).clamp(256, 60 << 10) as usize;
        let mut close = |at: usize, chunk: &mut Chunk| {
            let [part, other] = [at / (parts + 1), at % (parts + 1)];
            let slot = [part as Part, if other == parts { VERTICES } else { other as Part }];
            self.store(slot, chunk.records, &chunk.bytes)?;
            chunk.bytes.clear();
            (chunk.records, chunk.last) = (0, 0);
            context.check()
        };
        for (vertex, row) in vertices.zip(0..) {
            let label = attributes.labels.map(|labels| labels.numbers[row as usize]);
            let is_met = |need: &Need| {
                need.degree <= lists.degree(row) && (need.label.is_none() || need.label == label)
            };
            if !needs.iter().any(is_met) {
                continue;
            }
            let part = usize::from(hashing.part(vertex));
            let at = part * (parts + 1) + parts;
            let bytes = open[at].record(vertex);
            label.into_iter().for_each(|label| varint::put(bytes, label));
            if bytes.len() >= chunk_bytes {
                close(at, &mut open[at])?;
            }
            for arc in lists.arcs(row).take_while(|&arc| lists.targets[arc] < vertex) {
                let other = usize::from(hashing.part(lists.targets[arc]));
                let at = part.max(other) * (parts + 1) + part.min(other);
                let bytes = open[at].record(vertex);
                varint::put(bytes, lists.targets[arc]);
                if let Some(directions) = attributes.directions {
                    bytes.push(directions.at(arc).0);
                }
                if let Some(labels) = attributes.edge_labels {
                    bytes.extend(&labels.at(arc)[..1 + usize::from(labels.is_directed)]);
                }
                if bytes.len() >= chunk_bytes {
                    close(at, &mut open[at])?;
                }
            }
        }
        let mut begun = open.iter_mut().enumerate().filter(|(_, chunk)| chunk.records > 0);
        begun.try_for_each(|(at, chunk)| close(at, chunk))
    }

    pub(crate) fn finish(self) -> Result<Bundles> {
        Ok(Bundles { bytes: self.tape.finish()?, bundles: self.bundles })
    }
}

pub(crate) struct Bundles {
    bytes: Recording,
    bundles: BTreeMap<Slot, Bundle>,
}

fn vertex_slots(set: &[Part]) -> impl Iterator<Item = Slot> {
    set.iter().map(|&part| [part, VERTICES])
}

fn edge_slots(set: &[Part]) -> impl Iterator<Item = Slot> {
    (0..set.len()).flat_map(move |at| set[..=at].iter().map(move |&other| [set[at], other]))
}

impl Bundles {
    fn chunks_of(&self, slot: Slot) -> impl Iterator<Item = &[u8]> {
        let ranges = self.bundles.get(&slot).into_iter().flat_map(|bundle| &bundle.chunks);
        ranges.map(|range| &self.bytes[range.clone()])
    }

    /// The chunks that the piece of `set` is made from. The parts of a set must ascend.
    #[cfg(feature = "cli")]
    pub(crate) fn chunks(&self, set: &[Part]) -> impl Iterator<Item = (Slot, &[u8])> {
        let slots = vertex_slots(set).chain(edge_slots(set));
        slots.flat_map(|slot| self.chunks_of(slot).map(move |chunk| (slot, chunk)))
    }

    fn records(&self, slots: impl Iterator<Item = Slot>) -> u64 {
        slots.filter_map(|slot| self.bundles.get(&slot)).map(|bundle| bundle.records).sum()
    }

    pub(super) fn vertices(&self, set: &[Part]) -> u64 {
        self.records(vertex_slots(set))
    }

    pub(crate) fn edges(&self, set: &[Part]) -> u64 {
        self.records(edge_slots(set))
    }

    /// Calls `read` with the vertex of each record, and with a reader for the rest of the record.
    #[inline(always)]
    fn scan(&self, slots: impl Iterator<Item = Slot>, mut read: impl FnMut(u32, &mut Reader)) {
        for chunk in slots.flat_map(|slot| self.chunks_of(slot)) {
            let (mut reader, mut vertex) = (Reader(chunk), 0);
            for _ in 0..reader.number() {
                vertex += reader.number();
                read(vertex, &mut reader);
            }
        }
    }

    /// Calls `visit` with each vertex of `set` and its label, which is 0 if there are no labels.
    #[inline(always)]
    pub(super) fn each_vertex(&self, set: &[Part], has: Wanted, mut visit: impl FnMut(u32, Label)) {
        self.scan(vertex_slots(set), |vertex, reader| {
            visit(vertex, if has.labelled { reader.number() as Label } else { 0 })
        });
    }

    #[inline(always)]
    pub(super) fn each_edge(&self, set: &[Part], has: Wanted, mut visit: impl FnMut(Edge)) {
        self.scan(edge_slots(set), |vertex, reader| {
            let ends = [vertex, reader.number()];
            let direction = if has.directed { Direction(reader.byte()) } else { Direction::MUTUAL };
            let out = if has.edge_labelled { reader.byte() } else { 0 };
            let back = if has.edge_labelled && has.directed { reader.byte() } else { out };
            visit(Edge { ends, direction, labels: [out, back] })
        });
    }
}
