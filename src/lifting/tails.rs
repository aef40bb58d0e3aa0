//! The draws from the tails of an order's particles, kept so that no pass need draw them again.

use super::draws::Draw;

/// The draws of the first particles, as far as there is room. The others are drawn again, with the
/// same result.
#[derive(Default)]
pub(super) struct Tails {
    pub draws: Vec<Draw>,
    /// Where each particle's draws end.
    ends: Vec<usize>,
    room: usize,
}

impl Tails {
    pub(super) fn clear(&mut self, room: usize) {
        self.draws.clear();
        self.draws.reserve_exact(room);
        self.ends.clear();
        self.room = room;
    }

    /// Tells whether it did.
    #[inline(always)]
    pub(super) fn remember(&mut self, particle: usize, draws: &[Draw]) -> bool {
        let fits = particle == self.ends.len() && self.draws.len() + draws.len() < self.room;
        if fits {
            self.draws.extend_from_slice(draws);
            self.ends.push(self.draws.len());
        }
        fits
    }

    #[inline(always)]
    pub(super) fn of(&self, particle: usize) -> Option<&[Draw]> {
        let end = *self.ends.get(particle)?;
        Some(&self.draws[particle.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    /// The particle of each draw.
    pub(super) fn owners(&self) -> impl Iterator<Item = usize> {
        let lengths =
            self.ends.iter().scan(0, |start, &end| Some(end - std::mem::replace(start, end)));
        lengths.enumerate().flat_map(|(particle, length)| std::iter::repeat_n(particle, length))
    }

    /// Drops the draws that belong elsewhere.
    pub(super) fn sift(&mut self) {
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
