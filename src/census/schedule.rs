//! The order in which samples are drawn. It never depends on the threads, the memory or the clock.
//!
//! Each sampler numbers its samples from 0. An [`Epoch`] consists of the samples between two checks
//! of the limits. A *stage* consists of the samples of an epoch that have the same allocation. A
//! [`Round`] consists of the samples of a stage that have the same *trial*, which is a coloring or
//! a replicate of lifting.

use std::num::NonZeroU64;
use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use crate::census::Method;
use crate::stats::{Key, Precision};
use crate::urn::Extent;

/// The largest number of samples in one round. Each round reads the tables once, so large graphs
/// get long rounds.
pub(crate) fn longest_round(extent: Extent) -> u64 {
    (extent.arcs / 32).clamp(*ROUND_LENGTHS.start(), *ROUND_LENGTHS.end())
}

/// The range of [`longest_round`].
pub(crate) const ROUND_LENGTHS: RangeInclusive<u64> = 1 << 20..=1 << 27;

/// The largest number of stages of an adaptive epoch, not counting its last stage.
pub(crate) fn most_pilots(extent: Extent, method: Method) -> u32 {
    /// Above this number of arcs, another pass over the tables costs more than a better allocation
    /// gains. In a combined run, where lifting finds the rare graphlets, that is true even of the
    /// first extra pass.
    const MANY_ARCS: u64 = 1 << 28;
    if extent.arcs > MANY_ARCS { u32::from(!method.lifts()) } else { 25 }
}

/// What a run has decided so far. A run can continue from its schedule and its tallies alone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Schedule {
    /// Color coding's part of the epoch.
    #[serde(alias = "leg")]
    pub colors: Epoch,
    pub stage: Range<u64>,
    /// The allocation of the current stage, if it is adaptive.
    #[serde(alias = "focus")]
    pub allocation: Vec<f64>,
    /// The check before the epoch, if the error is limited.
    pub check: Option<Precision>,
    /// Lifting's part of the epoch, with one round for each replicate.
    #[serde(default)]
    pub lifting: Epoch,
    /// The number of particles of each of lifting's pilots.
    #[serde(default)]
    pub pilot: u64,
    /// The number of particles with which lifting learns its first rates, or zero if it goes
    /// breadth first.
    #[serde(default)]
    pub training: u64,
    /// The number of particles that lifting is expected to have when the time is up.
    #[serde(default)]
    pub horizon: u64,
    /// Whether the pilots have chosen adaptive samples for color coding.
    #[serde(default)]
    pub adapts: bool,
    /// The largest number of samples in one of color coding's rounds.
    #[serde(default)]
    pub longest: Option<NonZeroU64>,
}

impl Schedule {
    /// A stored schedule without `longest` comes from a release with shorter rounds.
    pub(crate) fn longest_round(&self, arcs: u64) -> u64 {
        self.longest.map_or((arcs / 128).clamp(1 << 20, 1 << 24), u64::from)
    }

    pub(crate) fn is_adaptive(&self, method: Method) -> bool {
        method == Method::Adaptive || method == Method::Combined && self.adapts
    }
}

/// Samples that are spread evenly over some trials.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Epoch {
    pub samples: Range<u64>,
    /// The trials are numbered modulo `cycle`, so that a later epoch can use the same ones again.
    #[serde(alias = "colorings")]
    pub trials: Range<u64>,
    pub cycle: u64,
}

/// The samples that are drawn from one urn at fixed rates, or the particles of one replicate. Each
/// round gives an unbiased estimate by itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Round {
    pub trial: u64,
    /// The number of its first sample.
    pub first: u64,
    pub samples: u64,
}

impl Round {
    /// The numbers of its samples.
    pub(crate) fn numbers(&self) -> Range<u64> {
        self.first..self.first + self.samples
    }

    pub(crate) fn key(&self, seed: u64) -> Key {
        Key::new(seed).at(self.trial).at(1).at(self.first)
    }
}

/// The random key from which a coloring's colors are drawn.
pub(crate) fn color_key(seed: u64, coloring: u64) -> Key {
    Key::new(seed).at(coloring).at(0)
}

/// The random key of a replicate of lifting. It differs from the key of every coloring.
pub(crate) fn replicate_key(seed: u64, replicate: u64) -> Key {
    Key::new(seed).at(u64::MAX - 1).at(replicate)
}

/// The random key of a pilot with this many `particles`.
pub(crate) fn pilot_key(seed: u64, particles: u64, pilot: u64) -> Key {
    Key::new(seed).at(u64::MAX - 2).at(particles).at(pilot)
}

/// The random key of a depth-first pilot.
pub(crate) fn training_key(seed: u64, wave: u64, pilot: u64) -> Key {
    Key::new(seed).at(u64::MAX - 3).at(wave).at(pilot)
}

/// The key that picks occurrences from the samples.
pub(crate) fn priority_key(seed: u64) -> Key {
    Key::new(seed).at(u64::MAX)
}

/// Cuts `whole` into `parts` nearly equal ranges, and returns the one at `index`.
fn part(whole: &Range<u64>, parts: u64, index: u64) -> Range<u64> {
    let length = u128::from(whole.end - whole.start);
    let border = |at: u64| whole.start + (length * u128::from(at) / u128::from(parts)) as u64;
    border(index)..border(index + 1)
}

