//! Counts the triples of events that all touch one *center* and involve one or two other vertices.
//! These are the pair and star motifs of Paranjape, Benson and Leskovec, *Motifs in Temporal
//! Networks*.
//!
//! A window slides over the center's events. It maintains the number of ordered pairs of events in
//! it that have the same neighbor, for each neighbor and in total. Each event therefore takes
//! constant time, whatever the center's degree. Events at the same moment enter and leave the
//! window together, and form no pairs with each other.

use super::key::{Key, LABEL_BITS};
use crate::exact::Word;

/// An event's key, followed by twice the index of its neighbor, plus one if the event goes out from
/// the center.
pub(super) type Event<K> = [K; 2];

/// Counts of pairs of events, indexed by the directions of the first and the second.
type Pairs<W> = [[W; 2]; 2];

/// Counts of triples, indexed by the direction of the third event and then as in [`Pairs`].
type Triples<W> = [Pairs<W>; 2];

/// Counts of motifs, indexed by the event whose neighbor differs from that of the other two: the
/// first, the second, the third, or none.
pub(super) type Motifs<W> = [Triples<W>; 4];

#[inline(always)]
fn grid<W>(cell: impl Fn(usize, usize) -> W) -> Pairs<W> {
    [[cell(0, 0), cell(0, 1)], [cell(1, 0), cell(1, 1)]]
}

#[inline(always)]
fn add<W: Word>(sums: &mut Pairs<W>, cell: impl Fn(usize, usize) -> W) {
    *sums = grid(|a, b| sums[a][b] + cell(a, b));
}

/// One neighbor's events in the window.
#[derive(Clone, Copy, Default)]
struct Neighbor<W> {
    events: [W; 2],
    /// The number of ordered pairs of these events.
    pairs: Pairs<W>,
    /// The sum, over these events, of the number of events that had entered the window by the end
    /// of the event's moment. `before` counts up to the start of that moment instead.
    after: Pairs<W>,
    before: Pairs<W>,
}

/// The additional state of a neighbor that is needed only for counts per vertex.
#[derive(Clone, Copy, Default)]
pub(super) struct Leaf<W> {
    pub motifs: Motifs<W>,
    spans: Spans<W>,
}

/// Running counts of the pairs of events that have the same neighbor and fit in a window. A pair
/// has `ended` once its second event has entered the window, and has `begun` once its first event
/// has left.
#[derive(Clone, Copy, Default)]
struct Spans<W> {
    ended: Pairs<W>,
    begun: Pairs<W>,
}

#[derive(Default)]
pub(super) struct Window<W> {
    neighbors: Vec<Neighbor<W>>,
    /// Empty unless motifs are counted per vertex.
    pub leaves: Vec<Leaf<W>>,
    /// The number of events in each direction that have entered the window. `gone` counts those
    /// that have left.
    come: [W; 2],
    gone: [W; 2],
    /// The sum of `Neighbor::pairs` over all neighbors. `spans` is likewise the sum of
    /// `Leaf::spans`.
    pairs: Pairs<W>,
    spans: Spans<W>,
}

#[inline(always)]
fn parts<K: Key>(moment: &[Event<K>]) -> impl Iterator<Item = (usize, usize)> {
    moment.iter().map(|event| event[1].widened() as usize).map(|both| (both / 2, both % 2))
}

impl<W: Word> Window<W> {
    /// Counts the motifs among the sorted `events` of a center whose degree is `neighbors`.
    /// `below_time` masks the bits of a key below its time, and `length` is the window as a
    /// difference of keys.
    pub(super) fn count<K: Key>(
        &mut self,
        events: &[Event<K>],
        neighbors: usize,
        has_leaves: bool,
        [below_time, length]: [K; 2],
    ) -> Motifs<W> {
        let Window { neighbors: mut states, mut leaves, .. } = std::mem::take(self);
        states.clear();
        states.resize(neighbors, Neighbor::default());
        leaves.clear();
        leaves.resize(if has_leaves { neighbors } else { 0 }, Leaf::default());
        (self.neighbors, self.leaves) = (states, leaves);

        let labels = K::from((1 << LABEL_BITS) - 1);
        let moments = || events.chunk_by(move |a, b| a[0] | labels == b[0] | labels);
        let (mut motifs, mut oldest) = (Motifs::default(), moments().peekable());
        for moment in moments() {
            while let Some(old) =
                oldest.next_if(|old| (old[0][0] | below_time) + length < moment[0][0])
            {
                self.remove(old);
            }
            self.insert(moment, &mut motifs);
        }
        if has_leaves {
            oldest.for_each(|old| self.remove(old));
        }
        motifs
    }

