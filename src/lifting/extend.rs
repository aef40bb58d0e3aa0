//! The two passes from one order to the next: the first counts all children, and the second keeps
//! some. Both see the same neighbors, as their random numbers have the same keys.

use std::ops::Range;

use super::graphlets::{Class, LARGEST_TABULATED, NONE};
use super::neighbors::neighborhood::{Neighborhood, Tail};
use super::neighbors::tail_sampler::TailSampler;
use super::neighbors::tails::Tails;
use super::neighbors::tiers::Tiers;
use super::resampling::particles::{GROUPS, Particle, Particles};
use super::resampling::strata::{Strata, Total};
use super::shares::{Arrival, Family, Shares};
use super::tuning::{
    DRAWS_FACTOR_WITH_TWINS, INNER_ORDER_DRAWS, LAST_ORDER_DRAWS, MAX_MULTIPLICITY, MAX_SHORTFALL,
    ROOTED_DRAWS_FACTOR, SHARING_DRAWS,
};
use crate::simd::{Simd, kernel, prefetch};
use crate::stats::Key;

/// How the particles of one order draw from the tails of their lists.
#[derive(Clone, Copy)]
pub(super) struct Draws {
    /// The number of draws from each list, per unit of the particle's multiplicity.
    base_draws: f32,
    /// The minimum number of draws from each list.
    min_draws: f32,
    /// The number of particles in a row that make the same draws.
    sharing: usize,
    key: Key,
}

impl Draws {
    /// `is_last` tells whether the children have k vertices. `shortfall` is the planned number of
    /// particles divided by their actual number: if particles are few, each can afford more draws.
    pub(super) fn new(
        is_last: bool,
        shortfall: f64,
        tiers: &Tiers,
        is_rooted: bool,
        key: Key,
    ) -> Draws {
        let base_draws = if is_last { LAST_ORDER_DRAWS } else { INNER_ORDER_DRAWS };
        let base_draws = if is_rooted { ROOTED_DRAWS_FACTOR * base_draws } else { base_draws };
        let min_draws = shortfall.min(MAX_SHORTFALL) as f32;
        if tiers.has_twins() {
            // Only many different draws find the few other vertices in a list full of twins.
            return Draws {
                base_draws: DRAWS_FACTOR_WITH_TWINS * base_draws,
                min_draws,
                sharing: 1,
                key,
            };
        }
        // Shared draws would hide their noise from the comparison of groups.
        Draws { base_draws, min_draws, sharing: if is_rooted { 1 } else { SHARING_DRAWS }, key }
    }

    #[inline(always)]
    pub(super) fn of(self, particles: &Particles, at: usize) -> TailSampler {
        let max_draws = (self.base_draws * particles.all[at].multiplicity.min(MAX_MULTIPLICITY))
            .max(self.min_draws) as usize;
        TailSampler { max_draws, key: self.key.at((at / self.sharing) as u64) }
    }
}

/// The state of one pass over the particles.
pub(super) struct Extension<'a, 'g> {
    pub particles: &'a Particles,
    pub family: Family<'a>,
    pub neighborhood: Neighborhood<'g>,
    pub strata: &'a mut Strata,
    pub shares: &'a mut Shares,
    /// The totals of the children for each parent graphlet and mask, before their weight is split.
    /// This is used only at the last order, and only if k is small enough for routes. Otherwise it
    /// is empty.
    pub by_mask: &'a mut [Total],
    /// One entry for each cell of the current particle.
    pub cell_children: Vec<CellChildren>,
    pub tails: &'a mut Tails,
    pub draws: Draws,
    /// See `tuning::MAX_CELLS`.
    pub max_cells: usize,
    pub is_rooted: bool,
    pub key: Key,
}

/// The children of one cell.
#[derive(Clone, Copy)]
pub(super) struct CellChildren {
    /// The weight that the parent gives to each child, before it is multiplied by the `scale` of
    /// the child's graphlet.
    weight: f64,
    class: Class,
    stratum: u32,
    /// The cell's mask in the parent's canonical order.
    mask: u32,
}

/// Looks up the wrapping sum of any subset of twelve values, with one table for each group of four.
struct SubsetSums([[u32; 16]; 3]);

