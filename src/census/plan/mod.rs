//! What a census will need, and how it shares that among its threads.

mod cost;
mod memory;
pub(super) mod policy;
pub(super) mod refusal;

pub(super) use self::memory::UrnSpec;
use super::collect::{Classifier, GROUPS, Tally, overlap};
use super::run::schedule;
use super::{CountOptions, Method, exact};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::readable::{duration, quantity};
use crate::simd::InstructionSet;
use crate::store::Bytes;
use crate::urn::{Budget, Extent, SpanningTreeCounter, Survey, Treelets};

/// What [`count`](crate::count) would need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The most memory that it allocates. Above the budget, this is the least that works.
    pub memory_bytes: u64,
    /// The temporary files that it writes.
    pub disk_bytes: u64,
    /// One coloring's tables, wherever they are.
    pub table_bytes: u64,
    /// A rough prediction of the wall time.
    pub seconds: f64,
    /// The colorings that it draws from.
    pub colorings: u64,
}

/// Predicts what [`count`](crate::count) needs. Where the samples are not limited, it plans for four
/// million.
pub fn plan(graph: &Graph, options: &CountOptions, context: &Context) -> Result<Plan> {
    options.validate()?;
    context.install(|| match exact::choose(graph, options)? {
        Some(forecast) => Ok(exact::plan(&forecast, context)),
        None => Ok(RunPlan::new(&Treelets::new(options.k), graph, options, context)?.needs),
    })
}

/// Tables up to this size are built by one thread each, several colorings at a time.
const SMALL_TABLES: u64 = 128 << 20;

/// The samples that are planned for where only the error or the time is limited.
const OPEN_SAMPLES: u64 = 4_000_000;

/// The work of a run, as the options and the policy fix it. No machine changes it.
#[derive(Clone, Copy)]
pub(crate) struct Workload {
    /// A sampler, never [`Method::Auto`].
    pub method: Method,
    /// What biased coloring leaves of the graph the first time.
    pub filtered: Option<Extent>,
    /// The samples for each coloring, unless the colorings are given.
    pub per_coloring: u64,
    samples: u64,
    colorings: u64,
    /// About the most that are found.
    graphlets: u64,
    /// The samples of the longest round.
    round: u64,
}

impl Workload {
    fn new(
        treelets: &Treelets,
        graph: &Graph,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Workload> {
        let survey = |_| {
            let graph = graph.csr()?;
            let key = schedule::color_key(options.seed, 0);
            let colors = options.palette().color(key, graph.vertices(), context)?;
            Survey::new(graph, colors, options.k, context).map(|survey| survey.extent)
        };
        let filtered = options.bias.map(survey).transpose()?;
        let per_coloring = policy::samples_per_coloring(treelets, Extent::of(graph), filtered);
        let samples = options.most_samples().unwrap_or(OPEN_SAMPLES);
        let colorings = options.colorings.unwrap_or(samples / per_coloring).clamp(1, samples);
        let graphlets = expected_graphlets(options.k, samples);
        let method = match options.method {
            Method::Auto => policy::sampler(treelets, samples, graphlets),
            chosen => chosen,
        };
        // The first quarter of an adaptive run sets the allocation for the rest.
        let pilot = if method == Method::Adaptive { samples / 4 } else { 0 };
        let round = samples.div_ceil(colorings).min(samples - pilot);
        let round = round.min(schedule::longest_round(Extent::of(graph)));
        Ok(Workload { method, filtered, per_coloring, samples, colorings, graphlets, round })
    }

    /// The predicted wall time of a `plan` that draws `batch` samples at a time.
    fn seconds(&self, urn: &UrnSpec, batch: u64, plan: &Plan, threads: usize) -> f64 {
        let Workload { samples, colorings, round, .. } = *self;
        let adaptive = u64::from(self.method == Method::Adaptive);
        let batches = samples.div_ceil(round).max(colorings + adaptive) * round.div_ceil(batch);
        let work = colorings as f64 * urn.cost(self.filtered)
            + samples as f64 * cost::sample(urn.treelets.k)
            + cost::reading(urn.treelets, self.filtered.unwrap_or(urn.whole), samples, batches)
            + (adaptive * self.graphlets) as f64 * cost::spanning_trees(urn.treelets);
        (work / threads as f64 + cost::bytes(urn.whole, plan, batches)) / 1e9
    }
}

/// A workload within the threads and the memory.
pub(crate) struct RunPlan<'a> {
    pub work: Workload,
    pub urn: UrnSpec<'a>,
    /// The colorings that are worked on at one time: one, or one for each thread.
    pub abreast: usize,
    pub needs: Plan,
    /// The part of the memory that grows with the graphlets, and that for each of them.
    tally_bytes: u64,
    graphlet_bytes: u64,
}

