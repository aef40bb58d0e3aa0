//! Converts induced counts into non-induced ones.
//!
//! A non-induced copy of H lies in exactly one induced graphlet G on the same vertices. So a hit on
//! G counts as one hit on H for each copy of H in G. This includes graphlets H that never occur as
//! induced subgraphs.

use std::num::NonZeroU64;

use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Catalog, Entry, GraphletId, Group, Tally, seen};
use crate::context::{for_each_chunk, map_range};
use crate::error::{Error, Result};
use crate::graphlet::Deletions;
use crate::store::Bytes;
use crate::urn::Palette;

/// The number of graphlets whose subgraphs are listed at one time.
const BATCH: usize = 128;

/// The memory of one class in the catalog, the tallies and the result, and the memory of one
/// group's sum.
const CLASS_BYTES: u64 = 250 + 8 * size_of::<Entry>() as u64;
const GROUP_SUM_BYTES: u64 = 40;

/// Returns the tallies that counting the non-induced copies in each sample would have given. Their
/// exact counts are valid only if all induced counts are exact.
///
/// The colorings' noise is assumed to be fully correlated among the graphlets that contain one H.
/// That makes intervals too wide rather than too narrow, and matters only if there are too few
/// colorings to measure their spread.
///
/// With labels, the contained classes can number millions. They may use a quarter of `memory`.
pub(super) fn tallies<const N: usize>(
    induced: [&Tally; N],
    catalog: &Catalog,
    palette: Palette,
    memory: u64,
) -> Result<[Tally; N]> {
    let encoding = catalog.classes.encoding;
    Deletions::check(encoding)?;
    let mut seen = seen(&induced, catalog);
    let mut tallies = induced.map(|induced| {
        let group = |group: &Group| Group { samples: group.samples, ..Group::default() };
        let groups = induced.groups.iter().map(group).collect();
        Tally { entries: Vec::new(), groups, ..*induced }
    });
    let has_labels = encoding.label_bits + encoding.edge_label_bits > 0;
    let too_many = |classes: u64| {
        Error::Resources(format!(
            "the samples hold at least {classes} different non-induced graphlets, which outgrow \
             the budget of {}; raise `memory`, or join some labels",
            Bytes(memory)
        ))
    };
    // While a family is summed, each of its classes has a sum for every group.
    let groups: u64 = induced.iter().map(|tally| tally.groups.len() as u64).sum();
    let most = match encoding.edge_label_bits {
        0 => u64::MAX,
        _ => memory / 4 / (CLASS_BYTES + 8 * groups),
    };
    let mut classes = 0;
    for family in Deletions::families(encoding, &mut seen) {
        let forms = family.iter().map(|&(form, _)| form);
        let deletions = Deletions::within(encoding, forms, most).ok_or_else(|| too_many(most))?;
        let mut all = induced.map(|induced| Held::new(induced, deletions.forms().len()));
        // A small batch is done on this thread.
        let least = if deletions.forms().len() < BATCH { BATCH } else { 1 };
        for seen in family.chunks(BATCH) {
            let contents = map_range(seen.len(), least, |at| deletions.inside(seen[at].0));
            for_each_chunk(&mut all, least, &|_, some| {
                for held in some {
                    for (&(_, id), contents) in seen.iter().zip(&contents) {
                        held.add(id, contents, palette);
                    }
                }
            });
        }
        let ids = catalog.enter(deletions.forms());
        all.into_iter().zip(&mut tallies).for_each(|(held, tally)| held.write(&ids, tally));
        classes += ids.len() as u64;
        let groups = tallies.iter().flat_map(|tally| &tally.groups);
        let sums: u64 = groups.map(|group| group.sums.len() as u64).sum();
        if has_labels && CLASS_BYTES * classes + GROUP_SUM_BYTES * sums > memory / 4 {
            return Err(too_many(classes));
        }
    }
    Ok(tallies)
}

/// The sums for the graphlets that are contained in those of one tally, indexed as in
/// [`Deletions`].
struct Held<'a> {
    induced: &'a Tally,
    entries: Vec<Entry>,
    /// The standard deviations that one coloring causes in each sum.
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

    /// Adds a graphlet's hits to the graphlets that it contains, which are its `contents`.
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

    /// Writes the sums into `tally`. `ids` has the number of the graphlet at each index.
    fn write(self, ids: &[GraphletId], tally: &mut Tally) {
        let Held { induced, entries, deviations, group_sums } = self;
        let known = ids.iter().max().map_or(0, |&id| id as usize + 1);
        tally.entries.resize(known.max(tally.entries.len()), Entry::default());
        for ((&id, entry), deviation) in ids.iter().zip(entries).zip(deviations) {
            if entry.hits > 0 {
                let overlap = Overlap::of_variances(
                    deviation.map(|deviation| (deviation / entry.sum).powi(2)),
                );
                tally.entries[id as usize] = Entry { overlap, ..entry };
            }
        }
        for (at, group) in tally.groups.iter_mut().enumerate() {
            let sums = group_sums.iter().copied().skip(at).step_by(induced.groups.len());
            group.sums.extend(ids.iter().copied().zip(sums).filter(|&(_, sum)| sum > 0.0));
        }
    }
}
