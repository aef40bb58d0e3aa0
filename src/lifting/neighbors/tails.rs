//! Stores the tail draws of one order's particles, so that a later pass need not repeat them.

use super::tail_sampler::Draw;

/// The draws of the first particles, up to a fixed capacity. The draws of the other particles are
/// repeated when needed, with the same result.
#[derive(Default)]
pub(crate) struct Tails {
    pub draws: Vec<Draw>,
    /// Where each particle's draws end.
    ends: Vec<usize>,
    capacity: usize,
}

impl Tails {
    pub(crate) fn clear(&mut self, capacity: usize) {
        self.draws.clear();
        self.draws.reserve_exact(capacity);
        self.ends.clear();
        self.capacity = capacity;
    }

    /// Stores the `draws` of `particle` if it is the next particle and they fit. Returns whether
    /// they were stored.
    #[inline(always)]
    pub(crate) fn remember(&mut self, particle: usize, draws: &[Draw]) -> bool {
        let fits = particle == self.ends.len() && self.draws.len() + draws.len() < self.capacity;
        if fits {
            self.draws.extend_from_slice(draws);
            self.ends.push(self.draws.len());
        }
        fits
    }

    #[inline(always)]
    pub(crate) fn of(&self, particle: usize) -> Option<&[Draw]> {
        let end = *self.ends.get(particle)?;
        Some(&self.draws[particle.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    /// The particle of each draw.
    pub(crate) fn owners(&self) -> impl Iterator<Item = usize> {
        let lengths =
            self.ends.iter().scan(0, |start, &end| Some(end - std::mem::replace(start, end)));
        lengths.enumerate().flat_map(|(particle, length)| std::iter::repeat_n(particle, length))
    }

    /// Drops the draws that belong to another source (see [`Draw::belongs`]).
    pub(crate) fn sift(&mut self) {
        let (mut next, mut kept) = (0, 0);
        for end in &mut self.ends {
            for at in next..*end {
                self.draws[kept] = self.draws[at];
                kept += usize::from(self.draws[kept].belongs());
            }
            next = std::mem::replace(end, kept);
        }
        self.draws.truncate(kept);
    }
}
