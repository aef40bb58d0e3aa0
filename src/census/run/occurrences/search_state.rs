//! What the samplers of a search share, and what each of them has found so far.

use super::filter::OccurrenceFilter;
use super::options::SampleOptions;
use crate::census::collect::{Collector, Reservoir, Sample};
use crate::census::run::limits::Standing;
use crate::census::schedule::{self, Epoch};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::stats::Key;

/// The arguments of a search.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub graph: &'a Graph,
    pub filter: Option<&'a OccurrenceFilter<'a>>,
    pub options: &'a SampleOptions,
    pub context: &'a Context,
}

impl<'a> Query<'a> {
    /// Makes a collector that ignores the samples that arrive after `horizon`.
    pub(super) fn collector(self, horizon: f64) -> OccurrenceCollector<'a> {
        let found = Reservoir::new(self.options.n as usize, horizon);
        let priority = schedule::priority_key(self.options.seed);
        OccurrenceCollector { found, horizon, priority, filter: self.filter }
    }
}

/// The collector that keeps a reservoir of the samples that pass the filter.
pub(super) struct OccurrenceCollector<'a> {
    found: Reservoir,
    /// The horizon with which each round starts.
    horizon: f64,
    priority: Key,
    filter: Option<&'a OccurrenceFilter<'a>>,
}

impl Collector for OccurrenceCollector<'_> {
    type Output = Reservoir;

    #[inline]
    fn add(&mut self, sample: Sample) {
        let is_wanted = |set: &[u32]| self.filter.is_none_or(|filter| filter.admits(set));
        self.found.add(sample.number, sample.vertices, sample.weight, self.priority, is_wanted);
    }

    fn finish(&mut self, _: &Context) -> Result<Reservoir> {
        let empty = Reservoir::new(self.found.wanted, self.horizon);
        Ok(std::mem::replace(&mut self.found, empty))
    }
}

pub(super) struct SearchState {
    pub reservoir: Reservoir,
    /// The latest epoch. Its `trials` end at the number of trials that have been used.
    pub epoch: Epoch,
    /// The number of samples that were examined.
    pub samples: u64,
    /// The number of samples of the first epoch, and the largest number allowed in all.
    first_samples: u64,
    pub max_samples: u64,
    /// The work of the examined samples at the policy's prices.
    pub work: f64,
    /// The number of distinct samples among the occurrences. It is lowered if their weights are
    /// noisy.
    pub distinct: f64,
}

impl SearchState {
    pub(super) fn new(wanted: u64, first_samples: u64, max_samples: u64) -> SearchState {
        let (reservoir, epoch) = (Reservoir::new(wanted as usize, f64::INFINITY), Epoch::default());
        SearchState {
            reservoir,
            epoch,
            samples: 0,
            first_samples,
            max_samples,
            work: 0.0,
            distinct: 0.0,
        }
    }

    pub(super) fn standing(&self) -> Standing {
        Standing { samples: self.samples, ..Standing::default() }
    }

    /// Whether hardly any sample is needed twice.
    pub(super) fn is_enough(&self) -> bool {
        100.0 * self.distinct >= 99.0 * self.reservoir.wanted as f64
    }

    /// The number of distinct occurrences for each unit of work.
    pub(super) fn rate(&self) -> f64 {
        self.distinct / self.work.max(1.0)
    }

    /// A rough upper bound on the number of distinct occurrences that all allowed samples could
    /// give.
    pub(super) fn prospect(&self) -> f64 {
        (self.distinct + 1.0) * self.max_samples as f64 / self.samples.max(1) as f64
    }

    /// Where the next epoch ends, or `None` if there are enough occurrences or the samples are
    /// spent. Each epoch is as long as all epochs before it.
    pub(super) fn next_end(&self) -> Option<u64> {
        let end = (2 * self.samples).max(self.first_samples).min(self.max_samples);
        (!self.is_enough() && self.samples < end).then_some(end)
    }

    /// Like [`SearchState::next_end`], but it is `None` after the first epoch.
    pub(super) fn first_end(&self) -> Option<u64> {
        self.next_end().filter(|_| self.samples == 0)
    }
}
