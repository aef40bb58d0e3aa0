//! The steps of an exact count in parts.
//!
//! `Count` has one task for each set of parts that `pieces` plans. The other steps have one for
//! each owner of vertices. A row of local counts goes to the owner of its first vertex to be added
//! up, and then to the owner of each other vertex, which puts in that vertex's id.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::census::CensusJob;
use crate::cluster::{Origin, Running, Streams, decode};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::parts::Dealing;
use crate::graph::{Csr, Outline};
use crate::graphlet::Pattern;
use crate::input::Id;
use crate::orbits::{OrbitJob, OrbitOptions};
use crate::pattern::{PatternJob, PatternOptions};
use crate::pieces::{Bundler, Column, Cover, Hashing, Job, Need, Row, Sums, count_of};
use crate::store::shuffle::{Inbox, Kind, Overflow, garbled};
use crate::store::varint::{self, Reader};

/// A [`Column`], as JSON can hold it.
type Key = [u64; 4];

#[derive(Clone, Copy)]
enum MessageKind {
    /// By the two numbers of its slot: a chunk of a bundle.
    Bundle = 300,
    /// A row without keys.
    Totals,
    /// A stretch of the sender's run.
    Sums,
    /// Records of the number of a row's keys, the row, and the ids that it has so far.
    Rows,
}

impl Kind for MessageKind {
    fn number(self) -> u32 {
        self as u32
    }
}

/// The messages that can be larger than the budget go to disk.
pub(super) fn overflow(context: &Context) -> Overflow {
    let kinds = [MessageKind::Bundle, MessageKind::Totals, MessageKind::Sums, MessageKind::Rows];
    let temp_dir = context.temp_dir().clone();
    Overflow { kinds: kinds.map(Kind::number).into(), capacity: context.memory() / 16, temp_dir }
}

/// A job, as the driver describes it to the tasks.
#[derive(Serialize, Deserialize)]
pub(super) enum Asked {
    Census {
        k: usize,
        induced: bool,
    },
    Orbits {
        k: usize,
        edges: bool,
        induced: bool,
    },
    Patterns {
        /// Each pattern's text, and the labels that it needs.
        spelled: Vec<(String, Vec<[String; 2]>)>,
        per: Vec<String>,
        induced: bool,
        per_vertex: bool,
        per_pair: bool,
        homomorphisms: bool,
    },
}

impl Asked {
    pub(super) fn patterns(patterns: &[Pattern], options: &PatternOptions) -> Asked {
        let spell = |pattern: &Pattern| {
            let labels = pattern.all_labels().map(|(of, label)| [of, label].map(str::to_owned));
            (pattern.text().to_owned(), labels.collect())
        };
        let PatternOptions { ref per, induced, per_vertex, per_pair, homomorphisms, .. } = *options;
        let (spelled, per) = (patterns.iter().map(spell).collect(), per.clone());
        Asked::Patterns { spelled, per, induced, per_vertex, per_pair, homomorphisms }
    }

    fn job(self, whole: &Outline, context: &Context) -> Result<Box<dyn Job>> {
        Ok(match self {
            Asked::Census { k, induced } => Box::new(CensusJob { k, induced }),
            Asked::Orbits { k, edges, induced } => Box::new(OrbitJob::new(
                &OrbitOptions { edges, induced, ..OrbitOptions::new(k) },
                whole,
            )?),
            Asked::Patterns { spelled, per, induced, per_vertex, per_pair, homomorphisms } => {
                let parse = |(text, labels): &(String, Vec<[String; 2]>)| {
                    let label = |own: Pattern, [of, label]: &[String; 2]| own.with_label(of, label);
                    labels.iter().try_fold(text.parse()?, label)
                };
                let patterns: Vec<Pattern> = spelled.iter().map(parse).collect::<Result<_>>()?;
                let others = PatternOptions::default();
                let options =
                    PatternOptions { per, induced, per_vertex, per_pair, homomorphisms, ..others };
                Box::new(PatternJob::new(&patterns, &options, whole, &context.silenced())?)
            }
        })
    }
}

