//! How each graphlet's count is spread over the random graphs.

use std::cmp::Ordering;

use hashbrown::HashMap;

use crate::census::{Census, GraphletCount};
use crate::sort;
use crate::stats::interval::normal_quantile;

/// One graphlet's counts so far, as differences from its count in the real graph. The differences
/// stay exact even if the counts are too large for a float.
pub(super) struct Spread {
    pub real: GraphletCount,
    /// The number of graphs that are in the sums. Any later graphs so far have no copy of the
    /// graphlet.
    graphs: u64,
    pub mean: f64,
    /// The sum of the squared deviations from the mean.
    pub squares: f64,
    pub min: f64,
    pub max: f64,
    /// The number of graphs with at least as many copies as the real one, and with at most as many.
    pub more: u64,
    pub fewer: u64,
    /// The sum of the variances of the estimates.
    pub noise: f64,
}

impl Spread {
    fn new(real: GraphletCount) -> Spread {
        let (min, max) = (f64::INFINITY, f64::NEG_INFINITY);
        Spread { real, graphs: 0, mean: 0.0, squares: 0.0, min, max, more: 0, fewer: 0, noise: 0.0 }
    }

    /// Adds this many `graphs` at the same `distance`, by the update of Chan, Golub and LeVeque.
    fn add(&mut self, distance: f64, graphs: u64) {
        if graphs == 0 {
            return;
        }
        let (before, step) = (self.graphs as f64, distance - self.mean);
        self.graphs += graphs;
        let share = graphs as f64 / self.graphs as f64;
        self.mean += step * share;
        self.squares += step * step * before * share;
        (self.min, self.max) = (self.min.min(distance), self.max.max(distance));
        self.more += graphs * u64::from(distance >= 0.0);
        self.fewer += graphs * u64::from(distance <= 0.0);
    }

    /// Adds graphs without a copy until the number of graphs is `graphs`.
    fn pad(&mut self, graphs: u64) {
        self.add(-self.real.count, graphs - self.graphs);
    }

    fn distance(&self, found: &GraphletCount) -> f64 {
        match found
            .exact
            .zip(self.real.exact)
            .map(|(found, real)| (found.cmp(&real), found.abs_diff(real)))
        {
            Some((Ordering::Less, gap)) => -(gap as f64),
            Some((_, gap)) => gap as f64,
            None => found.count - self.real.count,
        }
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
            spread.add(spread.distance(row), 1);
            // With few hits, the interval is long on one side. The variance of a single hit is the
            // square of its estimate.
            let deviation = (row.high - row.low) / 2.0 / self.quantile;
            spread.noise += deviation.min(row.count).powi(2);
        }
        self.graphs += 1;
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
            let spread = &spreads.finish()[0];
            let squares: f64 =
                counts.iter().map(|&count| (count as f64 - 20.0 / 7.0).powi(2)).sum();
            assert!((spread.mean + real as f64 - 20.0 / 7.0).abs() < 1e-12);
            assert!((spread.squares - squares).abs() < 1e-9);
            assert_eq!([spread.more, spread.fewer], if real == 0 { [7, 4] } else { [3, 5] });
        }
    }
}
