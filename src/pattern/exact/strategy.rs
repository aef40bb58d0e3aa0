//! Decides how each query of a call is counted. The decision depends only on the graph and the
//! queries, and never on the memory, the threads or the clock.

use super::basis::{Basis, Sum};
use super::kernels::Kernels;
use super::{ExactPlan, Strategy};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::EDGE_SECONDS;
use crate::pattern::cases::{Case, Cases};
use crate::pattern::host::Host;
use crate::pattern::listing::Listing;
use crate::pattern::query::Query;

/// Up to this number of terms, summing them is assumed to be faster than listing all copies.
const FEW_TERMS: usize = 300;

/// Limits on the graphs in the expansion of a query with constraints, which has more of them
/// because fewer quotients are isomorphic. The first limit is always tried. It is raised at most to
/// the second if listing would take longer.
pub(super) const GRAPH_LIMITS: [usize; 2] = [1_500, 60_000];

/// The time to set aside for each term. Expanding it, planning it and running its pilot take a
/// fraction of this.
fn term_seconds(graph: Host) -> f64 {
    2e-3 + 2e-9 * graph.targets.len() as f64
}

/// A rough time for computing one term, to compare with the time of a listing.
pub(super) fn seconds_per_term(graph: Host) -> f64 {
    1e-3 + 1e-6 * graph.targets.len() as f64
}

/// The time of the kernels below which a search for a faster strategy does not pay.
fn quick_seconds(graph: Host) -> f64 {
    0.04 + 150e-9 * graph.targets.len() as f64
}

impl<'a> ExactPlan<'a> {
    pub(crate) fn new(
        graph: Host<'a>,
        queries: &[Query],
        induced: bool,
        context: &Context,
    ) -> Result<ExactPlan<'a>> {
        let plan = ExactPlan::within(graph, queries, induced, f64::INFINITY, context)?;
        Ok(plan.expect("every plan is within an infinite time"))
    }

    /// Like [`ExactPlan::new`], but returns `None` if planning and counting are predicted to take
    /// more than `max_seconds` of processor time. The planning gives up as soon as that is clear.
    pub(crate) fn within(
        graph: Host<'a>,
        queries: &[Query],
        induced: bool,
        max_seconds: f64,
        context: &Context,
    ) -> Result<Option<ExactPlan<'a>>> {
        let _phase = context.phase("planning", None);
        let has_work = queries.iter().any(|query| !query.graph.is_void());
        let max_seconds = if has_work { max_seconds } else { f64::INFINITY };
        if EDGE_SECONDS * (graph.targets.len() / 2) as f64 > max_seconds {
            return Ok(None);
        }
        let plan = |queries: &[Query], kernels: Option<Kernels>, max_seconds: f64| {
            ExactPlan::choose(graph, queries, induced, kernels, max_seconds, context)
        };
        let Some(kernels) = Kernels::of(graph.csr, queries, induced) else {
            return plan(queries, None, max_seconds);
        };
        // Both predictions are rough, so another strategy must be clearly faster.
        let to_beat = (0.7 * kernels.forecast.seconds).min(max_seconds);
        if to_beat > quick_seconds(graph) && !kernels.forecast.is_triangle_walk() {
            let counted = kernels.counted();
            if let Some(faster) = plan(&counted, None, to_beat)? {
                let is_whole = counted.len() == queries.len();
                return if is_whole { Ok(Some(faster)) } else { plan(queries, None, max_seconds) };
            }
        }
        plan(queries, Some(kernels), max_seconds)
    }

    /// A plan that does not use the orbit kernels.
    pub(in crate::pattern) fn without_kernels(
        graph: Host<'a>,
        queries: &[Query],
        induced: bool,
        context: &Context,
    ) -> Result<ExactPlan<'a>> {
        let plan = ExactPlan::choose(graph, queries, induced, None, f64::INFINITY, context)?;
        Ok(plan.expect("every plan is within an infinite time"))
    }

    /// A plan that counts homomorphisms. If `induced`, they must also map no two vertices that are
    /// not adjacent to adjacent ones.
    pub(in crate::pattern) fn of_homomorphisms(
        graph: Host<'a>,
        queries: &[Query],
        induced: bool,
        context: &Context,
    ) -> Result<ExactPlan<'a>> {
        let _phase = context.phase("planning", None);
        let (mut basis, mut strategies) = (Basis::default(), Vec::new());
        basis.of_homomorphisms = true;
        for query in queries {
            context.check()?;
            let own = (!query.graph.is_void()).then(|| Case { query: query.clone(), factor: 1 });
            let cases = Cases { all: own.into_iter().collect(), divisor: 1 };
            let terms = basis.expand(&cases, induced, GRAPH_LIMITS[1]).ok_or_else(|| {
                let problem = "a pattern lacks too many edges to count its induced homomorphisms; \
                               leave out `induced`, or choose a smaller pattern";
                Error::Usage(problem.to_owned())
            })?;
            strategies.push(Strategy::Terms(terms, 1));
        }
        ExactPlan::with_strategies(graph, queries, basis, strategies, f64::INFINITY, context)
    }

    /// Chooses a strategy for each query that `kernels` does not count.
    fn choose(
        graph: Host<'a>,
        queries: &[Query],
        induced: bool,
        kernels: Option<Kernels>,
        max_seconds: f64,
        context: &Context,
    ) -> Result<Option<ExactPlan<'a>>> {
        let max_terms = (max_seconds / term_seconds(graph)) as usize;
        let mut basis = Basis::default();
        let mut strategies = Vec::new();
        let mut seconds = kernels.as_ref().map_or(0.0, |kernels| kernels.seconds(graph.csr));
        for (at, query) in queries.iter().enumerate() {
            context.check()?;
            if let Some(column) = kernels.as_ref().and_then(|kernels| kernels.columns[at]) {
                strategies.push(Strategy::Kernels { column, symmetries: query.symmetries() });
            } else if query.is_clique() {
                strategies.push(Strategy::Pivoted(query.order()));
            } else {
                let (strategy, listed) =
                    terms_or_listing(graph, query, induced, queries.len(), max_seconds, &mut basis);
                strategies.push(strategy);
                seconds += listed;
            }
            if seconds > max_seconds {
                return Ok(None);
            }
        }
        let mut is_used = vec![false; basis.queries.len()];
        for &(term, _) in strategies.iter().flat_map(Strategy::terms) {
            is_used[term as usize] = true;
        }
        if is_used.iter().filter(|is| **is).count() > max_terms {
            return Ok(None);
        }
        let plan =
            ExactPlan::with_strategies(graph, queries, basis, strategies, max_seconds, context)?;
        let seconds = seconds + plan.seconds;
        Ok(if seconds > max_seconds { None } else { Some(ExactPlan { seconds, kernels, ..plan }) })
    }
}

