//! Checks the sections of a graph file before they are used.
//!
//! Checksums find damage. The checks of the structure make sure that not even a file with right
//! checksums from a faulty writer leads to an index out of range.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use super::Graph;
use super::header::{Section, damaged, digest};
use crate::error::Result;
use crate::stats::Key;

impl Graph {
    pub(super) fn check_edges(&self) -> Result<()> {
        let offsets: &[u64] = self.section(Section::Offsets);
        let targets: &[u32] = self.section(Section::Targets);
        let largest = offsets.get(1).copied().unwrap_or(0);
        let ends_fit = spans(offsets, targets.len()) && largest == self.max_degree();
        self.check_section(Section::Offsets, "offsets", |bytes| {
            let offsets = with_next(offsets, bytes, 2);
            let degrees_fall = || offsets.windows(3).all(|at| at[1] - at[0] >= at[2] - at[1]);
            ends_fit && offsets.is_sorted() && degrees_fall()
        })?;
        self.check_section(Section::Targets, "neighbor lists", |bytes| {
            let targets = with_next(targets, bytes, 0);
            targets.iter().fold(true, |fit, &target| fit & (target < self.header.vertices))
        })
    }

    /// Checks that the lists rise and that each arc has its reverse, in one pass. Both arcs
    /// of an edge have one hash, so all cancel; a fault is missed with a chance of 2⁻⁶⁴.
    pub(super) fn check_symmetry(&self) -> Result<()> {
        const BLOCK: usize = 256;
        let graph = self.csr()?;
        let phase = self.context.phase("checking reverse arcs", Some(graph.targets.len() as u64));
        let fault = || damaged(&self.path, "its lists are not those of a simple undirected graph");
        let hash_block = |first: usize| {
            let end = graph.vertices().min(first + BLOCK);
            let mut hashes = 0;
            for v in first as u32..end as u32 {
                let list = graph.neighbors(v);
                list.is_sorted_by(|a, b| a < b).then_some(()).ok_or_else(fault)?;
                let edges = list.iter().map(|&u| u64::from(u.min(v)) << 32 | u64::from(u.max(v)));
                hashes = edges.fold(hashes, |hashes, edge| hashes ^ Key::new(0).at(edge).bits());
            }
            phase.advance(graph.offsets[end] - graph.offsets[first]).map(|()| hashes)
        };
        let blocks = (0..graph.vertices()).into_par_iter().step_by(BLOCK).map(hash_block);
        (blocks.try_reduce(|| 0, |a, b| Ok(a ^ b))? == 0).then_some(()).ok_or_else(fault)
    }

    pub(super) fn check_ids(&self) -> Result<()> {
        let starts: &[u64] = self.section(Section::Ids);
        let text: &[u8] = self.section(Section::IdText);
        self.check_section(Section::Ids, "ids", |bytes| {
            // No id starts inside a character.
            let is_border = |&at: &u64| text.get(at as usize).is_none_or(|byte| byte >> 6 != 2);
            let block = with_next(starts, bytes, 1);
            !self.header.has_text_ids()
                || spans(starts, text.len()) && block.is_sorted() && block.iter().all(is_border)
        })?;
        self.check_section(Section::IdText, "ids", |_| true)
    }

    /// Compares a section with its checksum. Meanwhile asks `is_sound` about each block, given as
    /// a range of bytes in the section, so that the file is read once.
    fn check_section(
        &self,
        section: Section,
        name: &str,
        is_sound: impl Fn(Range<usize>) -> bool + Sync,
    ) -> Result<()> {
        let Range { start, end } = self.header.padded(section);
        let phase = self.context.phase(&format!("checking {name}"), Some(end - start));
        let sound = AtomicBool::new(true);
        let checksum = self.header.checksum(section, |_, block| {
            let found = digest(&self.image[block.start as usize..block.end as usize]);
            let bytes = (block.start - start) as usize..(block.end - start) as usize;
            sound.fetch_and(is_sound(bytes), Relaxed);
            phase.advance(block.end - block.start).map(|()| found)
        })?;
        if checksum != self.header.checksums[section as usize] {
            return Err(damaged(&self.path, &format!("its {name} fail their checksum")));
        }
        if !sound.into_inner() {
            return Err(damaged(&self.path, &format!("its {name} are impossible")));
        }
        Ok(())
    }
}

/// Whether `starts` runs from 0 to `length`.
fn spans(starts: &[u64], length: usize) -> bool {
    starts.first() == Some(&0) && starts.last() == Some(&(length as u64))
}

/// The items that lie in `bytes`, and up to `more` after them.
fn with_next<T>(items: &[T], bytes: Range<usize>, more: usize) -> &[T] {
    &items[bytes.start / size_of::<T>()..items.len().min(bytes.end / size_of::<T>() + more)]
}
