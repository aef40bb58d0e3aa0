//! Counts the triples of events that meet at one *center*, and have one or two other vertices: the
//! pairs and stars of Paranjape, Benson and Leskovec, *Motifs in Temporal Networks*.
//!
//! A window slides over the center's events, and keeps how many ordered pairs of them it holds: in all,
//! and for each neighbor. So an event takes a fixed number of steps, whatever the center's degree. The
//! events of one moment come and go together, and form no pair with each other.

use super::key::{Key, LABEL_BITS};
use crate::exact::Word;

/// An event's key, and then twice its neighbor's place, plus one if it leaves the center.
pub(super) type Event<K> = [K; 2];

/// By the directions of the first and the second event.
type Pairs<W> = [[W; 2]; 2];

/// By the direction of the third, and then as in [`Pairs`].
type Triples<W> = [Pairs<W>; 2];

/// By the event that has a neighbor of its own: the first, the second, the third or none.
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
    /// The pairs of them.
    pairs: Pairs<W>,
    /// Summed over them, the events that had come by the end of their moment, and before it.
    after: Pairs<W>,
    before: Pairs<W>,
}

/// What only the counts of the neighbors need.
#[derive(Clone, Copy, Default)]
pub(super) struct Leaf<W> {
    pub motifs: Motifs<W>,
    spans: Spans<W>,
}

/// The pairs of events on one neighbor that fit a window: those that have ended, and have begun.
#[derive(Clone, Copy, Default)]
struct Spans<W> {
    ended: Pairs<W>,
    begun: Pairs<W>,
}

#[derive(Default)]
pub(super) struct Window<W> {
    neighbors: Vec<Neighbor<W>>,
    /// Empty unless the neighbors are counted for.
    pub leaves: Vec<Leaf<W>>,
    /// The events that have come, and that have gone.
    come: [W; 2],
    gone: [W; 2],
    /// Of all neighbors together.
    pairs: Pairs<W>,
    spans: Spans<W>,
}

#[inline(always)]
fn parts<K: Key>(moment: &[Event<K>]) -> impl Iterator<Item = (usize, usize)> {
    moment.iter().map(|event| event[1].widened() as usize).map(|both| (both / 2, both % 2))
}

impl<W: Word> Window<W> {
    /// The motifs among the sorted `events` of a center with so many `neighbors`. A key's last bits,
    /// `below_time`, are no part of the time, and `length` is a difference of keys.
    pub(super) fn count<K: Key>(
        &mut self,
        events: &[Event<K>],
        neighbors: usize,
        has_leaves: bool,
        [below_time, length]: [K; 2],
    ) -> Motifs<W> {
        let Window { neighbors: mut own, mut leaves, .. } = std::mem::take(self);
        own.clear();
        own.resize(neighbors, Neighbor::default());
        leaves.clear();
        leaves.resize(if has_leaves { neighbors } else { 0 }, Leaf::default());
        (self.neighbors, self.leaves) = (own, leaves);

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

    /// The pairs in the window whose first event alone is on this neighbor, and whose second alone is.
    #[inline(always)]
    fn mixed(&self, own: &Neighbor<W>) -> [Pairs<W>; 2] {
        [
            grid(|a, b| own.events[a] * self.come[b] - own.after[a][b] - own.pairs[a][b]),
            grid(|a, b| own.before[b][a] - own.events[b] * self.gone[a] - own.pairs[a][b]),
        ]
    }

    /// Counts the motifs that end at this `moment`, which then joins the window.
    #[inline(always)]
    fn insert<K: Key>(&mut self, moment: &[Event<K>], motifs: &mut Motifs<W>) {
        let before = self.come;
        for (place, way) in parts(moment) {
            let own = &self.neighbors[place];
            let [first, second] = self.mixed(own);
            let found = [second, first, grid(|a, b| self.pairs[a][b] - own.pairs[a][b]), own.pairs];
            let count = |motifs: &mut Motifs<W>| {
                motifs
                    .iter_mut()
                    .zip(&found)
                    .for_each(|(sums, more)| add(&mut sums[way], |a, b| more[a][b]))
            };
            count(motifs);
            self.leaves.get_mut(place).into_iter().for_each(|leaf| count(&mut leaf.motifs));
        }
        for (place, way) in parts(moment) {
            let own = &mut self.neighbors[place];
            self.come[way] += W::of(1u32);
            for first in 0..2 {
                own.pairs[first][way] += own.events[first];
                self.pairs[first][way] += own.events[first];
                if let Some(leaf) = self.leaves.get_mut(place) {
                    leaf.spans.ended[first][way] += own.events[first];
                    self.spans.ended[first][way] += own.events[first];
                }
            }
        }
        for (place, way) in parts(moment) {
            let own = &mut self.neighbors[place];
            own.events[way] += W::of(1u32);
            own.after[way] = [0, 1].map(|other| own.after[way][other] + self.come[other]);
            own.before[way] = [0, 1].map(|other| own.before[way][other] + before[other]);
            // An event is in the middle of the pairs that have begun before it, and have not ended.
            if let Some(Leaf { motifs, spans }) = self.leaves.get_mut(place) {
                for (a, c) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    motifs[1][c][a][way] += spans.ended[a][c] - self.spans.ended[a][c];
                }
            }
        }
    }

    /// Takes out the oldest `moment`. What is left are then the events that can follow it.
    #[inline(always)]
    fn remove<K: Key>(&mut self, moment: &[Event<K>]) {
        let before = self.gone;
        for (place, way) in parts(moment) {
            let own = &mut self.neighbors[place];
            own.events[way] = own.events[way] - W::of(1u32);
            self.gone[way] += W::of(1u32);
            if let Some(Leaf { motifs, spans }) = self.leaves.get_mut(place) {
                for (a, c) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    motifs[1][c][a][way] += self.spans.begun[a][c] - spans.begun[a][c];
                }
            }
        }
        for (place, way) in parts(moment) {
            let own = &mut self.neighbors[place];
            own.after[way] = [0, 1].map(|other| own.after[way][other] - self.gone[other]);
            own.before[way] = [0, 1].map(|other| own.before[way][other] - before[other]);
            for second in 0..2 {
                own.pairs[way][second] = own.pairs[way][second] - own.events[second];
                self.pairs[way][second] = self.pairs[way][second] - own.events[second];
                if let Some(leaf) = self.leaves.get_mut(place) {
                    leaf.spans.begun[way][second] += own.events[second];
                    self.spans.begun[way][second] += own.events[second];
                }
            }
        }
        if self.leaves.is_empty() {
            return;
        }
        // The motifs that begin here, and whose last event is on another neighbor.
        for (place, way) in parts(moment) {
            let own = &self.neighbors[place];
            let [first, _] = self.mixed(own);
            let motifs = &mut self.leaves[place].motifs;
            for (b, c) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                motifs[0][c][way][b] += self.pairs[b][c] - own.pairs[b][c];
                motifs[2][c][way][b] += first[b][c];
            }
        }
    }
}
