//! Moves the graph file into and out of the page cache.

use std::ops::Range;

use super::{Csr, Graph};
use crate::error::Result;
use crate::store::{Image, preload};

impl Csr<'_> {
    /// Reads the lists of these `vertices` into the page cache, in order.
    pub(crate) fn preload(&self, Range { start, end }: Range<usize>) {
        preload(&self.offsets[start..=end]);
        preload(&self.targets[self.offsets[start] as usize..self.offsets[end] as usize]);
    }
}

impl Graph {
    /// Drops the user's graph file from the page cache, for benchmarks.
    pub(crate) fn evict(&self) -> Result<()> {
        match (&*self.image, &self.file) {
            (Image::File(mapped), Some(path)) => mapped.evict(path),
            _ => Ok(()),
        }
    }
}
