//! The part of each vertex. The parts get about equal sums of degrees.
//!
//! The hubs are placed one by one, each in the lightest part so far (Graham's LPT rule). The other
//! vertices are hashed into equal slots, which then fill up the parts by the same rule.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::cover::Part;

const SLOT_BITS: u32 = 12;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hashing {
    pub(super) parts: usize,
    hubs: Vec<Part>,
    slots: Vec<Part>,
}

impl Hashing {
    /// The number of vertices that are treated as hubs, if the graph has as many.
    pub(crate) const HUBS: usize = 1 << 12;

    /// `degrees` are those of the first vertices, and `arcs` is the sum of all degrees.
    pub(crate) fn new(parts: usize, degrees: &[u64], arcs: u64) -> Hashing {
        let mut loads = BinaryHeap::from_iter((0..parts as Part).map(|part| Reverse((0, part))));
        let mut place = |load: u128| {
            let Reverse((sum, part)) = &mut *loads.peek_mut().expect("there is a part");
            *sum += load;
            *part
        };
        let hubs = degrees.iter().map(|&degree| place(u128::from(degree) << SLOT_BITS)).collect();
        let others = arcs.saturating_sub(degrees.iter().sum());
        let slots = (0..1 << SLOT_BITS).map(|_| place(others.into())).collect();
        Hashing { parts, hubs, slots }
    }

    #[inline(always)]
    pub(super) fn part(&self, vertex: u32) -> Part {
        self.hubs.get(vertex as usize).copied().unwrap_or_else(|| {
            // With one multiplication alone, neighbors in a grid would meet in the same few pairs
            // of parts.
            let mixed = u64::from(vertex).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let mixed = (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
            self.slots[(mixed >> (u64::BITS - SLOT_BITS)) as usize]
        })
    }
}
