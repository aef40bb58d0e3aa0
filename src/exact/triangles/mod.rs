//! All triangles of a graph of any size, within the budget.
//!
//! A triangle has an earliest, a middle and a latest vertex. The middle one marks its earlier
//! neighbors. For each of its later neighbors, it looks for marks in that one's list, as far as
//! itself. That takes one look for each pair of edges that leave a vertex upward, the fewest of
//! the orders in Ortmann and Brandes, *Triangle Listing Algorithms: Back from the Diversion*.
//!
//! Only the lists of the latest vertices are read at random. They are copied a range at a time, and
//! the graph is read in order once for each range, as in Hu, Tao and Chung, *Massive Graph
//! Triangulation*.

mod classes;
mod lines;
#[cfg(test)]
mod tests;
mod walk;

use self::classes::Triples;
pub(super) use self::classes::classes;
use self::lines::{Line, Lines, TASK_VERTICES};
use self::walk::Walker;
use super::Total;
use super::columns::AttributedCsr;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::graphlet::SmallGraph;
use crate::simd::InstructionSet;
use crate::stats::Key;

/// Is shown each triangle once, in no fixed order. Each thread has its own.
trait Visitor: Send {
    /// The arc at position `arc` leads from `middle` to the latest vertex. Each bit `j` of `found`,
    /// which may have none, is a triangle. Its earliest vertex is the latest one's neighbor number
    /// `place + j`, and number `j` of the `line`.
    fn visit(&mut self, middle: u32, arc: usize, place: usize, line: &Line, found: u16);

    /// Is called after each task.
    fn end_task(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Fewer than 2⁴³ edges have fewer than 2⁶⁴ triangles. It has a cache line to itself.
#[derive(Clone, Default)]
#[repr(align(128))]
struct Counter(u64);

impl Visitor for Counter {
    #[inline(always)]
    fn visit(&mut self, _: u32, _: usize, _: usize, _: &Line, found: u16) {
        self.0 += u64::from(found.count_ones());
    }
}

/// What a walk takes.
pub(super) struct Cost {
    /// Of processor time, if the whole graph is one range.
    pub seconds: f64,
    /// What each further range adds.
    pub range_seconds: f64,
    /// The room for the copied lists: the least that is accepted, and the most that is of use.
    pub least_bytes: u64,
    pub most_bytes: u64,
    pub worker_bytes: u64,
    /// To the sums of patterns, if there are attributes.
    pub additions: f64,
}

/// No edge takes less.
pub(crate) const EDGE_SECONDS: f64 = 8e-9;

impl Cost {
    pub(super) fn new(graph: AttributedCsr) -> Cost {
        let lines = lines_read(graph.csr);
        let walk = Cost::of_walk(graph.csr, lines);
        if graph.layout.encoding.is_plain() {
            return walk;
        }
        // A line is taken to hold one triangle.
        Cost {
            seconds: walk.seconds + 2e-9 * graph.csr.targets.len() as f64 + 8e-9 * lines,
            worker_bytes: walk.worker_bytes + Triples::bytes(graph),
            additions: lines + classes::wedge_additions(graph),
            ..walk
        }
    }

    fn of_walk(graph: Csr, lines: f64) -> Cost {
        const MOST_RANGES: u64 = 64;
        const CACHE_BYTES: u64 = 32 << 20;
        /// Past this size, a read at random also misses the cache of addresses.
        const MAPPED_BYTES: f64 = 1e9;
        let (vertices, edges) = (graph.vertices() as f64, graph.targets.len() as f64 / 2.0);
        let most = Lines::most(graph);
        let bytes = Line::BYTES * most;
        let unmapped = 1.0 - (MAPPED_BYTES / bytes as f64).min(1.0);
        let line_seconds = if bytes > CACHE_BYTES { 26e-9 + 26e-9 * unmapped } else { 16e-9 };
        Cost {
            seconds: 40e-9 * vertices + EDGE_SECONDS * edges + line_seconds * lines,
            range_seconds: 15e-9 * vertices + 1e-9 * edges,
            least_bytes: Line::BYTES * Lines::least(graph).max(most / MOST_RANGES),
            most_bytes: bytes,
            worker_bytes: Walker::bytes(graph.vertices() as u64),
            additions: 0.0,
        }
    }
}

/// About how many lines a walk reads, from one arc in each of some equal stretches.
fn lines_read(graph: Csr) -> f64 {
    const MOST_SAMPLES: usize = 1 << 12;
    let stride = graph.targets.len().div_ceil(MOST_SAMPLES).max(64);
    let lines = |start: usize| {
        let arc = start as u64 + Key::new(0).at(start as u64).bits() % stride as u64;
        let v = graph.offsets.partition_point(|&offset| offset <= arc) - 1;
        let is_up = graph.targets.get(arc as usize).is_some_and(|&u| (u as usize) < v);
        if is_up { 1 + (arc - graph.offsets[v]) / Line::NEIGHBORS as u64 } else { 0 }
    };
    (0..graph.targets.len()).step_by(stride).map(lines).sum::<u64>() as f64 * stride as f64
}

/// Shows all triangles to the `visitors`, with `room` bytes for the copied lists.
fn visit_all(
    graph: Csr,
    room: u64,
    visitors: &mut [impl Visitor],
    isa: InstructionSet,
    context: &Context,
) -> Result<()> {
    // The vertices from here on have one neighbor or none.
    let end = graph.vertices_above(1);
    let phase = context.phase("counting triangles", Some(graph.targets.len() as u64 / 2));
    let mut lines = Lines::new((room / Line::BYTES).max(Lines::least(graph)))?;
    let walkers = visitors.iter_mut().map(|visitor| Ok((Walker::new(graph)?, visitor)));
    let mut walkers = walkers.collect::<Result<Vec<_>>>()?;
    while lines.vertices.end < end {
        lines.advance(graph, end, context)?;
        let middles = Csr { offsets: &graph.offsets[..=lines.vertices.end as usize], ..graph };
        let tasks = middles.tasks(TASK_VERTICES);
        context.work_through(&mut walkers, tasks, |(walker, visitor), middles| {
            phase.advance(walk::walk(isa, walker, &lines, middles, *visitor))?;
            visitor.end_task()
        })?;
    }
    Ok(())
}

/// Each graphlet on three vertices that occurs, without attributes.
pub(super) fn totals(
    graph: Csr,
    induced: bool,
    room: u64,
    workers: usize,
    context: &Context,
) -> Result<Vec<Total>> {
    let mut counters = vec![Counter::default(); workers];
    visit_all(graph, room, &mut counters, InstructionSet::choose()?, context)?;
    let triangles: u128 = counters.iter().map(|counter| u128::from(counter.0)).sum();
    let degrees = (0..graph.vertices_above(1)).map(|v| graph.degree(v) as u128);
    let wedges: u128 = degrees.map(|degree| degree * (degree - 1) / 2).sum();
    let paths = if induced { wedges.saturating_sub(3 * triangles) } else { wedges };
    let form = |edges: usize| {
        SmallGraph::from_edges(3, [(0, 1), (1, 2), (0, 2)].into_iter().take(edges)).canonical()
    };
    let totals = [(form(2).bits(), paths), (form(3).bits(), triangles)];
    Ok(totals.into_iter().filter(|&(_, total)| total > 0).collect())
}
