//! The kernel that finds the triangles of a range of middle vertices, if their latest vertex has
//! been copied into the lines.

use std::ops::Range;

use super::lines::{Line, Lines, TASK_VERTICES, prefetch_ahead, ups};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::simd::{InstructionSet, Simd, kernel, prefetch};
use crate::store::Buffer;

/// The number of arcs that are buffered, so that their lines can be prefetched across middle
/// vertices.
const BATCH: usize = 1 << 11;

/// The prefetch distance for second lines, in arcs. First lines are prefetched twice as far ahead.
const AHEAD: usize = 16;

/// Receives each triangle once, in no fixed order. Each thread has its own visitor.
pub(super) trait Visitor: Send {
    /// The arc at position `arc` leads from `middle` to the latest vertex. Each set bit `j` of
    /// `found` is a triangle, and `found` may be zero. The triangle's earliest vertex is entry `j`
    /// of `line`, which is neighbor number `place + j` of the latest vertex.
    fn visit(&mut self, middle: u32, arc: usize, place: usize, line: &Line, found: u16);

    /// Called after each task.
    fn end_task(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Passes all triangles to the `visitors`, using `capacity` bytes for the copied lists.
pub(super) fn visit_all(
    graph: Csr,
    capacity: u64,
    visitors: &mut [impl Visitor],
    isa: InstructionSet,
    context: &Context,
) -> Result<()> {
    // The vertices from here on have one neighbor or none.
    let end = graph.vertices_above(1);
    let phase = context.phase("counting triangles", Some(graph.targets.len() as u64 / 2));
    let mut lines = Lines::new((capacity / Line::BYTES).max(Lines::min_count(graph)))?;
    let walkers = visitors.iter_mut().map(|visitor| Ok((Walker::new(graph)?, visitor)));
    let mut walkers = walkers.collect::<Result<Vec<_>>>()?;
    while lines.vertices.end < end {
        lines.advance(graph, end, context)?;
        let middles = Csr { offsets: &graph.offsets[..=lines.vertices.end as usize], ..graph };
        let tasks = middles.tasks(TASK_VERTICES);
        context.work_through(&mut walkers, tasks, |(walker, visitor), middles| {
            phase.advance(walk(isa, walker, &lines, middles, *visitor))?;
            visitor.end_task()
        })?;
    }
    Ok(())
}

/// Consecutive arcs from one middle vertex to later ones.
struct Run<'a> {
    middle: u32,
    ups: &'a [u32],
    arcs: Range<usize>,
}

/// An arc of the batch.
#[derive(Clone, Copy, Default)]
struct Step {
    middle: u32,
    /// The first line of the latest vertex.
    line: u32,
}

/// A line that is still to be read for an arc of the run.
#[derive(Clone, Copy, Default)]
struct Pending {
    /// The index of the arc within the run.
    arc: u32,
    line: u32,
}

/// One thread's state. It is aligned so that it shares no cache line with another thread's.
#[repr(align(128))]
pub(super) struct Walker<'a> {
    graph: Csr<'a>,
    /// A bit for each vertex, and zero between runs.
    marks: Buffer<u32>,
    runs: Vec<Run<'a>>,
    steps: Vec<Step>,
    pending: Vec<Pending>,
}

impl<'a> Walker<'a> {
    pub(super) fn bytes(vertices: u64) -> u64 {
        vertices / 8 + vertices.min(BATCH as u64) * size_of::<Run>() as u64 + 17 * BATCH as u64
    }

    fn new(graph: Csr<'a>) -> Result<Walker<'a>> {
        Ok(Walker {
            graph,
            marks: Buffer::zeroed(graph.vertices().div_ceil(32))?,
            runs: Vec::new(),
            steps: Vec::with_capacity(BATCH + 2 * AHEAD),
            pending: vec![Pending::default(); BATCH],
        })
    }

    /// A run reads all first lines, then all second ones, and so on. So no branch asks whether a
    /// list goes on, and each line is loaded while others are read.
    #[inline(always)]
    fn finish_batch(&mut self, simd: impl Simd, lines: &[Line], visitor: &mut impl Visitor) {
        self.steps.extend([Step::default(); 2 * AHEAD]);
        self.steps[..2 * AHEAD].iter().for_each(|step| prefetch(lines, step.line as usize));
        let (marks, pending) = (&mut self.marks[..], &mut self.pending[..]);
        let mut windows = self.steps.windows(2 * AHEAD + 1);
        for Run { middle, ups, arcs } in self.runs.drain(..) {
            ups.iter().for_each(|&up| marks[up as usize / 32] |= 1 << (up % 32));
            let mut count = 0;
            for (arc, steps) in (0..arcs.len() as u32).zip(&mut windows) {
                prefetch(lines, steps[2 * AHEAD].line as usize);
                lines[steps[AHEAD].line as usize].prefetch_next(lines, steps[AHEAD].middle);
                let line = &lines[steps[0].line as usize];
                let found = line.marked(simd, marks, middle);
                visitor.visit(middle, arcs.start + arc as usize, 0, line, found);
                pending[count] = Pending { arc, line: line.next() };
                count += usize::from(line.goes_on(middle));
            }
            let mut place = 0;
            while count > 0 {
                place += Line::NEIGHBORS;
                for at in 0..std::mem::take(&mut count) {
                    let Pending { arc, line } = pending[at];
                    let line = &lines[line as usize];
                    line.prefetch_next(lines, middle);
                    let found = line.marked(simd, marks, middle);
                    visitor.visit(middle, arcs.start + arc as usize, place, line, found);
                    pending[count] = Pending { arc, line: line.next() };
                    count += usize::from(line.goes_on(middle));
                }
            }
            ups.iter().for_each(|&up| marks[up as usize / 32] = 0);
        }
        self.steps.clear();
    }
}

kernel! {
    /// Visits the triangles, and returns the number of arcs from `middles` to later vertices in
    /// `lines`.
    fn walk(
        simd,
        walker: &mut Walker,
        lines: &Lines,
        middles: Range<usize>,
        visitor: &mut impl Visitor,
    ) -> u64 {
        let (graph, mut walked) = (walker.graph, 0);
        for middle in middles.start as u32..middles.end as u32 {
            prefetch_ahead(graph, middle as usize);
            let (ups, arc_to) = (ups(graph, middle), |bound| graph.arc_to(middle, bound));
            let mut rest = arc_to(lines.vertices.start.max(middle))..arc_to(lines.vertices.end);
            walked += rest.len() as u64;
            while !rest.is_empty() && !ups.is_empty() {
                let arcs = rest.start..rest.end.min(rest.start + BATCH - walker.steps.len());
                rest.start = arcs.end;
                let step = |&latest: &u32| Step { middle, line: lines.first(latest) };
                walker.steps.extend(graph.targets[arcs.clone()].iter().map(step));
                walker.runs.push(Run { middle, ups, arcs });
                if walker.steps.len() == BATCH {
                    walker.finish_batch(simd, lines.all(), visitor);
                }
            }
        }
        walker.finish_batch(simd, lines.all(), visitor);
        walked
    }
}
