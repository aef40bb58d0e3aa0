//! Predicts the time and memory of an exact job. The prediction depends on the graph, and never on
//! the clock.

use super::basis::Basis;
use super::columns::AttributedCsr;
use super::four::Sums;
use super::loops::LoopLengths;
use super::matrix::Matrix;
use super::oriented::Oriented;
use super::parts::Parts;
use super::request::{KERNEL_ORDER, Request, Unit};
use super::{enumeration, five, sums, triangles, word};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Attributes, Csr};
use crate::readable::duration;
use crate::store::Bytes;

pub(crate) struct Forecast {
    pub request: Request,
    /// The processor time, given all the memory that the job can use.
    pub seconds: f64,
    /// The minimum memory that does not depend on the number of workers. A caller may add its own
    /// needs.
    pub shared_bytes: u64,
    pub(super) worker_bytes: u64,
    pub(super) is_wide: bool,
    /// The parts of the kernels that the job runs.
    pub(super) parts: Parts,
    /// The cost of the walk through the triangles, for totals with k = 3. That walk uses more
    /// memory if there is some.
    pub(super) triangles: Option<triangles::Cost>,
    /// The cost of the tables, for totals that are summed by pattern. The tables grow as classes
    /// are found.
    pub(super) sums: Option<sums::Cost>,
}

impl Forecast {
    /// The forecast for counting the totals of all classes.
    pub(crate) fn of_classes(
        graph: Csr,
        attributes: Attributes,
        k: usize,
        induced: bool,
    ) -> Result<Forecast> {
        let request = Request { k, unit: Unit::Graph, induced };
        let graph = AttributedCsr::new(graph, attributes, k)?;
        Ok(match k {
            3 => Forecast::of_triangles(graph, request),
            ..=KERNEL_ORDER if graph.layout.encoding.is_plain() => {
                Forecast::new(graph.csr, request)?
            }
            _ => Forecast::of_enumeration(graph, request),
        })
    }

    /// A forecast with narrow words, and with neither a walk through the triangles nor tables.
    fn of_costs(request: Request, seconds: f64, shared_bytes: u64, worker_bytes: u64) -> Forecast {
        let (is_wide, parts, triangles, sums) = (false, Parts::NONE, None, None);
        Forecast { request, seconds, shared_bytes, worker_bytes, is_wide, parts, triangles, sums }
    }

    fn of_triangles(graph: AttributedCsr, request: Request) -> Forecast {
        let cost = triangles::Cost::new(graph);
        let additions = cost.additions;
        let (seconds, shared_bytes, worker_bytes) =
            (cost.seconds, cost.min_bytes, cost.worker_bytes);
        let walk = Forecast {
            triangles: Some(cost),
            ..Forecast::of_costs(request, seconds, shared_bytes, worker_bytes)
        };
        if graph.layout.encoding.is_plain() { walk } else { walk.with_sums(graph, additions) }
    }

    fn of_enumeration(graph: AttributedCsr, request: Request) -> Forecast {
        let work = enumeration::predict(graph);
        let worker_bytes = enumeration::worker_bytes(graph);
        let walk = Forecast::of_costs(request, work.nanoseconds / 1e9, 0, worker_bytes);
        Forecast { is_wide: true, ..walk }.with_sums(graph, work.additions)
    }

    fn with_sums(self, graph: AttributedCsr, additions: f64) -> Forecast {
        let sums = sums::Cost::new(graph.layout, self.request.induced, additions);
        Forecast {
            seconds: self.seconds + sums.seconds,
            shared_bytes: self.shared_bytes + sums.min_bytes(),
            worker_bytes: self.worker_bytes + sums.worker_bytes(),
            sums: Some(sums),
            ..self
        }
    }

    /// The forecast for the kernels, which ignore attributes.
    pub(crate) fn new(graph: Csr, request: Request) -> Result<Forecast> {
        Forecast::of_parts(graph, request, Parts::of(request))
    }

    /// The forecast for a job that needs only some `columns` of its result, which are the numbers
    /// of graphlets or of orbits. The job's other columns are then meaningless. Returns `None` if
    /// the columns follow from the degrees alone, or if the graph is too large for the kernels.
    pub(crate) fn of_columns(graph: Csr, request: Request, columns: &[usize]) -> Option<Forecast> {
        let Request { k, unit, induced } = request;
        let (basis, shift) = (Basis::of(k, unit), usize::from(unit == Unit::Edge));
        let needs = columns.iter().map(|column| basis.needs(column + shift, induced));
        match needs.fold(Parts::NONE, |all, more| all | more) {
            Parts::NONE => None,
            _ if k == 3 && unit == Unit::Graph => {
                Forecast::of_classes(graph, Attributes::default(), k, induced).ok()
            }
            parts => Forecast::of_parts(graph, request, parts).ok(),
        }
    }

    /// Whether the job is the walk through the triangles, which needs no copy of the whole graph.
    pub(crate) fn is_triangle_walk(&self) -> bool {
        self.triangles.is_some()
    }

