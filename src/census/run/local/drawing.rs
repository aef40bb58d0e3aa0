//! Draws the rounds of one epoch, and adds each to the tallies.
//!
//! The two samplers take turns, so that a run that is stopped early has samples of both. They have
//! separate tallies, so the order of the turns does not change the result.

use super::state::{Run, RunState};
use crate::census::collect::Counter;
use crate::census::plan::Sharing;
use crate::census::run::color::Source;
use crate::census::run::color::allocation::Allocation;
use crate::census::run::color::stages::enter_stage;
use crate::census::schedule::Epoch;
use crate::error::Result;

impl Run<'_> {
    /// Draws the rest of the epoch, unless a limit is reached before its end.
    pub(super) fn draw_epoch(&mut self) -> Result<()> {
        /// This many replicates finish soon, so they need no turns unless a time limit may stop
        /// them.
        const FEW: u64 = 32;
        let RunState { plan, source, ref checkpoint, .. } = self.state;
        let colors = checkpoint.schedule.colors.clone();
        let lifting = checkpoint.schedule.lifting.clone();
        let has_one_turn = plan.sharing != Sharing::SideBySide
            || colors.parts() == 0
            || source.options.time.is_none() && lifting.parts() <= FEW;
        while self.state.work_left() > 0.0 {
            let next = self.state.checkpoint.tallies.lifting.samples;
            if next < lifting.samples.end {
                let last = lifting.samples.end - 1;
                let until = if has_one_turn { last } else { last.min(next + next / 8) };
                self.lift(&lifting, lifting.wave_end(until, plan.lifters.threads as u64))?;
            }
            let share = lifting.share_before(self.state.checkpoint.tallies.lifting.samples);
            let length = colors.samples.end - colors.samples.start;
            let until = colors.samples.start + (share * length as f64).ceil() as u64;
            if self.state.checkpoint.tallies.colors.samples < until {
                let until = if plan.concurrent > 1 {
                    colors.wave_end(until - 1, plan.concurrent as u64)
                } else {
                    until
                };
                self.color(&colors, until)?;
            }
        }
        Ok(())
    }

    /// Draws the rounds of `epoch` that start before the sample `until`.
    fn color(&mut self, epoch: &Epoch, until: u64) -> Result<()> {
        let Run { state, colors, lifting, timed, .. } = self;
        let RunState { plan, source, .. } = *state;
        let Source { urn, options, store, .. } = source;
        if plan.sharing != Sharing::SideBySide {
            lifting.pause();
        }
        let is_adaptive = state.checkpoint.schedule.is_adaptive(options.method);
        while state.checkpoint.tallies.colors.samples < until {
            enter_stage(&mut state.checkpoint, source.sampling(), timed)?;
            let schedule = state.checkpoint.schedule.clone();
            let next = state.checkpoint.tallies.colors.samples;
            let trials =
                epoch.rounds(schedule.stage.clone(), next, schedule.longest_round(urn.whole.arcs));
            let trials = trials.take(epoch.trials_between(next, until));
            colors.draw(
                trials.map(|rounds| rounds.take_while(|round| round.first < until)),
                next,
                Allocation::of(&schedule, options.method),
                timed,
                || Counter::new(options.palette()),
                |round, observations| {
                    let tallies = &mut state.checkpoint.tallies;
                    tallies.colors.add(round.trial, round.samples, observations);
                    tallies.adaptive += u64::from(is_adaptive) * round.samples;
                    // The next round may replace the saved tables, so this round is saved at once.
                    state.report(store.is_some())
                },
            )?;
        }
        Ok(())
    }
}
