//! Takes a batch from its roots to its leaves: colors are split and neighbors picked in turn.

use std::ops::Range;

use super::pick::{self, Rows};
use super::request::{self, Appender, Request, Samples, by_vertex};
use super::split::Splitter;
use crate::context::Context;
use crate::error::Result;
use crate::store::radix;
use crate::urn::View;
use crate::urn::cell::Cell;
use crate::urn::table::rows::RowSource;

/// One batch on its way down.
pub(in crate::urn) struct Descent<'a> {
    view: View<'a>,
    samples: Samples<'a>,
    context: &'a Context,
    splitters: Vec<Splitter<'a>>,
    /// By size, room for the branches that are still to be picked, and how many there are.
    pub lists: Vec<(&'a mut [Request], usize)>,
}

impl<'a> Descent<'a> {
    /// `lists` have room for the branches of each size from 2 up.
    pub(in crate::urn) fn new(
        view: View<'a>,
        samples: Samples<'a>,
        lists: impl Iterator<Item = &'a mut [Request]>,
        context: &'a Context,
    ) -> Descent<'a> {
        let splitters = context.per_thread(|| Splitter::new(view));
        let lists = [&mut [][..], &mut []].into_iter().chain(lists).map(|list| (list, 0)).collect();
        Descent { view, samples, context, splitters, lists }
    }

    /// Places every vertex below the roots, once those are split. The arguments are scratch space.
    pub(super) fn finish(mut self, spare: &mut [Request], window: &mut [Cell]) -> Result<()> {
        while self.lists.len() > 2 {
            self.branches(spare, window)?;
        }
        Ok(())
    }

    /// Picks the roots of the largest branches that are left, and splits what is below them.
    fn branches(&mut self, spare: &mut [Request], window: &mut [Cell]) -> Result<()> {
        let Descent { view, samples, context, .. } = *self;
        let View { plan, graph, colors, counts, .. } = view;
        let Some((list, length)) = self.lists.pop() else { return Ok(()) };
        let size = self.lists.len();
        let table = &plan.tables[size - 1];
        let (requests, spare) =
            radix::sort(&mut list[..length], spare, graph.vertices() as u64, by_vertex, context)?;
        let mut fill = |vertices: Range<usize>, rows: &mut [Cell]| {
            let _phase = context.phase("making rows", None);
            let scratch = self.splitters.iter_mut().map(|splitter| &mut splitter.values);
            RowSource { plan, counts, colors }.fill(&table.rows, vertices, rows, scratch, context)
        };
        let rows = match counts.rows.get(size - 2) {
            Some(kept) => Rows::Kept(kept),
            None => Rows::InWindows { window, fill: &mut fill },
        };
        pick::pick_all(view, samples, table, requests, spare, rows, context)?;
        self.split(requests, spare, size - 1)
    }

    /// Serves forest requests whose branches have up to `widest` vertices.
    pub(in crate::urn) fn split(
        &mut self,
        requests: &mut [Request],
        spare: &mut [Request],
        widest: usize,
    ) -> Result<()> {
        let Descent { view, samples, context, .. } = *self;
        let _phase = context.phase("splitting colors", None);
        let vertices = view.graph.vertices() as u64;
        let (requests, _) = radix::sort(requests, spare, vertices, by_vertex, context)?;
        let lists: Vec<_> = self
            .lists
            .iter_mut()
            .map(|(list, length)| Appender::new(&mut list[*length..]))
            .collect();
        context.work_through(
            &mut self.splitters,
            request::tasks(requests, view.graph),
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
