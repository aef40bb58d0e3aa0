//! Small replicates of lifting that guide a run, and are no part of its estimate.
//!
//! They tell how to split a set's weight among its parents, how noisy lifting is for each graphlet,
//! and how much the copies of a graphlet overlap. Whatever follows from them alone biases nothing.

use std::iter::repeat_with;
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
use crate::lifting::{Batch, Count, Counted, Lifters, Replicate, Split};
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

/// Pilots that ran side by side.
pub(crate) struct Wave<T> {
    replicates: Vec<Replicate>,
    /// What was made of each.
    findings: Vec<T>,
    seconds: f64,
}

/// Runs pilots of so many `particles` in waves, each with the `split` that the one before has taught,
/// and gives the last wave. `inspect` sees each pilot with its number, and may draw its copies.
pub(crate) fn teach<T: Default + Send>(
    split: &mut Split,
    lifters: &mut Lifters,
    particles: u64,
    seed: u64,
    context: &Context,
    inspect: impl Fn(&mut Counted, &mut Replicate, usize) -> Result<T> + Sync,
) -> Result<Wave<T>> {
    let mut wave = Wave { replicates: Vec::new(), findings: Vec::new(), seconds: 0.0 };
    let mut first = 0;
    for size in PILOTS {
        wave.replicates = repeat_with(Replicate::default).take(size).collect();
        wave.findings = repeat_with(T::default).take(size).collect();
        let began = Instant::now();
        let slots = wave.replicates.iter_mut().zip(&mut wave.findings).zip(first..first + size);
        let jobs = slots.map(|slot| (schedule::pilot_key(seed, particles, slot.1 as u64), slot));
        let batch = Batch { split, particles, context };
        lifters.run(batch, jobs, |((pilot, finding), number), replicate, counted| {
            *pilot = replicate;
            *finding = inspect(counted, pilot, number)?;
            Ok(())
        })?;
        wave.seconds = began.elapsed().as_secs_f64();
        split.learn(&wave.replicates);
        first += size;
    }
    Ok(wave)
}

impl Pilots {
    pub(crate) fn run(
        lifters: &mut Lifters,
        particles: u64,
        catalog: &Catalog,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Pilots> {
        let all: usize = PILOTS.iter().sum();
        let phase = context.phase("pilots", Some(all as u64));
        // The first two of the last wave give copies. Lifting alone has no use for overlaps, but may
        // be merged with color coding.
        let first = all - PILOTS[PILOTS.len() - 1];
        let copies = |counted: &mut Counted, pilot: &mut Replicate, number: usize| {
            let copies = match (first..first + 2).contains(&number) {
                true => commonest_copies(counted, &pilot.counts)?,
                false => HashMap::new(),
            };
            phase.advance(1).map(|()| copies)
        };
        let mut split = Split::default();
        let wave = teach(&mut split, lifters, particles, options.seed, context, copies)?;
        let turns = wave.replicates.len().next_multiple_of(lifters.threads());
        let per_second = (turns as u64 * particles) as f64 / wave.seconds;

        let mut tally = Tally::default();
        for (pilot, trial) in wave.replicates.iter().zip(0..) {
            tally.add(trial, particles, observations(pilot, particles, catalog));
        }
        if let [a, b, ..] = &wave.findings[..] {
            let both = a.iter().filter_map(|(&form, own)| Some((form, [own, b.get(&form)?])));
            let (forms, pairs): (Vec<u128>, Vec<_>) = both.unzip();
            let overlaps: Vec<Overlap> =
                pairs.par_iter().map(|&pair| overlap_of(pair, options.palette())).collect();
            for (id, overlap) in catalog.enter(&forms).into_iter().zip(overlaps) {
                tally.entries[id as usize].overlap = overlap;
            }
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

fn commonest_copies(counted: &mut Counted, counts: &[Count]) -> Result<HashMap<u128, Copies>> {
    let mut counts = counts.to_vec();
    counts.sort_by(|a, b| b.copies.total_cmp(&a.copies));
    counts.truncate(COMMONEST);
    let mut copies: Vec<Copies> = counts.iter().map(|_| Copies::default()).collect();
    counted.draw(&counts, COPIES, |vertices, place, weight| {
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
