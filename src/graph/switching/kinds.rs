//! The kinds of edges. Only edges of the same kind swap ends, so a random graph preserves what
//! defines a kind: the edge's direction, and the sides of its ends.

use std::ops::Range;

use super::pairs::Pair;
use crate::graph::{Csr, Direction, Directions, Sides};

#[derive(Clone, Copy)]
pub(super) struct EdgeKind {
    pub is_mutual: bool,
    /// The side of the first end, if the graph has sides.
    first_side: Option<usize>,
}

impl EdgeKind {
    const COUNT: usize = 4;

    /// An index below [`EdgeKind::COUNT`] that is distinct for each kind within one graph.
    fn number(self) -> usize {
        2 * usize::from(self.is_mutual) + self.first_side.unwrap_or(0)
    }

    /// Whether the two ends have different roles, so that only second ends may be swapped.
    #[inline(always)]
    pub(super) fn is_oriented(self) -> bool {
        !self.is_mutual || self.first_side.is_some()
    }
}

/// The edges of one kind, which are contiguous in the list of all edges.
pub(super) struct Group {
    pub kind: EdgeKind,
    pub edges: Range<usize>,
}

/// The real graph, with the directions and sides that determine the kinds of its edges.
#[derive(Clone, Copy)]
pub(in crate::graph) struct Template<'a> {
    pub graph: Csr<'a>,
    pub directions: Option<Directions<'a>>,
    pub sides: Option<&'a Sides>,
}

impl Template<'_> {
    /// Calls `visit` once for each edge. A one-way arc has its tail first, and a mutual pair has
    /// its end on side 0 first.
    fn for_each_edge(self, mut visit: impl FnMut(Pair, EdgeKind)) {
        let Template { graph, directions, sides } = self;
        let side = |v: u32| sides.map(|sides| sides.of(v));
        for v in 0..graph.vertices() as u32 {
            for (place, &u) in graph.arcs(v).zip(graph.neighbors(v)).take_while(|&(_, &u)| u < v) {
                let direction = directions.map_or(Direction::MUTUAL, |all| all.at(place));
                let is_mutual = direction == Direction::MUTUAL;
                let is_first =
                    if is_mutual { side(v) != Some(1) } else { direction == Direction::OUT };
                let edge = if is_first { [v, u] } else { [u, v] };
                visit(edge, EdgeKind { is_mutual, first_side: side(edge[0]) });
            }
        }
    }

    /// Fills `edges` kind by kind, and returns the groups that are not empty, in their order.
    pub(super) fn sort_into(self, edges: &mut [Pair]) -> Vec<Group> {
        let mut counts = [(None, 0); EdgeKind::COUNT];
        self.for_each_edge(|_, kind| {
            let count = &mut counts[kind.number()];
            *count = (Some(kind), count.1 + 1);
        });
        let (mut groups, mut next, mut start) = (Vec::new(), [0; EdgeKind::COUNT], 0);
        for (number, (kind, count)) in counts.into_iter().enumerate() {
            groups.extend(kind.map(|kind| Group { kind, edges: start..start + count }));
            next[number] = start;
            start += count;
        }
        self.for_each_edge(|edge, kind| {
            edges[next[kind.number()]] = edge;
            next[kind.number()] += 1;
        });
        // Any order would do. With this one, a seed gives the same graphs as in earlier releases.
        for group in groups.iter().filter(|group| group.kind.is_mutual) {
            edges[group.edges.clone()].reverse();
        }
        groups
    }
}
