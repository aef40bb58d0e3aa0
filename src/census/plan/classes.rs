//! Plans the memory for the classes of a graph with directions or labels.
//!
//! There may be a few dozen classes or as many as there are samples, and this cannot be known
//! beforehand. So the plan reserves a part of the budget for them, and the run stops when they have
//! filled the free memory.

use crate::census::Method;
use crate::census::collect::{GROUPS, Tallies};
use crate::graphlet::Classes;
use crate::lifting::Listing;

/// The memory of one graphlet's sum in one group of trials.
pub(super) const GROUP_SUM_BYTES: u64 = 24;

/// The memory of a graphlet that lifting has found, including what is needed to combine its
/// estimates.
pub(super) const LIFTED_BYTES: u64 = 380;

/// The memory of a class that color coding has found: its form, entry, observation and output row.
const COLORED_BYTES: u64 = 300;

#[derive(Clone, Copy)]
pub(crate) struct ClassLoad {
    /// Rough upper bounds on the number of classes, and on the number of their sums in groups.
    pub classes: u64,
    sums: u64,
    /// The memory of one class, including its sum for the current round.
    each: u64,
}

impl ClassLoad {
    /// Predicts the load for `samples` samples of both samplers together. It is `None` without
    /// directions and labels.
    pub(super) fn new(classes: &Classes, method: Method, samples: u64) -> Option<ClassLoad> {
        if classes.encoding.is_plain() {
            return None;
        }
        // As the samples grow, ever fewer of them find a new class. With labels, that can take very
        // long.
        let met = if classes.label_counts() != [1, 1] {
            samples
        } else {
            samples.min(1000 * samples.isqrt())
        };
        let classes = classes.most().min(met);
        let each = match method {
            Method::Lifting => LIFTED_BYTES,
            Method::Combined => LIFTED_BYTES + COLORED_BYTES / 2,
            _ => COLORED_BYTES,
        };
        let sums = (2 * GROUPS as u64 * classes).min(samples);
        Some(ClassLoad { classes, sums, each: each + GROUP_SUM_BYTES })
    }

    /// The part of `budget` that is reserved for the classes.
    pub(super) fn bytes(self, budget: u64) -> u64 {
        (self.classes * self.each + self.sums * GROUP_SUM_BYTES).min(budget / 3)
    }

    /// The number of classes that fit into `available` bytes beside the sums of `tallies`.
    pub(super) fn max_classes(self, available: u64, tallies: &Tallies) -> u64 {
        let groups = tallies.colors.groups.iter().chain(&tallies.lifting.groups);
        let sums: usize = groups.map(|group| group.sums.allocation_size()).sum();
        available.saturating_sub(sums as u64) / self.each
    }
}

/// The most memory that one thread needs to classify a replicate with this many `particles`.
/// `in_order` says whether the graph is read in the order of its file.
pub(super) fn observing_bytes(k: usize, particles: u64, in_order: bool) -> u64 {
    /// Each copy needs its pattern and its class. If the class is new, it also needs a total and an
    /// observation.
    const CLASSIFYING: u64 = 110;
    let sorting = if in_order { 16 * k as u64 } else { 0 };
    Listing::most_copies(particles) * (Listing::bytes_per_copy(k) + CLASSIFYING + sorting)
}
