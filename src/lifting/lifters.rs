//! Runs many replicates, either one after another on each thread, or in groups that share sweeps of
//! the graph file. Both ways give the same results.

use std::ops::Range;

use super::depth_first::{Plan, TieredMasks, Walk};
use super::lifter::{Lifter, Worker};
use super::listing::Counted;
use super::memory::{Allotment, Load};
use super::neighbors::list_cache::{ListCache, Lists};
use super::neighbors::tiers::{ScanLimits, Tiers};
use super::sweeps::{Sweeps, WINDOW, Windows};
use super::{Rates, Replicate, Split};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, Graph};
use crate::simd::InstructionSet;
use crate::stats::Key;
use crate::store::Buffer;

/// The settings of a batch of replicates, which differ only in their random keys.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub split: &'a Split,
    /// The approximate number of particles in each replicate, summed over all orders.
    pub particles: u64,
    pub context: &'a Context,
}

/// Like [`Batch`], for depth-first replicates.
#[derive(Clone, Copy)]
pub(crate) struct DepthFirst<'a> {
    pub rates: &'a Rates,
    pub particles: u64,
    /// Whether the replicates record their particles for [`Rates::learn`].
    pub learns: bool,
    /// Whether each replicate lists about as many copies as it has particles.
    pub lists: bool,
    pub context: &'a Context,
}

pub(crate) struct Lifters<'a> {
    graph: &'a Graph,
    k: usize,
    isa: InstructionSet,
    tiers: Tiers,
    /// For each thread, an array with one mask per vertex.
    masks: Vec<Buffer<u16>>,
    lifters: Vec<Lifter>,
    /// The bytes available to a group of replicates, or `None` if the graph is not swept.
    for_group: Option<u64>,
}

impl<'a> Lifters<'a> {
    pub(crate) fn new(graph: &'a Graph, k: usize, allotment: Allotment) -> Result<Lifters<'a>> {
        Lifters::with_limits(graph, k, allotment, ScanLimits::USUAL)
    }

    pub(super) fn with_limits(
        graph: &'a Graph,
        k: usize,
        allotment: Allotment,
        limits: ScanLimits,
    ) -> Result<Lifters<'a>> {
        let masks = (0..allotment.threads).map(|_| Buffer::zeroed(graph.vertices() as usize));
        Ok(Lifters {
            graph,
            k,
            isa: InstructionSet::choose()?,
            tiers: Tiers::new(graph.csr()?, limits),
            masks: masks.collect::<Result<_>>()?,
            lifters: Vec::new(),
            for_group: allotment.for_group,
        })
    }

    pub(crate) fn threads(&self) -> usize {
        self.masks.len()
    }

