//! Takes one replicate from single vertices to sets of k vertices, one order at a time.

use std::mem::{swap, take};
use std::ops::Range;

use super::extend::{self, Draws, Extension};
use super::graphlets::{Class, Graphlets, LARGEST_TABULATED};
use super::neighbors::list_cache::Lists;
use super::neighbors::neighborhood::Neighborhood;
use super::neighbors::stack::Stack;
use super::neighbors::tails::Tails;
use super::neighbors::tiers::Tiers;
use super::requests::Requests;
use super::resampling::particles::Particles;
use super::resampling::quotas::{self, ALL};
use super::resampling::strata::{Spread, Strata, Total};
use super::resampling::stratifier::Stratifier;
use super::routes::{self, MOST_ROUTES};
use super::shares::{Family, Shares};
use super::split::{PilotStats, WHOLE_GRAPHLET};
use super::tuning::{EVEN_PART_WITH_TWINS, MAX_BUDGET_FACTOR, MAX_CELLS, STRATUM_WEIGHT_POWERS};
use super::{Count, Replicate, Split};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::graphlet::SmallGraph;
use crate::simd::InstructionSet;
use crate::stats::Key;

/// The inputs and the scratch space that a thread lends to the lifter that it is running.
pub(super) struct Worker<'a> {
    pub lists: Lists<'a>,
    pub split: &'a Split,
    /// One mask for each vertex, all zero.
    pub masks: &'a mut [u16],
    pub context: &'a Context,
}

/// Computes one replicate after another. Its tables of graphlets are reused between replicates.
pub(super) struct Lifter {
    k: usize,
    /// Whether every set holds one given vertex. See `rooted`.
    is_rooted: bool,
    pub isa: InstructionSet,
    pub tiers: Tiers,
    pub max_cells: usize,
    /// The graphlets found so far, indexed by order.
    pub graphlets: Vec<Graphlets>,
    pub strata: Strata,
    shares: Shares,
    /// See [`Extension::by_mask`].
    by_mask: Vec<Total>,
    pub tails: Tails,
    pub requests: Requests,
    pub particles: Particles,
    pub kept: Particles,
    /// The replicate that is being computed.
    replicate: Replicate,
    /// The replicate's random key.
    key: Key,
    /// The planned number of particles, indexed by order.
    budgets: Vec<f64>,
    /// The graphlets of the current order for which every set is a particle.
    whole: Vec<Class>,
}

impl Lifter {
    pub(super) fn new(k: usize, tiers: Tiers, isa: InstructionSet) -> Lifter {
        Lifter {
            k,
            is_rooted: false,
            isa,
            tiers,
            max_cells: MAX_CELLS,
            graphlets: (0..=k).map(|order| Graphlets::new(order, false)).collect(),
            strata: Strata::default(),
            shares: Shares::default(),
            by_mask: Vec::new(),
            tails: Tails::default(),
            requests: Requests::default(),
            particles: Particles::default(),
            kept: Particles::default(),
            replicate: Replicate::default(),
            key: Key::new(0),
            budgets: Vec::new(),
            whole: Vec::new(),
        }
    }

    /// A lifter whose replicates start with [`Lifter::begin_at`]. `k` is at most
    /// [`LARGEST_TABULATED`].
    pub(super) fn rooted(k: usize, tiers: Tiers, isa: InstructionSet) -> Lifter {
        let graphlets = (0..=k).map(|order| Graphlets::new(order, true)).collect();
        Lifter { is_rooted: true, graphlets, ..Lifter::new(k, tiers, isa) }
    }

    /// Starts a replicate by choosing its single vertices. `particles` is its approximate number of
    /// particles, summed over all orders.
    pub(super) fn begin(&mut self, graph: Csr, particles: u64, key: Key) {
        self.budgets = quotas::budgets(self.k, particles);
        for order in LARGEST_TABULATED + 2..=self.k {
            self.graphlets[order] = Graphlets::new(order, false);
        }
        let is_complete =
            self.particles.seed(graph, &self.tiers, self.budgets[1] as usize, key.at(0));
        self.start(is_complete, key);
    }

    /// Starts a replicate that counts the sets around `root`.
    pub(super) fn begin_at(&mut self, root: u32, particles: u64, key: Key) {
        self.budgets = quotas::rooted_budgets(self.k, particles);
        self.particles.seed_with(root);
        self.start(true, key);
    }

