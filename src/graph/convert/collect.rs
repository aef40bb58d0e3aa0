//! The sink that readers feed. It turns batches into pairs of keys, and partitions those by hash.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::keys::{Keys, LATE};
use super::limits::{BYTES_PER_VERTEX, Limits};
use super::mentions::Mention;
use super::overflow::Overflow;
use super::pairs::{Pair, deal, scramble};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{Batch, Id, Sink, Totals};
use crate::store::{Buckets, Bytes, Dealer, Spill, lock};

/// A callback that gets each batch, with the keys of the ends of its edges.
pub(crate) type Watcher<'a> = &'a (dyn Fn(&Batch, &[[u32; 2]]) -> Result<()> + Sync);

pub(super) struct Collector<'a, 'l, 'w> {
    keys: Keys<'l>,
    limits: &'l Limits,
    context: &'l Context,
    overflow: Overflow<'a>,
    pub watcher: Option<Watcher<'w>>,
    partitions: Buckets<'a, Pair>,
    /// Dealers and buffers for keys that no thread is using.
    idle: Mutex<Vec<(Dealer<Pair>, Vec<u32>)>>,
    pairs: AtomicU64,
    loops: AtomicU64,
    asymmetry: AtomicU64,
}

impl<'a, 'l> Collector<'a, 'l, '_> {
    pub(super) fn new(spill: &'a Spill, limits: &'l Limits, context: &'l Context) -> Self {
        Collector {
            keys: Keys::new(limits),
            limits,
            context,
            overflow: Overflow::new(spill, limits),
            watcher: None,
            partitions: Buckets::new(spill, limits.partitions),
            idle: Mutex::default(),
            pairs: AtomicU64::new(0),
            loops: AtomicU64::new(0),
            asymmetry: AtomicU64::new(0),
        }
    }

    /// Returns the partitioned pairs, the number of dropped loops, and the keys.
    pub(super) fn finish(self) -> Result<(Buckets<'a, Pair>, u64, Keys<'l>)> {
        let Collector { mut keys, limits, context, overflow, partitions, idle, loops, .. } = self;
        lock(&idle).drain(..).try_for_each(|(dealer, _)| dealer.finish(&partitions))?;
        let late = overflow.bytes();
        if late > 0 || keys.spare_bytes().is_none() {
            context.detail("the ids outgrew the memory, and were kept on disk");
            if late > 0 {
                context.detail(&format!("{} of later ids were matched on disk", Bytes(late)));
            }
            keys.move_to_disk(context, |ids| overflow.resolve(ids, &partitions, limits, context))?;
        }
        Ok((partitions, loops.into_inner(), keys))
    }

    /// Deals the edges of `batch`, whose ends have these `keys`.
    fn add_edges(&self, batch: &Batch, keys: &[u32], dealer: &mut Dealer<Pair>) -> Result<()> {
        let (mut loops, mut asymmetry, mut any_late) = (0, 0u64, false);
        for &[a, b] in keys.as_chunks().0 {
            if a == LATE || b == LATE {
                any_late = true;
            } else if a == b {
                loops += 1;
            } else {
                asymmetry =
                    asymmetry.wrapping_add(signed(deal([a, b], &self.partitions, dealer)?, a < b));
            }
        }
        if any_late {
            self.add_late_edges(batch, keys)?;
        }
        self.pairs.fetch_add(keys.len() as u64 / 2, Relaxed);
        self.loops.fetch_add(loops, Relaxed);
        self.asymmetry.fetch_add(asymmetry, Relaxed);
        Ok(())
    }

    fn add_late_edges(&self, batch: &Batch, keys: &[u32]) -> Result<()> {
        let numbers = batch.numbers.as_flattened().iter().map(|&number| Id::Number(number));
        let ids: Vec<Id> = numbers.chain(batch.other_ends()).collect();
        let edges = || ids.as_chunks().0.iter().zip(keys.as_chunks().0);
        let halved = edges().filter(|&([a, b], &keys)| keys == [LATE; 2] && a != b).count();
        let mut number = self.overflow.new_edges(halved as u64);
        let (mut mentioner, mut loops, mut asymmetry) = (self.overflow.mentioner(), 0, 0u64);
        for (&[a, b], &keys) in edges() {
            // For the symmetry check, a late end is represented by its hash, and any other by its
            // key.
            let [a, b] = match keys {
                [LATE, LATE] if a == b => {
                    loops += 1;
                    mentioner.add(a, Mention::Vertex)?;
                    continue;
                }
                [LATE, LATE] => {
                    let [first, second] = [2 * number, 2 * number + 1].map(Mention::Half);
                    number += 1;
                    [mentioner.add(a, first)?, mentioner.add(b, second)?]
                }
                [LATE, key] => [mentioner.add(a, Mention::To(key))?, key.into()],
                [key, LATE] => [key.into(), mentioner.add(b, Mention::From(key))?],
                _ => continue,
            };
            asymmetry = asymmetry.wrapping_add(signed(scramble(a.wrapping_add(b)), a < b));
        }
        self.loops.fetch_add(loops, Relaxed);
        self.asymmetry.fetch_add(asymmetry, Relaxed);
        mentioner.finish()
    }

    /// Adds the vertices that `batch` declares or labels.
    fn add_vertices(&self, batch: &Batch, keys: &mut Vec<u32>) -> Result<()> {
        let ids = || batch.labels().map(|[id, _]| id).chain(batch.vertices());
        self.keys.of_ids(ids(), keys)?;
        for (&key, [_, label]) in keys.iter().zip(batch.labels()) {
            if key == LATE {
                let problem =
                    "the labels of the vertices outgrow the memory budget; raise `memory`";
                return Err(Error::Resources(problem.to_owned()));
            }
            self.keys.label(key, label.to_string());
        }
        if !keys.contains(&LATE) {
            return Ok(());
        }
        let mut mentioner = self.overflow.mentioner();
        for (id, _) in ids().zip(keys.iter()).filter(|&(_, &key)| key == LATE) {
            mentioner.add(id, Mention::Vertex)?;
        }
        mentioner.finish()
    }
}

