//! What a census finds.

use std::sync::Arc;

use super::{CountOptions, Method};
use crate::graphlet::{Attributed, Classes};
use crate::stats::StoppedBy;

/// How often each graphlet occurs, and how that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Census {
    /// The vertices of the graph.
    pub vertices: u64,
    /// The edges of the graph.
    pub edges: u64,
    /// The vertices of a graphlet.
    pub k: usize,
    /// Whether graphlets differ by the directions of their arcs.
    pub directed: bool,
    /// The graph's different labels, in order, if graphlets differ by those.
    pub labels: Option<Vec<String>>,
    /// Whether a copy must have no further edges among its vertices.
    pub induced: bool,
    /// The method that was used; never [`Method::Auto`].
    pub method: Method,
    /// The seed.
    pub seed: u64,
    /// The colorings that were drawn from.
    pub colorings: u64,
    /// The chance of each color but one, if the coloring was biased.
    pub bias: Option<f64>,
    /// The samples over all colorings and particles.
    pub samples: u64,
    /// Those of the samples that were particles of lifting.
    pub particles: u64,
    /// The independent replicates that shared those.
    pub replicates: u64,
    /// The chance that an interval holds the true count.
    pub confidence: f64,
    /// The limit that ended the run, unless it was exact.
    pub stopped_by: Option<StoppedBy>,
    /// The graphlets that were found, largest count first.
    pub graphlets: Vec<GraphletCount>,
}

impl Census {
    /// Whether it found graphlets, and none of their counts is an estimate.
    #[cfg(feature = "cli")]
    pub(crate) fn is_exact(&self) -> bool {
        !self.graphlets.is_empty() && self.graphlets.iter().all(|row| row.exact.is_some())
    }

    /// The same, with what its graphlets differ by.
    pub(super) fn of_classes(self, classes: &Classes) -> Census {
        let labels = classes.label_names.as_deref().map(<[String]>::to_vec);
        Census { directed: classes.encoding.directed, labels, ..self }
    }

    /// One that has found nothing yet.
    pub(super) fn new(
        vertices: u64,
        edges: u64,
        options: &CountOptions,
        stopped_by: Option<StoppedBy>,
    ) -> Census {
        let CountOptions { k, induced, method, seed, bias, confidence, .. } = *options;
        let (colorings, samples, particles, replicates, graphlets) = Default::default();
        Census {
            vertices,
            edges,
            k,
            directed: false,
            labels: None,
            induced,
            method,
            seed,
            colorings,
            bias,
            samples,
            particles,
            replicates,
            confidence,
            stopped_by,
            graphlets,
        }
    }
}

/// One graphlet's count.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphletCount {
    pub(crate) form: u128,
    pub(super) classes: Arc<Classes>,
    /// The part of the relative variance that more samples from the same colorings would leave.
    pub(super) coloring_variance: f32,
    /// The number of copies: an estimate, or the nearest float to the exact one.
    pub count: f64,
    /// The number of copies, where they were counted exactly.
    pub exact: Option<u128>,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
    /// The count's share of all counts.
    pub frequency: f64,
    /// The samples that were this graphlet, and the particles that it grew from. For non-induced
    /// counts, those of all graphlets that hold it.
    pub hits: u64,
}

impl GraphletCount {
    /// The same graphlet in a graph where none was found, by the same means.
    pub(crate) fn absent(&self) -> GraphletCount {
        let (count, low, high, frequency, hits) = Default::default();
        let exact = self.exact.filter(|_| self.hits == 0).map(|_| 0);
        GraphletCount { count, exact, low, high, frequency, hits, ..self.clone() }
    }

    pub(crate) fn graph(&self) -> Attributed {
        self.classes.encoding.decode(self.form)
    }

    /// The graphlet in graph6, or in digraph6 if it is directed, in a canonical order that is the
    /// same in every release.
    pub fn graph6(&self) -> String {
        self.graph().graph6()
    }

    /// Pržulj's `G1` to `G29` up to five vertices; above, `path`, `star`, `cycle` or `clique`. Of
    /// directed graphlets, only the triads have one: their MAN name, such as `030T`.
    pub fn name(&self) -> Option<String> {
        self.graph().name()
    }

    /// mfinder's id of a directed graphlet of up to five vertices.
    pub fn mfinder_id(&self) -> Option<u32> {
        self.graph().mfinder_id()
    }

    /// The label of each vertex of [`graph6`](Self::graph6), if the graph has labels.
    pub fn labels(&self) -> Option<Vec<&str>> {
        self.classes.labels(&self.graph())
    }

    /// The distance to the farther end of the interval, as a share of the count.
    pub(crate) fn error(&self) -> f64 {
        (self.high - self.count).max(self.count - self.low) / self.count
    }

    /// The graphlet's edges. A mutual pair of arcs is one.
    pub fn edges(&self) -> u32 {
        self.classes.encoding.shape(self.form).edge_count() as u32
    }
}
