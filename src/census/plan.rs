//! What a census will need, and how it shares that among its threads.

use super::catalog::{Catalog, Classifier};
use super::fit::{Fit, Frame};
use super::options::{CountOptions, Method};
use super::sampler::Source;
use super::tally::{GROUPS, Tally};
use super::{cost, exactly, overlap, schedule};
use crate::context::{Context, machine_memory};
use crate::error::Result;
use crate::graph::Graph;
use crate::readable::{duration, quantity};
use crate::simd::InstructionSet;
use crate::store::Bytes;
use crate::urn::{Budget, Extent, Scheme, Spanner, Survey};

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
    context.install(|| match exactly::choose(graph, options)? {
        Some(forecast) => Ok(exactly::plan(&forecast, context)),
        None => Ok(Setup::new(&Scheme::new(options.k), graph, options, context)?.plan),
    })
}

/// Tables up to this size are built by one thread each, several colorings at a time.
const SMALL_TABLES: u64 = 128 << 20;

/// The samples that are planned for where only the error or the time is limited.
const OPEN_SAMPLES: u64 = 4_000_000;

pub(super) struct Setup<'a> {
    pub frame: Frame<'a>,
    /// What biased coloring leaves of the graph the first time.
    pub filtered: Option<Extent>,
    /// A sampler, never [`Method::Auto`].
    pub method: Method,
    /// The colorings that are worked on at one time: one, or one for each thread.
    pub abreast: usize,
    /// The samples that take as long as one coloring's build-up.
    pub per_coloring: u64,
    pub plan: Plan,
    /// The part of the plan's memory that grows with the graphlets, and that for each of them.
    tally_bytes: u64,
    graphlet_bytes: u64,
}

impl<'a> Setup<'a> {
    pub(super) fn new(
        scheme: &'a Scheme,
        graph: &Graph,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Setup<'a>> {
        let (k, isa, threads) = (scheme.k, InstructionSet::choose()?, context.threads());
        let extent = Extent {
            vertices: graph.vertices(),
            arcs: 2 * graph.edges(),
            max_degree: graph.max_degree(),
        };
        let filtered = match options.bias {
            Some(_) => {
                let (graph, key) = (graph.csr()?, schedule::color_key(options.seed, 0));
                let colors = options.palette().color(key, graph.vertices(), context)?;
                Some(Survey::new(graph, colors, k, context)?.extent)
            }
            None => None,
        };
        let per_coloring = cost::samples_per_coloring(scheme, extent, filtered);
        let samples = options.most_samples().unwrap_or(OPEN_SAMPLES);
        let colorings = options.colorings.unwrap_or(samples / per_coloring).clamp(1, samples);
        let graphlets = expected_graphlets(k, samples);
        let spans_cost = graphlets as f64 * cost::spans(scheme);
        let drawing_cost = samples as f64 * cost::sample(k);
        let method = match options.method {
            Method::Auto if k <= 8 || spans_cost <= drawing_cost => Method::Adaptive,
            Method::Auto => Method::Uniform,
            chosen => chosen,
        };
        let adaptive = u64::from(method == Method::Adaptive);
        let graphlet_bytes = 200 + adaptive * 4 * scheme.shapes.len() as u64;
        let sums = (graphlets * colorings.min(GROUPS as u64)).min(samples);
        let tally_bytes = graphlets * graphlet_bytes + sums * GROUP_SUM_BYTES;
        let for_thread =
            40 * graphlets.min(Classifier::MOST as u64) + adaptive * Spanner::bytes(scheme);
        let shared = graph.allocated_bytes() + tally_bytes + threads as u64 * for_thread;
        // The first quarter of an adaptive run sets the focus for the rest.
        let round = samples.div_ceil(colorings).min(samples - adaptive * samples / 4);
        let round = round.min(schedule::longest_round(extent));
        let kept = overlap::bytes(k, round, graphlets);
        let fit = |abreast: usize| {
            let memory =
                (context.memory().saturating_sub(shared) / abreast as u64).saturating_sub(kept);
            let budget = Budget { memory, threads: threads / abreast, samples: round };
            let frame = Frame { scheme, isa, whole: extent, budget };
            (frame, frame.fit(filtered), abreast)
        };
        let side_by_side = (threads > 1 && colorings >= 4 * threads as u64).then(|| fit(threads));
        let side_by_side = side_by_side.filter(|(frame, each, _)| {
            each.memory_bytes <= frame.budget.memory
                && each.disk_bytes == 0
                && each.blueprint.table_bytes <= SMALL_TABLES
        });
        let (frame, each, abreast) = side_by_side.unwrap_or_else(|| fit(1));
        let Fit { blueprint, memory_bytes, disk_bytes, cost } = each;
        let rounds = samples.div_ceil(round).max(colorings + adaptive);
        let batches = rounds * round.div_ceil(blueprint.batch as u64);
        let reading = cost::reading(scheme, filtered.unwrap_or(extent), samples, batches);
        let work = colorings as f64 * cost + drawing_cost + reading + adaptive as f64 * spans_cost;
        let memory_bytes =
            shared + abreast as u64 * (memory_bytes + kept.saturating_sub(blueprint.slack));
        let sizes = [memory_bytes, disk_bytes, machine_memory().saturating_sub(memory_bytes)];
        let plan = Plan {
            memory_bytes,
            disk_bytes,
            table_bytes: blueprint.table_bytes,
            seconds: (work / threads as f64 + cost::bytes(extent, sizes, colorings, batches)) / 1e9,
            colorings,
        };
        Ok(Setup {
            frame,
            filtered,
            method,
            abreast,
            per_coloring,
            plan,
            tally_bytes,
            graphlet_bytes,
        })
    }

    pub(super) fn source(
        &self,
        graph: &'a Graph,
        catalog: &'a Catalog,
        options: &CountOptions,
    ) -> Result<Source<'a>> {
        Ok(Source {
            frame: self.frame,
            graph: graph.csr()?,
            catalog,
            palette: options.palette(),
            seed: options.seed,
            shelf: None,
        })
    }

    /// Whether a session gains from keeping the tables: they are dear, or there is only one set.
    pub(super) fn is_worth_keeping(&self, options: &CountOptions) -> bool {
        const DEAR: f64 = 0.1e9;
        let only_one = self.plan.colorings == 1 && options.error.is_none();
        self.abreast == 1 && (only_one || self.frame.fit(self.filtered).cost >= DEAR)
    }

    /// Whether a run without a limit on its samples has met more graphlets than it has room for.
    pub(super) fn is_outgrown(&self, tally: &Tally, context: &Context) -> bool {
        let sums: usize = tally.groups.iter().map(|group| group.sums.len()).sum();
        let held = tally.entries.len() as u64 * self.graphlet_bytes + sums as u64 * GROUP_SUM_BYTES;
        let spare = context.memory().saturating_sub(self.plan.memory_bytes);
        // The next leg may well double what is held.
        tally.samples > OPEN_SAMPLES
            && held > self.tally_bytes + spare.max(context.memory() / 4) / 2
    }

    /// Tells the plan: as a note if the job is long, and else as a detail.
    pub(super) fn announce(&self, context: &Context) {
        const LONG_SECONDS: f64 = 20.0;
        let Plan { memory_bytes, disk_bytes, table_bytes, seconds, colorings } = self.plan;
        let [memory, disk, tables] = [memory_bytes, disk_bytes, table_bytes].map(Bytes);
        let (method, time) = (self.method.name(), duration(seconds));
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
            self.frame.isa.name(),
            self.abreast,
            self.frame.fit(self.filtered).blueprint.passes().count(),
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
