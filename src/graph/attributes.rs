//! A graph's directions and labels, as the algorithms see them.

use std::sync::Arc;

use super::Csr;
use crate::error::{Error, Result};
use crate::graphlet::{Attributed, Classes, EdgeLabel, Encoding, Label};

/// Which arcs an edge has, as seen from one of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Direction(pub u8);

impl Direction {
    pub(crate) const OUT: Direction = Direction(1);
    pub(crate) const IN: Direction = Direction(2);
    pub(crate) const MUTUAL: Direction = Direction(3);

    /// Whether this direction includes all arcs of `other`.
    #[inline(always)]
    pub(crate) fn has(self, other: Direction) -> bool {
        self.0 & other.0 == other.0
    }

    /// The direction as seen from the edge's other end.
    #[inline(always)]
    pub(crate) fn reversed(self) -> Direction {
        Direction(self.0 >> 1 | (self.0 & 1) << 1)
    }
}

/// Two bits for each entry of [`Csr::targets`], starting at the lowest bits of each byte.
#[derive(Clone, Copy)]
pub(crate) struct Directions<'a>(pub &'a [u8]);

impl Directions<'_> {
    /// The direction at index `place` of the targets, as seen from the vertex that owns the list.
    #[inline(always)]
    pub(crate) fn at(self, place: usize) -> Direction {
        Direction(self.0[place / 4] >> (place % 4 * 2) & 3)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Labels<'a> {
    /// The label of each vertex.
    pub numbers: &'a [Label],
    /// The name of each label, in ascending order. Every label is used by some vertex.
    pub names: &'a Arc<[String]>,
}

/// The labels of the edges or arcs.
#[derive(Clone, Copy)]
pub(crate) struct EdgeLabels<'a> {
    /// One label for each entry of [`Csr::targets`]. In a directed graph, each entry has two: that
    /// of the outgoing arc, and that of the incoming one. An arc that is absent has a zero.
    pub numbers: &'a [EdgeLabel],
    pub is_directed: bool,
    /// The name of each label, in ascending order.
    pub names: &'a Arc<[String]>,
}

impl EdgeLabels<'_> {
    pub(crate) const MAX_NAMES: usize = 255;

    /// The labels of the outgoing and of the incoming arc at index `place` of the targets. An
    /// undirected edge has its label twice.
    #[inline(always)]
    pub(crate) fn at(self, place: usize) -> [EdgeLabel; 2] {
        if self.is_directed { self.numbers.as_chunks().0[place] } else { [self.numbers[place]; 2] }
    }
}

/// The directions and labels that the graph was opened with.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes<'a> {
    pub directions: Option<Directions<'a>>,
    pub labels: Option<Labels<'a>>,
    pub edge_labels: Option<EdgeLabels<'a>>,
}

impl<'a> Attributes<'a> {
    /// The names of the vertex labels and of the edge labels.
    pub(crate) fn names(&self) -> [Option<&'a [String]>; 2] {
        [
            self.labels.map(|labels| &labels.names[..]),
            self.edge_labels.map(|labels| &labels.names[..]),
        ]
    }

    /// The graphlet classes on `k` vertices. Fails if there are too many to encode.
    pub(crate) fn classes(&self, k: usize) -> Result<Classes> {
        let label_names = self.labels.map(|labels| labels.names.clone());
        Attributes::classes_of(
            k,
            self.directions.is_some(),
            label_names,
            self.edge_labels.map(|labels| labels.names.clone()),
        )
    }

    /// Like [`Attributes::classes`], for any graph that has these attributes.
    pub(crate) fn classes_of(
        k: usize,
        directed: bool,
        label_names: Option<Arc<[String]>>,
        edge_label_names: Option<Arc<[String]>>,
    ) -> Result<Classes> {
        let [labels, edge_labels] =
            [&label_names, &edge_label_names].map(|names| names.as_ref().map(|names| names.len()));
        let encoding = |k| {
            Encoding::new(k, directed, labels.unwrap_or(1))?
                .with_edge_labels(edge_labels.unwrap_or(1))
        };
        encoding(k).map(|encoding| Classes { encoding, label_names, edge_label_names }).ok_or_else(
            || {
                let largest = (3..k).rfind(|&k| encoding(k).is_some()).unwrap_or(3);
                let what = [
                    directed.then(|| "directions".to_owned()),
                    labels.map(|labels| format!("{labels} labels")),
                    edge_labels.map(|labels| format!("{labels} edge labels")),
                ];
                let what = Vec::from_iter(what.into_iter().flatten()).join(" and ");
                let fewer =
                    if labels.or(edge_labels).is_some() { ", or join some labels" } else { "" };
                Error::Usage(format!(
                    "with {what}, `k` goes up to {largest}, not {k}; lower it{fewer}"
                ))
            },
        )
    }

    /// The graph that `vertices` induce, in their order.
    pub(crate) fn induced(&self, graph: Csr, vertices: &[u32]) -> Attributed {
        let mut induced = Attributed::from(graph.induced(vertices));
        if let Some(labels) = self.labels {
            for (label, &vertex) in induced.labels.iter_mut().zip(vertices) {
                *label = labels.numbers[vertex as usize];
            }
        }
        if let Some(directions) = self.directions {
            for (i, j) in induced.shape.edges() {
                let direction = directions.at(graph.arc_to(vertices[i], vertices[j]));
                induced.arcs[i] |= u16::from(direction.has(Direction::OUT)) << j;
                induced.arcs[j] |= u16::from(direction.has(Direction::IN)) << i;
            }
        }
        if let Some(labels) = self.edge_labels {
            for (i, j) in induced.shape.edges() {
                let [out, back] = labels.at(graph.arc_to(vertices[i], vertices[j]));
                induced.set_edge_label(i, j, out);
                induced.set_edge_label(j, i, back);
            }
        }
        induced
    }
}
