//! Moves the graph file into and out of the page cache.

use std::ops::Range;

use super::Graph;
use super::header::Section;
use crate::error::Result;
use crate::store::Image;

impl Graph {
    /// Reads the lists of these `vertices` into the page cache, in order.
    pub(crate) fn preload(&self, vertices: Range<u32>) {
        let Image::File(mapped) = &self.image else { return };
        let load = |section: Section, bytes: Range<u64>| {
            let start = self.header.content(section).start;
            mapped.preload((start + bytes.start) as usize..(start + bytes.end) as usize)
        };
        let Range { start, end } = vertices;
        load(Section::Offsets, 8 * u64::from(start)..8 * (u64::from(end) + 1));
        let offsets: &[u64] = self.section(Section::Offsets);
        load(Section::Targets, 4 * offsets[start as usize]..4 * offsets[end as usize]);
    }

    /// Drops the user's graph file from the page cache, for benchmarks.
    pub(crate) fn evict(&self) -> Result<()> {
        match (&self.image, self.file()) {
            (Image::File(mapped), Some(path)) => mapped.evict(path),
            _ => Ok(()),
        }
    }
}
