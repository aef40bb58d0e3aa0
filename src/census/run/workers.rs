//! Runs rounds side by side, and hands on their outcomes in the order of the schedule.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::color_coding::{Sampler, Source};
use super::schedule::Round;
use crate::context::{Context, lock};
use crate::error::Result;

/// Samplers, each with scratch space of type `S`: one that has all threads, or one for each.
pub(crate) struct Workers<'a, S> {
    samplers: Vec<(Sampler<'a>, S)>,
    context: Context,
}

impl<'a, S: Default + Send> Workers<'a, S> {
    pub(crate) fn new(source: Source<'a>, abreast: usize, context: &Context) -> Workers<'a, S> {
        let own = if abreast > 1 { context.silenced().with_threads(1) } else { context.clone() };
        let samplers = (0..abreast).map(|_| (Sampler::new(source, own.clone()), S::default()));
        Workers { samplers: samplers.collect(), context: context.clone() }
    }

    /// Has `draw` work on the rounds of each of `colorings`, which start at the sample `next`.
    /// After an error, `take` has seen the rounds up to some point and none after it.
    pub(crate) fn run<T: Send>(
        &mut self,
        colorings: impl Iterator<Item = impl Iterator<Item = Round>> + Send,
        next: u64,
        draw: impl Fn(&mut S, &mut Sampler<'a>, Round) -> Result<T> + Sync,
        take: impl FnMut(Round, T) -> Result<()> + Send,
    ) -> Result<()> {
        let queue = Mutex::new((next, BTreeMap::new(), take));
        self.context.work_through(
            &mut self.samplers,
            colorings,
            |(sampler, scratch), mut rounds| {
                rounds.try_for_each(|round| {
                    let outcome = draw(scratch, sampler, round)?;
                    let (next, early, take) = &mut *lock(&queue);
                    early.insert(round.first, (round, outcome));
                    while let Some((round, outcome)) = early.remove(next) {
                        take(round, outcome)?;
                        *next += round.samples;
                    }
                    Ok(())
                })
            },
        )
    }
}
