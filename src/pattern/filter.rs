//! Removes the vertices and edges that are in no match of a call's labelled patterns, so that every
//! method runs on a smaller graph.

use std::time::Instant;

use super::candidates::Candidates;
use super::host::Host;
use super::options::{PatternMethod, PatternOptions};
use super::query::Query;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Selection, Subgraph};
use crate::graphlet::{Constrained, Label, Wanted, Ways};
use crate::readable::grouped;
use crate::stats::StoppedBy;

/// The subgraph is used only if it has at most this fraction of the edges.
const MAX_KEPT: f64 = 0.75;

/// If the user accepts an estimate, the filter is skipped where each of its rounds would read more
/// arcs than this. Lifting would probably finish first.
const MAX_ARCS_BEFORE_ESTIMATES: u64 = 1 << 27;

/// The graph and the queries that remain to be counted.
pub(super) struct Filtered {
    /// `None` if the whole graph is used.
    pub subgraph: Option<Subgraph>,
    /// The call's queries. Those that were shown to have no match are void.
    pub queries: Vec<Query>,
}

impl Filtered {
    /// Filters `graph` where that is likely to pay. The filter is abandoned when half of
    /// `options.time` has passed since `began`.
    pub(super) fn new(
        graph: Host,
        queries: Vec<Query>,
        options: &PatternOptions,
        began: Instant,
        context: &Context,
    ) -> Result<Filtered> {
        if !is_promising(graph, &queries, options) {
            return Ok(Filtered { subgraph: None, queries });
        }
        let limited = match options.time {
            Some(time) => context.with_limit(StoppedBy::Time, move || began.elapsed() > time / 2),
            None => context.clone(),
        };
        match Filtered::run(graph, queries.clone(), options.induced, MAX_KEPT, &limited) {
            Err(Error::Stopped(StoppedBy::Time)) => Ok(Filtered { subgraph: None, queries }),
            outcome => outcome,
        }
    }

    /// Filters `graph`, and copies the remaining edges if their fraction is at most `max_kept`.
    pub(super) fn run(
        graph: Host,
        mut queries: Vec<Query>,
        induced: bool,
        max_kept: f64,
        context: &Context,
    ) -> Result<Filtered> {
        let _phase = context.phase("filtering by label", None);
        let memory = context.memory() / 4;
        let (mask_memory, mut all) = (memory / (queries.len() as u64 + 1), Vec::new());
        for query in queries.iter_mut().filter(|query| !query.graph.is_void()) {
            let candidates = Candidates::new(graph, &query.graph, mask_memory, context)?;
            if candidates.is_empty { query.make_void() } else { all.push(candidates) }
        }
        let tests: Vec<_> = all.iter().map(|candidates| candidates.needs(graph, induced)).collect();
        let keeps = |v: u32, arc: usize| tests.iter().any(|needs| needs(v, arc));
        let selection = Selection::new(graph.csr, &keeps, memory, context)?;
        if selection.arcs() == 0 {
            queries.iter_mut().for_each(Query::make_void);
        }
        if selection.arcs() == 0 || selection.arcs() as f64 > max_kept * graph.targets.len() as f64
        {
            return Ok(Filtered { subgraph: None, queries });
        }
        let directions = Some(graph.directions).filter(|directions| !directions.0.is_empty());
        let labels = Some(graph.labels).filter(|labels| !labels.is_empty());
        let subgraph = selection.copy(directions, labels, graph.edge_labels, context)?;
        // The methods expect each label of a query that is not void to occur in the graph.
        for query in &mut queries {
            if query.labels().any(|label| !subgraph.labels().contains(&label)) {
                query.make_void();
            }
        }
        context.detail(&format!(
            "the labels leave {} vertices and {} edges that may be in a copy",
            grouped(subgraph.originals().len() as u128),
            grouped(selection.arcs() as u128 / 2)
        ));
        Ok(Filtered { subgraph: Some(subgraph), queries })
    }

    /// The graph to count in, given the `whole` graph.
    pub(super) fn host<'a>(&'a self, whole: Host<'a>) -> Host<'a> {
        self.subgraph.as_ref().map_or(whole, Host::from)
    }

    /// The memory that the subgraph takes.
    pub(super) fn allocated_bytes(&self) -> u64 {
        self.subgraph.as_ref().map_or(0, Subgraph::allocated_bytes)
    }
}

/// Whether the filter may remove much. For that, each query needs a label that many edges do not
/// start at.
fn is_promising(graph: Host, queries: &[Query], options: &PatternOptions) -> bool {
    let open: Vec<&Query> = queries.iter().filter(|query| !query.graph.is_void()).collect();
    // A coloring follows the numbers of the vertices, and must be the same as on a cluster.
    if options.wants_color() {
        return false;
    }
    // A homomorphism can use vertices of too small a degree for a copy.
    if options.homomorphisms {
        return false;
    }
    if open.is_empty() || open.iter().any(|query| query.labels().next().is_none()) {
        return false;
    }
    let mut arcs_by_label = vec![0u64; usize::from(Label::MAX) + 1];
    for (&label, v) in graph.labels.iter().zip(0..) {
        arcs_by_label[usize::from(label)] += graph.degree(v) as u64;
    }
    let (all_arcs, mut read) = (graph.targets.len() as u64, 0);
    for query in open {
        let arcs_at = |v: usize| {
            let label = query.graph.label(v).label();
            label.map_or(all_arcs, |label| arcs_by_label[usize::from(label)])
        };
        let arcs = (0..query.order()).map(arcs_at);
        if arcs.clone().all(|arcs| arcs as f64 > MAX_KEPT * all_arcs as f64) {
            return false;
        }
        read += arcs.sum::<u64>().min(all_arcs);
    }
    let accepts_estimate = options.method == PatternMethod::Lifting
        || options.method == PatternMethod::Auto
            && options.error.is_some()
            && options.tally().is_none();
    !accepts_estimate || read <= MAX_ARCS_BEFORE_ESTIMATES
}

impl Query {
    /// The labels that the query's vertices require.
    fn labels(&self) -> impl Iterator<Item = Label> {
        (0..self.order()).filter_map(|v| self.graph.label(v).label())
    }

    /// Replaces the constraints by a label that no vertex has.
    fn make_void(&mut self) {
        let void = Constrained::new(self.graph.shape, |_| Wanted::ABSENT, |_, _| Ways::ANY);
        *self = self.like(&void);
    }
}