    fn of_parts(graph: Csr, request: Request, parts: Parts) -> Result<Forecast> {
        let (vertices, edges) = (graph.vertices() as u64, graph.targets.len() as u64 / 2);
        let Request { k, unit, .. } = request;
        if edges >= Oriented::MAX_EDGES {
            return Err(Error::TooLarge(format!(
                "orbits, and exact totals for k = 4 and 5, take fewer than {} edges, and the graph \
                 has {edges}; `count()` with `method=adaptive` estimates the totals",
                Oriented::MAX_EDGES
            )));
        }
        let max_degree = if vertices > 0 { graph.degree(0) as u64 } else { 0 };
        let (lengths, is_wide) = (LoopLengths::new(graph), word::needs_wide(k, max_degree));
        let word = if is_wide { 16 } else { 8 };
        let mut shared_bytes =
            Oriented::bytes(vertices, edges) + 12 * vertices + Sums::bytes(parts) * edges;
        let mut worker_bytes = 8 * edges + 8 * vertices;
        if k == 5 || !parts.has(Parts::TRIANGLES) {
            shared_bytes += 8 * edges;
        }
        if k == 5 {
            shared_bytes += 15 * word * vertices;
        }
        if parts.has_five() {
            let rows = if unit == Unit::Edge { edges } else { vertices };
            let lists = 28 * vertices
                + 64 * max_degree
                + 8 * lengths.max_wedges
                + 36 * lengths.max_triangles;
            let scratch = lists + Matrix::MAX_BYTES;
            worker_bytes =
                worker_bytes.max(five::orbits(unit).len() as u64 * word * rows + scratch);
        }
        let costs = Forecast::of_costs(
            request,
            lengths.seconds(request, parts),
            shared_bytes,
            worker_bytes,
        );
        Ok(Forecast { is_wide, parts, ..costs })
    }

    /// The minimum memory with `workers` workers.
    pub(crate) fn bytes(&self, workers: usize) -> u64 {
        self.shared_bytes + workers as u64 * self.worker_bytes
    }

    /// The memory for a job with one worker, including the predicted classes.
    pub(crate) fn likely_bytes(&self) -> u64 {
        self.bytes(1).saturating_add(self.sums.as_ref().map_or(0, |sums| sums.likely_bytes(1)))
    }

    /// The part of the budget that remains after the minimum for `workers` workers, and after the
    /// tables of sums have taken up to half of the rest.
    fn spare_bytes(&self, workers: usize, context: &Context) -> u64 {
        let spare = context.memory().saturating_sub(self.bytes(workers));
        spare - self.sums.as_ref().map_or(0, |sums| sums.max_bytes(workers).min(spare / 2))
    }

    /// The number of workers that fit in the budget. It is at least 1, even if one worker does not
    /// fit.
    pub(super) fn fitting_workers(&self, context: &Context) -> usize {
        context.workers_within(self.spare_bytes(0, context), self.worker_bytes).max(1) as usize
    }

    /// The memory for the lists that the walk through the triangles copies, or `None` if the job
    /// has no such walk.
    pub(super) fn triangle_bytes(&self, context: &Context) -> Option<u64> {
        let cost = self.triangles.as_ref()?;
        let spare = self.spare_bytes(self.fitting_workers(context), context);
        // Buffers are rounded up to whole pages.
        Some((cost.min_bytes + (spare - spare / 16)).min(cost.max_bytes))
    }

    /// The planned memory, counting only the minimum for the tables of sums.
    fn fixed_bytes(&self, context: &Context) -> u64 {
        let walk = self.triangles.as_ref().zip(self.triangle_bytes(context));
        let more = walk.map_or(0, |(cost, capacity)| capacity - cost.min_bytes);
        self.bytes(self.fitting_workers(context)) + more
    }

    /// The memory that the tables of sums may use beyond their minimum.
    pub(super) fn sum_bytes(&self, context: &Context) -> u64 {
        context.memory().saturating_sub(self.fixed_bytes(context))
    }

    /// The memory that the job will use with this budget, or its minimum if that exceeds the
    /// budget.
    pub(crate) fn planned_bytes(&self, context: &Context) -> u64 {
        let workers = self.fitting_workers(context);
        let sums = self.sums.as_ref().map_or(0, |sums| sums.likely_bytes(workers));
        self.fixed_bytes(context) + sums.min(self.sum_bytes(context))
    }

    /// The wall time with these threads and this budget.
    pub(crate) fn planned_seconds(&self, context: &Context) -> f64 {
        let walk = self.triangles.as_ref().zip(self.triangle_bytes(context));
        let more = walk.map_or(0.0, |(cost, capacity)| {
            (cost.max_bytes.div_ceil(capacity) - 1) as f64 * cost.range_seconds
        });
        (self.seconds + more) / self.fitting_workers(context) as f64
    }

    /// Returns the number of workers, or an error if the job does not fit in the budget. Reports
    /// the plan, as a note if the job is long.
    pub(super) fn workers(&self, context: &Context) -> Result<usize> {
        const LONG_SECONDS: f64 = 60.0;
        let (workers, k) = (self.fitting_workers(context), self.request.k);
        let other_way = match self.request.unit {
            Unit::Graph => "use `method=adaptive`",
            Unit::Vertex if self.request.induced => "lower `k`, or use `method=lifting`",
            _ => "lower `k`",
        };
        if self.bytes(workers) > context.memory() {
            // Add a seventh, because a graph that was read from text may take up to an eighth of
            // the budget.
            let needed = Bytes(self.bytes(1) + self.bytes(1) / 7);
            let budget = Bytes(context.memory());
            return Err(Error::TooLarge(format!(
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
