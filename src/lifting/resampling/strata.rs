//! The children of one order: their totals, and the systematic resampling that keeps some of them.
//!
//! A *stratum* holds the sets of one graphlet whose members have similar degrees (see
//! `stratifier`). Strata of low total weight get more than a proportional share of the graphlet's
//! quota. That keeps both the few sets at hubs, which will have most of the children, and the sets
//! far from hubs.

use super::stratifier::{Stratifier, StratumNumbering};
use crate::graphlet::SmallGraph;
use crate::lifting::graphlets::{Class, Graphlets, NONE};
use crate::lifting::{Count, Split};
use crate::stats::Key;

/// The facts about a parent graphlet that are needed to extend its particles.
#[derive(Clone, Copy)]
pub(crate) struct Parent {
    pub parent_weight: f64,
    /// The degree of each vertex in four bits, in canonical order.
    pub degrees: u64,
    /// Whether each set of this graphlet is a particle of weight 1 whose neighbors are all counted.
    /// Such a parent is *complete*.
    pub is_complete: bool,
}

/// Sums over the children in one stratum, from either complete or sampled parents.
#[derive(Clone, Copy, Default)]
pub(crate) struct Total {
    pub weight: f64,
    /// The number of cells that contributed.
    pub hits: u32,
    /// The number of children in those cells, without weights.
    pub pieces: u32,
}

impl Total {
    #[inline(always)]
    pub(crate) fn add(&mut self, other: Total) {
        self.weight += other.weight;
        self.hits = self.hits.saturating_add(other.hits);
        self.pieces = self.pieces.saturating_add(other.pieces);
    }
}

/// Where a graphlet's weight comes from.
#[derive(Clone, Copy, Default)]
pub(crate) struct Child {
    /// The complete parent graphlet that supplies all of the weight, or [`NONE`].
    pub sole: Class,
    /// In rooted lifting, the graphlet's particles join the groups in turn. This counts the turns.
    pub turn: u32,
    /// The factor that makes the shares of its parents add up to 1.
    pub scale: f64,
}

/// The state of the systematic sampling of one stratum.
#[derive(Clone, Copy, Default)]
pub(crate) struct SystematicSampler {
    /// A child's chance to be kept, for each unit of its weight.
    pub rate: f64,
    /// The fractional part of the running sum of the children's probabilities of being kept. A
    /// child is kept if adding its probability makes the sum reach the next integer.
    pub due: f64,
}

/// How a graphlet's quota is divided among its strata.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    /// The rest of the quota, after `even`, is divided in proportion to the strata's weights raised
    /// to this power.
    pub power: f64,
    /// The fraction of the quota that is divided equally among the strata.
    pub even: f64,
}

impl Spread {
    pub(crate) const BY_WEIGHT: Spread = Spread { power: 1.0, even: 0.0 };
}

#[derive(Default)]
pub(crate) struct Strata {
    pub numbering: StratumNumbering,
    /// The totals of each stratum: at index 0 from sampled parents, and at index 1 from complete
    /// ones.
    pub totals: [Vec<Total>; 2],
    pub samplers: Vec<SystematicSampler>,
    /// Indexed by the classes of the smaller graphlets.
    pub parents: Vec<Parent>,
    /// Indexed by the classes of the larger graphlets.
    pub children: Vec<Child>,
}

impl Strata {
    /// An upper bound on the bytes for each stratum, given that the arrays grow by doubling.
    pub(crate) const BYTES: usize = 4 * size_of::<Total>() + size_of::<SystematicSampler>();

    /// Forgets all children, and prepares to keep about `budget` sets in the strata of
    /// `stratifier`.
    pub(crate) fn clear(&mut self, stratifier: Stratifier, budget: f64) {
        self.numbering.clear(stratifier, budget);
        self.totals.iter_mut().for_each(Vec::clear);
    }

    /// The totals from complete or from sampled parents, extended to cover all strata of `classes`
    /// graphlets.
    #[inline(always)]
    pub(crate) fn totals_from(&mut self, is_complete: bool, classes: usize) -> &mut [Total] {
        let (totals, strata) =
            (&mut self.totals[usize::from(is_complete)], self.numbering.len(classes));
        if totals.len() < strata {
            totals.resize(strata, Total::default());
        }
        totals
    }

    /// Adds the totals in `by_mask`, which has a row for each graphlet in `smaller` and a column
    /// for each mask, and applies the parent weights to them. Each child graphlet must be a single
    /// stratum.
    pub(crate) fn add_by_mask(
        &mut self,
        by_mask: &[Total],
        smaller: &mut Graphlets,
        larger: &mut Graphlets,
    ) {
        let masks = 1 << smaller.order;
        // Add in the order of the forms. Class numbers depend on a thread's earlier work, and must
        // not affect the rounding of the sums.
        let mut classes: Vec<Class> = (0..(by_mask.len() / masks) as Class).collect();
        classes.sort_unstable_by_key(|&class| smaller.form(class));
        for class in classes {
            let Parent { parent_weight, is_complete, .. } = self.parents[class as usize];
            let row = by_mask[class as usize * masks..][..masks].iter().enumerate();
            for (mask, total) in row.filter(|(_, total)| total.hits > 0) {
                let child = smaller.child(class, mask, larger) as usize;
                let weight = if is_complete { total.weight } else { total.weight * parent_weight };
                self.totals_from(is_complete, larger.len())[child].add(Total { weight, ..*total });
            }
        }
    }

