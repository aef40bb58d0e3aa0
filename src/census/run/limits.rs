//! Decides from the limits whether a run is over, and otherwise plans its next epoch.

use crate::census::collect::Tally;
use crate::census::options::MOST_SAMPLES;
use crate::census::schedule::Epoch;
use crate::census::session::Checkpoint;
use crate::census::{CountOptions, GraphletCount};
use crate::readable::grouped;
use crate::stats::{Precision, StoppedBy};

/// The width of the intervals to which the limit on the error applies.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub widest: Precision,
    /// The relative standard deviation from the colorings' noise alone.
    coloring_error: f64,
    /// The number of graphlets to which the limit applies, and the number that have reached it.
    graphlets: usize,
    sharp: usize,
}

impl Check {
    pub(crate) fn new(samples: u64, rows: &[GraphletCount], options: &CountOptions) -> Check {
        // A graphlet is included as long as its interval allows it to have `min_frequency`.
        let is_frequent =
            |row: &&GraphletCount| row.frequency * row.high / row.count >= options.min_frequency;
        let frequent = || rows.iter().filter(is_frequent);
        let worst = |of: fn(&GraphletCount) -> f64| {
            let nothing = if rows.is_empty() { f64::MAX } else { 0.0 };
            frequent().map(of).fold(nothing, f64::max)
        };
        Check {
            widest: Precision { samples, error: worst(GraphletCount::error) },
            coloring_error: worst(|row| f64::from(row.coloring_variance)).sqrt(),
            graphlets: frequent().count(),
            sharp: frequent().filter(|row| Some(row.error()) <= options.error).count(),
        }
    }

    /// How many graphlets have reached the `error`, in words.
    pub(crate) fn describe(&self, error: f64) -> String {
        let [sharp, all] = [self.sharp, self.graphlets].map(|number| grouped(number as u128));
        format!("{sharp} of {all} graphlets within ±{}%", (100.0 * error) as f32)
    }
}

/// How far a sampler has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    pub samples: u64,
    pub colorings: u64,
    /// Whether every count is exact.
    pub is_exact: bool,
    /// Whether some samples of the planned epoch are still to be drawn.
    pub is_within_epoch: bool,
    /// The check of the error that came before that epoch.
    pub last_check: Option<Precision>,
}

impl Standing {
    pub(in crate::census) fn of(state: &Checkpoint) -> Standing {
        let Checkpoint { tallies, schedule, .. } = state;
        Standing {
            samples: tallies.samples(),
            colorings: tallies.colors.trials,
            is_exact: tallies.is_complete,
            is_within_epoch: tallies.colors.samples < schedule.colors.samples.end
                || tallies.lifting.samples < schedule.lifting.samples.end,
            last_check: schedule.check,
        }
    }
}

/// Where the next epoch ends.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// The number of samples of both samplers together.
    pub samples: u64,
    /// The least total number of colorings.
    pub colorings: u64,
    /// The check of the error from which the goal was computed.
    pub check: Option<Check>,
}

impl Goal {
    /// The part of its check that a session stores.
    pub(crate) fn precision(self) -> Option<Precision> {
        self.check.map(|check| check.widest)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub options: &'a CountOptions,
    /// The number of samples for each coloring, if the option `colorings` is not given.
    pub per_coloring: u64,
    /// The fewest samples of the first epoch, if no limit on the samples sets it.
    pub fewest: u64,
}

impl Limits<'_> {
    /// Whether the run ends as soon as every count is exact. A run with a limit on the samples and
    /// none on the error keeps drawing.
    pub(crate) fn ends_when_exact(&self) -> bool {
        self.options.error.is_some() || self.options.only_time().is_some()
    }

