//! Expands a count of copies into a signed sum of homomorphism counts. A homomorphism may map
//! several pattern vertices to one graph vertex.
//!
//! The maps that are injective on a set D of vertices are those that are injective on D − v, minus
//! those among them that send v to the image of another vertex of D. Induced counts follow by
//! inclusion and exclusion over the missing edges. Isomorphic graphs are merged after every step.
//! See DISC, section 4, equations 4 to 8. Merged vertices and edges keep all their constraints, and
//! a quotient whose constraints conflict contributes no term.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::graphlet::SmallGraph;
use crate::pattern::cases::Cases;
use crate::pattern::query::Query;

/// An expansion is given up when one of its steps has more graphs than this.
const MAX_GRAPHS: usize = 60_000;

/// A linear combination of terms: indices into [`Basis::queries`], each with its coefficient.
pub(super) type Sum = Vec<(u32, i64)>;

/// The expansions of all patterns of a call, which share their terms.
#[derive(Default)]
pub(crate) struct Basis {
    pub queries: Vec<Query>,
    /// Whether the expansions count all maps, and not only the injective ones.
    pub of_homomorphisms: bool,
    places: HashMap<Query, u32>,
    injective: HashMap<u32, Sum>,
    /// For each query, the queries that result from adding one of its missing edges.
    denser: HashMap<u32, Vec<u32>>,
}

impl Basis {
    fn place(&mut self, query: Query) -> u32 {
        *self.places.entry(query).or_insert_with_key(|query| {
            self.queries.push(query.clone());
            self.queries.len() as u32 - 1
        })
    }

    /// The terms whose sum counts the injective maps of `cases`, given that the anchors have
    /// distinct images. Returns `None` if there are too many terms, or if the expansion needs more
    /// than `max_graphs` new graphs.
    pub(in crate::pattern) fn expand(
        &mut self,
        cases: &Cases,
        induced: bool,
        max_graphs: usize,
    ) -> Option<Sum> {
        /// With more missing edges than this, a pattern has too many supergraphs to list.
        const MAX_MISSING_EDGES: usize = 21;
        let max_known = self.queries.len().saturating_add(max_graphs);
        let mut level = Vec::new();
        for case in &cases.all {
            let (order, edges) = (case.query.order(), case.query.graph.shape.edge_count());
            level.push((self.place(case.query.clone()), case.factor));
            if induced && order * (order - 1) / 2 - edges > MAX_MISSING_EDGES {
                return None;
            }
        }
        let mut factors = Vec::<i64>::new();
        for added in 1.. {
            let mut next = HashMap::<u32, i64>::new();
            for &(index, ways) in &level {
                self.complete(index, induced, max_known.checked_sub(self.queries.len())?)?;
                factors.resize(self.queries.len(), 0);
                for &(term, factor) in &self.injective[&index] {
                    factors[term as usize] =
                        factors[term as usize].checked_add(factor.checked_mul(ways)?)?;
                }
                for &more in self.denser.get(&index).filter(|_| induced).into_iter().flatten() {
                    let sum = next.entry(more).or_default();
                    *sum = sum.checked_sub(ways)?;
                }
            }
            // Each set of `added` edges is reached `added` times, once with each edge last.
            level = next.into_iter().map(|(index, ways)| (index, ways / added)).collect();
            level.sort_unstable();
            if level.is_empty() || level.len() > MAX_GRAPHS / 8 {
                break;
            }
        }
        level.is_empty().then(|| (0..).zip(factors).filter(|&(_, factor)| factor != 0).collect())
    }

    fn complete(&mut self, index: u32, with_denser: bool, max_graphs: usize) -> Option<()> {
        let query = self.queries[index as usize].clone();
        if !self.injective.contains_key(&index) {
            let terms = match self.of_homomorphisms {
                true => BTreeMap::from([(query.clone(), 1)]),
                false => folded(&query, max_graphs.min(MAX_GRAPHS))?,
            };
            let terms =
                terms.into_iter().map(|(term, factor)| (self.place(term), factor)).collect();
            self.injective.insert(index, terms);
        }
        if with_denser && !self.denser.contains_key(&index) {
            let order = query.order();
            let bits = query.graph.shape.bits();
            let missing = (0..order * (order - 1) / 2).filter(|pair| bits >> pair & 1 == 0);
            let with =
                |pair: usize| query.graph.within(SmallGraph::from_bits(order, bits | 1 << pair));
            let denser = missing.map(|pair| self.place(query.like(&with(pair)))).collect();
            self.denser.insert(index, denser);
        }
        Some(())
    }
}

/// The quotients of `query` that do not merge two anchors, each with its coefficient. Returns
/// `None` if a step has more than `max_graphs` graphs.
fn folded(query: &Query, max_graphs: usize) -> Option<BTreeMap<Query, i64>> {
    let mut graphs = BTreeMap::from([(query.graph.clone(), 1i64)]);
    // The set D of the module comment is `0..=last`.
    for last in (query.anchors.max(1)..query.order()).rev() {
        let mut next = BTreeMap::new();
        let color = |v: usize| v.min(query.anchors) + usize::from(v >= last);
        for (graph, factor) in graphs.into_iter().filter(|&(_, factor)| factor != 0) {
            *next.entry(graph.canonical_by(color)).or_default() += factor;
            for onto in (0..last).filter(|&onto| !graph.shape.has_edge(onto, last)) {
                let name = |v: usize| if v == last { onto } else { v - usize::from(v > last) };
                if let Some(quotient) = graph.renamed(graph.order() - 1, name) {
                    *next.entry(quotient.canonical_by(color)).or_default() -= factor;
                }
            }
            if next.len() > max_graphs {
                return None;
            }
        }
        graphs = next;
    }
    let mut terms = BTreeMap::new();
    graphs
        .into_iter()
        .for_each(|(graph, factor)| *terms.entry(query.like(&graph)).or_default() += factor);
    terms.retain(|_, factor| *factor != 0);
    Some(terms)
}
