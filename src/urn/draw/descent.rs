//! Takes a batch from its roots to its leaves: colors are split and neighbors picked in turn.

use super::Quotas;
use super::pick::{Picker, Waiting};
use super::request::{self, Appender, Choice, Request, Samples};
use super::split::Splitter;
use crate::context::Context;
use crate::error::Result;
use crate::store::radix;
use crate::urn::Urn;
use crate::urn::cell::Cell;
use crate::urn::coloring::sets::{Absolute, Relative};
use crate::urn::table::rows::RowSource;

fn by_vertex(request: &Request) -> u64 {
    u64::from(request.vertex)
}

/// One batch on its way down.
pub(super) struct Descent<'a> {
    urn: &'a Urn<'a>,
    samples: Samples<'a>,
    context: &'a Context,
    splitters: Vec<Splitter<'a>>,
    /// By size, room for the branches that are still to be picked, and how many there are.
    lists: Vec<(&'a mut [Request], usize)>,
}

impl<'a> Descent<'a> {
    /// `lists` have room for the branches of each size from 2 up.
    pub(super) fn new(
        urn: &'a Urn<'a>,
        samples: Samples<'a>,
        lists: impl Iterator<Item = &'a mut [Request]>,
        context: &'a Context,
    ) -> Descent<'a> {
        let splitters = context.per_thread(|| Splitter::new(urn));
        let lists = [&mut [][..], &mut []].into_iter().chain(lists).map(|list| (list, 0)).collect();
        Descent { urn, samples, context, splitters, lists }
    }

    /// Places every vertex of every sample. The other arguments are scratch space.
    pub(super) fn run(
        mut self,
        quotas: &Quotas,
        roots: &mut [Request],
        spare: &mut [Request],
        window: &mut [Cell],
    ) -> Result<()> {
        self.roots(quotas, roots, spare)?;
        while self.lists.len() > 2 {
            self.branches(spare, window)?;
        }
        Ok(())
    }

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
