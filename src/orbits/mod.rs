//! Orbit counts for each vertex or edge, reported with the user's vertex ids.
//!
//! | files | job |
//! |---|---|
//! | `options`, `chosen` | what a job counts, and for which vertices |
//! | `catalog` | the order and the names of the columns |
//! | `counts` | the choice among the kernels, the pattern engine and enumeration |
//! | `rows`, `in_parts` | the exact counts, and a count of a graph that does not fit in the budget |
//! | `walk`, `enumeration` | the connected sets around a vertex or edge, and their orbits |
//! | `estimates` | rooted lifting for many vertices |

mod catalog;
mod chosen;
mod counts;
mod enumeration;
mod estimates;
mod in_parts;
mod options;
mod rows;
#[cfg(test)]
mod tests;
mod walk;

pub use self::chosen::Vertices;
#[cfg(feature = "cli")]
pub(crate) use self::estimates::Estimator;
pub use self::estimates::{OrbitCount, OrbitEstimates, estimate_orbits};
#[cfg(feature = "cli")]
pub(crate) use self::in_parts::OrbitJob;
pub use self::options::OrbitOptions;
use self::options::Selected;
use self::rows::Rows;
use crate::context::Context;
use crate::error::{Error, Result};
#[cfg(feature = "cli")]
use crate::exact::{self, Forecast};
use crate::graph::{Graph, Ids};
use crate::input::Id;

/// The result of [`orbits`]: one row per vertex or edge, sorted by id. Each row is computed on
/// request.
pub struct Orbits<'a> {
    #[cfg(feature = "cli")]
    pub(crate) graph: &'a Graph,
    pub(crate) options: OrbitOptions,
    pub(crate) ids: Ids<'a>,
    /// Whether the orbits have no directions, labels or sides.
    #[cfg(feature = "cli")]
    pub(crate) is_plain: bool,
    rows: Rows,
}

impl<'a> Orbits<'a> {
    /// The names of the orbits: `o0`, `o1`, … for vertices and `e0`, `e1`, … for edges, as ORCA
    /// numbers them. An orbit with more than five vertices or with attributes is named by its
    /// graph6 or digraph6 string and one vertex or edge of the orbit, such as `E?Bw:5` or
    /// `E?Bw:0-5`. Any labels follow, as in `BW:2:C,C,N`.
    pub fn columns(&self) -> Vec<String> {
        let letter = if self.options.edges { 'e' } else { 'o' };
        let numbered = (0..self.rows.kernel_width()).map(|orbit| format!("{letter}{orbit}"));
        let others = self.rows.blocks.iter().flat_map(|block| block.columns.iter());
        numbered.chain(others.map(|(_, name)| name.clone())).collect()
    }

    /// The number of columns.
    #[cfg(feature = "cli")]
    pub(crate) fn width(&self) -> usize {
        self.rows.width()
    }

    /// The number of vertices or edges.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The id of a row's vertex, or the ids of its edge's two ends with the smaller first.
    pub fn ids(&self, row: usize) -> impl Iterator<Item = Id<'a>> {
        self.vertices(row).map(|v| self.ids.get(v))
    }

    /// Writes the counts of `row` to `counts`, in the order of [`Orbits::columns`].
    pub fn counts(&self, row: usize, counts: &mut [u128]) {
        self.rows.counts(row, counts);
    }

    /// Calls `visit` with the column and the value of each count of `row` that is not zero, in
    /// order of column.
    pub fn nonzero(&self, row: usize, visit: impl FnMut(usize, u128)) {
        self.rows.nonzero(row, visit);
    }

    pub(crate) fn vertices(&self, row: usize) -> impl Iterator<Item = u32> {
        self.rows.ends(row).into_iter().take(1 + usize::from(self.options.edges))
    }

    /// The row of the edge whose ends have the indices `a` and `b` among the vertices sorted by id.
    #[cfg(feature = "cli")]
    pub(crate) fn row_of_edge(&self, [a, b]: [u32; 2]) -> usize {
        self.rows.row_of_edge([a, b])
    }
}

/// Counts exactly how often each vertex or edge lies in each orbit of each small graphlet.
pub fn orbits<'a>(
    graph: &'a Graph,
    options: &OrbitOptions,
    context: &Context,
) -> Result<Orbits<'a>> {
    orbits_at(graph, Vertices::All, options, context)
}

/// Like [`orbits`], for some `vertices`. If it is quicker, only the sets around them are visited.
pub fn orbits_at<'a>(
    graph: &'a Graph,
    vertices: Vertices,
    options: &OrbitOptions,
    context: &Context,
) -> Result<Orbits<'a>> {
    options.validate()?;
    if options.edges && !vertices.is_all() {
        let problem =
            "`vertices` is only for vertex orbits; leave it out, or leave out `edges=true`";
        return Err(Error::Usage(problem.to_owned()));
    }
    graph.install(context, || {
        let selected = Selected::new(graph, options, context)?;
        let (csr, held) = (graph.csr()?, graph.allocated_bytes());
        let mut rows = Rows::new(*options, vertices.sorted(graph, context)?);
        match rows.count(csr, &selected, vertices.is_all(), held, context) {
            Err(Error::TooLarge(refusal)) if vertices.is_all() => {
                let sorted = std::mem::take(&mut rows.sorted);
                drop(rows);
                let spare = context.reserving(held);
                rows = in_parts::count(csr, &selected, options, (sorted, refusal), &spare)?;
            }
            outcome => outcome?,
        }
        Ok(Orbits {
            #[cfg(feature = "cli")]
            graph,
            options: *options,
            ids: graph.ids()?,
            #[cfg(feature = "cli")]
            is_plain: selected.is_plain(),
            rows,
        })
    })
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
