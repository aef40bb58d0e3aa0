//! Reads what a group of replicates needs for its next order, in three sweeps through the graph file.
//!
//! The first sweep copies the members' neighbor lists (`list_cache`). The other two resolve the
//! draws from tails (`requests`). Each sweep goes from front to back, one window at a time, while
//! the next window loads.

use std::ops::Range;

use super::lifter::Lifter;
use super::neighbors::list_cache::{ListCache, Lists};
use super::neighbors::stack::Stack;
use super::neighbors::tiers::Tiers;
use super::requests::{self, Request};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, Graph};
use crate::store::{Buffer, read_ahead};

/// The size of a window of the graph file, in bytes.
pub(super) const WINDOW: u64 = 32 << 20;

/// The value of `TREELET_SWEEPS`, which makes lifting sweep any graph, for tests and benchmarks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Switch {
    Warm,
    /// The file is dropped from the page cache before each order.
    Cold,
    /// The file is dropped from the page cache before each sweep, and after the last.
    Uncached,
}

impl Switch {
    pub(super) fn get() -> Option<Switch> {
        match std::env::var("TREELET_SWEEPS").ok()?.as_str() {
            "warm" => Some(Switch::Warm),
            "cold" => Some(Switch::Cold),
            "uncached" => Some(Switch::Uncached),
            _ => None,
        }
    }
}

/// The graph file, cut into ranges of vertices.
pub(super) struct Windows<'a> {
    file: &'a Graph,
    all: Vec<Range<u32>>,
    switch: Option<Switch>,
}

impl<'a> Windows<'a> {
    /// Cuts the file into windows of about `bytes` bytes. A list is never divided between windows.
    pub(super) fn new(file: &'a Graph, bytes: u64) -> Result<Windows<'a>> {
        let graph = file.csr()?;
        let (mut all, mut start) = (Vec::new(), 0);
        while start < graph.vertices() {
            let offsets = &graph.offsets[start..graph.vertices()];
            let offsets = &offsets[..offsets.len().min(bytes.div_ceil(8) as usize)];
            let end = start + offsets.partition_point(|&offset| 4 * (offset - offsets[0]) < bytes);
            all.push(start as u32..end as u32);
            start = end;
        }
        Ok(Windows { file, all, switch: Switch::get() })
    }

    /// Calls `visit` with each window that starts before the vertex `end`, once the window is in
    /// the page cache.
    fn sweep(
        &self,
        end: u32,
        context: &Context,
        mut visit: impl FnMut(&Range<u32>) -> Result<()>,
    ) -> Result<()> {
        let windows = &self.all[..self.all.partition_point(|window| window.start < end)];
        let graph = self.file.csr()?;
        let load = |window: &&Range<u32>| graph.preload(window.start as usize..window.end as usize);
        read_ahead(windows.iter(), 1, load, |windows| {
            for window in windows {
                context.check()?;
                visit(window)?;
            }
            Ok(())
        })?;
        self.evict_under(Switch::Uncached)
    }

    /// Copies the lists of `members` into `cache`, in one sweep.
    pub(super) fn gather(
        &self,
        members: &mut dyn Iterator<Item = u32>,
        tiers: &Tiers,
        cache: &mut ListCache,
        context: &Context,
    ) -> Result<()> {
        let graph = self.file.csr()?;
        self.evict_under(Switch::Cold)?;
        cache.begin(members);
        self.sweep(graph.vertices() as u32, context, |window| {
            cache.gather(graph, tiers, window.clone());
            Ok(())
        })
    }

    fn evict_under(&self, switch: Switch) -> Result<()> {
        if self.switch == Some(switch) { self.file.evict() } else { Ok(()) }
    }
}

pub(super) struct Sweeps<'a> {
    graph: Csr<'a>,
    tiers: Tiers,
    windows: &'a Windows<'a>,
    cache: ListCache,
    /// Scratch space for sorting requests.
    spare: Vec<Request>,
    /// The number of draws that each lifter can store.
    draws: usize,
}

impl<'a> Sweeps<'a> {
    /// `words` is the capacity of the list cache for the whole group, and `draws` is the number of
    /// draws that each replicate can store.
    pub(super) fn new(
        graph: Csr<'a>,
        tiers: Tiers,
        windows: &'a Windows<'a>,
        words: usize,
        draws: usize,
    ) -> Self {
        let cache = ListCache::new(graph, &tiers, words);
        Sweeps { graph, tiers, windows, cache, spare: Vec::new(), draws }
    }

    /// Makes the tail draws of each lifter in `group`, and returns the neighbor lists of their
    /// particles' members. `masks` has one array for each thread.
    pub(super) fn read(
        &mut self,
        group: &mut [Lifter],
        masks: &mut [Buffer<u16>],
        context: &Context,
    ) -> Result<Lists<'_>> {
        let Sweeps { graph, tiers, windows, draws: capacity, .. } = *self;
        let Sweeps { cache, spare, .. } = self;
        let all = graph.vertices() as u32;
        let members = group.iter().flat_map(|lifter| lifter.particles.all_members());
        windows.gather(&mut members.copied(), &tiers, cache, context)?;
        let lists = Lists { graph, cache: Some(cache) };
        if tiers.long == 0 {
            return Ok(lists);
        }

        context.work_through(masks, group.iter_mut(), |masks, lifter| {
            let draws = lifter.draws();
            let Lifter { isa, particles, tails, requests, .. } = lifter;
            tails.clear(capacity);
            requests.clear(capacity);
            let stack = &mut Stack::new(lists, tiers, masks, 0);
            requests::propose(*isa, particles, stack, draws, tails, requests);
            Ok(())
        })?;
        let mut serve = |group: &mut [Lifter],
                         end: u32,
                         find: fn(Csr, &mut Lifter, &Range<u32>)| {
            group.iter_mut().try_for_each(|lifter| lifter.requests.sort(spare, end, context))?;
            windows.sweep(end, context, |window| {
                context.for_each(group.iter_mut(), |lifter| {
                    find(graph, lifter, window);
                    Ok(())
                })
            })
        };
        serve(group, tiers.long, |graph, Lifter { requests, tails, .. }, window| {
            requests::find_vertices(graph, requests.within(window), &mut tails.draws)
        })?;
        context.for_each(group.iter_mut(), |lifter| {
            lifter.requests.ask_for_masks(&lifter.tails);
            Ok(())
        })?;
        serve(group, all, |graph, Lifter { isa, particles, requests, tails, .. }, window| {
            requests::find_masks(*isa, graph, requests.within(window), particles, &mut tails.draws)
        })?;
        context.for_each(group.iter_mut(), |lifter| {
            lifter.tails.sift();
            Ok(())
        })?;
        Ok(lists)
    }
}
