//! Runs rounds side by side, and hands on their outcomes in the order of the schedule.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::schedule::Round;
use crate::context::{Context, lock};
use crate::error::Result;

/// Has `draw` work on the rounds of each of `trials`, which start at the sample `next`, with one
/// thread for each of `workers`. After an error, `take` has seen the rounds up to some point and
/// none after it.
pub(crate) fn run<W: Send, T: Send>(
    workers: &mut [W],
    trials: impl Iterator<Item = impl Iterator<Item = Round>> + Send,
    next: u64,
    context: &Context,
    draw: impl Fn(&mut W, Round) -> Result<T> + Sync,
    take: impl FnMut(Round, T) -> Result<()> + Send,
) -> Result<()> {
    let queue = Mutex::new((next, BTreeMap::new(), take));
    context.work_through(workers, trials, |worker, mut rounds| {
        rounds.try_for_each(|round| {
            let outcome = draw(worker, round)?;
            let (next, early, take) = &mut *lock(&queue);
            early.insert(round.first, (round, outcome));
            while let Some((round, outcome)) = early.remove(next) {
                take(round, outcome)?;
                *next += round.samples;
            }
            Ok(())
        })
    })
}
