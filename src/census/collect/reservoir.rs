//! Picks occurrences from weighted samples, each with a probability in proportion to its weight.
//!
//! A sample of weight w arrives at the times (u + m) / w for m = 0, 1, …, where u is uniform in [0,
//! 1). The earliest arrivals are taken. So a sample is picked twice only if its weight is too large
//! for it to be picked just once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::stats::Key;

/// A sample with the time of its first arrival.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub time: f64,
    /// The time between its arrivals.
    pub period: f64,
    /// The sample's index in the run, which breaks ties.
    pub number: u64,
    pub vertices: [u32; 16],
}

pub(crate) struct Reservoir {
    pub wanted: usize,
    candidates: Vec<Candidate>,
    /// Arrivals after this time can no longer be picked.
    pub horizon: f64,
}

impl Reservoir {
    /// The memory for each occurrence that is wanted.
    pub(crate) const BYTES: u64 = 2 * size_of::<Candidate>() as u64 + 48;
    /// The memory for each occurrence after [`Reservoir::shrink`].
    pub(crate) const SHRUNK_BYTES: u64 = size_of::<Candidate>() as u64;

    pub(crate) fn new(wanted: usize, horizon: f64) -> Reservoir {
        Reservoir { wanted, candidates: Vec::new(), horizon }
    }

    /// Offers a sample, whose random arrival time follows from `key` and its `number`. A sample of
    /// weight zero never arrives. `is_wanted` is called only for a sample that could be picked.
    pub(crate) fn add(
        &mut self,
        number: u64,
        vertices: &[u32],
        weight: f64,
        key: Key,
        is_wanted: impl FnOnce(&[u32]) -> bool,
    ) {
        let time = key.at(number).unit() / weight;
        if weight > 0.0 && time <= self.horizon && is_wanted(vertices) {
            let vertices = std::array::from_fn(|at| vertices.get(at).copied().unwrap_or(0));
            self.offer(Candidate { time, period: 1.0 / weight, number, vertices });
        }
    }

    pub(crate) fn merge(&mut self, other: Reservoir) {
        other.candidates.into_iter().for_each(|candidate| self.offer(candidate));
    }

    /// Frees the memory that is reserved for further samples.
    pub(crate) fn shrink(&mut self) {
        self.prune();
        self.candidates.shrink_to_fit();
    }

    fn offer(&mut self, candidate: Candidate) {
        if candidate.time <= self.horizon {
            self.candidates.push(candidate);
        }
        if self.candidates.len() >= 2 * self.wanted {
            self.prune();
        }
    }

    fn prune(&mut self) {
        if self.candidates.len() > self.wanted {
            // Non-negative floats have the same order as their bits.
            let order = |candidate: &Candidate| (candidate.time.to_bits(), candidate.number);
            self.horizon =
                self.candidates.select_nth_unstable_by_key(self.wanted - 1, order).1.time;
            self.candidates.truncate(self.wanted);
        }
    }

    /// The number of distinct vertex sets among the samples that arrive first.
    pub(crate) fn different_sets(&mut self) -> usize {
        self.prune();
        let mix = |&vertex: &u32| Key::new(0).at(vertex.into()).bits();
        let hash =
            |candidate: &Candidate| candidate.vertices.iter().map(mix).fold(0, u64::wrapping_add);
        let mut hashes: Vec<u64> = self.candidates.iter().map(hash).collect();
        hashes.sort_unstable();
        hashes.dedup();
        hashes.len()
    }

    /// The earliest arrivals in order, and the number of distinct samples among them.
    pub(crate) fn earliest(&mut self) -> (Vec<&Candidate>, usize) {
        self.prune();
        let arrival = |at: usize, lap: u64| {
            let Candidate { time, period, number, .. } = self.candidates[at];
            Reverse(((time + lap as f64 * period).to_bits(), number, lap, at))
        };
        let mut coming: BinaryHeap<_> =
            (0..self.candidates.len()).map(|at| arrival(at, 0)).collect();
        let (mut taken, mut different) = (Vec::new(), 0);
        while taken.len() < self.wanted
            && let Some(Reverse((_, _, lap, at))) = coming.pop()
        {
            taken.push(&self.candidates[at]);
            different += usize::from(lap == 0);
            coming.push(arrival(at, lap + 1));
        }
        (taken, different)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_are_taken_by_their_weight() {
        // Of a total weight of 20,000, the first sample has a half and the odd ones 3/8.
        let mut reservoir = Reservoir::new(2000, f64::INFINITY);
        for number in 0..5000 {
            let period = 1.0 / if number == 0 { 10_000.0 } else { 1.0 + (number % 2 * 2) as f64 };
            let time = Key::new(1).at(number).unit() * period;
            reservoir.offer(Candidate { time, period, number, vertices: [0; 16] });
        }
        let (taken, different) = reservoir.earliest();
        let count = |is: fn(u64) -> bool| taken.iter().filter(|taken| is(taken.number)).count();
        assert_eq!((taken.len(), different), (2000, 2001 - count(|number| number == 0)));
        assert!(count(|number| number == 0).abs_diff(1000) < 60);
        assert!(count(|number| number % 2 == 1).abs_diff(750) < 60);
    }
}
