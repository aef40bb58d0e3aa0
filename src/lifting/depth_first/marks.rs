//! The members of the current set, and the counts of its neighbors by mask and tier.
//!
//! Each vertex has a *state*: its tier in the low three bits, then a bit for each member that it is
//! adjacent to, and then a bit that says that it is itself a member. So the state is the index of
//! the vertex's counter, and a scan needs no branch.

use std::ops::{Deref, DerefMut};

use super::rates::Lanes;
use crate::graphlet::members;
use crate::lifting::graphlets::LARGEST_TABULATED;
use crate::lifting::neighbors::tiers::{EVEN_TIERS, Tiers};
use crate::stats::Key;

/// The largest number of members. The last two vertices of a graphlet are never pushed.
const MAX_MEMBERS: usize = LARGEST_TABULATED - 2;
pub(super) const MASKS: usize = 1 << MAX_MEMBERS;

const MEMBER: u16 = (MASKS * EVEN_TIERS) as u16;
const STATES: usize = 2 * MASKS * EVEN_TIERS;

/// The number of neighbors that are scanned together.
const CHUNK: usize = 16;

/// Scans alternate among this many arrays of counters, because the same state often comes many
/// times in a row.
const COPIES: usize = 4;

/// Borrows one thread's array of masks to store the vertices' states. Dropping it zeroes the array.
pub(crate) struct TieredMasks<'a>(&'a mut [u16]);

impl<'a> TieredMasks<'a> {
    pub(crate) fn new(masks: &'a mut [u16], tiers: &Tiers) -> TieredMasks<'a> {
        for tier in 0..EVEN_TIERS {
            let range = tiers.range(tier);
            masks[range.start as usize..range.end as usize].fill(tier as u16);
        }
        TieredMasks(masks)
    }
}

impl Deref for TieredMasks<'_> {
    type Target = [u16];

    fn deref(&self) -> &[u16] {
        self.0
    }
}

impl DerefMut for TieredMasks<'_> {
    fn deref_mut(&mut self) -> &mut [u16] {
        self.0
    }
}

impl Drop for TieredMasks<'_> {
    fn drop(&mut self) {
        self.0.fill(0);
    }
}

#[derive(Clone, Copy, Default)]
struct Member<'a> {
    list: &'a [u32],
    /// The length of each tier's part of the list.
    parts: Lanes<u32>,
    /// Whether the member's bit is set in the states of its neighbors.
    is_marked: bool,
}

pub(super) struct Marks<'a> {
    states: &'a mut [u16],
    members: [Member<'a>; MAX_MEMBERS],
    pub vertices: [u32; LARGEST_TABULATED],
    pub tiers: [u8; LARGEST_TABULATED],
    /// The number of neighbors for each mask and tier. The table of the first d members starts at
    /// `1 << d`.
    counts: [Lanes<u32>; 2 * MASKS],
    /// Scratch counters. Between scans, only the counters for the states of members can be nonzero.
    /// The padding keeps the copies of a counter from being a multiple of 4,096 bytes apart, which
    /// would cause false store-to-load dependencies (4K aliasing).
    by_state: [[u32; STATES + 4 * EVEN_TIERS]; COPIES],
    by_mask: [[u32; 2 * MASKS]; COPIES],
}

/// The states of `chunk`, if its vertices are consecutive. Twins have consecutive numbers, so that
/// is common in the long lists of web graphs.
#[inline(always)]
fn run_of<'s>(states: &'s mut [u16], chunk: &[u32; CHUNK]) -> Option<&'s mut [u16; CHUNK]> {
    let is_run = chunk[CHUNK - 1] - chunk[0] == CHUNK as u32 - 1;
    if is_run { states[chunk[0] as usize..].first_chunk_mut() } else { None }
}

