//! Pilots are small replicates of lifting that guide a run, and are not part of its estimate.
//!
//! They tell how to split a set's weight among its parents, how noisy lifting is for each graphlet,
//! and how much the copies of a graphlet overlap. A choice that depends only on the pilots cannot
//! bias the estimate.

use std::iter::repeat_with;
use std::time::Instant;

use hashbrown::HashMap;

use super::observer::{Classified, Observed, Observer};
use crate::census::CountOptions;
use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Catalog, GraphletId, Observation, Tally};
use crate::census::plan::policy::Prices;
use crate::census::schedule;
use crate::census::tuning;
use crate::context::{Context, map_range};
use crate::error::Result;
use crate::lifting::{Batch, Count, Counted, Lifters, ORDERS, Replicate, Split};
use crate::sort;
use crate::urn::Palette;

pub(crate) struct Pilots {
    /// The number of particles of each pilot.
    pub particles: u64,
    pub split: Split,
    /// What the pilots of the last wave found, including the overlaps.
    pub tally: Tally,
    /// The pilots of the last wave, if lifting can go depth first at this k.
    pub replicates: Vec<Replicate>,
    /// The work that the latest pilots did in a second, at the policy's prices. It depends on the
    /// machine, so only a run that a time limit ends may use it.
    pub work_per_second: f64,
}

/// Some copies of one graphlet from one pilot.
#[derive(Default)]
struct Copies {
    vertices: Vec<u32>,
    weights: Vec<f64>,
}

/// What a census keeps of one pilot.
#[derive(Default)]
struct Finding {
    observations: Vec<Observation>,
    copies: HashMap<GraphletId, Copies>,
}

/// Pilots that ran in parallel.
pub(crate) struct Wave<T> {
    replicates: Vec<Replicate>,
    /// The result of `inspect` for each pilot.
    findings: Vec<T>,
    seconds: f64,
}

/// Runs pilots with this many `particles` in waves, and returns the last wave. Each wave uses the
/// `split` that was learned from the one before. `inspect` receives each pilot with its number, and
/// may draw copies from it.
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
    split.is_learning = true;
    for size in tuning::PILOT_WAVES {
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
    split.is_learning = false;
    Ok(wave)
}

impl Pilots {
    pub(crate) fn run(
        lifters: &mut Lifters,
        particles: u64,
        prices: Prices,
        observer: &Observer,
        options: &CountOptions,
        context: &Context,
    ) -> Result<Pilots> {
        let all: usize = tuning::PILOT_WAVES.iter().sum();
        let phase = context.phase("pilots", Some(all as u64));
        // The first two pilots of the last wave give copies for measuring overlaps. Lifting alone
        // does not use overlaps, but its session may later be merged with one of color coding.
        let first = all - tuning::PILOT_WAVES[tuning::PILOT_WAVES.len() - 1];
        let inspect = |counted: &mut Counted, pilot: &mut Replicate, number: usize| {
            let mut finding = Finding::default();
            if number >= first {
                let Observed { observations, classified, .. } =
                    observer.observe(pilot, Some(counted), particles, context)?;
                finding.copies = match classified {
                    _ if number >= first + 2 => HashMap::new(),
                    Some(classified) => commonest_classes(&observations, &classified, options.k),
                    None => commonest_copies(counted, &pilot.counts, observer.catalog)?,
                };
                finding.observations = observations;
            }
            phase.advance(1).map(|()| finding)
        };
        let mut split = Split::default();
        let mut wave = teach(&mut split, lifters, particles, options.seed, context, inspect)?;
        let turns = wave.replicates.len().next_multiple_of(lifters.threads());
        let work_per_second = (turns as u64 * particles) as f64 * prices.particle / wave.seconds;

        let mut tally = Tally::default();
        for (finding, trial) in wave.findings.iter_mut().zip(0..) {
            tally.add(trial, particles, std::mem::take(&mut finding.observations));
        }
        if let [a, b, ..] = &wave.findings[..] {
            let both =
                a.copies.iter().filter_map(|(id, own)| Some((*id, [own, b.copies.get(id)?])));
            let (ids, pairs): (Vec<GraphletId>, Vec<_>) = both.unzip();
            let overlaps: Vec<Overlap> =
                map_range(pairs.len(), 1, |at| overlap_of(pairs[at], options.palette()));
            for (id, overlap) in ids.into_iter().zip(overlaps) {
                tally.entries[id as usize].overlap = overlap;
            }
        }
        let has_use = ORDERS.contains(&options.k);
        let replicates = if has_use { wave.replicates } else { Vec::new() };
        Ok(Pilots { particles, split, tally, replicates, work_per_second })
    }

    /// Replaces the overlaps in `lifting` with those that these pilots measured.
    pub(crate) fn set_overlaps(&self, lifting: &mut Tally) {
        for (entry, id) in lifting.entries.iter_mut().zip(0..) {
            entry.overlap = self.tally.entry(id as GraphletId).overlap;
        }
    }
}

fn commonest_copies(
    counted: &mut Counted,
    counts: &[Count],
    catalog: &Catalog,
) -> Result<HashMap<GraphletId, Copies>> {
    let mut counts = counts.to_vec();
    sort::by(&mut counts, |a, b| b.copies.total_cmp(&a.copies));
    counts.truncate(tuning::OVERLAP_GRAPHLETS);
    let mut copies: Vec<Copies> = counts.iter().map(|_| Copies::default()).collect();
    counted.draw(&counts, tuning::OVERLAP_COPIES, |vertices, place, weight| {
        copies[place].vertices.extend_from_slice(vertices);
        copies[place].weights.push(weight);
    })?;
    let forms: Vec<u128> = counts.iter().map(|count| count.form).collect();
    let drawn = catalog.enter(&forms).into_iter().zip(copies);
    Ok(drawn.filter(|(_, copies)| !copies.weights.is_empty()).collect())
}

/// Picks copies of the commonest classes from those that were `classified` for the `observations`.
fn commonest_classes(
    observations: &[Observation],
    classified: &Classified,
    k: usize,
) -> HashMap<GraphletId, Copies> {
    let sum = |own: &Observation| f64::from(own.hits) * own.weight;
    let mut commonest: Vec<&Observation> = observations.iter().collect();
    sort::by(&mut commonest, |a, b| sum(b).total_cmp(&sum(a)));
    let mut places: HashMap<GraphletId, Vec<usize>> = commonest
        .iter()
        .take(tuning::OVERLAP_GRAPHLETS)
        .map(|own| (own.graphlet, Vec::new()))
        .collect();
    for (at, kind) in classified.kinds.iter().enumerate() {
        places.get_mut(&kind.graphlet).into_iter().for_each(|places| places.push(at));
    }
    let listing = &classified.listing;
    let thinned = |places: Vec<usize>| {
        let kept = places.iter().step_by(places.len().div_ceil(tuning::OVERLAP_COPIES as usize));
        Copies {
            vertices: kept
                .clone()
                .flat_map(|at| &listing.vertices[at * k..][..k])
                .copied()
                .collect(),
            weights: kept.map(|&at| listing.copies[at].weight).collect(),
        }
    };
    places.into_iter().map(|(id, places)| (id, thinned(places))).collect()
}

/// The copies of one replicate have common ancestors, so each pair takes its copies from two
/// replicates.
fn overlap_of([a, b]: [&Copies; 2], palette: Palette) -> Overlap {
    let covariances: Vec<f64> = (0..=palette.k).map(|shared| palette.covariance(shared)).collect();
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
