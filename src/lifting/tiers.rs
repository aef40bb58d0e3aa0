//! Ranges of vertices with similar degrees. Vertices are numbered by falling degree.

use std::ops::Range;

use crate::graph::Csr;

const MOST_TIERS: usize = 8;

/// Which lists are read whole.
#[derive(Clone, Copy)]
pub(crate) struct Horizon {
    /// All are, unless a degree is above this.
    pub all_up_to: usize,
    /// Otherwise, those of up to this length are.
    pub short: usize,
    /// Of a longer list, only the neighbors among so many first vertices are read.
    pub head: u32,
}

impl Horizon {
    /// A draw from the tail costs as much as reading some dozens of neighbors.
    pub(crate) const USUAL: Horizon = Horizon { all_up_to: 4096, short: 128, head: 1024 };
}

/// They cover the vertices that have edges.
#[derive(Clone, Copy)]
pub(super) struct Tiers {
    /// Where each tier ends. Those past the last end at `u32::MAX`.
    ends: [u32; MOST_TIERS],
    pub count: usize,
    /// The tiers of the *head*, where every list is read. The others are the *tail*.
    pub in_head: usize,
    /// The vertices before this one are *long*: the tails of their lists are only sampled.
    pub long: u32,
}

impl Tiers {
    pub(super) fn new(graph: Csr, horizon: Horizon) -> Tiers {
        let above = |degree: usize| graph.vertices_above(degree);
        let largest = if above(0) > 0 { graph.degree(0) } else { 0 };
        let has_tail = largest > horizon.all_up_to && above(0) > horizon.head;
        let head = if has_tail { horizon.head } else { above(0) };
        let fits = |ratio: &usize| ratio.pow(MOST_TIERS as u32 - 1) >= largest;
        let ratio = (4..).find(fits).unwrap_or(largest);
        let degrees = std::iter::successors(Some(largest / ratio), |degree| Some(degree / ratio));
        let mut ends: Vec<u32> = degrees.take_while(|&degree| degree > 1).map(above).collect();
        ends.extend([head, above(0)]);
        ends.sort_unstable();
        ends.dedup();
        Tiers {
            ends: std::array::from_fn(|tier| ends.get(tier).copied().unwrap_or(u32::MAX)),
            count: ends.len(),
            in_head: ends.partition_point(|&end| end <= head),
            long: if has_tail { above(horizon.short) } else { 0 },
        }
    }

    /// The same with only the head and the tail set apart.
    pub(super) fn coarse(self) -> Tiers {
        let count = 1 + usize::from(self.in_head < self.count);
        let mut ends = [u32::MAX; MOST_TIERS];
        ends[0] = self.ends[self.in_head - 1];
        ends[count - 1] = self.ends[self.count - 1];
        Tiers { ends, count, in_head: 1, ..self }
    }

    #[inline(always)]
    pub(super) fn of(&self, vertex: u32) -> usize {
        self.ends.iter().map(|&end| usize::from(end <= vertex)).sum()
    }

    #[inline(always)]
    pub(super) fn head_of<'a>(&self, list: &'a [u32]) -> &'a [u32] {
        let end = self.ends[self.in_head - 1];
        // Most heads are short, and a search of the whole list would miss the cache at each step.
        let reach = if list.get(15).is_some_and(|&x| x < end) { end as usize } else { 15 };
        &list[..list[..list.len().min(reach)].partition_point(|&x| x < end)]
    }

    #[inline(always)]
    pub(super) fn range(&self, tier: usize) -> Range<u32> {
        tier.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[tier]
    }
}
