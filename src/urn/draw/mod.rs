//! Draws colorful trees, uniformly within each shape, a batch at a time.
//!
//! The choices are those of Motivo, section 2.2. But a batch goes from the roots down together, by
//! falling size of branch, and every step sorts its requests by vertex. So work at a hub is shared,
//! as by the neighbor buffering of section 3.2, and each table is read once and in order.

mod induce;
mod pick;
mod request;
mod split;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32};

use self::induce::Copies;
use self::pick::{Picker, Waiting};
use self::request::{Appender, Choice, Request, Samples};
use self::split::Splitter;
use crate::context::Context;
use crate::error::Result;
use crate::stats::Key;
use crate::store::{Buffer, radix};
use crate::urn::cell::Cell;
use crate::urn::coloring::sets::{Absolute, Relative};
use crate::urn::table::rows::RowSource;
use crate::urn::{MemoryPlan, Urn};

/// Which shape each sample of a round has.
pub(crate) struct Quotas {
    key: Key,
    /// The samples of a shape stand together, and end here.
    ends: Vec<u64>,
}

impl Quotas {
    /// Gives each shape its share of `samples`, rounded up or down at random so that the mean is
    /// exact. `shares` add up to one, and are zero for a shape without copies.
    pub(crate) fn new(key: Key, samples: u64, shares: &[f64]) -> Quotas {
        let offset = key.at(0).unit();
        let mut sum = 0.0;
        let end = |share: &f64| {
            sum += share;
            samples.min((sum * samples as f64 + offset) as u64)
        };
        let mut ends: Vec<u64> = shares.iter().map(end).collect();
        ends[shares.iter().rposition(|&share| share > 0.0).unwrap_or(0)..].fill(samples);
        Quotas { key: key.at(1), ends }
    }
}

/// Drawn samples. Where all are rejected, it is empty.
pub(crate) struct Batch<'a> {
    /// For each sample, its vertex of each color.
    pub vertices: &'a [u32],
    /// For each sample, the bits of a graph that is isomorphic to what its vertices induce.
    pub patterns: &'a [u128],
    /// A rejected sample is no copy of anything. Another one stands in its place above.
    pub rejected: Vec<bool>,
}

/// The memory in which batches are drawn.
pub(crate) struct Drawer {
    requests: Buffer<Request>,
    vertices: Buffer<u32>,
    patterns: Buffer<u128>,
    window: Buffer<Cell>,
}

/// The most requests that one sample has in each list: the roots, scratch space for sorting, and
/// the branches of each size from 2 up. Branches of one size do not overlap.
fn list_lengths(k: usize) -> impl Iterator<Item = usize> {
    [1, (k - 1) / 2].into_iter().chain((2..=k / 2).map(move |size| (k - 1) / size))
}

/// The lists, or as much as [`Copies::patterns_in_order`] needs afterwards.
fn requests_per_sample(k: usize) -> usize {
    list_lengths(k).sum::<usize>().max(k)
}

impl Drawer {
    /// The bytes for each sample of a batch.
    pub(crate) fn bytes_per_sample(k: usize) -> u64 {
        (requests_per_sample(k) * size_of::<Request>() + 6 * k + size_of::<u128>() + 1) as u64
    }

    /// For batches of up to so many `samples`, which are at most the plan's. Fewer leave more room
    /// for rows, unless those are kept.
    pub(crate) fn new(plan: &MemoryPlan, samples: usize) -> Result<Drawer> {
        let k = plan.treelets.k;
        Ok(Drawer {
            requests: Buffer::zeroed(samples * requests_per_sample(k))?,
            vertices: Buffer::zeroed(samples * k)?,
            patterns: Buffer::zeroed(samples)?,
            window: Buffer::zeroed(plan.window_cells(samples))?,
        })
    }

    /// The most samples of a batch.
    pub(crate) fn capacity(&self) -> usize {
        self.patterns.len()
    }

