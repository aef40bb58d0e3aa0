//! The finished tables of one coloring, and the views through which sampling reads them.

use super::draw::attributes::Inducer;
use super::table::Counts;
use super::table::plan::MemoryPlan;
use super::table::roots::Roots;
use crate::graph::{Attributes, Csr};
use crate::graphlet::Encoding;

/// The result of the build-up for one coloring.
pub(crate) struct Tables {
    pub(super) colors: Vec<u8>,
    pub(super) counts: Counts,
    pub(super) roots: Roots,
}

impl Tables {
    /// A view of the tables for sampling. `plan` and `graph` must be those that they were built
    /// with.
    pub(crate) fn urn<'a>(&'a self, plan: &'a MemoryPlan<'a>, graph: Csr<'a>) -> Urn<'a> {
        let Tables { colors, counts, roots } = self;
        let view = View { plan, graph, colors, neighbor_colors: colors, counts };
        let encoding = Encoding::plain(plan.treelets.k);
        let inducer = Inducer { graph, attributes: Attributes::default(), encoding, isa: plan.isa };
        Urn { view, roots, inducer, originals: None, graph_fits: plan.graph_fits }
    }
}

/// The data that sampling reads, for the whole graph or for one part. A part numbers its own
/// vertices differently from their neighbors, so there are two arrays of colors.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) plan: &'a MemoryPlan<'a>,
    pub(super) graph: Csr<'a>,
    pub(super) colors: &'a [u8],
    pub(super) neighbor_colors: &'a [u8],
    pub(super) counts: &'a Counts,
}

/// The colorful trees of one coloring.
pub(crate) struct Urn<'a> {
    pub(super) view: View<'a>,
    pub(super) roots: &'a Roots,
    /// Finds the edges of the samples. It starts with the graph of the tables, which has neither
    /// directions nor labels.
    pub inducer: Inducer<'a>,
    /// For each vertex of the urn, its number in the inducer's graph. It is `None` if the numbers
    /// are the same.
    pub originals: Option<&'a [u32]>,
    /// Whether the inducer's graph fits in memory, so that random access is cheap.
    pub graph_fits: bool,
}

impl Urn<'_> {
    /// The number of colorful copies of each shape, including the small excess from rounding up.
    pub(crate) fn totals(&self) -> &[f64] {
        &self.roots.totals
    }
}
