//! The two passes from one order to the next: the first counts all children, and the second keeps
//! some. Both see the same neighbors, as their random numbers have the same keys.

use std::ops::Range;

use super::graphlets::{Graphlets, LARGEST_TABULATED, NONE};
use super::neighborhood::{Cell, Neighborhood};
use super::particles::{Particle, Particles};
use super::strata::{Strata, Total};
use crate::simd::{Simd, kernel};
use crate::stats::Key;

/// So many particles in a row draw the same neighbors from a member's tail, which are then in the
/// cache. They are mostly siblings, and so of different graphlets.
const SHARING_DRAWS: usize = 32;

/// Where each child needs a canonical form of its own, a sampled particle keeps about so many cells.
pub(super) const MOST_CELLS: usize = 16;

pub(super) struct Extension<'a, 'g> {
    pub particles: &'a Particles,
    pub smaller: &'a mut Graphlets,
    pub larger: &'a mut Graphlets,
    pub neighborhood: &'a mut Neighborhood<'g>,
    pub strata: &'a mut Strata,
    /// From the tail of each list.
    pub draws: usize,
    /// See [`MOST_CELLS`].
    pub most_cells: usize,
    pub key: Key,
}

/// One particle, whose neighborhood has been surveyed.
struct Surveyed {
    particle: Particle,
    is_complete: bool,
    /// Its weight, times its favor as a parent.
    weight: f64,
    /// The sum of its members' tiers.
    tiers: usize,
    /// For each four members, what their masks are in the graphlet's canonical order.
    renaming: [[u16; 16]; 3],
}

impl Surveyed {
    #[inline(always)]
    fn canonical_mask(&self, cell: Cell) -> usize {
        let ([low, middle, high], mask) = (&self.renaming, usize::from(cell.mask));
        usize::from(low[mask & 15] | middle[mask >> 4 & 15] | high[mask >> 8 & 15])
    }

    /// The stratum of a cell's children, which are of this class.
    #[inline(always)]
    fn stratum(&self, cell: Cell, class: u32, width: usize) -> usize {
        class as usize * width + (self.tiers + usize::from(cell.tier)).min(width - 1)
    }
}

impl Extension<'_, '_> {
    #[inline(always)]
    fn survey(&mut self, simd: impl Simd, at: usize, for_picking: bool) -> Surveyed {
        let Extension { particles, .. } = *self;
        let last =
            |at: usize| particles.members(at.min(particles.all.len() - 1))[particles.size - 1];
        self.neighborhood.expect([last(at + 1), last(at + 3), last(at + 8)]);
        let (particle, members) = (particles.all[at], particles.members(at));
        let key = self.key.at(0).at((at / SHARING_DRAWS) as u64);
        self.neighborhood.survey(simd, members, for_picking, self.draws, key);
        let parent = self.strata.parents[particle.class as usize];
        if particles.size > LARGEST_TABULATED && !parent.is_complete {
            self.neighborhood.thin(self.most_cells, self.key.at(1).at(at as u64));
        }
        let mut renaming = [[0; 16]; 3];
        for member in 0..12 {
            let place = 1u16 << particle.place(member);
            for (mask, renamed) in renaming[member / 4].iter_mut().enumerate() {
                *renamed |= if mask >> (member % 4) & 1 == 1 { place } else { 0 };
            }
        }
        Surveyed {
            particle,
            is_complete: parent.is_complete,
            weight: if parent.is_complete { 1.0 } else { particle.weight * parent.favor },
            tiers: members.iter().map(|&member| self.neighborhood.tiers.of(member)).sum(),
            renaming,
        }
    }

    #[inline(always)]
    fn count(&mut self, simd: impl Simd, at: usize) {
        let parent = self.survey(simd, at, false);
        let width = self.strata.width;
        let totals = &mut self.strata.totals[usize::from(parent.is_complete)];
        for &cell in self.neighborhood.cells() {
            let class =
                self.smaller.child(parent.particle.class, parent.canonical_mask(cell), self.larger);
            let stratum = parent.stratum(cell, class, width);
            if stratum >= totals.len() {
                totals.resize(self.larger.len() * width, Total::default());
            }
            let total = &mut totals[stratum];
            total.weight += parent.weight * f64::from(cell.times) * f64::from(cell.count);
            total.hits += 1;
            total.pieces = total.pieces.saturating_add(cell.count);
        }
    }

    #[inline(always)]
    fn keep(&mut self, simd: impl Simd, at: usize, kept: &mut Particles) {
        let parent = self.survey(simd, at, true);
        let own = parent.particle.class;
        for &cell in self.neighborhood.cells() {
            let mask = parent.canonical_mask(cell);
            let class = self.smaller.child(own, mask, self.larger);
            let child = self.strata.children[class as usize];
            if child.sole != NONE && child.sole != own {
                continue;
            }
            let weight = parent.weight * f64::from(cell.times) * child.scale;
            let sieve = &mut self.strata.sieves[parent.stratum(cell, class, self.strata.width)];
            let chance = (weight * sieve.rate).min(1.0);
            let due = sieve.due;
            sieve.due += chance * f64::from(cell.count);
            if sieve.due < 1.0 {
                continue;
            }
            let picks = if chance == 1.0 { cell.count } else { (sieve.due as u32).min(cell.count) };
            sieve.due = sieve.due.fract();
            // The clamp only undoes rounding.
            let mut passed = 0;
            let ranks = (1..=picks).map(|pick| {
                let needed = ((f64::from(pick) - due) / chance).ceil() as u32;
                passed = needed.clamp(passed + 1, cell.count - (picks - pick));
                passed - 1
            });
            let order = self.smaller.order_of_child(own, mask);
            let child = parent.particle.grown(self.particles.size, order, class, weight / chance);
            self.neighborhood
                .pick(cell, ranks, |vertex| kept.add(child, self.particles.members(at), vertex));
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
