//! Counts many graphs that have the same degrees with the same method and number of samples. Their
//! counts then differ only because the graphs do, and they have equal noise.

use super::plan::{self, policy};
use super::{Census, CountOptions, Method, StoppedBy, count, exact};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::Forecast;
use crate::graph::Graph;
use crate::urn::{Extent, Treelets};

pub(crate) struct Effort {
    options: CountOptions,
    /// The forecast of an exact count, or `None` if the graphs are sampled.
    forecast: Option<Forecast>,
    /// The predicted processor time for one graph. It depends only on the graph, not on the
    /// machine.
    pub seconds: f64,
    /// The memory of the first graph. A budget includes this memory, but not that of a second
    /// graph.
    graph_bytes: u64,
}

impl Effort {
    /// Chooses how to count graphs like `graph`. `auto` is exact if a single count would be, or if
    /// an exact count takes no longer than the `other_seconds` that each graph needs anyway.
    pub(crate) fn new(
        graph: &Graph,
        options: &CountOptions,
        other_seconds: f64,
        context: &Context,
    ) -> Result<Effort> {
        let graph_bytes = graph.allocated_bytes();
        if let Some(forecast) = exact::choose(graph, options, other_seconds)? {
            let (options, seconds) = (options.clone(), forecast.seconds);
            return Ok(Effort { options, forecast: Some(forecast), seconds, graph_bytes });
        }
        let treelets = Treelets::new(options.k);
        let samples = policy::sized_options(options, &treelets, Extent::of(graph)).most_samples();
        let mut options = CountOptions { samples, ..options.clone() };
        options.method = plan::plan(graph, &options, context)?.method;
        let seconds = policy::work(&treelets, Extent::of(graph), samples.unwrap_or(0)) / 1e9;
        Ok(Effort { options, forecast: None, seconds, graph_bytes })
    }

    /// The same method and number of samples for a `graph` whose degrees may differ.
    pub(crate) fn for_other(&self, graph: &Graph, context: &Context) -> Result<Effort> {
        let method = if self.forecast.is_some() { Method::Exact } else { self.options.method };
        Effort::new(graph, &CountOptions { method, ..self.options.clone() }, 0.0, context)
    }

    /// Whether `graph` can be counted within the memory of `context` without slowing down.
    pub(crate) fn fits(&self, graph: &Graph, context: &Context) -> Result<bool> {
        Ok(match &self.forecast {
            Some(forecast) => forecast.likely_bytes() <= context.memory(),
            None => {
                let needs = plan::plan(graph, &self.options, &context.silenced())?;
                needs.memory_bytes <= context.memory() && needs.disk_bytes == 0
            }
        })
    }

    /// Counts `graph`. A count that is stopped early is an error. This must be called on the
    /// context's threads.
    pub(crate) fn count(&self, graph: &Graph, seed: u64, context: &Context) -> Result<Census> {
        let options = &CountOptions { seed, ..self.options.clone() };
        let census = match &self.forecast {
            Some(forecast) => exact::count(graph, forecast, options, context)?,
            None => {
                let memory =
                    context.memory().saturating_add(graph.allocated_bytes() - self.graph_bytes);
                count(graph, options, &context.clone().with_memory(memory))?
            }
        };
        match census.stopped_by {
            None | Some(StoppedBy::Samples) => Ok(census),
            Some(StoppedBy::Memory) => Err(Error::Resources(
                "the graphlets of one graph fill the budget; raise `memory`, or lower `samples`, \
                 `threads` or `k`"
                    .into(),
            )),
            Some(limit) => Err(limit.into()),
        }
    }
}
