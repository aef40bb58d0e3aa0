//! What the first pass drew from the tails of lists, so that the second need not draw it again.

/// A neighbor that was drawn from the tail.
#[derive(Clone, Copy)]
pub(super) struct Drawn {
    pub vertex: u32,
    pub mask: u16,
    pub tier: u16,
    /// How many it stands for.
    pub times: f32,
}

/// The draws of the first particles, as far as there is room. The others are drawn again, with the
/// same result.
#[derive(Default)]
pub(super) struct Tails {
    drawn: Vec<Drawn>,
    /// Where each particle's draws end.
    ends: Vec<usize>,
    room: usize,
}

impl Tails {
    /// The draws that there is room for, for each particle of the last order.
    pub(super) const ROOM: f64 = 20.0;

    pub(super) fn clear(&mut self, room: usize) {
        self.drawn.clear();
        self.drawn.reserve_exact(room);
        self.ends.clear();
        self.room = room;
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, particle: usize, drawn: &[Drawn]) {
        if particle == self.ends.len() && self.drawn.len() + drawn.len() < self.room {
            self.drawn.extend_from_slice(drawn);
            self.ends.push(self.drawn.len());
        }
    }

    #[inline(always)]
    pub(super) fn of(&self, particle: usize) -> Option<&[Drawn]> {
        let end = *self.ends.get(particle)?;
        Some(&self.drawn[particle.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }
}
