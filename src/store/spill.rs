//! Buckets of records that threads fill concurrently, in memory up to a limit and on disk beyond
//! it.

use std::sync::{Arc, Mutex};

use bytemuck::Pod;

use super::{Buffer, DataFile, lock};
use crate::context::TempFolder;
use crate::error::Result;

/// Memory is taken from the system in pieces of one huge page.
const SLAB_BYTES: usize = 2 << 20;
/// How many records a [`Dealer`] gathers for a bucket before it takes the bucket's lock.
const RUN: usize = 128;
/// How many blocks ahead of a scan the disk is asked to read.
const READ_AHEAD: usize = 32;

/// A pool of equal-sized blocks. Returned blocks are reused, so the scratch file only grows to the
/// peak number of blocks in use.
pub(crate) struct Spill {
    dir: TempFolder,
    block_bytes: usize,
    supply: Mutex<Supply>,
}

#[derive(Default)]
struct Supply {
    /// The memory that may still be allocated.
    allowance: u64,
    free_in_memory: Vec<Block>,
    free_on_disk: Vec<Block>,
    file: Option<Arc<DataFile>>,
    file_bytes: u64,
}

enum Block {
    Memory(Arc<Mutex<Buffer<u8>>>, usize),
    Disk(Arc<DataFile>, u64),
}

impl Block {
    /// Asks the system to read this block ahead. It cannot predict the reads itself, because a
    /// bucket's blocks are scattered over the file.
    fn will_need(&self, _bytes: usize) {
        #[cfg(target_os = "linux")]
        if let Block::Disk(data, at) = self {
            let length = std::num::NonZeroU64::new(_bytes as u64);
            // Only a hint: without it everything works, more slowly.
            let _ = rustix::fs::fadvise(&data.file, *at, length, rustix::fs::Advice::WillNeed);
        }
    }
}

impl Spill {
    /// Holds up to `memory` bytes, and the rest in a file in `dir` that is made when needed.
    pub(crate) fn new(dir: &TempFolder, memory: u64, block_bytes: usize) -> Spill {
        let supply = Mutex::new(Supply { allowance: memory, ..Supply::default() });
        Spill { dir: dir.clone(), block_bytes, supply }
    }

    /// The length of the scratch file.
    pub(crate) fn disk_bytes(&self) -> u64 {
        lock(&self.supply).file_bytes
    }

    fn take(&self) -> Result<Block> {
        let mut supply = lock(&self.supply);
        if supply.free_in_memory.is_empty() && supply.allowance >= self.block_bytes as u64 {
            let bytes = supply.allowance.min(SLAB_BYTES.max(self.block_bytes) as u64) as usize;
            supply.allowance -= bytes as u64;
            let slab = Arc::new(Mutex::new(Buffer::zeroed(bytes)?));
            let starts = (0..bytes / self.block_bytes).map(|block| block * self.block_bytes);
            supply.free_in_memory.extend(starts.map(|start| Block::Memory(slab.clone(), start)));
        }
        if let Some(block) = supply.free_in_memory.pop().or_else(|| supply.free_on_disk.pop()) {
            return Ok(block);
        }
        let file = match &supply.file {
            Some(file) => file.clone(),
            None => supply.file.insert(Arc::new(DataFile::scratch(&self.dir)?)).clone(),
        };
        let start = supply.file_bytes;
        supply.file_bytes += self.block_bytes as u64;
        Ok(Block::Disk(file, start))
    }

    fn store(&self, bytes: &[u8]) -> Result<Block> {
        let block = self.take()?;
        match &block {
            Block::Memory(slab, at) => lock(slab)[*at..][..bytes.len()].copy_from_slice(bytes),
            Block::Disk(file, at) => file.write_at(bytes, *at)?,
        }
        Ok(block)
    }

    fn hand_back(&self, blocks: Vec<Block>) {
        let mut supply = lock(&self.supply);
        for block in blocks {
            match block {
                Block::Memory(..) => supply.free_in_memory.push(block),
                Block::Disk(..) => supply.free_on_disk.push(block),
            }
        }
    }
}

/// Numbered lists of records. Each list keeps up to one block in memory outside the [`Spill`]'s
/// limit.
pub(crate) struct Buckets<'a, T> {
    spill: &'a Spill,
    per_block: usize,
    lists: Vec<Mutex<List<T>>>,
}

struct List<T> {
    full: Vec<Block>,
    tail: Vec<T>,
}

impl<'a, T: Pod> Buckets<'a, T> {
    pub(crate) fn new(spill: &'a Spill, count: usize) -> Self {
        let per_block = spill.block_bytes / size_of::<T>();
        assert!(per_block > 0, "a block holds at least one record");
        let lists = (0..count).map(|_| Mutex::new(List { full: Vec::new(), tail: Vec::new() }));
        Buckets { spill, per_block, lists: lists.collect() }
    }

    pub(crate) fn count(&self) -> usize {
        self.lists.len()
    }

    /// The number of records in `bucket`.
    pub(crate) fn records(&self, bucket: usize) -> usize {
        let list = lock(&self.lists[bucket]);
        list.full.len() * self.per_block + list.tail.len()
    }

    /// The number of records in all buckets.
    pub(crate) fn total(&self) -> u64 {
        (0..self.count()).map(|bucket| self.records(bucket) as u64).sum()
    }