/// The steps, in the order in which they run.
#[derive(Serialize, Deserialize)]
pub(super) enum Step {
    /// Reports the number and the degree of each hub.
    Survey(Origin),
    Deal {
        origin: Origin,
        outline: Outline,
        cover: Cover,
        hashing: Hashing,
        needs: Vec<Need>,
    },
    Count {
        dealing: Dealing,
        outline: Outline,
        cover: Cover,
        asked: Asked,
    },
    /// With `has_all_rows`, a vertex that no piece has gets a row of zeros.
    Add {
        origin: Origin,
        anchors: usize,
        has_all_rows: bool,
    },
    Name {
        origin: Origin,
        anchor: usize,
    },
    Finish,
    /// `keys` are those of the columns. If there is an `order`, a row's ids are sorted, as integers
    /// if it is true.
    Write {
        keys: Vec<Key>,
        order: Option<bool>,
        is_sparse: bool,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) enum Report {
    /// The edges of a task's largest piece, and the bytes that the task received.
    Task { edges: u64, bytes: u64 },
    /// The columns of an owner's rows, and whether all of its ids are integers, and plain ones
    /// below 2⁶³.
    Rows { keys: Vec<Key>, integers: bool, longs: bool },
}

pub(super) fn run(spec: &[u8], task: Running) -> Result<()> {
    let (_, step) = decode(spec)?;
    if let Step::Write { keys, order, is_sparse } = step {
        return write(&keys, order, is_sparse, task);
    }
    task.guarded(|task| {
        match step {
            Step::Survey(origin) => survey(origin, task),
            Step::Deal { origin, outline, cover, hashing, needs } => {
                deal(origin, &outline, (cover, &hashing, &needs), task)
            }
            Step::Count { dealing, outline, cover, asked } => {
                count(&*asked.job(&outline, task.context)?, dealing, &outline, cover, task)
            }
            Step::Add { origin, anchors, has_all_rows } => add(origin, anchors, has_all_rows, task),
            Step::Name { origin, anchor } => name(origin, anchor, task),
            Step::Finish | Step::Write { .. } => Ok(()),
        }?;
        send_totals(&totals(&mut task.inbox)?, task)?;
        task.forward_reports()
    })
}

/// The sum of the totals that have been received.
pub(super) fn totals(inbox: &mut Inbox) -> Result<Row> {
    let (mut all, mut one, mut spare) = (Row::default(), Row::default(), Vec::new());
    for delivery in inbox.take(MessageKind::Totals.all())? {
        one.read(&mut Reader(delivery.open()?.items()), 0);
        all.add(one.cells.drain(..), &mut spare);
    }
    Ok(all)
}

fn send_totals(totals: &Row, task: &mut Running) -> Result<()> {
    let mut bytes = Vec::new();
    if !totals.cells.is_empty() {
        totals.write(&mut bytes);
    }
    task.outbox.put(0, MessageKind::Totals.only(), &bytes)
}

fn survey(origin: Origin, task: &mut Running) -> Result<()> {
    let lists = origin.lists(task)?;
    let hubs = origin.dealing.owned(task.part).take_while(|&v| (v as usize) < Hashing::HUBS);
    let degrees = lists.offsets.windows(2).map(|ends| ends[1] - ends[0]);
    task.report(&Vec::from_iter(hubs.zip(degrees)))
}

/// Sends the bundles of the task's vertices to each task that needs them.
fn deal(
    origin: Origin,
    outline: &Outline,
    (cover, hashing, needs): (Cover, &Hashing, &[Need]),
    task: &mut Running,
) -> Result<()> {
    let (lists, mut bundler) = (origin.lists(task)?, Bundler::new(task.context));
    let csr = Csr { offsets: &lists.offsets, targets: &lists.targets };
    let attributes = outline.attributes(&lists.directions, &lists.labels, &lists.edge_labels);
    let vertices = &mut origin.dealing.owned(task.part);
    bundler.deal((csr, attributes), vertices, hashing, needs, task.context)?;
    let bundles = bundler.finish()?;
    for to in 0..cover.tasks() {
        for ([a, b], chunk) in bundles.chunks(&cover.set(to)) {
            task.outbox.put(to as u32, MessageKind::Bundle.of(a.into(), b.into()), chunk)?;
        }
        task.outbox.flush()?;
    }
    Ok(())
}

/// Counts the pieces that the task serves, and sends each row to the owner of its first vertex.
fn count(
    job: &dyn Job,
    dealing: Dealing,
    outline: &Outline,
    cover: Cover,
    task: &mut Running,
) -> Result<()> {
    let (context, mut bytes) = (task.context, 0);
    let (mut bundler, mut sums) = (Bundler::new(context), Sums::new(job.anchors(), context));
    for delivery in task.inbox.take(MessageKind::Bundle.all())? {
        let slot = [delivery.label.unit as u16, delivery.label.index as u16];
        bytes += delivery.bytes as u64;
        bundler.add(slot, delivery.open()?.items())?;
    }
    let (bundles, served) = (bundler.finish()?, cover.served(task.part as usize));
    for piece in &served {
        sums.add_piece(job, (&bundles, outline, None), piece, context).map_err(|error| {
            let Error::TooLarge(refusal) = error else { return error };
            Error::Resources(format!("in one task, {refusal}; or raise `partitions`"))
        })?;
    }
    task.report(&Report::Task { edges: bundles.edges(&served[0].0), bytes })?;
    let (totals, run) = sums.finish(context)?;
    let mut streams = Streams::new(MessageKind::Sums.only(), dealing.parts);
    run.each(&mut |row| {
        streams.add(dealing.home(row.keys[0]).part, &mut task.outbox, |bytes| row.write(bytes))
    })?;
    streams.finish(&mut task.outbox)?;
    send_totals(&totals, task)
}

/// A row on its way, with the ids of its first vertices.
#[derive(Default)]
struct Named<'a> {
    row: Row,
    ids: Vec<&'a [u8]>,
}

