//! The kernel, which computes one replicate depth first.
//!
//! What is picked at one order depends only on the earlier orders. So a *rehearsal*, which is a
//! walk that stops at some order, picks the same sets up to that order as the whole walk.
//! Rehearsals find the vertices whose neighbor lists a sweep must load.

use wide::f32x8;

use super::learning::{Lesson, Sample};
use super::leaves::Leaves;
use super::marks::{Cell, MASKS, Marks};
use super::particle::Particle;
use super::plan::Plan;
use super::rates::Lanes;
use super::sampler::{Sampler, round_up};
use crate::context::Context;
use crate::error::Result;
use crate::lifting::Replicate;
use crate::lifting::neighbors::list_cache::Lists;
use crate::lifting::neighbors::tiers::EVEN_TIERS;
use crate::lifting::tuning;
use crate::simd::{InstructionSet, Simd, kernel};
use crate::stats::Key;

pub(crate) struct Walk<'a> {
    isa: InstructionSet,
    plan: &'a Plan<'a>,
    lists: Lists<'a>,
    context: &'a Context,
    marks: Marks<'a>,
    /// Indexed by order.
    samplers: Vec<Sampler>,
    /// The expected picks of each cell, in the layout of the counts in [`Marks`].
    expected: [f32x8; 2 * MASKS],
    /// The vertices that have been picked and not yet visited, for all orders.
    picked: Vec<u32>,
    /// It is `None` in a rehearsal.
    leaves: Option<Leaves<'a>>,
    lesson: Option<Lesson>,
    /// The order at which the walk stops, and the vertices that it has picked up to there. This is
    /// `None` for a whole walk.
    rehearsal: Option<(usize, Vec<u32>)>,
    /// The work since the last check for cancellation, in neighbors.
    unchecked: usize,
    outcome: Result<()>,
}

/// What is needed to enumerate the children of one particle.
struct Children {
    /// A bit for each mask that some neighbor has.
    present: u64,
    /// See [`Particle::renaming`].
    renamed: [u8; MASKS],
    /// See [`Walk::tier_shares`].
    by_tier: f32x8,
}

impl Children {
    /// Each mask that is present, with the index of its arrival.
    #[inline(always)]
    fn slots(&self, parent: Particle) -> impl Iterator<Item = (usize, usize)> {
        let row = parent.class << parent.order;
        bits(self.present).map(move |mask| (mask, row | usize::from(self.renamed[mask])))
    }
}

#[inline(always)]
fn floats(counts: Lanes<u32>) -> f32x8 {
    f32x8::from_i32x8(bytemuck::cast(counts))
}

/// Adds the lanes in the same order on every processor.
#[inline(always)]
fn sum(lanes: Lanes<f32>) -> f64 {
    let [a, b, c, d, e, f, g, h] = lanes;
    f64::from(((a + e) + (c + g)) + ((b + f) + (d + h)))
}

