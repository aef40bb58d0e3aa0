//! Handles *late* ids, which first appear after the id tables are full. Their edges wait in a spill
//! until the input ends.
//!
//! The mentions of late ids are partitioned by a hash of the id, so that each bucket can assign
//! keys independently, with a small table. This is the hybrid hash join of DeWitt et al.,
//! "Implementation techniques for main memory database systems" (SIGMOD 1984), section 3.
//!
//! An edge with one late end is stored with the other end's key. An edge with two late ends is
//! split into two halves, which are later joined on the edge's number.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::id_file::IdWriter;
use super::id_table::{Hashed, IdTable};
use super::limits::{FAN_OUT, Limits};
use super::mentions::{self, Mention};
use super::pairs::{Pair, deal, random_seed};
use crate::context::Context;
use crate::error::Result;
use crate::input::Id;
use crate::store::{Buckets, Buffer, Dealer, Spill, lock};

/// How many bytes a [`Mentioner`] gathers for a bucket before it takes the bucket's lock.
const RUN_BYTES: usize = 1 << 10;

pub(super) struct Overflow<'a> {
    spill: &'a Spill,
    mentions: Buckets<'a, u8>,
    seed: u64,
    late_edges: AtomicU64,
    /// The bytes of the mentions when the distinct ids were last counted, and that count.
    counted: Mutex<(u64, u64)>,
}

/// A per-thread buffer for adding mentions. Call [`Mentioner::finish`] at the end.
pub(super) struct Mentioner<'o, 'a> {
    overflow: &'o Overflow<'a>,
    runs: Vec<Vec<u8>>,
}

impl Mentioner<'_, '_> {
    /// Records a mention of `id`, and returns the id's hash.
    #[inline]
    pub(super) fn add(&mut self, id: Id, mention: Mention) -> Result<u64> {
        let hashed = Hashed::new(id, self.overflow.seed);
        let bucket = hashed.share(self.runs.len());
        let run = &mut self.runs[bucket];
        mention.write(id, run);
        if run.len() >= RUN_BYTES {
            self.overflow.mentions.append(bucket, run)?;
            run.clear();
        }
        Ok(hashed.hash)
    }

    pub(super) fn finish(self) -> Result<()> {
        let mut runs = self.runs.iter().enumerate();
        runs.try_for_each(|(bucket, run)| self.overflow.mentions.append(bucket, run))
    }
}

/// A half of an edge: the number of its end within its bucket, and the key of that end.
type Half = [u32; 2];

