//! The sink: turns batches into pairs of keys, and deals them into partitions.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::keys::{Keys, LATE};
use super::limits::{BYTES_PER_VERTEX, Limits};
use super::overflow::{Mention, Overflow};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{Batch, Id, Sink, Totals};
use crate::store::{Buckets, Dealer, Spill, lock};

/// An edge as two keys, the smaller in the upper half.
pub(super) type Pair = u64;

#[inline]
pub(super) fn ends(pair: Pair) -> [u32; 2] {
    [(pair >> 32) as u32, pair as u32]
}

/// Mixes a pair's bits (the finalizer of SplitMix64).
#[inline]
pub(super) fn scramble(pair: Pair) -> u64 {
    let mixed = (pair ^ pair >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

/// Maps 32 bits of a hash evenly to `0..count`.
#[inline]
pub(super) fn share_of(hash: u32, count: usize) -> usize {
    ((u64::from(hash) * count as u64) >> 32) as usize
}

/// Sees each batch of events, with the keys of their ends.
pub(crate) type Watcher<'a> = &'a (dyn Fn(&Batch, &[[u32; 2]]) -> Result<()> + Sync);

pub(super) struct Collector<'a, 'l> {
    keys: Keys<'l>,
    limits: &'l Limits,
    context: &'l Context,
    overflow: Overflow<'a>,
    pub watcher: Option<Watcher<'l>>,
    partitions: Buckets<'a, Pair>,
    /// Dealers and buffers for keys that no thread is using.
    idle: Mutex<Vec<(Dealer<Pair>, Vec<u32>)>>,
    pairs: AtomicU64,
    loops: AtomicU64,
    asymmetry: AtomicU64,
}

impl<'a, 'l> Collector<'a, 'l> {
    pub(super) fn new(spill: &'a Spill, limits: &'l Limits, context: &'l Context) -> Self {
        Collector {
            keys: Keys::new(limits),
            limits,
            context,
            overflow: Overflow::new(spill),
            watcher: None,
            partitions: Buckets::new(spill, limits.partitions),
            idle: Mutex::default(),
            pairs: AtomicU64::new(0),
            loops: AtomicU64::new(0),
            asymmetry: AtomicU64::new(0),
        }
    }

    /// The pairs, the number of loops that were left out, and the keys.
    pub(super) fn finish(self) -> Result<(Buckets<'a, Pair>, u64, Keys<'l>)> {
        let Collector { mut keys, limits, context, overflow, partitions, idle, loops, .. } = self;
        lock(&idle).drain(..).try_for_each(|(dealer, _)| dealer.finish(&partitions))?;
        if !overflow.is_empty() || keys.spare_bytes().is_none() {
            context.detail("the ids outgrew the memory, and were sorted on disk");
            let mut dealer = Dealer::new(&partitions);
            keys.move_to_disk(context.temp_dir(), |ids| {
                overflow.resolve(ids, limits, context, |edge| {
                    deal(edge, &partitions, &mut dealer).map(drop)
                })
            })?;
            dealer.finish(&partitions)?;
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
        let ends: Vec<(Id, u32)> =
            numbers.chain(batch.other_ends()).zip(keys.iter().copied()).collect();
        let (mut mentions, mut asymmetry) = (Vec::new(), 0u64);
        let hash = |id: Id| xxhash_rust::xxh3::xxh3_64(id.spell(&mut [0; 20]));
        for &[(a, a_key), (b, b_key)] in ends.as_chunks().0 {
            match (a_key, b_key) {
                (LATE, LATE) if a == b => {
                    self.loops.fetch_add(1, Relaxed);
                    mentions.push((a, Mention::Vertex));
                    continue;
                }
                (LATE, LATE) => {
                    let half = self.overflow.new_edge();
                    mentions.extend([(a, half), (b, half)]);
                }
                (LATE, key) => mentions.push((a, Mention::Edge(key))),
                (key, LATE) => mentions.push((b, Mention::Edge(key))),
                _ => continue,
            }
            let (a, b) = (hash(a), hash(b));
            asymmetry = asymmetry.wrapping_add(signed(scramble(a.wrapping_add(b)), a < b));
        }
        self.asymmetry.fetch_add(asymmetry, Relaxed);
        self.overflow.add(&mentions)
    }

    /// Takes the declared and the labelled vertices of `batch`.
    fn add_vertices(&self, batch: &Batch, keys: &mut Vec<u32>) -> Result<()> {
        let ids = || batch.labels().map(|[id, _]| id).chain(batch.vertices());
        self.keys.of_ids(ids(), keys);
        for (&key, [_, label]) in keys.iter().zip(batch.labels()) {
            if key == LATE {
                let problem =
                    "the labels of the vertices outgrow the memory budget; raise `memory`";
                return Err(Error::Resources(problem.to_owned()));
            }
            self.keys.label(key, label.to_string());
        }
        let late = ids().zip(keys.iter()).filter(|&(_, &key)| key == LATE);
        let late: Vec<_> = late.map(|(id, _)| (id, Mention::Vertex)).collect();
        if late.is_empty() { Ok(()) } else { self.overflow.add(&late) }
    }
}

/// Puts an edge into its partition, and returns its hash.
#[inline]
fn deal([a, b]: [u32; 2], partitions: &Buckets<Pair>, dealer: &mut Dealer<Pair>) -> Result<u64> {
    let pair = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
    let hash = scramble(pair);
    dealer.deal(partitions, share_of((hash >> 32) as u32, partitions.count()), pair).map(|()| hash)
}

/// An edge's hash with a sign for its direction, so that the two directions cancel.
#[inline]
fn signed(hash: u64, forward: bool) -> u64 {
    if forward { hash } else { hash.wrapping_neg() }
}

impl Sink for Collector<'_, '_> {
    fn add(&self, batch: &Batch) -> Result<()> {
        let idle = lock(&self.idle).pop();
        let (mut dealer, mut keys) =
            idle.unwrap_or_else(|| (Dealer::new(&self.partitions), vec![]));
        keys.clear();
        self.keys.of_numbers(batch.numbers.as_flattened(), &mut keys);
        self.keys.of_ids(batch.other_ends(), &mut keys);
        if let Some(watcher) = self.watcher {
            if keys.contains(&LATE) {
                let problem = "the ids of the events outgrow the memory budget; raise `memory`";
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

    fn check_room(&self, vertices: u64) -> Result<()> {
        self.limits.check_room(vertices * BYTES_PER_VERTEX)
    }

    fn totals(&self) -> Totals {
        Totals { pairs: self.pairs.load(Relaxed), asymmetry: self.asymmetry.load(Relaxed) }
    }
}
