//! The work of a run, as the options and the policy fix it. It does not depend on the machine.

use super::classes::ClassLoad;
use super::policy::{self, Prices, Share, expected_graphlets};
use super::{Plan, UrnSpec, cost};
use crate::census::collect::GROUPS;
use crate::census::schedule;
use crate::census::tuning;
use crate::census::{CountOptions, Method};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::lifting::Allotment;
use crate::urn::{Extent, MemoryPlan, Survey, Treelets};

/// The number of samples that are planned for if only the error or the time is limited.
pub(crate) const OPEN_SAMPLES: u64 = 4_000_000;

/// Up to this largest degree, the pilots of most graphs favor depth-first lifting.
const LIKELY_DEPTH_FIRST_DEGREE: u64 = 1 << 15;

/// Color coding then draws about this fraction of the samples of a combined run.
const SAMPLES_BESIDE_DEPTH_FIRST: f64 = 0.07;

/// For a combined run, this assumes the default share of each sampler. The pilots may choose another
/// share.
#[derive(Clone, Copy)]
pub(crate) struct Workload {
    /// The sampler, which is never [`Method::Auto`].
    pub method: Method,
    /// The size of the filtered graph of the first biased coloring.
    pub filtered: Option<Extent>,
    pub prices: Prices,
    pub(super) is_adaptive: bool,
    /// Whether lifting is likely to go depth first. The pilots decide that.
    pub(super) is_depth_first: bool,
    /// The number of samples of both samplers together.
    pub(super) all_samples: u64,
    /// The number of color coding's samples.
    pub(super) samples: u64,
    pub(super) colorings: u64,
    /// A rough upper bound on the number of shapes that color coding finds.
    pub(super) graphlets: u64,
    /// The number of samples in color coding's longest round.
    pub(super) round: u64,
    pub(super) lifting: LiftingLoad,
    /// The load of the classes, if the graph has directions or labels.
    pub(super) classes: Option<ClassLoad>,
}

/// The work of lifting. All fields are zero in a run without lifting.
#[derive(Clone, Copy, Default)]
pub(super) struct LiftingLoad {
    /// The number of particles, including those of the pilots.
    particles: u64,
    /// The largest number of replicates. It is unbounded unless the samples are limited.
    pub replicates: u64,
    /// The largest number of particles in one replicate.
    pub replicate: u64,
    /// Rough upper bounds on the number of graphlets found, and on the number of their sums in
    /// groups.
    pub graphlets: u64,
    pub sums: u64,
}

impl LiftingLoad {
    /// Predicts the load if `particles` of the run's `samples` go to lifting.
    fn new(particles: u64, samples: u64, options: &CountOptions) -> LiftingLoad {
        /// The rough number of distinct child graphlets of a particle, if there are many graphlets.
        const CHILDREN: u64 = 8;
        let k = options.k;
        let max_samples = options.most_samples().unwrap_or(u64::MAX);
        let replicate = policy::replicate(k, max_samples);
        let graphlets = expected_graphlets(k, CHILDREN * particles);
        let pilots = tuning::PILOT_WAVES.iter().sum::<usize>() as u64;
        let groups = max_samples.div_ceil(replicate).min(GROUPS as u64) + pilots;
        LiftingLoad {
            particles: particles + pilots * policy::pilot(k, samples),
            replicates: max_samples.div_ceil(replicate),
            replicate: replicate.max(policy::pilot(k, max_samples)),
            graphlets,
            sums: (graphlets * groups).min(CHILDREN * particles),
        }
    }

    pub(super) fn with_max_graphlets(self, graphlets: u64) -> LiftingLoad {
        if graphlets >= self.graphlets {
            return self;
        }
        LiftingLoad { graphlets, sums: self.sums.min(2 * graphlets), ..self }
    }
}

