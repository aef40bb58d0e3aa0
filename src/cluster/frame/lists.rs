//! Replaces ids by numbers, and sends each neighbor list to the part that owns its vertex.
//!
//! A record has a vertex's number, its id, and then its list with the list's length in bytes. A
//! list is the vertex's label, and for each neighbor the difference from the previous one, the
//! direction and the edge labels. Attributes that are not in use are left out.

use std::sync::Arc;

use hashbrown::HashMap;

use super::held::{Held, Link};
use super::numbers::send_number;
use super::{MessageKind, holder, unsteady};
use crate::cluster::{Running, Streams};
use crate::error::Result;
use crate::graph::parts::{Dealing, Lists};
use crate::graph::{Direction, Outline, Wanted};
use crate::graphlet::Label;
use crate::store::shuffle::Kind;
use crate::store::varint::{self, Reader};

/// For each string of `held`, the number that the task has received for it, if any.
fn received_numbers(held: &Held, task: &mut Running) -> Result<Vec<Option<u32>>> {
    let records = task.inbox.joined(MessageKind::Numbers.only())?;
    let (mut reader, mut known) = (Reader(&records), HashMap::with_capacity(records.len() / 12));
    while !reader.is_done() {
        known.insert(reader.text(), reader.number());
    }
    Ok((0..held.strings() as u32).map(|index| known.get(held.string(index)).copied()).collect())
}

/// Sends the number of each held vertex to its own holder, and to the holders of its neighbors.
pub(super) fn tell_neighbors(held: &Held, parts: u32, task: &mut Running) -> Result<()> {
    let numbers = received_numbers(held, task)?;
    let holders =
        Vec::from_iter((0..held.strings() as u32).map(|at| holder(held.string(at), parts)));
    let mut streams = Streams::new(MessageKind::Numbers.only(), parts);
    let mut last_told = vec![None; parts as usize];
    for (vertex, arcs) in held.lists() {
        let own = (held.string(vertex.id), numbers[vertex.id as usize].ok_or_else(unsteady)?);
        for id in arcs.iter().map(|arc| arc[0]).chain([vertex.id]) {
            let to = holders[id as usize];
            if last_told[to as usize].replace(vertex.id) != Some(vertex.id) {
                send_number(&mut streams, to, own, task)?;
            }
        }
    }
    streams.finish(&mut task.outbox)
}

pub(super) fn send(held: &Held, graph: &Outline, parts: u32, task: &mut Running) -> Result<()> {
    let numbers = received_numbers(held, task)?;
    let number = |id: u32| numbers[id as usize].filter(|&v| u64::from(v) < graph.vertices);
    let code = |names: &Arc<[String]>, index: u32| {
        names
            .binary_search_by(|name| name.as_bytes().cmp(held.string(index)))
            .map_err(|_| unsteady())
    };
    let bytes_of = |link: &Link| {
        let mut bytes = Vec::from_iter(graph.directed.then_some(link.direction as u8));
        if let Some(names) = &graph.edge_labels {
            for label in &link.present()[..1 + usize::from(graph.directed)] {
                bytes.push(label.map_or(Ok(0), |label| code(names, label))? as u8);
            }
        }
        Ok(bytes)
    };
    let links: Vec<Vec<u8>> = held.links.iter().map(bytes_of).collect::<Result<_>>()?;
    let dealing = Dealing { vertices: graph.vertices as u32, parts };
    let mut streams = Streams::new(MessageKind::Lists.only(), parts);
    let (mut sorted, mut list) = (Vec::new(), Vec::new());
    for (vertex, arcs) in held.lists() {
        sorted.clear();
        for &[id, link] in arcs {
            sorted.push(u64::from(number(id).ok_or_else(unsteady)?) << 32 | u64::from(link));
        }
        sorted.sort_unstable();
        list.clear();
        if let Some(names) = &graph.labels {
            varint::put(&mut list, code(names, vertex.label)? as u64);
        }
        let mut previous = 0;
        for &entry in &sorted {
            varint::put(&mut list, (entry >> 32) - std::mem::replace(&mut previous, entry >> 32));
            list.extend_from_slice(&links[entry as u32 as usize]);
        }
        let own = number(vertex.id).ok_or_else(unsteady)?;
        streams.add(dealing.home(own).part, &mut task.outbox, |bytes| {
            varint::put(bytes, own);
            varint::put_text(bytes, held.string(vertex.id));
            varint::put_text(bytes, &list);
        })?;
    }
    streams.finish(&mut task.outbox)
}

/// Calls `visit` with the id and the list of each vertex that the task's part owns, by place.
fn each(dealing: Dealing, task: &mut Running, mut visit: impl FnMut(&[u8], Reader)) -> Result<()> {
    let bytes = task.inbox.joined(MessageKind::Lists.only())?;
    let (mut reader, mut records) = (Reader(&bytes), vec![None; dealing.held(task.part)]);
    while !reader.is_done() {
        let record = records.get_mut(dealing.home(reader.number()).place as usize);
        *record.ok_or_else(unsteady)? = Some([reader.text(), reader.text()]);
    }
    for record in records {
        let [id, list] = record.ok_or_else(unsteady)?;
        visit(id, Reader(list));
    }
    Ok(())
}

pub(in crate::cluster) fn lists(
    dealing: Dealing,
    has: Wanted,
    task: &mut Running,
) -> Result<Lists> {
    let mut lists = Lists { offsets: vec![0], ..Lists::default() };
    let label_bytes = usize::from(has.edge_labelled) * (1 + usize::from(has.directed));
    each(dealing, task, |_, mut list| {
        lists.labels.extend(has.labelled.then(|| list.number() as Label));
        let mut neighbor = 0;
        while !list.is_done() {
            neighbor += list.number();
            if has.directed {
                lists.set_direction(lists.targets.len(), Direction(list.byte()));
            }
            lists.edge_labels.extend((0..label_bytes).map(|_| list.byte()));
            lists.targets.push(neighbor);
        }
        lists.offsets.push(lists.targets.len() as u64);
    })?;
    Ok(lists)
}

pub(in crate::cluster) fn ids(dealing: Dealing, task: &mut Running) -> Result<Vec<String>> {
    let mut ids = Vec::new();
    each(dealing, task, |id, _| ids.push(String::from_utf8_lossy(id).into_owned()))?;
    Ok(ids)
}
