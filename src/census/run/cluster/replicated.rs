//! Runs waves of sessions with different seeds, and merges the sessions after each wave.

use std::path::PathBuf;
use std::time::Instant;

use super::pace::{Pace, draw_waves};
use crate::census::run::limits::{Goal, Limits, Standing};
use crate::census::run::sampler::{Estimator, Sampler};
use crate::census::tuning;
use crate::census::{Census, CountOptions, GraphletCount, MergeOptions, merge};
use crate::context::Context;
use crate::error::Result;

/// What the sessions of one wave draw together.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    /// The wave's number, counted from 0.
    pub number: u64,
    /// The number of samples of both samplers together.
    pub samples: u64,
    /// The least number of colorings. It matters if the colorings' noise keeps the intervals wide.
    pub colorings: u64,
}

/// Calls `run` for one wave after another until a limit of `options` is reached. `run` returns the
/// folders of the wave's sessions. `has_copies` is called only if no graphlet was found.
pub fn count_in_waves(
    options: &CountOptions,
    began: Instant,
    context: &Context,
    has_copies: impl Fn() -> Result<bool>,
    mut run: impl FnMut(Wave) -> Result<Vec<PathBuf>>,
) -> Result<Census> {
    options.validate()?;
    // The first check of the limits comes after a quarter of `per_coloring` samples.
    let limits = Limits { options, per_coloring: 4 * tuning::DEFAULT_SAMPLES, fewest: 0 };
    let mut waves = Waves {
        options,
        context,
        has_copies: &has_copies,
        run: &mut run,
        pace: Pace::new(began, options.time),
        goal: None,
        number: 0,
        sessions: Vec::new(),
        merged: Census::new(0, 0, options, None),
    };
    let stopped_by = Some(draw_waves(&mut waves, &limits, context)?);
    Ok(Census { stopped_by, ..waves.merged })
}

/// Each epoch is one wave.
struct Waves<'a> {
    options: &'a CountOptions,
    context: &'a Context,
    has_copies: &'a dyn Fn() -> Result<bool>,
    run: &'a mut dyn FnMut(Wave) -> Result<Vec<PathBuf>>,
    pace: Pace,
    /// The goal of the latest epoch.
    goal: Option<Goal>,
    /// The number of the next wave.
    number: u64,
    sessions: Vec<PathBuf>,
    /// The merged result of all sessions so far.
    merged: Census,
}

impl Estimator for Waves<'_> {
    fn estimates(&self) -> Result<Vec<GraphletCount>> {
        Ok(self.merged.graphlets.clone())
    }

    fn may_have_copies(&self) -> Result<bool> {
        (self.has_copies)()
    }
}

impl Sampler for Waves<'_> {
    fn standing(&self) -> Standing {
        let Census { samples, colorings, .. } = self.merged;
        Standing {
            samples,
            colorings,
            last_check: self.goal.and_then(Goal::precision),
            ..Standing::default()
        }
    }

    fn plan_epoch(&mut self, goal: Goal) -> Result<()> {
        self.goal = Some(goal);
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        let goal = self.goal.expect("an epoch is planned before it is drawn");
        let Census { samples: done, colorings, .. } = self.merged;
        // With a time limit, the waves grow gradually, so that each one predicts how long the next
        // takes.
        let step = self.options.time.map_or(u64::MAX, |_| (3 * done).max(tuning::DEFAULT_SAMPLES));
        let samples = (goal.samples - done).min(step).min(self.pace.max_samples()?);
        let start = Instant::now();
        let colorings = goal.colorings.saturating_sub(colorings);
        self.sessions.extend((self.run)(Wave { number: self.number, samples, colorings })?);
        let merged = merge(&self.sessions, &MergeOptions::default(), self.context)?;
        self.merged = Census { seed: self.options.seed, ..merged };
        self.pace.record(samples, start);
        self.number += 1;
        Ok(())
    }
}
