//! Draws a batch of trees from the roots down to the leaves, by alternately splitting color sets
//! and picking neighbors.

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

/// The state of a batch that is being drawn.
pub(in crate::urn) struct Descent<'a> {
    view: View<'a>,
    samples: Samples<'a>,
    context: &'a Context,
    splitters: Vec<Splitter<'a>>,
    /// For each branch size, a buffer of the requests that still need a root, and their number.
    pub lists: Vec<(&'a mut [Request], usize)>,
}

impl<'a> Descent<'a> {
    /// `lists` yields a buffer for the branch requests of each size, from 2 up.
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

    /// Draws all remaining vertices, after the forests at the roots have been split. `spare` and
    /// `window` are scratch space.
    pub(super) fn finish(mut self, spare: &mut [Request], window: &mut [Cell]) -> Result<()> {
        while self.lists.len() > 2 {
            self.branches(spare, window)?;
        }
        Ok(())
    }

    /// Picks the roots of the largest remaining branches, and splits the forests below them.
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

    /// Splits forest requests into branch requests. No branch has more than `max_branch` vertices.
    pub(in crate::urn) fn split(
        &mut self,
        requests: &mut [Request],
        spare: &mut [Request],
        max_branch: usize,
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
                splitter.split(requests, max_branch, samples, &lists);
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
