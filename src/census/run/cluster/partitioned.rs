//! Color coding on a graph that is split into parts. The driver uses the same schedule and tallies
//! as a single machine, so the result is the same as a single machine's for any number of parts.

use std::time::Instant;

use super::pace::{Pace, draw_waves};
use crate::census::collect::{Catalog, Collector, Counter};
use crate::census::plan::{self, OPEN_SAMPLES, policy};
use crate::census::run::color::allocation::Allocation;
use crate::census::run::color::spanning::SpanningTrees;
use crate::census::run::color::stages::enter_stage;
use crate::census::run::color::weighing::{Rates, Sampling, Weigher};
use crate::census::run::limits::{Goal, Limits, Standing};
use crate::census::run::nothing_found;
use crate::census::run::sampler::{Estimator, Sampler};
use crate::census::schedule::{self, Round, Schedule};
use crate::census::session::Checkpoint;
use crate::census::{Census, CountOptions, GraphletCount, Method, StoppedBy, estimate};
use crate::cluster::{Cluster, Loaded, Partitioning};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Outline;
use crate::simd::InstructionSet;
use crate::urn::spread::{Layout, Portion, Spread};
use crate::urn::{Extent, Treelets};

/// Rejects invalid options before the graph is read.
pub fn check(options: &CountOptions, parts: u64) -> Result<()> {
    let problem = match options.method {
        Method::Lifting | Method::Combined => format!(
            "`method={}` needs the whole graph in each task; take `method=adaptive`, \
             `method=uniform` or `method=exact`, or leave out `partitions`",
            options.method.name()
        ),
        _ if options.bias.is_some() => {
            "`bias` needs the whole graph in each task; leave it out, and raise `partitions` for \
             smaller tables"
                .to_owned()
        }
        _ => return Partitioning::check_parts(parts).and_then(|()| options.validate()),
    };
    Err(Error::Usage(problem))
}

/// Counts like [`count`](crate::count) with color coding. The time limit runs from the instant
/// `began`.
pub(crate) fn count_in_parts(
    cluster: &dyn Cluster,
    partitioning: &Partitioning,
    options: &CountOptions,
    began: Instant,
    context: &Context,
) -> Result<Census> {
    count_laid_out(cluster, partitioning, options, began, context, |layout| layout)
}

/// Counts like [`count_in_parts`], after `change` has modified the default layout.
pub(super) fn count_laid_out(
    cluster: &dyn Cluster,
    partitioning: &Partitioning,
    options: &CountOptions,
    began: Instant,
    context: &Context,
    change: fn(Layout) -> Layout,
) -> Result<Census> {
    let Partitioning { parts, memory, .. } = *partitioning;
    check(options, parts)?;
    let loaded = Loaded::new(cluster, partitioning)?;
    let Outline { vertices, edges, max_degree, .. } = loaded.outline;
    let (wanted, classes) = (loaded.origin.wanted, loaded.outline.classes(options.k)?);
    let (treelets, whole) =
        (&Treelets::new(options.k), Extent { vertices, arcs: 2 * edges, max_degree });
    let mut options = policy::sized_options(options, treelets, whole);
    if options.method == Method::Auto {
        options.method =
            policy::color_sampler(treelets, options.most_samples().unwrap_or(OPEN_SAMPLES));
    }
    let layout = Layout::new(treelets, whole, wanted, classes.encoding, parts as u32, memory)?;
    let (layout, options) = (change(layout), &options);
    let (catalog, spanning) = (&Catalog::of(classes), &SpanningTrees::new(treelets.shapes.len()));
    let isa = InstructionSet::choose()?;
    let sampling = Sampling { treelets, isa, whole, options, catalog, spanning };
    let per_coloring = policy::samples_per_coloring(treelets, whole, None);
    let limits = Limits { options, per_coloring, fewest: 0 };
    context.install(|| {
        let mut run = Run {
            limits,
            sampling,
            layout,
            spread: Spread::load(cluster, layout, &loaded)?,
            built: Vec::new(),
            weigher: Weigher::new(sampling, context),
            state: Checkpoint::default(),
            pace: Pace::new(began, options.time),
            context,
        };
        let census =
            Census::new(vertices, edges, options, Some(draw_waves(&mut run, &limits, context)?));
        let census = estimate::census(census, &run.state.tallies, catalog, options, context)?;
        if census.graphlets.is_empty() {
            context.note(&nothing_found(run.may_have_copies()?, options));
        }
        Ok(census)
    })
}

/// A coloring whose tables the cluster has built.
struct Built {
    trial: u64,
    totals: Vec<f64>,
}

struct Run<'a> {
    limits: Limits<'a>,
    sampling: Sampling<'a>,
    layout: Layout,
    spread: Spread<'a>,
    built: Vec<Built>,
    weigher: Weigher<'a>,
    state: Checkpoint,
    pace: Pace,
    context: &'a Context,
}

