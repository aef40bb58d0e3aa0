//! Lists each triangle of the underlying graph once, from its highest-numbered vertex.
//!
//! That vertex has few lower-numbered neighbors, so its two pairs occur in only a few of its
//! triangles. If the third pair is busy, its events are searched instead of scanned (as in DOTTT).

use super::job::Job;
use super::key::Key;
use super::triangle::{BYTES_PER_EVENT, Counter, Timeline};
use crate::error::{Error, Result};
use crate::store::Bytes;

struct Worker<K> {
    counter: Counter<K>,
    /// For each vertex, its index among the current vertex's lower-numbered neighbors plus one, or
    /// zero.
    marks: Vec<u32>,
    /// This worker's counts, laid out like the result of [`Job::count_triangles`].
    sums: Vec<[u128; 8]>,
}

impl Job<'_> {
    /// Returns one row of counts per window: first for the totals and then, if `per_vertex` is set,
    /// for each vertex.
    pub(super) fn count_triangles<K: Key>(&self) -> Result<Vec<[u128; 8]>> {
        const TASK: usize = 32;
        let Job { graph, sorted, time_shift, limits, context, .. } = *self;
        let (firsts, windows) = (&self.edges.firsts, limits.len());
        let rows = windows * (1 + if self.per_vertex { graph.vertices() } else { 0 });
        let (each, share) = ((128 * rows + 4 * graph.vertices()) as u64, context.memory() / 4);
        let count = context.workers_within(share, each);
        if count == 0 {
            return Err(counts_outgrow_budget(each));
        }
        let worker = |_| Worker {
            counter: Counter::default(),
            marks: vec![0; graph.vertices()],
            sums: vec![[0; 8]; rows],
        };
        let mut workers = Vec::from_iter((0..count).map(worker));
        let timeline = Timeline::new(sorted.keys::<K>(), time_shift, limits.to_vec());
        let phase = context.phase("counting", Some(firsts[graph.vertices()] as u64));
        let tasks = (0..graph.vertices()).step_by(TASK);
        context.work_through(&mut workers, tasks, |worker, first| {
            let end = graph.vertices().min(first + TASK);
            (first..end).try_for_each(|v| self.at_vertex(v as u32, &timeline, count, worker))?;
            phase.advance((firsts[end] - firsts[first]) as u64)
        })?;
        let mut all = workers.into_iter().map(|worker| worker.sums);
        let mut sums = all.next().unwrap_or_default();
        all.for_each(|more| add(&mut sums, &more));
        Ok(sums)
    }

    /// Counts the motifs on the triangles whose highest-numbered vertex is `v`.
    fn at_vertex<K: Key>(
        &self,
        v: u32,
        timeline: &Timeline<K>,
        workers: u64,
        worker: &mut Worker<K>,
    ) -> Result<()> {
        let (firsts, starts) = (&self.edges.firsts[..], self.sorted.starts());
        let edges = |v: u32| firsts[v as usize]..firsts[v as usize + 1];
        let ups = |v: u32| self.graph.neighbors(v).iter().copied().zip(edges(v));
        if edges(v).count() < 2 {
            return Ok(());
        }
        let mut counts = vec![[0; 8]; timeline.limits.len()];
        for (u, vu) in ups(v) {
            for (w, uw) in ups(u) {
                let Some(place) = worker.marks[w as usize].checked_sub(1) else { continue };
                let ranges = [vu, edges(v).start + place as usize, uw]
                    .map(|edge| starts[edge] as usize..starts[edge + 1] as usize);
                self.check_memory(ranges.each_ref().map(|range| range.len()), workers)?;
                worker.counter.count(timeline, ranges, &mut counts);
                add(&mut worker.sums, &counts);
                for vertex in [v, u, w].into_iter().filter(|_| self.per_vertex) {
                    add(&mut worker.sums[(1 + vertex as usize) * counts.len()..], &counts);
                }
            }
            worker.marks[u as usize] = (vu - edges(v).start) as u32 + 1;
            self.context.check()?;
        }
        ups(v).for_each(|(u, _)| worker.marks[u as usize] = 0);
        Ok(())
    }

    /// Fails if a triangle has too many events. They must fit in memory, except for those of one
    /// busy pair.
    fn check_memory(&self, lengths: [usize; 3], workers: u64) -> Result<()> {
        let events = lengths.iter().sum::<usize>();
        let needed = 2 * workers * BYTES_PER_EVENT * Counter::<u64>::merged_length(lengths) as u64;
        let remedy = if events > u32::MAX as usize {
            "split the events by time".to_owned()
        } else if needed > self.context.memory().max(64 << 20) {
            format!("give `memory={}`, or fewer `threads`", Bytes(needed))
        } else {
            return Ok(());
        };
        Err(Error::Resources(format!(
            "three vertices have {events} events among them, which are too many at once; {remedy}"
        )))
    }
}

/// The error for counts that need `bytes` bytes, where they may take about a quarter of the budget.
pub(super) fn counts_outgrow_budget(bytes: u64) -> Error {
    let budget = Bytes(4 * bytes);
    Error::Resources(format!(
        "the counts of the vertices outgrow the budget; give `memory={budget}`"
    ))
}

/// Adds `more` to `sums`. A count is below the cube of the number of events, so it cannot overflow
/// for any input that fits on a disk.
fn add(sums: &mut [[u128; 8]], more: &[[u128; 8]]) {
    let sums = sums.as_flattened_mut().iter_mut();
    sums.zip(more.as_flattened()).for_each(|(sum, more)| *sum += more);
}
