//! How a set's weight is split among its parents.
//!
//! Any shares that add up to 1 leave the counts unbiased, as long as they are fixed beforehand. Rare
//! parents are sampled best, so they get most. But each route has a noise of its own, and a mean of
//! several is steadier than the best one, so the shares fall more slowly than the counts rise.

use hashbrown::{HashMap, HashSet};

use super::Replicate;
use crate::graphlet::SmallGraph;

/// A parent's *favor* is its count to this power, and its share is that over all parents' favors.
const POWER: f64 = -0.6;

/// What pilots have found of each order. By default, all parents are equal.
#[derive(Clone, Default)]
pub(crate) struct Split {
    orders: Vec<Favors>,
    /// If one graphlet is wanted: the connected graphs that it induces.
    only: Option<HashSet<SmallGraph>>,
}

#[derive(Clone)]
struct Favors {
    known: HashMap<u128, f64>,
    /// A graphlet that no pilot met is rare, but also hard to find. So it gets the median.
    unknown: f64,
}

impl Split {
    /// Spends no particle on what cannot grow into `graphlet`.
    pub(crate) fn toward(graphlet: SmallGraph) -> Split {
        let mut only = HashSet::new();
        let mut open = vec![graphlet];
        while let Some(graph) = open.pop() {
            if graph.is_connected() && only.insert(graph.canonical()) {
                open.extend((0..graph.order()).map(|vertex| graph.without(vertex)));
            }
        }
        Split { orders: Vec::new(), only: Some(only) }
    }

    /// Takes the favors from the counts of some `pilots`.
    pub(crate) fn learn(&mut self, pilots: &[Replicate]) {
        let favors = |order: usize| {
            let mut known: HashMap<u128, f64> = HashMap::new();
            for count in pilots.iter().flat_map(|pilot| &pilot.smaller[order]) {
                *known.entry(count.form).or_default() += count.copies / pilots.len() as f64;
            }
            known.values_mut().for_each(|count| *count = libm::pow(count.max(1.0), POWER));
            let mut all: Vec<f64> = known.values().copied().collect();
            all.sort_unstable_by(f64::total_cmp);
            Favors { known, unknown: all.get(all.len() / 2).copied().unwrap_or(1.0) }
        };
        self.orders =
            (0..pilots.first().map_or(0, |pilot| pilot.smaller.len())).map(favors).collect();
    }

    pub(super) fn favor(&self, order: usize, form: u128) -> f64 {
        self.orders.get(order).map_or(1.0, |of| of.known.get(&form).copied().unwrap_or(of.unknown))
    }

    pub(super) fn is_wanted(&self, order: usize, form: u128) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&SmallGraph::from_bits(order, form)))
    }

    /// About how many graphlets of this order will want particles.
    pub(super) fn expected(&self, order: usize) -> usize {
        let known = self.orders.get(order).into_iter().flat_map(|of| of.known.keys());
        known.filter(|&&form| self.is_wanted(order, form)).count()
    }
}
