//! Finds all triangles of a graph of any size, within the memory budget.
//!
//! A triangle has an earliest, a middle and a latest vertex. Each vertex, as the middle one, marks
//! its earlier neighbors. It then scans the list of each later neighbor for marks, up to its own
//! number. That takes one lookup for each pair of edges that leave a vertex upward, which is the
//! fewest among the orders in Ortmann and Brandes, *Triangle Listing Algorithms: Back from the
//! Diversion*.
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
use self::lines::{Line, Lines};
use self::walk::{Visitor, Walker, visit_all};
use super::columns::AttributedCsr;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::simd::InstructionSet;
use crate::stats::Key;

/// One thread's count, on its own cache line. It cannot overflow, because a graph with fewer than
/// 2⁴³ edges has fewer than 2⁶⁴ triangles.
#[derive(Clone, Default)]
#[repr(align(128))]
struct Counter(u64);

impl Visitor for Counter {
    #[inline(always)]
    fn visit(&mut self, _: u32, _: usize, _: usize, _: &Line, found: u16) {
        self.0 += u64::from(found.count_ones());
    }
}

/// The predicted time and memory for a walk through all triangles.
pub(super) struct Cost {
    /// The processor time if the whole graph is copied as one range.
    pub seconds: f64,
    /// The extra time for each further range.
    pub range_seconds: f64,
    /// The memory for the copied lists: the minimum that is accepted, and the maximum that is
    /// useful.
    pub min_bytes: u64,
    pub max_bytes: u64,
    pub worker_bytes: u64,
    /// The number of additions to the counts by pattern. Zero without attributes.
    pub additions: f64,
}

/// The minimum predicted time for each edge.
pub(crate) const EDGE_SECONDS: f64 = 8e-9;

impl Cost {
    pub(super) fn new(graph: AttributedCsr) -> Cost {
        let lines = lines_read(graph.csr);
        let walk = Cost::of_walk(graph.csr, lines);
        if graph.layout.encoding.is_plain() {
            return walk;
        }
        // Assume one triangle for each line that is read.
        Cost {
            seconds: walk.seconds + 2e-9 * graph.csr.targets.len() as f64 + 8e-9 * lines,
            worker_bytes: walk.worker_bytes + Triples::bytes(graph),
            additions: lines + classes::wedge_additions(graph),
            ..walk
        }
    }

    fn of_walk(graph: Csr, lines: f64) -> Cost {
        const MAX_RANGES: u64 = 64;
        const CACHE_BYTES: u64 = 32 << 20;
        /// Beyond this size, a random read also misses the TLB.
        const MAPPED_BYTES: f64 = 1e9;
        let (vertices, edges) = (graph.vertices() as f64, graph.targets.len() as f64 / 2.0);
        let max_lines = Lines::max_count(graph);
        let bytes = Line::BYTES * max_lines;
        let unmapped = 1.0 - (MAPPED_BYTES / bytes as f64).min(1.0);
        let line_seconds = if bytes > CACHE_BYTES { 26e-9 + 26e-9 * unmapped } else { 16e-9 };
        Cost {
            seconds: 40e-9 * vertices + EDGE_SECONDS * edges + line_seconds * lines,
            range_seconds: 15e-9 * vertices + 1e-9 * edges,
            min_bytes: Line::BYTES * Lines::min_count(graph).max(max_lines / MAX_RANGES),
            max_bytes: bytes,
            worker_bytes: Walker::bytes(graph.vertices() as u64),
            additions: 0.0,
        }
    }
}

/// Estimates how many lines a walk reads, from one random arc in each of a number of equal
/// intervals.
fn lines_read(graph: Csr) -> f64 {
    const MAX_SAMPLES: usize = 1 << 12;
    let stride = graph.targets.len().div_ceil(MAX_SAMPLES).max(64);
    let lines = |start: usize| {
        let arc = start as u64 + Key::new(0).at(start as u64).bits() % stride as u64;
        let v = graph.source_of(arc);
        let is_up = graph.targets.get(arc as usize).is_some_and(|&u| (u as usize) < v);
        if is_up { 1 + (arc - graph.offsets[v]) / Line::NEIGHBORS as u64 } else { 0 }
    };
    (0..graph.targets.len()).step_by(stride).map(lines).sum::<u64>() as f64 * stride as f64
}

/// The counts of G0 to G2, which are the edge, the path and the triangle. Attributes are ignored.
pub(super) fn totals(
    graph: Csr,
    induced: bool,
    capacity: u64,
    workers: usize,
    context: &Context,
) -> Result<Vec<u128>> {
    let mut counters = vec![Counter::default(); workers];
    visit_all(graph, capacity, &mut counters, InstructionSet::choose()?, context)?;
    let triangles: u128 = counters.iter().map(|counter| u128::from(counter.0)).sum();
    let degrees = (0..graph.vertices_above(1)).map(|v| graph.degree(v) as u128);
    let wedges: u128 = degrees.map(|degree| degree * (degree - 1) / 2).sum();
    let paths = if induced { wedges.saturating_sub(3 * triangles) } else { wedges };
    Ok(vec![graph.targets.len() as u128 / 2, paths, triangles])
}