    pub(crate) fn append(&self, bucket: usize, mut records: &[T]) -> Result<()> {
        let List { full, tail } = &mut *lock(&self.lists[bucket]);
        while !records.is_empty() {
            let (now, later) = records.split_at(records.len().min(self.per_block - tail.len()));
            let capacity = (tail.len() + now.len()).next_power_of_two().min(self.per_block);
            tail.reserve_exact(capacity - tail.len());
            tail.extend_from_slice(now);
            if tail.len() == self.per_block {
                // Write whole blocks, because writing part of a page makes the system read it
                // first.
                let padded = self.spill.block_bytes.div_ceil(size_of::<T>());
                tail.reserve_exact(padded - tail.len());
                tail.resize(padded, T::zeroed());
                let stored =
                    self.spill.store(&bytemuck::cast_slice(tail)[..self.spill.block_bytes]);
                tail.clear();
                full.push(stored?);
            }
            records = later;
        }
        Ok(())
    }

    /// Calls `visit` with the records of `bucket`, a block at a time, in insertion order. The
    /// bucket stays locked during the scan.
    pub(crate) fn scan(
        &self,
        bucket: usize,
        visit: &mut dyn FnMut(&[T]) -> Result<()>,
    ) -> Result<()> {
        let list = lock(&self.lists[bucket]);
        let mut records = vec![T::zeroed(); if list.full.is_empty() { 0 } else { self.per_block }];
        let mut coming = list.full.iter().map(|block| block.will_need(self.spill.block_bytes));
        coming.by_ref().take(READ_AHEAD).for_each(drop);
        for block in &list.full {
            coming.next();
            let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut records);
            match block {
                Block::Memory(slab, at) => bytes.copy_from_slice(&lock(slab)[*at..][..bytes.len()]),
                Block::Disk(file, at) => file.read_at(bytes, *at)?,
            }
            visit(&records)?;
        }
        visit(&list.tail)
    }

    /// Empties `bucket`, and hands its blocks back.
    pub(crate) fn clear(&self, bucket: usize) {
        let mut list = lock(&self.lists[bucket]);
        list.tail = Vec::new();
        self.spill.hand_back(std::mem::take(&mut list.full));
    }
}

impl Buckets<'_, u8> {
    /// Like [`Buckets::scan`], for variable-length records. `visit` returns the number of unused
    /// bytes at the end, and gets those again in front of the next block.
    pub(crate) fn scan_joined(
        &self,
        bucket: usize,
        mut visit: impl FnMut(&[u8]) -> Result<usize>,
    ) -> Result<()> {
        let mut open = Vec::new();
        self.scan(bucket, &mut |block| {
            open.extend_from_slice(block);
            let left = visit(&open)?;
            open.drain(..open.len() - left);
            Ok(())
        })
    }
}

/// A per-thread buffer for adding single records to [`Buckets`]. Call [`Dealer::finish`] at the
/// end.
pub(crate) struct Dealer<T> {
    runs: Vec<T>,
    /// How many records each bucket's run holds. These are bytes, so that they stay in the L1
    /// cache.
    lengths: Vec<u8>,
}

impl<T: Pod> Dealer<T> {
    pub(crate) fn new(buckets: &Buckets<T>) -> Self {
        let count = buckets.count();
        Dealer { runs: vec![T::zeroed(); count * RUN], lengths: vec![0; count] }
    }

    #[inline]
    pub(crate) fn deal(&mut self, buckets: &Buckets<T>, bucket: usize, record: T) -> Result<()> {
        let length = usize::from(self.lengths[bucket]);
        self.runs[bucket * RUN + length] = record;
        self.lengths[bucket] = ((length + 1) % RUN) as u8;
        if length + 1 == RUN {
            buckets.append(bucket, &self.runs[bucket * RUN..][..RUN])?;
        }
        Ok(())
    }

    pub(crate) fn finish(self, buckets: &Buckets<T>) -> Result<()> {
        let mut runs = self.runs.chunks(RUN).zip(self.lengths).enumerate();
        runs.try_for_each(|(bucket, (run, length))| buckets.append(bucket, &run[..length.into()]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_in_order_and_blocks_are_used_again() {
        let dir = tempfile::tempdir().unwrap();
        // Each of three buckets fills 125 blocks of 8 records.
        for (memory, disk) in [(0, 375 * 32), (100 * 32, 275 * 32), (1 << 20, 0)] {
            let spill = Spill::new(&TempFolder::new(dir.path()), memory, 32);
            let buckets = Buckets::new(&spill, 3);
            for _ in 0..2 {
                let mut dealer = Dealer::new(&buckets);
                (0..3003u32).for_each(|n| dealer.deal(&buckets, n as usize % 3, n).unwrap());
                dealer.finish(&buckets).unwrap();
                for bucket in 0..3 {
                    let mut found = Vec::new();
                    let mut gather = |records: &[u32]| {
                        found.extend_from_slice(records);
                        Ok(())
                    };
                    buckets.scan(bucket, &mut gather).unwrap();
                    assert_eq!(found, (bucket as u32..3003).step_by(3).collect::<Vec<_>>());
                    assert_eq!(buckets.records(bucket), 1001);
                    buckets.clear(bucket);
                }
                assert_eq!(spill.disk_bytes(), disk);
            }
        }
    }
}