    /// The goal of the next epoch, or the limit that is reached. `latest` is the check that has just been
    /// made, if the error is limited.
    pub(crate) fn next(
        &self,
        standing: Standing,
        latest: Option<Check>,
    ) -> Result<Goal, StoppedBy> {
        let options = self.options;
        let done = standing.samples;
        let max_samples = options.most_samples().unwrap_or(MOST_SAMPLES);
        let mut colorings = 0;
        let wanted = match (options.error, latest) {
            (None, _) if options.most_samples().is_some() => max_samples,
            (Some(error), Some(latest)) => {
                // Color coding needs enough samples to have found each graphlet to which the limit
                // applies.
                let has_met_all = options.method.lifts()
                    || options.min_frequency == 0.0
                    || done as f64 * options.min_frequency >= 10.0;
                if latest.widest.meets(error, standing.last_check) && has_met_all {
                    return Err(StoppedBy::Error);
                }
                let growth = latest.widest.growth(error);
                if 3.0 * latest.coloring_error > error {
                    colorings = (standing.colorings as f64 * growth).ceil() as u64;
                }
                (done as f64 * growth).ceil() as u64
            }
            _ if done == 0 => {
                let for_colorings = options.colorings.unwrap_or(0).saturating_mul(64);
                (self.per_coloring / 4).clamp(1 << 14, 1 << 20).max(for_colorings).max(self.fewest)
            }
            _ => 2 * done,
        };
        if done >= max_samples {
            return Err(StoppedBy::Samples);
        }
        Ok(Goal { samples: wanted.min(max_samples), colorings, check: latest })
    }

    /// Color coding's epoch that ends at `end` samples, with at least `needed` colorings in all.
    pub(crate) fn colorings(&self, tally: &Tally, end: u64, needed: u64) -> Epoch {
        let samples = tally.samples..end;
        let used = tally.trials;
        let length = end - tally.samples;
        match self.options.colorings {
            _ if length == 0 => Epoch::default(),
            Some(given) if used == 0 => Epoch::fresh(samples, 0..given.min(length)),
            Some(given) if self.options.error.is_none() => {
                // The epoch starts with the coloring whose tables are still built.
                let first = tally.latest_trial;
                Epoch { samples, trials: first..first + given.min(length), cycle: given.max(used) }
            }
            _ => match (end / self.per_coloring).max(needed).max(1).saturating_sub(used) {
                0 => Epoch::fresh(samples, tally.latest_trial..tally.latest_trial + 1),
                more => Epoch::fresh(samples, used..used + more.min(length)),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Color coding's next epoch, or the limit that was reached.
    fn step(checks: [(u64, f64); 2], coloring_error: f64) -> Result<Epoch, StoppedBy> {
        let options = CountOptions { error: Some(0.05), ..CountOptions::new(5) };
        let colors = Tally { samples: checks[1].0, trials: 1, ..Tally::default() };
        let [earlier, widest] = checks.map(|(samples, error)| Precision { samples, error });
        let limits = Limits { options: &options, per_coloring: 1 << 40, fewest: 0 };
        let standing = Standing {
            samples: colors.samples,
            colorings: 1,
            last_check: Some(earlier),
            ..Standing::default()
        };
        let goal = limits
            .next(standing, Some(Check { widest, coloring_error, graphlets: 1, sharp: 0 }))?;
        Ok(limits.colorings(&colors, goal.samples, goal.colorings))
    }

    #[test]
    fn a_lucky_interval_does_not_end_the_run() {
        assert!(step([(25_000, 0.3), (100_000, 0.04)], 0.0).is_ok());
        assert!(step([(25_000, 0.09), (100_000, 0.06)], 0.0).is_ok());
        assert!(step([(250, 0.09), (1000, 0.04)], 0.0).is_ok());
        let met = step([(25_000, 0.09), (100_000, 0.04)], 0.0);
        assert!(matches!(met, Err(StoppedBy::Error)));
    }

    #[test]
    fn colorings_are_added_only_where_they_limit() {
        for (coloring_error, expected) in [(0.001, 0..1), (0.1, 1..4)] {
            let epoch = step([(25_000, 0.4), (100_000, 0.2)], coloring_error).unwrap();
            assert_eq!((epoch.samples, epoch.trials), (100_000..400_000, expected));
        }
    }
}
