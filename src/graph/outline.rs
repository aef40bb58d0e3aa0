//! What is known of a graph without its edges.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Attributes, Csr, Directions, EdgeLabels, Labels, Wanted};
use crate::error::Result;
use crate::graphlet::{Classes, EdgeLabel, Label};

/// The sizes of a graph, and the attributes in use. A cluster's driver has only this.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub vertices: u64,
    pub edges: u64,
    pub max_degree: u64,
    pub directed: bool,
    /// The names of the labels in ascending order, if the vertices have any. Likewise for the
    /// edges.
    pub labels: Option<Arc<[String]>>,
    pub edge_labels: Option<Arc<[String]>>,
}

impl Outline {
    pub(crate) fn new(graph: Csr, attributes: Attributes) -> Outline {
        Outline {
            vertices: graph.vertices() as u64,
            edges: graph.targets.len() as u64 / 2,
            max_degree: graph.offsets.get(1).copied().unwrap_or(0),
            directed: attributes.directions.is_some(),
            labels: attributes.labels.map(|labels| labels.names.clone()),
            edge_labels: attributes.edge_labels.map(|labels| labels.names.clone()),
        }
    }

    pub(crate) fn wanted(&self) -> Wanted {
        let [labelled, edge_labelled] = self.names().map(|names| names.is_some());
        Wanted { directed: self.directed, labelled, edge_labelled }
    }

    /// The names of the vertex labels and of the edge labels.
    pub(crate) fn names(&self) -> [Option<&[String]>; 2] {
        [self.labels.as_deref(), self.edge_labels.as_deref()]
    }

    /// The graphlet classes on `k` vertices. Fails if there are too many to encode.
    pub(crate) fn classes(&self, k: usize) -> Result<Classes> {
        Attributes::classes_of(k, self.directed, self.labels.clone(), self.edge_labels.clone())
    }

    /// The attributes that these arrays hold. An array is ignored if its attribute is not in use.
    pub(crate) fn attributes<'a>(
        &'a self,
        directions: &'a [u8],
        labels: &'a [Label],
        edge_labels: &'a [EdgeLabel],
    ) -> Attributes<'a> {
        let is_directed = self.directed;
        Attributes {
            directions: is_directed.then_some(Directions(directions)),
            labels: self.labels.as_ref().map(|names| Labels { numbers: labels, names }),
            edge_labels: (self.edge_labels.as_ref()).map(|names| EdgeLabels {
                numbers: edge_labels,
                is_directed,
                names,
            }),
        }
    }
}
