//! A connected set with a weight, whose members are in `Marks::vertices`.

use super::marks::MASKS;
use super::tables::{Arrival, Places};

#[derive(Clone, Copy)]
pub(super) struct Particle {
    pub order: usize,
    pub class: usize,
    pub places: Places,
    pub weight: f64,
    /// The weight that sets the sampling rates of the children. It is below `weight` if the rates
    /// of an ancestor's children were lowered to limit the work (see `Sampler::damping`).
    pub damped: f64,
}

impl Particle {
    /// The child that `arrival` describes, with this particle's weights.
    #[inline(always)]
    pub(super) fn grown(&self, arrival: &Arrival) -> Particle {
        let mut places = self.places;
        for place in &mut places {
            *place = arrival.places[usize::from(*place % 8)];
        }
        places[self.order] = arrival.places[self.order];
        Particle { order: self.order + 1, class: arrival.class as usize, places, ..*self }
    }

    /// For each mask of the first `size` members, the same mask in the graphlet's canonical order.
    #[inline(always)]
    pub(super) fn renaming(&self, size: usize) -> [u8; MASKS] {
        let mut renamed = [0; MASKS];
        for (member, place) in self.places[..MASKS.ilog2() as usize].iter().enumerate() {
            let (from, to) = (1u8 << member, u8::from(member < size) << (place % 8));
            for (mask, renamed) in renamed.iter_mut().enumerate() {
                *renamed |= if mask as u8 & from != 0 { to } else { 0 };
            }
        }
        renamed
    }
}
