//! What depth-first lifting has learned about a graph.
//!
//! A set's *value* measures how much its descendants add to the estimates, relative to the counts.
//! The model predicts it as a product: a base value for the set's graphlet, times one factor for
//! each member, which depends on that member's place and tier. A set's sampling rate is its
//! predicted value, divided by the square root of the work of reading its newest member's list.

use std::ops::RangeInclusive;

use super::tables::Table;
use crate::graph::Csr;
use crate::lifting::graphlets::LARGEST_TABULATED;
use crate::lifting::neighbors::tiers::{EVEN_TIERS, Tiers};
use crate::lifting::tuning;
use crate::lifting::{Count, Replicate};

/// The values of k for which lifting can go depth first.
pub(crate) const ORDERS: RangeInclusive<usize> = 4..=LARGEST_TABULATED;

/// One number for each tier.
pub(super) type Lanes<T> = [T; EVEN_TIERS];

/// `FACTORS` bounds the factors of a model, and `MAGNITUDES` bounds all other stored numbers that
/// are not zero. These bounds keep every product finite.
pub(super) const FACTORS: RangeInclusive<f32> = 1e-6..=1e6;
pub(super) const MAGNITUDES: RangeInclusive<f64> = 1e-90..=1e90;

/// The model of the values of one graphlet's sets.
#[derive(Clone, Copy)]
pub(super) struct Model {
    pub base: f64,
    /// The factor for each place and tier.
    pub factors: [Lanes<f32>; LARGEST_TABULATED],
}

/// What is known about the sets with one number of vertices.
#[derive(Clone, Default)]
pub(super) struct Order {
    /// The estimated count of each graphlet, or zero if it has not been found.
    pub counts: Vec<f64>,
    /// The model of each graphlet. It is empty at order k, whose sets are only counted.
    pub models: Vec<Model>,
    /// This order's fraction of a replicate's particles.
    pub fraction: f64,
    /// All rates of this order are multiplied by this number and by the replicate's planned number
    /// of particles.
    pub scale: f64,
}

#[derive(Clone)]
pub(crate) struct Rates {
    /// Indexed by order, from 0 to k. The first entry is empty.
    pub(super) orders: Vec<Order>,
    /// The importance of each graphlet of order k. The rates minimize the sum, over the graphlets,
    /// of the importance times the relative variance.
    pub(super) importance: Vec<f64>,
    /// For each graphlet of order k, its relative variance in the latest replicates, multiplied by
    /// their number of particles.
    pub(super) variances: Vec<f64>,
    /// [`Order::counts`] are weighted means over the batches of replicates so far. This is the sum
    /// of those batches' weights.
    pub(super) evidence: f64,
    /// The mean work of a particle, in about nanoseconds.
    pub(super) work: f64,
}

/// The work of a particle of this `order` whose newest member has `degree` neighbors.
pub(super) fn work(k: usize, order: usize, degree: f64) -> f64 {
    if order + 1 == k {
        tuning::LEAF_WORK + tuning::LEAF_WORK_PER_NEIGHBOR * degree
    } else {
        tuning::INNER_WORK
            + tuning::INNER_WORK_PER_MASK * (1 << order) as f64
            + tuning::INNER_WORK_PER_NEIGHBOR * degree
    }
}

/// The degree of each tier's middle vertex, or 1 for an empty tier.
pub(super) fn typical_degrees(graph: Csr, tiers: &Tiers) -> Lanes<f64> {
    std::array::from_fn(|tier| match tiers.range(tier) {
        range if range.is_empty() => 1.0,
        range => graph.degree(range.start.midpoint(range.end - 1)) as f64,
    })
}

/// The fraction of the work that each order gets before any variance is measured.
pub(super) fn default_work_fraction(k: usize, order: usize) -> f64 {
    let part = |order: usize| tuning::ORDER_WORK_GROWTH.powi(order as i32);
    part(order) / (1..k).map(part).sum::<f64>()
}

