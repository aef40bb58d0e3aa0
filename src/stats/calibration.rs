//! Calibrates the upper end of an interval from a run's own replicates, by subsampling (Politis,
//! Romano and Wolf, *Subsampling*, 1999, chapter 2).
//!
//! An estimate with a heavy tail is usually too low, and then its estimated variance is too low as
//! well. To measure this, a random quarter of the replicates is treated as a run, and the mean of
//! the others as the true value. The *stretch* is the factor by which a quarter's Student interval
//! must be widened upward to reach its nominal coverage.

use std::collections::BTreeMap;

use super::{Key, interval};
use crate::sort;

/// The stretch to use if there are too few replicates to measure one. It is about the largest that
/// subsampling finds for a whole web graph.
pub(crate) const CAUTIOUS_STRETCH: f64 = 2.0;

/// Both the quarter and the rest need enough replicates to estimate a variance.
const MIN_IN_QUARTER: usize = 4;
const MIN_REPLICATES: usize = 2 * MIN_IN_QUARTER;

/// A replicate is left out if its size is below the size-weighted mean size divided by this.
const NEGLIGIBLE: f64 = 4.0;

/// The target number of pairs of a random quarter and a quantity, from which the quantile is taken.
/// The number of quarters is clamped to the range `QUARTERS`.
const TRIALS: usize = 4000;
const QUARTERS: [usize; 2] = [20, 200];

/// The common stretch for `quantities` that have similar noise, or `None` if there are too few
/// replicates. Each quantity has one estimate per replicate, and `sizes` has each replicate's size.
pub(crate) fn stretch(sizes: &[f64], quantities: &[Vec<f64>], confidence: f64) -> Option<f64> {
    let typical = sizes.iter().map(|size| size * size).sum::<f64>() / sizes.iter().sum::<f64>();
    let mut used: Vec<usize> =
        (0..sizes.len()).filter(|&at| NEGLIGIBLE * sizes[at] >= typical).collect();
    if used.len() < MIN_REPLICATES {
        return None;
    }
    let in_quarter = (used.len() / 4).max(MIN_IN_QUARTER);
    let mut needed = Vec::new();
    // A quantile is slow to compute, and most quarters have the same degrees of freedom.
    let mut quantiles = BTreeMap::new();
    for number in 0..(TRIALS / quantities.len().max(1)).clamp(QUARTERS[0], QUARTERS[1]) {
        sort::by_cached_key(&mut used, |&at| Key::new(number as u64).at(at as u64).bits());
        let (quarter, rest) = used.split_at(in_quarter);
        let [quarter, rest] = [quarter, rest].map(|part| Part::new(part, sizes));
        let freedom = 1.0 / quarter.squared_weights - 1.0;
        let quantile = *quantiles
            .entry(freedom.to_bits())
            .or_insert_with(|| interval::student_quantile(confidence, freedom));
        // The mean of the rest is not the exact value, so add its variance.
        let with_rest = 1.0 + quarter.size / rest.size;
        for estimates in quantities {
            let (mean, truth) = (quarter.mean(estimates), rest.mean(estimates));
            let error = (with_rest * quarter.variance_of_mean(estimates, mean)).sqrt() / mean;
            // Skip a mean of zero, since a run does not report a graphlet that it has not found.
            if mean > 0.0 && error > 1e-9 {
                needed.push(libm::log(truth / mean) / (quantile * error));
            }
        }
    }
    if needed.is_empty() {
        return Some(1.0);
    }
    // Above this level, the trials are too few and too correlated to estimate a quantile.
    let level = (0.5 + confidence / 2.0).min(0.995);
    let place = ((level * needed.len() as f64) as usize).min(needed.len() - 1);
    Some(needed.select_nth_unstable_by(place, f64::total_cmp).1.max(1.0))
}

/// A subset of the replicates.
struct Part {
    /// The index of each replicate, and its weight in the mean.
    members: Vec<(usize, f64)>,
    size: f64,
    squared_weights: f64,
}

impl Part {
    fn new(replicates: &[usize], sizes: &[f64]) -> Part {
        let size: f64 = replicates.iter().map(|&at| sizes[at]).sum();
        let members: Vec<_> = replicates.iter().map(|&at| (at, sizes[at] / size)).collect();
        let squared_weights = members.iter().map(|(_, weight)| weight * weight).sum();
        Part { members, size, squared_weights }
    }

    fn mean(&self, estimates: &[f64]) -> f64 {
        self.members.iter().map(|&(at, weight)| weight * estimates[at]).sum()
    }

    fn variance_of_mean(&self, estimates: &[f64], mean: f64) -> f64 {
        let square = |&(at, weight): &(usize, f64)| (weight * (estimates[at] - mean)).powi(2);
        self.members.iter().map(square).sum::<f64>() / (1.0 - self.squared_weights)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The stretch for 500 quantities with 32 replicates, where `draw` makes each estimate from a
    /// random key.
    fn stretch_of(draw: impl Fn(Key) -> f64) -> f64 {
        let estimates = |one| (0..32).map(|at| draw(Key::new(one).at(at))).collect();
        stretch(&[1.0; 32], &Vec::from_iter((0..500).map(estimates)), 0.95).unwrap()
    }

    #[test]
    fn only_a_heavy_tail_is_stretched() {
        let normal = stretch_of(|key| 100.0 + (0..12).map(|at| key.at(at).unit()).sum::<f64>());
        assert!((1.0..1.1).contains(&normal), "{normal}");
        let pareto = stretch_of(|key| 10.0 + libm::pow(1.0 - key.unit(), -0.7));
        assert!(pareto > 2.0, "{pareto}");
    }

    #[test]
    fn small_replicates_do_not_count_toward_the_fewest() {
        let sizes = [vec![1.0; 20], vec![100.0; 7]].concat();
        assert_eq!(stretch(&sizes, &[vec![1.0; 27]], 0.95), None);
    }
}
