//! Drops those events of a triangle that cannot be in a motif, because another of its pairs has no
//! event near them in time.
//!
//! Time is divided into *slots* that are longer than any window, so the events of a motif lie in
//! one slot or in two adjacent slots. Slots are mapped to a table of marks modulo its size. A
//! collision only keeps a few extra events.

use super::key::Key;

const SLOTS: usize = 1 << 12;

/// One thread's table of marks, and buffers for the events that pass the filter.
pub(super) struct EventFilter<K> {
    /// `marks[slot][pair]` is the number of the latest triangle for which `pair` had an event in
    /// `slot` or in an adjacent slot. Pair 0 is the triangle's pair of vertices with the fewest
    /// events, and pair 1 is the one with the second fewest.
    marks: Box<[[u32; 2]; SLOTS]>,
    triangle: u32,
    kept: [Vec<K>; 3],
}

impl<K> Default for EventFilter<K> {
    fn default() -> Self {
        EventFilter { marks: Box::new([[0; 2]; SLOTS]), triangle: 0, kept: Default::default() }
    }
}

/// The shift that turns a key into its slot, given that the keys of one motif differ by at most
/// `reach`. Returns `None` if the keys up to `last` span too few slots for filtering to help.
pub(super) fn slot_shift(reach: u128, last: u128) -> Option<u32> {
    let shift = reach.max(1).ilog2() + 1;
    (last.checked_shr(shift)? >= 8).then_some(shift)
}

#[inline(always)]
fn keep<K: Key>(keys: &[K], kept: &mut Vec<K>, is_near: impl Fn(K) -> bool) -> usize {
    if kept.len() < keys.len() {
        kept.resize(keys.len(), K::default());
    }
    let mut count = 0;
    for &key in keys {
        kept[count] = key;
        count += usize::from(is_near(key));
    }
    count
}

impl<K: Key> EventFilter<K> {
    /// Filters the events of a triangle's three pairs, which must be given by increasing length.
    /// Returns `None` if a list becomes empty. If `is_busy` is set, the longest list is left as it
    /// is.
    #[inline(always)]
    pub(super) fn apply<'a>(
        &'a mut self,
        [small, middle, large]: [&'a [K]; 3],
        shift: u32,
        is_busy: bool,
    ) -> Option<[&'a [K]; 3]> {
        // Wrapping is harmless: a stale mark only keeps a few extra events.
        self.triangle = self.triangle.wrapping_add(1);
        let (triangle, marks, [first, second, third]) =
            (self.triangle, &mut *self.marks, &mut self.kept);
        let slot = |key: K| (key >> shift).widened() as usize % SLOTS;
        let mark = |marks: &mut [[u32; 2]; SLOTS], keys: &[K], pair: usize| {
            for own in keys.iter().map(|&key| slot(key)) {
                for near in [own + SLOTS - 1, own, own + 1] {
                    marks[near % SLOTS][pair] = triangle;
                }
            }
        };
        mark(marks, small, 0);
        let count = keep(middle, second, |key| marks[slot(key)][0] == triangle);
        let middle = Some(&second[..count]).filter(|_| count > 0)?;
        mark(marks, middle, 1);
        let count = keep(small, first, |key| marks[slot(key)][1] == triangle);
        let small = &first[..count];
        // Scanning all events of a busy pair would be too slow.
        if is_busy {
            return Some([small, middle, large]);
        }
        let count = keep(large, third, |key| marks[slot(key)] == [triangle; 2]);
        (count > 0).then_some([small, middle, &third[..count]])
    }
}
