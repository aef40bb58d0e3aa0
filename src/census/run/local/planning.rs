//! Plans the next epoch of a run on one machine.

use super::progress::Progress;
use super::state::{Run, RunState};
use crate::census::Method;
use crate::census::collect::Tallies;
use crate::census::plan::policy::{self, Prices, Share};
use crate::census::run::color::Source;
use crate::census::run::lifting::share;
use crate::census::run::limits::{Check, Goal};
use crate::census::schedule::{self, Epoch, Schedule};
use crate::census::session::Checkpoint;
use crate::census::tuning;
use crate::error::Result;
use crate::lifting::favors_depth_first;

impl Run<'_> {
    /// Tells the progress bar about the epoch that has been planned after `check`.
    pub(super) fn show_epoch(&mut self, check: Option<Check>) {
        let RunState { source: Source { options, .. }, clock, ref checkpoint, .. } = self.state;
        let work = self.state.work_left();
        let Checkpoint { schedule: Schedule { colors, lifting, .. }, tallies, .. } = checkpoint;
        let end = colors.samples.end.max(tallies.colors.samples)
            + lifting.samples.end.max(tallies.lifting.samples);
        let (later, status) = match (options.error, check) {
            (Some(error), Some(check)) => {
                let max_samples = options.most_samples().unwrap_or(u64::MAX);
                let samples = check.widest.samples_for(error).min(max_samples).saturating_sub(end);
                let per_sample = work / (end - tallies.samples()) as f64;
                (samples as f64 * per_sample, check.describe(error))
            }
            (None, _) if options.most_samples().is_some() => (0.0, String::new()),
            _ => (f64::INFINITY, String::new()),
        };
        let time_left = options.time.map(|time| time.saturating_sub(clock.elapsed()));
        let progress =
            self.state.progress.get_or_insert_with(|| Progress::new(self.context, time_left));
        progress.begin_epoch(work, later, status);
    }

    /// Divides the samples up to `goal` between the two samplers, and stores that schedule.
    pub(super) fn begin_epoch(&mut self, mut goal: Goal) -> Result<()> {
        let longest = schedule::longest_round(self.state.plan.urn.whole).try_into().ok();
        let check = goal.precision();
        let mut next = Schedule { check, longest, ..Schedule::default() };
        if self.state.source.options.method.lifts() {
            self.plan_lifting(&mut goal, &mut next)?;
        }
        let tallies = &self.state.checkpoint.tallies;
        let end = goal.samples - next.lifting.samples.end.max(tallies.lifting.samples);
        next.colors = self.state.limits.colorings(&tallies.colors, end, goal.colorings);
        self.state.checkpoint.schedule = next;
        Ok(())
    }

    /// Gives lifting its share of the samples up to `goal`.
    ///
    /// If only a time limit ends the run, the replicates are sized for the whole time, and the goal
    /// is raised so that some of them fit.
    fn plan_lifting(&mut self, goal: &mut Goal, next: &mut Schedule) -> Result<()> {
        let RunState { plan, source: Source { options, catalog, graph, .. }, clock, .. } =
            self.state;
        let done = self.state.checkpoint.tallies.samples();
        let is_combined = options.method == Method::Combined;
        let mut share =
            if is_combined { Share::USUAL } else { Share { colors: 0.0, ..Share::USUAL } };
        let seconds = options.only_time().map_or(0.0, |time| time.as_secs_f64());
        let in_all_time = seconds * 1e9 * plan.lifters.threads as f64;
        let expected = |prices: Prices| goal.samples.max((in_all_time / prices.mean(share)) as u64);

        // Once lifting goes depth first, it keeps its rates and needs only small pilots.
        if self.state.checkpoint.tallies.learned.is_some() {
            (next.pilot, next.training) = (tuning::DEPTH_FIRST_PILOT, policy::training(done));
        } else {
            let expected = expected(plan.work.prices);
            next.pilot = policy::pilot(options.k, expected);
            if policy::may_go_depth_first(graph, options.k, options.method, expected) {
                let small = tuning::DEPTH_FIRST_PILOT;
                if favors_depth_first(&self.pilots(small)?.replicates) {
                    (next.pilot, next.training) = (small, policy::training(expected));
                }
            }
        }
        self.pilots(next.pilot)?;
        if next.training > 0 {
            self.train(next.training)?;
        }
        let (pilots, prices) = (self.pilots.as_ref().expect("they have run"), self.state.prices());
        let tallies = &self.state.checkpoint.tallies;
        if is_combined {
            share = share::choose(pilots, tallies, expected(prices), prices, catalog, options)?;
        }
        next.adapts = share.is_adaptive;

        let seconds_left = (seconds - clock.elapsed().as_secs_f64()).max(0.0);
        let in_time = seconds_left * pilots.work_per_second / prices.mean(share);
        let in_time = (in_time as u64).min(1 << 40);
        goal.samples = goal.samples.max(done + in_time / 4);

        // Each requested coloring needs at least one sample.
        let Tallies { colors, lifting, .. } = tallies;
        let reserved = options.colorings.filter(|_| colors.trials == 0).unwrap_or(0);
        let of = |samples: u64| (samples as f64 * prices.of_particles(share)) as u64;
        let samples = goal.samples - done;
        let particles = of(samples).min(samples.saturating_sub(reserved));
        next.horizon = lifting.samples + particles.max(of(in_time));
        let each = match next.training {
            0 => policy::replicate(options.k, next.horizon),
            _ => policy::depth_first_replicate(next.horizon),
        };
        let wave = if seconds > 0.0 { plan.lifters.threads.next_multiple_of(2) } else { 2 };
        let replicates = particles.div_ceil(each).next_multiple_of(wave as u64).min(particles);
        if particles > 0 {
            next.lifting = Epoch::fresh(
                lifting.samples..lifting.samples + particles,
                lifting.trials..lifting.trials + replicates,
            );
        }
        let kind = if share.is_adaptive { "adaptive" } else { "uniform" };
        self.context.detail(&format!(
            "next: {particles} particles in {replicates} replicates, and {} {kind} samples",
            samples - particles
        ));
        Ok(())
    }
}