/// Sends `row` to the owner of its first vertex that has no id yet. A finished row stays.
fn pass_on(
    row: &Row,
    ids: &[&[u8]],
    (streams, dealing): (&mut Streams, Dealing),
    task: &mut Running,
) -> Result<()> {
    let to = row.keys.get(ids.len()).map_or(task.part, |&v| dealing.home(v).part);
    streams.add(to, &mut task.outbox, |bytes| {
        bytes.extend([row.keys.len() as u8, ids.len() as u8]);
        row.write(bytes);
        ids.iter().for_each(|id| varint::put_text(bytes, id));
    })
}

/// Calls `visit` with each row that [`pass_on`] sent to the task.
fn each_named(
    task: &mut Running,
    visit: &mut dyn FnMut(&Named, &mut Running) -> Result<()>,
) -> Result<()> {
    for delivery in task.inbox.take(MessageKind::Rows.all())? {
        let message = delivery.open()?;
        let (mut reader, mut named) = (Reader(message.items()), Named::default());
        while !reader.is_done() {
            let [anchors, ids] = [reader.byte(), reader.byte()];
            named.row.read(&mut reader, anchors.into());
            named.ids.clear();
            named.ids.extend((0..ids).map(|_| reader.text()));
            visit(&named, task)?;
        }
    }
    Ok(())
}

