//! Draws occurrences by color coding.

use super::search_state::{Query, SearchState};
use crate::census::plan::{RunPlan, policy, refusal};
use crate::census::run::color::allocation::Allocation;
use crate::census::run::color::{ColorDriver, Source};
use crate::census::run::limits::{Goal, Standing};
use crate::census::run::sampler::Sampler;
use crate::census::schedule::{self, Epoch};
use crate::census::tuning;
use crate::error::Result;
use crate::graphlet::SmallGraph;
use crate::urn::SpanningTreeCounter;

/// The number of samples that take the default work of a search.
pub(super) fn default_samples(k: usize) -> u64 {
    (tuning::DEFAULT_SEARCH_WORK / policy::sample_work(k)) as u64
}

pub(super) struct Colored<'a> {
    query: Query<'a>,
    plan: &'a RunPlan<'a>,
    driver: ColorDriver<'a>,
    /// The expected number of colorful copies in one coloring. It is infinite while it is unknown.
    colorful: f64,
    pub search: SearchState,
}

impl<'a> Colored<'a> {
    pub(super) fn new(
        query: Query<'a>,
        plan: &'a RunPlan<'a>,
        source: Source<'a>,
        search: SearchState,
    ) -> Colored<'a> {
        let driver = ColorDriver::new(source, plan.concurrent);
        Colored { query, plan, driver, colorful: f64::INFINITY, search }
    }

    /// Whether color coding runs its first epoch before lifting does. It does if that epoch is
    /// quick. It also does if `graphlet` is a tree, which it draws directly, and one coloring takes
    /// no more than the default work.
    pub(super) fn goes_first(&self, graphlet: SmallGraph) -> bool {
        let per_coloring = self.plan.work.prices.per_coloring;
        let budget = default_samples(graphlet.order());
        let is_quick = 8 * self.colorings_for(0) * per_coloring <= budget;
        is_quick || graphlet.edge_count() < graphlet.order() && per_coloring <= budget
    }

    /// Records that the graphlet has about this many `copies`. Samples that repeat a few colorful
    /// copies do not count as distinct.
    pub(super) fn expect(&mut self, copies: f64) {
        if copies > 0.0 {
            self.colorful = copies * self.driver.source.options.palette().colorful();
            let colorings = self.search.epoch.trials.end;
            self.search.distinct = self.search.distinct.min(self.max_distinct(colorings));
        }
    }

    /// A rough upper bound on the number of distinct occurrences that all of its samples could
    /// give.
    pub(super) fn prospect(&self) -> f64 {
        self.search.prospect().min(self.max_distinct(self.colorings_for(self.search.max_samples)))
    }

    /// Frees its memory for the other sampler.
    pub(super) fn pause(&mut self) {
        self.driver.samplers.clear();
        self.search.reservoir.shrink();
    }

    fn max_distinct(&self, colorings: u64) -> f64 {
        self.colorful * colorings.max(1) as f64
    }

    /// The number of colorings for this many `samples`. The occurrences of one coloring are
    /// correlated, so up to 16 colorings are used if they fit into the default work.
    fn colorings_for(&self, samples: u64) -> u64 {
        let per_coloring = self.plan.work.prices.per_coloring;
        let affordable = default_samples(self.query.options.k) / per_coloring;
        (samples / per_coloring).max(affordable.clamp(1, 16))
    }
}

impl Sampler for Colored<'_> {
    fn standing(&self) -> Standing {
        self.search.standing()
    }

    fn plan_epoch(&mut self, goal: Goal) -> Result<()> {
        if self.driver.samplers.is_empty() {
            let Query { graph, context, .. } = self.query;
            refusal::check(self.plan, &[], graph, self.driver.source.options, context)?;
        }
        let (done, used) = (self.search.samples, self.search.epoch.trials.end);
        let more = self.colorings_for(goal.samples).saturating_sub(used).min(goal.samples - done);
        let colorings = if more == 0 { used - 1..used } else { used..used + more };
        self.search.epoch = Epoch::fresh(done..goal.samples, colorings);
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        let Colored { query, plan, .. } = *self;
        let Query { options, context, .. } = query;
        let Source { urn, catalog, .. } = self.driver.source;
        let wanted = options.graphlet.as_ref().map(|pattern| pattern.graph.canonical());
        let trees =
            wanted.map(|graph| SpanningTreeCounter::new(urn.treelets, urn.isa).count(&[graph]));
        let allocation =
            wanted.zip(trees.as_deref()).map_or(Allocation::Uniform, |(graph, trees)| {
                Allocation::Toward { graphlet: catalog.enter(&[graph.bits()])[0], trees }
            });

        let SearchState { reservoir, epoch, .. } = &mut self.search;
        let (done, end, horizon) = (epoch.samples.start, epoch.samples.end, reservoir.horizon);
        let phase = context.phase("searching", Some(end - done));
        let trials = epoch.rounds(done..end, done, schedule::longest_round(urn.whole));
        let collector = || query.collector(horizon);
        self.driver.draw(trials, done, allocation, context, collector, |round, found| {
            reservoir.merge(found);
            phase.advance(round.samples)
        })?;
        let work = epoch.work_before(end, plan.work.prices.per_coloring);
        let (different, colorings) = (reservoir.earliest().1 as f64, epoch.trials.end);
        self.search.samples = end;
        self.search.work += work as f64 * policy::sample_work(options.k);
        self.search.distinct = different.min(self.max_distinct(colorings));
        Ok(())
    }
}
