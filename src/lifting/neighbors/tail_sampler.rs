//! Samples the tail of a set that has a long member.
//!
//! Each member's list gives a few draws. A neighbor can be in several lists, so it *belongs* to
//! exactly one source: to the stack's `shared` list if it is there, and otherwise to the adjacent
//! member of least degree. A draw from any other source is dropped. The drawn vertex's own list
//! tells which long members it is adjacent to.

use std::ops::Range;

use super::stack::{MEMBER, Stack};
use crate::lifting::tuning::{SHARED_DRAWS_FACTOR, TAIL_SKEW};
use crate::simd::{Simd, prefetch};
use crate::stats::Key;

/// A neighbor that was drawn from the tail.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    pub vertex: u32,
    pub mask: u16,
    /// If `mask` has any of these bits, the vertex belongs to another source, and the draw is
    /// dropped.
    pub barred: u16,
    /// The number of neighbors that the draw represents.
    pub times: f32,
}

impl Draw {
    #[inline(always)]
    pub(crate) fn belongs(&self) -> bool {
        self.mask & self.barred == 0
    }
}

/// Where a draw falls.
#[derive(Clone, Copy)]
pub(crate) enum Spot {
    Vertex(u32),
    /// A position in the list of a long member. That list may not be in memory.
    InList {
        member: u32,
        place: u32,
    },
}

/// Draws about `max_draws` neighbors from the tail of each member's list.
#[derive(Clone, Copy)]
pub(crate) struct TailSampler {
    pub max_draws: usize,
    pub key: Key,
}

impl TailSampler {
    /// Calls `visit` for each draw for the members of `stack`, with its spot and its values of
    /// [`Draw::barred`] and [`Draw::times`].
    #[inline(always)]
    pub(crate) fn spots(self, stack: &Stack, mut visit: impl FnMut(Spot, u16, f32)) {
        let TailSampler { max_draws, key } = self;
        let long = stack.tiers.long;
        spread(
            stack.shared.len(),
            SHARED_DRAWS_FACTOR * max_draws,
            0.0,
            key.at(u64::MAX),
            |place, times| visit(Spot::Vertex(stack.shared[place]), MEMBER, times),
        );
        for (at, member) in stack.members.iter().enumerate() {
            let later = stack.members.iter().rev().fold(0, |bits, other| {
                bits << 1 | u16::from(other.vertex > member.vertex || other.vertex >= long)
            });
            let barred = (later | MEMBER) & !(1 << at);
            let key = key.at(member.vertex.into());
            let cuts = stack.cuts[at].as_slice();
            if member.vertex < long {
                let tail = member.head..stack.lists.degree(member.vertex);
                spread_over_parts(tail, cuts, max_draws, key, |place, times| {
                    visit(
                        Spot::InList { member: member.vertex, place: place as u32 },
                        barred,
                        times,
                    )
                });
            } else {
                let tail = member.head..member.list.len();
                spread_over_parts(tail, cuts, max_draws, key, |place, times| {
                    visit(Spot::Vertex(member.list[place]), barred, times)
                });
            }
        }
    }

    /// Makes the draws by random access to the graph, and overwrites `draws` with those that belong
    /// to their source.
    #[inline(always)]
    pub(crate) fn draw(self, simd: impl Simd, stack: &Stack, draws: &mut Vec<Draw>) {
        let graph = stack.lists.graph;
        let masks = &stack.masks[..];
        draws.clear();
        self.spots(stack, |spot, barred, times| {
            let vertex = match spot {
                Spot::Vertex(vertex) => vertex,
                Spot::InList { member, place } => graph.neighbors(member)[place as usize],
            };
            prefetch(masks, vertex as usize);
            prefetch(graph.offsets, vertex as usize);
            draws.push(Draw { vertex, mask: 0, barred, times });
        });
        sift(draws, |vertex| {
            let start = graph.offsets[vertex as usize] as usize;
            prefetch(graph.targets, start);
            prefetch(graph.targets, start + 16);
            masks[vertex as usize]
        });
        let long = stack.members.iter().map(|member| member.vertex);
        let long = Sought::new(long.map(|vertex| (vertex < stack.tiers.long).then_some(vertex)));
        let mut kept = 0;
        for at in 0..draws.len() {
            let mut draw = draws[at];
            draw.mask |= long.find(simd, graph.neighbors(draw.vertex));
            draws[kept] = draw;
            kept += usize::from(draw.belongs());
        }
        draws.truncate(kept);
    }
}

