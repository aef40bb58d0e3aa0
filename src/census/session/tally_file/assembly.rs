//! Assembles a tally from a file of any version, and rejects values that no run can have written.

use crate::census::collect::{Catalog, Entry, GROUPS, GraphletId, Group, Tally};
use crate::graphlet::Classes;

/// This is far more than any run has, and small enough that sums over graphlets and sessions cannot
/// overflow.
const MOST_HITS: u64 = 1 << 52;

/// A tally that is being read. It grows only as data is added, so a false length in a file cannot
/// cause a large allocation.
pub(super) struct Assembly<'a> {
    catalog: &'a Catalog,
    tally: Tally,
    /// The number of each graphlet, in the order of the file.
    ids: Vec<GraphletId>,
    last_form: u128,
    hits: u64,
}

impl<'a> Assembly<'a> {
    /// `tally` has no graphlets and no groups yet.
    pub(super) fn new(tally: Tally, catalog: &'a Catalog) -> Assembly<'a> {
        Assembly { catalog, tally, ids: Vec::new(), last_form: 0, hits: 0 }
    }

    pub(super) fn graphlets(&self) -> u64 {
        self.ids.len() as u64
    }

    /// Adds graphlets, whose canonical forms must be in ascending order.
    pub(super) fn add_graphlets(
        &mut self,
        forms: &[u128],
        entries: impl Iterator<Item = Entry>,
    ) -> Option<()> {
        for &form in forms {
            require(form > self.last_form && is_graphlet(form, &self.catalog.classes))?;
            self.last_form = form;
        }
        for (id, entry) in self.catalog.enter(forms).into_iter().zip(entries) {
            let Entry { hits, sum, variance, overlap, .. } = entry;
            let mut floats = [sum, variance, overlap.pairs].into_iter().chain(overlap.losses);
            require(hits > 0 && sum.is_finite() && floats.all(|float| float >= 0.0))?;
            self.hits = self.hits.checked_add(hits).filter(|&hits| hits <= MOST_HITS)?;
            if self.tally.entries.len() <= id as usize {
                self.tally.entries.resize(id as usize + 1, Entry::default());
            }
            self.tally.entries[id as usize] = entry;
            self.ids.push(id);
        }
        Some(())
    }

    /// Begins a group that will have sums for this many `graphlets`.
    pub(super) fn add_group(&mut self, samples: u64, graphlets: u64) -> Option<()> {
        require(self.tally.groups.len() < GROUPS && graphlets <= self.graphlets())?;
        let mut group = Group { samples, ..Group::default() };
        group.sums.reserve(graphlets as usize);
        self.tally.groups.push(group);
        Some(())
    }

    /// Adds a sum to the latest group.
    pub(super) fn add_sum(&mut self, place: u64, sum: f64) -> Option<()> {
        let id = *self.ids.get(place as usize)?;
        let earlier = self.tally.groups.last_mut()?.sums.insert(id, sum);
        require(earlier.is_none() && sum.is_finite() && sum >= 0.0)
    }

    pub(super) fn finish(self) -> Option<Tally> {
        let Tally { samples, trials, latest_trial, ref groups, .. } = self.tally;
        let in_groups: u128 = groups.iter().map(|group| u128::from(group.samples)).sum();
        require(in_groups == u128::from(samples))?;
        require(groups.len() as u64 == trials.min(GROUPS as u64))?;
        require(trials <= samples && latest_trial < trials.max(1))?;
        require(samples > 0 || self.ids.is_empty())?;
        Some(self.tally)
    }
}

/// Whether `form` has no stray bit, is connected, and has only labels that have a name.
fn is_graphlet(form: u128, classes: &Classes) -> bool {
    let graph = classes.encoding.decode(form);
    let [labels, edge_labels] = classes.label_counts();
    classes.encoding.encode(&graph) == form
        && graph.shape.is_connected()
        && graph.labels.iter().all(|&label| usize::from(label) < labels)
        && graph.edge_labels.iter().all(|&label| usize::from(label) < edge_labels)
        && (0..classes.encoding.pair_bits())
            .all(|bit| form >> bit & 1 == 1 || classes.encoding.without(form, bit) == form)
}

pub(super) fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}
