//! The sums from which estimates and intervals are computed. They change only when a round is
//! added.
//!
//! The estimate is the mean of the rounds' own estimates, weighted by their planned numbers of
//! samples. Those weights are fixed before a round is drawn, and a round that saw nothing counts as
//! zero, so the mean is unbiased.

use std::num::NonZeroU64;

use hashbrown::HashMap;
use rayon::slice::ParallelSliceMut;

use super::Observation;
use super::overlap::Overlap;
use super::{Catalog, GraphletId, RouteTally};
use crate::lifting::Rates;

/// The trials are divided into this many groups, whose spread gives the noise of the estimate.
pub(crate) const GROUPS: usize = 64;

#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub hits: u64,
    /// The total weight of the hits.
    pub sum: f64,
    /// The variance that `sum` would have if the hits were independent.
    pub variance: f64,
    pub overlap: Overlap,
    /// The exact count, if lifting has seen every copy.
    pub exact: Option<NonZeroU64>,
}

impl Entry {
    fn add(&mut self, other: Entry) {
        self.hits += other.hits;
        self.sum += other.sum;
        self.variance += other.variance;
        self.overlap.add(other.overlap);
        self.exact = self.exact.or(other.exact);
    }
}

#[derive(Clone, Default)]
pub(crate) struct Group {
    pub samples: u64,
    pub sums: HashMap<GraphletId, f64>,
}

#[derive(Default)]
pub(crate) struct Tally {
    pub samples: u64,
    /// The number of colorings, or of lifting's replicates.
    pub trials: u64,
    /// The trial of the last round.
    pub latest_trial: u64,
    /// One entry for each graphlet, indexed by its number.
    pub entries: Vec<Entry>,
    pub groups: Vec<Group>,
}

/// What depth-first lifting has learned so far.
#[derive(Clone)]
pub(crate) struct Learned {
    pub rates: Rates,
    /// The replicate with which the next stage of learning begins.
    pub next_stage: u64,
}

/// The tallies of both samplers, which hold everything that a run has found.
#[derive(Default)]
pub(crate) struct Tallies {
    pub colors: Tally,
    pub lifting: Tally,
    pub routes: RouteTally,
    /// It is `None` until lifting goes depth first. A merge of several runs has none.
    pub learned: Option<Learned>,
    /// The number of color coding's samples that were adaptive.
    pub adaptive: u64,
    /// Whether some replicate kept every set, so that every count is exact.
    pub is_complete: bool,
}

impl Tallies {
    pub(crate) fn samples(&self) -> u64 {
        self.colors.samples + self.lifting.samples
    }

    pub(crate) fn merge(&mut self, other: Tallies) {
        self.colors.merge(other.colors);
        self.lifting.merge(other.lifting);
        self.routes.merge(other.routes);
        self.adaptive += other.adaptive;
        self.is_complete |= other.is_complete;
    }
}

/// The canonical form and the number of each graphlet that has hits in one of the `tallies`, sorted
/// by form. Sums over graphlets use this order, since the numbers differ from run to run.
pub(crate) fn seen(tallies: &[&Tally], catalog: &Catalog) -> Vec<(u128, GraphletId)> {
    let known = tallies.iter().map(|tally| tally.entries.len()).max().unwrap_or(0);
    let forms = catalog.forms(0..known as GraphletId).into_iter().zip(0..);
    let mut seen: Vec<_> =
        forms.filter(|&(_, id)| tallies.iter().any(|tally| tally.entry(id).hits > 0)).collect();
    seen.par_sort_unstable();
    seen
}

impl Tally {
    /// See [`seen`].
    pub(crate) fn seen(&self, catalog: &Catalog) -> Vec<(u128, GraphletId)> {
        seen(&[self], catalog)
    }

    pub(crate) fn entry(&self, id: GraphletId) -> Entry {
        self.entries.get(id as usize).copied().unwrap_or_default()
    }

    /// A group's weight in the mean.
    pub(crate) fn weight(&self, group: &Group) -> f64 {
        group.samples as f64 / self.samples as f64
    }

    /// Adds the tally of an independent run, which must use the same catalog.
    pub(crate) fn merge(&mut self, other: Tally) {
        self.entries.resize(self.entries.len().max(other.entries.len()), Entry::default());
        for (entry, more) in self.entries.iter_mut().zip(other.entries) {
            entry.add(more);
        }
        let first = self.trials as usize;
        self.samples += other.samples;
        self.trials += other.trials;
        self.groups.resize_with((self.trials as usize).min(GROUPS), Group::default);
        for (more, at) in other.groups.into_iter().zip(first..) {
            let group = &mut self.groups[at % GROUPS];
            group.samples += more.samples;
            more.sums.into_iter().for_each(|(id, sum)| *group.sums.entry(id).or_default() += sum);
        }
    }

    /// Adds a round. Rounds must come in the order of the schedule, so that floating-point sums are
    /// reproducible.
    pub(crate) fn add(&mut self, trial: u64, samples: u64, observations: Vec<Observation>) {
        self.samples += samples;
        self.trials = self.trials.max(trial + 1);
        self.latest_trial = trial;
        self.groups.resize_with((self.trials as usize).min(GROUPS), Group::default);
        let group = &mut self.groups[trial as usize % GROUPS];
        group.samples += samples;
        group.sums.reserve(observations.len().saturating_sub(group.sums.len()));
        for Observation { graphlet: id, hits, weight, overlap, exact } in observations {
            if self.entries.len() <= id as usize {
                self.entries.resize(id as usize + 1, Entry::default());
            }
            let sum = f64::from(hits) * weight;
            let variance = sum * weight * (1.0 - f64::from(hits) / (samples + 1) as f64).max(0.0);
            self.entries[id as usize].add(Entry {
                hits: hits.into(),
                sum,
                variance,
                overlap,
                exact,
            });
            *group.sums.entry(id).or_default() += sum;
        }
    }
}
