//! The options of a search for occurrences.

use crate::census::CountOptions;
use crate::error::{Error, Result};
use crate::graphlet::Pattern;

/// The options of [`sample`](crate::sample).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SampleOptions {
    /// The number of vertices of an occurrence, from 3 to 16.
    pub k: usize,
    /// The number of occurrences to draw.
    pub n: u64,
    /// The graphlet to draw, or `None` for any graphlet. It may have arcs and
    /// [labels](Pattern::with_label).
    pub graphlet: Option<Pattern>,
    /// The largest number of samples that each sampler examines. The default is a few seconds'
    /// worth, and at least 50 for each occurrence.
    pub samples: Option<u64>,
    /// The random seed. The same graph, options and seed give the same occurrences.
    pub seed: u64,
}

impl SampleOptions {
    /// The defaults, for `n` occurrences of `k` vertices.
    pub fn new(k: usize, n: u64) -> SampleOptions {
        SampleOptions { k, n, graphlet: None, samples: None, seed: 0 }
    }

    /// Rejects options that are invalid for every graph.
    pub(crate) fn validate(&self) -> Result<()> {
        CountOptions { samples: self.samples, ..CountOptions::new(self.k) }.validate()?;
        let problem = match &self.graphlet {
            _ if self.n == 0 => "`n` is 0, but must be at least 1".to_owned(),
            Some(Pattern { text, graph, .. }) if graph.order() != self.k => {
                format!(
                    "the graphlet {text:?} has {0} vertices, but `k` is {1}; give `k={0}`",
                    graph.order(),
                    self.k
                )
            }
            _ => return Ok(()),
        };
        Err(Error::Usage(problem))
    }
}

/// Describes `pattern` for a message.
pub(super) fn described(pattern: &Pattern) -> String {
    let labels = if pattern.labels().next().is_some() { " with those labels" } else { "" };
    format!("induced {:?}{labels}", pattern.text)
}

/// The error for a graph that certainly has no copy of `pattern`.
pub(super) fn absent(pattern: &Pattern) -> Error {
    Error::NotFound(format!("the graph has no {}", described(pattern)))
}
