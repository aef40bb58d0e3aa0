//! The options of a search for motifs.

use std::time::Duration;

use crate::census::{CountOptions, Method};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, NullModel};
use crate::readable::{duration, grouped};

/// A standard deviation needs at least this many random graphs.
pub(super) const MIN_RANDOM: u64 = 2;

/// The options of [`motifs`](crate::motifs).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MotifOptions {
    /// The number of vertices of a graphlet.
    pub k: usize,
    /// How each graph is counted.
    pub method: Method,
    /// The number of samples for each graph, as in [`CountOptions::samples`].
    pub samples: Option<u64>,
    /// Whether to count induced copies, which have no further edges among their vertices.
    pub induced: bool,
    /// The number of random graphs. The default is 1,000. It is lower if there is no time limit and
    /// 1,000 would take over ten minutes of processor time.
    pub random: Option<u64>,
    /// The properties of the real graph that the random graphs keep.
    pub null: NullModel,
    /// The number of attempted switches for each edge.
    pub swaps: u64,
    /// A limit on the wall time. At least two random graphs are finished, even after the limit.
    pub time: Option<Duration>,
    /// The same graph, options and seed give the same result, unless a limit ends the run.
    pub seed: u64,
    /// The part of `time` that reading the graph has taken.
    pub(crate) head_start: Duration,
}

impl MotifOptions {
    /// The defaults: induced graphlets on `k` vertices, against random graphs with the same
    /// degrees.
    pub fn new(k: usize) -> MotifOptions {
        MotifOptions {
            k,
            method: Method::Auto,
            samples: None,
            induced: true,
            random: None,
            null: NullModel::Degrees,
            swaps: 30,
            time: None,
            seed: 0,
            head_start: Duration::ZERO,
        }
    }

    pub(super) fn counting(&self) -> CountOptions {
        let MotifOptions { k, method, samples, induced, seed, .. } = *self;
        CountOptions { method, samples, induced, seed, ..CountOptions::new(k) }
    }

    /// Rejects options that are invalid for every graph.
    pub(crate) fn validate(&self) -> Result<()> {
        const MAX: u64 = 1_000_000_000;
        self.counting().validate()?;
        let problem = match self.random {
            Some(random) if !(MIN_RANDOM..=MAX).contains(&random) => {
                format!("`random` is {random}, but must be from {MIN_RANDOM} to 10^9; try 1000")
            }
            _ if !(1..=MAX).contains(&self.swaps) => {
                format!("`swaps` is {}, but must be from 1 to 10^9; try 30", self.swaps)
            }
            _ => return Ok(()),
        };
        Err(Error::Usage(problem))
    }

    /// The number of random graphs, if each takes `seconds` of processor time.
    pub(super) fn random_graphs(&self, seconds: f64, context: &Context) -> u64 {
        const DEFAULT: u64 = 1000;
        /// With fewer random graphs, the standard deviation is too noisy.
        const FEW: u64 = 10;
        const MAX_SECONDS: f64 = 600.0;
        let fitting = ((MAX_SECONDS / seconds) as u64).clamp(FEW, DEFAULT);
        let random = self.random.unwrap_or(if self.time.is_some() { DEFAULT } else { fitting });
        if self.random.is_none() && random < DEFAULT {
            context.note(&format!(
                "using {random} random graphs, as {} would take about {} of processor time; \
                 `random` sets their number",
                grouped(DEFAULT),
                duration(DEFAULT as f64 * seconds),
            ));
        }
        random
    }

    /// Refuses a null model that needs something which `graph` lacks.
    pub(super) fn check_null(&self, graph: &Graph) -> Result<()> {
        const LABELS: &str = "pass `labels`, `label_attribute` or `labelled=true`";
        let problem = match self.null {
            NullModel::Labels if !graph.is_labelled() => format!(
                "`null=labels` shuffles the labels, but the graph is opened without any; {LABELS}"
            ),
            NullModel::Types if !graph.is_labelled() => format!(
                "`null=types` takes the vertices' types from their labels, but the graph is opened \
                 without any; {LABELS}"
            ),
            NullModel::EdgeLabels if !graph.is_edge_labelled() => {
                "`null=edge-labels` shuffles the edge labels, but the graph is opened without any; \
                 pass `edge_labels`, `signed=true` or `edge_labelled=true`"
                    .to_owned()
            }
            NullModel::Against => {
                "this null model needs your own random graphs; pass them to motifs_against"
                    .to_owned()
            }
            _ => return Ok(()),
        };
        Err(Error::Usage(problem))
    }
}
