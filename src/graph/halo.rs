//! A set of vertices with ranks, such as those that one part knows of: its own and their neighbors.

#[cfg(feature = "cli")]
use std::ops::Range;

/// The number of vertices in a block. A word of a [`Halo`] has a bit for each.
pub(crate) const BLOCK: u32 = u64::BITS;

/// A set of vertices, with a bit for each vertex of the graph. A member's *place* is its rank.
pub(crate) struct Halo {
    words: Vec<u64>,
    /// The place of each block's first member, followed by the total number of members.
    starts: Vec<u32>,
}

impl Halo {
    pub(crate) fn new(words: Vec<u64>) -> Halo {
        let ends = words.iter().scan(0, |sum, word| {
            *sum += word.count_ones();
            Some(*sum)
        });
        Halo { starts: [0].into_iter().chain(ends).collect(), words }
    }

    /// The positions of the set bits of `word`, in ascending order.
    #[cfg(feature = "cli")]
    #[inline]
    pub(crate) fn bits(mut word: u64) -> impl Iterator<Item = u32> {
        (0..word.count_ones()).map(move |_| {
            let bit = word.trailing_zeros();
            word &= word - 1;
            bit
        })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    pub(crate) fn len(&self) -> usize {
        self.starts[self.words.len()] as usize
    }

    /// Returns the range of ranks, within this set, of the set's vertices that lie in `block`.
    #[cfg(feature = "cli")]
    pub(crate) fn of_block(&self, block: usize) -> Range<usize> {
        self.starts[block] as usize..self.starts[block + 1] as usize
    }

    /// How many members come before `vertex`.
    #[inline]
    pub(super) fn before(&self, vertex: u32) -> u32 {
        let block = (vertex / BLOCK) as usize;
        self.starts[block] + (self.words[block] & !(u64::MAX << (vertex % BLOCK))).count_ones()
    }

    #[inline]
    pub(crate) fn place(&self, vertex: u32) -> Option<u32> {
        let is_member = self.words[(vertex / BLOCK) as usize] >> (vertex % BLOCK) & 1 == 1;
        is_member.then(|| self.before(vertex))
    }

    /// The members, by place.
    #[cfg(feature = "cli")]
    pub(crate) fn vertices(&self) -> Vec<u32> {
        let mut vertices = Vec::with_capacity(self.len());
        for (&word, block) in self.words.iter().zip(0..) {
            vertices.extend(Halo::bits(word).map(|bit| block * BLOCK + bit));
        }
        vertices
    }
}