/// Counts the vertices of `list` by state. Each call `add(copy, state, n)` reports n vertices with
/// that state, and `copy` says which of the [`COPIES`] arrays of counters to add them to.
#[inline(always)]
fn scan(states: &mut [u16], list: &[u32], mut add: impl FnMut(usize, usize, u32)) {
    let (chunks, rest) = list.as_chunks::<CHUNK>();
    for chunk in chunks {
        if let Some(run) = run_of(states, chunk)
            && *run == [run[0]; CHUNK]
        {
            add(0, usize::from(run[0]) % STATES, CHUNK as u32);
            continue;
        }
        for four in chunk.as_chunks::<COPIES>().0 {
            let [a, b, c, d] = *four;
            let state = |vertex: u32| states[vertex as usize];
            for (copy, &state) in [state(a), state(b), state(c), state(d)].iter().enumerate() {
                add(copy, usize::from(state) % STATES, 1);
            }
        }
    }
    for (at, &vertex) in rest.iter().enumerate() {
        add(at % COPIES, usize::from(states[vertex as usize]) % STATES, 1);
    }
}

/// Flips `bit` in the state of each vertex of `list`.
#[inline(always)]
fn flip(states: &mut [u16], list: &[u32], bit: u16) {
    let (chunks, rest) = list.as_chunks::<CHUNK>();
    for chunk in chunks {
        match run_of(states, chunk) {
            Some(run) => run.iter_mut().for_each(|state| *state ^= bit),
            None => chunk.iter().for_each(|&vertex| states[vertex as usize] ^= bit),
        }
    }
    rest.iter().for_each(|&vertex| states[vertex as usize] ^= bit);
}

impl<'a> Marks<'a> {
    pub(super) fn new(states: &'a mut [u16]) -> Marks<'a> {
        Marks {
            states,
            members: Default::default(),
            vertices: Default::default(),
            tiers: Default::default(),
            counts: [[0; _]; _],
            by_state: [[0; _]; _],
            by_mask: [[0; _]; _],
        }
    }

    /// The number of neighbors of the first `size` members that have `mask`, for each tier.
    #[inline(always)]
    pub(super) fn cells(&self, size: usize, mask: usize) -> Lanes<u32> {
        self.counts[((1 << size) + mask) % (2 * MASKS)]
    }

    /// Adds `self.vertices[at]` to the set of the first `at` members, and counts the neighbors of
    /// the larger set. `list` is the new member's neighbor list. The earlier members must be
    /// marked.
    #[inline(always)]
    pub(super) fn push(&mut self, at: usize, list: &'a [u32]) {
        let masks = 1 << at;
        let own = &mut self.states[self.vertices[at] as usize];
        let (own_mask, own_tier) = (*own / EVEN_TIERS as u16, usize::from(*own) % EVEN_TIERS);
        *own |= MEMBER;

        let by_state = &mut self.by_state;
        scan(self.states, list, |copy, state, count| {
            let counter = &mut by_state[copy][state];
            *counter = counter.wrapping_add(count);
        });
        let (before, after) = self.counts[masks..].split_at_mut(masks);
        let (without, with) = after[..2 * masks].split_at_mut(masks);
        let mut parts = [0u32; EVEN_TIERS];
        for mask in 0..masks {
            let mut sums = [0u32; EVEN_TIERS];
            for copy in by_state.iter_mut() {
                let counts: Lanes<u32> =
                    std::mem::replace(&mut copy.as_chunks_mut().0[mask], [0; _]);
                for tier in 0..EVEN_TIERS {
                    sums[tier] = sums[tier].wrapping_add(counts[tier]);
                }
            }
            for tier in 0..EVEN_TIERS {
                let adjacent = sums[tier];
                with[mask][tier] = adjacent;
                without[mask][tier] = before[mask][tier].wrapping_sub(adjacent);
                parts[tier] = parts[tier].wrapping_add(adjacent);
            }
        }
        // The new member is no longer a neighbor, and the empty mask has no neighbors.
        let own_cell = &mut without[usize::from(own_mask)][own_tier];
        *own_cell = own_cell.wrapping_sub(1);
        without[0] = [0; EVEN_TIERS];
        for member in members(own_mask) {
            parts[usize::from(self.tiers[member])] += 1;
        }
        self.members[at] = Member { list, parts, is_marked: false };
    }

    /// Sets the bit of the member `at` in its neighbors' states. Most sets have no child that is
    /// picked, so this is put off until one is.
    #[inline(always)]
    pub(super) fn mark(&mut self, at: usize) {
        let member = &mut self.members[at];
        if !std::mem::replace(&mut member.is_marked, true) {
            flip(self.states, member.list, (EVEN_TIERS << at) as u16);
        }
    }

    /// Removes the last member, which is at index `at`.
    #[inline(always)]
    pub(super) fn pop(&mut self, at: usize) {
        if self.members[at].is_marked {
            flip(self.states, self.members[at].list, (EVEN_TIERS << at) as u16);
        }
        self.states[self.vertices[at] as usize] &= !MEMBER;
    }

    /// For each mask, the number of vertices in `list` that have it and are not members.
    #[inline(always)]
    pub(super) fn histogram(&mut self, list: &[u32]) -> [u32; MASKS] {
        let by_mask = &mut self.by_mask;
        scan(self.states, list, |copy, state, count| {
            let counter = &mut by_mask[copy][state / EVEN_TIERS];
            *counter = counter.wrapping_add(count);
        });
        let mut sums = [0u32; MASKS];
        for copy in by_mask {
            for (sum, count) in sums.iter_mut().zip(copy) {
                *sum = sum.wrapping_add(std::mem::take(count));
            }
        }
        sums
    }

    /// Appends `wanted` random vertices from `cell` to `picked`. All members must be marked.
    #[inline(always)]
    pub(super) fn pick(&self, cell: Cell, wanted: u32, key: Key, picked: &mut Vec<u32>) {
        let Cell { mask, tier, count } = cell;
        let adjacent = members(mask as u16).map(|at| &self.members[at]);
        let source = adjacent.min_by_key(|member| member.parts[tier]).expect("a mask is not empty");
        let start: u32 = (0..EVEN_TIERS).map(|t| if t < tier { source.parts[t] } else { 0 }).sum();
        let list = &source.list[start as usize..][..source.parts[tier] as usize];
        let state = (mask * EVEN_TIERS + tier) as u16;
        pick(list, |vertex| self.states[vertex as usize] == state, count, wanted, key, picked);
    }

    /// Whether `vertex` has `mask`, and is not a member.
    pub(super) fn has_mask(&self, vertex: u32, mask: usize) -> bool {
        usize::from(self.states[vertex as usize]) / EVEN_TIERS == mask
    }

    /// A neighbor list that holds all vertices with this `mask`, which must not be empty.
    pub(super) fn list_with(&self, mask: usize) -> &'a [u32] {
        let lists = members(mask as u16).map(|at| self.members[at].list);
        lists.min_by_key(|list| list.len()).unwrap_or_default()
    }
}

