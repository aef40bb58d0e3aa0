//! Runs the replicates of an epoch, and adds each to the tallies.

use std::ops::Range;

use super::state::{Run, RunState};
use crate::census::collect::Learned;
use crate::census::run::color::Source;
use crate::census::run::lifting::{Observed, Pilots, stages};
use crate::census::schedule::{self, Epoch, Round};
use crate::census::tuning;
use crate::context::{Context, InOrder};
use crate::error::{Error, Result};
use crate::lifting::{DepthFirst, MOST_ROUTES, Replicate, Routes};
use crate::stats::Key;
use crate::stop::StoppedBy;

impl Run<'_> {
    /// Runs the replicates of `epoch` up to about the particle `until`, unless a limit is reached.
    pub(super) fn lift(&mut self, epoch: &Epoch, until: u64) -> Result<()> {
        self.pilots(self.state.checkpoint.schedule.pilot)?;
        let next = self.state.checkpoint.tallies.lifting.samples;
        match self.state.checkpoint.schedule.training {
            0 => self.lift_breadth_first(epoch, next..until),
            training => {
                self.train(training)?;
                self.lift_depth_first(epoch, next..until)
            }
        }
    }

    /// Learns the first rates with this many `particles`, unless the run has rates. The pilots must
    /// have run.
    pub(super) fn train(&mut self, particles: u64) -> Result<()> {
        let Run { state, lifting, timed, pilots: Some(pilots), .. } = self else {
            unreachable!("the pilots have run")
        };
        let learned = &mut state.checkpoint.tallies.learned;
        if learned.is_none() {
            let options = state.source.options;
            let (rates, per_second) =
                stages::train(lifting.lifters()?, pilots, particles, options, timed)?;
            pilots.work_per_second = per_second * rates.particle_work();
            *learned = Some(Learned { rates, next_stage: 0 });
        }
        Ok(())
    }

    fn lift_breadth_first(&mut self, epoch: &Epoch, particles: Range<u64>) -> Result<()> {
        let Run { state, lifting, observer, timed, pilots: Some(pilots), .. } = self else {
            unreachable!("the pilots have run")
        };
        lifting.draw(
            epoch,
            particles,
            &pilots.split,
            timed,
            |round, mut replicate, counted| {
                let observed =
                    observer.observe(&mut replicate, Some(counted), round.samples, timed)?;
                Ok((Observed { classified: None, ..observed }, replicate.routes))
            },
            |round, (observed, routes)| {
                state.add_replicate(round, observed, &routes, pilots);
                state.report_replicates(timed)
            },
        )
    }

    /// If a new stage is due, runs its first replicates and updates the rates from them. Otherwise
    /// runs replicates at the current rates, until the next stage or the end of `particles`.
    fn lift_depth_first(&mut self, epoch: &Epoch, particles: Range<u64>) -> Result<()> {
        let Run { state, lifting, observer, timed, pilots: Some(pilots), .. } = self else {
            unreachable!("the pilots have run")
        };
        let Source { options, catalog, inducer, .. } = state.source;
        let lists = inducer.is_some();
        let (tallies, horizon) = (&state.checkpoint.tallies, state.checkpoint.schedule.horizon);
        let Learned { mut rates, next_stage } = tallies.learned.clone().expect("training has run");
        let left = epoch.rounds(particles.start..epoch.samples.end, particles.start, u64::MAX);
        let trials = tallies.lifting.trials;
        let learns =
            trials >= next_stage && epoch.trials.end - trials >= tuning::STAGE_REPLICATES as u64;
        let rounds: Vec<Round> = if learns {
            stages::focus(&mut rates, &tallies.lifting, catalog, horizon, options);
            left.flatten().take(tuning::STAGE_REPLICATES).collect()
        } else {
            let end = if trials < next_stage { next_stage } else { u64::MAX };
            let is_due = |round: &Round| round.first < particles.end && round.trial < end;
            left.flatten().take_while(is_due).collect()
        };

        // The replicates that learn reach the tallies together with the new rates, so that a
        // session never holds only some of them.
        let mut held = Vec::new();
        let queue =
            InOrder::new(particles.start, |(round, observed, replicate): (_, _, Replicate)| {
                if learns {
                    held.push((round, observed, replicate));
                    return Ok(());
                }
                state.add_replicate(round, observed, &replicate.routes, pilots);
                state.report_replicates(timed)
            });
        let key = |round: &Round| schedule::replicate_key(options.seed, round.trial);
        let keys: Vec<Key> = rounds.iter().map(key).collect();
        let each = epoch.samples_per_trial();
        let batch = DepthFirst { rates: &rates, particles: each, learns, lists, context: timed };
        lifting.lifters()?.run_depth_first(batch, &keys, &|at, mut replicate| {
            let observed = observer.observe(&mut replicate, None, rounds[at].samples, timed)?;
            let observed = Observed { classified: None, ..observed };
            queue.put(rounds[at].numbers(), (rounds[at], observed, replicate))
        })?;
        drop(queue);
        if !learns {
            return Ok(());
        }

        let mut replicates = Vec::new();
        for (round, observed, replicate) in held {
            state.add_replicate(round, observed, &replicate.routes, pilots);
            replicates.push(replicate);
        }
        rates.learn(&replicates, each);
        let tallies = &mut state.checkpoint.tallies;
        let next_stage = (tallies.lifting.trials as f64 * tuning::STAGE_GROWTH) as u64;
        tallies.learned = Some(Learned { rates, next_stage });
        state.report_replicates(timed)
    }
}

impl RunState<'_> {
    fn add_replicate(&mut self, round: Round, found: Observed, routes: &[Routes], pilots: &Pilots) {
        let tallies = &mut self.checkpoint.tallies;
        tallies.lifting.add(round.trial, round.samples, found.observations);
        if self.source.options.k <= MOST_ROUTES {
            tallies.routes.add(round.samples, routes);
        }
        pilots.set_overlaps(&mut tallies.lifting);
        tallies.is_complete |= found.is_complete;
    }

    /// Like [`RunState::report`], and also stops the run if it is exact or its memory is full.
    fn report_replicates(&mut self, context: &Context) -> Result<()> {
        let (tallies, epoch) = (&self.checkpoint.tallies, &self.checkpoint.schedule.lifting);
        let is_settled = tallies.is_complete && self.limits.ends_when_exact();
        let is_full = !is_settled
            && tallies.lifting.samples < epoch.samples.end
            && self.plan.is_outgrown(tallies, 1.25, context);
        match self.report(false) {
            Ok(()) | Err(Error::Stopped(_)) if is_settled => Err(StoppedBy::Error.into()),
            Ok(()) if is_full => Err(StoppedBy::Memory.into()),
            reported => reported,
        }
    }
}
