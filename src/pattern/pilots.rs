//! *Pilots* are small replicates whose results only guide a run. They predict how many particles
//! the error target needs, and what those cost.

use super::lifting::{CliqueSampler, Lifter, Population};
use super::options::PatternOptions;
use super::trials::{Estimate, Noise, PilotEstimate, Trial, Trials, missed_hits};
use crate::context::Context;
use crate::error::Result;
use crate::stats::{Key, interval};
use crate::urn::Palette;

pub(super) const PILOTS: usize = 8;

/// A run sizes its replicates so that about this many reach the error target.
pub(super) const PLANNED_TRIALS: f64 = 24.0;

/// The results of one stage of pilots.
pub(super) struct Pilots {
    trials: Trials,
    noise: Noise,
    /// The size of each pilot.
    pub particles: usize,
    /// The relative variance of one coloring. It is zero unless copies were drawn.
    coloring_variance: f64,
}

fn key(options: &PatternOptions, particles: usize, number: usize) -> Key {
    Key::new(options.seed).at(u64::MAX).at(particles as u64).at(number as u64)
}

impl Pilots {
    /// Runs pilots of lifting, and draws `drawn` copies from each to measure how much copies
    /// overlap.
    pub(super) fn of_lifting(
        lifter: &Lifter,
        particles: usize,
        drawn: usize,
        options: &PatternOptions,
        context: &Context,
    ) -> Result<Pilots> {
        let mut pilots = vec![(Trial::default(), Vec::new()); PILOTS];
        let pilot = |population: &mut Population, (number, pilot): (usize, &mut _)| {
            let key = key(options, particles, number);
            let trial = lifter.replicate(population, particles, key.at(0))?;
            *pilot = (trial, lifter.draw(population, drawn, key.at(1)));
            Ok(())
        };
        context.work_through(&mut lifter.populations(0)?, pilots.iter_mut().enumerate(), pilot)?;
        let coloring_variance = coloring_variance(&pilots, lifter.order());
        let mut trials = Trials::default();
        pilots.into_iter().for_each(|(trial, _)| trials.add(trial));
        Ok(Pilots { trials, noise: Noise::Lifting { particles }, particles, coloring_variance })
    }

    pub(super) fn of_cliques(
        sampler: &CliqueSampler,
        particles: usize,
        options: &PatternOptions,
    ) -> Result<Pilots> {
        let (mut trials, mut scratch) = (Trials::default(), sampler.scratch());
        for number in 0..PILOTS {
            trials.add(sampler.replicate(
                &mut scratch,
                particles,
                key(options, particles, number),
            )?);
        }
        let noise = Noise::Bounded { particles, bound: sampler.bound() };
        Ok(Pilots { trials, noise, particles, coloring_variance: 0.0 })
    }

    /// The predicted number of particles, over all replicates, that reach the error target. It is
    /// infinite if no copy was found.
    pub(super) fn needed(&self, options: &PatternOptions) -> f64 {
        /// The allowance for Student's quantile, the stretch of the upper end and the second check.
        const MARGIN: f64 = 2.0;
        let (count, error) = (self.trials.mean(), options.planned_error());
        if self.trials.is_exact {
            return 0.0;
        }
        if count == 0.0 {
            return f64::INFINITY;
        }
        let variance = self.trials.relative_variance() * self.particles as f64;
        let unseen = match self.noise {
            Noise::Bounded { bound, .. } => missed_hits(options.confidence) * bound / count / error,
            _ => 0.0,
        };
        let quantile = interval::normal_quantile(options.confidence);
        MARGIN * (variance.max(0.5) * (quantile / error).powi(2) + unseen)
    }

    /// The approximate nanoseconds that the pilots took.
    pub(super) fn work(&self) -> u64 {
        self.trials.work
    }

    /// The predicted processor seconds of one replicate of this many `particles`.
    pub(super) fn trial_seconds(&self, particles: usize) -> f64 {
        let growth =
            if self.trials.is_exact { 1.0 } else { particles as f64 / self.particles as f64 };
        growth * self.work() as f64 / PILOTS as f64 / 1e9
    }

    /// The predicted processor seconds of a run whose replicates have this many `particles`.
    pub(super) fn run_seconds(&self, particles: usize, options: &PatternOptions) -> f64 {
        match self.needed(options) / particles as f64 {
            0.0 => self.trial_seconds(particles),
            f64::INFINITY => f64::INFINITY,
            trials => trials.max(PLANNED_TRIALS) * self.trial_seconds(particles),
        }
    }

    /// The pilots' own estimate. Its confidence level is raised, because the pilots are few and
    /// small.
    pub(super) fn estimate(&self, options: &PatternOptions) -> Estimate {
        self.trials.estimate(self.noise, options.confidence.max(0.99))
    }

    /// What color coding needs to know from the pilots.
    pub(super) fn for_color(&self, options: &PatternOptions) -> PilotEstimate {
        let Estimate { count, low, high, .. } = self.estimate(options);
        PilotEstimate { count, low, high, coloring_variance: self.coloring_variance }
    }
}

/// The relative variance of one coloring, from the overlaps of the copies that were drawn from each
/// pilot. `order` is the pattern's number of vertices.
fn coloring_variance(pilots: &[(Trial, Vec<Vec<u32>>)], order: usize) -> f64 {
    // Only copies from different pilots are independent.
    let mut pairs = vec![0.0; order + 1];
    for (at, (one, copies)) in pilots.iter().enumerate() {
        for (other, others) in &pilots[..at] {
            for (a, b) in copies.iter().flat_map(|a| others.iter().map(move |b| (a, b))) {
                pairs[a.iter().filter(|v| b.contains(v)).count()] += one.total * other.total;
            }
        }
    }
    let all: f64 = pairs.iter().sum();
    if all == 0.0 {
        return 0.0;
    }
    let palette = Palette { k: order, bias: None };
    pairs.iter().enumerate().map(|(shared, pairs)| pairs / all * palette.covariance(shared)).sum()
}
