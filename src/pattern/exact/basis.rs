//! A count of copies as a signed sum of counts of homomorphisms, which may fold vertices together.
//!
//! The maps that keep a set D of vertices apart are those that keep D − v apart, less those that
//! fold v onto each other vertex of D. Induced maps follow by inclusion and exclusion over the
//! missing edges. Isomorphic graphs are merged after every step. DISC, section 4, equations 4 to 8.
//! Vertices and edges that fall together keep all their constraints, and a quotient in which those
//! conflict has no term.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::graphlet::SmallGraph;
use crate::pattern::cases::Cases;
use crate::pattern::query::Query;

/// An expansion is given up when one of its steps has more graphs than this.
const MOST_GRAPHS: usize = 60_000;

/// Places in [`Basis::queries`], each with its factor.
pub(super) type Sum = Vec<(u32, i64)>;

/// The expansions of all patterns of a call, which share their terms.
#[derive(Default)]
pub(crate) struct Basis {
    pub queries: Vec<Query>,
    places: HashMap<Query, u32>,
    injective: HashMap<u32, Sum>,
    /// What each query is with each of its missing edges.
    denser: HashMap<u32, Vec<u32>>,
}

impl Basis {
    fn place(&mut self, query: Query) -> u32 {
        *self.places.entry(query).or_insert_with_key(|query| {
            self.queries.push(query.clone());
            self.queries.len() as u32 - 1
        })
    }

    /// The terms for the injective maps of `cases`, where the anchors have different images; or
    /// nothing if they are too many, or take over `most` new graphs.
    pub(in crate::pattern) fn expand(
        &mut self,
        cases: &Cases,
        induced: bool,
        most: usize,
    ) -> Option<Sum> {
        /// Past this, the graphs that hold a pattern are too many to list.
        const MOST_MISSING_EDGES: usize = 21;
        let most_known = self.queries.len().saturating_add(most);
        let mut level = Vec::new();
        for case in &cases.all {
            let (order, edges) = (case.query.order(), case.query.graph.shape.edge_count());
            level.push((self.place(case.query.clone()), case.factor));
            if induced && order * (order - 1) / 2 - edges > MOST_MISSING_EDGES {
                return None;
            }
        }
        let mut factors = Vec::<i64>::new();
        for added in 1.. {
            let mut next = HashMap::<u32, i64>::new();
            for &(own, ways) in &level {
                self.complete(own, induced, most_known.checked_sub(self.queries.len())?)?;
                factors.resize(self.queries.len(), 0);
                for &(term, factor) in &self.injective[&own] {
                    factors[term as usize] =
                        factors[term as usize].checked_add(factor.checked_mul(ways)?)?;
                }
                for &more in self.denser.get(&own).filter(|_| induced).into_iter().flatten() {
                    let sum = next.entry(more).or_default();
                    *sum = sum.checked_sub(ways)?;
                }
            }
            // A set of added edges is reached once through each of them.
            level = next.into_iter().map(|(own, ways)| (own, ways / added)).collect();
            level.sort_unstable();
            if level.is_empty() || level.len() > MOST_GRAPHS / 8 {
                break;
            }
        }
        level.is_empty().then(|| (0..).zip(factors).filter(|&(_, factor)| factor != 0).collect())
    }

    fn complete(&mut self, own: u32, with_denser: bool, most: usize) -> Option<()> {
        let query = self.queries[own as usize].clone();
        if !self.injective.contains_key(&own) {
            let terms = folded(&query, most.min(MOST_GRAPHS))?.into_iter();
            let terms = terms.map(|(term, factor)| (self.place(term), factor)).collect();
            self.injective.insert(own, terms);
        }
        if with_denser && !self.denser.contains_key(&own) {
            let order = query.order();
            let bits = query.graph.shape.bits();
            let missing = (0..order * (order - 1) / 2).filter(|pair| bits >> pair & 1 == 0);
            let with =
                |pair: usize| query.graph.within(SmallGraph::from_bits(order, bits | 1 << pair));
            let denser = missing.map(|pair| self.place(query.like(&with(pair)))).collect();
            self.denser.insert(own, denser);
        }
        Some(())
    }
}

/// The quotients of `query` that keep its anchors apart, each with its factor, unless a step has
/// over `most`.
fn folded(query: &Query, most: usize) -> Option<BTreeMap<Query, i64>> {
    let mut graphs = BTreeMap::from([(query.graph.clone(), 1i64)]);
    // The vertices up to `last` are D.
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
            if next.len() > most {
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
