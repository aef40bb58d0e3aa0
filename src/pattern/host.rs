//! The host graph, in which patterns are searched for.

use std::ops::Deref;

use crate::error::Result;
use crate::graph::{Attributes, Csr, Directions, EdgeLabels, Graph, Subgraph};
use crate::graphlet::{Label, Wanted, Ways};

/// A graph with its directions and labels. Only constraints read those, and a query never has a
/// constraint on an attribute that the graph lacks.
#[derive(Clone, Copy)]
pub(crate) struct Host<'a> {
    pub(super) csr: Csr<'a>,
    /// Empty if the graph has no directions. Likewise, `labels` is empty if it has no labels.
    pub(super) directions: Directions<'a>,
    pub(super) labels: &'a [Label],
    pub(super) edge_labels: Option<EdgeLabels<'a>>,
}

impl<'a> From<Csr<'a>> for Host<'a> {
    fn from(csr: Csr<'a>) -> Host<'a> {
        Host { csr, directions: Directions(&[]), labels: &[], edge_labels: None }
    }
}

impl<'a> From<&'a Subgraph> for Host<'a> {
    fn from(part: &'a Subgraph) -> Host<'a> {
        Host {
            csr: part.csr(),
            directions: part.directions(),
            labels: part.labels(),
            edge_labels: part.edge_labels(),
        }
    }
}

impl<'a> Deref for Host<'a> {
    type Target = Csr<'a>;

    #[inline(always)]
    fn deref(&self) -> &Csr<'a> {
        &self.csr
    }
}

impl<'a> Host<'a> {
    pub(super) fn of(graph: &'a Graph) -> Result<Host<'a>> {
        Ok(Host::new(graph.csr()?, graph.attributes()?))
    }

    pub(super) fn new(csr: Csr<'a>, attributes: Attributes<'a>) -> Host<'a> {
        Host {
            csr,
            directions: attributes.directions.unwrap_or(Directions(&[])),
            labels: attributes.labels.map_or(&[], |labels| labels.numbers),
            edge_labels: attributes.edge_labels,
        }
    }

    #[inline(always)]
    pub(super) fn has_label(&self, vertex: u32, wanted: Wanted) -> bool {
        wanted == Wanted::ANY || wanted == Wanted::only(self.labels[vertex as usize])
    }

    /// Whether the edge at index `arc` of the neighbor lists has a direction and labels that `ways`
    /// allows.
    #[inline(always)]
    pub(super) fn admits(&self, arc: usize, ways: Ways) -> bool {
        if ways == Ways::ANY {
            return true;
        }
        let arcs = if self.directions.0.is_empty() { 3 } else { self.directions.at(arc).0 };
        ways.admit(arcs) && self.edge_labels.is_none_or(|all| ways.admit_labels(arcs, all.at(arc)))
    }

    /// The index of the arc from `from` to `to`, if they are adjacent.
    #[inline(always)]
    fn arc(&self, from: u32, to: u32) -> Option<usize> {
        let at = self.neighbors(from).binary_search(&to).ok()?;
        Some(self.offsets[from as usize] as usize + at)
    }

    /// Whether `from` and `to` are joined in a direction that `ways` allows. Searches the shorter
    /// of their neighbor lists.
    #[inline(always)]
    pub(super) fn joins(&self, from: u32, to: u32, ways: Ways) -> bool {
        let ways = if from < to { ways.reversed() } else { ways };
        self.arc(from.max(to), from.min(to)).is_some_and(|arc| self.admits(arc, ways))
    }

    /// The label of `vertex`, or `Wanted::ANY` if the graph has no labels.
    pub(super) fn label(&self, vertex: u32) -> Wanted {
        self.labels.get(vertex as usize).map_or(Wanted::ANY, |&label| Wanted::only(label))
    }

    /// The direction and the labels of the edge between `from` and `to`, as far as the graph has
    /// those.
    pub(super) fn way(&self, from: u32, to: u32) -> Ways {
        let is_directed = !self.directions.0.is_empty();
        let arc = (is_directed || self.edge_labels.is_some()).then(|| self.arc(from, to));
        let Some(arc) = arc.flatten() else { return Ways::ANY };
        let ways = Ways::only(if is_directed { self.directions.at(arc).0 } else { 0 });
        self.edge_labels.map_or(ways, |labels| ways.with_labels(labels.at(arc).map(Some)))
    }
}
