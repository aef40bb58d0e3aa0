//! Temporal triangles: three events on the three pairs of three vertices, within limits of time.
//!
//! The triangles of the underlying graph are listed once, each from its latest vertex. That vertex
//! has few earlier neighbors, so its two pairs are met only a few times, and the third pair is
//! searched and not walked through where it is busy (as in DOTTT).

mod events;
mod key;
mod options;
#[cfg(test)]
mod tests;
mod triangle;
mod types;

use std::path::Path;

use self::events::{Collector, Sorted};
use self::key::{Key, LABEL_BITS};
pub use self::options::{TemporalOptions, Ties, TimeSpan, TimeUnit};
use self::triangle::{BYTES_PER_EVENT, Counter, Timeline};
pub(crate) use self::types::TYPES;
use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::graph::{self, Csr, Graph};
use crate::input::time::spelled;
use crate::input::{Batch, Id, ReadOptions};
use crate::store::{Bytes, Spill};

/// The triangles within one window.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WindowCounts {
    /// The most time from the first event to the third, as a decimal number in the file's unit.
    pub window: String,
    /// The same from the first event to the second.
    pub first_gap: String,
    /// The same from the second event to the third.
    pub second_gap: String,
    /// The count of each of [`TemporalCounts::types`].
    pub counts: Vec<u128>,
}

/// The result of [`temporal`].
#[derive(Debug)]
#[non_exhaustive]
pub struct TemporalCounts {
    /// The events, without loops.
    pub events: u64,
    /// The names of the types: eight such as `a>b,b>c,c>a`, or only `triangles`.
    pub types: &'static [&'static str],
    /// The totals, in the order of the windows.
    pub windows: Vec<WindowCounts>,
    pub(crate) graph: Graph,
    /// By vertex, then by window; or nothing.
    local: Vec<[u128; 8]>,
}

impl TemporalCounts {
    /// Shows `visit` each vertex by rising id, with each window and the vertex's triangles of each
    /// type in it. There are no rows without [`TemporalOptions::per_vertex`].
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(Id, &WindowCounts, &[u128]) -> Result<()>,
    ) -> Result<()> {
        if self.local.is_empty() {
            return Ok(());
        }
        let ids = self.graph.ids()?;
        for v in ids.sorted() {
            for (window, counts) in
                self.windows.iter().zip(&self.local[v as usize * self.windows.len()..])
            {
                visit(ids.as_stored(v), window, &by_type(counts, self.types.len()))?;
            }
        }
        Ok(())
    }

    /// The names of a row's cells.
    #[cfg(feature = "cli")]
    pub(crate) fn row_columns(&self) -> Vec<&str> {
        [&["vertex", "window"], self.types].concat()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_rows(&self) -> bool {
        !self.local.is_empty()
    }
}

fn by_type(counts: &[u128; 8], types: usize) -> Vec<u128> {
    counts.chunks(8 / types).map(|counts| counts.iter().sum()).collect()
}

/// Counts the temporal triangles among the events in a delimited text; `-` is standard input.
///
/// Repeated events are separate events, and loops are dropped.
pub fn temporal(
    path: impl AsRef<Path>,
    reading: &ReadOptions,
    options: &TemporalOptions,
    context: &Context,
) -> Result<TemporalCounts> {
    let (path, limits) = (path.as_ref(), options.limits()?);
    context.install(|| {
        let block_bytes = 1 << (context.memory() >> 15).clamp(4 << 10, 64 << 10).ilog2();
        let spill = Spill::new(context.temp_dir(), context.memory() / 4, block_bytes);
        let collector = Collector::new(&spill);
        let half = context.clone().with_memory(context.memory() / 2);
        let watcher = |batch: &Batch, ends: &[[u32; 2]]| collector.add(batch, ends);
        let (graph, numbering, report) =
            graph::of_events(path, reading, options.date_order, &watcher, &half)?;
        let limits = if report.counts_days { options.limits_in_days()? } else { limits };
        if report.has_dates && options.time_unit != TimeUnit::Seconds {
            return Err(Error::Usage(
                "`time_unit` is for times that are numbers, and these are dates; leave it out"
                    .to_owned(),
            ));
        }
        let (events, tick, span) = {
            let survey = lock(&collector.survey);
            if let Some(doubt) = options.doubt_of_unit(survey.first, survey.last)
                && !report.has_dates
            {
                context.note(doubt);
            }
            (survey.events, survey.tick, survey.span())
        };
        let order_bits = if options.ties == Ties::Order { events.ilog2() + 1 } else { 0 };
        // A key plus a limit must fit too.
        let (shift, bits) = (order_bits + LABEL_BITS, span.max(1).ilog2() + 3);
        if shift + bits > u128::BITS {
            return Err(Error::Resources(
                "the times have too many digits from the first to the last; round them to fewer \
                 decimals"
                    .to_owned(),
            ));
        }
        let in_keys = |limits: &[i128; 3]| {
            limits.map(|limit| ((limit.min(limits[0]) / tick) as u128).min(span) << shift)
        };
        let (csr, in_keys) = (graph.csr()?, limits.iter().map(in_keys).collect());
        let ups =
            (0..csr.vertices() as u32).map(|v| csr.neighbors(v).partition_point(|&u| u < v) as u64);
        let firsts: Vec<u64> = ups
            .chain([0])
            .scan(0, |first, ups| Some(std::mem::replace(first, *first + ups)))
            .collect();
        let walk =
            TriangleWalk { graph: csr, firsts: &firsts, per_vertex: options.per_vertex, context };
        let mut sums = if shift + bits <= u64::BITS {
            let sorted = collector.sort::<u64>(csr, &firsts, &numbering, order_bits, context)?;
            walk.count::<u64>(&sorted, shift, in_keys)?
        } else {
            let sorted = collector.sort::<u128>(csr, &firsts, &numbering, order_bits, context)?;
            walk.count::<u128>(&sorted, shift, in_keys)?
        };
        let local = sums.split_off(limits.len());
        let types = if options.undirected { &["triangles"][..] } else { &TYPES };
        let window = |(limits, counts): (&[i128; 3], &[u128; 8])| {
            let [window, first_gap, second_gap] = limits.map(spelled);
            WindowCounts { window, first_gap, second_gap, counts: by_type(counts, types.len()) }
        };
        Ok(TemporalCounts {
            events,
            types,
            windows: limits.iter().zip(&sums).map(window).collect(),
            graph,
            local,
        })
    })
}