    /// `is_complete` tells whether the particles are all the single vertices that a set can start
    /// from.
    fn start(&mut self, is_complete: bool, key: Key) {
        self.key = key;
        let vertex = self.graphlets[1].enter(0);
        self.whole = if is_complete { vec![vertex] } else { Vec::new() };
        let (smaller, pilot_stats) = (vec![Vec::new(); 2], vec![PilotStats::default(); 2]);
        self.replicate = Replicate { smaller, pilot_stats, is_complete, ..Replicate::default() };
    }

    /// The random key for the step from the current particles to their children.
    fn key(&self) -> Key {
        self.key.at(self.particles.size as u64 + 1)
    }

    pub(super) fn draws(&self) -> Draws {
        let Particles { size, ref all, .. } = self.particles;
        let shortfall = self.budgets[size] / all.len().max(1) as f64;
        Draws::new(size + 1 == self.k, shortfall, &self.tiers, self.is_rooted, self.key().at(0))
    }

    /// Advances through all remaining orders without sweeps, storing up to `capacity` tail draws at
    /// a time.
    pub(super) fn complete(&mut self, capacity: usize, worker: &mut Worker) -> Result<Replicate> {
        loop {
            // The last order has only one pass, so its draws need not be stored.
            self.tails.clear(if self.particles.size + 1 < self.k { capacity } else { 0 });
            if let Some(replicate) = self.advance(worker)? {
                return Ok(replicate);
            }
        }
    }

    /// Advances by one order, and returns the replicate if it has reached k. `self.tails` must be
    /// empty or hold the draws of the current particles.
    pub(super) fn advance(&mut self, worker: &mut Worker) -> Result<Option<Replicate>> {
        let split = worker.split;
        let order = self.particles.size + 1;
        let budget = self.budgets.get(order).copied();
        let whole = take(&mut self.whole);
        self.replicate.is_complete &= self.prepare(split, &whole, budget);
        if order == self.k && order <= MOST_ROUTES && !self.is_rooted {
            self.by_mask = vec![Total::default(); self.graphlets[order - 1].len() << (order - 1)];
        }
        let counted = self.count_children(worker);
        let by_mask = take(&mut self.by_mask);
        counted?;
        if split.is_learning {
            let starved = self.shares.starved_parts(&self.graphlets[order]);
            self.replicate.pilot_stats.push(PilotStats { starved, ..PilotStats::default() });
        }
        let (below, above) = self.graphlets.split_at_mut(order);
        if !self.shares.needs_tiers() {
            self.strata.add_by_mask(&by_mask, &mut below[order - 1], &mut above[0]);
        }
        let counts = self.strata.counts(&mut below[order - 1], &mut above[0], split);
        let Some(budget) = budget else {
            if !by_mask.is_empty() {
                self.replicate.routes =
                    routes::routes(&counts, &by_mask, &mut below[order - 1], &mut above[0]);
            }
            let newest = self.particles.all_members().iter().skip(order - 2).step_by(order - 1);
            let degrees: usize = newest.map(|&member| worker.lists.degree(member)).sum();
            self.replicate.mean_degree = degrees as f64 / self.particles.all.len().max(1) as f64;
            return Ok(Some(Replicate { counts, ..take(&mut self.replicate) }));
        };

        let wanted: Vec<Count> =
            counts.iter().copied().filter(|count| split.is_wanted(order, count.form)).collect();
        let quotas = quotas::share(&wanted, budget, split.expected(order));
        let power =
            STRATUM_WEIGHT_POWERS[(self.k - 1 - order).min(STRATUM_WEIGHT_POWERS.len() - 1)];
        let even = if self.tiers.has_twins() { EVEN_PART_WITH_TWINS } else { 0.0 };
        self.resample(
            &wanted,
            &quotas,
            Spread { power, even },
            MAX_BUDGET_FACTOR * budget,
            worker,
        )?;
        swap(&mut self.particles, &mut self.kept);
        if split.is_learning && order < LARGEST_TABULATED {
            self.record_particle_weights();
        }
        let are_whole =
            wanted.iter().zip(quotas).filter(|(count, quota)| count.is_exact && *quota == ALL);
        self.whole = are_whole.map(|(count, _)| count.class).collect();
        self.replicate.is_complete &= self.whole.len() == wanted.len();
        self.replicate.smaller.push(counts);
        Ok(None)
    }

    /// Counts the children of all particles. This is the first of the two passes.
    pub(super) fn count_children(&mut self, worker: &mut Worker) -> Result<()> {
        let isa = self.isa;
        self.pass(worker, |extension, particles, _| extend::count(isa, extension, particles))
    }

