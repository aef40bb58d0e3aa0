//! The earlier neighbors of a range of vertices, copied into cache lines.
//!
//! A vertex's first line is found without an index, and usually holds all the neighbors that a walk
//! reads. The first lines fill the buffer from the front, and the further ones from the back.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::context::{Context, map_range};
use crate::error::Result;
use crate::graph::Csr;
use crate::simd::{Simd, prefetch};
use crate::store::Buffer;

/// The maximum number of vertices in a task.
pub(super) const TASK_VERTICES: usize = 1 << 10;

/// The number of tasks that are sized together and then copied, while their lists are still in the
/// cache.
const WAVE_TASKS: usize = 64;

/// Up to 15 neighbors in increasing order, padded with `u32::MAX`, followed by the index of the
/// next line.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Line(pub [u32; 16]);

impl Line {
    pub(super) const NEIGHBORS: usize = 15;
    pub(super) const BYTES: u64 = size_of::<Line>() as u64;

    /// The index of the line without neighbors, which ends every list.
    const END: usize = 0;

    #[inline(always)]
    fn new(neighbors: &[u32], next: usize) -> Line {
        let mut line = [u32::MAX; 16];
        line[..neighbors.len()].copy_from_slice(neighbors);
        line[Line::NEIGHBORS] = next as u32;
        Line(line)
    }

    /// Whether the next line may have neighbors before `end`.
    #[inline(always)]
    pub(super) fn goes_on(&self, end: u32) -> bool {
        self.0[Line::NEIGHBORS - 1] < end
    }

    #[inline(always)]
    pub(super) fn next(&self) -> u32 {
        self.0[Line::NEIGHBORS]
    }

    /// Prefetches the next line if the list [goes on](Line::goes_on), without a branch.
    #[inline(always)]
    pub(super) fn prefetch_next(&self, lines: &[Line], end: u32) {
        prefetch(lines, select_unpredictable(self.goes_on(end), self.next() as usize, Line::END));
    }

    /// A bit for each neighbor that is among the `marks`, which are all before `end`.
    #[inline(always)]
    pub(super) fn marked(&self, simd: impl Simd, marks: &[u32], end: u32) -> u16 {
        simd.marked(marks, &self.0, end) & ((1 << Line::NEIGHBORS) - 1)
    }
}

/// The earlier neighbors of `v`.
#[inline(always)]
pub(super) fn ups<'a>(graph: Csr<'a>, v: u32) -> &'a [u32] {
    let list = graph.neighbors(v);
    let list = &list[..list.len().min(v as usize)];
    &list[..list.partition_point(|&u| u < v)]
}

/// The earlier neighbors of `v` without the last, which cannot be the earliest vertex of a triangle
/// whose latest vertex is `v`.
#[inline(always)]
fn kept<'a>(graph: Csr<'a>, v: usize) -> &'a [u32] {
    ups(graph, v as u32).split_last().map_or(&[], |(_, rest)| rest)
}

/// Prefetches the start of a list that a sequential pass will reach soon after `v`.
#[inline(always)]
pub(super) fn prefetch_ahead(graph: Csr, v: usize) {
    if let Some(&start) = graph.offsets.get(v + 8) {
        (0..3).for_each(|line| prefetch(graph.targets, start as usize + 16 * line));
    }
}

pub(super) struct Lines {
    buffer: Buffer<Line>,
    pub vertices: Range<u32>,
}

impl Lines {
    /// Enough lines for the whole graph.
    pub(super) fn max_count(graph: Csr) -> u64 {
        let further = graph.targets.len() / 2 / Line::NEIGHBORS;
        (1 + u64::from(graph.vertices_above(1)) + further as u64).max(Lines::min_count(graph))
    }

    /// Enough lines for any one task. No vertex has more earlier neighbors than the square root of
    /// the number of arcs.
    pub(super) fn min_count(graph: Csr) -> u64 {
        let arcs = graph.targets.len() as u64;
        let neighbors = arcs.min(Csr::TASK_ARCS + arcs.isqrt());
        1 + graph.vertices().min(TASK_VERTICES) as u64 + neighbors / Line::NEIGHBORS as u64
    }

    /// Allocates `count` lines, with an empty range of vertices.
    pub(super) fn new(count: u64) -> Result<Lines> {
        let mut buffer = Buffer::zeroed(count.min(u32::MAX.into()) as usize)?;
        buffer[Line::END] = Line::new(&[], Line::END);
        Ok(Lines { buffer, vertices: 0..0 })
    }

    #[inline(always)]
    pub(super) fn all(&self) -> &[Line] {
        &self.buffer
    }

    /// The index of the first line of `v`. Only a faulty graph asks for one outside the range.
    #[inline(always)]
    pub(super) fn first(&self, v: u32) -> u32 {
        if self.vertices.contains(&v) { 1 + v - self.vertices.start } else { Line::END as u32 }
    }

    /// Replaces the range by as many of the following vertices as fit, up to `end`, and copies
    /// their lists.
    pub(super) fn advance(&mut self, graph: Csr, end: u32, context: &Context) -> Result<()> {
        let start = self.vertices.end as usize;
        self.vertices.start = self.vertices.end;
        let rest = Csr { offsets: &graph.offsets[start..=end as usize], ..graph };
        let mut tasks = rest.tasks(TASK_VERTICES).map(|task| start + task.start..start + task.end);
        let mut free_end = self.buffer.len();
        let mut free = &mut self.buffer[1..];
        loop {
            let wave: Vec<_> = tasks.by_ref().take(WAVE_TASKS).collect();
            let counts = map_range(wave.len(), 1, |at| further_lines(graph, &wave[at]));
            let mut parts = Vec::new();
            for (vertices, count) in wave.into_iter().zip(counts) {
                let Some(left) = free.len().checked_sub(vertices.len() + count) else { break };
                let (firsts, rest) = std::mem::take(&mut free).split_at_mut(vertices.len());
                let further;
                (free, further) = rest.split_at_mut(left);
                free_end -= count;
                self.vertices.end = vertices.end as u32;
                parts.push(Part { vertices, firsts, further, further_start: free_end });
            }
            let is_last = parts.len() < WAVE_TASKS;
            context.for_each(parts.into_iter(), |part| {
                part.fill(graph);
                Ok(())
            })?;
            if is_last {
                return Ok(());
            }
        }
    }
}

fn further_lines(graph: Csr, vertices: &Range<usize>) -> usize {
    let lines = |v| {
        prefetch_ahead(graph, v);
        kept(graph, v).len().saturating_sub(1) / Line::NEIGHBORS
    };
    vertices.clone().map(lines).sum()
}

/// One task's share of the buffer.
struct Part<'a> {
    vertices: Range<usize>,
    firsts: &'a mut [Line],
    further: &'a mut [Line],
    /// The index of `further` in the buffer.
    further_start: usize,
}

impl Part<'_> {
    fn fill(self, graph: Csr) {
        let mut used = 0;
        for (v, first) in self.vertices.zip(self.firsts) {
            prefetch_ahead(graph, v);
            let (mut line, mut list) = (first, kept(graph, v));
            while list.len() > Line::NEIGHBORS {
                *line = Line::new(&list[..Line::NEIGHBORS], self.further_start + used);
                (line, list) = (&mut self.further[used], &list[Line::NEIGHBORS..]);
                used += 1;
            }
            *line = Line::new(list, Line::END);
        }
    }
}
