//! Chooses the quickest sampler for one pattern, and the size of its trials.
//!
//! The samplers are evaluated in the order of what their evaluation costs, and each only if it can
//! still beat the best one so far. All predictions come from counted steps, never from the clock.

use super::color::Colorer;
use super::host::Host;
use super::lifting::{CliqueSampler, Lifter, PARTICLES, PILOT_PARTICLES, Population, Routes};
use super::options::{PatternMethod, PatternOptions};
use super::pilots::{PILOTS, PLANNED_TRIALS, Pilots};
use super::query::Query;
use super::trials::{Estimate, MIN_TRIALS, Noise, Sampler, Trial, TrialSpec, Worker};
use crate::context::Context;
use crate::error::Result;
use crate::readable::duration;

/// The size of the first pilots, which take about a millisecond together.
const FIRST_PARTICLES: usize = 64;

/// The smallest size of a replicate. Smaller ones leave too few particles for each stratum.
const MIN_PARTICLES: usize = 128;

/// The number of copies drawn from each pilot to measure how much copies overlap.
const DRAWN: usize = 48;

enum Source<'a> {
    Lifting,
    Cliques(CliqueSampler<'a>),
    /// Color coding, with the predicted processor seconds of one coloring.
    Color(Colorer<'a>, f64),
}

pub(super) struct Estimator<'a> {
    graph: Host<'a>,
    query: &'a Query,
    /// The method that was asked for.
    method: PatternMethod,
    options: PatternOptions,
    /// The lifting routes that estimate the total.
    routes: Routes<'a>,
    /// Estimates the count at each vertex by lifting. `None` if the query has no anchor.
    anchored: Option<Lifter<'a>>,
    source: Source<'a>,
    /// The latest pilots. Those of lifting also cross-check color coding.
    pilots: Pilots,
    /// The predicted processor time to reach the error target. It is infinite if lifting is the
    /// only sampler so far and has found no copy.
    pub seconds: f64,
    context: &'a Context,
}

