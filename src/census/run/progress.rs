//! Reports the progress of an epoch.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::context::{Context, Phase};

/// Goes by the predicted work, or by the clock if that would end it first.
pub(crate) struct Progress<'a> {
    phase: Phase<'a>,
    began: Instant,
    work: Range<u64>,
    time: Option<Duration>,
    shown: u64,
}

impl<'a> Progress<'a> {
    const STEPS: u64 = 1 << 20;

    pub(crate) fn new(
        context: &'a Context,
        work: Range<u64>,
        time: Option<Duration>,
    ) -> Progress<'a> {
        let phase = context.phase("counting", Some(Self::STEPS));
        Progress { phase, began: Instant::now(), work, time, shown: 0 }
    }

    pub(crate) fn reach(&mut self, work: u64) {
        let by_work = (work - self.work.start) as f64 / (self.work.end - self.work.start) as f64;
        let by_clock = self.time.map_or(0.0, |time| self.began.elapsed().div_duration_f64(time));
        let share = by_work.max(by_clock).min(1.0);
        let steps = (share * Self::STEPS as f64) as u64;
        self.phase.report(steps.saturating_sub(std::mem::replace(&mut self.shown, steps)));
    }
}
