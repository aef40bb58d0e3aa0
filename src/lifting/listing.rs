//! Samples weighted sets from the copies that a replicate has counted.

use super::Count;
use super::lifter::{Lifter, Worker};
use super::resampling::particles::Particles;
use super::resampling::quotas::{self, ALL};
use super::resampling::strata::Spread;
use super::resampling::stratifier::Stratifier;
use super::tuning::LISTING_EVEN_PART_WITH_TWINS;
use crate::error::Result;

/// A lifter that has just finished a replicate, and can still sample the copies that it counted.
pub(crate) struct Counted<'a> {
    pub(super) lifter: &'a mut Lifter,
    pub(super) worker: Worker<'a>,
}

/// A weighted sample of the copies of some graphlets. Each copy of those graphlets has an expected
/// weight of 1.
#[derive(Default)]
pub(crate) struct Listing {
    /// The sampled copies. Copies with the same parent are adjacent.
    pub copies: Vec<Listed>,
    /// The k vertices of each copy, one copy after another.
    pub vertices: Vec<u32>,
    /// For each graphlet, whether all of its copies are listed, each with weight 1.
    pub is_whole: Vec<bool>,
}

#[derive(Clone, Copy)]
pub(crate) struct Listed {
    pub weight: f64,
    /// The index of the copy's graphlet in the counts.
    pub place: u32,
    /// Identifies the particle that the copy grew from.
    pub parent: u32,
}

impl Listing {
    /// An approximate upper bound on the number of copies listed when `wanted` are requested.
    pub(crate) fn most_copies(wanted: u64) -> u64 {
        wanted + wanted / 2
    }

    /// Keeps only the copies whose vertices satisfy `is_wanted`.
    pub(crate) fn retain(&mut self, is_wanted: impl Fn(&[u32]) -> bool) {
        let Listing { copies, vertices, .. } = self;
        let k = vertices.len() / copies.len().max(1);
        let mut kept = 0;
        for at in 0..copies.len() {
            if is_wanted(&vertices[at * k..][..k]) {
                copies[kept] = copies[at];
                vertices.copy_within(at * k..(at + 1) * k, kept * k);
                kept += 1;
            }
        }
        copies.truncate(kept);
        vertices.truncate(kept * k);
    }

    /// The peak bytes for each copy while a listing is built.
    pub(crate) fn bytes_per_copy(k: usize) -> u64 {
        (Particles::bytes(k) + size_of::<Listed>() + 4 * k) as u64
    }
}

impl Counted<'_> {
    /// Samples about `quota` sets of each of `counts`, which must come from this replicate. Calls
    /// `visit` with each set, the index of its graphlet in `counts`, and the number of copies that
    /// it represents.
    pub(crate) fn draw(
        &mut self,
        counts: &[Count],
        quota: f64,
        visit: impl FnMut(&[u32], usize, f64),
    ) -> Result<()> {
        let quota_of = |count: &Count| if count.pieces as f64 <= quota { ALL } else { quota };
        let quotas: Vec<f64> = counts.iter().map(quota_of).collect();
        self.lifter.resample(counts, &quotas, Spread::BY_WEIGHT, 0.0, &mut self.worker)?;
        self.visit_kept(counts, visit);
        Ok(())
    }

    /// Samples about `wanted` sets in total, including some of each of `counts`.
    pub(crate) fn list(&mut self, counts: &[Count], wanted: u64) -> Result<Listing> {
        let quotas = self.keep(counts, wanted)?;
        let Particles { size: k, ref all, .. } = self.lifter.kept;
        let is_whole = |(count, quota): (&Count, f64)| count.is_exact && quota == ALL;
        let mut listing = Listing {
            copies: Vec::with_capacity(all.len()),
            vertices: Vec::with_capacity(all.len() * k),
            is_whole: counts.iter().zip(quotas).map(is_whole).collect(),
        };
        let mut parent = 0;
        self.visit_kept(counts, |set, place, weight| {
            let before = &listing.vertices[listing.vertices.len().saturating_sub(k)..];
            parent += u32::from(!before.starts_with(&set[..k - 1]));
            listing.copies.push(Listed { weight, place: place as u32, parent });
            listing.vertices.extend_from_slice(set);
        });
        // Free the sets, because the lifter's memory budget does not cover keeping them.
        self.lifter.kept = Particles::default();
        Ok(listing)
    }

    /// Leaves the sample of [`Counted::list`] in the lifter's `kept`, and returns the quotas.
    pub(super) fn keep(&mut self, counts: &[Count], wanted: u64) -> Result<Vec<f64>> {
        let quotas = quotas::for_listing(counts, wanted as f64);
        let capacity = Listing::most_copies(wanted) as f64;
        let spread = self.stratify(wanted as f64)?;
        self.lifter.resample(counts, &quotas, spread, capacity, &mut self.worker)?;
        Ok(quotas)
    }

    /// Groups of twins mostly differ in their labels and directions, so that a rare class is a
    /// small stratum of its shape. If there are such groups, this counts the copies again by
    /// stratum.
    fn stratify(&mut self, budget: f64) -> Result<Spread> {
        let Counted { lifter, worker } = self;
        if !lifter.tiers.has_twins() {
            return Ok(Spread::BY_WEIGHT);
        }
        let stratifier = Stratifier::new(&lifter.tiers, lifter.particles.size + 1, budget);
        lifter.strata.clear(stratifier, budget);
        lifter.count_children(worker)?;
        Ok(Spread { power: 1.0, even: LISTING_EVEN_PART_WITH_TWINS })
    }

    fn visit_kept(&self, counts: &[Count], mut visit: impl FnMut(&[u32], usize, f64)) {
        let Lifter { strata, kept, .. } = &*self.lifter;
        let mut places = vec![0; strata.children.len()];
        for (place, count) in counts.iter().enumerate() {
            places[count.class as usize] = place;
        }
        for (at, particle) in kept.all.iter().enumerate() {
            visit(kept.members(at), places[particle.class as usize], particle.weight);
        }
    }
}
