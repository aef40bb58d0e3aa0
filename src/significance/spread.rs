//! How each graphlet's count is spread over the random graphs.

use std::sync::Arc;

use hashbrown::HashMap;

use super::options::MIN_RANDOM;
use crate::census::{Census, GraphletCount};
use crate::error::Result;
use crate::graphlet::Classes;
use crate::sort;
use crate::stats::interval::normal_quantile;
use crate::stats::{Differences, StoppedBy};

/// One graphlet's counts so far.
pub(super) struct Spread {
    pub real: GraphletCount,
    /// The differences from the real count. Any later graphs so far have no copy of the graphlet.
    pub differences: Differences,
    /// The sum of the variances of the estimates.
    pub noise: f64,
}

impl Spread {
    fn new(real: GraphletCount) -> Spread {
        Spread { real, differences: Differences::new(), noise: 0.0 }
    }

    /// Adds graphs without a copy until the number of graphs is `graphs`.
    fn pad(&mut self, graphs: u64) {
        self.differences.add(-self.real.count, graphs - self.differences.len);
    }

    fn add(&mut self, found: &GraphletCount) {
        let difference = match found.exact.zip(self.real.exact) {
            Some((found, real)) => Differences::between(found, real),
            None => found.count - self.real.count,
        };
        self.differences.add(difference, 1);
    }
}

pub(super) struct Spreads {
    by_form: HashMap<u128, Spread>,
    pub graphs: u64,
    /// The number of standard deviations in half of an interval.
    quantile: f64,
}

impl Spreads {
    pub(super) fn new(real: &Census) -> Spreads {
        let spreads = real.graphlets.iter().map(|row| (row.form, Spread::new(row.clone())));
        Spreads {
            by_form: spreads.collect(),
            graphs: 0,
            quantile: normal_quantile(real.confidence),
        }
    }

    /// The memory in use, with room for the table to grow or for the result.
    pub(super) fn bytes(&self) -> u64 {
        (3 * size_of::<(u128, Spread)>() * self.by_form.len()) as u64
    }

    pub(super) fn add(&mut self, random: &Census) {
        for row in &random.graphlets {
            let spread = self.by_form.entry(row.form).or_insert_with(|| Spread::new(row.absent()));
            spread.pad(self.graphs);
            spread.add(row);
            // With few hits, the interval is long on one side. The variance of a single hit is the
            // square of its estimate.
            let deviation = (row.high - row.low) / 2.0 / self.quantile;
            spread.noise += deviation.min(row.count).powi(2);
        }
        self.graphs += 1;
    }

    /// Expresses the graphlets in `classes`, which must have all their labels.
    pub(super) fn renumber(&mut self, classes: &Arc<Classes>) {
        for (_, mut spread) in std::mem::take(&mut self.by_form) {
            spread.real.renumber(classes);
            self.by_form.insert(spread.real.form, spread);
        }
    }

    /// The limit that ended a run with this `outcome`. A stop that leaves too few random graphs
    /// remains an error.
    pub(super) fn stop_of(&self, outcome: Result<()>) -> Result<Option<StoppedBy>> {
        match outcome {
            Ok(()) => Ok(None),
            Err(error) if self.graphs >= MIN_RANDOM => error.into_stop().map(Some),
            Err(error) => Err(error),
        }
    }

    /// Returns the spreads, sorted by canonical form.
    pub(super) fn finish(self) -> Vec<Spread> {
        let mut all: Vec<Spread> = self.by_form.into_values().collect();
        sort::by_key(&mut all, |spread| spread.real.form);
        all.iter_mut().for_each(|spread| spread.pad(self.graphs));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Context, CountOptions, Graph, count};

    #[test]
    fn the_sums_are_those_of_the_full_list_even_past_the_digits_of_a_float() {
        let graph = Graph::from_pairs(3, &[[0, 1], [1, 2]], &Context::plain()).unwrap();
        let model = count(&graph, &CountOptions::new(3), &Context::plain()).unwrap();
        let with = |copies: u128| {
            let mut census = model.clone();
            (census.graphlets[0].exact, census.graphlets[0].count) = (Some(copies), copies as f64);
            census.graphlets.truncate(usize::from(copies > 0));
            census
        };
        for (base, real) in [(0, 0), (0, 4), (1 << 90, 4)] {
            let counts = [0, 0, 7, 4, 0, 9, 0];
            let mut spreads = Spreads::new(&with(base + real));
            counts.iter().for_each(|count| spreads.add(&with(base + count)));
            let spread = &spreads.finish()[0].differences;
            let squares: f64 =
                counts.iter().map(|&count| (count as f64 - 20.0 / 7.0).powi(2)).sum();
            assert!((spread.mean + real as f64 - 20.0 / 7.0).abs() < 1e-12);
            assert!((spread.squares - squares).abs() < 1e-9);
            assert_eq!([spread.more, spread.fewer], if real == 0 { [7, 4] } else { [3, 5] });
        }
    }
}
