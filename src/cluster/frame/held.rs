//! The vertices that one part holds, with their arcs. Ids and labels are replaced by their indices
//! in one list of strings.

use std::collections::BTreeSet;

use bytemuck::{Pod, Zeroable};
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::rows::{LABEL, LOOP};
use super::{MAX_LABELS, MessageKind, refusal};
use crate::cluster::Running;
use crate::error::Result;
use crate::graph::{Direction, EdgeLabels};
use crate::input::{Id, quoted};
use crate::store::shuffle::{Delivery, Kind};
use crate::store::varint::Reader;

/// The number of vertices that each part contributes to the sample.
const SAMPLE: usize = 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub id: u32,
    pub label: u32,
    pub degree: u32,
}

/// The arcs of an edge, as seen from one of its ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Link {
    pub direction: u32,
    /// The labels of the outgoing and of the incoming arc.
    pub labels: [u32; 2],
}

#[derive(Default)]
pub(super) struct Held {
    text: Vec<u8>,
    /// Where each string ends in `text`. The first string is empty.
    ends: Vec<u64>,
    pub vertices: Vec<Vertex>,
    /// For each vertex in turn, each neighbor's id and the index of its link.
    arcs: Vec<[u32; 2]>,
    /// The distinct links.
    pub links: Vec<Link>,
}

/// What a holder tells the driver.
#[derive(Serialize, Deserialize)]
pub(super) struct Summary {
    pub vertices: u64,
    pub arcs: u64,
    pub max_degree: u64,
    pub are_integers: bool,
    /// The distinct labels, but at most one more than a graph may have.
    pub labels: Vec<String>,
    pub edge_labels: Vec<String>,
    /// The degrees and ids of some vertices.
    pub sample: Vec<(u32, String)>,
}

impl Link {
    /// The label of the outgoing and of the incoming arc, if the edge has that arc.
    pub(super) fn present(self) -> [Option<u32>; 2] {
        let has = |way| Direction(self.direction as u8).has(way);
        [
            has(Direction::OUT).then_some(self.labels[0]),
            has(Direction::IN).then_some(self.labels[1]),
        ]
    }
}

