//! Decides from the limits whether a run is over, and else what its next leg is.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::options::{CountOptions, MOST_SAMPLES};
use super::result::GraphletCount;
use super::schedule::Leg;
use super::tally::Tally;
use crate::stats::StoppedBy;

/// How wide the intervals were after some samples.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Check {
    pub samples: u64,
    /// The largest relative error among the graphlets that `--error` is about.
    pub error: f64,
    /// The same from the colorings' noise alone, as a standard deviation.
    pub coloring_error: f64,
}

impl Check {
    pub(super) fn new(samples: u64, rows: &[GraphletCount], min_frequency: f64) -> Check {
        // A graphlet counts as long as its interval allows it the frequency.
        let frequent = |row: &&GraphletCount| row.frequency * row.high / row.count >= min_frequency;
        let worst = |of: fn(&GraphletCount) -> f64| {
            let nothing = if rows.is_empty() { f64::MAX } else { 0.0 };
            rows.iter().filter(frequent).map(of).fold(nothing, f64::max)
        };
        let coloring_error = worst(|row| f64::from(row.coloring_variance)).sqrt();
        Check { samples, error: worst(GraphletCount::error), coloring_error }
    }
}

/// What a run has decided so far. With its tally, that is all that it needs to go on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Course {
    pub leg: Leg,
    pub stage: Range<u64>,
    /// The stage's focus, if it is adaptive.
    pub focus: Vec<f64>,
    /// The check before the leg, if `--error` is given.
    pub check: Option<Check>,
}

pub(super) enum Step {
    Stop(StoppedBy),
    Go(Leg),
}

pub(super) struct Limits<'a> {
    pub options: &'a CountOptions,
    /// The samples that take as long as one coloring's build-up.
    pub per_coloring: u64,
}

impl Limits<'_> {
    /// What follows the samples of `tally`. `checks` are the one before the latest and the latest,
    /// where `--error` is given.
    pub(super) fn next(&self, tally: &Tally, checks: [Option<Check>; 2]) -> Step {
        let (options, done) = (self.options, tally.samples);
        let most = options.most_samples().unwrap_or(MOST_SAMPLES);
        let mut needed_colorings = 0;
        let wanted = match (options.error, checks) {
            (None, _) if options.most_samples().is_some() => most,
            (Some(error), [earlier, Some(latest)]) => {
                if self.is_met(error, earlier, latest) {
                    return Step::Stop(StoppedBy::Error);
                }
                let growth = (1.2 * (latest.error / error).powi(2)).clamp(1.25, 4.0);
                if 3.0 * latest.coloring_error > error {
                    needed_colorings = (tally.colorings as f64 * growth).ceil() as u64;
                }
                (done as f64 * growth).ceil() as u64
            }
            _ if done == 0 => {
                let for_colorings = options.colorings.unwrap_or(0).saturating_mul(64);
                (self.per_coloring / 4).clamp(1 << 14, 1 << 20).max(for_colorings)
            }
            _ => 2 * done,
        };
        if done >= most {
            return Step::Stop(StoppedBy::Samples);
        }
        Step::Go(self.leg(tally, wanted.min(most), needed_colorings))
    }

    /// One narrow interval may be luck. So the check before must have promised it, and there must
    /// be samples enough to have met each graphlet that matters.
    fn is_met(&self, error: f64, earlier: Option<Check>, latest: Check) -> bool {
        let promised = |earlier: Check| {
            earlier.error * (earlier.samples as f64 / latest.samples as f64).sqrt()
        };
        latest.error <= error
            && earlier.is_some_and(|earlier| promised(earlier) <= error)
            && latest.samples as f64 * self.options.min_frequency >= 10.0
    }

    /// The leg that ends at `end` samples, with at least `needed` colorings in all.
    fn leg(&self, tally: &Tally, end: u64, needed: u64) -> Leg {
        let (samples, used) = (tally.samples..end, tally.colorings);
        let length = end - tally.samples;
        match self.options.colorings {
            Some(given) if used == 0 => Leg::fresh(samples, 0..given.min(length)),
            Some(given) if self.options.error.is_none() => {
                // The first is the one whose tables are at hand.
                let first = tally.latest_coloring;
                Leg { samples, colorings: first..first + given.min(length), cycle: given.max(used) }
            }
            _ => match (end / self.per_coloring).max(needed).max(1).saturating_sub(used) {
                0 => Leg::fresh(samples, tally.latest_coloring..tally.latest_coloring + 1),
                more => Leg::fresh(samples, used..used + more.min(length)),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(checks: [(u64, f64); 2], coloring_error: f64) -> Step {
        let options = CountOptions { error: Some(0.05), ..CountOptions::new(5) };
        let tally = Tally { samples: checks[1].0, colorings: 1, ..Tally::default() };
        let checks = checks.map(|(samples, error)| Some(Check { samples, error, coloring_error }));
        Limits { options: &options, per_coloring: 1 << 40 }.next(&tally, checks)
    }

    #[test]
    fn a_lucky_interval_does_not_end_the_run() {
        assert!(matches!(step([(25_000, 0.3), (100_000, 0.04)], 0.0), Step::Go(_)));
        assert!(matches!(step([(25_000, 0.09), (100_000, 0.06)], 0.0), Step::Go(_)));
        assert!(matches!(step([(250, 0.09), (1000, 0.04)], 0.0), Step::Go(_)));
        let met = step([(25_000, 0.09), (100_000, 0.04)], 0.0);
        assert!(matches!(met, Step::Stop(StoppedBy::Error)));
    }

    #[test]
    fn colorings_are_added_only_where_they_limit() {
        for (coloring_error, expected) in [(0.001, 0..1), (0.1, 1..4)] {
            let Step::Go(leg) = step([(25_000, 0.4), (100_000, 0.2)], coloring_error) else {
                panic!("the error is not reached")
            };
            assert_eq!((leg.samples, leg.colorings), (100_000..400_000, expected));
        }
    }
}
