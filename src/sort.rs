//! Stable sorts for lists that are short or rarely sorted.
//!
//! The standard sorts compile to several kilobytes for each call site. These functions share one
//! sort of indices, and then permute the items in place. That costs an allocation, and an indirect
//! call for each comparison.

use std::cmp::Ordering;

use rayon::slice::ParallelSliceMut;

/// Gives the same result as [`slice::sort_by`].
pub(crate) fn by<T>(items: &mut [T], mut compare: impl FnMut(&T, &T) -> Ordering) {
    let order = sorted_indices(items.len(), &mut |a, b| compare(&items[a], &items[b]));
    permute(items, order);
}

/// Gives the same result as [`slice::sort_by_key`].
pub(crate) fn by_key<T, K: Ord>(items: &mut [T], mut key: impl FnMut(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// Like [`by_key`], but computes each key only once.
pub(crate) fn by_cached_key<T, K: Ord>(items: &mut [T], key: impl FnMut(&T) -> K) {
    let keys: Vec<K> = items.iter().map(key).collect();
    permute(items, sorted_indices(keys.len(), &mut |a, b| keys[a].cmp(&keys[b])));
}

/// Like [`by`], but compares on the threads of the current pool.
pub(crate) fn parallel_by<T: Sync>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering + Sync) {
    let compare = |a: u32, b: u32| compare(&items[a as usize], &items[b as usize]);
    let order = parallel_indices(items.len(), &compare);
    permute(items, order);
}

/// The indices below `len`, sorted in parallel. Ties stay in rising order.
pub(crate) fn parallel_indices(
    len: usize,
    compare: &(dyn Fn(u32, u32) -> Ordering + Sync),
) -> Vec<u32> {
    let mut order = indices(len);
    order.par_sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    order
}

fn sorted_indices(len: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<u32> {
    let mut order = indices(len);
    order.sort_by(|&a, &b| compare(a as usize, b as usize));
    order
}

fn indices(len: usize) -> Vec<u32> {
    (0..u32::try_from(len).expect("a sorted list has fewer than 2^32 items")).collect()
}

/// Moves the item at `order[at]` to `at`, by following each cycle of the permutation.
fn permute<T>(items: &mut [T], mut order: Vec<u32>) {
    for start in 0..order.len() {
        let mut at = start;
        loop {
            let from = std::mem::replace(&mut order[at], at as u32) as usize;
            if from == start {
                break;
            }
            items.swap(at, from);
            at = from;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sort_agrees_with_the_standard_stable_sort() {
        for len in [0, 1, 2, 19, 10_000] {
            let items: Vec<(u32, u32)> = (0..len).map(|at| ((at + 5) * 7919 % 13, at)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);

            let mut sorted = [(); 4].map(|()| items.clone());
            by(&mut sorted[0], |a, b| a.0.cmp(&b.0));
            by_key(&mut sorted[1], |item| item.0);
            by_cached_key(&mut sorted[2], |item| item.0);
            parallel_by(&mut sorted[3], |a, b| a.0.cmp(&b.0));
            assert!(sorted.iter().all(|sorted| *sorted == expected), "{len} items");
        }
    }
}
