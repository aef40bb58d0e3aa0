//! Draws the rounds of color coding in parallel, for any collector.

use super::allocation::Allocation;
use super::sampler::{ColorSampler, Source};
use crate::census::collect::Collector;
use crate::census::schedule::Round;
use crate::context::{Context, InOrder};
use crate::error::Result;

pub(crate) struct ColorDriver<'a> {
    pub source: Source<'a>,
    /// The number of samplers. There is either one that uses all threads, or one for each thread.
    concurrent: usize,
    /// The samplers are created when they are needed. Clearing the list frees their tables.
    pub samplers: Vec<ColorSampler<'a>>,
}

impl<'a> ColorDriver<'a> {
    pub(crate) fn new(source: Source<'a>, concurrent: usize) -> ColorDriver<'a> {
        ColorDriver { source, concurrent, samplers: Vec::new() }
    }

    /// Draws the rounds of each of the `trials`, starting at the sample `next`. Each sampler gets
    /// a collector from `new_collector`, and `take` receives their outputs [`InOrder`].
    pub(crate) fn draw<C: Collector>(
        &mut self,
        trials: impl Iterator<Item = impl Iterator<Item = Round>> + Send,
        next: u64,
        allocation: Allocation,
        context: &Context,
        new_collector: impl Fn() -> C,
        mut take: impl FnMut(Round, C::Output) -> Result<()> + Send,
    ) -> Result<()> {
        if self.samplers.is_empty() {
            let each = match self.concurrent {
                1 => context.clone(),
                _ => context.silenced().with_threads(1),
            };
            self.samplers
                .resize_with(self.concurrent, || ColorSampler::new(self.source, each.clone()));
        }
        let mut workers =
            Vec::from_iter(self.samplers.iter_mut().map(|sampler| (sampler, new_collector())));
        let queue = InOrder::new(next, |(round, output)| take(round, output));
        context.work_through(&mut workers, trials, |(sampler, collector), mut rounds| {
            rounds.try_for_each(|round| {
                sampler.draw(round, allocation, collector)?;
                queue.put(round.numbers(), (round, collector.finish(&sampler.context)?))
            })
        })
    }
}