impl Held {
    pub(super) fn strings(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn string(&self, index: u32) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start as usize..self.ends[index as usize] as usize]
    }

    pub(super) fn name(&self, index: u32) -> String {
        String::from_utf8_lossy(self.string(index)).into_owned()
    }

    fn push(&mut self, string: &[u8]) -> u32 {
        self.text.extend_from_slice(string);
        self.ends.push(self.text.len() as u64);
        self.ends.len() as u32 - 1
    }

    /// Each vertex with its arcs.
    pub(super) fn lists(&self) -> impl Iterator<Item = (&Vertex, &[[u32; 2]])> {
        self.vertices.iter().scan(&self.arcs[..], |rest, vertex| {
            Some((vertex, rest.split_off(..vertex.degree as usize)?))
        })
    }

    /// Merges the arcs that the task has received.
    pub(super) fn gather(task: &mut Running) -> Result<Held> {
        let deliveries = task.inbox.take(MessageKind::Arcs.all())?;
        let messages: Vec<_> = deliveries.into_iter().map(Delivery::open).collect::<Result<_>>()?;
        let (mut held, mut indices) = (Held::default(), HashMap::<&[u8], u32>::new());
        held.push(&[]);
        // From high bits to low, a record has the vertex, the neighbor, the label and the
        // direction.
        let (mut records, mut labels) = (Vec::<u128>::new(), HashMap::new());
        for message in &messages {
            let mut reader = Reader(message.items());
            while !reader.is_done() {
                let way = reader.byte();
                let [id, other, label] = [(); 3].map(|()| match reader.text() {
                    [] => 0,
                    text => *indices.entry(text).or_insert_with(|| held.push(text)),
                });
                if way != LABEL {
                    let fields = [id, other, label, way.into()].map(u128::from);
                    records.push(fields.into_iter().fold(0, |all, field| all << 32 | field));
                } else if label != 0 {
                    let [first, last] = labels.entry(id).or_insert([label; 2]);
                    *last = if label == *first { *last } else { label };
                }
            }
            task.context.check()?;
        }
        drop(indices);
        drop(messages);
        records.sort_unstable();
        records.dedup();

        let (mut links, mut joined) = (HashMap::new(), HashMap::new());
        for own in records.chunk_by(|a, b| a >> 96 == b >> 96) {
            let (id, first) = ((own[0] >> 96) as u32, held.arcs.len());
            for edge in own.chunk_by(|a, b| a >> 64 == b >> 64).filter(|edge| edge[0] as u8 != LOOP)
            {
                let link = held.link(edge, &mut joined);
                let index = *links.entry(link).or_insert_with(|| {
                    held.links.push(link);
                    held.links.len() as u32 - 1
                });
                held.arcs.push([(edge[0] >> 64) as u32, index]);
            }
            let [label, other] = labels.get(&id).copied().unwrap_or_default();
            if label != other {
                let id = quoted(held.string(id));
                return Err(refusal(format!("the vertex {id} has two labels; keep one of them")));
            }
            held.vertices.push(Vertex { id, label, degree: (held.arcs.len() - first) as u32 });
        }
        Ok(held)
    }

    /// Merges the records of one `edge`. An arc with several labels gets them sorted and joined by
    /// `|`, and `joined` remembers those strings.
    fn link(&mut self, edge: &[u128], joined: &mut HashMap<Vec<u8>, u32>) -> Link {
        let labels = [Direction::OUT, Direction::IN].map(|way| {
            let arcs = edge.iter().filter(|&&record| Direction(record as u8).has(way));
            let labels = arcs.map(|record| (record >> 32) as u32).filter(|&label| label != 0);
            if labels.clone().nth(1).is_none() {
                return labels.max().unwrap_or(0);
            }
            let names = BTreeSet::from_iter(labels.map(|label| self.string(label)));
            let name = Vec::from_iter(names).join(&b'|');
            *joined.entry(name).or_insert_with_key(|name| self.push(name))
        });
        Link { direction: edge.iter().fold(0, |all, &record| all | record as u32), labels }
    }

    pub(super) fn keep(&self, task: &mut Running) -> Result<()> {
        let (part, label) = (task.part, |index| MessageKind::Held.of(0, index));
        task.outbox.put(part, label(0), &self.text)?;
        task.outbox.put(part, label(1), &self.ends)?;
        task.outbox.put(part, label(2), &self.vertices)?;
        task.outbox.put(part, label(3), &self.arcs)?;
        task.outbox.put(part, label(4), &self.links)
    }

    /// Reads what [`Held::keep`] wrote.
    pub(super) fn take(task: &mut Running) -> Result<Held> {
        let label = |index| MessageKind::Held.of(0, index);
        Ok(Held {
            text: task.inbox.joined(label(0))?,
            ends: task.inbox.joined(label(1))?,
            vertices: task.inbox.joined(label(2))?,
            arcs: task.inbox.joined(label(3))?,
            links: task.inbox.joined(label(4))?,
        })
    }

    pub(super) fn summary(&self) -> Summary {
        let names = |indices: BTreeSet<u32>, most: usize| {
            let names = BTreeSet::from_iter(indices.into_iter().map(|index| self.name(index)));
            names.into_iter().take(most + 1).collect()
        };
        let edge_labels = self.links.iter().flat_map(|link| link.present()).flatten();
        let sample = self.vertices.iter().step_by(self.vertices.len() / SAMPLE + 1);
        let is_integer = |vertex: &Vertex| {
            str::from_utf8(self.string(vertex.id)).is_ok_and(|id| Id::Text(id).is_integer())
        };
        Summary {
            vertices: self.vertices.len() as u64,
            arcs: self.arcs.len() as u64,
            max_degree: self.vertices.iter().map(|own| own.degree.into()).fold(0, u64::max),
            are_integers: self.vertices.iter().all(is_integer),
            labels: names(self.vertices.iter().map(|own| own.label).collect(), MAX_LABELS),
            edge_labels: names(edge_labels.collect(), EdgeLabels::MAX_NAMES),
            sample: sample.map(|own| (own.degree, self.name(own.id))).collect(),
        }
    }
}