impl Rates {
    /// The rates to start from, given some breadth-first `pilots`. Each graphlet of an order gets
    /// equally many particles, and single vertices are valued by their degrees.
    pub(crate) fn from_pilots(graph: Csr, k: usize, pilots: &[Replicate]) -> Rates {
        let degrees = typical_degrees(graph, &Tiers::even(graph));
        let mut orders = vec![Order::default()];
        for order in 1..=k {
            let table = Table::of(order);
            let mut counts = vec![0.0; table.forms.len()];
            for pilot in pilots {
                for &Count { form, copies, .. } in pilot.smaller.get(order).unwrap_or(&pilot.counts)
                {
                    let class = table.class_of(form).expect("the table has every graphlet");
                    counts[class] += copies / pilots.len() as f64;
                }
            }
            let found = || counts.iter().copied().filter(|&count| count > 0.0);
            let rarest = found().reduce(f64::min).unwrap_or(1.0);
            let model =
                |&count: &f64| Model { base: 1.0 / count.max(rarest), factors: [[1.0; _]; _] };
            let models = if order < k { counts.iter().map(model).collect() } else { Vec::new() };
            let fraction = default_work_fraction(k, order);
            let typical = work(k, order, degrees[EVEN_TIERS / 2]).sqrt();
            let scale = fraction * typical / found().count().max(1) as f64;
            orders.push(Order { counts, models, fraction, scale });
        }
        let relative = |degree: f64| (degree / degrees[0]).powi(2) as f32;
        orders[1].models[0].factors[0] = degrees.map(|one| relative(one).max(*FACTORS.start()));
        let graphlets = orders[k].counts.len();
        let (importance, variances) = (vec![1.0; graphlets], vec![0.0; graphlets]);
        let mut rates = Rates { orders, importance, variances, evidence: 0.0, work: 1e3 };
        rates.focus(|_| 1.0);
        rates
    }

    pub(super) fn k(&self) -> usize {
        self.orders.len() - 1
    }

    /// The mean work of a particle, in about nanoseconds. It does not depend on the machine.
    pub(crate) fn particle_work(&self) -> f64 {
        self.work
    }

    /// Returns the relative variance of a replicate's estimate for the graphlet `form`, times the
    /// replicate's number of particles. Returns `None` if the latest replicates did not find it.
    pub(crate) fn variance(&self, form: u128) -> Option<f64> {
        let class = Table::of(self.k()).class_of(form)?;
        Some(self.variances[class]).filter(|&variance| variance > 0.0)
    }

    /// Sets the `importance` of each graphlet, by its form. Only ratios matter, and the common
    /// graphlets keep some importance in any case. The rates change at the next [`Rates::learn`].
    pub(crate) fn focus(&mut self, importance: impl Fn(u128) -> f64) {
        let given: Vec<f64> = Table::of(self.k()).forms.iter().map(|&f| importance(f)).collect();
        let counts = &self.orders[self.k()].counts;
        let [all, copies] = [&given, counts].map(|all| all.iter().sum::<f64>().max(1e-90));
        for ((importance, given), count) in self.importance.iter_mut().zip(given).zip(counts) {
            let share = given / all + tuning::IMPORTANCE_BY_FREQUENCY * count / copies;
            *importance = share.max(*MAGNITUDES.start());
        }
    }

    /// All numbers in a fixed order, for storing.
    pub(crate) fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = vec![self.evidence, self.work];
        numbers.extend(self.importance.iter().chain(&self.variances));
        for (order, Order { counts, models, fraction, scale }) in self.orders.iter().enumerate() {
            numbers.extend([fraction, scale].into_iter().chain(counts));
            for Model { base, factors } in models {
                numbers.push(*base);
                numbers.extend(factors[..order].as_flattened().iter().map(|&one| f64::from(one)));
            }
        }
        numbers
    }

    /// The inverse of [`Rates::to_numbers`], or `None` if no rates for this `k` give `numbers`.
    pub(crate) fn from_numbers(k: usize, mut numbers: &[f64]) -> Option<Rates> {
        let is_possible = |number: &f64| *number == 0.0 || MAGNITUDES.contains(number);
        if !ORDERS.contains(&k) || !numbers.iter().all(is_possible) {
            return None;
        }
        let mut take = |count: usize| numbers.split_off(..count);
        let &[evidence, work] = take(2)?.first_chunk()?;
        let importance = take(Table::of(k).forms.len())?.to_vec();
        let variances = take(importance.len())?.to_vec();
        let mut orders = Vec::new();
        for order in 0..=k {
            let graphlets = if order > 0 { Table::of(order).forms.len() } else { 0 };
            let &[fraction, scale] = take(2)?.first_chunk()?;
            let counts = take(graphlets)?.to_vec();
            let mut models = Vec::new();
            for _ in 0..if order < k { graphlets } else { 0 } {
                let mut model = Model { base: take(1)?[0], factors: [[1.0; _]; _] };
                let factors = model.factors.as_flattened_mut().iter_mut();
                for (factor, &stored) in factors.zip(take(order * EVEN_TIERS)?) {
                    *factor = Some(stored as f32).filter(|stored| FACTORS.contains(stored))?;
                }
                models.push(Some(model).filter(|model| model.base > 0.0)?);
            }
            let is_sampled = (1..k).contains(&order);
            if is_sampled && (scale == 0.0 || !(1e-6..=1.0).contains(&fraction)) {
                return None;
            }
            orders.push(Order { counts, models, fraction, scale });
        }
        let rates = Rates { orders, importance, variances, evidence, work };
        (numbers.is_empty() && (1.0..1e12).contains(&work)).then_some(rates)
    }
}
