//! Decides which patterns of a call are counted exactly, and builds one shared plan for them.

use super::estimator::Estimator;
use super::exact::ExactPlan;
use super::host::Host;
use super::options::{PatternMethod, PatternOptions};
use super::query::Query;
use super::trials::DEFAULT_WORK;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graphlet::Pattern;

/// Without `error`, `auto` counts a pattern exactly if that is predicted to take at most this much
/// processor time.
const MAX_EXACT_SECONDS: f64 = 60.0;

/// The threshold if both `error` and `per` are set. The methods are then not compared, because
/// `error` says nothing about the precision at each vertex.
const MAX_EXACT_SECONDS_PER_VERTEX: f64 = 3.0;

/// With `error` alone, an exact count may take this many times as long as the best estimator.
const EXACT_PREFERENCE: f64 = 1.5;

/// An exact count that is as quick as this is always preferred.
const NEGLIGIBLE_SECONDS: f64 = 0.005;

/// The patterns of one call, and what they are counted in.
#[derive(Clone, Copy)]
pub(super) struct Job<'a, 'j> {
    pub graph: Host<'a>,
    pub patterns: &'j [Pattern],
    pub queries: &'j [Query],
    pub options: &'j PatternOptions,
}

pub(super) struct Choice<'a, 'j> {
    /// For each pattern, whether it is counted exactly.
    pub is_exact: Vec<bool>,
    /// `None` if no pattern is counted exactly.
    pub plan: Option<ExactPlan<'a>>,
    /// A plan for the same queries without anchors. It is needed if copies contribute to different
    /// numbers of rows, so that the totals cannot be derived from the rows. `plan.seconds` includes
    /// the time of this plan.
    pub totals: Option<ExactPlan<'a>>,
    /// The estimator of a call's only pattern, if making the choice has already prepared it.
    pub estimator: Option<Estimator<'j>>,
}

