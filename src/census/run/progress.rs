//! A run's clock, and its progress.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::context::{Context, Phase};

/// The time of a run, over all the calls that worked on it.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub began: Instant,
    pub earlier: Duration,
}

impl Clock {
    pub(crate) fn elapsed(self) -> Duration {
        self.earlier + self.began.elapsed()
    }
}

/// Goes by the predicted work, or by the clock if that would end it first.
pub(crate) struct Progress<'a> {
    phase: Phase<'a>,
    began: Instant,
    /// Unless only the clock ends it.
    work: Option<Range<f64>>,
    time: Option<Duration>,
    shown: u64,
}

impl<'a> Progress<'a> {
    const STEPS: u64 = 1 << 20;

    pub(crate) fn new(
        context: &'a Context,
        work: Option<Range<f64>>,
        time: Option<Duration>,
    ) -> Progress<'a> {
        let phase = context.phase("counting", Some(Self::STEPS));
        Progress { phase, began: Instant::now(), work, time, shown: 0 }
    }

    pub(crate) fn reach(&mut self, work: f64) {
        let by_work =
            self.work.as_ref().map_or(0.0, |all| (work - all.start) / (all.end - all.start));
        let by_clock = self.time.map_or(0.0, |time| self.began.elapsed().div_duration_f64(time));
        let share = by_work.max(by_clock).min(1.0);
        let steps = (share * Self::STEPS as f64) as u64;
        self.phase.report(steps.saturating_sub(std::mem::replace(&mut self.shown, steps)));
    }
}
