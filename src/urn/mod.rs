//! Color coding with one coloring: the tables that count its colorful trees, and drawing such trees
//! at random. Together they are the *urn* of Motivo (Bressan, Leucci and Panconesi), section 2.
//!
//! | folder | job |
//! |---|---|
//! | `treelets` | which trees are counted, and from which smaller ones |
//! | `coloring` | colors and their sets |
//! | `cell`, `table` | how and where the counts are kept |
//! | `buildup` | counting |
//! | `draw` | sampling |
//! | `spread` | the same work on many machines, each with a part of the graph |

mod buildup;
mod cell;
mod coloring;
mod draw;
#[cfg(feature = "cli")]
pub(crate) mod spread;
mod table;
#[cfg(test)]
mod tests;
mod treelets;

pub(crate) use buildup::Storage;
pub(crate) use coloring::filter::{Filtered, Survey};
pub(crate) use coloring::palette::Palette;
pub(crate) use coloring::sets::{Absolute, ColorSets, Relative, convolved};
pub(crate) use draw::{Batch, Drawer, Inducer, Quotas};
pub(crate) use table::layout::Columns;
pub(crate) use table::panel::Spares;
pub(crate) use table::plan::{Budget, Extent, MemoryPlan};
pub(crate) use table::store::{Content, KeptPanel, PanelStore};
pub(crate) use treelets::Treelets;
pub(crate) use treelets::spanning::{SpanningTreeCounter, add_trees, copy_rate};

use self::table::Counts;
use self::table::roots::Roots;
use crate::graph::Csr;

/// What each vertex of a tree multiplies its count by, 2⁻¹⁵. Eight vertices then fit a cell from
/// one copy (2⁻¹²⁰) up to degrees of 2³⁰, and no product needs rescaling.
const UNIT: f64 = 1.0 / 32768.0;

/// Turns the stored count of a forest of `size` vertices into copies.
fn unscale(size: usize) -> f64 {
    (0..size).fold(1.0, |factor, _| factor / UNIT)
}

/// What the build-up makes of one coloring.
pub(crate) struct Tables {
    colors: Vec<u8>,
    counts: Counts,
    roots: Roots,
}

impl Tables {
    /// `plan` and `graph` are those that the tables were built with.
    pub(crate) fn urn<'a>(&'a self, plan: &'a MemoryPlan<'a>, graph: Csr<'a>) -> Urn<'a> {
        let Tables { colors, counts, roots } = self;
        let view = View { plan, graph, colors, neighbor_colors: colors, counts };
        Urn { view, roots, whole: None }
    }
}

/// What drawing reads at some vertices: those of the whole graph, or of one part. A part numbers its
/// own vertices otherwise than their neighbors.
#[derive(Clone, Copy)]
struct View<'a> {
    plan: &'a MemoryPlan<'a>,
    graph: Csr<'a>,
    colors: &'a [u8],
    neighbor_colors: &'a [u8],
    counts: &'a Counts,
}

/// The colorful trees of one coloring.
pub(crate) struct Urn<'a> {
    view: View<'a>,
    roots: &'a Roots,
    whole: Option<Whole<'a>>,
}

/// The graph with its directions and labels, which the tables know nothing of.
#[derive(Clone, Copy)]
pub(crate) struct Whole<'a> {
    pub inducer: Inducer<'a>,
    /// Its number for each of the urn's vertices, if the filter has left some out.
    pub originals: Option<&'a [u32]>,
    /// Whether it is small enough to be read at random.
    pub fits: bool,
}

impl<'a> Urn<'a> {
    /// The same, but its samples have the vertices and the patterns of `whole`, if that is given.
    pub(crate) fn within(self, whole: Option<Whole<'a>>) -> Urn<'a> {
        Urn { whole, ..self }
    }

    /// The colorful copies of each shape, with the few that rounding has added.
    pub(crate) fn totals(&self) -> &[f64] {
        &self.roots.totals
    }
}
