//! Splits a set's weight among its parents by their strata, and not by their graphlets alone.
//!
//! This is multiple importance sampling (Veach and Guibas, *Optimally Combining Sampling Techniques for
//! Monte Carlo Rendering*, 1995, section 3), with a soft form of their cutoff heuristic. Two parents of
//! one graphlet can be sampled at very different rates: one may always be a particle, and the other
//! one of 10⁸ sets like it. The share of the second would be missing from nearly every replicate.
//!
//! The shares depend only on the set and on the pilots, and they add up to 1. So they add no bias.

use super::Split;
use super::graphlets::{Class, Graphlets, LARGEST_TABULATED, NONE};
use super::neighbors::tiers::Tiers;
use super::resampling::stratifier::Stratifier;
use super::tuning::{
    CUTOFF, CUTOFF_POWER, MAX_FULLY_MEASURED_ORDER, MEASURING_STRIDE, STARVED_SHARE,
};
use crate::graphlet::{SmallGraph, members};

/// The number of results that are cached.
const CACHED: usize = 1 << 13;

/// The graphlets of the parents and of the children, and the rule for splitting weights.
pub(super) struct Family<'a> {
    pub smaller: &'a mut Graphlets,
    pub larger: &'a mut Graphlets,
    pub split: &'a Split,
}

/// Describes how a child extends one of its parents. This determines that parent's share.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Arrival {
    pub parent: Class,
    pub child: Class,
    /// The places of the parent that the new vertex is adjacent to.
    pub mask: u32,
    /// Four bits for the tier of each place of the parent, and last for that of the new vertex.
    pub tiers: u32,
}

#[derive(Clone, Copy, Default)]
struct Share {
    /// The factor by which the parent's share exceeds its share by graphlet.
    correction: f64,
    /// The fraction of the child's weight that shares by graphlet give to starved parents (see
    /// [`STARVED_SHARE`]).
    starved: f64,
}

/// Computes the fraction of a set's weight that comes from each of its parents, for the sets with
/// one given number of vertices.
#[derive(Default)]
pub(super) struct Shares {
    stratifier: Stratifier,
    /// Whether any child is split by stratum.
    corrects: bool,
    /// For each class of children, whether it is split by stratum.
    corrects_class: Vec<bool>,
    /// A pilot measures starvation at every `measuring_stride`-th particle. Zero means that nothing
    /// is measured.
    measuring_stride: usize,
    /// By the child's class, the sum of the measured weights and that of their starved parts.
    measured: Vec<[f64; 2]>,
    cache: Vec<(Arrival, Share)>,
}

impl Shares {
    pub(super) const BYTES: usize = CACHED * size_of::<(Arrival, Share)>();

    /// Prepares for children with `order` vertices.
    pub(super) fn clear(&mut self, order: usize, tiers: &Tiers, split: &Split) {
        let applies = (3..=LARGEST_TABULATED).contains(&order);
        self.stratifier = Stratifier::finest(tiers);
        self.corrects = applies && split.split_by_stratum(order).is_some();
        self.corrects_class.clear();
        self.measuring_stride = if !applies || !split.measures_starvation(order) {
            0
        } else if order <= MAX_FULLY_MEASURED_ORDER || tiers.has_twins() {
            1
        } else {
            MEASURING_STRIDE
        };
        self.measured.clear();
        self.cache.clear();
        if self.needs_tiers() {
            self.cache.resize(CACHED, Default::default());
        }
    }

    /// Whether the tiers of the children's vertices must be known.
    #[inline(always)]
    pub(super) fn needs_tiers(&self) -> bool {
        self.corrects || self.measuring_stride > 0
    }

    /// Whether the children of the particle with this index should be passed to
    /// [`Shares::measure`].
    #[inline(always)]
    pub(super) fn measures(&self, particle: usize) -> bool {
        self.measuring_stride > 0 && particle.is_multiple_of(self.measuring_stride)
    }

    /// Returns the factor that converts the share of the child's weight that comes from
    /// `arrival.parent`, as computed from the graphlets alone, into the share that also takes the
    /// strata into account. The factor is 1 if the weight of `arrival.child` is not split by
    /// stratum.
    #[inline(always)]
    pub(super) fn correction(&mut self, arrival: Arrival, family: &mut Family) -> f64 {
        if !self.corrects {
            return 1.0;
        }
        while self.corrects_class.len() <= arrival.child as usize {
            let form = family.larger.form(self.corrects_class.len() as Class);
            let forms = family.split.split_by_stratum(family.larger.order);
            self.corrects_class.push(forms.is_some_and(|forms| forms.contains(&form)));
        }
        if self.corrects_class[arrival.child as usize] {
            self.cached(arrival, family).correction
        } else {
            1.0
        }
    }

