//! Non-induced counts from induced ones.
//!
//! A non-induced copy of H lies in exactly one induced graphlet G on the same vertices. So a hit on
//! G is also so many hits on every H that G holds, including those that never occur alone.

use std::num::NonZeroU64;

use rayon::prelude::*;

use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Catalog, Entry, GraphletId, Group, Tally, seen};
use crate::graphlet::Deletions;
use crate::urn::Palette;

/// The graphlets whose contents are worked out at one time.
const BATCH: usize = 128;

/// The tallies that counting the non-induced copies in each sample would have given. Their exact
/// counts hold only if all induced ones are exact.
///
/// The colorings' noise is taken to be fully correlated among the graphlets that hold one H. That
/// errs on the wide side, and matters only where there are too few colorings to show a spread.
pub(super) fn tallies<const N: usize>(
    induced: [&Tally; N],
    catalog: &Catalog,
    palette: Palette,
) -> [Tally; N] {
    let seen = seen(&induced, catalog);
    let deletions = Deletions::new(catalog.k, seen.iter().map(|&(form, _)| form));
    let mut all = induced.map(|induced| Held::new(induced, deletions.forms().len()));
    for seen in seen.chunks(BATCH) {
        let contents: Vec<_> = seen.par_iter().map(|&(form, _)| deletions.inside(form)).collect();
        all.par_iter_mut().for_each(|held| {
            for (&(_, id), contents) in seen.iter().zip(&contents) {
                held.add(id, contents, palette);
            }
        });
    }
    let ids = catalog.enter(deletions.forms());
    all.map(|held| held.tally(&ids))
}

/// What the graphlets of one tally hold, by place among the [`Deletions`].
struct Held<'a> {
    induced: &'a Tally,
    entries: Vec<Entry>,
    /// The standard deviations that one coloring gives to each sum.
    deviations: Vec<[f64; 2]>,
    /// A row for each entry, with a sum for each group.
    group_sums: Vec<f64>,
}

impl<'a> Held<'a> {
    fn new(induced: &'a Tally, places: usize) -> Held<'a> {
        Held {
            induced,
            entries: vec![Entry::default(); places],
            deviations: vec![[0.0; 2]; places],
            group_sums: vec![0.0; places * induced.groups.len()],
        }
    }

    /// Hands a graphlet's hits on to its `contents`.
    fn add(&mut self, id: GraphletId, contents: &[(usize, u64)], palette: Palette) {
        let outer = self.induced.entry(id);
        if outer.hits == 0 {
            return;
        }
        let deviation =
            outer.overlap.variances(palette).map(|variance| outer.sum * variance.sqrt());
        let in_group = |group: &Group| group.sums.get(&id).copied().unwrap_or(0.0);
        let outer_sums: Vec<f64> = self.induced.groups.iter().map(in_group).collect();
        let exact = |entry: Entry| entry.exact.map_or(0, u64::from);
        for &(inner, copies) in contents {
            let entry = &mut self.entries[inner];
            entry.exact =
                NonZeroU64::new(exact(*entry).saturating_add(copies.saturating_mul(exact(outer))));
            let copies = copies as f64;
            entry.hits += outer.hits;
            entry.sum += copies * outer.sum;
            entry.variance += copies * copies * outer.variance;
            self.deviations[inner] =
                [0, 1].map(|at| self.deviations[inner][at] + copies * deviation[at]);
            let sums = self.group_sums[inner * outer_sums.len()..].iter_mut().zip(&outer_sums);
            sums.for_each(|(sum, outer)| *sum += copies * outer);
        }
    }

    /// `ids` number the places.
    fn tally(self, ids: &[GraphletId]) -> Tally {
        let Held { induced, entries, deviations, group_sums } = self;
        let known = ids.iter().max().map_or(0, |&id| id as usize + 1);
        let mut by_id = vec![Entry::default(); known];
        for ((&id, entry), deviation) in ids.iter().zip(entries).zip(deviations) {
            if entry.hits > 0 {
                let overlap = Overlap::of_variances(
                    deviation.map(|deviation| (deviation / entry.sum).powi(2)),
                );
                by_id[id as usize] = Entry { overlap, ..entry };
            }
        }
        let group = |(at, group): (usize, &Group)| {
            let sums = group_sums.iter().copied().skip(at).step_by(induced.groups.len());
            let sums = ids.iter().copied().zip(sums).filter(|&(_, sum)| sum > 0.0);
            Group { samples: group.samples, sums: sums.collect() }
        };
        Tally {
            entries: by_id,
            groups: induced.groups.iter().enumerate().map(group).collect(),
            ..*induced
        }
    }
}