impl SubsetSums {
    #[inline(always)]
    fn new(values: &[u32; 12]) -> SubsetSums {
        const ALL: u32 = u32::MAX;
        const HOLDS: [[u32; 16]; 4] = [
            [0, ALL, 0, ALL, 0, ALL, 0, ALL, 0, ALL, 0, ALL, 0, ALL, 0, ALL],
            [0, 0, ALL, ALL, 0, 0, ALL, ALL, 0, 0, ALL, ALL, 0, 0, ALL, ALL],
            [0, 0, 0, 0, ALL, ALL, ALL, ALL, 0, 0, 0, 0, ALL, ALL, ALL, ALL],
            [0, 0, 0, 0, 0, 0, 0, 0, ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL],
        ];
        let mut tables = [[0u32; 16]; 3];
        for (at, &value) in values.iter().enumerate() {
            for (sum, holds) in tables[at / 4].iter_mut().zip(HOLDS[at % 4]) {
                *sum = sum.wrapping_add(holds & value);
            }
        }
        SubsetSums(tables)
    }

    #[inline(always)]
    fn of(&self, mask: u16) -> u32 {
        let [low, middle, high] = &self.0;
        let mask = usize::from(mask);
        low[mask & 15].wrapping_add(middle[mask >> 4 & 15]).wrapping_add(high[mask >> 8 & 15])
    }
}

impl Extension<'_, '_> {
    /// Finds the cells of a particle. Returns the table that turns their masks into those of its
    /// graphlet's canonical order.
    #[inline(always)]
    fn survey(&mut self, simd: impl Simd, at: usize, for_picking: bool) -> SubsetSums {
        let Extension { particles, .. } = *self;
        let (particle, members) = (particles.all[at], particles.members(at));
        let known = self.tails.of(at);
        self.neighborhood.stack.expect(particles.coming(at), known.is_none());
        let tail = known.map_or(Tail::Draws(self.draws.of(particles, at)), Tail::Known);
        self.neighborhood.survey(simd, members, for_picking, tail);
        self.tails.remember(at, self.neighborhood.drawn());
        if let (&[vertex], false) = (members, self.is_rooted) {
            self.neighborhood.orient(vertex);
        }
        if particles.size > LARGEST_TABULATED
            && !self.strata.parents[particle.class as usize].is_complete
        {
            self.neighborhood.thin(self.max_cells, self.key.at(1).at(at as u64));
        }
        SubsetSums::new(&std::array::from_fn(|member| 1 << particle.place(member)))
    }

    /// Fills `cell_children` for the particle that was just surveyed. The strata do not fit in the
    /// processor's cache, so they are prefetched here and used afterward.
    #[inline(always)]
    fn find_children(&mut self, at: usize, renaming: &SubsetSums, is_keeping: bool) {
        let Extension { particles, neighborhood, family, strata, cell_children, .. } = self;
        let (particle, members) = (particles.all[at], particles.members(at));
        let parent = strata.parents[particle.class as usize];
        let weight = if parent.is_complete { 1.0 } else { particle.weight * parent.parent_weight };

        // Compute the particle's point in the stratifier, and how a new edge at each member would
        // move that point.
        let stratifier = &strata.numbering.stratifier;
        let (mut point, mut moves) = (0u32, [0; 12]);
        if stratifier.is_stratified() {
            for (member, &vertex) in members.iter().enumerate() {
                let tier = neighborhood.stack.tiers.of(vertex);
                let edges = (parent.degrees >> (4 * particle.place(member)) & 15) as usize;
                let step = stratifier.step(tier, edges);
                point = point.wrapping_add(step);
                moves[member] = stratifier.step(tier, edges + 1).wrapping_sub(step);
            }
        }
        let moves = SubsetSums::new(&moves);

        cell_children.clear();
        for cell in neighborhood.cells() {
            let mask = renaming.of(cell.mask);
            let class = family.smaller.child(particle.class, mask as usize, family.larger);
            let new_step =
                strata.numbering.stratifier.step(cell.tier.into(), cell.mask.count_ones() as usize);
            let point = point.wrapping_add(moves.of(cell.mask)).wrapping_add(new_step);
            let mut stratum = strata.numbering.number(class, point);
            if strata.numbering.stratifier.is_by_group {
                stratum += match particle.group() {
                    0 if cell.times != 1.0 => 1 + (at + cell_children.len()) % GROUPS,
                    group => group,
                };
            }
            if is_keeping {
                prefetch(&strata.samplers, stratum);
            } else {
                prefetch(&strata.totals[0], stratum);
            }
            let weight = weight * f64::from(cell.times);
            cell_children.push(CellChildren { weight, class, stratum: stratum as u32, mask });
        }
        if self.shares.needs_tiers() && !parent.is_complete {
            self.split_by_stratum(at, !is_keeping && self.shares.measures(at));
        }
    }

