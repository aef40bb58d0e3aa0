//! Counts the triples of events on one triangle, in time that does not grow with the time limits.
//! The approach follows DOTTT (Pashanasangi, *The Role of Degeneracy in Real-World Subgraph
//! Counting*, sections 6.6 and 6.7), but replaces its binary searches with a merge.
//!
//! Let x, y and z be the times of the first, second and third event. Let g₁ and g₂ be the limits on
//! the two gaps, w the window, and h = w − g₂. Let F(t) be the number of third events up to time t,
//! and #x[a, b) the number of first events in that range. If y is within h of x, then z is limited
//! by y + g₂. Otherwise it is limited by x + w. The count is therefore
//!
//! ```text
//! Σ_y #x[y − h, y) · F(y + g₂)  +  Σ_x #y(x + h, x + g₁] · F(x + w)  −  Σ_y #x[y − g₁, y) · F(y)
//! ```
//!
//! Each factor is a difference of running counts over the merged events.
//!
//! A *busy* pair, which has far more events than the other two, is not scanned. The limits around
//! the other pairs' events divide time into intervals, and the busy pair's events in each interval
//! are replaced by one weighted event per direction.

use super::filter::{EventFilter, slot_shift};
use super::key::Key;
use super::types::BY_LABELS;
use crate::exact::{Narrow, Wide, Word};

/// A pair is busy if it has more than this many times as many events as the other two together.
const BUSY: usize = 32;

/// Prefix sums of the direction bits are stored once per block of this many events.
const BLOCK: usize = 64;

/// The window, the first gap and the second gap, as differences of keys. The gaps are at most the
/// window.
pub(super) type Limits = [u128; 3];

/// The keys of all events, and the data that all triangles share.
pub(super) struct Timeline<'a, K> {
    pub keys: &'a [K],
    /// A mask of the bits of a key that are below its time.
    below_time: K,
    pub limits: Vec<Limits>,
    /// `None` if the windows are too long for an [`EventFilter`] to help.
    slot_shift: Option<u32>,
    /// For each block of keys, the number of earlier keys whose direction bit is 1.
    reversed: Vec<u64>,
}

fn reversed<K: Key>(keys: &[K]) -> u64 {
    keys.iter().map(|key| key.widened() as u64 & 1).sum()
}

impl<'a, K: Key> Timeline<'a, K> {
    pub(super) fn new(keys: &'a [K], time_shift: u32, limits: Vec<Limits>) -> Timeline<'a, K> {
        let sums = keys.chunks(BLOCK).scan(0, |sum, block| {
            *sum += reversed(block);
            Some(*sum)
        });
        let longest = limits.iter().map(|own| own[0]).max().unwrap_or(0);
        let last = keys.iter().max().map_or(0, |key| key.widened());
        Timeline {
            keys,
            slot_shift: slot_shift(longest + (1 << time_shift), last),
            below_time: K::narrowed((1 << time_shift) - 1),
            limits,
            reversed: std::iter::once(0).chain(sums).collect(),
        }
    }

    fn reversed_before(&self, at: usize) -> u64 {
        self.reversed[at / BLOCK] + reversed(&self.keys[at / BLOCK * BLOCK..at])
    }
}

/// A running count of events, indexed by pair and direction.
type Running = [[u32; 2]; 4];

/// One thread's scratch space.
#[derive(Default)]
pub(super) struct Counter<K> {
    /// `None` before its first use, and while [`Counter::count`] has taken it out.
    filter: Option<EventFilter<K>>,
    merged: Vec<K>,
    spare: Vec<K>,
    /// One key per group of the busy pair's events. `weights` has the size of each group.
    grouped: Vec<K>,
    weights: Vec<u32>,
    moments: Vec<u128>,
    running: Vec<Running>,
    /// Scratch arrays that hold, for each merged event, the start or end of a range of other
    /// events.
    bounds: [Vec<u32>; 4],
}

/// An upper bound on a counter's memory per event of a triangle, not counting the events of a busy
/// pair.
pub(super) const BYTES_PER_EVENT: u64 = 144;

impl<K: Key> Counter<K> {
    /// An upper bound on the number of merged events for a triangle whose pairs have `lengths`
    /// events.
    pub(super) fn merged_length(lengths: [usize; 3]) -> usize {
        let (all, max) = (lengths.iter().sum::<usize>(), lengths.into_iter().fold(0, usize::max));
        all.min((BUSY + 1) * (all - max))
    }

