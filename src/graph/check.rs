//! Checks the sections of a graph file before they are used.
//!
//! Checksums find damage. The checks of the structure make sure that not even a file with right
//! checksums from a faulty writer leads to an index out of range.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::header::damaged;
use super::section::{Placed, Section, digest, split_names};
use super::{Direction, Directions, EdgeLabels, Graph};
use crate::context::try_in_parallel;
use crate::error::Result;
use crate::graphlet::Label;
use crate::stats::Key;

impl Graph {
    /// Checks every byte of the file, including the sections that are not in use.
    pub(super) fn check_all(&self) -> Result<()> {
        match self.header.has(Section::Directions) {
            true => self.stored_directions().map(drop)?,
            false => self.check_symmetry(None)?,
        }
        self.ids()?;
        if self.header.has(Section::Labels) {
            self.stored_labels()?;
        }
        if self.header.has(Section::EdgeLabels) {
            self.stored_edge_labels()?;
        }
        if self.header.has(Section::TwoSided) {
            self.check_section(self.placed(Section::TwoSided), "sides", &|_| true)?;
        }
        let mut unknown = self.header.entries.iter().filter(|entry| !entry.is_known());
        unknown.try_for_each(|entry| {
            self.check_section(Placed { entry, file: &self.image }, "further sections", &|_| true)
        })
    }

    pub(super) fn check_edges(&self) -> Result<()> {
        let offsets: &[u64] = self.section(Section::Offsets);
        let targets: &[u32] = self.section(Section::Targets);
        let largest = offsets.get(1).copied().unwrap_or(0);
        let ends_fit = spans(offsets, targets.len()) && largest == self.max_degree();
        self.check_section(self.placed(Section::Offsets), "offsets", &|bytes| {
            let offsets = with_next(offsets, bytes, 2);
            let degrees_fall = || offsets.windows(3).all(|at| at[1] - at[0] >= at[2] - at[1]);
            ends_fit && offsets.is_sorted() && degrees_fall()
        })?;
        self.check_section(self.placed(Section::Targets), "neighbor lists", &|bytes| {
            let targets = with_next(targets, bytes, 0);
            targets.iter().fold(true, |fit, &target| fit & (target < self.header.sizes.vertices))
        })
    }

    /// Checks in one pass that the lists are strictly ascending and that each arc has its reverse.
    /// Both arcs of an edge have the same hash, so the XOR of all hashes is zero; a fault is missed
    /// with a probability of 2⁻⁶⁴. With `directions`, the hash also covers the edge's direction as
    /// seen from its first end.
    fn check_symmetry(&self, directions: Option<Directions>) -> Result<()> {
        const BLOCK: usize = 256;
        let graph = self.csr()?;
        let phase = self.context.phase("checking reverse arcs", Some(graph.targets.len() as u64));
        let kind = if directions.is_some() { "directed" } else { "undirected" };
        let fault =
            || damaged(&self.path, &format!("its lists are not those of a simple {kind} graph"));
        let all_hashes = AtomicU64::new(0);
        try_in_parallel(graph.vertices().div_ceil(BLOCK), &|block| {
            let first = block * BLOCK;
            let end = graph.vertices().min(first + BLOCK);
            let mut hashes = 0;
            for v in first as u32..end as u32 {
                let list = graph.neighbors(v);
                list.is_sorted_by(|a, b| a < b).then_some(()).ok_or_else(fault)?;
                for (&u, place) in list.iter().zip(graph.arcs(v)) {
                    let stored = directions.map_or(Direction::MUTUAL, |all| all.at(place));
                    let direction = if v < u { stored } else { stored.reversed() };
                    let edge = u64::from(u.min(v)) << 32 | u64::from(u.max(v));
                    hashes ^= Key::new(0).at(edge).bits().rotate_left(direction.0.into());
                }
            }
            all_hashes.fetch_xor(hashes, Relaxed);
            phase.advance(graph.offsets[end] - graph.offsets[first])
        })?;
        (all_hashes.into_inner() == 0).then_some(()).ok_or_else(fault)
    }

