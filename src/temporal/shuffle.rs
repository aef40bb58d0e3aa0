//! Compares the counts with those after the times are shuffled among the events. This is the null
//! model P\[w, t\] of Gauvin and others, *Randomized Reference Models for Temporal Networks*.

use super::job::Job;
use super::key::Key;
use crate::context::InOrder;
use crate::error::{Error, Result};
use crate::stats::{self, Differences};
use crate::store::Bytes;

/// How the count of one type compares with its counts after the times are shuffled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TemporalSignificance {
    /// The mean of the counts in the shuffles.
    pub mean: f64,
    /// The standard deviation of those counts.
    pub sd: f64,
    /// (count − `mean`) / `sd`, or `None` if `sd` is 0.
    pub z: Option<f64>,
    /// The fraction of all counts, including the real one, that are at least the real one.
    pub p_more: f64,
    /// The fraction of all counts, including the real one, that are at most the real one.
    pub p_fewer: f64,
}

/// The number of shuffles to work on at one time. Each needs its own copy of the events.
pub(super) fn workers(random: u64, job: Job) -> Result<usize> {
    /// The memory that a worker should have in addition to a multiple of its events.
    const SPARE_BYTES: u64 = 16 << 20;
    let (bytes, memory) = (job.sorted.bytes(), job.context.memory());
    if bytes > memory / 2 {
        return Err(Error::Resources(format!(
            "shuffling the times takes {} of memory, which is over half of the budget; give at \
             least `memory={}`",
            Bytes(bytes),
            Bytes(2 * bytes + SPARE_BYTES),
        )));
    }
    let fitting = memory / (16 * bytes + SPARE_BYTES);
    Ok(fitting.min(random).clamp(1, job.context.threads() as u64) as usize)
}

/// Counts `random` shuffles, and compares each of the real `totals` with them.
pub(super) fn compare<K: Key>(
    job: Job,
    types: &[&str],
    totals: &[u128],
    random: u64,
    seed: u64,
    workers: usize,
) -> Result<Vec<TemporalSignificance>> {
    let phase = job.context.phase("counting shuffled events", Some(random));
    let mut all = vec![Differences::new(); totals.len()];
    let mut take = |counts: Vec<u128>| {
        for ((differences, count), &real) in all.iter_mut().zip(counts).zip(totals) {
            differences.add(Differences::between(count, real), 1);
        }
        Ok(())
    };
    let memory = job.context.memory() / workers as u64 - job.sorted.bytes();
    {
        let in_order = InOrder::new(0, &mut take);
        job.context.side_by_side(
            &mut vec![(); workers],
            memory,
            0..random,
            |(), number, context| {
                let key = stats::Key::new(seed).at(number);
                let sorted = &job.sorted.shuffled::<K>(key, job.time_shift, context)?;
                let counts =
                    super::count::<K>(Job { sorted, per_vertex: false, context, ..job }, types)?;
                in_order.put(number..number + 1, counts)?;
                phase.advance(1)
            },
        )?;
    }
    let significance = |(differences, &real): (&Differences, &u128)| {
        let [p_more, p_fewer] = differences.p_values();
        let (mean, sd) = ((real as f64 + differences.mean).max(0.0), differences.variance().sqrt());
        TemporalSignificance { mean, sd, z: differences.z(), p_more, p_fewer }
    };
    Ok(all.iter().zip(totals).map(significance).collect())
}
