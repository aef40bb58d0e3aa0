//! The set of ids that are small numbers: a bit set while they are read, and then a rank/select
//! index.
//!
//! Ranks are kept beside the bits, and selection starts from samples, as in Vigna, "Broadword
//! implementation of rank/select queries" (WEA 2008), sections 3 and 4.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::simd::prefetch;
use crate::store::Buffer;

/// `select` starts from a sample that records the word of every `SAMPLE`-th member.
const SAMPLE: usize = 256;

/// A bit set that threads add to concurrently.
#[derive(Default)]
pub(super) struct Seen {
    bits: RwLock<Vec<AtomicU64>>,
    /// The largest member, plus one.
    span: AtomicU64,
    count: AtomicU64,
}

impl Seen {
    pub(super) fn span(&self) -> u64 {
        self.span.load(Relaxed)
    }

    pub(super) fn count(&self) -> u64 {
        self.count.load(Relaxed)
    }

    /// The memory of the set once it is ranked, which is more than it needs before.
    pub(super) fn bytes(&self) -> u64 {
        self.span() / 4 + self.count() / (SAMPLE as u64 / 4)
    }

    pub(super) fn add(&self, numbers: &[u32]) {
        let Some(top) = numbers.iter().copied().max() else { return };
        let read = || self.bits.read().unwrap_or_else(PoisonError::into_inner);
        let words = top as usize / 64 + 1;
        if read().len() < words {
            let mut bits = self.bits.write().unwrap_or_else(PoisonError::into_inner);
            let words = words.max(bits.len());
            bits.resize_with(words, AtomicU64::default);
        }
        let (bits, mut new) = (&read()[..], 0);
        for (at, &number) in numbers.iter().enumerate() {
            if let Some(&coming) = numbers.get(at + 48) {
                prefetch(bits, coming as usize / 64);
            }
            let (word, bit) = (&bits[number as usize / 64], 1 << (number % 64));
            // Most ids were seen before, and a load alone does not take the cache line from other
            // threads.
            if word.load(Relaxed) & bit == 0 {
                new += u64::from(word.fetch_or(bit, Relaxed) & bit == 0);
            }
        }
        self.span.fetch_max(u64::from(top) + 1, Relaxed);
        self.count.fetch_add(new, Relaxed);
    }

    /// Takes the members out, and ranks them.
    pub(super) fn ranked(&mut self) -> Result<Ranked> {
        let bits = std::mem::take(self.bits.get_mut().unwrap_or_else(PoisonError::into_inner));
        let (span, count) = (self.span() as u32, self.count() as u32);
        let mut words = Buffer::zeroed(if span == count { 0 } else { 2 * bits.len() })?;
        let halves = bits.into_iter().map(AtomicU64::into_inner);
        let halves = halves.flat_map(|bits| [bits as u32, (bits >> 32) as u32]);
        let (mut rank, mut samples) = (0, Vec::new());
        for ((word, bits), index) in words.iter_mut().zip(halves).zip(0..) {
            *word = Word { bits, rank };
            rank += bits.count_ones();
            if rank as usize > SAMPLE * samples.len() {
                samples.push(index);
            }
        }
        Ok(Ranked { words, samples, span, count })
    }
}

/// The membership bits of 32 consecutive numbers.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Word {
    bits: u32,
    /// The number of members in earlier words.
    rank: u32,
}

/// A set of numbers that supports rank and select.
pub(super) struct Ranked {
    /// Empty if there are no gaps.
    words: Buffer<Word>,
    samples: Vec<u32>,
    /// The largest member, plus one.
    pub span: u32,
    pub count: u32,
}

impl Ranked {
    pub(super) fn has_gaps(&self) -> bool {
        self.span != self.count
    }

    /// Prefetches what `rank` will read. `number` may be out of range.
    #[inline]
    pub(super) fn prefetch(&self, number: u32) {
        prefetch(&self.words, number.min(self.span) as usize / 32);
    }

    /// How many members are below `member`.
    #[inline]
    pub(super) fn rank(&self, member: u32) -> u32 {
        self.words.get(member as usize / 32).map_or(member, |word| {
            word.rank + (word.bits & ((1 << (member % 32)) - 1)).count_ones()
        })
    }

    /// The member of this `rank`.
    pub(super) fn select(&self, rank: u32) -> u32 {
        let sample = rank as usize / SAMPLE;
        let Some(&first) = self.samples.get(sample) else { return rank };
        let end = self.samples.get(sample + 1).map_or(self.words.len(), |&last| last as usize + 1);
        let words = &self.words[first as usize..end];
        let at = words.partition_point(|word| word.rank <= rank) - 1;
        let bits = (words[at].rank..rank).fold(words[at].bits, |bits, _| bits & (bits - 1));
        32 * (first + at as u32) + bits.trailing_zeros()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Key;

    #[test]
    fn ranks_are_the_places_in_the_sorted_list() {
        for (span, draws) in [(1, 0), (1, 1), (700, 20_000), (3000, 3000), (1 << 20, 1500)] {
            let draw = |at| Key::new(draws).at(at).below(span) as u32;
            let (mut seen, mut numbers) = (Seen::default(), Vec::from_iter((0..draws).map(draw)));
            numbers.chunks(100).for_each(|chunk| seen.add(chunk));
            numbers.sort_unstable();
            numbers.dedup();
            let ranked = seen.ranked().unwrap();
            assert_eq!(ranked.count as usize, numbers.len());
            for (number, rank) in numbers.into_iter().zip(0..) {
                assert_eq!((ranked.rank(number), ranked.select(rank)), (rank, number));
            }
        }
    }
}