impl<'a> RunPlan<'a> {
    pub(crate) fn new(
        treelets: &'a Treelets,
        graph: &Graph,
        options: &CountOptions,
        context: &Context,
    ) -> Result<RunPlan<'a>> {
        let work = Workload::new(treelets, graph, options, context)?;
        let Workload { samples, colorings, graphlets, round, .. } = work;
        let adaptive = u64::from(work.method == Method::Adaptive);
        let threads = context.threads();

        // The memory that does not depend on the tables.
        let graphlet_bytes = 200 + adaptive * 4 * treelets.shapes.len() as u64;
        let sums = (graphlets * colorings.min(GROUPS as u64)).min(samples);
        let tally_bytes = graphlets * graphlet_bytes + sums * GROUP_SUM_BYTES;
        let for_thread = 40 * graphlets.min(Classifier::MOST as u64)
            + adaptive * SpanningTreeCounter::bytes(treelets);
        let shared = graph.allocated_bytes() + tally_bytes + threads as u64 * for_thread;
        let kept = overlap::bytes(options.k, round, graphlets);

        // The urns share the rest. Small ones are quickest on a thread each.
        let isa = InstructionSet::choose()?;
        let urn = |abreast: usize| {
            let memory = context.memory().saturating_sub(shared) / abreast as u64;
            let memory = memory.saturating_sub(kept);
            let budget = Budget { memory, threads: threads / abreast, samples: round };
            UrnSpec { treelets, isa, whole: Extent::of(graph), budget }
        };
        let is_small = |urn: UrnSpec| {
            let each = urn.plan(work.filtered);
            each.memory_bytes <= urn.budget.memory
                && each.disk_bytes == 0
                && each.table_bytes <= SMALL_TABLES
        };
        let are_many = threads > 1 && colorings >= 4 * threads as u64;
        let abreast = if are_many && is_small(urn(threads)) { threads } else { 1 };
        let urn = urn(abreast);
        let each = urn.plan(work.filtered);

        let mut needs = Plan {
            memory_bytes: shared
                + abreast as u64 * (each.memory_bytes + kept.saturating_sub(each.slack)),
            disk_bytes: each.disk_bytes,
            table_bytes: each.table_bytes,
            seconds: 0.0,
            colorings,
        };
        needs.seconds = work.seconds(&urn, each.batch as u64, &needs, threads);
        Ok(RunPlan { work, urn, abreast, needs, tally_bytes, graphlet_bytes })
    }

    /// Whether a session gains from keeping the tables: they are dear, or there is only one set.
    pub(crate) fn is_worth_keeping(&self, options: &CountOptions) -> bool {
        const DEAR: f64 = 0.1e9;
        let only_one = self.needs.colorings == 1 && options.error.is_none();
        self.abreast == 1 && (only_one || self.urn.cost(self.work.filtered) >= DEAR)
    }

    /// Whether a run without a limit on its samples has met more graphlets than it has room for.
    pub(crate) fn is_outgrown(&self, tally: &Tally, context: &Context) -> bool {
        let sums: usize = tally.groups.iter().map(|group| group.sums.len()).sum();
        let held = tally.entries.len() as u64 * self.graphlet_bytes + sums as u64 * GROUP_SUM_BYTES;
        let spare = context.memory().saturating_sub(self.needs.memory_bytes);
        // The next epoch may well double what is held.
        tally.samples > OPEN_SAMPLES
            && held > self.tally_bytes + spare.max(context.memory() / 4) / 2
    }

    /// Tells the plan: as a note if the job is long, and else as a detail.
    pub(crate) fn announce(&self, context: &Context) {
        const LONG_SECONDS: f64 = 20.0;
        let Plan { memory_bytes, disk_bytes, table_bytes, seconds, colorings } = self.needs;
        let [memory, disk, tables] = [memory_bytes, disk_bytes, table_bytes].map(Bytes);
        let method = self.work.method.name();
        let time = duration(seconds);
        let colorings = quantity(colorings, "coloring", "colorings");
        let disk = if disk_bytes > 0 { format!(" and {disk} of disk") } else { String::new() };
        let plan = format!(
            "plan: {method} sampling from {colorings}, in {memory} of memory{disk}; predicted \
             time: {time}"
        );
        if seconds >= LONG_SECONDS {
            context.note(&plan)
        } else {
            context.detail(&plan)
        }
        context.detail(&format!(
            "{} kernel; {} at a time, each with tables of {tables} in {} panels",
            self.urn.isa.name(),
            self.abreast,
            self.urn.plan(self.work.filtered).passes().count(),
        ));
    }
}

/// One graphlet's sum in one group of colorings.
const GROUP_SUM_BYTES: u64 = 24;

/// About the most graphlets that so many samples meet.
fn expected_graphlets(k: usize, samples: u64) -> u64 {
    const CONNECTED_GRAPHS: [u64; 8] = [2, 6, 21, 112, 853, 11_117, 261_080, 11_716_571];
    let all = CONNECTED_GRAPHS.get(k - 3).copied().unwrap_or(u64::MAX);
    // Of many samples, ever fewer are a graphlet of their own.
    all.min(samples).min(400 * samples.isqrt())
}
