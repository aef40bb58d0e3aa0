//! Stratified lifting: one unbiased estimate of every graphlet's count, with no colors and no tables.
//!
//! A *particle* is a connected set of vertices with a weight, such that every connected set has an
//! expected weight of 1. From one order to the next:
//!
//! 1. *Extend.* All children of each particle are counted, by the members that their new vertex is
//!    adjacent to (`neighborhood`, `extend`).
//! 2. *Split.* A child has a parent for each vertex that is no cut vertex, and takes its weight from
//!    them in shares that add up to 1 (`split`).
//! 3. *Resample.* Each graphlet keeps an equal quota of its children, however rare it is, and equal
//!    sets merge (`quotas`, `layering`, `strata`, `particles`).
//!
//! A graphlet of which nothing was dropped gives its children exact counts.
//!
//! It follows no paper. docs/method.md has the reasons for each step.

mod extend;
mod graphlets;
mod layering;
mod neighborhood;
mod particles;
mod quotas;
mod split;
mod strata;
mod tails;
#[cfg(test)]
mod tests;
mod tiers;

use std::ops::Range;

pub(crate) use self::split::Split;
pub(crate) use self::tiers::Horizon;

use self::extend::{Draws, Extension, MOST_CELLS};
use self::graphlets::{Class, Graphlets, LARGEST_TABULATED};
use self::layering::Layering;
use self::neighborhood::Neighborhood;
use self::particles::Particles;
use self::quotas::{ALL, MOST_OVERDRAWN};
use self::strata::Strata;
use self::tails::{Drawn, Tails};
use self::tiers::Tiers;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::graphlet::connected_graphs;
use crate::simd::InstructionSet;
use crate::stats::Key;

/// The most vertices of a graphlet. A particle's neighbors have 2¹¹ masks there.
pub(crate) const LARGEST_K: usize = 12;

/// What one replicate finds of one graphlet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    /// Its canonical bits.
    pub form: u128,
    pub copies: f64,
    /// The particles that it grew from.
    pub hits: u32,
    pub is_exact: bool,
    /// Its sets that were met, each as often as it was.
    pieces: u64,
    class: Class,
}

/// One independent estimate. Each list of counts is sorted by form.
#[derive(Default)]
pub(crate) struct Replicate {
    pub counts: Vec<Count>,
    /// By order, the counts of the smaller graphlets.
    smaller: Vec<Vec<Count>>,
    /// Whether nothing was dropped, so that the graphlets that were not found do not occur.
    pub is_complete: bool,
}

/// Works out one replicate after another, on one thread.
pub(crate) struct Lifter<'a> {
    graph: Csr<'a>,
    k: usize,
    isa: InstructionSet,
    tiers: Tiers,
    /// By order.
    graphlets: Vec<Graphlets>,
    neighborhood: Neighborhood<'a>,
    strata: Strata,
    tails: Tails,
    particles: Particles,
    kept: Particles,
    /// How the particles are extended.
    draws: Draws,
    most_cells: usize,
    key: Key,
}

