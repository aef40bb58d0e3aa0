//! Decides from the limits whether a run is over, and else what its next epoch is.

use super::schedule::Epoch;
use crate::census::collect::Tally;
use crate::census::options::MOST_SAMPLES;
use crate::census::{CountOptions, GraphletCount};
use crate::stats::{Precision, StoppedBy};

/// How wide the intervals are that the limit on the error is about.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub widest: Precision,
    /// The same from the colorings' noise alone, as a standard deviation.
    coloring_error: f64,
}

impl Check {
    pub(crate) fn new(samples: u64, rows: &[GraphletCount], min_frequency: f64) -> Check {
        // A graphlet counts as long as its interval allows it the frequency.
        let frequent = |row: &&GraphletCount| row.frequency * row.high / row.count >= min_frequency;
        let worst = |of: fn(&GraphletCount) -> f64| {
            let nothing = if rows.is_empty() { f64::MAX } else { 0.0 };
            rows.iter().filter(frequent).map(of).fold(nothing, f64::max)
        };
        let coloring_error = worst(|row| f64::from(row.coloring_variance)).sqrt();
        Check { widest: Precision { samples, error: worst(GraphletCount::error) }, coloring_error }
    }
}

pub(crate) enum Decision {
    Stop(StoppedBy),
    Go(Epoch),
}

pub(crate) struct Limits<'a> {
    pub options: &'a CountOptions,
    /// The samples for each coloring, unless the colorings are given.
    pub per_coloring: u64,
}

impl Limits<'_> {
    /// What follows the samples of `tally`. There are checks only where the error is limited.
    pub(crate) fn next(
        &self,
        tally: &Tally,
        earlier: Option<Precision>,
        latest: Option<Check>,
    ) -> Decision {
        let options = self.options;
        let done = tally.samples;
        let most = options.most_samples().unwrap_or(MOST_SAMPLES);
        let mut needed_colorings = 0;
        let wanted = match (options.error, latest) {
            (None, _) if options.most_samples().is_some() => most,
            (Some(error), Some(latest)) => {
                // There must be samples enough to have met each graphlet that matters.
                if latest.widest.meets(error, earlier)
                    && done as f64 * options.min_frequency >= 10.0
                {
                    return Decision::Stop(StoppedBy::Error);
                }
                let growth = latest.widest.growth(error);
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
            return Decision::Stop(StoppedBy::Samples);
        }
        Decision::Go(self.epoch(tally, wanted.min(most), needed_colorings))
    }

    /// The epoch that ends at `end` samples, with at least `needed` colorings in all.
    fn epoch(&self, tally: &Tally, end: u64, needed: u64) -> Epoch {
        let samples = tally.samples..end;
        let used = tally.colorings;
        let length = end - tally.samples;
        match self.options.colorings {
            Some(given) if used == 0 => Epoch::fresh(samples, 0..given.min(length)),
            Some(given) if self.options.error.is_none() => {
                // The first is the one whose tables are at hand.
                let first = tally.latest_coloring;
                Epoch {
                    samples,
                    colorings: first..first + given.min(length),
                    cycle: given.max(used),
                }
            }
            _ => match (end / self.per_coloring).max(needed).max(1).saturating_sub(used) {
                0 => Epoch::fresh(samples, tally.latest_coloring..tally.latest_coloring + 1),
                more => Epoch::fresh(samples, used..used + more.min(length)),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(checks: [(u64, f64); 2], coloring_error: f64) -> Decision {
        let options = CountOptions { error: Some(0.05), ..CountOptions::new(5) };
        let tally = Tally { samples: checks[1].0, colorings: 1, ..Tally::default() };
        let [earlier, widest] = checks.map(|(samples, error)| Precision { samples, error });
        Limits { options: &options, per_coloring: 1 << 40 }.next(
            &tally,
            Some(earlier),
            Some(Check { widest, coloring_error }),
        )
    }

    #[test]
    fn a_lucky_interval_does_not_end_the_run() {
        assert!(matches!(step([(25_000, 0.3), (100_000, 0.04)], 0.0), Decision::Go(_)));
        assert!(matches!(step([(25_000, 0.09), (100_000, 0.06)], 0.0), Decision::Go(_)));
        assert!(matches!(step([(250, 0.09), (1000, 0.04)], 0.0), Decision::Go(_)));
        let met = step([(25_000, 0.09), (100_000, 0.04)], 0.0);
        assert!(matches!(met, Decision::Stop(StoppedBy::Error)));
    }

    #[test]
    fn colorings_are_added_only_where_they_limit() {
        for (coloring_error, expected) in [(0.001, 0..1), (0.1, 1..4)] {
            let Decision::Go(epoch) = step([(25_000, 0.4), (100_000, 0.2)], coloring_error) else {
                panic!("the error is not reached")
            };
            assert_eq!((epoch.samples, epoch.colorings), (100_000..400_000, expected));
        }
    }
}
