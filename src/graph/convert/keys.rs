//! Gives each id a 32-bit key while the input is read.
//!
//! A small number is its own key. Any other id goes through a hash table, and those keys count
//! down from `u32::MAX`, so that neither kind needs to know how many of the other will come.
//! Once the tables fill their share of the memory they take no more ids, and the rest are [`LATE`].

use std::hash::BuildHasher;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError, RwLock};

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::id_file::{IdFile, IdWriter};
use super::limits::{BYTES_PER_VERTEX, Limits};
use crate::error::{Error, Result};
use crate::graph::header::MAX_VERTICES;
use crate::input::Id;
use crate::store::lock;

const SHARDS: usize = 64;

/// Stands for the key of an id that has none yet. No other can have it: small numbers stay below,
/// and the tables are closed before their keys come down to it.
pub(super) const LATE: u32 = 1 << 31;

pub(super) struct Keys<'a> {
    limits: &'a Limits,
    /// A bit for each small number that was seen.
    pub(super) seen: RwLock<Vec<AtomicU64>>,
    /// The largest of those, plus one.
    span: AtomicU64,
    hasher: DefaultHashBuilder,
    pub(super) shards: Vec<Mutex<Shard>>,
    hashed: AtomicU64,
    pub(super) labels: Mutex<Vec<(u32, String)>>,
    label_bytes: AtomicU64,
    /// The memory of the shards and labels.
    bytes: AtomicU64,
    /// The hashed ids, once they are all known, if some were late.
    pub(super) file: Option<IdFile>,
}

#[derive(Default)]
pub(super) struct Shard {
    pub table: HashTable<Known>,
    pub text: String,
}

/// An id with its key.
pub(super) struct Known {
    /// The number, or where the id starts in its shard's text.
    word: u64,
    /// The text's length, or `NUMBER`.
    length: u32,
    pub key: u32,
}

impl Known {
    const NUMBER: u32 = u32::MAX;

    #[inline]
    pub(super) fn id<'a>(&self, text: &'a str) -> Id<'a> {
        match self.length {
            Known::NUMBER => Id::Number(self.word),
            length => Id::Text(&text[self.word as usize..][..length as usize]),
        }
    }
}

impl<'a> Keys<'a> {
    pub(super) fn new(limits: &'a Limits) -> Self {
        Keys {
            limits,
            seen: RwLock::default(),
            span: AtomicU64::new(0),
            hasher: DefaultHashBuilder::default(),
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            hashed: AtomicU64::new(0),
            labels: Mutex::default(),
            label_bytes: AtomicU64::new(0),
            bytes: AtomicU64::new(0),
            file: None,
        }
    }

    /// Appends the keys of `numbers`.
    pub(super) fn of_numbers(&self, numbers: &[u64], keys: &mut Vec<u32>) {
        if numbers.iter().fold(0, |all, &number| all | number) >> 32 == 0 {
            let start = keys.len();
            keys.extend(numbers.iter().map(|&number| number as u32));
            if keys[start..].iter().fold(0, |top, &key| key.max(top)) < self.limits.dense_ids {
                self.mark(&keys[start..]);
                return;
            }
            keys.truncate(start);
        }
        self.of_ids(numbers.iter().map(|&number| Id::Number(number)), keys)
    }