    /// Adds the weights of the particles to the pilot's statistics for their order.
    fn record_particle_weights(&mut self) {
        let order = self.particles.size;
        let stratifier = Stratifier::finest(&self.tiers);
        let weights = &mut self.replicate.pilot_stats[order].weights;
        for (at, particle) in self.particles.all.iter().enumerate() {
            let form = self.graphlets[order].form(particle.class);
            let rows = *SmallGraph::from_bits(order, form).rows();
            let mut point = 0u32;
            for (member, &vertex) in self.particles.members(at).iter().enumerate() {
                let edges = rows[particle.place(member)].count_ones() as usize;
                point = point.wrapping_add(stratifier.step(self.tiers.of(vertex), edges));
            }
            for point in [point, WHOLE_GRAPHLET] {
                let sums = weights.entry((form as u32, point)).or_default();
                sums[0] += particle.weight;
                sums[1] += particle.weight * particle.weight;
            }
        }
    }

    /// Prepares to extend the particles. `whole` lists the graphlets for which every set is a
    /// particle. Returns whether all of those are complete parents, which also requires that none
    /// of their tails is sampled. `budget` is the number of children to keep, or `None` at the last
    /// order.
    pub(super) fn prepare(&mut self, split: &Split, whole: &[Class], budget: Option<f64>) -> bool {
        let order = self.particles.size + 1;
        let stratifier = match (budget, self.is_rooted) {
            (Some(budget), false) => Stratifier::new(&self.tiers, order, budget),
            // A graphlet has up to `order` rooted versions, which share its part of the budget.
            (Some(budget), true) => {
                Stratifier::new(&self.tiers, order, budget / order as f64 * 2.0)
            }
            (None, false) => Stratifier::default(),
            (None, true) => Stratifier::by_group(),
        };
        self.strata.clear(stratifier, budget.unwrap_or(0.0));
        self.strata.parents.clear();
        self.shares.clear(order, &self.tiers, split);
        self.graphlets[order - 1].tabulate();
        self.strata.add_new_parents(&self.graphlets[order - 1], split);
        let parents = &mut self.strata.parents;
        for &class in whole {
            parents[class as usize].is_complete = true;
        }
        if self.tiers.long > 0 {
            for (at, particle) in self.particles.all.iter().enumerate() {
                let is_short = |&member: &u32| member >= self.tiers.long;
                parents[particle.class as usize].is_complete &=
                    self.particles.members(at).iter().all(is_short);
            }
        }
        whole.iter().all(|&class| parents[class as usize].is_complete)
    }

    /// Fills `self.kept` with about `quotas[i]` children of the graphlet `counts[i]`. This is the
    /// second pass. Space is reserved for `capacity` children.
    pub(super) fn resample(
        &mut self,
        counts: &[Count],
        quotas: &[f64],
        spread: Spread,
        capacity: f64,
        worker: &mut Worker,
    ) -> Result<()> {
        self.strata.set_quotas(counts, quotas, spread, self.key().at(2));
        self.kept.clear(self.particles.size + 1, capacity as usize);
        let isa = self.isa;
        self.pass(worker, |extension, particles, kept| {
            extend::keep(isa, extension, particles, kept)
        })
    }

    fn pass(
        &mut self,
        worker: &mut Worker,
        work: impl Fn(&mut Extension, Range<usize>, &mut Particles),
    ) -> Result<()> {
        const TASK: usize = 1 << 10;
        let (draws, key) = (self.draws(), self.key());
        let Lifter { particles, strata, shares, by_mask, tails, .. } = self;
        let needs_tiers = strata.numbering.stratifier.is_stratified() || shares.needs_tiers();
        let tiers = if needs_tiers { self.tiers } else { self.tiers.coarse() };
        let stack = Stack::new(worker.lists, tiers, worker.masks, particles.size);
        let (below, above) = self.graphlets.split_at_mut(particles.size + 1);
        let mut extension = Extension {
            particles,
            family: Family {
                smaller: &mut below[particles.size],
                larger: &mut above[0],
                split: worker.split,
            },
            neighborhood: Neighborhood::new(stack),
            strata,
            shares,
            by_mask,
            cell_children: Vec::new(),
            tails,
            draws,
            max_cells: self.max_cells,
            is_rooted: self.is_rooted,
            key,
        };
        for first in (0..particles.all.len()).step_by(TASK) {
            worker.context.check()?;
            work(&mut extension, first..particles.all.len().min(first + TASK), &mut self.kept);
        }
        Ok(())
    }
}