    /// Counts the motifs on a triangle whose pairs have the events in `ranges` of the timeline, and
    /// writes one row of `counts` per window. There must be fewer than 2³² events in total.
    pub(super) fn count(
        &mut self,
        timeline: &Timeline<K>,
        ranges: [std::ops::Range<usize>; 3],
        counts: &mut [[u128; 8]],
    ) {
        let mut pairs = [0, 1, 2];
        pairs.sort_unstable_by_key(|&pair| ranges[pair].len());
        let lists = pairs.map(|pair| &timeline.keys[ranges[pair].clone()]);
        let is_busy = lists[2].len() > BUSY * (lists[0].len() + lists[1].len());
        let mut filter = self.filter.take().unwrap_or_default();
        match timeline.slot_shift.map_or(Some(lists), |shift| filter.apply(lists, shift, is_busy)) {
            Some(lists) => {
                let busy = is_busy.then(|| ranges[pairs[2]].clone());
                self.count_lists(timeline, pairs, lists, busy, counts)
            }
            None => counts.fill([0; 8]),
        }
        self.filter = Some(filter);
    }

    /// Does the work of [`Self::count`] on the filtered `lists`, which belong to `pairs`. If the
    /// last pair is busy, `busy` is its range in the timeline.
    fn count_lists(
        &mut self,
        timeline: &Timeline<K>,
        pairs: [usize; 3],
        lists: [&[K]; 3],
        busy: Option<std::ops::Range<usize>>,
        counts: &mut [[u128; 8]],
    ) {
        let [small, middle, large] = [0, 1, 2].map(|at| (lists[at], K::from(2 * pairs[at] as u8)));
        merge(small, middle, &mut self.spare);
        let (is_busy, all) = (busy.is_some(), large.0.len() + self.spare.len());
        for (at, (&limits, counts)) in timeline.limits.iter().zip(counts).enumerate() {
            if let Some(range) = &busy {
                self.group(timeline, range.clone(), limits);
            }
            if is_busy || at == 0 {
                let third = if is_busy { &self.grouped } else { large.0 };
                merge((&self.spare, K::from(0)), (third, large.1), &mut self.merged);
                self.run_through(is_busy.then_some(pairs[2]));
            }
            *counts = match all >> 21 {
                0 => self.sum::<Narrow>(timeline.below_time, limits),
                _ => self.sum::<Wide>(timeline.below_time, limits),
            };
        }
    }

    /// Groups the busy pair's events. The groups are separated at each moment where a time limit
    /// around an event of the other two pairs begins or ends. Those events must be in `spare`.
    fn group(
        &mut self,
        timeline: &Timeline<K>,
        mut range: std::ops::Range<usize>,
        [window, first, second]: Limits,
    ) {
        let below = timeline.below_time.widened();
        self.moments.clear();
        for key in self.spare.iter().map(|key| key.widened()) {
            self.moments.extend([key & !7, (key | 7) + 1]);
            for limit in [window, first, second, window - second] {
                self.moments
                    .extend([(key & !below).saturating_sub(limit), (key | below) + limit + 1]);
            }
        }
        self.moments.sort_unstable();
        self.grouped.clear();
        self.weights.clear();
        for moment in self.moments.iter().copied().chain([u128::MAX]) {
            if range.is_empty() || timeline.keys[range.start].widened() >= moment {
                continue;
            }
            let end = range.start
                + timeline.keys[range.clone()].partition_point(|key| key.widened() < moment);
            let reversed =
                (timeline.reversed_before(end) - timeline.reversed_before(range.start)) as u32;
            let key = timeline.keys[range.start].widened() & !1;
            self.grouped.extend([key, key | 1].map(K::narrowed));
            self.weights.extend([(end - range.start) as u32 - reversed, reversed]);
            range.start = end;
        }
    }

    /// Computes the running counts. Events of the `weighted` pair count with their `weights`.
    fn run_through(&mut self, weighted: Option<usize>) {
        let (mut sums, mut weights) = (Running::default(), self.weights.iter().copied());
        self.running.clear();
        self.running.push(sums);
        self.running.extend(self.merged.iter().map(|&key| {
            let weight =
                if weighted == Some(label(key) / 2) { weights.next().unwrap_or(0) } else { 1 };
            let flat: [u32; 8] = bytemuck::cast(sums);
            sums = bytemuck::cast::<[u32; 8], _>(std::array::from_fn(|at| {
                flat[at] + if at == label(key) { weight } else { 0 }
            }));
            sums
        }));
    }