    pub(super) fn check_directions(&self) -> Result<()> {
        let bytes: &[u8] = self.section(Section::Directions);
        let (places, joined, mutual) = (2 * self.edges(), AtomicU64::new(0), AtomicU64::new(0));
        self.check_section(self.placed(Section::Directions), "directions", &|block| {
            let count = |which: fn(u8) -> u8| -> u64 {
                let block = with_next(bytes, block.clone(), 0).iter();
                block.map(|&byte| u64::from((which(byte) & 0x55).count_ones())).sum()
            };
            joined.fetch_add(count(|byte| byte | byte >> 1), Relaxed);
            mutual.fetch_add(count(|byte| byte & byte >> 1), Relaxed);
            true
        })?;
        let ends_with_zeros = places % 4 == 0 || bytes.last().is_some_and(|last| last >> 4 == 0);
        let counts = [joined, mutual].map(AtomicU64::into_inner);
        if !ends_with_zeros || counts != [places, 2 * self.header.mutual_pairs] {
            return Err(damaged(&self.path, "its directions are impossible"));
        }
        self.check_symmetry(Some(Directions(bytes)))
    }

    /// Checks the label sections, and returns the label names.
    pub(super) fn check_labels(&self) -> Result<Vec<String>> {
        let impossible = || damaged(&self.path, "its labels are impossible");
        self.check_section(self.placed(Section::LabelNames), "labels", &|_| true)?;
        let names = split_names(self.section(Section::LabelNames), 1 << Label::BITS);
        let names =
            names.filter(|names| names.is_sorted_by(|a, b| a < b)).ok_or_else(impossible)?;
        let labels: &[Label] = self.section(Section::Labels);
        let used = Vec::from_iter(names.iter().map(|_| AtomicBool::new(false)));
        self.check_section(self.placed(Section::Labels), "labels", &|bytes| {
            for &label in with_next(labels, bytes, 0) {
                match used.get(usize::from(label)) {
                    None => return false,
                    // Loading before storing avoids taking the cache line from other threads.
                    Some(used) if !used.load(Relaxed) => used.store(true, Relaxed),
                    Some(_) => {}
                }
            }
            true
        })?;
        used.into_iter().all(AtomicBool::into_inner).then_some(names).ok_or_else(impossible)
    }

    /// Checks the sections of the edge labels, and returns their names.
    pub(super) fn check_edge_labels(&self) -> Result<Vec<String>> {
        self.check_section(self.placed(Section::EdgeLabelNames), "edge labels", &|_| true)?;
        let names = split_names(self.section(Section::EdgeLabelNames), EdgeLabels::MAX_NAMES)
            .filter(|names| names.is_sorted_by(|a, b| a < b))
            .ok_or_else(|| damaged(&self.path, "its edge labels are impossible"))?;
        let labels: &[u8] = self.section(Section::EdgeLabels);
        self.check_section(self.placed(Section::EdgeLabels), "edge labels", &|bytes| {
            let largest = with_next(labels, bytes, 0).iter().max();
            largest.is_none_or(|&label| usize::from(label) < names.len())
        })?;
        Ok(names)
    }

    pub(super) fn check_ids(&self) -> Result<()> {
        let starts: &[u64] = self.section(Section::Ids);
        let text: &[u8] = self.section(Section::IdText);
        self.check_section(self.placed(Section::Ids), "ids", &|bytes| {
            // No id starts inside a character.
            let is_border = |&at: &u64| text.get(at as usize).is_none_or(|byte| byte >> 6 != 2);
            let block = with_next(starts, bytes, 1);
            !self.header.sizes.has_text_ids
                || spans(starts, text.len()) && block.is_sorted() && block.iter().all(is_border)
        })?;
        self.check_section(self.placed(Section::IdText), "ids", &|_| true)
    }

    /// Verifies a section's checksum. The same pass calls `is_sound` on each block, given as a
    /// range of bytes in the section, so that the file is read only once.
    fn check_section(
        &self,
        Placed { entry, file }: Placed,
        name: &str,
        is_sound: &(dyn Fn(Range<usize>) -> bool + Sync),
    ) -> Result<()> {
        let Range { start, end } = entry.padded();
        let phase = self.context.phase(&format!("checking {name}"), Some(end - start));
        let sound = AtomicBool::new(true);
        let checksum = entry.find_checksum(&|_, block| {
            let found = digest(&file[block.start as usize..block.end as usize]);
            let bytes = (block.start - start) as usize..(block.end - start) as usize;
            sound.fetch_and(is_sound(bytes), Relaxed);
            phase.advance(block.end - block.start).map(|()| found)
        })?;
        if checksum != entry.checksum {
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
