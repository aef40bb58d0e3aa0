//! The factor by which each graphlet's interval is widened upward, for lifting's heavy tail.
//!
//! One graphlet's replicates are too few to measure it (see `stats::calibration`). So it is measured
//! on a pool of graphlets with similar noise, and the sharp ones are not widened because of the noisy
//! ones. A pool must not be narrow, however: a graphlet may look sharper than others just because all
//! of its replicates have missed a heavy set.

use super::folds::Fold;
use crate::census::collect::{Catalog, GraphletId, Group, Tally};
use crate::census::tuning;
use crate::sort;
use crate::stats::calibration::{self, CAUTIOUS_STRETCH};

/// The stretch of each graphlet of `lifting`, by its number.
pub(super) fn stretches(lifting: &Tally, catalog: &Catalog, confidence: f64) -> Vec<f32> {
    let all = Fold::new(lifting, 0, 1);
    let seen = lifting.seen(catalog).into_iter().map(|(_, id)| id);
    let mut by_noise: Vec<(f64, GraphletId)> = seen
        .map(|id| (all.of(id).relative_variance(), id))
        .filter(|&(noise, _)| noise > 0.0)
        .collect();
    // The sort is stable, so ties stay in the order of their forms.
    sort::parallel_by(&mut by_noise, |a, b| a.0.total_cmp(&b.0));

    let sizes: Vec<f64> = lifting.groups.iter().map(|group| group.samples as f64).collect();
    let estimates = |&(_, id): &(f64, GraphletId)| {
        let estimate =
            |group: &Group| group.sums.get(&id).map_or(0.0, |sum| sum / group.samples as f64);
        lifting.groups.iter().map(estimate).collect()
    };
    let band = |&(noise, _): &(f64, GraphletId)| {
        (libm::log(noise) / libm::log(tuning::NOISE_BAND)).floor() as i32
    };
    let mut stretches = vec![1.0; lifting.entries.len()];
    for members in by_noise.chunk_by(|a, b| band(a) == band(b)) {
        let own = band(&members[0]);
        let start = by_noise.partition_point(|other| band(other) < own - tuning::POOL_REACH);
        let end = by_noise.partition_point(|other| band(other) <= own + tuning::POOL_REACH);
        let lacking = tuning::SMALLEST_POOL.saturating_sub(end - start).div_ceil(2);
        let pool = &by_noise[start.saturating_sub(lacking)..by_noise.len().min(end + lacking)];
        let tested = pool.iter().step_by(pool.len().div_ceil(tuning::TESTED_IN_POOL));
        let quantities: Vec<Vec<f64>> = tested.map(estimates).collect();
        let stretch = calibration::stretch(&sizes, &quantities, confidence);
        for &(_, id) in members {
            stretches[id as usize] = stretch.unwrap_or(CAUTIOUS_STRETCH) as f32;
        }
    }
    stretches
}
