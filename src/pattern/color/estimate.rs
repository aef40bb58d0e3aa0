//! Averages colorings until a limit is reached. Each thread works on a coloring of its own.
//!
//! A copy is colorful with chance k!/kᵏ, so each coloring is a *trial* without bias (Color Coding
//! Beyond Trees, section 2). The interval comes from the spread of the trials. All cases of a query
//! take the same coloring, so their signed sum is that of its colorful copies, and adds no noise.

use std::ops::Range;
use std::time::Instant;

use super::counter::Counter;
use super::decomposition::Decomposition;
use super::sets::Sets;
use crate::context::{Context, Phase};
use crate::error::{Error, Result};
use crate::pattern::cases::Cases;
use crate::pattern::host::Host;
use crate::pattern::{PatternOptions, Query};
use crate::readable::duration;
use crate::stats::{Key, Precision, StoppedBy, interval};
use crate::store::Bytes;
use crate::urn::Palette;

/// Fewer say too little about their spread to stop on.
const FIRST_COLORINGS: u64 = 16;

/// A coloring that takes this long is announced.
const LONG_SECONDS: f64 = 10.0;

/// Without a limit, a run goes on to this error, for at most about so many nanoseconds of work.
const USUAL_ERROR: f64 = 0.05;
const USUAL_WORK: u64 = 60_000_000_000;

#[derive(Default)]
pub(crate) struct Estimate {
    pub count: f64,
    pub low: f64,
    pub high: f64,
    pub colorings: u64,
    pub stopped_by: Option<StoppedBy>,
    /// With an anchor, the estimate at each vertex.
    pub local: Vec<f64>,
}

/// One coloring's colorful maps.
#[derive(Clone, Default)]
struct Trial {
    total: f64,
    /// At each vertex, if there is an anchor.
    local: Vec<f64>,
    work: u64,
}

/// The colorful maps of the colorings so far.
#[derive(Default)]
struct Trials {
    colorings: u64,
    mean: f64,
    /// Of the distances from the mean.
    squares: f64,
    local: Vec<f64>,
    work: u64,
}

fn palette(query: &Query) -> Palette {
    Palette { k: query.order(), bias: None }
}

fn cases(query: &Query) -> Cases {
    query.cases().expect("only a query with cases is estimated")
}

impl Trials {
    fn add(&mut self, trial: Trial) {
        self.colorings += 1;
        self.work += trial.work;
        let before = trial.total - self.mean;
        self.mean += before / self.colorings as f64;
        self.squares += before * (trial.total - self.mean);
        self.local.resize(trial.local.len(), 0.0);
        super::sets::add(&mut self.local, &trial.local);
    }

    /// What these add to the estimate at each vertex, if there are so many `colorings` in all.
    fn local(&self, query: &Query, colorings: u64) -> Vec<f64> {
        let scale =
            1.0 / (palette(query).colorful() * cases(query).divisor as f64 * colorings as f64);
        self.local.iter().map(|sum| sum * scale).collect()
    }

    /// The total and its interval.
    fn estimate(&self, query: &Query, confidence: f64) -> Estimate {
        // A copy has so many maps, and a colorful map in one coloring stands for `worth` copies.
        let maps = cases(&query.unanchored()).divisor as f64;
        let worth = 1.0 / (palette(query).colorful() * maps);
        let count = self.mean * worth;
        let colorings = self.colorings as f64;
        let [low, high] = if count == 0.0 {
            // The Poisson limit for no hit.
            [0.0, -libm::log((1.0 - confidence) / 2.0) * worth * maps / colorings]
        } else if self.colorings == 1 {
            [1.0, f64::INFINITY]
        } else {
            let quantile = interval::student_quantile(confidence, colorings - 1.0);
            let variance = self.squares / (colorings - 1.0) / colorings / (self.mean * self.mean);
            // Colorings that happen to agree still leave the noise of the copies that they found.
            let variance = variance.max(0.5 * maps / (self.mean * colorings));
            interval::factors(variance, quantile).map(|factor| (factor * count).max(1.0))
        };
        Estimate { count, low, high, colorings: self.colorings, ..Estimate::default() }
    }
}

