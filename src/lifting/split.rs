//! What pilots have learned about how to split a set's weight among its parents.
//!
//! Any shares that add up to 1 leave the counts unbiased, as long as they are fixed beforehand.
//! Rare parents are sampled best, so they get the largest shares. But the estimate through each
//! parent has its own noise, and a mean of several is steadier than the best one, so the shares
//! fall more slowly than the counts rise.
//!
//! Each graphlet has a *parent weight*, which is its count to the power [`PARENT_WEIGHT_POWER`]. A
//! parent's share of a set is its parent weight divided by the sum over all parents of the set.
//!
//! Where the strata of a graphlet are sampled at very different rates, `shares` corrects for that.

use hashbrown::{HashMap, HashSet};

use super::Replicate;
use super::tuning::{PARENT_WEIGHT_POWER, STARVED_GRAPHLETS, STARVED_PART, TOLERATED_RATIO};
use crate::graphlet::SmallGraph;

/// The form of a graphlet of up to eight vertices, and either a point of
/// `Stratifier::finest` or [`WHOLE_GRAPHLET`].
pub(super) type StratumKey = (u32, u32);

/// The key under which all strata of a graphlet are summed. A stratum that happens to have this point
/// gets no boost.
pub(super) const WHOLE_GRAPHLET: u32 = u32::MAX;

/// What one pilot has recorded about the sets of one order.
#[derive(Clone, Default)]
pub(super) struct PilotStats {
    /// The sum of the weights of each stratum's particles, and the sum of their squares.
    pub weights: HashMap<StratumKey, [f64; 2]>,
    /// For each graphlet, the fraction of its weight that would come from poorly sampled
    /// ("starved") parents if the shares ignored the parents' strata.
    pub starved: Vec<(u128, f64)>,
}

/// The rule that splits a set's weight among its parents. By default, all parents get equal shares.
#[derive(Clone, Default)]
pub(crate) struct Split {
    orders: Vec<ParentWeights>,
    /// If only one graphlet is wanted, its connected induced subgraphs.
    only: Option<HashSet<SmallGraph>>,
    /// Whether the replicates are pilots, which record [`PilotStats`] for each order.
    pub(crate) is_learning: bool,
}

/// What the pilots have measured about the graphlets of one order.
#[derive(Clone, Default)]
struct ParentWeights {
    /// The parent weight of each graphlet that a pilot found, by form.
    known: HashMap<u128, f64>,
    /// The parent weight of a graphlet that no pilot found. Such a graphlet is rare, but also hard
    /// to find, so it gets the median.
    unknown: f64,
    /// Factors on the parent weight, for the strata that are sampled at a far higher rate than
    /// their graphlet as a whole.
    boosts: HashMap<StratumKey, f64>,
    /// The graphlets whose sets are split by the strata of their parents.
    split_by_stratum: HashSet<u128>,
}

impl ParentWeights {
    fn new(order: usize, is_last: bool, pilots: &[Replicate]) -> ParentWeights {
        let mut known: HashMap<u128, f64> = HashMap::new();
        for count in pilots.iter().filter_map(|pilot| pilot.smaller.get(order)).flatten() {
            *known.entry(count.form).or_default() += count.copies / pilots.len() as f64;
        }
        known
            .values_mut()
            .for_each(|count| *count = libm::pow(count.max(1.0), PARENT_WEIGHT_POWER));
        let mut all: Vec<f64> = known.values().copied().collect();
        all.sort_unstable_by(f64::total_cmp);
        let unknown = all.get(all.len() / 2).copied().unwrap_or(1.0);

        let pilot_stats = || pilots.iter().filter_map(|pilot| pilot.pilot_stats.get(order));
        // A graphlet is split by stratum if its mean starved fraction exceeds the threshold. The
        // sum of the differences has the same sign as their mean.
        let mut excess: HashMap<u128, f64> = HashMap::new();
        for &(form, part) in pilot_stats().flat_map(|stats| &stats.starved) {
            *excess.entry(form).or_default() += part - STARVED_PART;
        }
        let measured = excess.len();
        excess.retain(|_, excess| *excess > 0.0);
        if is_last && (excess.len() as f64) < STARVED_GRAPHLETS * measured as f64 {
            excess.clear();
        }
        let split_by_stratum = excess.into_keys().collect();
        ParentWeights { known, unknown, boosts: boosts(pilot_stats()), split_by_stratum }
    }
}