impl Epoch {
    /// An epoch on trials that were not used before.
    pub(crate) fn fresh(samples: Range<u64>, trials: Range<u64>) -> Epoch {
        Epoch { samples, trials, cycle: u64::MAX }
    }

    /// Whether the epoch can be divided into rounds.
    pub(crate) fn is_possible(&self) -> bool {
        let length = self.samples.end.saturating_sub(self.samples.start);
        let parts = self.trials.end.saturating_sub(self.trials.start);
        self.samples.end == 0 || (1..=length).contains(&parts) && self.cycle > 0
    }

    pub(crate) fn parts(&self) -> u64 {
        self.trials.end - self.trials.start
    }

    /// The number of samples of each trial, rounded down.
    pub(crate) fn samples_per_trial(&self) -> u64 {
        (self.samples.end - self.samples.start) / self.parts()
    }

    /// The index within the epoch of the trial to which `sample` belongs.
    fn part_at(&self, sample: u64) -> u64 {
        let Range { start, end } = self.samples;
        let scaled = u128::from(sample - start + 1) * u128::from(self.parts()) - 1;
        (scaled / u128::from(end - start)) as u64
    }

    /// The end of the first trial, from that of `sample` on, that completes a multiple of `wave`
    /// trials.
    pub(crate) fn wave_end(&self, sample: u64, wave: u64) -> u64 {
        let trials = (self.part_at(sample) + 1).next_multiple_of(wave).min(self.parts());
        part(&self.samples, self.parts(), trials - 1).end
    }

    /// The number of trials that the samples from `first` up to `end` have.
    pub(crate) fn trials_between(&self, first: u64, end: u64) -> usize {
        (self.part_at(end - 1) + 1 - self.part_at(first)) as usize
    }

    /// The fraction of the epoch that lies before the sample `next`.
    pub(crate) fn share_before(&self, next: u64) -> f64 {
        let Range { start, end } = self.samples;
        if next >= end { 1.0 } else { (next - start) as f64 / (end - start) as f64 }
    }

    /// The work up to the sample `next`, if building one coloring's tables costs as much as
    /// `per_coloring` samples.
    pub(crate) fn work_before(&self, next: u64, per_coloring: u64) -> u64 {
        let next = next.min(self.samples.end);
        let drawn = next - self.samples.start;
        let built = if drawn == 0 { 0 } else { self.part_at(next - 1) + 1 };
        drawn.saturating_add(built.saturating_mul(per_coloring))
    }

    /// The end of an adaptive stage that starts at `first`. Each stage is about three times as long
    /// as all before it, so the allocation of most samples is based on many earlier ones.
    pub(crate) fn stage_end(&self, first: u64, extent: Extent, method: Method) -> u64 {
        let pilots = (1..=most_pilots(extent, method)).map_while(|pilot| {
            let end = self.samples.end >> (2 * pilot);
            (end >= if pilot <= 2 { 1 << 8 } else { 1 << 16 }).then_some(end)
        });
        let ends = pilots.filter(|&end| end > 2 * first).map(|end| match self.part_at(end) {
            0 => end,
            coloring => part(&self.samples, self.parts(), coloring).start,
        });
        ends.filter(|&end| end > first).min().unwrap_or(self.samples.end)
    }

    /// For each trial of `stage`, its rounds from the sample `next` on.
    pub(crate) fn rounds(
        &self,
        stage: Range<u64>,
        next: u64,
        longest: u64,
    ) -> impl Iterator<Item = impl Iterator<Item = Round> + Send + use<>> + Send + use<> {
        let epoch = self.clone();
        (self.part_at(next)..self.part_at(stage.end - 1) + 1).map(move |index| {
            let range = part(&epoch.samples, epoch.parts(), index);
            let range = range.start.max(stage.start)..range.end.min(stage.end);
            let trial = (epoch.trials.start + index) % epoch.cycle;
            let count = (range.end - range.start).div_ceil(longest);
            let rounds = (0..count).map(move |at| part(&range, count, at));
            let rounds = rounds.skip_while(move |samples| samples.start < next);
            rounds.map(move |at| Round { trial, first: at.start, samples: at.end - at.start })
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::stats::seeded(200))]

        #[test]
        fn rounds_tile_an_epoch_and_go_on_from_any_round(
            start in 0u64..3000, length in 1u64..100_000, colorings in 1u64..50, longest in 500u64..9000,
        ) {
            let (end, colorings) = (start + length, colorings.min(length));
            let epoch = Epoch::fresh(start..end, 7..7 + colorings);
            let (mut next, mut each) = (start, vec![0; colorings as usize]);
            while next < end {
                let stage = next..epoch.stage_end(next, Extent { vertices: 2, arcs: 2, max_degree: 1 }, Method::Adaptive);
                for round in epoch.rounds(stage.clone(), next, longest).flatten() {
                    let again = epoch.rounds(stage.clone(), next, longest).flatten().next().unwrap();
                    assert_eq!((round.first, again.first, again.samples), (next, next, round.samples));
                    assert!((1..=longest).contains(&round.samples));
                    each[round.trial as usize - 7] += round.samples;
                    next += round.samples;
                }
                assert_eq!(next, stage.end);
            }
            assert!(each.iter().all(|samples| samples.abs_diff(length / colorings) <= 1));
        }
    }
}
