//! Gives each id a 32-bit key while the input is read.
//!
//! A small number is its own key. Any other id goes through a hash table, and those keys count down
//! from `u32::MAX`, so that neither kind needs to know how many of the other will come. Once the
//! tables have filled their share of the memory, they accept no new ids. Ids that first appear
//! after that are called *late*, and get the placeholder [`LATE`].

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::id_file::{IdFile, IdWriter};
use super::id_table::{Hashed, IdTable};
use super::limits::{BYTES_PER_LISTED_VERTEX, BYTES_PER_VERTEX, Limits};
use super::pairs::random_seed;
use super::small::Seen;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::header::MAX_VERTICES;
use crate::input::Id;
use crate::store::lock;

const SHARDS: usize = 64;

/// The placeholder for an id that has no key yet. No real key equals it: small numbers are below
/// it, and the tables stop accepting ids before their keys count down to it.
pub(super) const LATE: u32 = 1 << 31;

pub(super) struct Keys<'a> {
    limits: &'a Limits,
    pub(super) small: Seen,
    seed: u64,
    pub(super) shards: Vec<Mutex<IdTable>>,
    hashed: AtomicU64,
    pub(super) labels: Mutex<Vec<(u32, String)>>,
    label_bytes: AtomicU64,
    /// The memory that the shards and the labels use.
    bytes: AtomicU64,
    /// The hashed ids, once they are all known, if they outgrew the memory.
    pub(super) file: Option<IdFile>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(limits: &'a Limits) -> Self {
        Keys {
            limits,
            small: Seen::default(),
            seed: random_seed(),
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            hashed: AtomicU64::new(0),
            labels: Mutex::default(),
            label_bytes: AtomicU64::new(0),
            bytes: AtomicU64::new(0),
            file: None,
        }
    }

    /// Appends the keys of `numbers`.
    pub(super) fn of_numbers(&self, numbers: &[u64], keys: &mut Vec<u32>) -> Result<()> {
        if numbers.iter().fold(0, |all, &number| all | number) >> 32 == 0 {
            let start = keys.len();
            keys.extend(numbers.iter().map(|&number| number as u32));
            if keys[start..].iter().fold(0, |top, &key| key.max(top)) < self.limits.dense_ids {
                self.small.add(&keys[start..]);
                return Ok(());
            }
            keys.truncate(start);
        }
        self.of_ids(numbers.iter().map(|&number| Id::Number(number)), keys)
    }

    /// Appends the keys of `ids`. The ids are grouped by shard, so that each lock is taken once.
    pub(super) fn of_ids<'i>(
        &self,
        ids: impl Iterator<Item = Id<'i>>,
        keys: &mut Vec<u32>,
    ) -> Result<()> {
        let (mut small, capacity) = (Vec::new(), ids.size_hint().0 / SHARDS * 5 / 4);
        let mut wanted: [Vec<_>; SHARDS] = std::array::from_fn(|_| Vec::with_capacity(capacity));
        for id in ids {
            match id {
                Id::Number(number) if number < self.limits.dense_ids.into() => {
                    small.push(number as u32);
                    keys.push(number as u32);
                }
                _ => {
                    let id = Hashed::new(id, self.seed);
                    wanted[id.share(SHARDS)].push((id, keys.len()));
                    keys.push(0);
                }
            }
        }
        self.small.add(&small);
        // Threads start at different shards, so that they do not queue behind each other.
        let first =
            rayon::current_thread_index().unwrap_or(0) * SHARDS / rayon::current_num_threads();
        for shard in (first..SHARDS).chain(0..first).filter(|&shard| !wanted[shard].is_empty()) {
            self.look_up(&mut lock(&self.shards[shard]), &wanted[shard], keys)?;
        }
        Ok(())
    }

    fn look_up(
        &self,
        shard: &mut IdTable,
        wanted: &[(Hashed, usize)],
        keys: &mut [u32],
    ) -> Result<()> {
        // This is read under the shard's lock, and full tables never reopen. So an id is either
        // late every time it appears, or never.
        let is_open = !self.is_full();
        let before = shard.bytes();
        shard.look_up(
            wanted,
            |_, _| Ok(is_open.then(|| !(self.hashed.fetch_add(1, Relaxed) as u32))),
            |_, position, key| {
                keys[position] = key.unwrap_or(LATE);
                Ok(())
            },
        )?;
        if shard.bytes() > before {
            self.bytes.fetch_add(shard.bytes() - before, Relaxed);
        }
        Ok(())
    }

    pub(super) fn label(&self, key: u32, label: String) {
        // The 128 bytes cover the entry and its share of the arrays that check and hold the labels.
        for bytes in [&self.bytes, &self.label_bytes] {
            bytes.fetch_add(label.len() as u64 + 128, Relaxed);
        }
        lock(&self.labels).push((key, label));
    }

    /// The number of ids that are not small numbers.
    pub(super) fn hashed(&self) -> u64 {
        self.hashed.load(Relaxed)
    }

    /// The number of distinct ids.
    pub(super) fn count(&self) -> u64 {
        self.small.count() + self.hashed()
    }

    /// The memory that the later steps need for the ids seen so far, even with the tables on disk.
    fn array_bytes(&self) -> u64 {
        let is_plain = self.hashed() == 0 && self.label_bytes.load(Relaxed) == 0;
        let each = if is_plain { BYTES_PER_VERTEX } else { BYTES_PER_LISTED_VERTEX };
        self.small.bytes() + self.count() * each
    }

    /// Whether the tables must stop accepting ids. The per-vertex arrays are not counted, because
    /// they are only allocated after the tables are freed.
    fn is_full(&self) -> bool {
        self.bytes.load(Relaxed) + self.small.bytes() > self.limits.table_bytes
            || self.hashed() > u64::from(LATE / 2)
    }

    /// Fails if the ids so far are too many, or need too much memory even with the tables on disk.
    pub(super) fn check_size(&self) -> Result<()> {
        if self.small.span() + self.hashed() > MAX_VERTICES {
            return Err(Error::Resources(format!(
                "the ids need more than {MAX_VERTICES} vertex numbers, the most that a graph can \
                 have; number the vertices without gaps, or split the graph"
            )));
        }
        self.limits.check_capacity(self.label_bytes.load(Relaxed) + self.array_bytes())
    }

    /// The unused part of the vertices' memory share, or `None` if the ids must go to disk.
    pub(super) fn spare_bytes(&self) -> Option<u64> {
        let listed = if self.file.is_some() { 0 } else { self.hashed() * size_of::<Id>() as u64 };
        self.limits.vertex_bytes.checked_sub(self.bytes.load(Relaxed) + listed + self.array_bytes())
    }

    /// Moves the hashed ids to a file. `add_late` then appends the late ids to it.
    pub(super) fn move_to_disk(
        &mut self,
        context: &Context,
        add_late: impl FnOnce(&mut IdWriter) -> Result<()>,
    ) -> Result<()> {
        let mut ids = IdWriter::new(context.temp_dir())?;
        let shards = Vec::from_iter(self.shards.iter().map(lock));
        // Write in eight passes, since a list of all ids in key order would not fit beside the
        // tables.
        let count = self.hashed() as u32;
        let step = count.div_ceil(8).max(1);
        for first in (0..count).step_by(step as usize) {
            let mut listed = vec![Id::Number(0); step.min(count - first) as usize];
            let keys = !(first + listed.len() as u32 - 1)..=!first;
            for (key, id) in shards.iter().flat_map(|shard| shard.entries(keys.clone())) {
                listed[(!key - first) as usize] = id;
            }
            listed.into_iter().try_for_each(|id| ids.push(id).map(drop))?;
            context.check()?;
        }
        drop(shards);
        (self.shards, self.bytes) = (Vec::new(), self.label_bytes.load(Relaxed).into());
        add_late(&mut ids)?;
        self.hashed = (self.file.insert(ids.finish()?).len() as u64).into();
        self.check_size()
    }
}

/// The `count` ids of `shards` in the order of their keys. The tables are freed.
pub(super) fn take_ids(shards: &mut [Mutex<IdTable>], count: u64) -> Vec<Id<'_>> {
    let mut listed = vec![Id::Number(0); count as usize];
    for shard in shards {
        let shard = shard.get_mut().unwrap_or_else(PoisonError::into_inner);
        shard.drain(|key, id| listed[!key as usize] = id);
    }
    listed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_vertex_too_many_is_refused() {
        let limits = Limits::new(&crate::Context::default().with_memory(u64::MAX), None);
        let keys = Keys::new(&limits);
        keys.hashed.store(MAX_VERTICES, Relaxed);
        keys.check_size().unwrap();
        keys.of_numbers(&[0], &mut Vec::new()).unwrap();
        let error = keys.check_size().unwrap_err();
        assert!(error.to_string().contains("more than 4294967295"), "{error}");
    }
}
