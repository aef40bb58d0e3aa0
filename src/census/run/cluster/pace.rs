//! Keeps waves within a limit on the time. None can be stopped once it has begun.

use std::time::{Duration, Instant};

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

    /// The most samples of the next wave, unless the time is up. The first wave always runs.
    pub(super) fn room(&self) -> Option<u64> {
        let Some((time, (samples, took))) = self.time.zip(self.last) else { return Some(u64::MAX) };
        // Much of a wave's time does not shrink with its samples.
        let waves = time.saturating_sub(self.began.elapsed()).div_duration_f64(took);
        (waves >= 0.5).then_some(((samples as f64 * waves) as u64).max(1))
    }

    /// Notes a wave of so many `samples` that ran since `start`.
    pub(super) fn record(&mut self, samples: u64, start: Instant) {
        self.last = Some((samples, start.elapsed()));
    }
}
