//! The kinds of edges. Only edges of the same kind swap ends, so a random graph preserves what
//! defines a kind: the edge's direction and labels, and the sides and types of its ends.

use std::collections::BTreeMap;
use std::ops::Range;

use super::pairs::Pair;
use crate::graph::{Csr, Direction, Directions, EdgeLabels, Sides};
use crate::graphlet::{EdgeLabel, Label};

/// One end of an edge. Whatever the graph lacks, or the null model ignores, is zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct End {
    side: u8,
    vertex_type: Label,
    /// The label of the edge, or of the arc that leaves this end.
    edge_label: EdgeLabel,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EdgeKind {
    pub is_mutual: bool,
    ends: [End; 2],
}

impl EdgeKind {
    /// The labels of the arc from the first end to the second, and of the reverse arc.
    pub(super) fn edge_labels(self) -> [EdgeLabel; 2] {
        self.ends.map(|end| end.edge_label)
    }
}

/// The edges of one kind, which are contiguous in the list of all edges.
pub(super) struct Group {
    pub kind: EdgeKind,
    /// Whether the two ends have different roles, so that only second ends may be swapped.
    pub is_oriented: bool,
    pub edges: Range<usize>,
}

/// The real graph, with everything that determines the kinds of its edges.
#[derive(Clone, Copy)]
pub(in crate::graph) struct Template<'a> {
    pub graph: Csr<'a>,
    pub directions: Option<Directions<'a>>,
    pub edge_labels: Option<EdgeLabels<'a>>,
    pub sides: Option<&'a Sides>,
    /// The vertex labels, if each vertex keeps its number of neighbors with each label.
    pub types: Option<&'a [Label]>,
}

impl Template<'_> {
    /// Calls `visit` once for each edge. A one-way arc has its tail first, and a mutual pair has
    /// its lesser [`End`] first.
    fn for_each_edge(self, mut visit: impl FnMut(Pair, EdgeKind)) {
        let Template { graph, directions, edge_labels, sides, types } = self;
        let end = |v: u32, edge_label| End {
            side: sides.map_or(0, |sides| sides.of(v) as u8),
            vertex_type: types.map_or(0, |types| types[v as usize]),
            edge_label,
        };
        for v in 0..graph.vertices() as u32 {
            for (place, &u) in graph.arcs(v).zip(graph.neighbors(v)).take_while(|&(_, &u)| u < v) {
                let direction = directions.map_or(Direction::MUTUAL, |all| all.at(place));
                let [out, back] = edge_labels.map_or([0; 2], |labels| labels.at(place));
                let (own, other) = (end(v, out), end(u, back));
                let is_mutual = direction == Direction::MUTUAL;
                let is_first = if is_mutual { own <= other } else { direction == Direction::OUT };
                let (edge, ends) =
                    if is_first { ([v, u], [own, other]) } else { ([u, v], [other, own]) };
                visit(edge, EdgeKind { is_mutual, ends });
            }
        }
    }

    /// A group for each kind that occurs, in the order of the kinds.
    pub(super) fn groups(self) -> Vec<Group> {
        let mut counts = BTreeMap::<EdgeKind, usize>::new();
        self.for_each_edge(|_, kind| *counts.entry(kind).or_default() += 1);
        let (mut groups, mut start) = (Vec::with_capacity(counts.len()), 0);
        for (kind, count) in counts {
            let is_oriented = !kind.is_mutual || kind.ends[0] != kind.ends[1];
            groups.push(Group { kind, is_oriented, edges: start..start + count });
            start += count;
        }
        groups
    }

    /// Fills `edges` group by group. `groups` must come from [`Template::groups`].
    pub(super) fn sort_into(self, groups: &[Group], edges: &mut [Pair]) {
        let mut next = Vec::from_iter(groups.iter().map(|group| group.edges.start));
        self.for_each_edge(|edge, kind| {
            let next = &mut next[groups.partition_point(|group| group.kind < kind)];
            edges[*next] = edge;
            *next += 1;
        });
        // Any order would do. With this one, a seed gives the same graphs as in earlier releases.
        for group in groups.iter().filter(|group| group.kind.is_mutual) {
            edges[group.edges.clone()].reverse();
        }
    }
}
