//! A run, from one look at its limits to the next.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::color_coding::{Sampler, Source};
use super::drawing::Books;
use super::limits::{Check, Decision, Goal};
use super::pilots::Pilots;
use super::progress::{Clock, Progress};
use super::schedule::{Epoch, Schedule};
use super::share;
use crate::census::collect::Counter;
use crate::census::plan::RunPlan;
use crate::census::plan::policy::{self, USUAL_SHARE};
use crate::census::session::{Checkpoint, Session};
use crate::census::{CountOptions, Method, estimate};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::lifting::{Horizon, Lifter, Split};
use crate::stats::{Precision, StoppedBy};
use crate::urn::SpanningTreeCounter;

pub(super) struct Run<'a> {
    pub books: Books<'a>,
    pub context: &'a Context,
    /// The same, but its work ends when the time is up.
    pub timed: Context,
    /// Each of these is empty until it is needed.
    pub samplers: Vec<(Sampler<'a>, Counter)>,
    pub lifters: Vec<Lifter<'a>>,
    pub pilots: Option<Pilots>,
}

impl<'a> Run<'a> {
    pub(super) fn new(
        plan: &'a RunPlan<'a>,
        source: Source<'a>,
        session: Option<&'a Session>,
        state: Checkpoint,
        clock: Clock,
        context: &'a Context,
    ) -> Run<'a> {
        // The clock stops nothing until there is a round to show.
        let has_result = Arc::new(AtomicBool::new(state.tallies.samples() > 0));
        let timed = context.with_stop({
            let has_result = has_result.clone();
            let time = source.options.time;
            move || time.is_some_and(|time| has_result.load(Relaxed) && clock.elapsed() >= time)
        });
        let books = Books { plan, source, session, state, clock, has_result, progress: None };
        Run { books, context, timed, samplers: Vec::new(), lifters: Vec::new(), pilots: None }
    }

    /// Frees all else.
    pub(super) fn into_checkpoint(self) -> Checkpoint {
        self.books.state
    }

    /// Draws until a limit is reached, and names it.
    pub(super) fn finish(&mut self) -> Result<StoppedBy> {
        let Source { urn, options, catalog, spanning, .. } = self.books.source;
        if options.is_adaptive() {
            let mut counters =
                self.context.per_thread(|| SpanningTreeCounter::new(urn.treelets, urn.isa));
            let known = self.books.state.tallies.colors.seen(catalog).into_iter().map(|(_, id)| id);
            spanning.complete(known, catalog, &mut counters, self.context)?;
        }
        loop {
            match self.run_epoch() {
                Ok(None) => {}
                Ok(Some(limit)) => return Ok(limit),
                Err(Error::Interrupted) if self.context.check().is_ok() => {
                    return Ok(StoppedBy::Time);
                }
                Err(Error::Interrupted) if self.books.has_result.load(Relaxed) => {
                    return Ok(StoppedBy::Interrupt);
                }
                Err(other) => return Err(other),
            }
        }
    }

    /// Draws the rest of the epoch, or else the next one, unless a limit is reached.
    fn run_epoch(&mut self) -> Result<Option<StoppedBy>> {
        let Books { source: Source { options, .. }, clock, ref state, .. } = self.books;
        if self.books.limits().is_settled(&state.tallies) {
            return Ok(Some(StoppedBy::Error));
        }
        if self.books.work_left() == 0.0 {
            match self.decide()? {
                Decision::Stop(limit) => return Ok(Some(limit)),
                Decision::Go(goal) => self.begin_epoch(goal)?,
            }
        }
        let is_by_clock = options.most_samples().is_none() && options.error.is_none();
        if self.books.progress.is_none() {
            let time_left = options.time.map(|time| time.saturating_sub(clock.elapsed()));
            let work = (!is_by_clock).then(|| -self.books.work_left()..0.0);
            self.books.progress = Some(Progress::new(self.context, work, time_left));
        }
        let limit = self.draw_epoch()?;
        self.books.progress.take_if(|_| !is_by_clock);
        Ok(limit)
    }

    /// Looks at the limits.
    fn decide(&mut self) -> Result<Decision> {
        let Books { plan, source: Source { graph, options, catalog, .. }, .. } = self.books;
        let limits = self.books.limits();
        let Checkpoint { tallies, schedule, .. } = &mut self.books.state;
        let mut check = None;
        if options.error.is_some() && tallies.samples() > 0 {
            let rows = estimate::graphlets(tallies, catalog, options)?;
            if rows.is_empty() && !graph.has_connected(options.k) {
                return Ok(Decision::Stop(StoppedBy::Error));
            }
            let latest = check.insert(Check::new(tallies.samples(), &rows, options.min_frequency));
            let Precision { samples, error } = latest.widest;
            self.context.detail(&format!("±{:.2}% after {samples} samples", 100.0 * error));
        }
        Ok(match limits.next(tallies, schedule.check, check) {
            // The next epoch may well double what is held.
            Decision::Go(_)
                if plan.is_past(tallies) && plan.is_outgrown(tallies, 2.0, self.context) =>
            {
                Decision::Stop(StoppedBy::Memory)
            }
            decision => decision,
        })
    }

    /// Shares the samples up to `goal` between the samplers.
    fn begin_epoch(&mut self, mut goal: Goal) -> Result<()> {
        let Books { plan, source: Source { options, catalog, .. }, .. } = self.books;
        let CountOptions { k, method, .. } = *options;
        let done = self.books.state.tallies.samples();
        let mut lifting = Epoch::default();
        let mut pilot = 0;
        if method.lifts() {
            // Where only the clock ends the run, the replicates are sized for all of its time.
            let prices = plan.work.prices;
            let time =
                options.time.filter(|_| options.samples.is_none() && options.error.is_none());
            let work = time.map_or(0.0, |time| {
                time.saturating_sub(options.head_start).as_secs_f64()
                    * 1e9
                    * self.context.threads() as f64
            });
            let in_time = |particles: f64| ((work / prices.mean(particles)) as u64).min(1 << 40);

            let mut particles =
                if method == Method::Combined { prices.of_particles(USUAL_SHARE) } else { 1.0 };
            let expected = goal.samples.max(in_time(particles));
            pilot = policy::pilot(k, expected);
            let pilots = self.pilots(pilot)?;
            if method == Method::Combined {
                particles = share::of_particles(pilots, expected, prices, catalog, options)?;
            }
            goal.samples = goal.samples.max(in_time(particles) / 4);

            // Each coloring that is asked for needs a sample.
            let tally = &self.books.state.tallies.lifting;
            let reserved = if self.books.state.tallies.colors.trials == 0 {
                options.colorings.unwrap_or(0)
            } else {
                0
            };
            let length = ((goal.samples - done) as f64 * particles) as u64;
            let length = length.min((goal.samples - done).saturating_sub(reserved));
            let in_all =
                (tally.samples + length).max((in_time(particles) as f64 * particles) as u64);
            let wave = time.map_or(2, |_| (plan.lifters as u64).next_multiple_of(2));
            let replicates =
                length.div_ceil(policy::replicate(k, in_all)).next_multiple_of(wave).min(length);
            if length > 0 {
                lifting = Epoch::fresh(
                    tally.samples..tally.samples + length,
                    tally.trials..tally.trials + replicates,
                );
            }
            self.context.detail(&format!(
                "{length} of the next {} samples are particles, in {replicates} replicates",
                goal.samples - done
            ));
        }
        let limits = self.books.limits();
        let Checkpoint { tallies, schedule, .. } = &mut self.books.state;
        let end = goal.samples - lifting.samples.end.max(tallies.lifting.samples);
        let colors = limits.colorings(&tallies.colors, end, goal.colorings);
        *schedule =
            Schedule { colors, lifting, pilot, check: goal.check, ..std::mem::take(schedule) };
        Ok(())
    }

    /// Makes sure that there are lifters, and pilots of so many `particles`.
    pub(super) fn pilots(&mut self, particles: u64) -> Result<&Pilots> {
        let Books { plan, source: Source { graph, options, catalog, .. }, .. } = self.books;
        if plan.takes_turns {
            self.samplers.clear();
        }
        while self.lifters.len() < plan.lifters {
            self.lifters.push(Lifter::new(graph, options.k, Horizon::USUAL)?);
        }
        let pilots = match self.pilots.take().filter(|pilots| pilots.particles == particles) {
            Some(pilots) => pilots,
            None => Pilots::run(
                &mut self.lifters,
                particles,
                Split::default(),
                catalog,
                options,
                &self.timed,
            )?,
        };
        Ok(self.pilots.insert(pilots))
    }
}