impl Estimate {
    /// From the colorful maps of each coloring.
    #[cfg(feature = "cli")]
    pub(crate) fn from_totals(query: &Query, totals: &[f64], confidence: f64) -> Estimate {
        let mut trials = Trials::default();
        totals.iter().for_each(|&total| trials.add(Trial { total, ..Trial::default() }));
        trials.estimate(query, confidence)
    }
}

/// A case, with its factors in the total and in the count at each vertex.
struct Term {
    tree: Decomposition,
    total: f64,
    local: f64,
}

/// Estimates the non-induced copies of a query with at most one anchor.
pub(crate) struct Estimator<'a> {
    graph: Host<'a>,
    query: &'a Query,
    terms: Vec<Term>,
    sets: Sets,
    context: &'a Context,
}

impl<'a> Estimator<'a> {
    /// The query must have its cases, with and without the anchor.
    pub(crate) fn new(graph: Host<'a>, query: &'a Query, context: &'a Context) -> Estimator<'a> {
        let by_degree = std::env::var_os("TREELET_WHOLE_CYCLES").is_none();
        let terms = |query: &Query, total: f64, local: f64| {
            cases(query).all.into_iter().map(move |case| Term {
                tree: Decomposition::new(&case.query, by_degree),
                total: total * case.factor as f64,
                local: local * case.factor as f64,
            })
        };
        let terms = match query.unanchored() {
            whole if query.anchors > 0 && whole.is_ambiguous() => {
                terms(query, 0.0, 1.0).chain(terms(&whole, 1.0, 0.0)).collect()
            }
            _ => terms(query, 1.0, query.anchors as f64).collect(),
        };
        Estimator { graph, query, terms, sets: Sets::new(query.order()), context }
    }

    /// The blocks of the first term, in lines for people.
    #[cfg(feature = "cli")]
    pub(crate) fn describe(&self) -> Vec<String> {
        let others = (self.terms.len() > 1).then(|| {
            format!(
                "and the like for {} in all, as a copy can match in several ways",
                crate::readable::quantity(self.terms.len() as u64, "case", "cases")
            )
        });
        self.terms[0].tree.describe().into_iter().chain(others).collect()
    }

    /// One for each thread that the budget has room for. They allocate when they first count.
    fn counters(&self) -> Result<Vec<Counter<'_>>> {
        let Estimator { graph, ref terms, ref sets, context, .. } = *self;
        let largest = terms.iter().map(|term| Counter::bytes(&term.tree, sets, graph)).max();
        let tree = &terms[0].tree;
        let each = largest.unwrap_or(0) + 48 * graph.vertices() as u64;
        match (context.memory() / each.max(1)).min(context.threads() as u64) {
            0 => Err(Error::Resources(format!(
                "color coding needs more than the budget of {} here; give `memory={}`",
                Bytes(context.memory()),
                Bytes(each / 7 * 9)
            ))),
            workers => (0..workers).map(|_| Counter::new(tree, sets, graph, context)).collect(),
        }
    }

    /// Runs these colorings side by side.
    fn run<'c>(
        &'c self,
        counters: &mut [Counter<'c>],
        seed: u64,
        colorings: Range<u64>,
        phase: &Phase,
    ) -> Result<Vec<Trial>> {
        let mut trials = vec![Trial::default(); colorings.clone().count()];
        let single = self.context.silenced().with_threads(1);
        let tasks = colorings.map(|coloring| Key::new(seed).at(coloring)).zip(&mut trials);
        self.context.work_through(counters, tasks, |counter, (key, trial)| {
            let colors = palette(self.query).color(key, self.graph.vertices(), &single)?;
            counter.work = 0;
            trial.local = vec![0.0; self.query.anchors * self.graph.vertices()];
            for term in &self.terms {
                counter.turn_to(&term.tree);
                let maps = counter.count(&colors)?;
                trial.total += term.total * maps.iter().sum::<f64>();
                trial.local.iter_mut().zip(maps).for_each(|(sum, maps)| *sum += term.local * maps);
            }
            // Past 2⁵³, a signed sum is rounded.
            trial.total = trial.total.max(0.0);
            trial.local.iter_mut().for_each(|sum| *sum = sum.max(0.0));
            trial.work = counter.work;
            phase.advance(1)
        })?;
        Ok(trials)
    }

