//! The result of a census.

use std::sync::Arc;

use super::{CountOptions, Method};
use crate::graphlet::{Attributed, Classes};
use crate::stats::StoppedBy;

/// How often each graphlet occurs, and how that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Census {
    /// The number of vertices of the graph.
    pub vertices: u64,
    /// The number of edges of the graph.
    pub edges: u64,
    /// The number of vertices of a graphlet.
    pub k: usize,
    /// Whether graphlets differ by the directions of their arcs.
    pub directed: bool,
    /// The graph's distinct labels in order, if graphlets differ by their labels.
    pub labels: Option<Vec<String>>,
    /// The graph's distinct edge labels in order, if graphlets differ by their edge labels.
    pub edge_labels: Option<Vec<String>>,
    /// Whether the counts are of induced copies, which have no further edges among their vertices.
    pub induced: bool,
    /// The method that was used, which is never [`Method::Auto`].
    pub method: Method,
    /// The seed.
    pub seed: u64,
    /// The number of colorings that samples were drawn from.
    pub colorings: u64,
    /// The probability of each color but one, if the coloring was biased.
    pub bias: Option<f64>,
    /// The number of samples, counting color coding's samples and lifting's particles together.
    pub samples: u64,
    /// How many of the samples were particles of lifting.
    pub particles: u64,
    /// The number of independent replicates into which the particles were divided.
    pub replicates: u64,
    /// The probability that an interval holds the true count.
    pub confidence: f64,
    /// The limit that ended the run. It is `None` for an exact count.
    pub stopped_by: Option<StoppedBy>,
    /// The graphlets that were found, largest count first.
    pub graphlets: Vec<GraphletCount>,
}

impl Census {
    /// Whether the census found some graphlets, and all of their counts are exact.
    #[cfg(feature = "cli")]
    pub(crate) fn is_exact(&self) -> bool {
        !self.graphlets.is_empty() && self.graphlets.iter().all(|row| row.exact.is_some())
    }

    /// Records the directions and labels by which the graphlets differ.
    pub(super) fn of_classes(self, classes: &Classes) -> Census {
        let labels = classes.label_names.as_deref().map(<[String]>::to_vec);
        let edge_labels = classes.edge_label_names.as_deref().map(<[String]>::to_vec);
        Census { directed: classes.encoding.directed, labels, edge_labels, ..self }
    }

    /// This census in `classes`, which must have all its labels and may have more.
    pub(crate) fn renumbered(mut self, classes: &Arc<Classes>) -> Census {
        self.graphlets.iter_mut().for_each(|row| row.renumber(classes));
        self.of_classes(classes)
    }

    /// Makes a census without any graphlets.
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
            edge_labels: None,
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
    pub(crate) classes: Arc<Classes>,
    /// The part of the relative variance that would remain with more samples from the same
    /// colorings.
    pub(super) coloring_variance: f32,
    /// The number of copies: an estimate, or the nearest float to the exact one.
    pub count: f64,
    /// The number of copies, if they were counted exactly.
    pub exact: Option<u128>,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
    /// The count's share of all counts.
    pub frequency: f64,
    /// The number of samples that were this graphlet, plus the number of particles from which it
    /// grew. For non-induced counts, it is the sum over all graphlets that contain this one.
    pub hits: u64,
}

impl GraphletCount {
    /// Expresses this graphlet in `classes`, which must have all its labels.
    pub(crate) fn renumber(&mut self, classes: &Arc<Classes>) {
        self.form = classes.form_by_names(self.form, &self.classes);
        self.classes = classes.clone();
    }

    /// The row of this graphlet for a graph in which the same method found no copy.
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

    /// The graphlet's name. Up to five vertices, the names are Pržulj's `G1` to `G29`. Larger
    /// graphlets may be called `path`, `star`, `cycle` or `clique`. Of the directed graphlets, only
    /// the triads have a name, which is their MAN code, such as `030T`.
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

    /// The label of each edge or arc of [`graph6`](Self::graph6), in the order of that string's
    /// bits, if the graph has edge labels.
    pub fn edge_labels(&self) -> Option<Vec<&str>> {
        self.classes.edge_labels(&self.graph())
    }

    /// The distance from the count to the farther end of the interval, as a fraction of the count.
    pub(crate) fn error(&self) -> f64 {
        (self.high - self.count).max(self.count - self.low) / self.count
    }

    /// The number of edges of the graphlet. A mutual pair of arcs counts as one.
    pub fn edges(&self) -> u32 {
        self.classes.encoding.shape(self.form).edge_count() as u32
    }
}