/// Appends `wanted` vertices to `picked`, from the `count` in `list` that satisfy `is_eligible`. Each
/// of those is expected to be picked `wanted / count` times.
#[inline(always)]
pub(super) fn pick(
    list: &[u32],
    is_eligible: impl Fn(u32) -> bool,
    count: u32,
    wanted: u32,
    key: Key,
    picked: &mut Vec<u32>,
) {
    /// Random probes are faster than a scan if fewer than one in this many are wanted.
    const SPARSE: u32 = 6;
    let end = picked.len() + wanted as usize;
    if wanted < count / SPARSE {
        let mut probe = 0;
        while picked.len() < end {
            let vertex = list[key.at(probe).below(list.len())];
            if is_eligible(vertex) {
                picked.push(vertex);
            }
            probe += 1;
        }
        return;
    }
    // This is systematic sampling. Each eligible vertex adds `wanted` to `due`, and is picked if
    // `due` then reaches `count`.
    let mut due = key.below(count as usize) as u64;
    for &vertex in list {
        due += u64::from(wanted) * u64::from(is_eligible(vertex));
        if due >= u64::from(count) {
            picked.push(vertex);
            due -= u64::from(count);
            if picked.len() == end {
                break;
            }
        }
    }
}

/// The neighbors of the set that have one mask and one tier.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub mask: usize,
    pub tier: usize,
    pub count: u32,
}
