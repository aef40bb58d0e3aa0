//! Jobs on a [`Collection`] of small graphs.
//!
//! A census enumerates the vertex sets of each graph. Orbits and patterns are counted once, in the
//! disjoint union of all graphs, so that their plans are made only once.

mod census;
mod enumerate;
#[cfg(feature = "cli")]
pub mod flat;
#[cfg(feature = "cli")]
pub(crate) mod patterns;

use std::ops::Range;

pub use self::census::{CollectionCensus, count_many};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::input::Collection;

impl Collection {
    /// One of the graphs, whose vertices have the ids from 0.
    ///
    /// # Panics
    ///
    /// Panics if `index` is not below [`Collection::graphs`].
    pub fn graph(&self, index: usize, context: &Context) -> Result<Graph> {
        self.union(index..index + 1, context)
    }

    /// The disjoint union of some graphs. The ids count through their vertices in order.
    pub(crate) fn union(&self, graphs: Range<usize>, context: &Context) -> Result<Graph> {
        let vertices = self.vertex_starts[graphs.start]..self.vertex_starts[graphs.end];
        let mut pairs = Vec::new();
        for graph in graphs {
            let shift = (self.vertex_starts[graph] - vertices.start) as u64;
            pairs.extend(self.pairs(graph).iter().map(|pair| pair.map(|v| u64::from(v) + shift)));
        }
        let context = &context.reserving(16 * pairs.len() as u64);
        let build = if self.directed { Graph::from_arcs } else { Graph::from_pairs };
        let graph = build(vertices.len() as u64, &pairs, context)?;
        let Some(names) = self.label_names.as_ref().filter(|_| !vertices.is_empty()) else {
            return Ok(graph);
        };
        let labels = self.labels[vertices].iter().map(|&label| &*names[usize::from(label)]);
        graph.with_labels(&Vec::from_iter(labels), context)
    }

    /// The graph that has this vertex of the union of all graphs, and the vertex's number there.
    #[cfg(feature = "cli")]
    pub(crate) fn locate(&self, id: crate::Id) -> [usize; 2] {
        let crate::Id::Number(vertex) = id else { unreachable!("a union has numeric ids") };
        let graph = self.vertex_starts.partition_point(|&start| start as u64 <= vertex) - 1;
        [graph, vertex as usize - self.vertex_starts[graph]]
    }
}
