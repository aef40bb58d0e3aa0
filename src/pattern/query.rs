//! A pattern together with its *anchors*, the vertices by whose images the counts are grouped. DISC
//! calls this a *query* (section 2).

use std::collections::BTreeMap;

use super::symmetry::orbit_chain;
use crate::graphlet::Constrained;
use crate::sort;

/// A connected graph in canonical form, whose first vertices are the *anchors*, in their order.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Query {
    pub graph: Constrained,
    pub anchors: usize,
}

impl Query {
    pub(crate) fn new(graph: &Constrained, anchors: &[usize]) -> Query {
        let place =
            |v: usize| anchors.iter().position(|&anchor| anchor == v).unwrap_or(anchors.len());
        Query { graph: graph.canonical_by(place), anchors: anchors.len() }
    }

    pub(super) fn unanchored(&self) -> Query {
        Query::new(&self.graph, &[])
    }

    /// For each orbit of the vertices (one anchor) or of the ordered pairs (two), the query that is
    /// anchored there, and the size of the orbit.
    pub(super) fn orbits(&self, anchors: usize) -> BTreeMap<Query, i64> {
        let mut orbits = BTreeMap::new();
        for a in 0..self.order() {
            for b in (0..self.order()).filter(|&b| (a == b) == (anchors == 1)) {
                *orbits.entry(Query::new(&self.graph, &[a, b][..anchors])).or_default() += 1;
            }
        }
        orbits
    }

    /// The vertices at which a search may start, best first: labelled before unlabelled, then by
    /// decreasing degree. A query with anchors must start at its first anchor.
    pub(super) fn roots(&self) -> Vec<usize> {
        let promise = |&v: &usize| {
            (self.graph.label(v).label().is_some(), self.graph.shape.rows()[v].count_ones())
        };
        let mut roots: Vec<usize> = (0..if self.anchors > 0 { 1 } else { self.order() }).collect();
        sort::by_key(&mut roots, |v| std::cmp::Reverse(promise(v)));
        roots
    }

    /// Calls [`Query::rooted_at`] with the best of the [`Query::roots`].
    pub(super) fn rooted(&self) -> (Query, Vec<usize>) {
        self.rooted_at(self.roots()[0])
    }

    /// Returns this query with `root` renumbered as vertex 0, and each vertex's new number. The
    /// result is not in canonical form.
    pub(super) fn rooted_at(&self, root: usize) -> (Query, Vec<usize>) {
        let mut numbers: Vec<usize> = (0..self.order()).collect();
        numbers.swap(0, root);
        (Query { graph: self.graph.induced(&numbers), anchors: self.anchors }, numbers)
    }

    /// A query for `graph` with the same number of anchors as this one, which are its first
    /// vertices.
    pub(super) fn like(&self, graph: &Constrained) -> Query {
        Query { graph: graph.canonical_by(|v| v.min(self.anchors)), anchors: self.anchors }
    }

    pub(super) fn order(&self) -> usize {
        self.graph.order()
    }

    /// The number of automorphisms that fix every anchor. Matches come in equivalent groups of this
    /// size.
    pub(super) fn symmetries(&self) -> u128 {
        let order: Vec<usize> = (0..self.order()).collect();
        let orbits = orbit_chain(&self.graph, &|v| v.min(self.anchors), &order);
        orbits.iter().map(|orbit| u128::from(orbit.count_ones())).product()
    }

    /// The query's edges in the syntax of a pattern, followed by the vertices that have labels.
    #[cfg(any(test, feature = "cli"))]
    pub(super) fn edge_list(&self) -> String {
        let edge = |(a, b)| format!("{a}{}{b}", self.graph.ways(a, b).sign());
        let edges = self.graph.shape.edges().map(edge).collect::<Vec<_>>().join(",");
        let labelled = (0..self.order()).filter(|&v| self.graph.label(v).label().is_some());
        match labelled.map(|v| v.to_string()).collect::<Vec<_>>() {
            labelled if labelled.is_empty() => edges,
            labelled => format!("{edges} with labels at {}", labelled.join(",")),
        }
    }
}