/// Computes [`ParentWeights::boosts`]. The sampling rate of a stratum is Σw / Σw² over its
/// particles, which is the inverse of the weight that represents a typical set. A stratum that no
/// pilot found is assumed to have the rate of its graphlet.
fn boosts<'a>(pilot_stats: impl Iterator<Item = &'a PilotStats>) -> HashMap<StratumKey, f64> {
    let mut sums: HashMap<StratumKey, [f64; 2]> = HashMap::new();
    for (&key, [weights, squares]) in pilot_stats.flat_map(|stats| &stats.weights) {
        let sum = sums.entry(key).or_default();
        sum[0] += weights;
        sum[1] += squares;
    }
    let rate = |key: StratumKey| (sums[&key][0] / sums[&key][1]).min(1.0);
    let boost = |&key: &StratumKey| {
        let ratio = rate(key) / rate((key.0, WHOLE_GRAPHLET)) / TOLERATED_RATIO;
        (ratio > 1.0).then(|| (key, libm::pow(ratio, -PARENT_WEIGHT_POWER)))
    };
    sums.keys().filter_map(boost).collect()
}

impl Split {
    /// A split that spends no particle on what cannot grow into `graphlet`.
    pub(crate) fn toward(graphlet: SmallGraph) -> Split {
        let mut only = HashSet::new();
        let mut open = vec![graphlet];
        while let Some(graph) = open.pop() {
            if graph.is_connected() && only.insert(graph.canonical()) {
                open.extend((0..graph.order()).map(|vertex| graph.without(vertex)));
            }
        }
        Split { only: Some(only), ..Split::default() }
    }

    /// Computes the parent weights and the boosts from `pilots`.
    pub(crate) fn learn(&mut self, pilots: &[Replicate]) {
        let k = pilots.first().map_or(0, |pilot| pilot.smaller.len());
        self.orders = (0..=k).map(|order| ParentWeights::new(order, order == k, pilots)).collect();
    }

    pub(super) fn parent_weight(&self, order: usize, form: u128) -> f64 {
        self.orders.get(order).map_or(1.0, |of| of.known.get(&form).copied().unwrap_or(of.unknown))
    }

    /// The factor on the parent weight of a set of the graphlet `form`. `point` is the set's point
    /// in the finest stratifier.
    pub(super) fn boost(&self, order: usize, form: u128, point: u32) -> f64 {
        self.orders[order].boosts.get(&(form as u32, point)).copied().unwrap_or(1.0)
    }

    /// Whether this is a pilot that can tell which parents of this order's sets are starved.
    pub(super) fn measures_starvation(&self, order: usize) -> bool {
        self.is_learning && order < self.orders.len()
    }

    /// The graphlets of this order whose sets are split by the strata of their parents, if any are.
    pub(super) fn split_by_stratum(&self, order: usize) -> Option<&HashSet<u128>> {
        self.orders.get(order).map(|of| &of.split_by_stratum).filter(|forms| !forms.is_empty())
    }

    /// Splits all sets by stratum, with a boost for every stratum that the `pilots` met.
    #[cfg(test)]
    pub(super) fn exaggerate(&mut self, pilots: &[Replicate]) {
        for (order, parent_weights) in self.orders.iter_mut().enumerate() {
            for stats in pilots.iter().filter_map(|pilot| pilot.pilot_stats.get(order)) {
                parent_weights.split_by_stratum.extend(stats.starved.iter().map(|&(form, _)| form));
                let boost = |&key: &StratumKey| (key, f64::from(1 + key.1 % 11));
                parent_weights.boosts.extend(stats.weights.keys().map(boost));
            }
        }
    }

    pub(super) fn is_wanted(&self, order: usize, form: u128) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&SmallGraph::from_bits(order, form)))
    }

    /// The number of wanted graphlets of this order that the pilots found. It predicts how many
    /// will need a quota.
    pub(super) fn expected(&self, order: usize) -> usize {
        let known = self.orders.get(order).into_iter().flat_map(|of| of.known.keys());
        known.filter(|&&form| self.is_wanted(order, form)).count()
    }
}