    /// Records children that would get `weight` from their parent if they were split by graphlet.
    #[inline(never)]
    pub(super) fn measure(&mut self, arrival: Arrival, weight: f64, family: &mut Family) {
        let Share { correction, starved } = self.cached(arrival, family);
        self.measured.resize(family.larger.len(), [0.0; 2]);
        let [all, of_starved] = &mut self.measured[arrival.child as usize];
        *all += weight * correction;
        *of_starved += weight * correction * starved;
    }

    /// The form of each measured graphlet in `larger`, with the fraction of its weight that goes to
    /// starved parents.
    pub(super) fn starved_parts(&self, larger: &Graphlets) -> Vec<(u128, f64)> {
        let measured = self.measured.iter().zip(0..).filter(|([all, _], _)| *all > 0.0);
        measured.map(|([all, starved], class)| (larger.form(class), starved / all)).collect()
    }

    #[inline(never)]
    fn cached(&mut self, arrival: Arrival, family: &mut Family) -> Share {
        let key = u64::from(arrival.parent << 8 | arrival.mask) << 32 | u64::from(arrival.tiers);
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize % CACHED;
        if self.cache[slot].0 != arrival {
            self.cache[slot] = (arrival, self.share(arrival, family));
        }
        self.cache[slot].1
    }

    fn share(&self, arrival: Arrival, family: &mut Family) -> Share {
        let Family { smaller, larger, split } = family;
        let class = arrival.child;
        let order = larger.order;
        let places = smaller.order_of_child(arrival.parent, arrival.mask as usize);
        let place = |vertex: usize| (places >> (4 * vertex) & 15) as usize;
        let mut tiers = [0; LARGEST_TABULATED];
        for vertex in 0..order {
            tiers[place(vertex)] = (arrival.tiers >> (4 * vertex) & 15) as usize;
        }
        let graph = SmallGraph::from_bits(order, larger.form(class));
        let rows = graph.rows();

        // Each member's step in the child, and how that changes if the member loses an edge.
        let mut steps = [0; LARGEST_TABULATED];
        let mut losses = [0; LARGEST_TABULATED];
        for vertex in 0..order {
            let edges = rows[vertex].count_ones() as usize;
            steps[vertex] = self.stratifier.step(tiers[vertex], edges);
            losses[vertex] =
                self.stratifier.step(tiers[vertex], edges - 1).wrapping_sub(steps[vertex]);
        }
        let point = steps.iter().fold(0u32, |sum, &step| sum.wrapping_add(step));

        let mut by_graphlet = [0.0; LARGEST_TABULATED];
        let mut by_stratum = [0.0; LARGEST_TABULATED];
        for (vertex, &parent) in larger.parents(class, smaller).iter().enumerate() {
            if parent != NONE {
                let without = members(rows[vertex])
                    .fold(point.wrapping_sub(steps[vertex]), |sum, v| sum.wrapping_add(losses[v]));
                let form = smaller.form(parent);
                by_graphlet[vertex] = split.parent_weight(order - 1, form);
                by_stratum[vertex] = by_graphlet[vertex] * split.boost(order - 1, form, without);
            }
        }
        let cutoff = CUTOFF * by_stratum.iter().copied().fold(0.0, f64::max);
        let parent_weights = by_stratum.map(|parent_weight| {
            parent_weight * (parent_weight / cutoff).min(1.0).powi(CUTOFF_POWER)
        });
        let [plain, corrected] =
            [by_graphlet, parent_weights].map(|parent_weights| parent_weights.iter().sum::<f64>());
        let is_starved =
            |&v: &usize| parent_weights[v] / corrected < STARVED_SHARE * by_graphlet[v] / plain;
        let starved: f64 = (0..order).filter(is_starved).map(|v| by_graphlet[v]).sum();
        let new_vertex = place(order - 1);
        Share {
            correction: parent_weights[new_vertex] / corrected / (by_graphlet[new_vertex] / plain),
            starved: starved / plain,
        }
    }
}