    fn sum<W: Word>(&mut self, below_time: K, [window, first, second]: Limits) -> [u128; 8] {
        let Counter { merged, running, bounds: [after, ends, starts, others], .. } = self;
        let within = |limit: u128| (below_time, K::narrowed(limit));
        // The three sums of the module's formula. Each is indexed by the label of the event that it
        // sums over, and then by the labels of the other two (see `other_labels`).
        let [mut as_first, mut as_second, mut too_early] = [[[W::default(); 8]; 6]; 3];
        let count = merged.len();
        after.resize(count, 0);
        let mut next = count as u32;
        for at in (0..count).rev() {
            after[at] = next;
            let is_tied = at > 0 && merged[at] <= merged[at - 1] | K::from(7);
            next = std::hint::select_unpredictable(is_tied, next, at as u32);
        }
        bounds(merged, within(first), ends);
        invert(ends, starts);
        invert(after, others);
        add_products(&mut too_early, merged, running, [starts, others, after]);
        if second == window && first == window {
            add_products(&mut as_first, merged, running, [after, ends, ends]);
        } else if second == window {
            bounds(merged, within(window), others);
            add_products(&mut as_first, merged, running, [after, ends, others]);
        } else {
            // Reuse the buffers: `after` now holds the end of the second events within h of each
            // event, and `ends` will hold the end of the third events within g₂.
            bounds(merged, within(first.min(window - second)), after);
            bounds(merged, within(window), starts);
            add_products(&mut as_first, merged, running, [after, ends, starts]);
            invert(after, starts);
            bounds(merged, within(second), ends);
            add_products(&mut as_second, merged, running, [starts, others, ends]);
        }
        let (mut counts, types) = ([W::default(); 8], &*BY_LABELS);
        for own in 0..6 {
            for cell in 0..8 {
                let [a, b] = other_labels(own, cell);
                counts[usize::from(types[own][a][b]) % 8] += as_first[own][cell];
                counts[usize::from(types[a][own][b]) % 8] +=
                    as_second[own][cell] - too_early[own][cell];
            }
        }
        counts.map(W::wide)
    }
}

#[inline(always)]
fn label<K: Key>(key: K) -> usize {
    key.widened() as usize & 7
}

/// The labels of the other two events, for a `cell` in the sums of [`add_products`].
#[inline(always)]
fn other_labels(own: usize, cell: usize) -> [usize; 2] {
    let others = [(own / 2 + 1) % 3, (own / 2 + 2) % 3];
    [2 * others[cell / 4] + cell / 2 % 2, 2 * others[1 - cell / 4] + cell % 2]
}

/// For each event, adds to `sums` the product of two counts: the events of one other pair between
/// the bounds `from` and `to`, and the events of the remaining pair before `until`.
#[inline(always)]
fn add_products<K: Key, W: Word>(
    sums: &mut [[W; 8]; 6],
    merged: &[K],
    running: &[Running],
    [from, to, until]: [&[u32]; 3],
) {
    const OTHERS: [[usize; 2]; 4] = [[1, 2], [2, 0], [0, 1], [0, 0]];
    for ((((&key, here), &from), &to), &until) in
        merged.iter().zip(running.windows(2)).zip(from).zip(to).zip(until)
    {
        let (own, [from, to, until]) =
            (label(key), [from, to, until].map(|at| &running[at as usize]));
        let (weight, others, sums) = (
            W::of(here[1][own / 2][own % 2] - here[0][own / 2][own % 2]),
            OTHERS[own / 2],
            &mut sums[own.min(5)],
        );
        for order in 0..2 {
            let (a, b) = (others[order] % 4, others[1 - order] % 4);
            for direction in 0..2 {
                let between = weight * W::of(to[a][direction] - from[a][direction]);
                sums[4 * order + 2 * direction] += between * W::of(until[b][0]);
                sums[4 * order + 2 * direction + 1] += between * W::of(until[b][1]);
            }
        }
    }
}

/// Merges two sorted lists without a branch, and marks each key with its list's bits.
#[inline(always)]
fn merge<K: Key>((a, a_bits): (&[K], K), (b, b_bits): (&[K], K), out: &mut Vec<K>) {
    let (mut i, mut j) = (0, 0);
    out.clear();
    out.extend((0..a.len() + b.len()).map(|_| {
        let (left, right) = (
            a.get(i).map_or(K::LAST, |&key| key | a_bits),
            b.get(j).map_or(K::LAST, |&key| key | b_bits),
        );
        (i, j) = (i + usize::from(left <= right), j + usize::from(left > right));
        left.min(right)
    }));
}

/// For each event, finds the index of the first event that is more than `limit` later.
#[inline(always)]
fn bounds<K: Key>(merged: &[K], (below_time, limit): (K, K), out: &mut Vec<u32>) {
    let (mut own, mut other) = (0, 0);
    out.resize(merged.len(), 0);
    let out = &mut out[..];
    while own < merged.len() {
        let is_within =
            merged.get(other).copied().unwrap_or(K::LAST) <= (merged[own] | below_time) + limit;
        out[own] = other as u32;
        (own, other) = (own + usize::from(!is_within), other + usize::from(is_within));
    }
}

/// For each index, finds the first event whose entry in `bounds` is greater than that index.
#[inline(always)]
fn invert(bounds: &[u32], out: &mut Vec<u32>) {
    out.clear();
    out.resize(bounds.len() + 1, 0);
    bounds.iter().zip(1..).for_each(|(&bound, passed)| out[bound as usize] = passed);
    out.iter_mut().fold(0, |max, own| {
        *own = max.max(*own);
        *own
    });
}