    /// The predicted seconds of one coloring.
    pub(crate) fn predict(&self) -> Result<f64> {
        let mut counter = self.counters()?.swap_remove(0);
        let colors = palette(self.query).color(Key::new(0), self.graph.vertices(), self.context)?;
        for term in &self.terms {
            counter.turn_to(&term.tree);
            counter.pilot(&colors)?;
        }
        Ok(counter.work as f64 / 1e9)
    }

    pub(crate) fn estimate(&self, options: &PatternOptions) -> Result<Estimate> {
        let Estimator { query, context, .. } = *self;
        let began = Instant::now();
        match self.predict()? {
            seconds @ ..LONG_SECONDS => {
                context.detail(&format!("a coloring is predicted to take {seconds:.3} s"))
            }
            seconds => context.note(&format!(
                "each coloring is predicted to take {}; `colorings` or `time` limits them",
                duration(seconds)
            )),
        }
        let mut counters = self.counters()?;
        let is_usual =
            options.colorings.is_none() && options.error.is_none() && options.time.is_none();
        let wanted = options.error.or(is_usual.then_some(USUAL_ERROR));
        let most = options.colorings.unwrap_or(u64::MAX);
        let mut trials = Trials::default();
        let mut earlier = None;
        let mut goal = if wanted.is_some() { FIRST_COLORINGS.min(most) } else { most };
        let stopped_by = 'run: loop {
            let phase =
                context.phase("coloring", (goal < u64::MAX).then(|| goal - trials.colorings));
            while trials.colorings < goal {
                let done = trials.colorings;
                if done > 0 && options.time.is_some_and(|time| began.elapsed() >= time) {
                    break 'run StoppedBy::Time;
                }
                // Quick colorings go in longer batches, so that threads rarely wait for each other.
                let each = if trials.work < done * 20_000_000 { 4 } else { 1 };
                let batch = done..goal.min(done + each * counters.len() as u64);
                for trial in self.run(&mut counters, options.seed, batch, &phase)? {
                    trials.add(trial);
                }
            }
            let Some(wanted) = wanted.filter(|_| goal < most) else { break StoppedBy::Samples };
            let Estimate { count, low, high, .. } = trials.estimate(query, options.confidence);
            // Without a hit, the error is infinite.
            let now = Precision { samples: goal, error: (high - count).max(count - low) / count };
            if now.meets(wanted, earlier) || count == 0.0 && high < 1.0 {
                break StoppedBy::Error;
            }
            if is_usual && trials.work >= USUAL_WORK {
                break StoppedBy::Samples;
            }
            // A longer stride would pass the usual work by far.
            let growth = now.growth(wanted).min(if is_usual { 2.0 } else { f64::INFINITY });
            goal = ((goal as f64 * growth) as u64).min(most);
            earlier = Some(now);
        };
        let total = trials.estimate(query, options.confidence);
        let local = trials.local(query, trials.colorings);
        Ok(Estimate { stopped_by: Some(stopped_by), local, ..total })
    }

    /// Runs its `own` of `all` colorings. Gives the colorful maps of each, and what they add to the
    /// estimate at each vertex.
    #[cfg(feature = "cli")]
    pub(crate) fn some_colorings(
        &self,
        seed: u64,
        own: Range<u64>,
        all: u64,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        let phase = self.context.phase("coloring", Some(own.end - own.start));
        let mut counters = self.counters()?;
        let mut trials = Trials::default();
        let mut totals = Vec::new();
        for first in own.clone().step_by(counters.len()) {
            let batch = first..own.end.min(first + counters.len() as u64);
            for trial in self.run(&mut counters, seed, batch, &phase)? {
                totals.push(trial.total);
                trials.add(trial);
            }
        }
        Ok((totals, trials.local(self.query, all)))
    }
}