    /// Appends the keys of `ids`. Each shard is locked once for all that belong to it.
    pub(super) fn of_ids<'i>(&self, ids: impl Iterator<Item = Id<'i>>, keys: &mut Vec<u32>) {
        let mut small = Vec::new();
        let mut wanted: [Vec<(u64, Id, usize)>; SHARDS] = std::array::from_fn(|_| Vec::new());
        for id in ids {
            match id {
                Id::Number(number) if number < self.limits.dense_ids.into() => {
                    small.push(number as u32);
                    keys.push(number as u32);
                }
                _ => {
                    let hash = self.hasher.hash_one(id);
                    wanted[shard_of(hash)].push((hash, id, keys.len()));
                    keys.push(0);
                }
            }
        }
        self.mark(&small);
        // Threads start at different shards, so that they do not queue behind each other.
        let first =
            rayon::current_thread_index().unwrap_or(0) * SHARDS / rayon::current_num_threads();
        for shard in (first..SHARDS).chain(0..first).filter(|&shard| !wanted[shard].is_empty()) {
            self.look_up(&mut lock(&self.shards[shard]), &wanted[shard], keys);
        }
    }

    fn look_up(&self, shard: &mut Shard, wanted: &[(u64, Id, usize)], keys: &mut [u32]) {
        let Shard { table, text } = shard;
        let before = table.allocation_size() + text.capacity();
        // This is asked under the shard's lock and never turns back, so an id is late always or never.
        if self.is_full() {
            for &(hash, id, position) in wanted {
                keys[position] =
                    table.find(hash, |known| known.id(text) == id).map_or(LATE, |known| known.key);
            }
            return;
        }
        for &(hash, id, position) in wanted {
            let rehash = |known: &Known| self.hasher.hash_one(known.id(text));
            keys[position] = match table.entry(hash, |known| known.id(text) == id, rehash) {
                Entry::Occupied(entry) => entry.get().key,
                Entry::Vacant(entry) => {
                    let key = !(self.hashed.fetch_add(1, Relaxed) as u32);
                    let (word, length) = match id {
                        Id::Number(number) => (number, Known::NUMBER),
                        Id::Text(new) => {
                            text.push_str(new);
                            ((text.len() - new.len()) as u64, new.len() as u32)
                        }
                    };
                    entry.insert(Known { word, length, key });
                    key
                }
            };
        }
        self.bytes.fetch_add((table.allocation_size() + text.capacity() - before) as u64, Relaxed);
    }

    fn mark(&self, small: &[u32]) {
        let Some(top) = small.iter().copied().max() else { return };
        self.span.fetch_max(u64::from(top) + 1, Relaxed);
        let words = top as usize / 64 + 1;
        if self.seen().len() < words {
            let mut seen = self.seen.write().unwrap_or_else(PoisonError::into_inner);
            let words = words.max(seen.len());
            seen.resize_with(words, AtomicU64::default);
        }
        let seen = &self.seen()[..];
        for &number in small {
            let (word, bit) = (&seen[number as usize / 64], 1 << (number % 64));
            // Most ids were seen before, and reading leaves the cache line shared.
            if word.load(Relaxed) & bit == 0 {
                word.fetch_or(bit, Relaxed);
            }
        }
    }

    fn seen(&self) -> impl std::ops::Deref<Target = Vec<AtomicU64>> {
        self.seen.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn label(&self, key: u32, label: String) {
        // The entry, and its share of the arrays that check and hold the labels.
        for bytes in [&self.bytes, &self.label_bytes] {
            bytes.fetch_add(label.len() as u64 + 128, Relaxed);
        }
        lock(&self.labels).push((key, label));
    }

    /// How many keys at the low end and at the high end are in use or skipped.
    pub(super) fn extents(&self) -> (u64, u64) {
        (self.span.load(Relaxed), self.hashed.load(Relaxed))
    }

    /// The number of distinct ids.
    pub(super) fn count(&self) -> u64 {
        let small = self.seen().iter().map(|word| word.load(Relaxed).count_ones()).sum::<u32>();
        u64::from(small) + self.hashed.load(Relaxed)
    }

    /// What the ids so far need, now and in the later steps.
    fn needed_bytes(&self) -> u64 {
        let (span, hashed) = self.extents();
        let listed = if self.file.is_some() { 0 } else { hashed * size_of::<Id>() as u64 };
        self.bytes.load(Relaxed) + (span + hashed) * BYTES_PER_VERTEX + listed
    }

    fn is_full(&self) -> bool {
        self.needed_bytes() > self.limits.table_bytes || self.extents().1 > u64::from(LATE / 2)
    }

    /// Fails if the ids so far are too many, or need too much memory even with the tables on disk.
    pub(super) fn check_size(&self) -> Result<()> {
        let (span, hashed) = self.extents();
        if span + hashed > MAX_VERTICES {
            return Err(Error::Resources(format!(
                "the ids need more than {MAX_VERTICES} vertex numbers, the most that a graph can \
                 have; number the vertices without gaps, or split the graph"
            )));
        }
        self.limits.check_room(self.label_bytes.load(Relaxed) + (span + hashed) * BYTES_PER_VERTEX)
    }

    /// What is left of the vertices' share of the memory, or nothing if the ids must go to disk.
    pub(super) fn spare_bytes(&self) -> Option<u64> {
        self.limits.vertex_bytes.checked_sub(self.needed_bytes())
    }

    /// Moves the hashed ids to a file, to which `add_late` adds the others.
    pub(super) fn move_to_disk(
        &mut self,
        dir: &Path,
        add_late: impl FnOnce(&mut IdWriter) -> Result<()>,
    ) -> Result<()> {
        let mut ids = IdWriter::new(dir)?;
        for id in take_ids(&mut self.shards, *self.hashed.get_mut()) {
            ids.push(id.spell(&mut [0; 20]))?;
        }
        (self.shards, self.bytes) = (Vec::new(), self.label_bytes.load(Relaxed).into());
        add_late(&mut ids)?;
        self.hashed = (self.file.insert(ids.finish()?).len() as u64).into();
        self.check_size()
    }
}

/// The `count` ids of `shards` in the order of their keys. The tables are freed.
pub(super) fn take_ids(shards: &mut [Mutex<Shard>], count: u64) -> Vec<Id<'_>> {
    let mut listed = vec![Id::Number(0); count as usize];
    for shard in shards {
        let Shard { table, text } = shard.get_mut().unwrap_or_else(PoisonError::into_inner);
        for known in std::mem::take(table) {
            listed[!known.key as usize] = known.id(text);
        }
    }
    listed
}

/// Uses bits that the tables do not: they take the lowest ones and the top seven.
fn shard_of(hash: u64) -> usize {
    (hash >> 48) as usize % SHARDS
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
        keys.of_numbers(&[0], &mut Vec::new());
        let error = keys.check_size().unwrap_err();
        assert!(error.to_string().contains("more than 4294967295"), "{error}");
    }
}
