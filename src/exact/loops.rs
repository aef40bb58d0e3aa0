//! Measures the lengths of the kernels' loops, and predicts the time of each part from them.

use super::parts::Parts;
use super::request::{Request, Unit};
use crate::graph::Csr;
use crate::stats::Key;

#[derive(Default)]
pub(super) struct LoopLengths {
    vertices: f64,
    edges: f64,
    /// The number of walks that go up one edge and then up another.
    climbs: f64,
    /// The number of walks that go down one edge and then along any other.
    wedges: f64,
    /// The number of walks that follow such a wedge and then go up an edge.
    paths: f64,
    /// Estimates of the sums of t and of t² over all edges, where t is an edge's number of
    /// triangles. They are the edges, and about the wedges, within all neighborhoods.
    cone_edges: f64,
    cone_wedges: f64,
    /// The largest number of wedges at one vertex, and an upper bound on the triangles at one
    /// vertex.
    pub max_wedges: u64,
    pub max_triangles: u64,
}

impl LoopLengths {
    pub(super) fn new(graph: Csr) -> LoopLengths {
        let all = 0..graph.vertices() as u32;
        let ups: Vec<u32> = all.clone().map(|v| graph.before(v, v) as u32).collect();
        let (vertices, edges) = (graph.vertices() as f64, graph.targets.len() as f64 / 2.0);
        let mut lengths = LoopLengths { vertices, edges, ..LoopLengths::default() };
        for v in all {
            let (earlier, later) = graph.neighbors(v).split_at(ups[v as usize] as usize);
            let [above, below] = [earlier, later]
                .map(|list| list.iter().map(|&u| u64::from(ups[u as usize])).sum::<u64>());
            lengths.climbs += above as f64;
            lengths.wedges += (earlier.len() * graph.degree(v)) as f64;
            lengths.paths += earlier.len() as f64 * (above + below) as f64;
            lengths.max_wedges =
                lengths.max_wedges.max(later.iter().map(|&u| graph.degree(u) as u64).sum());
            lengths.max_triangles = lengths.max_triangles.max(above + below);
        }
        lengths.sample_triangles(graph);
        lengths
    }

    /// Counts the triangles of one random arc in each of a number of equal intervals.
    fn sample_triangles(&mut self, graph: Csr) {
        const MAX_SAMPLES: usize = 512;
        let stride = graph.targets.len().div_ceil(MAX_SAMPLES).max(64);
        for start in (0..graph.targets.len()).step_by(stride) {
            let arc = start + Key::new(0).at(start as u64).below(stride);
            let Some(&u) = graph.targets.get(arc) else { continue };
            let v = graph.source_of(arc as u64) as u32;
            let [long, short] = [u.min(v), u.max(v)].map(|end| graph.neighbors(end));
            let triangles = short.iter().filter(|w| long.binary_search(w).is_ok()).count() as f64;
            self.cone_edges += triangles * stride as f64 / 2.0;
            self.cone_wedges += triangles * triangles * stride as f64 / 2.0;
        }
    }

    /// The processor time of a job that runs `parts`. The factors are nanoseconds, fitted to the
    /// times of single parts on a dozen social, web and generated graphs.
    pub(super) fn seconds(&self, request: Request, parts: Parts) -> f64 {
        let LoopLengths { vertices, edges, climbs, wedges, paths, cone_edges, .. } = *self;
        let sum = |costs: &[(Parts, f64)]| -> f64 {
            costs.iter().filter(|(part, _)| parts.has(*part)).map(|(_, cost)| cost).sum()
        };
        let passes = 100.0 * vertices + if request.k == 5 { 130.0 } else { 50.0 } * edges;
        let four = sum(&[
            (Parts::TRIANGLES, 3.6 * climbs + 2.0 * cone_edges),
            (Parts::CLIQUES, 0.3 * cone_edges),
            (Parts::SQUARES, 3.2 * wedges),
            (Parts::DIAMONDS, 0.9 * climbs + 4.4 * cone_edges),
        ]);
        let neighborhoods = if parts.has_five() { 210.0 * edges + 1.6 * wedges } else { 0.0 };
        let five = sum(&[
            (Parts::CONES, 15.0 * cone_edges),
            (Parts::CONE_TRIANGLES, 18.0 * cone_edges),
            (Parts::CONE_CLIQUES, 0.9 * self.cone_wedges.min(paths)),
            (Parts::CONE_SQUARES, 20.0 * cone_edges),
            (Parts::CONE_DIAMONDS, 15.0 * cone_edges),
            (Parts::PENTAGONS, 3.2 * wedges + 0.11 * paths),
            (Parts::WEIGHTED_SQUARES, 6.0 * wedges),
            (Parts::BICLIQUES, 9.2 * wedges + 1.5 * paths),
        ]);
        // Crediting each copy to its vertices or edges writes to scattered cells.
        let credit = match request.unit {
            Unit::Graph => 1.0,
            Unit::Vertex => 1.3,
            Unit::Edge => 3.3,
        };
        (passes + four + credit * (neighborhoods + five)) * self.cache_penalty() / 1e9
    }

    /// The factor by which random reads slow the kernels down once the graph outgrows the caches.
    fn cache_penalty(&self) -> f64 {
        const CACHED_EDGES: f64 = 1e6;
        const MAX_PENALTY: f64 = 6.0;
        libm::pow(self.edges / CACHED_EDGES, 0.65).clamp(1.0, MAX_PENALTY)
    }
}
