//! The interface of a consumer of samples.

use std::num::NonZeroU64;

use super::catalog::GraphletId;
use super::overlap::Overlap;
use crate::context::Context;
use crate::error::Result;

/// Gathers a result from the samples of one round at a time. Each thread has its own collector.
pub(crate) trait Collector: Send {
    /// What is kept of one round.
    type Output: Send;

    /// Receives the next sample of the round.
    fn add(&mut self, sample: Sample);

    /// Ends the round and returns its result. The collector is then ready for another round.
    fn finish(&mut self, context: &Context) -> Result<Self::Output>;
}

/// A connected set of vertices.
pub(crate) struct Sample<'a> {
    /// The coloring or the replicate from which the sample was drawn.
    pub trial: u64,
    /// The sample's index in the run.
    pub number: u64,
    pub vertices: &'a [u32],
    pub graphlet: GraphletId,
    /// The number of copies that the sample stands for, times the number of samples in its round.
    pub weight: f64,
}

/// What one round has seen of one graphlet.
pub(crate) struct Observation {
    pub graphlet: GraphletId,
    pub hits: u32,
    /// The mean weight of the graphlet's samples.
    pub weight: f64,
    pub overlap: Overlap,
    /// The exact count, if the round has seen every copy.
    pub exact: Option<NonZeroU64>,
}