    /// Adds an entry to `parents` for each graphlet in `smaller` that has none yet.
    pub(crate) fn add_new_parents(&mut self, smaller: &Graphlets, split: &Split) {
        for class in self.parents.len() as Class..smaller.len() as Class {
            let form = smaller.form(class);
            let rows = *SmallGraph::from_bits(smaller.order, form).rows();
            let degrees =
                rows.iter().rev().fold(0, |all, row| all << 4 | u64::from(row.count_ones()));
            let parent_weight = split.parent_weight(smaller.order, form);
            self.parents.push(Parent { parent_weight, degrees, is_complete: false });
        }
    }

    /// Decides which parents supply the weight of each child graphlet, and returns the counts of
    /// the graphlets that were found, sorted by form.
    pub(crate) fn counts(
        &mut self,
        smaller: &mut Graphlets,
        larger: &mut Graphlets,
        split: &Split,
    ) -> Vec<Count> {
        let mut by_class = vec![[(0.0, 0u32, 0u64); 2]; larger.len()];
        for is_complete in [false, true] {
            let totals = &self.totals[usize::from(is_complete)];
            for (at, class, _) in self.numbering.strata(larger.len()) {
                let Some(total) = totals.get(at) else { break };
                let sums = &mut by_class[class as usize][usize::from(is_complete)];
                sums.0 += total.weight;
                sums.1 = sums.1.saturating_add(total.hits);
                sums.2 += u64::from(total.pieces);
            }
        }
        self.children.resize(larger.len(), Child::default());
        let mut counts = Vec::new();
        for ([sampled, complete], class) in by_class.into_iter().zip(0..) {
            let is_exact = complete.1 > 0;
            let (weight, hits, pieces) = if is_exact { complete } else { sampled };
            if hits == 0 {
                continue;
            }
            let form = larger.form(class);
            let parents = larger.parents(class, smaller).iter().copied().filter(|&p| p != NONE);
            self.add_new_parents(smaller, split);
            let parent_weight = |parent: &Class| self.parents[*parent as usize].parent_weight;
            let complete =
                parents.clone().filter(|&parent| self.parents[parent as usize].is_complete);
            let sole = complete
                .clone()
                .max_by(|a, b| parent_weight(a).total_cmp(&parent_weight(b)))
                .unwrap_or(NONE);
            // Each complete parent has counted every copy, and one is enough to list them.
            let (ways, copies) = if is_exact {
                (
                    parents.filter(|&parent| parent == sole).count() as f64,
                    weight / complete.count() as f64,
                )
            } else {
                let parent_weights: f64 = parents.map(|parent| parent_weight(&parent)).sum();
                (parent_weights, weight / parent_weights)
            };
            self.children[class as usize] =
                Child { sole, turn: (form % 251) as u32, scale: 1.0 / ways };
            counts.push(Count { form, class, copies, hits, pieces, is_exact });
        }
        counts.sort_unstable_by_key(|count| count.form);
        counts
    }

    /// Sets the sampling rate of each stratum, so that resampling keeps about `quotas[i]` vertex
    /// sets of the graphlet in `counts[i]`. No sets are kept of a graphlet that is not in
    /// `counts`.
    pub(crate) fn set_quotas(
        &mut self,
        counts: &[Count],
        quotas: &[f64],
        spread: Spread,
        key: Key,
    ) {
        /// Sums over the strata of one graphlet.
        #[derive(Clone, Copy, Default)]
        struct Sums {
            strata: f64,
            weight: f64,
            powers: f64,
        }
        let mut places = vec![None; self.children.len()];
        for (place, count) in counts.iter().enumerate() {
            places[count.class as usize] = Some(place);
        }
        let Strata { numbering, totals, samplers, children, .. } = self;
        let wanted = |(at, class, label): (usize, Class, u32)| {
            let place: usize = places[class as usize]?;
            let total = totals[usize::from(counts[place].is_exact)].get(at)?;
            (total.weight > 0.0).then_some((at, place, label, total.weight))
        };
        let strata = || numbering.strata(children.len()).filter_map(wanted);
        samplers.clear();
        samplers.resize(numbering.len(children.len()), SystematicSampler::default());
        let mut sums = vec![Sums::default(); counts.len()];
        for (at, place, _, weight) in strata() {
            samplers[at].rate = libm::pow(weight, spread.power);
            sums[place].strata += 1.0;
            sums[place].weight += weight;
            sums[place].powers += samplers[at].rate;
        }
        for (at, place, label, weight) in strata() {
            let (Count { form, copies, .. }, sums) = (counts[place], sums[place]);
            let part =
                (1.0 - spread.even) * samplers[at].rate / sums.powers + spread.even / sums.strata;
            samplers[at] = SystematicSampler {
                rate: quotas[place] * part / (weight / sums.weight * copies),
                due: key.at(form as u64).at((form >> 64) as u64).at(label.into()).unit(),
            };
        }
    }
}
