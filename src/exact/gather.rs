//! A parallel pass over the vertices, in which the work for any vertex may add to any cell of an
//! array.

use std::ops::{AddAssign, Range};

use super::oriented::Oriented;
use crate::context::{Context, for_each_chunk};
use crate::error::Result;

/// A task takes no further vertex once it has this many arcs.
const TASK_ARCS: u64 = 1 << 11;

type Work<'a, S, T> = dyn Fn(&mut S, &mut [T], Range<u32>) + Sync + 'a;

#[derive(Clone, Copy)]
pub(super) struct Passes<'a> {
    pub graph: &'a Oriented,
    /// Each worker has its own copy of the cells, so memory may allow fewer workers than threads.
    pub workers: usize,
    pub context: &'a Context,
}

impl Passes<'_> {
    /// Calls `work` on ranges that cover all vertices, with a worker's scratch space and its array
    /// of `cells` sums. Returns the elementwise total of those arrays. `name` labels the progress.
    pub(super) fn gather<T: Copy + Default + AddAssign + Send + Sync, S: Default + Send>(
        self,
        name: &str,
        cells: usize,
        work: &Work<S, T>,
    ) -> Result<Vec<T>> {
        let Passes { graph, workers, context } = self;
        let phase = context.phase(name, Some(2 * graph.edges() as u64));
        let mut next = 0;
        let tasks = std::iter::from_fn(|| {
            let (first, mut arcs) = (next, 0);
            while (next as usize) < graph.vertices() && arcs < TASK_ARCS {
                (arcs, next) = (arcs + u64::from(graph.degree(next)), next + 1);
            }
            (first < next).then_some((first..next, arcs))
        });
        let workers = workers.min(graph.edges() / TASK_ARCS as usize + 1);
        let mut states: Vec<(S, Vec<T>)> = (0..workers).map(|_| Default::default()).collect();
        context.work_through(&mut states, tasks, |(scratch, sums), (vertices, arcs)| {
            sums.resize(cells, T::default());
            work(scratch, sums, vertices);
            phase.advance(arcs)
        })?;
        let mut copies = states.into_iter().map(|(_, sums)| sums).filter(|sums| !sums.is_empty());
        let mut sums = copies.next().unwrap_or_else(|| vec![T::default(); cells]);
        for copy in copies {
            for_each_chunk(&mut sums, 1 << 16, &|first, sums| {
                sums.iter_mut().zip(&copy[first..]).for_each(|(sum, &more)| *sum += more);
            });
        }
        Ok(sums)
    }
}