    /// Draws the samples of a round that have these `numbers`.
    pub(crate) fn draw(
        &mut self,
        urn: &Urn,
        quotas: &Quotas,
        numbers: Range<u64>,
        context: &Context,
    ) -> Result<Batch<'_>> {
        let (plan, k) = (urn.plan, urn.plan.treelets.k);
        let count = (numbers.end - numbers.start) as usize;
        let (vertices, patterns) = (&mut self.vertices[..count * k], &mut self.patterns[..count]);
        let rejected: Vec<_> = (0..count).map(|_| AtomicBool::new(false)).collect();
        let (key, first) = (quotas.key, numbers.start);
        let samples = Samples { k, key, first, vertices: atomic(vertices), rejected: &rejected };
        let mut rest = &mut self.requests[..];
        let mut lists = list_lengths(k).flat_map(|length| rest.split_off_mut(..length * count));
        let (Some(roots), Some(spare)) = (lists.next(), lists.next()) else {
            unreachable!("the drawer has room for the batch")
        };
        let mut descent = Descent {
            urn,
            samples,
            context,
            splitters: context.per_thread(|| Splitter::new(urn)),
            lists: [&mut [][..], &mut []].into_iter().chain(lists).map(|list| (list, 0)).collect(),
        };
        descent.roots(quotas, roots, spare)?;
        while descent.lists.len() > 2 {
            descent.branches(spare, &mut self.window)?;
        }
        drop(descent);
        let rejected: Vec<bool> = rejected.into_iter().map(AtomicBool::into_inner).collect();
        let Some(kept) = rejected.iter().position(|&rejected| !rejected) else {
            return Ok(Batch { vertices: &[], patterns: &[], rejected: Vec::new() });
        };
        for sample in (0..count).filter(|&sample| rejected[sample]) {
            vertices.copy_within(kept * k..(kept + 1) * k, sample * k);
        }
        let _phase = context.phase("finding edges", None);
        let copies = Copies { graph: urn.graph, k, vertices };
        if plan.graph_fits {
            copies.patterns(plan.isa, patterns, context)?;
        } else {
            let scratch = bytemuck::cast_slice_mut(&mut self.requests);
            copies.patterns_in_order(plan.isa, scratch, patterns, context)?;
        }
        Ok(Batch { vertices, patterns, rejected })
    }
}

fn by_vertex(request: &Request) -> u64 {
    u64::from(request.vertex)
}

fn atomic(cells: &mut [u32]) -> &[AtomicU32] {
    // SAFETY: both types have one size and alignment, and the cells stay borrowed exclusively.
    unsafe { &*(std::ptr::from_mut(cells) as *const [AtomicU32]) }
}

/// One batch on its way down.
struct Descent<'a> {
    urn: &'a Urn<'a>,
    samples: Samples<'a>,
    context: &'a Context,
    splitters: Vec<Splitter<'a>>,
    /// By size, room for the branches that are still to be picked, and how many there are.
    lists: Vec<(&'a mut [Request], usize)>,
}

