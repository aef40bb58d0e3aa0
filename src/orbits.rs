//! Orbit counts for each vertex or edge, reported with the user's vertex ids.

use rayon::slice::ParallelSliceMut;

use crate::context::{Context, map_range};
use crate::error::{Error, Result};
use crate::exact::{self, Forecast, KERNEL_ORDER, OrbitRows, Request, Unit};
use crate::graph::{Csr, Graph, Ids, ranks};
use crate::graphlet::{Deletions, Encoding, SmallGraph};
use crate::input::Id;
use crate::pattern::{ExactPlan, Query};
use crate::sort;

const MAX_ORDER: usize = 7;

/// The options of [`orbits`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct OrbitOptions {
    /// The maximum number of vertices in a graphlet: from 3 to 7 for vertex orbits, and from 3 to 5
    /// for edge orbits.
    pub k: usize,
    /// Whether to count for each edge instead of each vertex.
    pub edges: bool,
    /// Whether a copy must have no further edges among its vertices.
    pub induced: bool,
}

impl OrbitOptions {
    /// Induced counts for each vertex, in graphlets of up to `k` vertices.
    pub fn new(k: usize) -> OrbitOptions {
        OrbitOptions { k, edges: false, induced: true }
    }

    /// Rejects options that are invalid whatever the graph is.
    pub(crate) fn validate(&self) -> Result<()> {
        let (k, max_k) = (self.k, if self.edges { KERNEL_ORDER } else { MAX_ORDER });
        if (3..=max_k).contains(&k) {
            return Ok(());
        }
        let unit = if self.edges { "edge" } else { "vertex" };
        Err(Error::Usage(format!(
            "`k` is {k}, but {unit} orbits are counted for 3 to {max_k} vertices; `pattern()` \
             with `per` counts chosen ones"
        )))
    }
}

/// The result of [`orbits`]: one row per vertex or edge, sorted by id. Each row is computed on
/// request.
pub struct Orbits<'a> {
    #[cfg(feature = "cli")]
    pub(crate) graph: &'a Graph,
    pub(crate) options: OrbitOptions,
    pub(crate) ids: Ids<'a>,
    counted: Box<dyn OrbitRows>,
    /// The orbits of graphlets that are too large for the kernels, each with its name and its count
    /// at each vertex.
    larger: Vec<(String, Vec<u128>)>,
    /// The vertices, sorted by id.
    sorted: Vec<u32>,
    /// For each edge, the indices of its two ends in `sorted`, and then the edge's number. The list
    /// is sorted.
    edges: Vec<[u32; 3]>,
}

impl<'a> Orbits<'a> {
    /// The names of the orbits: `o0`, `o1`, … for vertices and `e0`, `e1`, … for edges, as ORCA
    /// numbers them. An orbit of a graphlet with more than five vertices is named by the graphlet's
    /// graph6 string and one vertex of the orbit, such as `E?Bw:5`.
    pub fn columns(&self) -> Vec<String> {
        let letter = if self.options.edges { 'e' } else { 'o' };
        let numbered = (0..self.counted.columns()).map(|orbit| format!("{letter}{orbit}"));
        numbered.chain(self.larger.iter().map(|(name, _)| name.clone())).collect()
    }

    /// The number of columns.
    #[cfg(feature = "cli")]
    pub(crate) fn width(&self) -> usize {
        self.counted.columns() + self.larger.len()
    }

    /// The number of vertices or edges.
    pub fn rows(&self) -> usize {
        if self.options.edges { self.edges.len() } else { self.sorted.len() }
    }

    /// The id of a row's vertex, or the ids of its edge's two ends with the smaller first.
    pub fn ids(&self, row: usize) -> impl Iterator<Item = Id<'a>> {
        self.vertices(row).map(|v| self.ids.get(v))
    }

    /// Writes the counts of `row` to `counts`, in the order of [`Orbits::columns`].
    pub fn counts(&self, row: usize, counts: &mut [u128]) {
        let index = if self.options.edges { self.edges[row][2] } else { self.sorted[row] };
        self.counted.row(index as usize, counts);
        let rest = counts.iter_mut().skip(self.counted.columns()).zip(&self.larger);
        rest.for_each(|(count, (_, column))| *count = column[index as usize]);
    }

    pub(crate) fn vertices(&self, row: usize) -> impl Iterator<Item = u32> {
        let places = if self.options.edges { self.edges[row] } else { [row as u32; 3] };
        let ends = places.into_iter().take(1 + usize::from(self.options.edges));
        ends.map(|place| self.sorted[place as usize])
    }

    /// The row of the edge whose ends have the indices `a` and `b` among the vertices sorted by id.
    #[cfg(feature = "cli")]
    pub(crate) fn row_of_edge(&self, [a, b]: [u32; 2]) -> usize {
        self.edges.partition_point(|edge| [edge[0], edge[1]] < [a.min(b), a.max(b)])
    }
}

