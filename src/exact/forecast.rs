//! What an exact job will take. It follows from the graph alone, never from the clock.

use super::matrix::Matrix;
use super::oriented::Oriented;
use super::{KERNEL_ORDER, Request, Unit, enumeration, five, table, word};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Csr;
use crate::readable::duration;
use crate::store::Bytes;

pub(crate) struct Forecast {
    pub request: Request,
    /// Of processor time.
    pub seconds: f64,
    /// The memory that does not depend on the workers. A caller adds its own.
    pub shared_bytes: u64,
    pub(super) worker_bytes: u64,
    pub(super) is_wide: bool,
}

/// The lengths of the kernels' loops.
#[derive(Default)]
struct LoopLengths {
    /// Up one edge, and up another.
    triangles: f64,
    /// Down one edge, and along another.
    wedges: f64,
    /// The same, and then up an edge.
    paths: f64,
    /// The most wedges, and at least the most triangles, at one vertex.
    most_wedges: u64,
    most_triangles: u64,
}

impl LoopLengths {
    fn new(graph: Csr) -> LoopLengths {
        let all = 0..graph.vertices() as u32;
        let ups: Vec<u32> =
            all.clone().map(|v| graph.neighbors(v).partition_point(|&u| u < v) as u32).collect();
        let mut lengths = LoopLengths::default();
        for v in all {
            let (earlier, later) = graph.neighbors(v).split_at(ups[v as usize] as usize);
            let [above, below] = [earlier, later]
                .map(|list| list.iter().map(|&u| u64::from(ups[u as usize])).sum::<u64>());
            lengths.triangles += above as f64;
            lengths.wedges += (earlier.len() * graph.degree(v)) as f64;
            lengths.paths += earlier.len() as f64 * (above + below) as f64;
            lengths.most_wedges =
                lengths.most_wedges.max(later.iter().map(|&u| graph.degree(u) as u64).sum());
            lengths.most_triangles = lengths.most_triangles.max(above + below);
        }
        lengths
    }
}

impl Forecast {
    pub(crate) fn new(graph: Csr, request: Request) -> Result<Forecast> {
        let (vertices, edges) = (graph.vertices() as u64, graph.targets.len() as u64 / 2);
        let Request { k, unit, .. } = request;
        if k > KERNEL_ORDER {
            let seconds = enumeration::predict(graph, k) / 1e9;
            let worker_bytes = enumeration::worker_bytes(vertices);
            return Ok(Forecast { request, seconds, shared_bytes: 0, worker_bytes, is_wide: true });
        }
        if edges >= Oriented::MOST_EDGES {
            return Err(Error::Resources(format!(
                "exact counts take fewer than {} edges, and the graph has {edges}; `count()` with \
                 `method=adaptive` estimates the totals",
                Oriented::MOST_EDGES
            )));
        }
        let max_degree = if vertices > 0 { graph.degree(0) as u64 } else { 0 };
        let (lengths, depth, is_wide) =
            (LoopLengths::new(graph), table::depth(request), word::needs_wide(k, max_degree));
        let mut shared_bytes =
            Oriented::bytes(vertices, edges) + 12 * vertices + depth.bytes() * edges;
        let mut worker_bytes = 8 * edges + 8 * vertices;
        let mut nanoseconds = 25.0 * edges as f64 + 2.0 * lengths.triangles;
        if k >= 4 {
            nanoseconds += 3.0 * lengths.triangles + 3.0 * lengths.wedges;
        }
        if k == 5 {
            let word = if is_wide { 16 } else { 8 };
            let rows = if unit == Unit::Edge { edges } else { vertices };
            shared_bytes += 8 * edges + 15 * word * vertices;
            let lists = 28 * vertices
                + 64 * max_degree
                + 8 * lengths.most_wedges
                + 36 * lengths.most_triangles;
            let scratch = lists + Matrix::MOST_BYTES;
            worker_bytes =
                worker_bytes.max(five::orbits(unit).len() as u64 * word * rows + scratch);
            nanoseconds +=
                (30.0 * lengths.wedges + 4.0 * lengths.paths) * [0.8, 1.0, 2.0][unit as usize];
        }
        Ok(Forecast { request, seconds: nanoseconds / 1e9, shared_bytes, worker_bytes, is_wide })
    }

    pub(crate) fn bytes(&self, workers: usize) -> u64 {
        self.shared_bytes + workers as u64 * self.worker_bytes
    }

    /// The threads that the budget has room for; or one, which may not fit.
    pub(crate) fn fitting_workers(&self, context: &Context) -> usize {
        let room = context.memory().saturating_sub(self.shared_bytes) / self.worker_bytes.max(1);
        room.clamp(1, context.threads() as u64) as usize
    }

    /// The same, or a refusal. A long job is announced.
    pub(super) fn workers(&self, context: &Context) -> Result<usize> {
        const LONG_SECONDS: f64 = 60.0;
        let (workers, k) = (self.fitting_workers(context), self.request.k);
        let other_way =
            if self.request.unit == Unit::Graph { "use `method=adaptive`" } else { "lower `k`" };
        if self.bytes(workers) > context.memory() {
            // A budget also holds the graph, if that came from text and takes at most an eighth.
            let needed = Bytes(self.bytes(1) + self.bytes(1) / 7);
            let budget = Bytes(context.memory());
            return Err(Error::Resources(format!(
                "exact counts for k = {k} need more than the budget of {budget} on this graph; \
                 give `memory={needed}`, or {other_way}"
            )));
        }
        let (seconds, memory) = (self.seconds / workers as f64, Bytes(self.bytes(workers)));
        let plan = format!(
            "plan: exact counts in {memory} of memory; predicted time: {}",
            duration(seconds)
        );
        match seconds {
            ..LONG_SECONDS => {
                context.detail(&format!("{plan} ({:.3} s of processor time)", self.seconds))
            }
            _ => context.note(&format!("{plan}; if that is too long, {other_way}")),
        }
        Ok(workers)
    }
}
