//! Systematic sampling of the sets of one order, separately for each graphlet and tier.

use std::ops::Add;

use super::plan::Step;
use super::rates::Lanes;
use crate::lifting::tuning;
use crate::stats::Key;

/// Expected numbers of picks are rounded to multiples of 1 / `RESOLUTION`. Their sums then have no
/// rounding error, so each set is picked with exactly the probability that its weight assumes.
const RESOLUTION: f32 = 65536.0;

/// Rounds an expected number of picks up, so that it is also never zero.
#[inline(always)]
pub(super) fn round_up<T: Add<f32, Output = T>>(expected: T) -> T {
    const ROUNDING: f32 = 1.0 / RESOLUTION / f32::EPSILON;
    (expected + ROUNDING) + -ROUNDING + 1.0 / RESOLUTION
}

pub(super) struct Sampler {
    /// For each graphlet and tier, a random start plus the expected picks so far, minus the real
    /// picks. Sets are picked whenever it reaches 1.
    pub dues: Vec<Lanes<f32>>,
    /// The planned and the expected number of picks.
    budget: f64,
    spent: f64,
    /// The key of the next cell that has picks.
    key: Key,
}

impl Sampler {
    pub(super) fn new(step: &Step, key: Key) -> Sampler {
        let dues = |class: usize| {
            let key = key.at(0).at(class as u64);
            let due = |tier: usize| key.at(tier as u64).below(RESOLUTION as usize) as f32;
            std::array::from_fn(|tier| due(tier) / RESOLUTION)
        };
        let dues = (0..step.sampled_graphlets).map(dues).collect();
        Sampler { dues, budget: step.budget, spent: 0.0, key: key.at(1) }
    }

    /// Returns a factor of at most 1 for the rates of a particle's children. `weight` is the
    /// particle's weight, and `picks` is the expected number of picked children without the factor.
    /// The factor limits the work if a particle is very heavy or the rates are far too high. It
    /// depends only on what was picked at earlier orders, so it adds no bias.
    #[inline(always)]
    pub(super) fn damping(&mut self, weight: f64, picks: f64) -> f32 {
        let allowed = self.budget * (tuning::MAX_SHARE_OF_BUDGET + 1.0 / weight).min(1.0);
        let mut damping = if picks > allowed { allowed / picks } else { 1.0 };
        let limit = tuning::MAX_OVERDRAFT * self.budget;
        if self.spent > limit {
            damping *= (limit / self.spent).powi(2);
        }
        self.spent += damping * picks;
        damping as f32
    }

    /// Returns the number of picks that are due, and a key with which to choose them.
    #[inline(always)]
    pub(super) fn take(&mut self, class: usize, tier: usize) -> (u32, Key) {
        let due = &mut self.dues[class][tier];
        let wanted = *due as u32;
        *due -= wanted as f32;
        self.key = self.key.at(u64::MAX - 1);
        (wanted, self.key)
    }
}
