//! Finds vertices by their ids: a hash table with linear probing, which holds no ids itself.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::context::map_blocks;
use crate::graph::convert::id_table::Hashed;
use crate::graph::convert::pairs::{random_seed, scramble, share_of};
use crate::input::{Id, respelled};
use crate::simd::prefetch;

/// A function that returns the id of a vertex.
pub(in crate::graph) type IdOf<'f, 'i> = &'f (dyn Fn(u32) -> Id<'i> + Sync);

/// Calls `take` with the canonical spelling of `id`, which is the same for `7` and `007`.
pub(super) fn with_canonical<T>(id: Id, take: impl FnOnce(Id) -> T) -> T {
    let canonical = if let Id::Text(text) = id { respelled(text) } else { None };
    take(canonical.as_deref().map_or(id, Id::new))
}

/// One hash partition of the ids. There are several if an index of all ids does not fit in memory.
#[derive(Clone, Copy)]
pub(super) struct Share {
    seed: u64,
    number: usize,
    count: usize,
}

impl Share {
    /// Splits the ids into enough shares that the index of each takes at most about `bytes`.
    pub(super) fn all(vertices: u32, bytes: u64) -> impl ExactSizeIterator<Item = Share> {
        let count = (4 * cells(vertices as usize) as u64).div_ceil(bytes.min(1 << 33)) as usize;
        let seed = random_seed();
        (0..count).map(move |number| Share { seed, number, count })
    }

    /// The hash of `id`, if it is in this share.
    pub(super) fn hash(self, id: Id) -> Option<u64> {
        with_canonical(id, |id| {
            let hashed = Hashed::new(id, self.seed);
            (hashed.share(self.count) == self.number).then_some(hashed.hash)
        })
    }
}

fn cells(members: usize) -> usize {
    members + members * 2 / 5 + 1
}

pub(super) struct Index {
    /// Zero if free, and else a vertex number plus one. The unused high bits hold a tag from the
    /// hash.
    cells: Vec<AtomicU32>,
    vertex_bits: u32,
}

impl Index {
    pub(super) fn new(vertices: u32, id: IdOf, share: Share) -> Index {
        const BLOCK: usize = 1 << 14;
        let members = |block: Range<usize>| {
            (block.start as u32..block.end as u32)
                .filter_map(|vertex| Some((vertex, share.hash(id(vertex))?)))
        };
        let count = match share.count {
            1 => vertices as usize,
            _ => map_blocks(vertices as usize, BLOCK, &|block| members(block).count()).iter().sum(),
        };
        let index = Index {
            cells: (0..cells(count)).map(|_| AtomicU32::new(0)).collect(),
            vertex_bits: u32::MAX >> vertices.max(1).leading_zeros(),
        };
        map_blocks(vertices as usize, BLOCK, &|block| {
            for (vertex, hash) in members(block) {
                let entry = index.tag(hash) | (vertex + 1);
                index
                    .from(hash)
                    .find(|cell| cell.compare_exchange(0, entry, Relaxed, Relaxed).is_ok());
            }
        });
        index
    }

    fn tag(&self, hash: u64) -> u32 {
        scramble(hash) as u32 & !self.vertex_bits
    }

    fn home(&self, hash: u64) -> usize {
        share_of(hash as u32, self.cells.len())
    }

    /// All cells in the probing order of `hash`.
    fn from(&self, hash: u64) -> impl Iterator<Item = &AtomicU32> {
        let (before, after) = self.cells.split_at(self.home(hash));
        after.iter().chain(before)
    }

    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(&self.cells, self.home(hash));
    }

    /// The vertices whose ids have this `hash`, with a few false positives.
    pub(super) fn candidates(&self, hash: u64) -> impl Iterator<Item = u32> {
        let (tag, bits) = (self.tag(hash), self.vertex_bits);
        let used = self.from(hash).map(|cell| cell.load(Relaxed)).take_while(|&cell| cell != 0);
        used.filter(move |cell| cell & !bits == tag).map(move |cell| (cell & bits) - 1)
    }
}