/// Sets the mask of each draw, and keeps the draws that belong to their source. The loop has no
/// branch to mispredict.
#[inline(always)]
fn sift(draws: &mut Vec<Draw>, mask: impl Fn(u32) -> u16) {
    let mut kept = 0;
    for at in 0..draws.len() {
        let draw = Draw { mask: mask(draws[at].vertex), ..draws[at] };
        draws[kept] = draw;
        kept += usize::from(draw.belongs());
    }
    draws.truncate(kept);
}

/// Members of a set that are to be searched for in neighbor lists.
pub(crate) struct Sought {
    /// `u32::MAX` marks a place that is not searched for.
    members: [u32; 16],
    size: usize,
    /// One more than the largest member.
    end: u32,
}

impl Sought {
    #[inline(always)]
    pub(crate) fn new(members: impl Iterator<Item = Option<u32>>) -> Sought {
        let mut sought = Sought { members: [u32::MAX; 16], size: 0, end: 0 };
        for member in members {
            sought.members[sought.size] = member.unwrap_or(u32::MAX);
            sought.end = sought.end.max(member.map_or(0, |vertex| vertex + 1));
            sought.size += 1;
        }
        sought
    }

    /// Returns a mask with a bit for each member that is in `list`.
    #[inline(always)]
    pub(crate) fn find(&self, simd: impl Simd, list: &[u32]) -> u16 {
        /// The number of items that are scanned for all members at once. Beyond that, a binary
        /// search for each member is faster.
        const SCANNED: usize = 256;
        let (first, rest) = list.split_at(list.len().min(SCANNED));
        let few: &[u32; 8] = self.members.first_chunk().expect("there are more");
        let mut mask = match self.size {
            ..=8 => simd.find(first, few, self.end),
            _ => simd.find(first, &self.members, self.end),
        };
        // For most lists, the test of `first` avoids the cache miss of reading `rest`.
        if !rest.is_empty() && first[SCANNED / 8] < self.end && rest[0] < self.end {
            for (at, member) in self.members[..self.size].iter().enumerate() {
                if (rest[0]..self.end).contains(member) {
                    mask |= u16::from(rest.binary_search(member).is_ok()) << at;
                }
            }
        }
        mask
    }
}

/// Calls `visit` with about `max_draws` random positions in `tail`, each with the number of
/// positions that it represents. Every part between two `cuts` gets at least one, so a small tier
/// is never skipped.
#[inline(always)]
fn spread_over_parts(
    tail: Range<usize>,
    cuts: &[u32],
    max_draws: usize,
    key: Key,
    mut visit: impl FnMut(usize, f32),
) {
    let ends = || cuts.iter().map(|&cut| cut as usize).chain([tail.end]);
    let starts = || std::iter::once(tail.start).chain(ends());
    let each = match cuts {
        _ if tail.len() <= max_draws => max_draws,
        [] => max_draws,
        _ => max_draws.div_ceil(starts().zip(ends()).filter(|(start, end)| start < end).count()),
    };
    let mut start = tail.start;
    for end in ends() {
        let key = key.at(start as u64);
        spread(end - start, each, TAIL_SKEW, key, |place, times| visit(start + place, times));
        start = end;
    }
}

/// Cuts a list of `length` items into `max_draws` parts, and calls `visit` with a random position
/// in each part and with the part's length. `skew` is from 0 to 1, and a larger value makes the
/// first parts shorter.
#[inline(always)]
fn spread(length: usize, max_draws: usize, skew: f32, key: Key, mut visit: impl FnMut(usize, f32)) {
    if length <= max_draws {
        return (0..length).for_each(|place| visit(place, 1.0));
    }
    // Each part has one item, and its share of the rest.
    let spare = (length - max_draws) as f32;
    let step = 1.0 / max_draws as f32;
    let mut start = 0;
    for part in 1..=max_draws {
        let along = part as i32 as f32 * step;
        let along = along * (1.0 + skew * (along * along - 1.0));
        let end = if part == max_draws {
            length
        } else {
            (part + (along * spare) as u32 as usize).min(length - (max_draws - part))
        };
        visit(start + key.at(part as u64).below(end - start), (end - start) as u32 as f32);
        start = end;
    }
}
