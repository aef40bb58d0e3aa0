//! The two passes from one order to the next: the first counts all children, and the second keeps
//! some. Both see the same neighbors, as their random numbers have the same keys.

use std::ops::Range;

use wide::u16x16;

use super::draws::Lottery;
use super::graphlets::{Graphlets, LARGEST_TABULATED, NONE};
use super::layering::Layering;
use super::neighborhood::{Cell, Neighborhood, Tail};
use super::particles::{Particle, Particles};
use super::strata::{Strata, Total};
use super::tails::Tails;
use crate::simd::{Simd, kernel};
use crate::stats::Key;

/// So many particles in a row draw the same neighbors from a member's tail, which are then in the
/// cache. They are mostly siblings, and so of different graphlets.
const SHARING_DRAWS: usize = 32;

/// No particle draws for more than so many.
const MOST_WORTH: f32 = 5.0;

/// How the particles of one order draw from the tails of their lists.
#[derive(Clone, Copy)]
pub(super) struct Draws {
    /// From each list, for each particle that one is worth.
    usual: f32,
    least: f32,
    key: Key,
}

impl Draws {
    /// Children that grow on need more draws than those that are only counted: a rare graphlet
    /// must find enough sets for its quota. There are `plenty` times fewer particles than planned.
    pub(super) fn new(is_last: bool, plenty: f64, key: Key) -> Draws {
        Draws { usual: if is_last { 3.0 } else { 6.0 }, least: plenty.min(1024.0) as f32, key }
    }

    #[inline(always)]
    pub(super) fn of(self, particles: &Particles, at: usize) -> Lottery {
        let most = (self.usual * particles.all[at].worth.min(MOST_WORTH)).max(self.least) as usize;
        Lottery { most, key: self.key.at((at / SHARING_DRAWS) as u64) }
    }
}

/// Where each child needs a canonical form of its own, a sampled particle keeps about so many cells.
pub(super) const MOST_CELLS: usize = 16;

pub(super) struct Extension<'a, 'g> {
    pub particles: &'a Particles,
    pub smaller: &'a mut Graphlets,
    pub larger: &'a mut Graphlets,
    pub neighborhood: Neighborhood<'g>,
    pub strata: &'a mut Strata,
    pub tails: &'a mut Tails,
    pub draws: Draws,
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
    /// Turns a mask into that of the graphlet's canonical order.
    renaming: SubsetSums,
    /// Its point in the layering, and how a vertex with some mask moves that by its new edges.
    point: u16,
    moves: SubsetSums,
}

impl Surveyed {
    #[inline(always)]
    fn canonical_mask(&self, cell: Cell) -> usize {
        usize::from(self.renaming.of(cell.mask))
    }

    /// The stratum of a cell's children, which are of this class.
    #[inline(always)]
    fn stratum(&self, cell: Cell, class: u32, layering: &Layering) -> usize {
        if layering.width == 1 {
            return class as usize;
        }
        let own = layering.step(cell.tier, cell.mask.count_ones() as usize);
        let point = self.point.wrapping_add(self.moves.of(cell.mask)).wrapping_add(own);
        layering.stratum(class, point)
    }
}

/// The wrapping sum of each subset of twelve values, in a table for each four.
struct SubsetSums([[u16; 16]; 3]);

impl SubsetSums {
    #[inline(always)]
    fn new(values: &[u16; 12]) -> SubsetSums {
        const HOLDS: [[u16; 16]; 4] = [
            [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1],
            [0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1],
            [0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1],
            [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1],
        ];
        let mut tables = [u16x16::ZERO; 3];
        for (at, &value) in values.iter().enumerate() {
            tables[at / 4] += u16x16::from(HOLDS[at % 4]) * u16x16::splat(value);
        }
        SubsetSums(bytemuck::cast(tables))
    }

    #[inline(always)]
    fn of(&self, mask: u16) -> u16 {
        let [low, middle, high] = &self.0;
        let mask = usize::from(mask);
        low[mask & 15].wrapping_add(middle[mask >> 4 & 15]).wrapping_add(high[mask >> 8 & 15])
    }
}

impl Extension<'_, '_> {
    #[inline(always)]
    fn survey(&mut self, simd: impl Simd, at: usize, for_picking: bool) -> Surveyed {
        let Extension { particles, .. } = *self;
        let (particle, members) = (particles.all[at], particles.members(at));
        let known = self.tails.of(at);
        self.neighborhood.stack.expect(particles.coming(at), known.is_none());
        let tail = known.map_or(Tail::Draws(self.draws.of(particles, at)), Tail::Known);
        self.neighborhood.survey(simd, members, for_picking, tail);
        self.tails.remember(at, self.neighborhood.drawn());
        if let &[vertex] = members {
            self.neighborhood.orient(vertex);
        }
        let parent = self.strata.parents[particle.class as usize];
        if particles.size > LARGEST_TABULATED && !parent.is_complete {
            self.neighborhood.thin(self.most_cells, self.key.at(1).at(at as u64));
        }
        let layering = &self.strata.layering;
        let mut places = [0; 12];
        let mut moves = [0; 12];
        let mut point = 0u16;
        for (member, &vertex) in members.iter().enumerate() {
            places[member] = 1 << particle.place(member);
            if layering.width > 1 {
                let tier = self.neighborhood.stack.tiers.of(vertex) as u16;
                let edges = (parent.degrees >> (4 * particle.place(member)) & 15) as usize;
                let step = layering.step(tier, edges);
                point = point.wrapping_add(step);
                moves[member] = layering.step(tier, edges + 1).wrapping_sub(step);
            }
        }
        Surveyed {
            particle,
            is_complete: parent.is_complete,
            weight: if parent.is_complete { 1.0 } else { particle.weight * parent.favor },
            renaming: SubsetSums::new(&places),
            point,
            moves: SubsetSums::new(&moves),
        }
    }

    #[inline(always)]
    fn count(&mut self, simd: impl Simd, at: usize) {
        let parent = self.survey(simd, at, false);
        let layering = self.strata.layering;
        let totals = &mut self.strata.totals[usize::from(parent.is_complete)];
        for &cell in self.neighborhood.cells() {
            let class =
                self.smaller.child(parent.particle.class, parent.canonical_mask(cell), self.larger);
            let stratum = parent.stratum(cell, class, &layering);
            if stratum >= totals.len() {
                totals.resize(self.larger.len() * layering.width, Total::default());
            }
            let total = &mut totals[stratum];
            total.weight += parent.weight * f64::from(cell.times) * f64::from(cell.count);
            total.hits = total.hits.saturating_add(1);
            total.pieces = total.pieces.saturating_add(cell.count);
        }
    }

    #[inline(always)]
    fn keep(&mut self, simd: impl Simd, at: usize, kept: &mut Particles) {
        let parent = self.survey(simd, at, true);
        let own = parent.particle.class;
        let layering = self.strata.layering;
        for &cell in self.neighborhood.cells() {
            let mask = parent.canonical_mask(cell);
            let class = self.smaller.child(own, mask, self.larger);
            let child = self.strata.children[class as usize];
            if child.sole != NONE && child.sole != own {
                continue;
            }
            let weight = parent.weight * f64::from(cell.times) * child.scale;
            let sieve = &mut self.strata.sieves[parent.stratum(cell, class, &layering)];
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
            let mut child =
                parent.particle.grown(self.particles.size, order, class, weight / chance);
            child.worth =
                if sieve.rate.is_finite() { (weight * sieve.rate).max(1.0) as f32 } else { 1.0 };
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
