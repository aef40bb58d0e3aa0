//! Parallel loops on the current thread pool.
//!
//! Each use of a parallel iterator compiles much of rayon again. These loops all go through
//! [`in_parallel`], which is not generic. They make one indirect call for each block of items, and
//! a loop with only one block runs on the calling thread.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;

use super::lock;
use crate::error::Result;

/// Calls `work` with each number below `tasks`.
pub(crate) fn in_parallel(tasks: usize, work: &(dyn Fn(usize) + Sync)) {
    match tasks {
        0 | 1 => (0..tasks).for_each(work),
        _ => (0..tasks).into_par_iter().with_max_len(1).for_each(work),
    }
}

/// Like [`in_parallel`], but no task starts after one has failed.
pub(crate) fn try_in_parallel(
    tasks: usize,
    work: &(dyn Fn(usize) -> Result<()> + Sync),
) -> Result<()> {
    let failure = OnceLock::new();
    in_parallel(tasks, &|task| {
        if failure.get().is_none()
            && let Err(error) = work(task)
        {
            failure.get_or_init(|| error);
        }
    });
    failure.into_inner().map_or(Ok(()), Err)
}

/// Calls `work` with each chunk of `block` items, and with the index of the chunk's first item.
pub(crate) fn for_each_chunk<T: Send>(
    items: &mut [T],
    block: usize,
    work: &(dyn Fn(usize, &mut [T]) + Sync),
) {
    let tasks = items.len().div_ceil(block);
    let chunks = Mutex::new(items.chunks_mut(block).enumerate());
    in_parallel(tasks, &|_| {
        let (number, chunk) = lock(&chunks).next().expect("there is a chunk for each task");
        work(number * block, chunk);
    });
}

/// The `value` of each index below `len`. A task computes at least `min_block` values.
pub(crate) fn map_range<T: Send>(
    len: usize,
    min_block: usize,
    value: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut values = Vec::with_capacity(len);
    let slots = &mut values.spare_capacity_mut()[..len];
    for_each_chunk(slots, block_size(len, min_block), &|first, slots| {
        for (at, slot) in slots.iter_mut().enumerate() {
            slot.write(value(first + at));
        }
    });
    // SAFETY: the chunks cover the first `len` slots, and each of those has been written. A panic
    // in any task would have unwound past this line.
    unsafe { values.set_len(len) };
    values
}

/// Enlarges the blocks of a long loop, but leaves enough of them to balance the threads.
fn block_size(len: usize, min_block: usize) -> usize {
    const TASKS_PER_THREAD: usize = 64;
    if len <= min_block {
        // Asking for the number of threads outside a pool would start rayon's global pool.
        return min_block;
    }
    min_block.max(len / (TASKS_PER_THREAD * rayon::current_num_threads()))
}

/// Cuts the indices below `len` into ranges of `block`, and returns the `value` of each in order.
pub(crate) fn map_blocks<T: Send>(
    len: usize,
    block: usize,
    value: &(dyn Fn(Range<usize>) -> T + Sync),
) -> Vec<T> {
    map_range(len.div_ceil(block), 1, |at| value(at * block..len.min((at + 1) * block)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    #[test]
    fn parallel_loops_agree_with_sequential_ones() {
        for (len, block) in [(0, 1), (1, 1), (7, 7), (8, 7), (100_000, 3)] {
            let expected = Vec::from_iter(0..len);
            assert_eq!(map_range(len, block, |at| at), expected);
            let blocks = map_blocks(len, block, &Vec::from_iter);
            assert_eq!(blocks, Vec::from_iter(expected.chunks(block)));

            let mut items = vec![0; len];
            for_each_chunk(&mut items, block, &|first, chunk| {
                chunk.iter_mut().zip(first..).for_each(|(item, at)| *item += at);
            });
            assert_eq!(items, expected);
        }
    }

    #[test]
    fn each_task_runs_once_and_a_failure_is_returned() {
        let runs = Mutex::new([0; 50]);
        let run = |task: usize| lock(&runs)[task] += 1;
        in_parallel(50, &run);
        let succeed = |task| {
            run(task);
            Ok(())
        };
        try_in_parallel(50, &succeed).unwrap();
        assert_eq!(*lock(&runs), [2; 50]);

        let fail = |task| if task == 31 { Err(Error::Interrupted) } else { Ok(()) };
        assert!(matches!(try_in_parallel(50, &fail), Err(Error::Interrupted)));
    }
}
