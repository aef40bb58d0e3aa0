//! A pattern with the vertices that its counts are for: DISC's *query* (section 2).

use super::listing::orbit_chain;
use crate::error::{Error, Result};
use crate::graphlet::{Pattern, SmallGraph};

/// A connected graph in canonical form, whose first vertices are the *anchors*, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Query {
    pub graph: SmallGraph,
    pub anchors: usize,
}

impl Query {
    pub(crate) fn new(graph: &SmallGraph, anchors: &[usize]) -> Query {
        let place =
            |v: usize| anchors.iter().position(|&anchor| anchor == v).unwrap_or(anchors.len());
        Query { graph: graph.canonical_by(place), anchors: anchors.len() }
    }

    /// `pattern`, anchored at the vertices that have these names.
    pub(super) fn of(pattern: &Pattern, names: &[String]) -> Result<Query> {
        let find = |name: &String| {
            pattern.names.iter().position(|known| known == name).ok_or_else(|| {
                Error::Usage(format!(
                    "`per` names the vertex {name:?}, which the pattern {:?} lacks; its vertices \
                     are {}",
                    pattern.text,
                    pattern.names.join(", ")
                ))
            })
        };
        Ok(Query::new(&pattern.graph, &names.iter().map(find).collect::<Result<Vec<_>>>()?))
    }

    pub(super) fn unanchored(&self) -> Query {
        Query::new(&self.graph, &[])
    }

    /// Another graph with the same first vertices as anchors.
    pub(super) fn like(&self, graph: &SmallGraph) -> Query {
        Query { graph: graph.canonical_by(|v| v.min(self.anchors)), ..*self }
    }

    pub(super) fn order(&self) -> usize {
        self.graph.order()
    }

    /// The automorphisms that leave each anchor in place: so many maps give one copy.
    pub(super) fn symmetries(&self) -> u128 {
        let order: Vec<usize> = (0..self.order()).collect();
        let orbits = orbit_chain(&self.graph, |v| v.min(self.anchors), &order);
        orbits.iter().map(|orbit| u128::from(orbit.count_ones())).product()
    }

    /// Its edges, as a pattern is typed.
    #[cfg(any(test, feature = "cli"))]
    pub(super) fn edge_list(&self) -> String {
        self.graph.edges().map(|(a, b)| format!("{a}-{b}")).collect::<Vec<_>>().join(",")
    }
}
