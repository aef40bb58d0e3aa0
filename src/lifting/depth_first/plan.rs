//! The rates and shares for replicates of one size, in the form that the kernel reads.

use super::rates::{self, Lanes, Model, Rates};
use super::tables::{Arrival, Table};
use crate::graph::Csr;
use crate::lifting::graphlets::NONE;
use crate::lifting::neighbors::tiers::{EVEN_TIERS, Tiers};
use crate::lifting::tuning;
use crate::lifting::{Count, MOST_ROUTES, Replicate, Routes};

/// How the sets of one order arise from their parents.
#[derive(Default)]
pub(super) struct Step<'a> {
    pub arrivals: &'static [Arrival],
    /// For each arrival, the parent's share of the child's weight (see `split`).
    pub shares: Vec<f64>,
    pub models: &'a [Model],
    /// The number of graphlets if sets of this order are picked, and otherwise zero.
    pub sampled_graphlets: usize,
    /// The planned number of particles.
    pub budget: f64,
    /// A child's rate is its predicted value times `scale`, times the entry of `by_tier` for its new
    /// vertex.
    pub scale: f64,
    pub by_tier: Lanes<f32>,
}

pub(crate) struct Plan<'a> {
    pub(super) k: usize,
    pub tiers: Tiers,
    /// Indexed by order, from 0 to k. The last step has no models and no rates.
    pub(super) steps: Vec<Step<'a>>,
    /// For each arrival at order k, two numbers: the parent's share divided by the estimated count
    /// of the child's graphlet, and the importance of that graphlet.
    pub(super) values: Vec<[f32; 2]>,
    /// For each arrival at order k, the rate at which such a child is listed, for each unit of its
    /// parent's weight. It is empty if no copies are listed.
    pub(super) listing_rates: Vec<f64>,
    /// For each arrival at order k, the index of its route. That is the first vertex of the child's
    /// graphlet whose removal leaves the parent's graphlet.
    routes: Vec<u8>,
}

/// The children that one replicate has counted for one arrival at order k.
#[derive(Clone, Copy, Default)]
pub(super) struct Sum {
    /// Their number, multiplied by the weights of their parents.
    pub weight: f64,
    /// The number of parents that had such a child.
    pub hits: u64,
}