    /// Applies the shares by stratum to the weights in `cell_children`. If `is_measured`, this also
    /// records them for a pilot.
    #[inline(never)]
    fn split_by_stratum(&mut self, at: usize, is_measured: bool) {
        let Extension { particles, neighborhood, family, shares, cell_children, .. } = self;
        let particle = particles.all[at];
        let mut tiers = 0;
        for (member, &vertex) in particles.members(at).iter().enumerate() {
            tiers |= (neighborhood.stack.tiers.of(vertex) as u32) << (4 * particle.place(member));
        }
        for (children, cell) in cell_children.iter_mut().zip(neighborhood.cells()) {
            let tiers = tiers | u32::from(cell.tier) << (4 * particles.size);
            let arrival = Arrival {
                parent: particle.class,
                child: children.class,
                mask: children.mask,
                tiers,
            };
            if is_measured {
                shares.measure(arrival, children.weight * f64::from(cell.count), family);
            }
            children.weight *= shares.correction(arrival, family);
        }
    }

    #[inline(always)]
    fn count(&mut self, simd: impl Simd, at: usize) {
        let renaming = self.survey(simd, at, false);
        let Particle { class, weight, .. } = self.particles.all[at];
        let is_complete = self.strata.parents[class as usize].is_complete;
        if !self.by_mask.is_empty() {
            let row = &mut self.by_mask[(class as usize) << self.particles.size..];
            let weight = if is_complete { 1.0 } else { weight };
            for cell in self.neighborhood.cells() {
                let weight = weight * f64::from(cell.times) * f64::from(cell.count);
                row[renaming.of(cell.mask) as usize].add(Total {
                    weight,
                    hits: 1,
                    pieces: cell.count,
                });
            }
            // Shares by graphlet can be applied to that table afterward.
            if !self.shares.needs_tiers() {
                return;
            }
        }
        self.find_children(at, &renaming, false);
        let totals = self.strata.totals_from(is_complete, self.family.larger.len());
        for (children, cell) in self.cell_children.iter().zip(self.neighborhood.cells()) {
            let weight = children.weight * f64::from(cell.count);
            totals[children.stratum as usize].add(Total { weight, hits: 1, pieces: cell.count });
        }
    }

    #[inline(always)]
    fn keep(&mut self, simd: impl Simd, at: usize, kept: &mut Particles) {
        let renaming = self.survey(simd, at, true);
        self.find_children(at, &renaming, true);
        let parent = self.particles.all[at];
        let parent_class = parent.class;
        for (children, &cell) in self.cell_children.iter().zip(self.neighborhood.cells()) {
            let (class, mask) = (children.class, children.mask as usize);
            let child = self.strata.children[class as usize];
            if child.sole != NONE && child.sole != parent_class {
                continue;
            }
            let weight = children.weight * child.scale;
            let stratum = &mut self.strata.samplers[children.stratum as usize];
            let chance = (weight * stratum.rate).min(1.0);
            let due = stratum.due;
            stratum.due += chance * f64::from(cell.count);
            if stratum.due < 1.0 {
                continue;
            }
            let picks =
                if chance == 1.0 { cell.count } else { (stratum.due as u32).min(cell.count) };
            stratum.due = stratum.due.fract();
            // The clamp only undoes rounding.
            let mut passed = 0;
            let ranks = (1..=picks).map(|pick| {
                let needed = ((f64::from(pick) - due) / chance).ceil() as u32;
                passed = needed.clamp(passed + 1, cell.count - (picks - pick));
                passed - 1
            });
            let order = self.family.smaller.order_of_child(parent_class, mask);
            let mut child = parent.grown(self.particles.size, order, class, weight / chance);
            child.multiplicity = if stratum.rate.is_finite() {
                (weight * stratum.rate).max(1.0) as f32
            } else {
                1.0
            };
            let joins = self.is_rooted && child.group() == 0 && (chance < 1.0 || cell.times != 1.0);
            let turn = &mut self.strata.children[class as usize].turn;
            self.neighborhood.pick(cell, ranks, |vertex| {
                let mut child = child;
                if joins {
                    *turn += 1;
                    child.join(1 + *turn as usize % GROUPS);
                }
                kept.add(child, self.particles.members(at), vertex);
            });
        }
    }
}

kernel! {
    pub(super) fn count(simd, extension: &mut Extension, particles: Range<usize>) {
        for at in particles {
            extension.count(simd, at);
        }
    }
}

kernel! {
    pub(super) fn keep(simd, extension: &mut Extension, particles: Range<usize>, kept: &mut Particles) {
        for at in particles {
            extension.keep(simd, at, kept);
        }
    }
}
