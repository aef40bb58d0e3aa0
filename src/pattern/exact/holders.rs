//! Counts the copies that hold a vertex or a pair in any place, if a copy can match in several
//! ways.
//!
//! One vertex of such a copy can lie in several orbits, so the orbits' copies do not add up. Their
//! matches do. The cases of a query count its copies on each set of vertices, so anchoring each
//! case at every place gives the copies that hold the anchors.

use std::collections::BTreeSet;

use super::basis::Basis;
use super::strategy::{GRAPH_LIMITS, seconds_per_term};
use super::{ExactPlan, Strategy};
use crate::context::Context;
use crate::error::Result;
use crate::pattern::cases::{Case, Cases};
use crate::pattern::host::Host;
use crate::pattern::listing::Listing;
use crate::pattern::query::Query;

/// A search for the copies that hold a given vertex.
pub(in crate::pattern) struct Holders {
    order: usize,
    /// Decides which of a copy's matches represents it.
    copies: Listing,
    /// For each orbit, one of its vertices and a search in which that has traded places with vertex
    /// 0.
    searches: Vec<(usize, Listing)>,
}

impl Holders {
    fn new(query: &Query, induced: bool) -> Holders {
        let mut seen = BTreeSet::new();
        let roots = (0..query.order()).filter(|&v| seen.insert(Query::new(&query.graph, &[v])));
        let search = |v| Listing::of_matches(&query.rooted_at(v).0.graph, &|v| v.min(1), induced);
        let searches = roots.map(|v| (v, search(v))).collect();
        Holders { order: query.order(), copies: Listing::of_copies(query, induced), searches }
    }

    /// Calls `visit` once for each copy that holds `root`, with the copy's other vertices.
    pub(super) fn walk(
        &self,
        graph: &Host,
        root: u32,
        context: &Context,
        visit: &mut dyn FnMut(&[u32]) -> Result<()>,
    ) -> Result<()> {
        for (place, search) in &self.searches {
            search.walk(graph, root, &|a, b| a == b, context, &mut |images| {
                let mut matched = [0; 16];
                matched[..self.order].copy_from_slice(&images[..self.order]);
                matched.swap(0, *place);
                match self.copies.is_new(graph, &matched) {
                    true => visit(&images[1..self.order]),
                    false => Ok(()),
                }
            })?;
        }
        Ok(())
    }
}

/// The cases of `query`, each with `anchors` anchors in every place.
fn anchored_cases(query: &Query, anchors: usize) -> Option<Cases> {
    let Cases { all: cases, divisor } = query.cases()?;
    let mut all = Vec::new();
    for case in cases {
        for (query, size) in case.query.orbits(anchors) {
            all.push(Case { query, factor: case.factor.checked_mul(size)? });
        }
    }
    Some(Cases { all, divisor })
}

impl<'a> ExactPlan<'a> {
    /// A plan for the copies that hold each vertex (one anchor) or each ordered pair (two). The
    /// `queries` themselves have no anchors.
    pub(in crate::pattern) fn of_holders(
        graph: Host<'a>,
        queries: &[Query],
        anchors: usize,
        induced: bool,
        context: &Context,
    ) -> Result<ExactPlan<'a>> {
        let _phase = context.phase("planning", None);
        let (mut basis, mut strategies, mut seconds) = (Basis::default(), Vec::new(), 0.0);
        for query in queries {
            context.check()?;
            let holders = Holders::new(query, induced);
            let listed = match query.graph.is_void() {
                true => 0.0,
                false => holders.copies.predict(&graph, f64::INFINITY) * query.order() as f64,
            };
            let affordable = (listed / seconds_per_term(graph)) as usize;
            let max_graphs = affordable.clamp(GRAPH_LIMITS[0], GRAPH_LIMITS[1]);
            let terms = anchored_cases(query, anchors).and_then(|cases| {
                Some(Strategy::Terms(basis.expand(&cases, induced, max_graphs)?, cases.divisor))
            });
            seconds += if terms.is_none() { listed } else { 0.0 };
            strategies.push(terms.unwrap_or(Strategy::Holders(holders)));
        }
        let anchored = |query: &Query| Query::new(&query.graph, &[0, 1][..anchors]);
        let queries: Vec<Query> = queries.iter().map(anchored).collect();
        let plan =
            ExactPlan::with_strategies(graph, &queries, basis, strategies, f64::INFINITY, context)?;
        Ok(ExactPlan { seconds: seconds + plan.seconds, ..plan })
    }
}