impl Descent<'_> {
    fn roots(
        &mut self,
        quotas: &Quotas,
        requests: &mut [Request],
        spare: &mut [Request],
    ) -> Result<()> {
        const TASK: usize = 1 << 13;
        let Descent { urn, samples, context, .. } = *self;
        let (treelets, roots) = (urn.plan.treelets, urn.roots);
        let colors = Relative::all(treelets.k).0;
        context.for_each(
            requests.chunks_mut(TASK).zip((0..).step_by(TASK)),
            |(requests, first)| {
                let mut shape = 0;
                for (request, sample) in requests.iter_mut().zip(first..) {
                    while quotas.ends[shape] <= samples.first + u64::from(sample) {
                        shape += 1;
                    }
                    let block =
                        roots.block(shape, samples.dice(sample).roll(Choice::Block, Absolute(0)));
                    *request = Request {
                        number: 0,
                        colors,
                        tree: shape as u16,
                        vertex: block as u32,
                        sample,
                    };
                }
                Ok(())
            },
        )?;
        let blocks = if roots.weights.on_disk() {
            urn.graph.vertices().div_ceil(crate::urn::table::roots::BLOCK)
        } else {
            1
        };
        let (requests, spare) = radix::sort(requests, spare, blocks as u64, by_vertex, context)?;
        context.for_each(requests.chunks_mut(TASK), |requests| {
            for at in 0..requests.len() {
                if let Some(coming) = requests.get(at + 8) {
                    roots.prefetch(usize::from(coming.tree), coming.vertex as usize);
                }
                let request = &mut requests[at];
                let shape = usize::from(request.tree);
                let dice = samples.dice(request.sample);
                let key = dice.roll(Choice::Root, Absolute(0));
                let root = roots.root(shape, request.vertex as usize, key);
                request.vertex = root.vertex;
                request.number = Request::of_bound(root.weight);
                request.tree = treelets.shapes[shape].forest;
            }
            Ok(())
        })?;
        self.split(requests, spare, treelets.k / 2)
    }

    /// Picks the roots of the largest branches that are left, and splits what is below them.
    fn branches(&mut self, spare: &mut [Request], window: &mut [Cell]) -> Result<()> {
        let Descent { urn, samples, context, .. } = *self;
        let Some((list, length)) = self.lists.pop() else { return Ok(()) };
        let size = self.lists.len();
        let table = &urn.plan.tables[size - 1];
        let vertices = urn.graph.vertices();
        let (requests, spare) =
            radix::sort(&mut list[..length], spare, vertices as u64, by_vertex, context)?;
        let phase = context.phase("picking neighbors", None);
        let mut totals: &mut [f64] = bytemuck::cast_slice_mut(spare);
        let tasks = request::tasks(requests, urn.graph).map(|requests| Waiting {
            totals: totals.split_off_mut(..requests.len()).unwrap_or_default(),
            requests,
        });
        let mut tasks: Vec<_> = tasks.collect();
        let kept = urn.counts.rows.get(size - 2);
        let each = if kept.is_some() { vertices } else { window.len() / table.rows.stride };
        for first in (0..vertices).step_by(each) {
            tasks.retain(|task| !task.requests.is_empty());
            if tasks.is_empty() {
                break;
            }
            let own = first..vertices.min(first + each);
            if kept.is_none() {
                let _phase = context.phase("making rows", None);
                let source = RowSource { plan: urn.plan, counts: urn.counts, colors: urn.colors };
                let scratch = self.splitters.iter_mut().map(|splitter| &mut splitter.values);
                source.fill(&table.rows, own.clone(), window, scratch, context)?;
            }
            let rows = kept.map_or(&*window, |rows| rows);
            let picker = Picker { urn, samples, table, window: own, rows };
            context.for_each(tasks.iter_mut(), |task| {
                picker.pick(task);
                Ok(())
            })?;
        }
        drop(phase);
        self.split(requests, spare, size - 1)
    }

    /// Serves forest requests whose branches have up to `widest` vertices.
    fn split(
        &mut self,
        requests: &mut [Request],
        spare: &mut [Request],
        widest: usize,
    ) -> Result<()> {
        let Descent { urn, samples, context, .. } = *self;
        let _phase = context.phase("splitting colors", None);
        let vertices = urn.graph.vertices() as u64;
        let (requests, _) = radix::sort(requests, spare, vertices, by_vertex, context)?;
        let lists: Vec<_> = self
            .lists
            .iter_mut()
            .map(|(list, length)| Appender::new(&mut list[*length..]))
            .collect();
        context.work_through(
            &mut self.splitters,
            request::tasks(requests, urn.graph),
            |splitter, requests| {
                splitter.split(requests, widest, samples, &lists);
                Ok(())
            },
        )?;
        let free: Vec<usize> = lists.into_iter().map(|list| list.free()).collect();
        self.lists
            .iter_mut()
            .zip(free)
            .for_each(|((list, length), free)| *length = list.len() - free);
        Ok(())
    }
}
