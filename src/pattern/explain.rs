//! Describes in words how patterns would be counted.

use super::choice::{Choice, Job};
use super::tally::Tally;
use super::{Filtered, Host, PatternMethod, PatternOptions};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graphlet::Pattern;

/// How one pattern would be counted.
pub(crate) struct Explanation {
    pub pattern: Pattern,
    pub method: PatternMethod,
    /// The predicted processor time of all exact counts of the call together, or of one trial of an
    /// estimate.
    pub seconds: f64,
    pub steps: Vec<String>,
}

/// Describes the plan that [`pattern`](super::pattern) would follow, without running it.
pub(crate) fn explain(
    graph: &Graph,
    patterns: &[Pattern],
    options: &PatternOptions,
    context: &Context,
) -> Result<Vec<Explanation>> {
    let queries = options.queries(patterns, graph, context)?;
    graph.install(context, || {
        let (whole, began) = (Host::of(graph)?, std::time::Instant::now());
        let filtered = Filtered::new(whole, queries, options, began, context)?;
        if options.tally().is_some() {
            let Tally { plan, owners, .. } =
                Tally::new(filtered.host(whole), &filtered.queries, options, context)?;
            let explained = |(at, pattern): (usize, &Pattern)| {
                let own = (0..owners.len()).filter(|&place| owners[place] == at);
                let steps = own.flat_map(|place| plan.describe(place)).collect();
                let (pattern, method) = (pattern.clone(), PatternMethod::Exact);
                Explanation { pattern, method, seconds: plan.seconds, steps }
            };
            return Ok(patterns.iter().enumerate().map(explained).collect());
        }
        let job =
            Job { graph: filtered.host(whole), patterns, queries: &filtered.queries, options };
        let Choice { is_exact, plan, mut estimator, .. } = job.choose(context, context)?;
        let explained = |(at, pattern): (usize, &Pattern)| {
            let pattern = pattern.clone();
            if let Some(plan) = plan.as_ref().filter(|_| is_exact[at]) {
                let method = PatternMethod::Exact;
                let steps = plan.describe(is_exact[..at].iter().filter(|is| **is).count());
                return Ok(Explanation { pattern, method, seconds: plan.seconds, steps });
            }
            let estimator = estimator.take().map_or_else(|| job.estimator(at, context), Ok)?;
            let (method, seconds, steps) = estimator.describe();
            Ok(Explanation { pattern, method, seconds, steps })
        };
        patterns.iter().enumerate().map(explained).collect()
    })
}
