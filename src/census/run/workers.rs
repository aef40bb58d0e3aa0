//! Runs rounds side by side, and hands on their outcomes in the order of the schedule.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::schedule::Round;
use crate::context::{Context, lock};
use crate::error::Result;

/// Hands outcomes to `take` in the order of their rounds, from any thread. After an error, `take` has
/// seen the rounds up to some point and none after it.
pub(crate) struct InOrder<T, F>(Mutex<Queue<T, F>>);

struct Queue<T, F> {
    next: u64,
    early: BTreeMap<u64, (Round, T)>,
    take: F,
}

impl<T, F: FnMut(Round, T) -> Result<()>> InOrder<T, F> {
    /// The first round starts at the sample `next`.
    pub(crate) fn new(next: u64, take: F) -> Self {
        InOrder(Mutex::new(Queue { next, early: BTreeMap::new(), take }))
    }

    pub(crate) fn put(&self, round: Round, outcome: T) -> Result<()> {
        let Queue { next, early, take } = &mut *lock(&self.0);
        early.insert(round.first, (round, outcome));
        while let Some((round, outcome)) = early.remove(next) {
            take(round, outcome)?;
            *next += round.samples;
        }
        Ok(())
    }
}

/// Has `draw` work on the rounds of each of `trials`, which start at the sample `next`, with one
/// thread for each of `workers`. `take` sees their outcomes [`InOrder`].
pub(crate) fn run<W: Send, T: Send>(
    workers: &mut [W],
    trials: impl Iterator<Item = impl Iterator<Item = Round>> + Send,
    next: u64,
    context: &Context,
    draw: impl Fn(&mut W, Round) -> Result<T> + Sync,
    take: impl FnMut(Round, T) -> Result<()> + Send,
) -> Result<()> {
    let queue = InOrder::new(next, take);
    context.work_through(workers, trials, |worker, mut rounds| {
        rounds.try_for_each(|round| queue.put(round, draw(worker, round)?))
    })
}