impl<'a> Lifter<'a> {
    pub(crate) fn new(graph: Csr<'a>, k: usize, horizon: Horizon) -> Result<Lifter<'a>> {
        let tiers = Tiers::new(graph, horizon);
        Ok(Lifter {
            graph,
            k,
            isa: InstructionSet::choose()?,
            tiers,
            graphlets: (0..=k).map(Graphlets::new).collect(),
            neighborhood: Neighborhood::new(graph, tiers, k - 1)?,
            strata: Strata::default(),
            tails: Tails::default(),
            particles: Particles::default(),
            kept: Particles::default(),
            draws: Draws::default(),
            most_cells: MOST_CELLS,
            key: Key::new(0),
        })
    }

    /// About the most that a lifter allocates for replicates of so many `particles`.
    pub(crate) fn bytes(vertices: u64, k: usize, particles: u64) -> u64 {
        let budgets = quotas::budgets(k, particles);
        // There is always room to draw some dozens of each of a thousand graphlets.
        let to_draw = 16.0 * connected_graphs(k).unwrap_or(u64::MAX).min(1 << 10) as f64;
        let sets = 2.0 * MOST_OVERDRAWN * budgets[k - 1].max(to_draw) * Particles::bytes(k) as f64;
        let of_order = |order: usize| {
            let all = connected_graphs(order).unwrap_or(u64::MAX) as f64;
            let (met, row) = match order {
                // Tables outlast a replicate, and fill up.
                _ if order < k && order <= LARGEST_TABULATED => {
                    (all, (8 << order) + 48 * 8 * order)
                }
                _ if order <= LARGEST_TABULATED + 1 => (all, 0),
                _ => (all.min(budgets[order - 1] * MOST_CELLS as f64), 0),
            };
            met * (row + 220 + 4 * order) as f64
        };
        let has_tails = vertices > Horizon::USUAL.all_up_to as u64;
        let tail = Tails::ROOM * size_of::<Drawn>() as f64 + 32.0;
        let tails = if has_tails { tail * budgets[k - 1] } else { 0.0 };
        let fine = |order| {
            let all = connected_graphs(order).unwrap_or(0) as f64;
            80.0 * all * Layering::fine_width(order, budgets[order]) as f64
        };
        let strata = (2..k).map(fine).fold(0.0, f64::max);
        2 * vertices + (sets + tails + strata + (2..=k).map(of_order).sum::<f64>()) as u64
    }

    /// Estimates all counts from about so many `particles`, over all orders.
    pub(crate) fn replicate(
        &mut self,
        split: &Split,
        particles: u64,
        key: Key,
        context: &Context,
    ) -> Result<Replicate> {
        let budgets = quotas::budgets(self.k, particles);
        for order in LARGEST_TABULATED + 2..=self.k {
            self.graphlets[order] = Graphlets::new(order);
        }
        let vertex = self.graphlets[1].enter(0);
        let mut is_complete =
            self.particles.seed(self.graph, &self.tiers, budgets[1] as usize, key.at(0));
        let mut whole = if is_complete { vec![vertex] } else { Vec::new() };
        let mut smaller = vec![Vec::new(); 2];
        loop {
            let order = self.particles.size + 1;
            self.key = key.at(order as u64);
            let plenty = budgets[order - 1] / self.particles.all.len().max(1) as f64;
            self.draws = Draws::new(order == self.k, plenty);
            let draws_twice = self.tiers.long > 0 && order < self.k;
            self.tails.clear(if draws_twice {
                (Tails::ROOM * budgets[self.k - 1]) as usize
            } else {
                0
            });
            is_complete &= self.prepare(split, &whole, budgets.get(order).copied());
            let isa = self.isa;
            self.pass(context, |extension, particles, _| extend::count(isa, extension, particles))?;
            let (below, above) = self.graphlets.split_at_mut(order);
            let counts = self.strata.counts(&mut below[order - 1], &mut above[0], split);
            if order == self.k {
                return Ok(Replicate { counts, smaller, is_complete });
            }

            let wanted: Vec<Count> =
                counts.iter().copied().filter(|count| split.is_wanted(order, count.form)).collect();
            let quotas = quotas::share(&wanted, budgets[order], split.expected(order));
            // The more orders are to come, the more the sets at hubs will matter.
            let power = [0.6, 0.4, 0.25][(self.k - 1 - order).min(2)];
            self.resample(&wanted, &quotas, power, MOST_OVERDRAWN * budgets[order], context)?;
            std::mem::swap(&mut self.particles, &mut self.kept);
            let are_whole =
                wanted.iter().zip(quotas).filter(|(count, quota)| count.is_exact && *quota == ALL);
            whole = are_whole.map(|(count, _)| count.class).collect();
            is_complete &= whole.len() == wanted.len();
            smaller.push(counts);
        }
    }

    /// Shows `visit` about `quota` sets of each of `counts`, which are from the latest replicate.
    /// Each comes with its graphlet's place among those, and the copies that it stands for.
    pub(crate) fn draw(
        &mut self,
        counts: &[Count],
        quota: f64,
        context: &Context,
        mut visit: impl FnMut(&[u32], usize, f64),
    ) -> Result<()> {
        let own = |count: &Count| if count.pieces as f64 <= quota { ALL } else { quota };
        self.resample(counts, &counts.iter().map(own).collect::<Vec<_>>(), 1.0, 0.0, context)?;
        let mut places = vec![0; self.strata.children.len()];
        counts.iter().zip(0..).for_each(|(count, place)| places[count.class as usize] = place);
        for (at, particle) in self.kept.all.iter().enumerate() {
            visit(self.kept.members(at), places[particle.class as usize], particle.weight);
        }
        Ok(())
    }

    /// Sets up the extension of the particles, of which these graphlets are `whole`. Tells whether
    /// all of those are complete parents. `budget` is for their children, unless those are the last.
    fn prepare(&mut self, split: &Split, whole: &[Class], budget: Option<f64>) -> bool {
        let order = self.particles.size + 1;
        let layering =
            budget.map(|budget| Layering::new(&self.tiers, order, budget)).unwrap_or_default();
        self.strata.clear(layering);
        self.neighborhood.reset(if layering.width > 1 { self.tiers } else { self.tiers.coarse() });
        self.graphlets[order - 1].tabulate();
        self.strata.meet_parents(&self.graphlets[order - 1], split);
        let parents = &mut self.strata.parents;
        whole.iter().for_each(|&class| parents[class as usize].is_complete = true);
        if self.tiers.long > 0 {
            for (at, particle) in self.particles.all.iter().enumerate() {
                let is_short = |&member: &u32| member >= self.tiers.long;
                parents[particle.class as usize].is_complete &=
                    self.particles.members(at).iter().all(is_short);
            }
        }
        whole.iter().all(|&class| parents[class as usize].is_complete)
    }

    /// Keeps about so many children of each of `counts`, and at `most` about so many in all.
    fn resample(
        &mut self,
        counts: &[Count],
        quotas: &[f64],
        power: f64,
        most: f64,
        context: &Context,
    ) -> Result<()> {
        self.strata.set_quotas(counts, quotas, power, self.key.at(2));
        self.kept.clear(self.particles.size + 1, most as usize);
        let isa = self.isa;
        self.pass(context, |extension, particles, kept| {
            extend::keep(isa, extension, particles, kept)
        })
    }

    fn pass(
        &mut self,
        context: &Context,
        work: impl Fn(&mut Extension, Range<usize>, &mut Particles),
    ) -> Result<()> {
        const TASK: usize = 1 << 10;
        let Lifter { particles, neighborhood, strata, tails, draws, most_cells, key, .. } = self;
        let (below, above) = self.graphlets.split_at_mut(particles.size + 1);
        let (smaller, larger) = (&mut below[particles.size], &mut above[0]);
        let mut extension = Extension {
            particles,
            smaller,
            larger,
            neighborhood,
            strata,
            tails,
            draws: *draws,
            most_cells: *most_cells,
            key: *key,
        };
        for first in (0..particles.all.len()).step_by(TASK) {
            context.check()?;
            work(&mut extension, first..particles.all.len().min(first + TASK), &mut self.kept);
        }
        Ok(())
    }
}