    pub(crate) fn graph(&self) -> Result<Csr<'a>> {
        self.graph.csr()
    }

    /// Computes a depth-first replicate for each of `keys`, and passes it to `finish` with the index
    /// of its key. The replicates start in order.
    ///
    /// In sweeps, a group of replicates first walks to each order in turn, only to find the members
    /// whose lists the next sweep must copy.
    pub(crate) fn run_depth_first(
        &mut self,
        DepthFirst { rates, particles, learns, lists, context }: DepthFirst,
        keys: &[Key],
        finish: &(dyn Fn(usize, Replicate) -> Result<()> + Sync),
    ) -> Result<()> {
        // The memory of the breadth-first lifters now holds the recorded particles.
        self.lifters.clear();
        let (graph, isa) = (self.graph.csr()?, self.isa);
        let plan = &Plan::new(graph, rates, particles, lists);
        let tiered = |masks| TieredMasks::new(masks, &plan.tiers);
        let states = &mut Vec::from_iter(self.masks.iter_mut().map(|masks| tiered(&mut masks[..])));
        let run = |states: &mut [TieredMasks], lists: Lists, group: Range<usize>| {
            context.work_through(states, group, |states, at| {
                finish(
                    at,
                    Walk::new(isa, plan, lists, states, context).replicate(keys[at], learns)?,
                )
            })
        };
        let Some(group_bytes) = self.for_group else {
            return run(states, Lists { graph, cache: None }, 0..keys.len());
        };

        let load = Load::depth_first(self.graph, rates, particles);
        let size = ((group_bytes / load.bytes) as usize).max(states.len()).min(keys.len()).max(1);
        let words = (size * load.words).min(group_bytes as usize / 8);
        let (windows, cache) =
            (Windows::new(self.graph, WINDOW)?, &mut ListCache::new(graph, &plan.tiers, words));
        for first in (0..keys.len()).step_by(size) {
            let group = first..keys.len().min(first + size);
            let mut members = vec![Vec::new(); group.len()];
            for order in 1..self.k {
                let lists = Lists { graph, cache: (order > 1).then_some(cache) };
                let tasks = members.iter_mut().zip(&keys[first..]);
                context.work_through(states, tasks, |states, (members, &key)| {
                    *members = Walk::new(isa, plan, lists, states, context).members(key, order)?;
                    Ok(())
                })?;
                windows.gather(
                    &mut members.iter().flatten().copied(),
                    &plan.tiers,
                    cache,
                    context,
                )?;
            }
            drop(members);
            run(states, Lists { graph, cache: Some(cache) }, group)?;
        }
        Ok(())
    }

    /// Computes one replicate for each of `jobs`, and passes it to `finish` on the thread that
    /// computed it. The jobs start in order.
    pub(crate) fn run<T: Send>(
        &mut self,
        batch: Batch,
        jobs: impl ExactSizeIterator<Item = (Key, T)> + Send,
        finish: impl Fn(T, Replicate, &mut Counted) -> Result<()> + Sync,
    ) -> Result<()> {
        let Some(group_bytes) = self.for_group else { return self.run_direct(batch, jobs, finish) };
        let load = Load::swept(self.graph, self.k, batch.particles);
        let windows = Windows::new(self.graph, WINDOW)?;
        self.run_swept(batch, jobs, &windows, load, group_bytes / load.bytes, finish)
    }

    fn run_direct<T: Send>(
        &mut self,
        Batch { split, particles, context }: Batch,
        jobs: impl ExactSizeIterator<Item = (Key, T)> + Send,
        finish: impl Fn(T, Replicate, &mut Counted) -> Result<()> + Sync,
    ) -> Result<()> {
        let Lifters { k, isa, tiers, .. } = *self;
        let lists = Lists { graph: self.graph.csr()?, cache: None };
        let capacity =
            if tiers.long > 0 { Load::direct(self.graph, k, particles).draws } else { 0 };
        self.lifters.resize_with(self.masks.len(), || Lifter::new(k, tiers, isa));
        let mut threads: Vec<_> = self.lifters.iter_mut().zip(&mut self.masks).collect();
        context.work_through(&mut threads, jobs, |(lifter, masks), (key, job)| {
            let mut worker = Worker { lists, split, masks, context };
            lifter.begin(lists.graph, particles, key);
            let replicate = lifter.complete(capacity, &mut worker)?;
            finish(job, replicate, &mut Counted { lifter, worker })
        })
    }

    /// Runs the replicates in groups of at most `max_group`. The replicates of a group advance from
    /// order to order together.
    pub(super) fn run_swept<T: Send>(
        &mut self,
        Batch { split, particles, context }: Batch,
        mut jobs: impl ExactSizeIterator<Item = (Key, T)>,
        windows: &Windows,
        load: Load,
        max_group: u64,
        finish: impl Fn(T, Replicate, &mut Counted) -> Result<()> + Sync,
    ) -> Result<()> {
        let Lifters { k, isa, tiers, .. } = *self;
        let graph = self.graph.csr()?;
        let masks = &mut self.masks;
        let max_group = max_group.max(1) as usize;
        let left = jobs.len().max(1);
        // Make the groups equal in size, and if possible a multiple of the number of threads.
        let even = left.div_ceil(left.div_ceil(max_group)).next_multiple_of(masks.len());
        let size = even.min(max_group).min(left);
        let mut lifters: Vec<_> = (0..size).map(|_| Lifter::new(k, tiers, isa)).collect();
        let mut sweeps = Sweeps::new(graph, tiers, windows, size * load.words, load.draws);
        while jobs.len() > 0 {
            let (keys, mut pending): (Vec<Key>, Vec<Option<T>>) =
                jobs.by_ref().take(size).map(|(key, job)| (key, Some(job))).unzip();
            let group = &mut lifters[..keys.len()];
            context.for_each(group.iter_mut().zip(keys), |(lifter, key)| {
                lifter.begin(graph, particles, key);
                Ok(())
            })?;
            for _ in 1..k {
                let lists = sweeps.read(group, masks, context)?;
                context.work_through(
                    masks,
                    group.iter_mut().zip(&mut pending),
                    |masks, (lifter, job)| {
                        let mut worker = Worker { lists, split, masks, context };
                        let Some(replicate) = lifter.advance(&mut worker)? else {
                            return Ok(());
                        };
                        let job = job.take().expect("a replicate ends once");
                        finish(job, replicate, &mut Counted { lifter, worker })
                    },
                )?;
            }
        }
        Ok(())
    }
}