impl<'a> Walk<'a> {
    /// `states` must come from [`TieredMasks`](super::TieredMasks) with the tiers of `plan`.
    pub(crate) fn new(
        isa: InstructionSet,
        plan: &'a Plan,
        lists: Lists<'a>,
        states: &'a mut [u16],
        context: &'a Context,
    ) -> Walk<'a> {
        Walk {
            isa,
            plan,
            lists,
            context,
            marks: Marks::new(states),
            samplers: Vec::new(),
            expected: [f32x8::ZERO; _],
            picked: Vec::new(),
            leaves: None,
            lesson: None,
            rehearsal: None,
            unchecked: 0,
            outcome: Ok(()),
        }
    }

    /// Computes the replicate with this `key`. If `learns` is true, the replicate has a lesson.
    pub(crate) fn replicate(mut self, key: Key, learns: bool) -> Result<Replicate> {
        let plan = self.plan;
        self.leaves = Some(Leaves::new(plan, learns, key.at(plan.k as u64)));
        self.lesson = learns.then(|| Lesson::new(plan.k));
        self.visit_vertices(key);
        self.outcome?;
        let replicate = self.leaves.map(Leaves::finish).unwrap_or_default();
        Ok(Replicate { lesson: self.lesson, ..replicate })
    }

    /// Returns the vertices of all particles up to this `order` in the replicate with this `key`.
    /// It reads only the neighbor lists of the vertices in particles of lower orders.
    pub(crate) fn members(mut self, key: Key, order: usize) -> Result<Vec<u32>> {
        self.rehearsal = Some((order, Vec::new()));
        self.visit_vertices(key);
        self.outcome.map(|()| self.rehearsal.unwrap_or_default().1)
    }

    fn visit_vertices(&mut self, key: Key) {
        let plan = self.plan;
        let sampler = |order: usize| Sampler::new(&plan.steps[order], key.at(order as u64));
        self.samplers = (0..plan.k).map(sampler).collect();
        for tier in 0..EVEN_TIERS {
            let (range, weight) = (plan.tiers.range(tier), 1.0 / plan.chance_of_vertex(tier));
            let start = key.at(1).at(2).at(tier as u64).unit();
            let spots = (0..).map(|spot| (start + f64::from(spot)) * weight);
            for spot in spots.take_while(|&spot| spot < range.len() as f64) {
                let particle =
                    Particle { order: 1, class: 0, places: [0; _], weight, damped: weight };
                self.marks.tiers[0] = tier as u8;
                if self.enter(1, range.start + spot as u32) {
                    let value = visit(self.isa, self, particle);
                    self.record(particle, value);
                }
            }
        }
    }

    /// Makes `vertex` the newest member of a particle of this `order`, and returns whether that
    /// particle is to be visited.
    #[inline(always)]
    fn enter(&mut self, order: usize, vertex: u32) -> bool {
        self.marks.vertices[order - 1] = vertex;
        if let Some((last, members)) = &mut self.rehearsal {
            members.push(vertex);
            if order == *last {
                return false;
            }
        }
        self.outcome.is_ok()
    }

    #[inline(always)]
    fn record(&mut self, particle: Particle, value: f64) {
        let Some(lesson) = &mut self.lesson else { return };
        let Particle { order, class, places, damped, .. } = particle;
        let mut tiers = 0;
        for (&tier, place) in self.marks.tiers[..order].iter().zip(places) {
            tiers |= u32::from(tier) << (4 * place);
        }
        let degree = self.lists.degree(self.marks.vertices[order - 1]);
        let sample = Sample {
            class: class as u32,
            tiers,
            degree: degree as u32,
            weight: damped as f32,
            value: (damped * value) as f32,
        };
        lesson.samples[order].push(sample);
    }

    /// Counts the children of `particle`, picks some and visits them. Returns the particle's value
    /// if the replicate learns.
    #[inline(always)]
    fn visit(&mut self, simd: impl Simd, particle: Particle) -> f64 {
        const WORK_BETWEEN_CHECKS: usize = 1 << 18;
        let Particle { order: size, weight, .. } = particle;
        let list = self.lists.of(self.marks.vertices[size - 1]);
        self.unchecked += list.len() + MASKS;
        if self.unchecked > WORK_BETWEEN_CHECKS {
            (self.unchecked, self.outcome) = (0, self.context.check());
        }
        self.marks.push(size - 1, list);

        let mut totals = [0u32; MASKS];
        for (mask, total) in totals.iter_mut().enumerate().take(1 << size) {
            *total = self.marks.cells(size, mask).into_iter().fold(0, u32::wrapping_add);
        }
        let present = simd.nonzero(&totals);
        if let Some(leaves) = self.leaves.as_mut().filter(|_| size + 2 == self.plan.k) {
            leaves.cells.clear();
            for mask in bits(present) {
                leaves.cells.push((mask as u8, totals[mask]));
            }
        }

        let children =
            Children { present, renamed: particle.renaming(size), by_tier: self.tier_shares(size) };
        let expected = self.expect_picks(particle, &children);
        let damping = self.samplers[size + 1].damping(weight, expected);
        if let Some(lesson) = self.lesson.as_mut().filter(|_| size > 1) {
            let step = &self.plan.steps[size + 1];
            for (mask, slot) in children.slots(particle) {
                let count = &mut lesson.counts[size + 1][step.arrivals[slot].class as usize];
                *count += weight * step.shares[slot] * f64::from(totals[mask]);
            }
        }
        let value = self.visit_children(particle, &children, damping);
        self.marks.pop(size - 1);
        value
    }

    /// Returns the factor by which a parent's share is multiplied, for each tier of the new vertex.
    /// It is 1 unless the child is an edge between two tiers. Such an edge takes all of its weight
    /// from its end of higher degree, which is more often a particle.
    #[inline(always)]
    fn tier_shares(&self, size: usize) -> f32x8 {
        let mut shares = [1.0; EVEN_TIERS];
        if size == 1 {
            let own = usize::from(self.marks.tiers[0]);
            shares[..own].fill(0.0);
            shares[own + 1..].fill(2.0);
        }
        shares.into()
    }

    /// Fills [`Walk::expected`] for the cells of `particle`, and returns their sum.
    #[inline(always)]
    fn expect_picks(&mut self, particle: Particle, children: &Children) -> f64 {
        let (size, step) = (particle.order, &self.plan.steps[particle.order + 1]);
        let by_tier = f32x8::from(step.by_tier) * children.by_tier;
        let mut all = f32x8::ZERO;
        for (mask, slot) in children.slots(particle) {
            let arrival = &step.arrivals[slot];
            let model = &step.models[arrival.class as usize];
            let factors = |place: usize| &model.factors[usize::from(arrival.places[place % 8] % 8)];
            let mut factor = 1.0;
            for (&tier, &place) in self.marks.tiers[..size].iter().zip(&particle.places) {
                factor *= factors(place.into())[usize::from(tier) % EVEN_TIERS];
            }
            let rate = particle.damped * step.scale * step.shares[slot] * model.base;
            let rate = (rate * f64::from(factor)).min(1e20) as f32;
            let chances = (f32x8::from(*factors(size)) * by_tier * rate).fast_min(f32x8::ONE);
            let expected = chances * floats(self.marks.cells(size, mask));
            all += expected;
            self.expected[(1 << size) + mask] = expected;
        }
        sum(all.to_array())
    }

    /// Picks children of `particle` and visits them. The expected numbers of picks are those in
    /// [`Walk::expected`] times `damping`. Returns the particle's value (see `rates`).
    #[inline(always)]
    fn visit_children(&mut self, particle: Particle, children: &Children, damping: f32) -> f64 {
        let (size, step) = (particle.order, &self.plan.steps[particle.order + 1]);
        let has_share = children.by_tier.simd_gt(f32x8::ZERO);
        let (mut linear, mut squared) = (0.0, 0.0);
        for (mask, slot) in children.slots(particle) {
            let (arrival, counts) = (&step.arrivals[slot], self.marks.cells(size, mask));
            let (class, expected) = (arrival.class as usize, self.expected[(1 << size) + mask]);
            let picks = round_up(expected * damping).fast_min(floats(counts) & has_share);
            let dues = &mut self.samplers[size + 1].dues[class];
            let sums = f32x8::from(*dues) + picks;
            *dues = sums.to_array();
            let due_tiers = sums.simd_ge(f32x8::ONE).to_bitmask();
            if due_tiers == 0 {
                continue;
            }

            self.marks.mark(size - 1);
            let (mut child, mut value) = (particle.grown(arrival), 0.0);
            for tier in bits(due_tiers.into()) {
                let cell = Cell { mask, tier, count: counts[tier] };
                let share = step.shares[slot] * f64::from(children.by_tier.to_array()[tier]);
                let factor = share * f64::from(cell.count) / f64::from(picks.to_array()[tier]);
                child.weight = particle.weight * factor;
                child.damped = particle.damped * f64::from(damping) * factor;
                value += factor * self.visit_cell(child, cell);
            }
            linear += value;
            squared += value * value;
        }
        (squared + tuning::CHILD_CORRELATION * (linear * linear - squared)).sqrt()
    }

    /// Picks the vertices of `cell` that are due, and visits `child` with each as its newest member.
    /// Returns the sum of their values.
    #[inline(always)]
    fn visit_cell(&mut self, child: Particle, cell: Cell) -> f64 {
        let (wanted, key) = self.samplers[child.order].take(child.class, cell.tier);
        let first = self.picked.len();
        self.marks.pick(cell, wanted.min(cell.count), key, &mut self.picked);
        self.marks.tiers[child.order - 1] = cell.tier as u8;

        let mut values = 0.0;
        for at in first..self.picked.len() {
            if self.enter(child.order, self.picked[at]) {
                let value = match self.leaves.as_mut().filter(|_| child.order + 1 == self.plan.k) {
                    Some(leaves) => {
                        let list = self.lists.of(self.picked[at]);
                        self.unchecked += list.len();
                        leaves.count(child, cell.mask, list, &mut self.marks)
                    }
                    None => visit(self.isa, self, child),
                };
                self.record(child, value);
                values += value;
            }
        }
        self.picked.truncate(first);
        values
    }
}

/// The positions of the set bits, in increasing order.
#[inline(always)]
fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize % MASKS);
        set &= set.wrapping_sub(1);
        lowest
    })
}

kernel! {
    fn visit(simd, walk: &mut Walk, particle: Particle) -> f64 {
        walk.visit(simd, particle)
    }
}
