//! The sets of parts whose pieces are counted, and their weights by inclusion and exclusion.
//!
//! With ρ parts and copies of up to k vertices, a set of s parts has the weight
//! (−1)^(k − s) · C(ρ − s − 1, k − s). For any copy, the weights of the sets that hold it add up to
//! 1.
//!
//! There is one task for each set of k parts. It also counts some of the smaller sets inside its
//! own, so those need no edges of their own to be sent.

use serde::{Deserialize, Serialize};

/// The number of a part.
pub(crate) type Part = u16;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Cover {
    parts: usize,
    /// The number of parts in a task's set.
    size: usize,
}

/// C(`n`, `k`), or a very large number if that does not fit.
fn binomial(n: usize, k: usize) -> u64 {
    if k > n {
        return 0;
    }
    let next = |product: u64, i: usize| Some(product.checked_mul((n - i) as u64)? / (i as u64 + 1));
    (0..k.min(n - k)).try_fold(1, next).unwrap_or(u64::MAX >> 8)
}

impl Cover {
    /// More pieces than this would take longer than any other way to count.
    pub(crate) const MAX_PIECES: u64 = 200_000;

    /// The cover for copies of up to `order` vertices, which must be at least 2. `None` if there is
    /// no part, or if there would be too many pieces.
    pub(crate) fn new(parts: u64, order: usize) -> Option<Cover> {
        let parts = usize::from(Part::try_from(parts).ok().filter(|&parts| parts > 0)?);
        Some(Cover { parts, size: order.min(parts) })
            .filter(|own| own.pieces() <= Cover::MAX_PIECES)
    }

    pub(crate) fn parts(self) -> usize {
        self.parts
    }

    pub(crate) fn tasks(self) -> usize {
        binomial(self.parts, self.size) as usize
    }

    pub(crate) fn pieces(self) -> u64 {
        match self.tasks() {
            1 => 1,
            _ => (1..=self.size).map(|size| binomial(self.parts, size)).sum(),
        }
    }

    /// The parts of a task, in ascending order. The tasks are in colexicographic order.
    pub(crate) fn set(self, task: usize) -> Vec<Part> {
        let (mut set, mut rank) = (vec![0; self.size], task as u64);
        for place in (0..self.size).rev() {
            let part = (place..self.parts).rfind(|&part| binomial(part, place + 1) <= rank);
            set[place] = part.expect("C(place, place + 1) is zero") as Part;
            rank -= binomial(set[place].into(), place + 1);
        }
        set
    }

    /// The sets that a task counts, each with its weight. Its own set comes first.
    pub(crate) fn served(self, task: usize) -> Vec<(Vec<Part>, i64)> {
        let (mut sets, mut next) = (vec![self.set(task)], 0);
        while next < sets.len() && self.tasks() > 1 {
            for place in 0..sets[next].len() {
                let mut smaller = sets[next].clone();
                let removed = smaller.remove(place);
                if !smaller.is_empty() && self.completion(&smaller) == removed {
                    sets.push(smaller);
                }
            }
            next += 1;
        }
        let weight = |size: usize| match self.size - size {
            0 => 1,
            lacking => {
                (-1i64).pow(lacking as u32) * binomial(self.parts - size - 1, lacking) as i64
            }
        };
        sets.into_iter().map(|set| (weight(set.len()), set)).map(|(w, set)| (set, w)).collect()
    }

    /// The part that is added to `set` to find the task that counts it. The choice varies with the
    /// set, so that the tasks get about equal shares.
    fn completion(self, set: &[Part]) -> Part {
        let sum: usize = set.iter().map(|&part| usize::from(part)).sum();
        let mut absent = (0..self.parts as Part).filter(|part| !set.contains(part));
        absent.nth(sum % (self.parts - set.len())).expect("that many parts are absent")
    }
}
