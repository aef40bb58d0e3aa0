//! Runs the replicates of lifting, for the census and for the search for occurrences.

use std::ops::Range;

use super::lifting::replicates;
use crate::census::CountOptions;
use crate::census::schedule::{Epoch, Round};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::lifting::{Allotment, Batch, Counted, Lifters, Replicate, Split};

pub(super) struct LiftingDriver<'a> {
    graph: &'a Graph,
    options: &'a CountOptions,
    allotment: Allotment,
    /// The lifters are created when they are needed.
    lifters: Option<Lifters<'a>>,
}

impl<'a> LiftingDriver<'a> {
    pub(super) fn new(graph: &'a Graph, options: &'a CountOptions, allotment: Allotment) -> Self {
        LiftingDriver { graph, options, allotment, lifters: None }
    }

    pub(super) fn lifters(&mut self) -> Result<&mut Lifters<'a>> {
        Ok(match &mut self.lifters {
            Some(lifters) => lifters,
            none => none.insert(Lifters::new(self.graph, self.options.k, self.allotment)?),
        })
    }

    /// Frees the memory of the lifters.
    pub(super) fn pause(&mut self) {
        self.lifters = None;
    }

    /// Runs the replicates of `epoch` that lie in the range `particles`. `inspect` makes a result of
    /// each replicate, and `take` receives the results in order.
    pub(super) fn draw<T: Send>(
        &mut self,
        epoch: &Epoch,
        particles: Range<u64>,
        split: &Split,
        context: &Context,
        inspect: impl Fn(Round, Replicate, &mut Counted) -> Result<T> + Sync,
        take: impl FnMut(Round, T) -> Result<()> + Send,
    ) -> Result<()> {
        let batch = Batch { split, particles: epoch.samples_per_trial(), context };
        let seed = self.options.seed;
        replicates::run(self.lifters()?, batch, epoch, particles, seed, inspect, take)
    }
}
