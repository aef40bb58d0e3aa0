//! Predicts what a census needs, and divides the memory among its threads.

mod classes;
mod cost;
mod fallback;
mod memory;
mod needs;
pub(super) mod policy;
pub(super) mod refusal;
mod workload;

use std::path::Path;

use self::classes::{GROUP_SUM_BYTES, LIFTED_BYTES};
pub(super) use self::fallback::SessionFolder;
pub(super) use self::memory::UrnSpec;
pub use self::needs::Plan;
pub(super) use self::workload::OPEN_SAMPLES;
use self::workload::Workload;
use super::collect::{Classifier, GROUPS, Tallies, Tally, keeper};
use super::{CountOptions, Method, exact};
use crate::context::Context;
use crate::error::Result;
use crate::exact::Forecast;
use crate::graph::Graph;
use crate::lifting::{Allotment, Demand, wants_sweeps};
use crate::readable::{duration, quantity};
use crate::simd::InstructionSet;
use crate::store::{Bytes, fault};
use crate::urn::{Budget, Extent, SpanningTreeCounter, Treelets};

/// Predicts what [`count`](crate::count) needs. If the samples are not limited, it plans for four
/// million.
pub fn plan(graph: &Graph, options: &CountOptions, context: &Context) -> Result<Plan> {
    options.validate()?;
    graph.install(context, || match exact::choose(graph, options, 0.0)? {
        Some(forecast) => Ok(exact_plan(&forecast, context)),
        None => {
            let treelets = Treelets::new(options.k);
            let options = policy::sized_options(options, &treelets, Extent::of(graph));
            Ok(RunPlan::for_machine(&treelets, graph, &options, None, context)?.needs)
        }
    })
}

fn exact_plan(forecast: &Forecast, context: &Context) -> Plan {
    Plan {
        memory_bytes: forecast.planned_bytes(context),
        disk_bytes: 0,
        table_bytes: 0,
        method: Method::Exact,
        samples: 0,
        seconds: forecast.planned_seconds(context),
        colorings: 0,
    }
}

/// Tables up to this size are built by one thread each, several colorings at a time.
const SMALL_TABLES: u64 = 128 << 20;

/// The memory of a graphlet that color coding has found.
pub(crate) fn graphlet_bytes(treelets: &Treelets, is_adaptive: bool) -> u64 {
    200 + u64::from(is_adaptive) * 4 * treelets.shapes.len() as u64
}

/// The memory of a tally in which each graphlet takes `graphlet_bytes`.
pub(crate) fn held_bytes(tally: &Tally, graphlet_bytes: u64) -> u64 {
    let sums: usize = tally.groups.iter().map(|group| group.sums.len()).sum();
    tally.entries.len() as u64 * graphlet_bytes + sums as u64 * GROUP_SUM_BYTES
}

/// How the two samplers share the memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sharing {
    SideBySide,
    /// They take turns with their working memory, and the tables are kept.
    Turns,
    /// They take turns with all of the memory, so the tables are built again when they are needed.
    Everything,
}

/// A workload, fitted to the available threads and memory.
pub(crate) struct RunPlan<'a> {
    pub work: Workload,
    pub urn: UrnSpec<'a>,
    /// The number of colorings that are worked on at one time. It is one, or one for each thread.
    pub concurrent: usize,
    pub graph: &'a Graph,
    pub lifters: Allotment,
    pub sharing: Sharing,
    pub needs: Plan,
    /// The folder of the session that keeps the tables, if there is one.
    pub keeper: Option<&'a Path>,
    /// The memory that grows with the number of graphlets, and the memory of each graphlet of color
    /// coding.
    tally_bytes: u64,
    graphlet_bytes: u64,
    /// The memory that classes can fill.
    class_capacity: u64,
}

