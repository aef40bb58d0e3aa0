//! Temporal motifs: three events on two or three vertices, within limits of time.
//!
//! `walk` and `triangle` count the triangles, and `centers` and `stars` all others.

mod centers;
mod events;
mod filter;
mod job;
mod key;
mod options;
mod shuffle;
mod stars;
#[cfg(test)]
mod tests;
mod triangle;
mod types;
mod walk;

use std::path::Path;

use self::events::Collector;
use self::job::Job;
use self::key::{Key, LABEL_BITS};
pub use self::options::{TemporalMotifs, TemporalOptions, Ties, TimeSpan, TimeUnit};
pub use self::shuffle::TemporalSignificance;
pub(crate) use self::types::{ALL_TYPES, TYPES};
use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::graph::{self, EdgeNumbers, Graph};
use crate::input::time::spelled;
use crate::input::{Batch, Id, ReadOptions};
use crate::store::Spill;

/// The motifs within one window.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WindowCounts {
    /// The maximum time from the first event to the third, as a decimal number in the file's unit.
    pub window: String,
    /// The maximum time from the first event to the second, in the same form.
    pub first_gap: String,
    /// The maximum time from the second event to the third, in the same form.
    pub second_gap: String,
    /// The count of each of [`TemporalCounts::types`].
    pub counts: Vec<u128>,
    /// The significance of each count. It is empty unless [`TemporalOptions::random`] was set.
    pub significance: Vec<TemporalSignificance>,
}

/// The result of [`temporal`].
#[derive(Debug)]
#[non_exhaustive]
pub struct TemporalCounts {
    /// The number of events, excluding self-loops.
    pub events: u64,
    /// The names of the motif types: 8 or 36 names such as `a>b,b>c,c>a`, or the single name
    /// `triangles` if directions are ignored.
    pub types: &'static [&'static str],
    /// The totals, in the order of the windows.
    pub windows: Vec<WindowCounts>,
    /// The number of shuffles of the times, if there were any.
    pub random: Option<u64>,
    /// The seed of the shuffles.
    pub seed: u64,
    pub(crate) graph: Graph,
    /// The counts per vertex, indexed by vertex, window and type. Empty unless `per_vertex` was
    /// set.
    local: Vec<u128>,
}

impl TemporalCounts {
    /// Calls `visit` for each vertex, in order of ids, and each window, with the vertex's count of
    /// each type. There are no rows unless [`TemporalOptions::per_vertex`] was set.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(Id, &WindowCounts, &[u128]) -> Result<()>,
    ) -> Result<()> {
        if self.local.is_empty() {
            return Ok(());
        }
        let ids = self.graph.ids()?;
        for v in ids.sorted() {
            let own = &self.local[v as usize * self.windows.len() * self.types.len()..];
            for (window, counts) in self.windows.iter().zip(own.chunks(self.types.len())) {
                visit(ids.as_stored(v), window, counts)?;
            }
        }
        Ok(())
    }

    /// The column names of the rows.
    #[cfg(feature = "cli")]
    pub(crate) fn row_columns(&self) -> Vec<&str> {
        [&["vertex", "window"], self.types].concat()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_rows(&self) -> bool {
        !self.local.is_empty()
    }
}

/// Counts the temporal motifs among the events in a delimited text file. The path `-` means
/// standard input.
///
/// Repeated events are separate events, and loops are dropped.
pub fn temporal(
    path: impl AsRef<Path>,
    reading: &ReadOptions,
    options: &TemporalOptions,
    context: &Context,
) -> Result<TemporalCounts> {
    count_file(path.as_ref(), reading, options, context)
}

/// The body of [`temporal`]. It is not generic, so that it is compiled only once.
fn count_file(
    path: &Path,
    reading: &ReadOptions,
    options: &TemporalOptions,
    context: &Context,
) -> Result<TemporalCounts> {
    let limits = options.limits()?;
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
            if let Some(warning) = options.unit_warning(survey.first, survey.last)
                && !report.has_dates
            {
                context.note(warning);
            }
            (survey.events, survey.tick, survey.span())
        };
        let order_bits = if options.ties == Ties::Order { events.ilog2() + 1 } else { 0 };
        // Leave spare bits, so that adding a limit to a key cannot overflow.
        let (time_shift, bits) = (order_bits + LABEL_BITS, span.max(1).ilog2() + 3);
        if time_shift + bits > u128::BITS {
            return Err(Error::Resources(
                "the times have too many digits from the first to the last; round them to fewer \
                 decimals"
                    .to_owned(),
            ));
        }
        let in_keys = |limits: &[i128; 3]| {
            limits.map(|limit| ((limit.min(limits[0]) / tick) as u128).min(span) << time_shift)
        };
        let (csr, in_keys) = (graph.csr()?, Vec::from_iter(limits.iter().map(in_keys)));
        let edges = &EdgeNumbers::new(csr);
        let types = match options.motifs {
            TemporalMotifs::All => &ALL_TYPES[..],
            _ if options.undirected => &["triangles"],
            _ => &TYPES,
        };
        let is_narrow = time_shift + bits <= u64::BITS;
        let sort = if is_narrow { Collector::sort::<u64> } else { Collector::sort::<u128> };
        let sorted = &sort(collector, edges, &numbering, order_bits, context)?;
        let per_vertex = options.per_vertex;
        let job =
            Job { graph: csr, edges, sorted, time_shift, limits: &in_keys, per_vertex, context };
        let TemporalOptions { random, seed, .. } = *options;
        let workers = random.map(|random| shuffle::workers(random, job)).transpose()?;
        let mut sums =
            if is_narrow { count::<u64>(job, types) } else { count::<u128>(job, types) }?;
        let totals: Vec<u128> = sums.drain(..limits.len() * types.len()).collect();
        let compare = if is_narrow { shuffle::compare::<u64> } else { shuffle::compare::<u128> };
        let mut significance = match random.zip(workers) {
            Some((random, workers)) => compare(job, types, &totals, random, seed, workers)?,
            None => Vec::new(),
        }
        .into_iter();
        let window = |(limits, counts): (&[i128; 3], &[u128])| {
            let [window, first_gap, second_gap] = limits.map(spelled);
            let significance = significance.by_ref().take(counts.len()).collect();
            WindowCounts { window, first_gap, second_gap, counts: counts.to_vec(), significance }
        };
        let windows = limits.iter().zip(totals.chunks(types.len())).map(window).collect();
        Ok(TemporalCounts { events, types, windows, random, seed, graph, local: sums })
    })
}

/// Returns one row of counts by type for each window: first for the totals and then, if
/// `per_vertex` is set, for each vertex.
fn count<K: Key>(job: Job, types: &[&str]) -> Result<Vec<u128>> {
    let Job { graph, limits, per_vertex, context, .. } = job;
    let rows = limits.len() * (1 + usize::from(per_vertex) * graph.vertices());
    let bytes = (size_of::<u128>() * rows * types.len()) as u64;
    if bytes > context.memory() / 3 {
        return Err(walk::counts_outgrow_budget(bytes));
    }
    // If directions are ignored, all eight types map to the single type at index 0.
    let places = TYPES.map(|name| types.iter().position(|&known| known == name).unwrap_or(0));
    let triangles = job.count_triangles::<K>()?;
    let mut sums = vec![0; rows * types.len()];
    for (sums, counts) in sums.chunks_exact_mut(types.len()).zip(triangles) {
        places.into_iter().zip(counts).for_each(|(place, count)| sums[place] += count);
    }
    if types == ALL_TYPES {
        job.count_stars::<K>(&mut sums)?;
    }
    Ok(sums)
}