/// Counts exactly how often each vertex or edge lies in each orbit of each small graphlet.
pub fn orbits<'a>(
    graph: &'a Graph,
    options: &OrbitOptions,
    context: &Context,
) -> Result<Orbits<'a>> {
    options.validate()?;
    let OrbitOptions { k, edges, induced } = *options;
    graph.install(context, || {
        let (csr, ids) = (graph.csr()?, graph.ids()?);
        let unit = if edges { Unit::Edge } else { Unit::Vertex };
        let mut forecast = Forecast::new(csr, Request { k: k.min(KERNEL_ORDER), unit, induced })?;
        let edge_rows = if edges { graph.edges() } else { 0 };
        forecast.shared_bytes += graph.allocated_bytes() + 8 * graph.vertices() + 12 * edge_rows;
        let spare = context.reserving(graph.allocated_bytes());
        let larger = larger_orbits(csr, options, &spare)?;
        forecast.shared_bytes += 16 * larger.len() as u64 * graph.vertices();
        let counted = exact::orbits(csr, &forecast, context)?;
        let sorted = ids.sorted();
        let places = if edges { ranks(&sorted) } else { Vec::new() };
        let keyed = |edge: usize| {
            let [a, b] = counted.ends(edge).map(|v| places[v as usize]);
            [a.min(b), a.max(b), edge as u32]
        };
        let mut edges: Vec<[u32; 3]> = map_range(edge_rows as usize, 1 << 12, keyed);
        edges.par_sort_unstable();
        Ok(Orbits {
            #[cfg(feature = "cli")]
            graph,
            options: *options,
            ids,
            counted,
            larger,
            sorted,
            edges,
        })
    })
}

/// Counts the orbits of graphlets with six or more vertices. Graphlets are ordered by number of
/// vertices, number of edges and graph6 string, and each orbit is named after its first vertex.
fn larger_orbits(
    graph: Csr,
    options: &OrbitOptions,
    context: &Context,
) -> Result<Vec<(String, Vec<u128>)>> {
    let (mut names, mut shapes) = (Vec::new(), Vec::new());
    for order in KERNEL_ORDER + 1..=options.k {
        let clique = (1 << (order * (order - 1) / 2)) - 1;
        let all = Deletions::new(Encoding::plain(order), [clique].into_iter());
        let mut graphlets: Vec<_> =
            all.forms().iter().map(|&form| SmallGraph::from_bits(order, form)).collect();
        sort::by_cached_key(&mut graphlets, |graphlet| (graphlet.edge_count(), graphlet.graph6()));
        for graphlet in graphlets {
            let first = shapes.len();
            for (v, shape) in (0..order).map(|v| (v, Query::new(&graphlet.into(), &[v]))) {
                if !shapes[first..].contains(&shape) {
                    names.push(format!("{}:{v}", graphlet.graph6()));
                    shapes.push(shape);
                }
            }
        }
    }
    if shapes.is_empty() {
        return Ok(Vec::new());
    }
    let plan = ExactPlan::new(graph.into(), &shapes, options.induced, context)?;
    plan.announce("lower `k`", context)?;
    Ok(names.into_iter().zip(plan.columns(context)?).collect())
}

/// The degeneracy and the number of triangles. Each is `None` if it would take too long or exceed
/// the memory budget.
#[cfg(feature = "cli")]
pub(crate) fn cheap_facts(graph: &Graph, context: &Context) -> Result<[Option<u64>; 2]> {
    const MAX_EDGES: u64 = 12_000_000;
    const MAX_SECONDS: f64 = 3.0;
    if graph.edges() > MAX_EDGES
        || graph.allocated_bytes() + 12 * graph.vertices() > context.memory()
    {
        return Ok([None; 2]);
    }
    graph.install(context, || {
        let (csr, plain) = (graph.csr()?, crate::graph::Attributes::default());
        let mut forecast = Forecast::of_classes(csr, plain, 3, true)?;
        forecast.shared_bytes += graph.allocated_bytes();
        let mut triangles = None;
        if forecast.seconds <= MAX_SECONDS && forecast.bytes(1) <= context.memory() {
            let totals = exact::totals(csr, plain, &forecast, &context.silenced())?;
            let triangle = totals.iter().find(|(form, _)| form.count_ones() == 3);
            triangles = Some(triangle.map_or(0, |&(_, count)| count as u64));
        }
        Ok([Some(exact::degeneracy(csr)), triangles])
    })
}
