//! Sets of unordered pairs of vertices, which keep their size while pairs are traded.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::simd::{Simd, prefetch};
use crate::store::Buffer;

pub(super) type Pair = [u32; 2];

pub(super) trait Pairs {
    /// Whether it is too large for the cache.
    fn is_far(&self) -> bool;

    fn clear(&mut self);

    fn contains(&self, simd: impl Simd, pair: Pair) -> bool;

    /// The pair must be new, and no loop.
    fn insert(&mut self, simd: impl Simd, pair: Pair);

    /// The pair must be there.
    fn remove(&mut self, simd: impl Simd, pair: Pair);

    fn prefetch(&self, pair: Pair);
}

/// A bit for each pair.
pub(super) struct Matrix {
    vertices: usize,
    words: Buffer<u64>,
}

impl Matrix {
    pub(super) fn bytes(vertices: u64) -> u64 {
        (vertices * vertices).div_ceil(64) * 8
    }

    pub(super) fn new(vertices: u64) -> Result<Matrix> {
        let words = Buffer::zeroed(Matrix::bytes(vertices) as usize / 8)?;
        Ok(Matrix { vertices: vertices as usize, words })
    }

    #[inline(always)]
    fn bit(&self, [a, b]: Pair) -> usize {
        a.min(b) as usize * self.vertices + a.max(b) as usize
    }

    #[inline(always)]
    fn flip(&mut self, pair: Pair) {
        let bit = self.bit(pair);
        self.words[bit / 64] ^= 1 << (bit % 64);
    }
}

impl Pairs for Matrix {
    fn is_far(&self) -> bool {
        size_of_val(&*self.words) > FAR_BYTES
    }

    fn clear(&mut self) {
        self.words.fill(0);
    }

    #[inline(always)]
    fn contains(&self, _: impl Simd, pair: Pair) -> bool {
        let bit = self.bit(pair);
        self.words[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline(always)]
    fn insert(&mut self, _: impl Simd, pair: Pair) {
        self.flip(pair);
    }

    #[inline(always)]
    fn remove(&mut self, _: impl Simd, pair: Pair) {
        self.flip(pair);
    }

    #[inline(always)]
    fn prefetch(&self, pair: Pair) {
        prefetch(&self.words, self.bit(pair) / 64);
    }
}

const FAR_BYTES: usize = 1 << 21;

/// A hash table whose buckets are cache lines. Unlike a general one, it can be read ahead, and a
/// removal leaves nothing behind.
pub(super) struct Table(Buffer<Bucket>);

const SLOTS: usize = 7;

/// Its keys, with zero in a free slot. The last word counts the keys that are past it, since it was
/// full when they came: in 16 bits for each of four kinds, so that few searches go on in vain.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Bucket([u64; SLOTS + 1]);

impl Bucket {
    /// A bit for each slot that holds `key`.
    #[inline(always)]
    fn matches(&self, simd: impl Simd, key: u64) -> u8 {
        simd.equal(&self.0, key) & ((1 << SLOTS) - 1)
    }
}

/// Where the kind of a key is counted in a bucket's last word.
#[inline(always)]
fn shift(key: u64) -> u64 {
    16 * ((key ^ key >> 32) % 4)
}

/// It is not zero, unless the pair is a loop.
#[inline(always)]
fn key([a, b]: Pair) -> u64 {
    u64::from(a.max(b)) << 32 | u64::from(a.min(b))
}

impl Table {
    pub(super) fn bytes(pairs: u64) -> u64 {
        /// On average. One bucket in fifty is then full, and the next one is not read ahead.
        const LOAD: u64 = 3;
        (pairs / LOAD + 1) * size_of::<Bucket>() as u64
    }

    pub(super) fn new(pairs: u64) -> Result<Table> {
        Buffer::zeroed(Table::bytes(pairs) as usize / size_of::<Bucket>()).map(Table)
    }

    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((u128::from(hash) * self.0.len() as u128) >> 64) as usize
    }

    #[inline(always)]
    fn after(&self, at: usize) -> usize {
        if at + 1 == self.0.len() { 0 } else { at + 1 }
    }

    /// Turns the first slot with `old` on the way of `key` into `new`, and adds `passing` to each
    /// bucket before it.
    #[inline(always)]
    fn replace(&mut self, simd: impl Simd, key: u64, [old, new]: [u64; 2], passing: i64) {
        let mut at = self.home(key);
        loop {
            let bucket = &mut self.0[at];
            let found = bucket.matches(simd, old);
            if found != 0 {
                bucket.0[found.trailing_zeros() as usize % (SLOTS + 1)] = new;
                return;
            }
            bucket.0[SLOTS] = bucket.0[SLOTS].wrapping_add_signed(passing << shift(key));
            at = self.after(at);
        }
    }
}

impl Pairs for Table {
    fn is_far(&self) -> bool {
        size_of_val(&*self.0) > FAR_BYTES
    }

    fn clear(&mut self) {
        self.0.fill(Bucket::zeroed());
    }

    #[inline(always)]
    fn contains(&self, simd: impl Simd, pair: Pair) -> bool {
        let key = key(pair);
        let mut at = self.home(key);
        // In a tiny table, some key may have passed each bucket.
        for _ in 0..self.0.len() {
            let found = self.0[at].matches(simd, key) != 0;
            if found | ((self.0[at].0[SLOTS] >> shift(key)) as u16 == 0) {
                return found;
            }
            at = self.after(at);
        }
        false
    }

    #[inline(always)]
    fn insert(&mut self, simd: impl Simd, pair: Pair) {
        self.replace(simd, key(pair), [0, key(pair)], 1);
    }

    #[inline(always)]
    fn remove(&mut self, simd: impl Simd, pair: Pair) {
        self.replace(simd, key(pair), [key(pair), 0], -1);
    }

    #[inline(always)]
    fn prefetch(&self, pair: Pair) {
        prefetch(&self.0, self.home(key(pair)));
    }
}
