//! Counts the children of the particles of order k - 1, which are the *leaves* of the walk.
//!
//! The neighbors of a leaf's newest member are never marked. Instead, one scan of that member's
//! list counts them by their mask in the leaf's parent, and subtraction gives the numbers of the
//! parent's other neighbors. These counts are added to a table that is indexed by the leaf's
//! graphlet and the child's mask.

use super::marks::{self, MASKS, Marks};
use super::particle::Particle;
use super::plan::{Plan, Sum};
use super::sampler::{Sampler, round_up};
use crate::lifting::listing::{Listed, Listing};
use crate::lifting::{Replicate, tuning};
use crate::simd::prefetch;
use crate::stats::Key;

pub(super) struct Leaves<'a> {
    plan: &'a Plan<'a>,
    /// The masks that the neighbors of the leaves' parent have, each with its count.
    pub cells: Vec<(u8, u32)>,
    /// One entry for each arrival at order k.
    sums: Vec<Sum>,
    learns: bool,
    /// This field and the next two are used only if the plan lists copies. In `listing`,
    /// `Listed::place` holds the graphlet's class until `finish` converts it to an index into the
    /// replicate's counts.
    sampler: Sampler,
    listing: Listing,
    leaves: u32,
}

/// The children of a leaf that have one mask.
#[derive(Clone, Copy)]
struct Children {
    /// The mask in the canonical order of the leaf's graphlet.
    canonical: usize,
    count: u32,
    /// The mask in the leaf's parent, and whether the children are adjacent to the newest member.
    in_parent: usize,
    are_adjacent: bool,
}

/// What is needed to enumerate the [`Children`] of one leaf.
struct Survey {
    /// The neighbors of the newest member, by their mask in the parent.
    adjacent: [u32; MASKS],
    renamed: [u8; MASKS],
    /// The newest member's mask in the parent, and its bit in the canonical order.
    own_mask: usize,
    own_bit: usize,
}

impl Survey {
    #[inline(always)]
    fn for_each(&self, cells: &[(u8, u32)], mut visit: impl FnMut(Children)) {
        let children = |canonical, count, in_parent, are_adjacent| Children {
            canonical,
            count,
            in_parent,
            are_adjacent,
        };
        visit(children(self.own_bit, self.adjacent[0], 0, true));
        for &(mask, count) in cells {
            let mask = usize::from(mask) % MASKS;
            let (renamed, adjacent) = (usize::from(self.renamed[mask]), self.adjacent[mask]);
            let others = count - adjacent - u32::from(mask == self.own_mask);
            visit(children(renamed | self.own_bit, adjacent, mask, true));
            visit(children(renamed, others, mask, false));
        }
    }
}

impl<'a> Leaves<'a> {
    pub(super) fn new(plan: &'a Plan, learns: bool, key: Key) -> Leaves<'a> {
        let step = &plan.steps[plan.k];
        Leaves {
            plan,
            cells: Vec::new(),
            sums: vec![Sum::default(); step.arrivals.len()],
            learns,
            sampler: Sampler::new(step, key),
            listing: Listing::default(),
            leaves: 0,
        }
    }

    /// Counts the children of `leaf`. `list` is the neighbor list of its newest member, and
    /// `own_mask` marks the earlier members that are adjacent to that one. Returns the leaf's value
    /// (see `rates`) if `self.learns` is true, and otherwise 0.
    #[inline(always)]
    pub(super) fn count(
        &mut self,
        leaf: Particle,
        own_mask: usize,
        list: &[u32],
        marks: &mut Marks,
    ) -> f64 {
        let Particle { order, class, places, weight, damped } = leaf;
        let row = class << order..(class + 1) << order;
        let sums = &mut self.sums[row.clone()];
        for line in 0..sums.len().div_ceil(4) {
            prefetch(sums, 4 * line);
        }
        let survey = Survey {
            adjacent: marks.histogram(list),
            renamed: leaf.renaming(order - 1),
            own_mask,
            own_bit: 1 << places[order - 1],
        };
        survey.for_each(&self.cells, |Children { canonical, count, .. }| {
            let sum = &mut sums[canonical];
            sum.weight += weight * f64::from(count);
            sum.hits += u64::from(count != 0);
        });
        if !self.plan.listing_rates.is_empty() {
            self.list(leaf, &survey, list, marks);
        }
        if !self.learns {
            return 0.0;
        }
        let (values, mut squared) = (&self.plan.values[row], 0.0);
        survey.for_each(&self.cells, |Children { canonical, count, .. }| {
            let [per_child, importance] = values[canonical];
            let share = damped as f32 * per_child * count as f32;
            let share =
                if share < tuning::MAX_SHARE_OF_VALUE { share } else { tuning::MAX_SHARE_OF_VALUE };
            squared += importance * share * share;
        });
        f64::from(squared.sqrt()) / damped
    }

    /// Adds a sample of the children of `leaf` to the listing.
    #[inline(never)]
    fn list(&mut self, leaf: Particle, survey: &Survey, list: &[u32], marks: &Marks) {
        let Leaves { plan, cells, sampler, listing, leaves, .. } = self;
        let (step, members) = (&plan.steps[plan.k], &marks.vertices[..leaf.order]);
        let slot = |children: Children| leaf.class << leaf.order | children.canonical;
        let expected = |children: Children| {
            (leaf.damped * plan.listing_rates[slot(children)]).min(1.0) * f64::from(children.count)
        };
        let mut all = 0.0;
        survey.for_each(cells, |children| all += expected(children));
        let damping = sampler.damping(leaf.weight, all);
        let mut picked = Vec::new();
        *leaves += 1;
        survey.for_each(cells, |children| {
            let Children { count, in_parent: mask, .. } = children;
            if count == 0 {
                return;
            }
            let class = step.arrivals[slot(children)].class;
            let picks = round_up(expected(children) as f32 * damping).min(count as f32);
            let due = &mut sampler.dues[class as usize][0];
            *due += picks;
            if *due < 1.0 {
                return;
            }
            let (wanted, key) = sampler.take(class as usize, 0);
            let source = if children.are_adjacent { list } else { marks.list_with(mask) };
            let is_apart = |v: u32| v != members[leaf.order - 1] && list.binary_search(&v).is_err();
            let is_child =
                |v: u32| marks.has_mask(v, mask) && (children.are_adjacent || is_apart(v));
            marks::pick(source, is_child, count, wanted.min(count), key, &mut picked);
            let share = step.shares[slot(children)];
            let weight = leaf.weight * share * f64::from(count) / f64::from(picks);
            for vertex in picked.drain(..) {
                listing.copies.push(Listed { weight, place: class, parent: *leaves });
                listing.vertices.extend(members.iter().chain([&vertex]));
            }
        });
    }

    pub(super) fn finish(mut self) -> Replicate {
        let replicate = self.plan.replicate(&self.sums);
        if self.plan.listing_rates.is_empty() {
            return replicate;
        }
        for copy in &mut self.listing.copies {
            copy.place = replicate.counts.partition_point(|count| count.class < copy.place) as u32;
        }
        self.listing.is_whole = vec![false; replicate.counts.len()];
        Replicate { listing: Some(self.listing), ..replicate }
    }
}
