//! Drops the events of a triangle that are far from all events of another of its pairs.
//!
//! Time is cut into *slots* that are longer than any window, so the events of a motif lie in one slot
//! or in two that follow each other. Slots share their marks, which only keeps a few events too many.

use super::key::Key;

const SLOTS: usize = 1 << 12;

/// One thread's marks, and the events that are left.
pub(super) struct Sieve<K> {
    /// For the quietest pair and for the next, the last triangle that had an event near each slot.
    marks: Box<[[u32; 2]; SLOTS]>,
    triangle: u32,
    kept: [Vec<K>; 3],
}

impl<K> Default for Sieve<K> {
    fn default() -> Self {
        Sieve { marks: Box::new([[0; 2]; SLOTS]), triangle: 0, kept: Default::default() }
    }
}

/// The bits of a key below its slot, unless there are too few slots up to the `last` key to be of use.
/// The keys of one motif differ by at most `reach`.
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

impl<K: Key> Sieve<K> {
    /// What is left of three lists of rising length, unless one of them is then empty.
    #[inline(always)]
    pub(super) fn sift<'a>(
        &'a mut self,
        [small, middle, large]: [&'a [K]; 3],
        shift: u32,
        is_busy: bool,
    ) -> Option<[&'a [K]; 3]> {
        // An old mark that comes round again does no harm either.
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
        // A busy pair is not walked through.
        if is_busy {
            return Some([small, middle, large]);
        }
        let count = keep(large, third, |key| marks[slot(key)] == [triangle; 2]);
        (count > 0).then_some([small, middle, &third[..count]])
    }
}
