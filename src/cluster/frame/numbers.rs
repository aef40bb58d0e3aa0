//! Numbers the vertices by a sample sort. Each part sorts one range of the order.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::held::{Held, Summary};
use super::{MessageKind, holder, refusal};
use crate::cluster::{Running, Streams};
use crate::error::Result;
use crate::input::Id;
use crate::sort;
use crate::store::shuffle::Kind;
use crate::store::varint::{self, Reader};

#[derive(Serialize, Deserialize)]
pub(super) struct Order {
    /// Whether all ids are integers, which are then compared by value.
    pub are_integers: bool,
    /// The degree and the id at which each range after the first begins.
    splitters: Vec<(u32, String)>,
}

/// Compares two vertices, each given by its degree and its id.
fn compare(are_integers: bool, a: (u32, &str), b: (u32, &str)) -> Ordering {
    let by_id = if are_integers { Id::cmp_as_integer } else { Id::cmp_as_text };
    b.0.cmp(&a.0).then_with(|| by_id(Id::Text(a.1), Id::Text(b.1)))
}

fn text(id: &[u8]) -> Result<&str> {
    str::from_utf8(id).map_err(|_| refusal("an id is not UTF-8 text; encode or replace it"))
}

impl Order {
    pub(super) fn new(summaries: Vec<Summary>, parts: u32) -> Order {
        let are_integers = summaries.iter().all(|own| own.are_integers);
        let mut sample = Vec::from_iter(summaries.into_iter().flat_map(|own| own.sample));
        sort::by(&mut sample, |a, b| compare(are_integers, (a.0, &a.1), (b.0, &b.1)));
        let splitter = |part: usize| sample[part * sample.len() / parts as usize].clone();
        Order { are_integers, splitters: (1..parts as usize).map(splitter).collect() }
    }

    /// Sends each held vertex to the part that sorts its range.
    pub(super) fn send_degrees(&self, held: &Held, parts: u32, task: &mut Running) -> Result<()> {
        let mut streams = Streams::new(MessageKind::Degrees.only(), parts);
        let mut sent = vec![0u32; parts as usize];
        for vertex in &held.vertices {
            let own = (vertex.degree, text(held.string(vertex.id))?);
            let range = (self.splitters).partition_point(|(degree, id)| {
                compare(self.are_integers, (*degree, id), own).is_le()
            });
            sent[range] += 1;
            streams.add(range as u32, &mut task.outbox, |bytes| {
                varint::put(bytes, own.0);
                varint::put_text(bytes, own.1.as_bytes());
            })?;
        }
        let mut earlier = 0;
        for (count, range) in sent.into_iter().zip(0..) {
            task.outbox.put(range, MessageKind::Earlier.only(), &[earlier])?;
            earlier += count;
        }
        streams.finish(&mut task.outbox)
    }
}

/// Sorts the task's range, and sends each number to the holder of its vertex.
pub(super) fn number(are_integers: bool, parts: u32, task: &mut Running) -> Result<()> {
    let first: u32 = task.inbox.joined::<u32>(MessageKind::Earlier.only())?.iter().sum();
    let records = task.inbox.joined(MessageKind::Degrees.only())?;
    let (mut reader, mut vertices) = (Reader(&records), Vec::new());
    while !reader.is_done() {
        vertices.push((reader.number(), text(reader.text())?));
    }
    sort::parallel_by(&mut vertices, |&a, &b| compare(are_integers, a, b));
    let mut streams = Streams::new(MessageKind::Numbers.only(), parts);
    for ((_, id), number) in vertices.into_iter().zip(first..) {
        send_number(&mut streams, holder(id.as_bytes(), parts), (id.as_bytes(), number), task)?;
    }
    streams.finish(&mut task.outbox)
}

#[inline]
pub(super) fn send_number(
    streams: &mut Streams,
    to: u32,
    (id, number): (&[u8], u32),
    task: &mut Running,
) -> Result<()> {
    streams.add(to, &mut task.outbox, |bytes| {
        varint::put_text(bytes, id);
        varint::put(bytes, number);
    })
}