    /// Counts the pairs in the window that have exactly one event with `neighbor`: those
    /// where it is the first event, and those where it is the second.
    #[inline(always)]
    fn mixed(&self, neighbor: &Neighbor<W>) -> [Pairs<W>; 2] {
        [
            grid(|a, b| {
                neighbor.events[a] * self.come[b] - neighbor.after[a][b] - neighbor.pairs[a][b]
            }),
            grid(|a, b| {
                neighbor.before[b][a] - neighbor.events[b] * self.gone[a] - neighbor.pairs[a][b]
            }),
        ]
    }

    /// Counts the motifs that end at `moment`, and then adds its events to the window.
    #[inline(always)]
    fn insert<K: Key>(&mut self, moment: &[Event<K>], motifs: &mut Motifs<W>) {
        let before = self.come;
        for (place, way) in parts(moment) {
            let neighbor = &self.neighbors[place];
            let [first, second] = self.mixed(neighbor);
            let third = grid(|a, b| self.pairs[a][b] - neighbor.pairs[a][b]);
            let found = [second, first, third, neighbor.pairs];
            let count = |motifs: &mut Motifs<W>| {
                for (sums, more) in motifs.iter_mut().zip(&found) {
                    add(&mut sums[way], |a, b| more[a][b]);
                }
            };
            count(motifs);
            self.leaves.get_mut(place).into_iter().for_each(|leaf| count(&mut leaf.motifs));
        }
        for (place, way) in parts(moment) {
            let neighbor = &mut self.neighbors[place];
            self.come[way] += W::of(1u32);
            for first in 0..2 {
                neighbor.pairs[first][way] += neighbor.events[first];
                self.pairs[first][way] += neighbor.events[first];
                if let Some(leaf) = self.leaves.get_mut(place) {
                    leaf.spans.ended[first][way] += neighbor.events[first];
                    self.spans.ended[first][way] += neighbor.events[first];
                }
            }
        }
        for (place, way) in parts(moment) {
            let neighbor = &mut self.neighbors[place];
            neighbor.events[way] += W::of(1u32);
            neighbor.after[way] = [0, 1].map(|other| neighbor.after[way][other] + self.come[other]);
            neighbor.before[way] = [0, 1].map(|other| neighbor.before[way][other] + before[other]);
            // This event is the middle of each pair that starts before it and ends after it. The
            // pairs that have already ended are subtracted here, and those that start before it are
            // added in `remove`.
            if let Some(Leaf { motifs, spans }) = self.leaves.get_mut(place) {
                for (a, c) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    motifs[1][c][a][way] += spans.ended[a][c] - self.spans.ended[a][c];
                }
            }
        }
    }

    /// Removes the oldest `moment`. The events that remain are exactly those that can follow it in
    /// a motif.
    #[inline(always)]
    fn remove<K: Key>(&mut self, moment: &[Event<K>]) {
        let before = self.gone;
        for (place, way) in parts(moment) {
            let neighbor = &mut self.neighbors[place];
            neighbor.events[way] = neighbor.events[way] - W::of(1u32);
            self.gone[way] += W::of(1u32);
            if let Some(Leaf { motifs, spans }) = self.leaves.get_mut(place) {
                for (a, c) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    motifs[1][c][a][way] += self.spans.begun[a][c] - spans.begun[a][c];
                }
            }
        }
        for (place, way) in parts(moment) {
            let neighbor = &mut self.neighbors[place];
            neighbor.after[way] = [0, 1].map(|other| neighbor.after[way][other] - self.gone[other]);
            neighbor.before[way] = [0, 1].map(|other| neighbor.before[way][other] - before[other]);
            for second in 0..2 {
                neighbor.pairs[way][second] = neighbor.pairs[way][second] - neighbor.events[second];
                self.pairs[way][second] = self.pairs[way][second] - neighbor.events[second];
                if let Some(leaf) = self.leaves.get_mut(place) {
                    leaf.spans.begun[way][second] += neighbor.events[second];
                    self.spans.begun[way][second] += neighbor.events[second];
                }
            }
        }
        if self.leaves.is_empty() {
            return;
        }
        // Count the motifs that begin with this event and end with an event on another neighbor.
        for (place, way) in parts(moment) {
            let neighbor = &self.neighbors[place];
            let [first, _] = self.mixed(neighbor);
            let motifs = &mut self.leaves[place].motifs;
            for (b, c) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                motifs[0][c][way][b] += self.pairs[b][c] - neighbor.pairs[b][c];
                motifs[2][c][way][b] += first[b][c];
            }
        }
    }
}