/// Adds up the rows whose first vertex the task owns.
fn add(origin: Origin, anchors: usize, has_all_rows: bool, task: &mut Running) -> Result<()> {
    if anchors == 0 {
        return Ok(());
    }
    let (context, dealing, ids) = (task.context, origin.dealing, origin.ids(task)?);
    let (mut sums, deliveries) =
        (Sums::new(anchors, context), task.inbox.take(MessageKind::Sums.all())?);
    deliveries.chunk_by(|a, b| a.from == b.from).try_for_each(|run| sums.add_run(run, context))?;
    drop(deliveries);
    let mut streams = Streams::new(MessageKind::Rows.only(), dealing.parts);
    let (mut columns, mut has_row) = (BTreeSet::new(), vec![false; ids.len()]);
    sums.finish(context)?.1.each(&mut |row| {
        for &(column, sum) in &row.cells {
            count_of(sum)?;
            columns.insert(column);
        }
        let place = dealing.home(row.keys[0]).place as usize;
        has_row[place] = true;
        pass_on(row, &[ids[place].as_bytes()], (&mut streams, dealing), task)
    })?;
    for (place, vertex) in dealing.owned(task.part).enumerate() {
        if has_all_rows && !has_row[place] {
            let zeros = Row { keys: vec![vertex], cells: Vec::new() };
            pass_on(&zeros, &[ids[place].as_bytes()], (&mut streams, dealing), task)?;
        }
    }
    streams.finish(&mut task.outbox)?;
    let is_long = |id: &String| matches!(Id::new(id), Id::Number(number) if number >> 63 == 0);
    task.report(&Report::Rows {
        keys: columns.into_iter().map(Column::into_limbs).collect(),
        integers: ids.iter().all(|id| Id::Text(id).is_integer()),
        longs: ids.iter().all(is_long),
    })
}

/// Puts in the id of each row's vertex number `anchor`.
fn name(origin: Origin, anchor: usize, task: &mut Running) -> Result<()> {
    let (dealing, ids) = (origin.dealing, origin.ids(task)?);
    let mut streams = Streams::new(MessageKind::Rows.only(), dealing.parts);
    each_named(task, &mut |Named { row, ids: known }, task| {
        let own = ids[dealing.home(row.keys[anchor]).place as usize].as_bytes();
        pass_on(row, &[known, &[own][..]].concat(), (&mut streams, dealing), task)
    })?;
    streams.finish(&mut task.outbox)
}

/// Writes the rows as [`LocalCounts`](super::LocalCounts) describes.
fn write(keys: &[Key], order: Option<bool>, is_sparse: bool, mut task: Running) -> Result<()> {
    const BLOCK_BYTES: usize = 256 << 10;
    let places: HashMap<Column, usize> =
        keys.iter().copied().map(Column::from_limbs).zip(0..).collect();
    let (mut block, mut counts) = (Vec::new(), vec![0; keys.len()]);
    let send = |block: &mut Vec<u8>, task: &mut Running| {
        block[0] = b'[';
        block.push(b']');
        task.outbox.send_block(task.part, std::mem::take(block))
    };
    each_named(&mut task, &mut |Named { row, ids }, task| {
        let mut ids = Vec::from_iter(ids.iter().map(|id| String::from_utf8_lossy(id)));
        let by_id = if order == Some(true) { Id::cmp_as_integer } else { Id::cmp_as_text };
        if order.is_some() && by_id(Id::Text(&ids[0]), Id::Text(&ids[1])).is_gt() {
            ids.swap(0, 1);
        }
        let ids = serde_json::to_vec(&ids).expect("they are strings");
        let mut add_row = |numbers: &[u128]| {
            block.push(b',');
            block.extend_from_slice(&ids[..ids.len() - 1]);
            for &number in numbers {
                block.push(b',');
                block.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
            }
            block.push(b']');
        };
        for &(column, sum) in &row.cells {
            let (place, count) = (*places.get(&column).ok_or_else(garbled)?, count_of(sum)?);
            if is_sparse { add_row(&[place as u128, count]) } else { counts[place] = count }
        }
        if !is_sparse {
            add_row(&counts);
            counts.fill(0);
        }
        if block.len() >= BLOCK_BYTES { send(&mut block, task) } else { Ok(()) }
    })?;
    if block.is_empty() { Ok(()) } else { send(&mut block, &mut task) }
}
