//! What an exact job will take. It follows from the graph alone, never from the clock.

use super::matrix::Matrix;
use super::oriented::Oriented;
use super::{KERNEL_ORDER, Request, Unit, enumeration, five, table, triangles, word};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Csr;
use crate::readable::duration;
use crate::store::Bytes;

pub(crate) struct Forecast {
    pub request: Request,
    /// Of processor time, with all the memory that is of use.
    pub seconds: f64,
    /// The least memory that does not depend on the workers. A caller adds its own.
    pub shared_bytes: u64,
    pub(super) worker_bytes: u64,
    pub(super) is_wide: bool,
    /// Of the totals on three vertices, which take more memory where there is some.
    pub(super) triangles: Option<triangles::Cost>,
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
            return Ok(Forecast {
                request,
                seconds,
                shared_bytes: 0,
                worker_bytes,
                is_wide: true,
                triangles: None,
            });
        }
        if (k, unit) == (3, Unit::Graph) {
            let cost = triangles::Cost::new(graph);
            return Ok(Forecast {
                request,
                seconds: cost.seconds,
                shared_bytes: cost.least_bytes,
                worker_bytes: cost.worker_bytes,
                is_wide: false,
                triangles: Some(cost),
            });
        }
        if edges >= Oriented::MOST_EDGES {
            return Err(Error::Resources(format!(
                "orbits, and exact totals for k = 4 and 5, take fewer than {} edges, and the graph \
                 has {edges}; `count()` with `method=adaptive` estimates the totals",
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
        Ok(Forecast {
            request,
            seconds: nanoseconds / 1e9,
            shared_bytes,
            worker_bytes,
            is_wide,
            triangles: None,
        })
    }

    /// The least memory for so many workers.
    pub(crate) fn bytes(&self, workers: usize) -> u64 {
        self.shared_bytes + workers as u64 * self.worker_bytes
    }

    /// The threads that the budget has room for; or one, which may not fit.
    fn fitting_workers(&self, context: &Context) -> usize {
        let room = context.memory().saturating_sub(self.shared_bytes) / self.worker_bytes.max(1);
        room.clamp(1, context.threads() as u64) as usize
    }

    /// The memory for the lists that a walk through the triangles copies, if that is the job.
    pub(super) fn triangle_room(&self, context: &Context) -> Option<u64> {
        let cost = self.triangles.as_ref()?;
        let spare = context.memory().saturating_sub(self.bytes(self.fitting_workers(context)));
        // Buffers are rounded up to whole pages.
        Some((cost.least_bytes + (spare - spare / 16)).min(cost.most_bytes))
    }

    /// The memory that the job takes of this budget, or the least if that is more.
    pub(crate) fn planned_bytes(&self, context: &Context) -> u64 {
        let walk = self.triangles.as_ref().zip(self.triangle_room(context));
        let more = walk.map_or(0, |(cost, room)| room - cost.least_bytes);
        self.bytes(self.fitting_workers(context)) + more
    }

    /// The wall time with these threads and this budget.
    pub(crate) fn planned_seconds(&self, context: &Context) -> f64 {
        let walk = self.triangles.as_ref().zip(self.triangle_room(context));
        let more = walk.map_or(0.0, |(cost, room)| {
            (cost.most_bytes.div_ceil(room) - 1) as f64 * cost.range_seconds
        });
        (self.seconds + more) / self.fitting_workers(context) as f64
    }

    /// The workers, or a refusal. A long job is announced.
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
        let (seconds, memory) = (self.planned_seconds(context), Bytes(self.planned_bytes(context)));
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