/// The strategy for one of the `queries` of a call, and its predicted time if it is a listing. The
/// expansion is given up if it needs more terms than can be computed in `max_seconds`.
fn terms_or_listing(
    graph: Host,
    query: &Query,
    induced: bool,
    queries: usize,
    max_seconds: f64,
    basis: &mut Basis,
) -> (Strategy, f64) {
    let max_terms = (max_seconds / term_seconds(graph)) as usize;
    let cases = query.cases();
    let divisor = cases.as_ref().map_or(1, |cases| cases.divisor);
    let max_graphs =
        if query.graph.is_plain() { max_terms } else { max_terms.min(GRAPH_LIMITS[0]) };
    let mut terms = cases.as_ref().and_then(|cases| basis.expand(cases, induced, max_graphs));
    // Terms that many queries share cost each of them little.
    let is_cheap = |terms: &mut Sum| {
        terms.len() <= FEW_TERMS || queries * FEW_TERMS >= basis.queries.len() * 16
    };
    if let Some(terms) = terms.take_if(is_cheap) {
        return (Strategy::Terms(terms, divisor), 0.0);
    }
    let listing = Listing::of_copies(query, induced);
    let listed = listing.predict(&graph, max_seconds);
    let per_term = seconds_per_term(graph);
    let affordable_graphs = ((listed / per_term) as usize).min(GRAPH_LIMITS[1]).min(max_terms);
    if terms.is_none() && affordable_graphs > max_graphs {
        terms = cases.and_then(|cases| basis.expand(&cases, induced, affordable_graphs));
    }
    match terms.filter(|terms| listed > terms.len() as f64 * per_term) {
        Some(terms) => (Strategy::Terms(terms, divisor), 0.0),
        None => (Strategy::Listed(listing), listed),
    }
}
