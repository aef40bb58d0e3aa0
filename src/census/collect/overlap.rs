//! Estimates the noise of one coloring from how much the sampled copies of a graphlet overlap.
//!
//! Copies that share vertices tend to be colorful together. Let p be the probability that a copy is
//! colorful, and p² / q(j) the probability that two copies with j common vertices both are. The
//! mean of 1 − q(j) over pairs of colorful copies then estimates the relative variance of the
//! coloring's estimate.
//!
//! With biased coloring, most of that variance comes from the few colorings in which a hub has a
//! rare color, and a typical coloring shows nothing of it. But the pairs that share their vertex of
//! the common color tell how many pairs overlap at all. That gives a second estimate of the
//! variance, which says how far too low a count may be.

use crate::urn::Palette;

/// With at least this many colorings, their spread gives the noise and overlaps are not measured.
pub(crate) const ENOUGH_COLORINGS: u64 = 16;

/// Sums over pairs of copies of one graphlet. Both copies of a pair come from the same coloring.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Overlap {
    pub pairs: f64,
    /// The sum of 1 − q over the pairs, and the second estimate of that sum for biased coloring.
    pub losses: [f64; 2],
}

impl Overlap {
    /// Makes an overlap that has these [`Overlap::variances`].
    pub(crate) fn of_variances(variances: [f64; 2]) -> Overlap {
        const WITHOUT_END: f64 = 1e30;
        Overlap { pairs: WITHOUT_END, losses: variances.map(|variance| WITHOUT_END * variance) }
    }

    /// The two estimates of one coloring's relative variance. One imaginary pair that shares an
    /// edge is added, so that a few disjoint pairs do not give a variance of zero.
    pub(crate) fn variances(self, palette: Palette) -> [f64; 2] {
        self.losses.map(|loss| (loss + losses(palette, 2)[0]) / (self.pairs + 1.0))
    }

    pub(crate) fn add(&mut self, other: Overlap) {
        self.pairs += other.pairs;
        self.losses = [0, 1].map(|kind| self.losses[kind] + other.losses[kind]);
    }
}

/// What a pair with `shared` common vertices adds to each estimate. It adds to the second one only
/// if it shares the vertex of the common color.
pub(super) fn losses(palette: Palette, shared: usize) -> [f64; 2] {
    let [with_common, without] = palette.both_colorful(shared);
    let excess = palette.covariance(shared);
    [excess / (with_common + without), if shared > 0 { excess / with_common } else { 0.0 }]
}
