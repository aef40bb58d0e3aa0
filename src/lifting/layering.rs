//! Which stratum of its graphlet a set is in.
//!
//! A hub that is a leaf of a set is rare, but has most of the children that join that leaf. So the
//! tiers of the members are summed apart for leaves, for members with two edges and for the others.
//! The three sums give a point on a circle, and each stratum is an arc of that.

use super::graphlets::LARGEST_TABULATED;
use super::tiers::Tiers;
use crate::graphlet::connected_graphs;

/// Parts of the circle whose small multiples have sums far apart: the powers of 1/x, where x⁴ = x + 1.
const STEPS: [u16; 3] = [53_685, 43_978, 36_025];

/// The strata for each particle of a graphlet's quota. Most stay empty.
const STRATA_PER_PARTICLE: f64 = 2.0;
const MOST_STRATA: usize = 1 << 10;

#[derive(Clone, Copy)]
pub(super) struct Layering {
    /// The strata of each graphlet.
    pub width: usize,
    steps: [u16; 3],
}

/// Each graphlet is one stratum.
impl Default for Layering {
    fn default() -> Layering {
        Layering { width: 1, steps: [0; 3] }
    }
}

impl Layering {
    /// For keeping about `budget` sets of this order. Small quotas go by one sum of all tiers.
    pub(super) fn new(tiers: &Tiers, order: usize, budget: f64) -> Layering {
        let sums = (tiers.count - 1) * order + 1;
        let width = Layering::fine_width(order, budget);
        match sums {
            _ if order > LARGEST_TABULATED || sums == 1 => Layering::default(),
            _ if width >= 4 * sums => Layering { width, steps: STEPS },
            _ => Layering { width: sums, steps: [(1usize << 16).div_ceil(sums) as u16; 3] },
        }
    }

    pub(super) fn fine_width(order: usize, budget: f64) -> usize {
        let quota = budget / connected_graphs(order).unwrap_or(u64::MAX) as f64;
        ((STRATA_PER_PARTICLE * quota) as usize).min(MOST_STRATA)
    }

    /// How far a member of this tier, with so many edges in the set, moves the set's point.
    #[inline(always)]
    pub(super) fn step(&self, tier: u16, edges: usize) -> u16 {
        tier.wrapping_mul(self.steps[edges.clamp(1, 3) - 1])
    }

    #[inline(always)]
    pub(super) fn stratum(&self, class: u32, point: u16) -> usize {
        class as usize * self.width + ((usize::from(point) * self.width) >> 16)
    }
}
