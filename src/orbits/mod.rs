//! Orbit counts for each vertex or edge, reported with the user's vertex ids.
//!
//! | files | job |
//! |---|---|
//! | `options`, `chosen` | what a job counts, and for which vertices |
//! | `catalog` | the order and the names of the columns |
//! | `counts` | the choice among the kernels, the pattern engine and enumeration |
//! | `walk`, `enumeration` | the connected sets around a vertex or edge, and their orbits |
//! | `estimates` | rooted lifting for many vertices |

mod catalog;
mod chosen;
mod counts;
mod enumeration;
mod estimates;
mod options;
#[cfg(test)]
mod tests;
mod walk;

pub use self::chosen::Vertices;
use self::counts::{Block, Counts};
#[cfg(feature = "cli")]
pub(crate) use self::estimates::Estimator;
pub use self::estimates::{OrbitCount, OrbitEstimates, estimate_orbits};
pub use self::options::OrbitOptions;
use self::options::Selected;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::exact::OrbitRows;
#[cfg(feature = "cli")]
use crate::exact::{self, Forecast};
use crate::graph::{Graph, Ids};
use crate::input::Id;

/// The result of [`orbits`]: one row per vertex or edge, sorted by id. Each row is computed on
/// request.
pub struct Orbits<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) options: OrbitOptions,
    pub(crate) ids: Ids<'a>,
    /// Whether the orbits have no directions, labels or sides.
    #[cfg(feature = "cli")]
    pub(crate) is_plain: bool,
    /// The first columns, if the kernels count them.
    kernels: Option<Box<dyn OrbitRows>>,
    /// The other columns.
    blocks: Vec<Block>,
    /// The vertices, sorted by id.
    sorted: Vec<u32>,
    /// For each edge, the indices of its two ends in `sorted`, and then its number in the kernels.
    /// The list is sorted.
    edges: Vec<[u32; 3]>,
}

impl<'a> Orbits<'a> {
    /// The names of the orbits: `o0`, `o1`, … for vertices and `e0`, `e1`, … for edges, as ORCA
    /// numbers them. An orbit with more than five vertices or with attributes is named by its
    /// graph6 or digraph6 string and one vertex or edge of the orbit, such as `E?Bw:5` or
    /// `E?Bw:0-5`. Any labels follow, as in `BW:2:C,C,N`.
    pub fn columns(&self) -> Vec<String> {
        let letter = if self.options.edges { 'e' } else { 'o' };
        let numbered = (0..self.kernel_width()).map(|orbit| format!("{letter}{orbit}"));
        let others = self.blocks.iter().flat_map(|block| block.columns.iter());
        numbered.chain(others.map(|(_, name)| name.clone())).collect()
    }

    fn kernel_width(&self) -> usize {
        self.kernels.as_ref().map_or(0, |kernels| kernels.columns())
    }

    /// The number of columns.
    #[cfg(feature = "cli")]
    pub(crate) fn width(&self) -> usize {
        self.kernel_width() + self.blocks.iter().map(|block| block.columns.len()).sum::<usize>()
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
        if let Some(kernels) = &self.kernels {
            kernels.row(self.index(row), counts);
        }
        let first = self.kernel_width().min(counts.len());
        let others: usize = self.blocks.iter().map(|block| block.columns.len()).sum();
        let end = counts.len().min(first + others);
        counts[first..end].fill(0);
        self.visit_blocks(row, |column, count| {
            if let Some(cell) = counts.get_mut(column) {
                *cell = count;
            }
        });
    }

    /// Calls `visit` with the column and the value of each count of `row` that is not zero, in order
    /// of column.
    pub fn nonzero(&self, row: usize, mut visit: impl FnMut(usize, u128)) {
        if let Some(kernels) = &self.kernels {
            let mut counts = [0; 73];
            kernels.row(self.index(row), &mut counts);
            let counts = counts.into_iter().enumerate().filter(|&(_, count)| count > 0);
            counts.for_each(|(column, count)| visit(column, count));
        }
        self.visit_blocks(row, visit);
    }

    /// Like [`Orbits::nonzero`], for the columns after those of the kernels.
    fn visit_blocks(&self, row: usize, mut visit: impl FnMut(usize, u128)) {
        let mut first = self.kernel_width();
        for block in &self.blocks {
            match &block.counts {
                Counts::ByVertex(columns) => {
                    let counts = columns.iter().map(|column| column[self.index(row)]).zip(first..);
                    counts.filter(|own| own.0 > 0).for_each(|(count, column)| visit(column, count));
                }
                Counts::ByRow(rows) => {
                    rows[row].iter().for_each(|own| visit(first + own.column as usize, own.count))
                }
            }
            first += block.columns.len();
        }
    }

    /// The number of a row's vertex or edge.
    fn index(&self, row: usize) -> usize {
        (if self.options.edges { self.edges[row][2] } else { self.sorted[row] }) as usize
    }

    /// The ends of a row's edge, or its vertex twice.
    fn ends(&self, row: usize) -> [u32; 2] {
        let [a, b, _] = if self.options.edges { self.edges[row] } else { [row as u32; 3] };
        [a, b].map(|place| self.sorted[place as usize])
    }

    pub(crate) fn vertices(&self, row: usize) -> impl Iterator<Item = u32> {
        self.ends(row).into_iter().take(1 + usize::from(self.options.edges))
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
        let mut orbits = Orbits {
            graph,
            options: *options,
            ids: graph.ids()?,
            #[cfg(feature = "cli")]
            is_plain: selected.is_plain(),
            kernels: None,
            blocks: Vec::new(),
            sorted: vertices.sorted(graph, context)?,
            edges: Vec::new(),
        };
        orbits.count(graph.csr()?, &selected, vertices.is_all(), context)?;
        Ok(orbits)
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