/// The walk over the triangles.
#[derive(Clone, Copy)]
struct TriangleWalk<'a> {
    graph: Csr<'a>,
    /// By vertex, the number of its first edge to an earlier one.
    firsts: &'a [u64],
    per_vertex: bool,
    context: &'a Context,
}

struct Worker<K> {
    counter: Counter<K>,
    /// By vertex, its place among the earlier neighbors plus one, or zero.
    marks: Vec<u32>,
    /// For each window the totals, and then the same for each vertex.
    sums: Vec<[u128; 8]>,
}

impl TriangleWalk<'_> {
    fn count<K: Key>(
        &self,
        sorted: &Sorted,
        time_shift: u32,
        limits: Vec<triangle::Limits>,
    ) -> Result<Vec<[u128; 8]>> {
        const TASK: usize = 32;
        let (TriangleWalk { graph, context, .. }, windows) = (*self, limits.len());
        let rows = windows * (1 + if self.per_vertex { graph.vertices() } else { 0 });
        let (each, share) = ((128 * rows + 4 * graph.vertices()) as u64, context.memory() / 4);
        let count = (share / each).min(context.threads() as u64);
        if count == 0 {
            return Err(Error::Resources(format!(
                "the counts of the vertices outgrow the budget; give `memory={}`",
                Bytes(4 * each)
            )));
        }
        let worker = |_| Worker {
            counter: Counter::default(),
            marks: vec![0; graph.vertices()],
            sums: vec![[0; 8]; rows],
        };
        let mut workers = Vec::from_iter((0..count).map(worker));
        let timeline = Timeline::new(sorted.keys::<K>(), time_shift, limits);
        let phase = context.phase("counting", Some(self.firsts[graph.vertices()]));
        let tasks = (0..graph.vertices()).step_by(TASK);
        context.work_through(&mut workers, tasks, |worker, first| {
            (first..graph.vertices()).take(TASK).try_for_each(|v| {
                self.at_vertex(v as u32, (&timeline, sorted.starts()), count, worker)
            })?;
            phase.advance(self.firsts[graph.vertices().min(first + TASK)] - self.firsts[first])
        })?;
        let mut all = workers.into_iter().map(|worker| worker.sums);
        let mut sums = all.next().unwrap_or_default();
        all.for_each(|more| add(&mut sums, &more));
        Ok(sums)
    }

    /// The triangles whose latest vertex is `v`.
    fn at_vertex<K: Key>(
        &self,
        v: u32,
        (timeline, starts): (&Timeline<K>, &[u64]),
        workers: u64,
        worker: &mut Worker<K>,
    ) -> Result<()> {
        let edges = |v: u32| self.firsts[v as usize]..self.firsts[v as usize + 1];
        let ups = |v: u32| self.graph.neighbors(v).iter().copied().zip(edges(v));
        let mut counts =
            vec![[0; 8]; if edges(v).count() >= 2 { timeline.limits.len() } else { return Ok(()) }];
        for (u, vu) in ups(v) {
            for (w, uw) in ups(u) {
                let Some(place) = worker.marks[w as usize].checked_sub(1) else { continue };
                let ranges = [vu, edges(v).start + u64::from(place), uw]
                    .map(|edge| starts[edge as usize] as usize..starts[edge as usize + 1] as usize);
                self.check_room(ranges.each_ref().map(|range| range.len()), workers)?;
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

    /// A triangle's events are worked on in memory, but for those of one busy pair.
    fn check_room(&self, lengths: [usize; 3], workers: u64) -> Result<()> {
        let events = lengths.iter().sum::<usize>();
        let needed = 2 * workers * BYTES_PER_EVENT * Counter::<u64>::merged_length(lengths) as u64;
        let remedy = match () {
            _ if events > u32::MAX as usize => "split the events by time".to_owned(),
            _ if needed > self.context.memory().max(64 << 20) => {
                format!("give `memory={}`, or fewer `threads`", Bytes(needed))
            }
            _ => return Ok(()),
        };
        Err(Error::Resources(format!(
            "three vertices have {events} events among them, which are too many at once; {remedy}"
        )))
    }
}

/// A count is below the cube of the events, so it fits for all that a disk can hold.
fn add(sums: &mut [[u128; 8]], more: &[[u128; 8]]) {
    sums.as_flattened_mut()
        .iter_mut()
        .zip(more.as_flattened())
        .for_each(|(sum, more)| *sum += more);
}
