//! Sizes the waves to fit a time limit, because a wave cannot be stopped once it has begun.

use std::time::{Duration, Instant};

use crate::census::run::limits::Limits;
use crate::census::run::sampler::{Estimator, draw_until_limit};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::stop::StoppedBy;

/// Runs a sampler whose work a cluster does. An interruption cancels the cluster's job and gives no result.
pub(super) fn draw_waves(
    sampler: &mut dyn Estimator,
    limits: &Limits,
    context: &Context,
) -> Result<StoppedBy> {
    match draw_until_limit(sampler, limits, context)? {
        StoppedBy::Interrupt => Err(Error::Interrupted),
        limit => Ok(limit),
    }
}

pub(super) struct Pace {
    began: Instant,
    time: Option<Duration>,
    /// The samples and the time of the last wave.
    last: Option<(u64, Duration)>,
}

impl Pace {
    pub(super) fn new(began: Instant, time: Option<Duration>) -> Pace {
        Pace { began, time, last: None }
    }

    /// The largest number of samples for the next wave. If no further wave fits, the run stops for
    /// its time limit. The first wave always runs.
    pub(super) fn max_samples(&self) -> Result<u64> {
        let Some((time, (samples, took))) = self.time.zip(self.last) else { return Ok(u64::MAX) };
        // Much of a wave's time is fixed, and does not shrink with its samples.
        let waves = time.saturating_sub(self.began.elapsed()).div_duration_f64(took);
        if waves < 0.5 {
            return Err(StoppedBy::Time.into());
        }
        Ok(((samples as f64 * waves) as u64).max(1))
    }

    /// Records a wave that began at `start` and drew this many `samples`.
    pub(super) fn record(&mut self, samples: u64, start: Instant) {
        self.last = Some((samples, start.elapsed()));
    }
}