impl<'a> Estimator<'a> {
    /// Creates an estimator that uses `method`. [`PatternMethod::Auto`] picks the method that is
    /// predicted to be faster, so pass it only if both apply.
    pub(super) fn new(
        graph: Host<'a>,
        query: &'a Query,
        method: PatternMethod,
        options: &PatternOptions,
        context: &'a Context,
    ) -> Result<Estimator<'a>> {
        let mut estimator = Estimator::start(graph, query, method, options, context)?;
        estimator.refine()?;
        estimator.consider_color(f64::INFINITY)?;
        Ok(estimator)
    }

    /// The first step of [`Estimator::new`], which evaluates lifting with tiny pilots.
    pub(super) fn start(
        graph: Host<'a>,
        query: &'a Query,
        method: PatternMethod,
        options: &PatternOptions,
        context: &'a Context,
    ) -> Result<Estimator<'a>> {
        let is_thorough = query.anchors > 0 || method == PatternMethod::Color;
        let routes = Routes::new(graph, &query.unanchored(), options.induced, is_thorough, context);
        let mut estimator = Estimator {
            graph,
            query,
            method,
            options: options.clone(),
            pilots: Pilots::of_lifting(routes.first(), FIRST_PARTICLES, 0, options, context)?,
            routes,
            anchored: (query.anchors > 0)
                .then(|| Lifter::new(graph, query, options.induced, context)),
            source: Source::Lifting,
            seconds: f64::INFINITY,
            context,
        };
        estimator.predict_lifting();
        Ok(estimator)
    }

    fn predict_lifting(&mut self) {
        /// The factor by which the cross-checks increase the work.
        const CHECKED: f64 = 1.25;
        self.seconds = CHECKED * self.pilots.run_seconds(self.particles(), &self.options);
    }

    /// The size of a replicate.
    fn particles(&self) -> usize {
        let is_lifting = matches!(self.source, Source::Lifting);
        if self.options.target().is_none() || is_lifting && self.routes.first().is_thorough() {
            return PARTICLES;
        }
        let planned = self.pilots.needed(&self.options) / PLANNED_TRIALS;
        (planned as usize).clamp(MIN_PARTICLES, PARTICLES)
    }

    /// The processor time of the larger pilots that [`Estimator::refine`] will run. `None` if the
    /// run is predicted to be so short that they would not pay.
    pub(super) fn pilot_seconds(&self) -> Option<f64> {
        let is_long = self.pilots.needed(&self.options) > (8 * PILOTS * PILOT_PARTICLES) as f64;
        is_long.then(|| PILOTS as f64 * self.pilots.trial_seconds(PILOT_PARTICLES))
    }

    /// The second step, which evaluates the sampler for cliques and improves an uncertain
    /// prediction for lifting.
    pub(super) fn refine(&mut self) -> Result<()> {
        if self.method != PatternMethod::Color && CliqueSampler::applies_to(self.query) {
            self.consider_cliques()?;
        }
        if matches!(self.source, Source::Lifting) && self.pilot_seconds().is_some() {
            self.run_larger_pilots()?;
        }
        Ok(())
    }

    fn run_larger_pilots(&mut self) -> Result<()> {
        let drawn = if self.method == PatternMethod::Lifting { 0 } else { DRAWN };
        let lifter = self.routes.first();
        self.pilots =
            Pilots::of_lifting(lifter, PILOT_PARTICLES, drawn, &self.options, self.context)?;
        self.predict_lifting();
        Ok(())
    }

    /// Switches to the sampler for cliques, unless lifting is quicker.
    fn consider_cliques(&mut self) -> Result<()> {
        /// The sampler for cliques may take this many times as long as lifting, because tiny pilots
        /// tend to underestimate the variance of lifting for a dense pattern.
        const PREFERENCE: f64 = 3.0;
        /// The numbers of samples for which the sampler is prepared in turn, until one is enough.
        const STAGES: [usize; 5] = [1 << 11, 1 << 13, 1 << 15, 1 << 17, 1 << 19];
        let (graph, size) = (self.graph.csr, self.query.order());
        let max_work = (PREFERENCE * self.seconds * 1e9) as u64;
        let mut work = CliqueSampler::setup_work(graph, size);
        if work as f64 > self.seconds * 1e9 {
            return Ok(());
        }
        let mut sampler = CliqueSampler::new(graph, size, self.context)?;
        for samples in STAGES {
            work += sampler.tighten(samples, max_work.saturating_sub(work))?;
            let pilots = Pilots::of_cliques(&sampler, samples / 8 / PILOTS, &self.options)?;
            work += pilots.work();
            let is_enough = pilots.needed(&self.options) <= (4 * samples) as f64;
            if is_enough || work >= max_work || samples == STAGES[STAGES.len() - 1] {
                let seconds = pilots.run_seconds(MIN_PARTICLES, &self.options);
                if seconds <= PREFERENCE * self.seconds {
                    self.source = Source::Cliques(sampler);
                    self.pilots = pilots;
                    self.seconds = seconds;
                }
                break;
            }
        }
        Ok(())
    }

    /// The last step, which switches to color coding if it was asked for, or if it beats both the
    /// best sampler so far and `rival_seconds`.
    pub(super) fn consider_color(&mut self, rival_seconds: f64) -> Result<()> {
        /// If another method takes at most this long, color coding is not evaluated.
        const QUICK_SECONDS: f64 = 0.5;
        // For counts per vertex, prefer color coding: a coloring covers every vertex, but a
        // replicate covers only a few.
        let is_forced = self.method == PatternMethod::Color
            || self.method == PatternMethod::Auto && self.query.anchors > 0;
        let max_seconds = if is_forced { f64::INFINITY } else { self.seconds.min(rival_seconds) };
        let is_lifting = matches!(self.source, Source::Lifting);
        if self.method == PatternMethod::Lifting || !is_lifting || max_seconds <= QUICK_SECONDS {
            return Ok(());
        }
        if self.pilots.particles < PILOT_PARTICLES {
            self.run_larger_pilots()?;
        }
        let variance = self.pilots.for_color(&self.options).coloring_variance;
        let colorings =
            (variance * (2.0 / self.options.planned_error()).powi(2)).max(1.25 * MIN_TRIALS as f64);
        let colorer = Colorer::new(self.graph, self.query, self.context);
        if let Some(seconds) = colorer.predict(max_seconds / colorings)? {
            // If the pilots found no copy, most colorings will find none either.
            let is_rare = self.seconds == f64::INFINITY;
            self.seconds =
                seconds * colorings.max(if is_rare { colorer.copy_weight() } else { 0.0 });
            self.source = Source::Color(colorer, seconds);
        }
        Ok(())
    }

    pub(super) fn noise(&self) -> Noise {
        let particles = self.particles();
        match &self.source {
            Source::Lifting => Noise::Lifting { particles },
            Source::Cliques(sampler) => Noise::Bounded { particles, bound: sampler.bound() },
            Source::Color(colorer, _) => Noise::Color {
                copy_weight: colorer.copy_weight(),
                pilot: self.pilots.for_color(&self.options),
            },
        }
    }

    /// The pilots' estimate, for a run in which no trial has finished. The counts at the vertices
    /// come from further pilots, which ignore the time limit if `unlimited` does.
    pub(super) fn fallback(&self, unlimited: &Context) -> Result<Estimate> {
        let mut estimate = self.pilots.estimate(&self.options);
        if self.query.anchors > 0 {
            let lifter = Lifter::new(self.graph, self.query, self.options.induced, unlimited);
            let key = crate::stats::Key::new(self.options.seed);
            estimate.local =
                lifter.replicate(&mut Population::default(), PILOT_PARTICLES, key)?.local;
        }
        Ok(estimate)
    }

    /// Reports the predicted time: as a note if one coloring takes long, and otherwise as a detail.
    pub(super) fn announce(&self) {
        const LONG_SECONDS: f64 = 10.0;
        match self.source {
            Source::Color(_, seconds @ ..LONG_SECONDS) => {
                self.context.detail(&format!("a coloring is predicted to take {seconds:.3} s"))
            }
            Source::Color(_, seconds) => self.context.note(&format!(
                "each coloring is predicted to take {}; `colorings` or `time` limits them, and \
                 `method=lifting` may be quicker",
                duration(seconds)
            )),
            _ if self.seconds.is_finite() && self.options.target().is_some() => {
                self.context.detail(&format!(
                    "lifting is predicted to take {:.3} s, in replicates of {} particles",
                    self.seconds,
                    self.particles()
                ))
            }
            _ => {}
        }
    }

    /// Returns the method, the processor seconds of one trial, and a description of each step.
    #[cfg(feature = "cli")]
    pub(super) fn describe(&self) -> (PatternMethod, f64, Vec<String>) {
        let particles = self.particles();
        let step = match &self.source {
            Source::Color(colorer, seconds) => {
                return (PatternMethod::Color, *seconds, colorer.describe());
            }
            Source::Cliques(_) => format!("grows {particles} cliques along color-ordered paths"),
            Source::Lifting => {
                format!("grows about {particles} partial matches, one vertex at a time")
            }
        };
        (PatternMethod::Lifting, self.pilots.trial_seconds(particles), vec![step])
    }

    /// Builds the sampler for the chosen method.
    pub(super) fn sampler(&self) -> Result<Sampler<'_>> {
        let mut workers = Vec::<Worker>::new();
        let particles = self.particles();
        match &self.source {
            Source::Color(colorer, _) => {
                for mut counter in colorer.counters()? {
                    workers.push(Box::new(move |spec| colorer.trial(&mut counter, spec.key)));
                }
            }
            Source::Cliques(sampler) => {
                for mut scratch in (0..sampler.workers).map(|_| sampler.scratch()) {
                    workers.push(Box::new(move |spec| {
                        sampler.replicate(&mut scratch, particles, spec.key)
                    }));
                }
            }
            Source::Lifting => {
                let extra_bytes = (48 * self.query.anchors * self.graph.vertices()) as u64;
                for mut population in self.routes.first().populations(extra_bytes)? {
                    workers.push(Box::new(move |spec| self.lift(&mut population, particles, spec)));
                }
            }
        }
        Ok(Sampler { workers, context: self.context })
    }

    /// Runs one trial of lifting: for the total and, if the query has an anchor, for each vertex.
    fn lift(
        &self,
        population: &mut Population,
        particles: usize,
        spec: TrialSpec,
    ) -> Result<Trial> {
        let mut trial = self.routes.trial(population, particles, spec)?;
        if let Some(anchored) = &self.anchored {
            let by_vertex = anchored.replicate(population, particles, spec.key.at(17))?;
            trial.work += by_vertex.work;
            trial.is_exact &= by_vertex.is_exact;
            trial.local = by_vertex.local;
        }
        Ok(trial)
    }
}
