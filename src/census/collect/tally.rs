//! The sums from which estimates and intervals follow. Adding a round is all that changes them.
//!
//! The estimate is the mean of the rounds' own estimates, weighted by their planned samples. Those
//! weights are fixed before a round is drawn, and a round that saw nothing counts as a zero, so
//! the mean has no bias.

use hashbrown::HashMap;
use rayon::prelude::*;

use super::hits::Observation;
use super::overlap::Overlap;
use super::{Catalog, GraphletId};

/// Colorings are dealt into this many groups, whose spread shows the noise of the whole.
pub(crate) const GROUPS: usize = 64;

#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub hits: u64,
    /// The weight of all hits.
    pub sum: f64,
    /// The variance that drawing gives to `sum`.
    pub variance: f64,
    pub overlap: Overlap,
}

#[derive(Clone, Default)]
pub(crate) struct Group {
    pub samples: u64,
    pub sums: HashMap<GraphletId, f64>,
}

#[derive(Default)]
pub(crate) struct Tally {
    pub samples: u64,
    pub colorings: u64,
    /// The coloring of the last round.
    pub latest_coloring: u64,
    /// By graphlet.
    pub entries: Vec<Entry>,
    pub groups: Vec<Group>,
}

impl Tally {
    /// The form and number of each graphlet with hits. Sums over graphlets go in this order, by
    /// form, since the numbers differ from run to run.
    pub(crate) fn seen(&self, catalog: &Catalog) -> Vec<(u128, GraphletId)> {
        let forms = catalog.forms(0..self.entries.len() as GraphletId).into_iter().zip(0..);
        let mut seen: Vec<_> =
            forms.filter(|&(_, id)| self.entries[id as usize].hits > 0).collect();
        seen.par_sort_unstable();
        seen
    }

    /// Adds a run with other colorings, whose graphlets have the same numbers.
    pub(crate) fn merge(&mut self, other: Tally) {
        self.entries.resize(self.entries.len().max(other.entries.len()), Entry::default());
        for (entry, more) in self.entries.iter_mut().zip(other.entries) {
            entry.hits += more.hits;
            entry.sum += more.sum;
            entry.variance += more.variance;
            entry.overlap.add(more.overlap);
        }
        let first = self.colorings as usize;
        self.samples += other.samples;
        self.colorings += other.colorings;
        self.groups.resize_with((self.colorings as usize).min(GROUPS), Group::default);
        for (more, at) in other.groups.into_iter().zip(first..) {
            let group = &mut self.groups[at % GROUPS];
            group.samples += more.samples;
            more.sums.into_iter().for_each(|(id, sum)| *group.sums.entry(id).or_default() += sum);
        }
    }

    /// Rounds must come in the order of the schedule, so that sums are rounded alike.
    pub(crate) fn add(&mut self, coloring: u64, samples: u64, observations: Vec<Observation>) {
        self.samples += samples;
        self.colorings = self.colorings.max(coloring + 1);
        self.latest_coloring = coloring;
        self.groups.resize_with((self.colorings as usize).min(GROUPS), Group::default);
        let group = &mut self.groups[coloring as usize % GROUPS];
        group.samples += samples;
        group.sums.reserve(observations.len().saturating_sub(group.sums.len()));
        for Observation { graphlet: id, hits, weight, overlap } in observations {
            if self.entries.len() <= id as usize {
                self.entries.resize(id as usize + 1, Entry::default());
            }
            let entry = &mut self.entries[id as usize];
            let sum = f64::from(hits) * weight;
            entry.hits += u64::from(hits);
            entry.sum += sum;
            entry.variance += sum * weight * (1.0 - f64::from(hits) / (samples + 1) as f64);
            entry.overlap.add(overlap);
            *group.sums.entry(id).or_default() += sum;
        }
    }
}
