//! Non-induced counts from induced ones.
//!
//! A non-induced copy of H lies in exactly one induced graphlet G on the same vertices. So a hit on
//! G is also so many hits on every H that G holds, including those that never occur alone.

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Catalog, Entry, GraphletId, Group, Tally};
use crate::graphlet::Deletions;
use crate::urn::Palette;

/// The graphlets whose contents are worked out at one time.
const BATCH: usize = 128;

/// Stands for pairs without end, where an overlap is known only as a variance.
const MANY_PAIRS: f64 = 1e30;

/// The tally that counting the non-induced copies in each sample would have given.
///
/// The colorings' noise is taken to be fully correlated among the graphlets that hold one H. That
/// errs on the wide side, and matters only where there are too few colorings to show a spread.
pub(crate) fn tally(induced: &Tally, catalog: &Catalog, palette: Palette) -> Tally {
    let seen = induced.seen(catalog);
    let groups = induced.groups.len();
    let deletions = Deletions::new(catalog.k, seen.iter().map(|&(form, _)| form));
    let mut entries = vec![Entry::default(); deletions.forms().len()];
    let mut deviations = vec![[0.0; 2]; entries.len()];
    let mut group_sums = vec![0.0; entries.len() * groups];
    for seen in seen.chunks(BATCH) {
        let contents: Vec<_> = seen.par_iter().map(|&(form, _)| deletions.inside(form)).collect();
        for (&(_, id), contents) in seen.iter().zip(contents) {
            let outer = induced.entries[id as usize];
            let deviation =
                outer.overlap.variances(palette).map(|variance| outer.sum * variance.sqrt());
            let in_group = |group: &Group| group.sums.get(&id).copied().unwrap_or(0.0);
            let outer_sums: Vec<f64> = induced.groups.iter().map(in_group).collect();
            for (inner, copies) in contents {
                let entry = &mut entries[inner];
                let copies = copies as f64;
                entry.hits += outer.hits;
                entry.sum += copies * outer.sum;
                entry.variance += copies * copies * outer.variance;
                deviations[inner] = [0, 1].map(|at| deviations[inner][at] + copies * deviation[at]);
                let sums = group_sums[inner * groups..].iter_mut().zip(&outer_sums);
                sums.for_each(|(sum, outer)| *sum += copies * outer);
            }
        }
    }
    let ids = catalog.enter(deletions.forms());
    let known = ids.iter().max().map_or(0, |&id| id as usize + 1);
    let mut by_id = vec![Entry::default(); known];
    for ((&id, entry), deviation) in ids.iter().zip(entries).zip(deviations) {
        let losses = deviation.map(|deviation| MANY_PAIRS * (deviation / entry.sum).powi(2));
        by_id[id as usize] = Entry { overlap: Overlap { pairs: MANY_PAIRS, losses }, ..entry };
    }
    let group = |(at, group): (usize, &Group)| {
        let sums = ids.iter().copied().zip(group_sums.iter().copied().skip(at).step_by(groups));
        Group { samples: group.samples, sums: sums.collect::<HashMap<GraphletId, f64>>() }
    };
    Tally {
        entries: by_id,
        groups: induced.groups.iter().enumerate().map(group).collect(),
        ..*induced
    }
}