impl<'a: 'j, 'j> Job<'a, 'j> {
    /// Chooses the methods. Exact counts are planned with the context `planning`, which may have an
    /// earlier time limit than `context`.
    pub(super) fn choose(self, planning: &Context, context: &'j Context) -> Result<Choice<'a, 'j>> {
        let Job { patterns, queries, options, .. } = self;
        if options.wants_color() || options.method == PatternMethod::Lifting {
            if let Some(at) =
                queries.iter().position(|query| options.wants_color() && !has_cases(query))
            {
                return Err(too_many_cases(&patterns[at]));
            }
            return self.estimating(planning);
        }
        let all = vec![true; queries.len()];
        if options.method != PatternMethod::Auto
            || options.per.len() > 1
            || queries.iter().all(|query| query.graph.is_void())
        {
            return self.planned(all, planning);
        }
        let is_race = options.error.is_some() && options.per.is_empty();
        if is_race && queries.len() == 1 {
            return self.race(planning, context);
        }
        let mut limits = vec![MAX_EXACT_SECONDS; queries.len()];
        let mut shared_limit = MAX_EXACT_SECONDS;
        if is_race {
            // The estimators are dropped, so that the memory does not grow with the patterns.
            for (at, limit) in limits.iter_mut().enumerate() {
                *limit = match queries[at].graph.is_void() {
                    true => 0.0,
                    false => exact_limit(&self.estimator(at, planning)?),
                };
            }
            shared_limit = limits.iter().sum();
        } else if options.error.is_some() {
            shared_limit = MAX_EXACT_SECONDS_PER_VERTEX;
            limits.fill(shared_limit);
        }
        if let Some(choice) = self.within(all, shared_limit, planning)? {
            return Ok(choice);
        }
        let mut is_exact = Vec::new();
        for (at, query) in queries.iter().enumerate() {
            let alone = (0..queries.len()).map(|other| other == at).collect();
            is_exact.push(
                query.graph.is_void()
                    || queries.len() > 1 && self.within(alone, limits[at], planning)?.is_some(),
            );
        }
        self.planned(is_exact, planning)
    }

    /// The choice that estimates every pattern that can have a copy.
    pub(super) fn estimating(self, context: &Context) -> Result<Choice<'a, 'j>> {
        self.planned(self.queries.iter().map(|query| query.graph.is_void()).collect(), context)
    }

    /// Prepares the estimate of pattern number `at`.
    pub(super) fn estimator<'e>(self, at: usize, context: &'e Context) -> Result<Estimator<'e>>
    where
        'j: 'e,
    {
        let method = self.options.estimator(&self.patterns[at], &self.queries[at]);
        Estimator::new(self.graph, &self.queries[at], method, self.options, context)
    }

    /// Finds the quickest method for a single pattern. The cheap evaluations come first, and each
    /// limits the time of the next.
    fn race(self, planning: &Context, context: &'j Context) -> Result<Choice<'a, 'j>> {
        let query = &self.queries[0];
        let method = self.options.estimator(&self.patterns[0], query);
        let mut estimator = Estimator::start(self.graph, query, method, self.options, context)?;
        if let Some(seconds) = estimator.pilot_seconds()
            && let Some(exact) = self.within(vec![true], seconds, planning)?
        {
            return Ok(exact);
        }
        estimator.refine()?;
        let exact = self.within(vec![true], exact_limit(&estimator), planning)?;
        let plan = exact.as_ref().and_then(|exact| exact.plan.as_ref());
        let seconds = plan.map_or(f64::INFINITY, |plan| plan.seconds);
        estimator.consider_color(seconds / EXACT_PREFERENCE)?;
        let choice = match exact {
            Some(exact) if seconds <= exact_limit(&estimator) => exact,
            _ => self.estimating(planning)?,
        };
        // An exact count that runs out of time also needs the estimator.
        let is_needed = choice.plan.is_none() || self.options.time.is_some();
        Ok(Choice { estimator: is_needed.then_some(estimator), ..choice })
    }

    fn chosen(self, is_exact: &[bool]) -> Vec<Query> {
        let exact = self.queries.iter().zip(is_exact).filter(|(_, is)| **is);
        exact.map(|(query, _)| query.clone()).collect()
    }

    fn planned(self, is_exact: Vec<bool>, context: &Context) -> Result<Choice<'a, 'j>> {
        let exact = self.chosen(&is_exact);
        if exact.is_empty() {
            return Ok(Choice { is_exact, plan: None, totals: None, estimator: None });
        }
        let plan = ExactPlan::new(self.graph, &exact, self.options.induced, context)?;
        self.with_totals(is_exact, plan, context)
    }

    /// Like [`Job::planned`], but gives `None` if the exact counts are predicted to take longer
    /// than `max_seconds` or than `options.time`.
    fn within(
        self,
        is_exact: Vec<bool>,
        max_seconds: f64,
        context: &Context,
    ) -> Result<Option<Choice<'a, 'j>>> {
        let time = self.options.time.map_or(f64::INFINITY, |time| time.as_secs_f64());
        let max_seconds = max_seconds.max(NEGLIGIBLE_SECONDS).min(time);
        let (exact, induced) = (self.chosen(&is_exact), self.options.induced);
        let plan = ExactPlan::within(self.graph, &exact, induced, max_seconds, context)?;
        let choice = plan.map(|plan| self.with_totals(is_exact, plan, context)).transpose()?;
        Ok(choice.filter(|choice| choice.plan.iter().all(|plan| plan.seconds <= max_seconds)))
    }

    fn with_totals(
        self,
        is_exact: Vec<bool>,
        mut plan: ExactPlan<'a>,
        context: &Context,
    ) -> Result<Choice<'a, 'j>> {
        let whole: Vec<Query> = self.chosen(&is_exact).iter().map(Query::unanchored).collect();
        let totals = (plan.anchors > 0 && whole.iter().any(Query::is_ambiguous))
            .then(|| ExactPlan::new(self.graph, &whole, self.options.induced, context))
            .transpose()?;
        plan.seconds += totals.as_ref().map_or(0.0, |totals| totals.seconds);
        Ok(Choice { is_exact, plan: Some(plan), totals, estimator: None })
    }
}

/// The longest exact count that is preferred to this estimator. An estimator that finds no copy
/// gives up after [`DEFAULT_WORK`].
fn exact_limit(estimator: &Estimator) -> f64 {
    let seconds =
        if estimator.seconds.is_finite() { estimator.seconds } else { DEFAULT_WORK as f64 / 1e9 };
    (EXACT_PREFERENCE * seconds).max(NEGLIGIBLE_SECONDS)
}

fn has_cases(query: &Query) -> bool {
    query.cases().and(query.unanchored().cases()).is_some()
}

impl PatternOptions {
    /// The method to use if `pattern` is estimated. Returns `Auto` only if both estimators apply.
    pub(super) fn estimator(&self, pattern: &Pattern, query: &Query) -> PatternMethod {
        match self.method {
            _ if self.wants_color() => PatternMethod::Color,
            PatternMethod::Auto if self.color_obstacle(pattern).is_none() && has_cases(query) => {
                PatternMethod::Auto
            }
            _ => PatternMethod::Lifting,
        }
    }
}

fn too_many_cases(pattern: &Pattern) -> Error {
    Error::Usage(format!(
        "one subgraph can match {:?} in too many ways for color coding; give all its vertices \
         labels and all its edges arcs, or use `method=lifting` or `method=exact`",
        pattern.text
    ))
}