impl<'a> Plan<'a> {
    /// The plan for replicates of about this many `particles`. If `lists` is true, each also lists
    /// about as many copies.
    pub(crate) fn new(graph: Csr, rates: &'a Rates, particles: u64, lists: bool) -> Plan<'a> {
        let (k, tiers) = (rates.k(), Tiers::even(graph));
        let degrees = rates::typical_degrees(graph, &tiers);
        let mut steps = vec![Step::default()];
        for (order, learned) in rates.orders.iter().enumerate().skip(1) {
            steps.push(Step {
                arrivals: &Table::of(order).arrivals,
                shares: shares(order, &rates.orders[order - 1].counts),
                models: &learned.models,
                sampled_graphlets: learned.models.len(),
                budget: learned.fraction * particles as f64,
                scale: learned.scale * particles as f64,
                by_tier: degrees.map(|degree| 1.0 / rates::work(k, order, degree).sqrt() as f32),
            });
        }
        steps[1].scale = scale_of_vertices(&steps[1], &tiers);

        let (table, counts) = (Table::of(k), &rates.orders[k].counts);
        let (mut values, mut routes) = (Vec::new(), Vec::new());
        for (slot, (arrival, share)) in table.arrivals.iter().zip(&steps[k].shares).enumerate() {
            let class = arrival.class as usize;
            values.push([(share / counts[class].max(1.0)) as f32, rates.importance[class] as f32]);
            let is_this = |&parent: &u32| parent as usize == slot >> (k - 1);
            routes.push(table.parents[class].iter().position(is_this).unwrap_or(0) as u8);
        }
        let mut listing_rates = Vec::new();
        if lists {
            let last = &mut steps[k];
            (last.sampled_graphlets, last.budget) = (counts.len(), particles as f64);
            let by_class = rates_of_listing(rates, last.budget);
            let rate = |(to, share): (&Arrival, &f64)| share * by_class[to.class as usize];
            listing_rates = last.arrivals.iter().zip(&last.shares).map(rate).collect();
        }
        Plan { k, tiers, steps, values, listing_rates, routes }
    }

    /// The probability that a vertex of `tier` is a particle.
    pub(super) fn chance_of_vertex(&self, tier: usize) -> f64 {
        (self.steps[1].scale * rate_of_vertex(&self.steps[1], tier)).min(1.0)
    }

    /// Builds the replicate's result by adding up `sums` for each graphlet. `sums` has an entry for
    /// each arrival at order k.
    pub(super) fn replicate(&self, sums: &[Sum]) -> Replicate {
        let (table, step) = (Table::of(self.k), &self.steps[self.k]);
        let mut totals = vec![(Sum::default(), [0.0; MOST_ROUTES]); table.forms.len()];
        for (slot, sum) in sums.iter().enumerate().filter(|(_, sum)| sum.hits > 0) {
            let (total, by_route) = &mut totals[step.arrivals[slot].class as usize];
            total.weight += sum.weight * step.shares[slot];
            total.hits += sum.hits;
            by_route[usize::from(self.routes[slot])] += sum.weight;
        }
        let mut replicate = Replicate::default();
        for (class, (total, by_route)) in totals.into_iter().enumerate() {
            let (form, copies) = (table.forms[class], total.weight);
            if total.hits > 0 {
                let hits = total.hits.min(u32::MAX.into()) as u32;
                let (pieces, parents) = (total.hits, &table.parents[class]);
                let class = class as u32;
                replicate.counts.push(Count { form, copies, hits, is_exact: false, pieces, class });
                replicate.routes.push(Routes::new(form, copies, parents, by_route));
            }
        }
        replicate
    }
}

/// The share for each arrival at this `order`, given the `counts` of the parent graphlets.
fn shares(order: usize, counts: &[f64]) -> Vec<f64> {
    let mut found: Vec<f64> = counts.iter().copied().filter(|&count| count > 0.0).collect();
    found.sort_unstable_by(f64::total_cmp);
    let median = found.get(found.len() / 2).copied().unwrap_or(1.0);
    let weight = |&count: &f64| {
        libm::pow(if count > 0.0 { count.max(1.0) } else { median }, tuning::PARENT_WEIGHT_POWER)
    };
    let weights: Vec<f64> = counts.iter().map(weight).collect();

    let table = Table::of(order);
    let total = |parents: &[u32; _]| -> f64 {
        parents.iter().filter(|&&parent| parent != NONE).map(|&one| weights[one as usize]).sum()
    };
    let totals: Vec<f64> = table.parents.iter().map(total).collect();
    let share = |(slot, arrival): (usize, &Arrival)| {
        weights[slot >> (order - 1)] / totals[arrival.class as usize]
    };
    table.arrivals.iter().enumerate().map(share).collect()
}

/// Returns the rate at which the copies of each graphlet of order k are listed, so that about
/// `copies` are listed in all. Some are allotted in proportion to the graphlets' counts, because
/// the common directed and labelled classes belong to common graphlets. The rest are allotted in
/// proportion to the square root of the importance, which minimizes the weighted variance.
fn rates_of_listing(rates: &Rates, copies: f64) -> Vec<f64> {
    let all = || rates.orders[rates.k()].counts.iter().zip(&rates.importance);
    let (mut total, mut roots) = (0.0, 0.0);
    for (count, importance) in all().filter(|&(&count, _)| count > 0.0) {
        total += count;
        roots += importance.sqrt();
    }
    let by_count = 1.0 / tuning::LISTING_PARTS;
    let rate = |(&count, importance): (&f64, &f64)| match count > 0.0 {
        true => copies * (by_count / total + (1.0 - by_count) * importance.sqrt() / roots / count),
        false => 1.0,
    };
    all().map(rate).collect()
}

fn rate_of_vertex(step: &Step, tier: usize) -> f64 {
    let Model { base, factors } = &step.models[0];
    base * f64::from(factors[0][tier] * step.by_tier[tier])
}

/// Returns the scale at which the expected number of particles of order 1 equals `step.budget`.
/// Probabilities are capped at 1, so the other vertices get the excess of the hubs.
fn scale_of_vertices(step: &Step, tiers: &Tiers) -> f64 {
    const ITERATIONS: usize = 12;
    let all = || (0..EVEN_TIERS).map(|t| (tiers.range(t).len() as f64, rate_of_vertex(step, t)));
    let mut scale = step.budget / all().map(|(size, rate)| size * rate).sum::<f64>();
    for _ in 0..ITERATIONS {
        scale *=
            step.budget / all().map(|(size, rate)| size * (scale * rate).min(1.0)).sum::<f64>();
    }
    scale
}
