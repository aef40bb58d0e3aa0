//! The children of one order: their totals, and the systematic resampling that keeps some of them.
//!
//! A *stratum* is a graphlet with like degrees of its members (`layering`). Light strata get more than
//! their share of the graphlet's quota. That keeps both the few sets at hubs, which will have most of
//! the children, and the sets far from them.

use super::graphlets::{Class, Graphlets, NONE};
use super::layering::Layering;
use super::{Count, Split};
use crate::graphlet::SmallGraph;
use crate::stats::Key;

/// What a graphlet is to its children.
#[derive(Clone, Copy)]
pub(super) struct Parent {
    pub favor: f64,
    /// Four bits for each vertex, in the canonical order.
    pub degrees: u64,
    /// Each of its sets is a particle of weight 1, and has all of its neighbors counted.
    pub is_complete: bool,
}

/// What has come into one stratum from one kind of parent.
#[derive(Clone, Copy, Default)]
pub(super) struct Total {
    pub weight: f64,
    /// The particles that it came from.
    pub hits: u32,
    /// Their children.
    pub pieces: u32,
}

/// Where a graphlet's weight comes from.
#[derive(Clone, Copy, Default)]
pub(super) struct Child {
    /// The complete parent that gives all of it, or [`NONE`].
    pub sole: Class,
    /// Makes the shares of its parents add up to 1.
    pub scale: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sieve {
    /// A child's chance to be kept, for each unit of its weight.
    pub rate: f64,
    /// The chances so far. A child is kept whenever they pass a whole number.
    pub due: f64,
}

#[derive(Default)]
pub(super) struct Strata {
    pub layering: Layering,
    /// By stratum: from sampled parents, and from complete ones.
    pub totals: [Vec<Total>; 2],
    pub sieves: Vec<Sieve>,
    /// By class, among the smaller and the larger graphlets.
    pub parents: Vec<Parent>,
    pub children: Vec<Child>,
}

impl Strata {
    pub(super) fn clear(&mut self, layering: Layering) {
        self.layering = layering;
        self.totals.iter_mut().for_each(Vec::clear);
        self.parents.clear();
    }

    /// Gives the `smaller` graphlets that are new their favors.
    pub(super) fn meet_parents(&mut self, smaller: &Graphlets, split: &Split) {
        for class in self.parents.len() as Class..smaller.len() as Class {
            let form = smaller.form(class);
            let rows = *SmallGraph::from_bits(smaller.order, form).rows();
            let degrees =
                rows.iter().rev().fold(0, |all, row| all << 4 | u64::from(row.count_ones()));
            let favor = split.favor(smaller.order, form);
            self.parents.push(Parent { favor, degrees, is_complete: false });
        }
    }

    /// Settles where each child's weight comes from. Gives those that were found, sorted by form.
    pub(super) fn counts(
        &mut self,
        smaller: &mut Graphlets,
        larger: &mut Graphlets,
        split: &Split,
    ) -> Vec<Count> {
        let width = self.layering.width;
        self.totals
            .iter_mut()
            .for_each(|totals| totals.resize(larger.len() * width, Total::default()));
        self.children.resize(larger.len(), Child::default());
        let mut counts = Vec::new();
        for class in 0..larger.len() as Class {
            let [sampled, complete] =
                self.totals.each_ref().map(|totals| &totals[class as usize * width..][..width]);
            let is_exact = complete.iter().any(|total| total.hits > 0);
            let (mut weight, mut hits, mut pieces) = (0.0, 0, 0);
            for total in if is_exact { complete } else { sampled } {
                weight += total.weight;
                hits = total.hits.saturating_add(hits);
                pieces += u64::from(total.pieces);
            }
            if hits == 0 {
                continue;
            }
            let form = larger.form(class);
            let parents = larger.parents(class, smaller);
            self.meet_parents(smaller, split);
            let favor = |parent: &Class| self.parents[*parent as usize].favor;
            let complete =
                parents.clone().filter(|&parent| self.parents[parent as usize].is_complete);
            let sole =
                complete.clone().max_by(|a, b| favor(a).total_cmp(&favor(b))).unwrap_or(NONE);
            // Each complete parent has counted every copy, and one is enough to list them.
            let (ways, copies) = if is_exact {
                (
                    parents.filter(|&parent| parent == sole).count() as f64,
                    weight / complete.count() as f64,
                )
            } else {
                let favors: f64 = parents.map(|parent| favor(&parent)).sum();
                (favors, weight / favors)
            };
            self.children[class as usize] = Child { sole, scale: 1.0 / ways };
            counts.push(Count { form, class, copies, hits, pieces, is_exact });
        }
        counts.sort_unstable_by_key(|count| count.form);
        counts
    }

    /// Prepares to keep about so many of each graphlet, and none of any other. A stratum's part of
    /// that goes by its weight to the `power`.
    pub(super) fn set_quotas(&mut self, counts: &[Count], quotas: &[f64], power: f64, key: Key) {
        let width = self.layering.width;
        self.sieves.clear();
        self.sieves.resize(self.children.len() * width, Sieve::default());
        for (count, &quota) in counts.iter().zip(quotas) {
            let first = count.class as usize * width;
            let totals = &self.totals[usize::from(count.is_exact)][first..][..width];
            let sieves = &mut self.sieves[first..][..width];
            let weight: f64 = totals.iter().map(|total| total.weight).sum();
            let mut parts = 0.0;
            for (sieve, total) in sieves.iter_mut().zip(totals).filter(|(_, total)| total.hits > 0)
            {
                let share = total.weight / weight;
                let part = libm::pow(share, power);
                sieve.rate = quota * part / (share * count.copies);
                parts += part;
            }
            let key = key.at(count.form as u64).at((count.form >> 64) as u64);
            for (sieve, at) in sieves.iter_mut().zip(0..).filter(|(sieve, _)| sieve.rate > 0.0) {
                *sieve = Sieve { rate: sieve.rate / parts, due: key.at(at).unit() };
            }
        }
    }
}