impl Workload {
    pub(super) fn new(
        treelets: &Treelets,
        graph: &Graph,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Workload> {
        let classes = options.classes(graph)?;
        let survey = |_| {
            let graph = graph.csr()?;
            let key = schedule::color_key(options.seed, 0);
            let colors = options.palette().color(key, graph.vertices(), context)?;
            Survey::new(graph, colors, options.k, context).map(|survey| survey.extent)
        };
        let filtered = options.bias.map(survey).transpose()?;
        let whole = Extent::of(graph);
        let prices =
            Prices::new(whole, policy::samples_per_coloring(treelets, whole, filtered), options);
        let all = options.most_samples().unwrap_or(OPEN_SAMPLES);
        let method = match options.method {
            Method::Auto => policy::sampler(treelets, options, all),
            chosen => chosen,
        };
        let particles = match method {
            Method::Lifting => all,
            Method::Combined => (all as f64 * prices.of_particles(Share::USUAL)) as u64,
            _ => 0,
        };
        let lifting = if method.lifts() {
            LiftingLoad::new(particles, all, options)
        } else {
            LiftingLoad::default()
        };

        let samples = all - particles;
        let colorings =
            options.colorings.unwrap_or((samples / prices.per_coloring).max(1).min(samples));
        let is_adaptive = CountOptions { method, ..options.clone() }.may_adapt();
        // The first quarter of an adaptive run sets the allocation for the rest.
        let has_stages = is_adaptive && schedule::most_pilots(whole, method) > 0;
        let pilot = if has_stages { samples / 4 } else { 0 };
        let round = samples.div_ceil(colorings.max(1)).min(samples - pilot);
        let round = round.clamp(1, schedule::longest_round(whole));
        let graphlets = expected_graphlets(options.k, samples);
        let is_depth_first = method.lifts()
            && whole.max_degree <= LIKELY_DEPTH_FIRST_DEGREE
            && policy::may_go_depth_first(graph.csr()?, options.k, method, all);
        Ok(Workload {
            method,
            filtered,
            prices,
            is_adaptive,
            is_depth_first,
            all_samples: all,
            samples,
            colorings,
            graphlets,
            round,
            lifting,
            classes: ClassLoad::new(&classes, method, all),
        })
    }

    /// The predicted wall time of color coding under `plan`. `each` is the memory plan of one urn.
    pub(super) fn color_seconds(
        &self,
        urn: &UrnSpec,
        each: &MemoryPlan,
        plan: &Plan,
        threads: usize,
    ) -> f64 {
        let Workload { mut samples, mut colorings, round, .. } = *self;
        if self.is_depth_first {
            samples = ((SAMPLES_BESIDE_DEPTH_FIRST * self.all_samples as f64) as u64).max(1);
            colorings = colorings.min(samples / self.prices.per_coloring).max(1);
        }
        let round = round.min(samples.div_ceil(colorings.max(1))).max(1);
        let adaptive = u64::from(self.is_adaptive);
        let pilots = u64::from(schedule::most_pilots(urn.whole, self.method)).min(adaptive);
        let batches =
            samples.div_ceil(round).max(colorings + pilots) * round.div_ceil(each.batch as u64);
        // A batch waits for the disk at its roots, at each size of branch, and for its edges. The
        // build-up reads ahead, so it waits only while it makes a panel's rows.
        let levels = urn.treelets.k as u64 / 2 + 1;
        let passes = colorings * each.passes().count() as u64 / 2 + batches * levels;
        let work = colorings as f64 * urn.cost(self.filtered)
            + samples as f64 * cost::sample(urn.treelets.k)
            + cost::reading(urn.treelets, self.filtered.unwrap_or(urn.whole), samples, batches)
            + (adaptive * self.graphlets) as f64 * cost::spanning_trees(urn.treelets);
        (work / threads as f64 + cost::bytes(urn.whole, plan, passes)) / 1e9
    }

    /// The predicted wall time of lifting.
    pub(super) fn lifting_seconds(&self, k: usize, whole: Extent, lifters: Allotment) -> f64 {
        let (particles, each) = match self.is_depth_first {
            true => (self.all_samples, cost::depth_first_particle(k, whole)),
            false => (self.lifting.particles, cost::particle(k, whole)),
        };
        let work = particles as f64 * each / lifters.threads.max(1) as f64;
        let waiting = lifters.is_swept().then(|| cost::sweeps(k, whole, particles, lifters.bytes));
        // If color coding runs too, its time already includes opening the graph.
        let opening = f64::from(self.method == Method::Lifting) * cost::opening(whole);
        (work + opening + waiting.unwrap_or(0.0)) / 1e9
    }
}