impl<'a> RunPlan<'a> {
    pub(crate) fn new(
        treelets: &'a Treelets,
        graph: &'a Graph,
        options: &CountOptions,
        context: &Context,
    ) -> Result<RunPlan<'a>> {
        let work = Workload::new(treelets, graph, options, context)?;
        let fit = |work, sharing| RunPlan::fit(work, sharing, treelets, graph, context);
        for sharing in [Sharing::SideBySide, Sharing::Turns, Sharing::Everything] {
            let plan = fit(work, sharing)?;
            // With more memory, a sampler that reads its files in order needs fewer passes.
            let is_cramped = || wants_sweeps(graph) || !plan.urn.plan(work.filtered).is_resident();
            if !work.method.lifts()
                || plan.needs.memory_bytes <= context.memory()
                    && (sharing != Sharing::SideBySide || !is_cramped())
            {
                return Ok(plan);
            }
        }
        // The graph may have far fewer graphlets than lifting could find. If it has more than fit,
        // the run stops.
        let fitting = context.memory() / 4 / (LIFTED_BYTES + 2 * GROUP_SUM_BYTES);
        fit(
            Workload { lifting: work.lifting.with_max_graphlets(fitting), ..work },
            Sharing::Everything,
        )
    }

    fn fit(
        work: Workload,
        sharing: Sharing,
        treelets: &'a Treelets,
        graph: &'a Graph,
        context: &Context,
    ) -> Result<RunPlan<'a>> {
        let Workload { samples, colorings, graphlets, round, lifting, .. } = work;
        let k = treelets.k;
        let adaptive = u64::from(work.is_adaptive);
        let threads = context.threads();

        // The memory that does not depend on the tables.
        let graphlet_bytes = graphlet_bytes(treelets, work.is_adaptive);
        let sums = (graphlets * colorings.min(GROUPS as u64)).min(samples) + lifting.sums;
        let tally_bytes =
            graphlets * graphlet_bytes + lifting.graphlets * LIFTED_BYTES + sums * GROUP_SUM_BYTES;
        let for_thread = 40 * graphlets.min(Classifier::CAPACITY as u64)
            + adaptive * SpanningTreeCounter::bytes(treelets);
        let class_bytes = work.classes.map_or(0, |load| load.bytes(context.memory()));
        let for_classes = work.classes.map_or(0, |load| {
            let samplers = 1 + u64::from(work.method == Method::Combined);
            let patterns = (2 * load.classes).min(Classifier::CAPACITY_WITH_ATTRIBUTES as u64);
            let originals = work.filtered.map_or(0, |left| 4 * left.vertices);
            class_bytes + originals + threads as u64 * samplers * 40 * patterns
        });
        let shared =
            graph.allocated_bytes() + tally_bytes + for_classes + threads as u64 * for_thread;
        let rest = context.memory().saturating_sub(shared);

        // The urns share the memory that lifting leaves. Small urns are fastest with one thread
        // each.
        let kept = keeper::bytes(k, round, work.classes.map_or(graphlets, |load| load.classes));
        let isa = InstructionSet::choose()?;
        let urn = |concurrent: usize, lifting_bytes: u64| {
            let part =
                |way| if sharing == way { lifting_bytes.div_ceil(concurrent as u64) } else { 0 };
            let memory =
                (rest / concurrent as u64).saturating_sub(part(Sharing::SideBySide) + kept);
            let threads = threads / concurrent;
            let budget = Budget { memory, threads, samples: round, lent: part(Sharing::Turns) };
            UrnSpec { treelets, isa, whole: Extent::of(graph), budget }
        };

        let mut lifters = Allotment::default();
        if work.method.lifts() {
            let replicates = lifting.replicates;
            let particles = lifting.replicate;
            let observing = classes::observing_bytes(k, particles, wants_sweeps(graph));
            let beside = work.classes.map_or(0, |_| observing);
            let demand = Demand { k, particles, replicates, beside };
            let available = match sharing {
                _ if work.method == Method::Lifting => rest,
                Sharing::SideBySide => rest / 3,
                Sharing::Turns => rest.saturating_sub(urn(1, rest).plan(None).idle_bytes + kept),
                Sharing::Everything => rest,
            };
            lifters = Allotment::new(graph, demand, available, threads);
        }
        let lifting_bytes = lifters.bytes;
        let urn = |concurrent| urn(concurrent, lifting_bytes);
        let is_small = |urn: UrnSpec| {
            let each = urn.plan(work.filtered);
            each.memory_bytes <= urn.budget.memory
                && each.is_resident()
                && each.disk_bytes == 0
                && each.panel_bytes + each.row_bytes <= SMALL_TABLES
        };
        let are_many = threads > 1 && colorings >= 4 * threads as u64;
        let concurrent = if are_many && is_small(urn(threads)) { threads } else { 1 };
        let urn = urn(concurrent);

        let mut needs = Plan {
            memory_bytes: shared + lifting_bytes,
            disk_bytes: 0,
            table_bytes: 0,
            seconds: 0.0,
            colorings,
            method: work.method,
            samples: work.all_samples,
        };
        if work.method != Method::Lifting {
            let each = urn.plan(work.filtered);
            let urn_bytes =
                concurrent as u64 * (each.memory_bytes + kept.saturating_sub(each.slack));
            let beside_lifting = match sharing {
                Sharing::SideBySide => urn_bytes,
                Sharing::Turns => concurrent as u64 * each.idle_bytes,
                Sharing::Everything => 0,
            };
            needs.memory_bytes = shared + urn_bytes.max(lifting_bytes + beside_lifting);
            needs.disk_bytes = each.disk_bytes;
            needs.table_bytes = each.panel_bytes;
            needs.seconds = work.color_seconds(&urn, &each, &needs, threads);
        }
        needs.seconds += work.lifting_seconds(k, urn.whole, lifters);
        // With directions or labels, the classes have the entries and sums, and the shapes need
        // none.
        let unused = tally_bytes - graphlets * graphlet_bytes;
        let class_capacity =
            class_bytes + unused + context.memory().saturating_sub(needs.memory_bytes);
        Ok(RunPlan {
            work,
            urn,
            concurrent,
            graph,
            lifters,
            sharing,
            needs,
            keeper: None,
            tally_bytes,
            graphlet_bytes,
            class_capacity,
        })
    }

    /// Whether a session should keep the tables. It should if they are slow to build, or if there
    /// is only one coloring.
    fn is_worth_keeping(&self, options: &CountOptions) -> bool {
        const SLOW_BUILD: f64 = 0.1e9;
        let only_one = self.needs.colorings == 1 && options.error.is_none();
        self.needs.table_bytes > 0
            && self.concurrent == 1
            && (only_one || self.urn.cost(self.work.filtered) >= SLOW_BUILD)
    }

    /// The number of classes that fit into memory beside `tallies`. Graphlets without directions
    /// and labels are checked by [`is_outgrown`](Self::is_outgrown) instead.
    pub(crate) fn max_classes(&self, tallies: &Tallies) -> u64 {
        self.work.classes.map_or(u64::MAX, |load| load.max_classes(self.class_capacity, tallies))
    }

    /// Whether `tallies` would exceed their memory if they grew by `factor`.
    pub(crate) fn is_outgrown(&self, tallies: &Tallies, factor: f64, context: &Context) -> bool {
        if self.work.classes.is_some() {
            return fault::fills_memory();
        }
        let held = held_bytes(&tallies.colors, self.graphlet_bytes)
            + held_bytes(&tallies.lifting, LIFTED_BYTES);
        let spare = context.memory().saturating_sub(self.needs.memory_bytes);
        held.saturating_sub(self.tally_bytes) as f64 * factor
            > spare.max(context.memory() / 4) as f64
            || fault::fills_memory()
    }

    /// Reports the plan, as a note if the job is long and otherwise as a detail.
    pub(crate) fn announce(&self, context: &Context) {
        const LONG_SECONDS: f64 = 20.0;
        let Plan { memory_bytes, disk_bytes, table_bytes, seconds, colorings, .. } = self.needs;
        let [memory, disk, tables] = [memory_bytes, disk_bytes, table_bytes].map(Bytes);
        let method = self.work.method.name();
        let time = duration(seconds);
        let colorings = match self.work.method {
            Method::Lifting => String::new(),
            Method::Combined => {
                format!(" from about {}", quantity(colorings, "coloring", "colorings"))
            }
            _ => format!(" from {}", quantity(colorings, "coloring", "colorings")),
        };
        let disk = if disk_bytes > 0 { format!(" and {disk} of disk") } else { String::new() };
        let plan = format!(
            "plan: {method} sampling{colorings}, in {memory} of memory{disk}; predicted time: {time}"
        );
        if seconds >= LONG_SECONDS {
            context.note(&plan)
        } else {
            context.detail(&plan)
        }
        let isa = self.urn.isa.name();
        if self.work.method != Method::Lifting {
            let panels = self.urn.plan(self.work.filtered).passes().count();
            let concurrent = self.concurrent;
            context.detail(&format!(
                "{isa} kernel; {concurrent} at a time, each with tables of {tables} in {panels} panels"
            ));
        }
        if self.work.method.lifts() {
            let threads = quantity(self.lifters.threads as u64, "thread", "threads");
            let way = if self.lifters.is_swept() { "in order" } else { "at random" };
            context
                .detail(&format!("{isa} kernel; lifting on {threads}, which read the graph {way}"));
        }
    }
}
