//! A graph's directions and labels, as the algorithms see them.

use std::sync::Arc;

use super::Csr;
use crate::error::{Error, Result};
use crate::graphlet::{Attributed, Classes, Encoding, Label};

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

/// The directions and labels that the graph was opened with.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes<'a> {
    pub directions: Option<Directions<'a>>,
    pub labels: Option<Labels<'a>>,
}

impl Attributes<'_> {
    /// The graphlet classes on `k` vertices. Fails if there are too many to encode.
    pub(crate) fn classes(&self, k: usize) -> Result<Classes> {
        let label_names = self.labels.map(|labels| labels.names.clone());
        Attributes::classes_of(k, self.directions.is_some(), label_names)
    }

    /// Like [`Attributes::classes`], for any graph that has these attributes.
    pub(crate) fn classes_of(
        k: usize,
        directed: bool,
        label_names: Option<Arc<[String]>>,
    ) -> Result<Classes> {
        let labelled = label_names.is_some();
        let labels = label_names.as_ref().map_or(1, |names| names.len());
        let encoding = |k| Encoding::new(k, directed, labels);
        encoding(k).map(|encoding| Classes { encoding, label_names }).ok_or_else(|| {
            let largest = (3..k).rfind(|&k| encoding(k).is_some()).unwrap_or(3);
            let what = match (directed, labelled) {
                (_, false) => "directions".to_owned(),
                (false, _) => format!("{labels} labels"),
                _ => format!("directions and {labels} labels"),
            };
            let fewer = if labelled { ", or join some labels" } else { "" };
            Error::Usage(format!("with {what}, `k` goes up to {largest}, not {k}; lower it{fewer}"))
        })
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
        induced
    }
}