impl Estimator for Run<'_> {
    fn estimates(&self) -> Result<Vec<GraphletCount>> {
        let Sampling { catalog, options, .. } = self.sampling;
        estimate::graphlets(&self.state.tallies, catalog, options, self.context.memory())
    }

    /// No task can search the whole graph for a copy. But after enough colorings, even a single
    /// copy would have been colorful in one of them, except with a probability of one in a billion.
    fn may_have_copies(&self) -> Result<bool> {
        let colorings = self.state.tallies.colors.trials as f64;
        Ok(colorings * self.sampling.options.palette().colorful() < 21.0)
    }
}

impl Sampler for Run<'_> {
    fn standing(&self) -> Standing {
        Standing::of(&self.state)
    }

    fn plan_epoch(&mut self, goal: Goal) -> Result<()> {
        self.state.schedule = Schedule {
            colors: self.limits.colorings(&self.state.tallies.colors, goal.samples, goal.colorings),
            check: goal.precision(),
            longest: schedule::longest_round(self.sampling.whole).try_into().ok(),
            ..Schedule::default()
        };
        Ok(())
    }

    /// Draws one wave.
    fn draw(&mut self) -> Result<()> {
        let Sampling { treelets, options, .. } = self.sampling;
        let graphlet_bytes = plan::graphlet_bytes(treelets, options.may_adapt());
        if 2 * plan::held_bytes(&self.state.tallies.colors, graphlet_bytes) > self.context.memory()
        {
            return Err(StoppedBy::Memory.into());
        }
        let samples = self.pace.max_samples()?.min(self.layout.samples);
        let start = Instant::now();
        let rounds = self.next_wave(samples)?;
        self.draw_wave(&rounds)?;
        self.pace.record(rounds.iter().map(|(round, _)| round.samples).sum(), start);
        Ok(())
    }
}

impl Run<'_> {
    /// The next rounds of the stage, each with the index of its coloring among those that are
    /// built. Together they have at most `samples` samples, unless there is only one round.
    fn next_wave(&mut self, samples: u64) -> Result<Vec<(Round, usize)>> {
        let Sampling { treelets, whole, options, .. } = self.sampling;
        enter_stage(&mut self.state, self.sampling, self.context)?;
        let (schedule, next) = (&self.state.schedule, self.state.tallies.colors.samples);
        let (epoch, longest) = (&schedule.colors, schedule.longest_round(whole.arcs));
        let coming = epoch.rounds(next..epoch.samples.end, next, u64::MAX).flatten();
        let trials = Vec::from_iter(coming.take(self.layout.colorings).map(|round| round.trial));
        if self.built.iter().all(|built| built.trial != trials[0]) {
            let _phase = self.context.phase("building", None);
            let keys = trials.iter().map(|&trial| schedule::color_key(options.seed, trial));
            let totals = self.spread.build(keys.collect(), treelets.shapes.len())?;
            let both = trials.into_iter().zip(totals);
            self.built = both.map(|(trial, totals)| Built { trial, totals }).collect();
        }
        let rounds = epoch.rounds(schedule.stage.clone(), next, longest).flatten();
        let rounds =
            rounds.take_while(|round| round.first == next || round.numbers().end - next <= samples);
        let place = |round: Round| self.built.iter().position(|built| built.trial == round.trial);
        Ok(rounds.map_while(|round| Some((round, place(round)?))).collect())
    }

    /// Draws the `rounds` of a wave, and enters them in the tallies.
    fn draw_wave(&mut self, rounds: &[(Round, usize)]) -> Result<()> {
        let Run { sampling: Sampling { options, .. }, context, .. } = *self;
        let _phase = context.phase("drawing", None);
        let Checkpoint { tallies, schedule, .. } = &mut self.state;
        let is_adaptive = schedule.is_adaptive(options.method);
        let allocation = Allocation::of(schedule, options.method);
        let rates = |&(round, at): &(Round, usize)| {
            Rates::new(round, allocation, &self.built[at].totals, options)
        };
        let mut rates = Vec::from_iter(rounds.iter().map(rates));
        let mut counter = Counter::new(options.palette());
        // Several rounds fit one pass. A single one may need several.
        let longest = rounds.iter().map(|(round, _)| round.samples).max().unwrap_or(1);
        let length = longest.div_ceil(longest.div_ceil(self.layout.samples));
        for first in (0..longest).step_by(length as usize) {
            let portions = rounds.iter().zip(&rates).filter_map(|(&(round, coloring), rates)| {
                let numbers = first..round.samples.min(first + length);
                rates.as_ref().map(|rates| Portion { coloring, quotas: &rates.quotas, numbers })
            });
            let portions = Vec::from_iter(portions);
            let mut drawn =
                (!portions.is_empty()).then(|| self.spread.draw(&portions)).transpose()?;
            let mut portion = 0;
            for (&(round, _), rates) in rounds.iter().zip(&mut rates) {
                if let Some((drawn, rates)) = drawn.as_mut().zip(rates.as_mut()) {
                    drawn.batches(portion, |batch| {
                        self.weigher.weigh(rates, &batch, round.first, context, &mut counter)
                    })?;
                    portion += 1;
                }
                if first + length >= round.samples {
                    tallies.colors.add(round.trial, round.samples, counter.finish(context)?);
                    tallies.adaptive += u64::from(is_adaptive) * round.samples;
                }
            }
        }
        Ok(())
    }
}