/// An edge's hash with a sign for its direction, so that the two directions cancel.
#[inline]
fn signed(hash: u64, forward: bool) -> u64 {
    if forward { hash } else { hash.wrapping_neg() }
}

impl Sink for Collector<'_, '_, '_> {
    fn add(&self, batch: &Batch) -> Result<()> {
        let idle = lock(&self.idle).pop();
        let (mut dealer, mut keys) =
            idle.unwrap_or_else(|| (Dealer::new(&self.partitions), vec![]));
        keys.clear();
        self.keys.of_numbers(batch.numbers.as_flattened(), &mut keys)?;
        self.keys.of_ids(batch.other_ends(), &mut keys)?;
        if let Some(watcher) = self.watcher {
            if keys.contains(&LATE) {
                let problem = "the ids outgrow the memory budget, and must fit it for events or edge labels; \
                               raise `memory`";
                return Err(Error::Resources(problem.to_owned()));
            }
            watcher(batch, keys.as_chunks().0)?;
        }
        self.add_edges(batch, &keys, &mut dealer)?;
        keys.clear();
        self.add_vertices(batch, &mut keys)?;
        lock(&self.idle).push((dealer, keys));
        self.keys.check_size()
    }

    fn vertices(&self) -> Result<u64> {
        Ok(self.keys.count() + self.overflow.distinct(self.limits, self.context)?)
    }

    fn check_capacity(&self, vertices: u64) -> Result<()> {
        self.limits.check_capacity(vertices.saturating_mul(BYTES_PER_VERTEX))
    }

    fn totals(&self) -> Totals {
        Totals { pairs: self.pairs.load(Relaxed), asymmetry: self.asymmetry.load(Relaxed) }
    }
}
