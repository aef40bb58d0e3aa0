//! An in-memory copy of the neighbor lists that the particles of one order need.

use std::ops::Range;

use super::tiers::{Cuts, MAX_TIERS, Tiers};
use crate::graph::Csr;
use crate::simd::prefetch;

/// Which of 64 vertices are members, and how many members come before them.
#[derive(Clone, Copy, Default)]
struct Block {
    bits: u64,
    before: usize,
}

/// The neighbor lists of the particles' members. Lists that do not fit are read from the graph
/// instead.
pub(crate) struct ListCache {
    blocks: Vec<Block>,
    /// The start of each member's record in `words`, followed by the length of `words`.
    starts: Vec<u32>,
    /// A record for each member: its degree, its [`Tiers::cuts_in`], and then its list, or only the
    /// head if the list is long.
    words: Vec<u32>,
    /// The number of words before a member's list.
    header: usize,
    is_full: bool,
}

/// `starts` is sized for records of this mean length.
const WORDS_PER_LIST: usize = 8;

impl ListCache {
    /// Creates a cache with a capacity of `words` 32-bit words.
    pub(crate) fn new(graph: Csr, tiers: &Tiers, words: usize) -> ListCache {
        let vertices = graph.vertices();
        let whole_graph = graph.targets.len() + (WORDS_PER_LIST + MAX_TIERS) * vertices + 1;
        let words = words.min(whole_graph).min(u32::MAX as usize);
        ListCache {
            blocks: vec![Block::default(); vertices.div_ceil(64)],
            starts: Vec::with_capacity(words / WORDS_PER_LIST + 1),
            words: Vec::with_capacity(words),
            header: 1 + tiers.cuts.as_slice().len(),
            is_full: false,
        }
    }

    pub(crate) fn bytes(vertices: u64, words: u64) -> u64 {
        vertices.div_ceil(64) * size_of::<Block>() as u64
            + 4 * (words + words / WORDS_PER_LIST as u64)
    }

    /// Empties the cache, and notes that the lists of `members` are to be copied.
    pub(crate) fn begin(&mut self, members: impl Iterator<Item = u32>) {
        self.blocks.fill(Block::default());
        members.for_each(|vertex| self.blocks[vertex as usize / 64].bits |= 1 << (vertex % 64));
        let mut before = 0;
        for block in &mut self.blocks {
            block.before = before;
            before += block.bits.count_ones() as usize;
        }
        self.starts.clear();
        self.starts.push(0);
        self.words.clear();
        self.is_full = false;
    }

    /// Copies the lists of the members in `vertices`. Successive calls must give consecutive
    /// ranges.
    pub(crate) fn gather(&mut self, graph: Csr, tiers: &Tiers, vertices: Range<u32>) {
        let mut members = Vec::new();
        for block in vertices.start / 64..vertices.end.div_ceil(64) {
            let mut bits = self.blocks[block as usize].bits;
            while bits != 0 {
                members.extend(
                    Some(64 * block + bits.trailing_zeros()).filter(|v| vertices.contains(v)),
                );
                bits &= bits - 1;
            }
        }
        for (at, &vertex) in members.iter().enumerate() {
            if let Some(&soon) = members.get(at + 8) {
                (0..2).for_each(|line| prefetch(graph.neighbors(soon), 16 * line));
            }
            let list = graph.neighbors(vertex);
            let read = if vertex < tiers.long { tiers.head_of(list) } else { list };
            self.is_full |= self.starts.len() == self.starts.capacity()
                || self.words.len() + self.header + read.len() > self.words.capacity();
            if self.is_full {
                return;
            }
            self.words.push(list.len() as u32);
            self.words.extend_from_slice(tiers.cuts_in(list).as_slice());
            self.words.extend_from_slice(read);
            self.starts.push(self.words.len() as u32);
        }
    }

    #[inline(always)]
    fn rank(&self, member: u32) -> usize {
        let Block { bits, before } = self.blocks[member as usize / 64];
        before + (bits & !(u64::MAX << (member % 64))).count_ones() as usize
    }

    /// A member's header and list.
    #[inline(always)]
    fn record(&self, member: u32) -> Option<(&[u32], &[u32])> {
        let &[start, end] = self.starts.get(self.rank(member)..)?.first_chunk()?;
        Some(self.words[start as usize..end as usize].split_at(self.header))
    }
}

/// The source of the members' lists: the cache if it has them, and otherwise the graph.
#[derive(Clone, Copy)]
pub(crate) struct Lists<'a> {
    pub graph: Csr<'a>,
    pub cache: Option<&'a ListCache>,
}

impl<'a> Lists<'a> {
    /// The neighbor list of `member`. If the list is long, this may be only its head.
    #[inline(always)]
    pub(crate) fn of(&self, member: u32) -> &'a [u32] {
        match self.cache.and_then(|cache| cache.record(member)) {
            Some((_, list)) => list,
            None => self.graph.neighbors(member),
        }
    }

    #[inline(always)]
    pub(crate) fn degree(&self, member: u32) -> usize {
        match self.cache.and_then(|cache| cache.record(member)) {
            Some((header, _)) => header[0] as usize,
            None => self.graph.degree(member),
        }
    }

    /// See [`Tiers::cuts_in`].
    #[inline(always)]
    pub(crate) fn cuts(&self, member: u32, tiers: &Tiers) -> Cuts {
        match self.cache.and_then(|cache| cache.record(member)) {
            Some((header, _)) => Cuts::new(&header[1..]),
            None => tiers.cuts_in(self.graph.neighbors(member)),
        }
    }

    /// Prefetches the offset of the list of `member`.
    #[inline(always)]
    pub(crate) fn prefetch_start(&self, member: u32) {
        match self.cache {
            Some(cache) => prefetch(&cache.starts, cache.rank(member)),
            None => prefetch(self.graph.offsets, member as usize),
        }
    }
}