impl<'a> Overflow<'a> {
    pub(super) fn new(spill: &'a Spill, limits: &Limits) -> Overflow<'a> {
        let mentions = Buckets::new(spill, limits.partitions.div_ceil(4));
        let (late_edges, counted) = Default::default();
        Overflow { spill, mentions, seed: random_seed(), late_edges, counted }
    }

    /// The size of the mentions.
    pub(super) fn bytes(&self) -> u64 {
        self.mentions.total()
    }

    /// Reserves numbers for `count` edges between two late ids, and returns the first.
    pub(super) fn new_edges(&self, count: u64) -> u64 {
        self.late_edges.fetch_add(count, Relaxed)
    }

    pub(super) fn mentioner(&self) -> Mentioner<'_, 'a> {
        let runs = (0..self.mentions.count()).map(|_| Vec::with_capacity(RUN_BYTES + 64));
        Mentioner { overflow: self, runs: runs.collect() }
    }

    /// Calls `new_key` once for each distinct id of `bucket`, and `visit` with each mention and its
    /// id's key. Ids that do not fit a table of `memory` bytes are deferred to another pass.
    fn give_keys(
        &self,
        bucket: usize,
        memory: u64,
        context: &Context,
        mut new_key: impl FnMut(Id) -> Result<u32>,
        mut visit: impl FnMut(Mention, u32) -> Result<()>,
    ) -> Result<()> {
        let mut waiting: Option<Buckets<u8>> = None;
        loop {
            let (from, bucket) =
                waiting.as_ref().map_or((&self.mentions, bucket), |deferred| (deferred, 0));
            let (mut table, later) = (IdTable::default(), Buckets::new(self.spill, 1));
            let mut bytes = Vec::new();
            mentions::scan(from, bucket, |records| {
                let hashed = records.map(|(id, mention)| (Hashed::new(id, self.seed), mention));
                table.look_up(
                    &Vec::from_iter(hashed),
                    // A table that grows holds its old cells and up to three times as many new ones.
                    |id, held| (4 * held <= memory).then(|| new_key(id)).transpose(),
                    |id, mention, key| match key {
                        Some(key) => visit(mention, key),
                        None => {
                            mention.write(id, &mut bytes);
                            Ok(())
                        }
                    },
                )?;
                later.append(0, &bytes)?;
                bytes.clear();
                context.check()
            })?;
            if let Some(done) = waiting {
                done.clear(0);
            }
            if later.total() == 0 {
                return Ok(());
            }
            waiting = Some(later);
        }
    }

    /// The number of distinct late ids. This scans all mentions if any were added since the last
    /// call.
    pub(super) fn distinct(&self, limits: &Limits, context: &Context) -> Result<u64> {
        let (bytes, known) = (self.bytes(), *lock(&self.counted));
        if known.0 == bytes {
            return Ok(known.1);
        }
        let phase = context.phase("counting ids", Some(bytes));
        // The id tables are still allocated, so this may only use the share of the finished graph.
        let memory = limits.late_bytes / 4 / context.threads() as u64;
        let mut counts = context.per_thread(|| 0);
        context.work_through(&mut counts, 0..self.mentions.count(), |count, bucket| {
            let new_key = |_: Id| {
                *count += 1;
                Ok(1)
            };
            self.give_keys(bucket, memory, context, new_key, |_, _| Ok(()))?;
            phase.advance(self.mentions.records(bucket) as u64)
        })?;
        let distinct = counts.into_iter().sum();
        *lock(&self.counted) = (bytes, distinct);
        Ok(distinct)
    }

    /// Adds the late ids to `ids`, which gives them their keys, and their edges to `partitions`.
    pub(super) fn resolve(
        self,
        ids: &mut IdWriter,
        partitions: &Buckets<Pair>,
        limits: &Limits,
        context: &Context,
    ) -> Result<()> {
        let late_edges = self.late_edges.load(Relaxed);
        // The other half of `late_bytes` is for the last block of each bucket.
        let memory = limits.late_bytes / 2 / context.threads() as u64;
        // A bucket of halves has 2^`bits` edges.
        let bits =
            (2 * late_edges / FAN_OUT).max(1 << 16).min(memory / 4).clamp(1, 1 << 31).ilog2();
        let halves = Buckets::<Half>::new(self.spill, late_edges.div_ceil(1 << bits) as usize);
        let mut dealers = context.per_thread(|| (Dealer::new(partitions), Dealer::new(&halves)));

        let phase = context.phase("matching ids", Some(self.bytes()));
        let ids = Mutex::new(ids);
        let buckets = 0..self.mentions.count();
        context.work_through(&mut dealers, buckets, |(of_pairs, of_halves), bucket| {
            // A key is zero only if there are too many ids, which a later check reports.
            let new_key = |id: Id| lock(&ids).push(id).map(|key| key.max(1));
            self.give_keys(bucket, memory, context, new_key, |mention, key| match mention {
                Mention::Vertex => Ok(()),
                Mention::To(other) => deal([key, other], partitions, of_pairs).map(drop),
                Mention::From(other) => deal([other, key], partitions, of_pairs).map(drop),
                Mention::Half(end) => {
                    let half = [(end % (2 << bits)) as u32, key];
                    of_halves.deal(&halves, (end >> (bits + 1)) as usize, half)
                }
            })?;
            let bytes = self.mentions.records(bucket);
            self.mentions.clear(bucket);
            phase.advance(bytes as u64)
        })?;
        drop(phase);
        let (mut dealers, of_halves): (Vec<_>, Vec<_>) = dealers.into_iter().unzip();
        of_halves.into_iter().try_for_each(|dealer| dealer.finish(&halves))?;

        let phase = context.phase("joining edges", Some(2 * late_edges));
        context.work_through(&mut dealers, 0..halves.count(), |dealer, bucket| {
            let earlier = &mut Buffer::<u32>::zeroed(halves.records(bucket) / 2)?[..];
            halves.scan(bucket, &mut |halves| {
                for &[end, key] in halves {
                    let other = std::mem::replace(&mut earlier[end as usize / 2], key);
                    if other != 0 {
                        let ends = if end % 2 == 0 { [key, other] } else { [other, key] };
                        deal(ends, partitions, dealer)?;
                    }
                }
                phase.advance(halves.len() as u64)
            })?;
            halves.clear(bucket);
            Ok(())
        })?;
        dealers.into_iter().try_for_each(|dealer| dealer.finish(partitions))
    }
}
