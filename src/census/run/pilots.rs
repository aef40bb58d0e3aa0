//! Small replicates of lifting that guide a run, and are no part of its estimate.
//!
//! They tell how to split a set's weight among its parents, how noisy lifting is for each graphlet,
//! and how much the copies of a graphlet overlap. Whatever follows from them alone biases nothing.

use std::num::NonZeroU64;
use std::time::Instant;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::schedule;
use crate::census::CountOptions;
use crate::census::collect::overlap::{self, Overlap};
use crate::census::collect::{Catalog, GraphletId, Observation, Tally};
use crate::census::plan::policy::PILOTS;
use crate::context::Context;
use crate::error::Result;
use crate::lifting::{Count, Lifter, Replicate, Split};
use crate::urn::Palette;

/// Overlaps are measured for so many of the commonest graphlets, on about so many copies of each
/// from each of two pilots.
const COMMONEST: usize = 1 << 10;
const COPIES: f64 = 32.0;

pub(crate) struct Pilots {
    /// Of each.
    pub particles: u64,
    pub split: Split,
    /// What those of the last wave found, with the overlaps.
    pub tally: Tally,
    /// The particles that it got through in a second. Only a run that the clock ends may use this.
    pub per_second: f64,
}

/// Some copies of one graphlet from one pilot.
#[derive(Default)]
struct Copies {
    vertices: Vec<u32>,
    weights: Vec<f64>,
}

#[derive(Default)]
struct Pilot {
    replicate: Replicate,
    /// By form.
    copies: HashMap<u128, Copies>,
}

impl Pilots {
    /// Runs them in waves, each with the split that the one before has taught.
    pub(crate) fn run(
        lifters: &mut [Lifter],
        particles: u64,
        mut split: Split,
        catalog: &Catalog,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Pilots> {
        let phase = context.phase("pilots", Some(PILOTS.iter().sum::<usize>() as u64));
        let mut numbers = 0..;
        let mut tally = Tally::default();
        let mut per_second = 0.0;
        for (wave, size) in PILOTS.into_iter().enumerate() {
            let mut pilots: Vec<Pilot> =
                std::iter::repeat_with(Pilot::default).take(size).collect();
            // Lifting alone has no use for overlaps, but may be merged with color coding.
            let with_copies = if wave + 1 == PILOTS.len() { 2 } else { 0 };
            let began = Instant::now();
            let tasks = pilots.iter_mut().enumerate().zip(&mut numbers);
            context.work_through(lifters, tasks, |lifter, ((at, pilot), number)| {
                let key = schedule::pilot_key(options.seed, particles, number);
                pilot.replicate = lifter.replicate(&split, particles, key, context)?;
                if at < with_copies {
                    pilot.copies = commonest_copies(lifter, &pilot.replicate.counts, context)?;
                }
                phase.advance(1)
            })?;
            let turns = size.div_ceil(lifters.len()) * lifters.len();
            per_second = (turns as u64 * particles) as f64 / began.elapsed().as_secs_f64();
            tally = Tally::default();
            for (pilot, trial) in pilots.iter().zip(0..) {
                tally.add(trial, particles, observations(&pilot.replicate, particles, catalog));
            }
            if let [a, b, ..] = &pilots[..] {
                let both = a
                    .copies
                    .iter()
                    .filter_map(|(&form, own)| Some((form, [own, b.copies.get(&form)?])));
                let (forms, pairs): (Vec<u128>, Vec<_>) = both.unzip();
                let overlaps: Vec<Overlap> =
                    pairs.par_iter().map(|&pair| overlap_of(pair, options.palette())).collect();
                for (id, overlap) in catalog.enter(&forms).into_iter().zip(overlaps) {
                    tally.entries[id as usize].overlap = overlap;
                }
            }
            split.learn(&pilots.into_iter().map(|pilot| pilot.replicate).collect::<Vec<_>>());
        }
        Ok(Pilots { particles, split, tally, per_second })
    }

    /// Gives the graphlets of `lifting` the overlaps that these pilots measured, and no others.
    pub(crate) fn set_overlaps(&self, lifting: &mut Tally) {
        for (entry, id) in lifting.entries.iter_mut().zip(0..) {
            entry.overlap = self.tally.entry(id as GraphletId).overlap;
        }
    }
}

/// What a replicate of so many `particles` adds to a tally.
pub(crate) fn observations(
    replicate: &Replicate,
    particles: u64,
    catalog: &Catalog,
) -> Vec<Observation> {
    let forms: Vec<u128> = replicate.counts.iter().map(|count| count.form).collect();
    let observation = |(count, graphlet): (&Count, GraphletId)| Observation {
        graphlet,
        hits: count.hits,
        weight: count.copies * particles as f64 / f64::from(count.hits),
        overlap: Overlap::default(),
        exact: NonZeroU64::new(count.copies.round() as u64).filter(|_| count.is_exact),
    };
    replicate.counts.iter().zip(catalog.enter(&forms)).map(observation).collect()
}

/// `counts` are from the latest replicate of `lifter`.
fn commonest_copies(
    lifter: &mut Lifter,
    counts: &[Count],
    context: &Context,
) -> Result<HashMap<u128, Copies>> {
    let mut counts = counts.to_vec();
    counts.sort_by(|a, b| b.copies.total_cmp(&a.copies));
    counts.truncate(COMMONEST);
    let mut copies: Vec<Copies> = counts.iter().map(|_| Copies::default()).collect();
    lifter.draw(&counts, COPIES, context, |vertices, place, weight| {
        copies[place].vertices.extend_from_slice(vertices);
        copies[place].weights.push(weight);
    })?;
    let drawn = counts.iter().map(|count| count.form).zip(copies);
    Ok(drawn.filter(|(_, copies)| !copies.weights.is_empty()).collect())
}

/// The copies of one replicate have their ancestors in common, so each pair is from two.
fn overlap_of([a, b]: [&Copies; 2], palette: Palette) -> Overlap {
    let covariances: Vec<f64> =
        (0..=palette.k).map(|shared| overlap::covariance(palette, shared)).collect();
    let mut sum = 0.0;
    for (own, weight) in a.vertices.chunks(palette.k).zip(&a.weights) {
        let own: [u32; 16] = std::array::from_fn(|at| own.get(at).copied().unwrap_or(u32::MAX));
        for (other, other_weight) in b.vertices.chunks(palette.k).zip(&b.weights) {
            let shared = other.iter().filter(|vertex| own.contains(vertex)).count();
            sum += weight * other_weight * covariances[shared];
        }
    }
    let mean = sum / a.weights.iter().sum::<f64>() / b.weights.iter().sum::<f64>();
    let pairs = (a.weights.len() * b.weights.len()) as f64;
    Overlap { pairs, losses: [mean * pairs, 0.0] }
}
