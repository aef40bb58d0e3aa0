//! Fits the model of one graphlet to the values that its particles had.
//!
//! Let w be a particle's weight, v its observed value and r its predicted value, to which its rate
//! is proportional. The predictions that minimize Σ w (v² / r + r) give the least variance for a
//! given amount of work. Values have a heavy tail, so the fit uses the power 1.5 instead of 2. It
//! adjusts one group of factors at a time, by iterative proportional fitting (Deming and Stephan,
//! Ann. Math. Statist. 11, 1940).

use super::rates::{FACTORS, Lanes, MAGNITUDES, Model};
use super::tables::Places;
use crate::lifting::neighbors::tiers::EVEN_TIERS;
use crate::lifting::tuning;

/// One particle under the current model.
#[derive(Clone, Copy)]
pub(super) struct Point {
    /// The tiers of the particle's members in canonical order, with four bits for each.
    pub tiers: u32,
    /// The particle's weight times its predicted value.
    pub predicted: f64,
    /// `predicted` times (v / r)^1.5, where v is the observed value and r is the predicted value.
    pub observed: f64,
}

impl Point {
    /// `predicted` and `real` must already be multiplied by the particle's weight.
    pub(super) fn new(tiers: u32, predicted: f64, real: f64) -> Point {
        Point { tiers, predicted, observed: real * (real / predicted).sqrt() }
    }

    fn tier(&self, place: usize) -> usize {
        (self.tiers >> (4 * place)) as usize % EVEN_TIERS
    }

    /// Multiplies the prediction by the square of `root`.
    pub(super) fn rescale(&mut self, root: f64) {
        self.predicted *= root * root;
        self.observed /= root;
    }
}

/// Returns the `root` for [`Point::rescale`] that makes the sums `observed` and `predicted` equal.
pub(super) fn root_of_correction(observed: f64, predicted: f64) -> f64 {
    libm::cbrt(observed / predicted)
}

/// Fits `model` to `points`, returns the new model, and updates the predictions in `points`.
/// `orbits` gives the orbit of each vertex of the graphlet.
///
/// As a prior, the fit adds imaginary particles that pull each factor toward its old value, so a
/// factor with few real particles changes little. Each of them has the size `typical`, which is the
/// mean of [`Point::predicted`] over the particles of all graphlets.
pub(super) fn fit(model: &Model, orbits: &[u8], points: &mut [Point], typical: f64) -> Model {
    let prior = tuning::PRIOR_PARTICLES * typical;
    let correction = |observed: f64, predicted: f64, root: f64| {
        root_of_correction(
            observed + prior * tuning::OPTIMISM / root,
            predicted + prior * root * root,
        )
    };
    // These are the square roots of the changes so far.
    let mut base = 1.0;
    let mut by_orbit = [[1.0; EVEN_TIERS]; size_of::<Places>()];
    for _ in 0..tuning::FITTING_ROUNDS {
        let observed = points.iter().map(|point| point.observed).sum();
        let root = correction(observed, points.iter().map(|point| point.predicted).sum(), base);
        points.iter_mut().for_each(|point| point.rescale(root));
        base *= root;
        for (orbit, changes) in by_orbit.iter_mut().enumerate() {
            let places: Vec<usize> =
                (0..orbits.len()).filter(|&place| usize::from(orbits[place]) == orbit).collect();
            if places.is_empty() {
                continue;
            }
            let mut sums = [[0.0; 2]; EVEN_TIERS];
            for point in points.iter() {
                for &place in &places {
                    sums[point.tier(place)][0] += point.observed;
                    sums[point.tier(place)][1] += point.predicted;
                }
            }
            // A prediction can include the same factor once for each vertex of the orbit, so the
            // full correction would overshoot.
            let step = libm::pow(places.len() as f64, -0.7);
            let roots: Lanes<f64> = std::array::from_fn(|tier| {
                libm::pow(correction(sums[tier][0], sums[tier][1], changes[tier]), step)
            });
            for point in points.iter_mut() {
                point.rescale(places.iter().map(|&place| roots[point.tier(place)]).product());
            }
            changes.iter_mut().zip(roots).for_each(|(change, root)| *change *= root);
        }
    }

    let mut fitted = *model;
    fitted.base = bounded(model.base * base * base);
    for (factors, &orbit) in fitted.factors.iter_mut().zip(orbits) {
        for (factor, root) in factors.iter_mut().zip(by_orbit[usize::from(orbit)]) {
            *factor = (*factor * (root * root) as f32).clamp(*FACTORS.start(), *FACTORS.end());
        }
    }
    fitted
}

pub(super) fn bounded(number: f64) -> f64 {
    number.clamp(*MAGNITUDES.start(), *MAGNITUDES.end())
}
