//! Color coding with one coloring: the tables that count its colorful trees, and drawing such trees
//! at random. Together they are the *urn* of Motivo (Bressan, Leucci and Panconesi), section 2.
//!
//! | folder | job |
//! |---|---|
//! | `treelets` | which trees are counted, and from which smaller ones |
//! | `coloring` | colors and their sets |
//! | `cell`, `table` | how and where the counts are kept |
//! | `buildup` | counting |
//! | `view` | the finished tables, as sampling reads them |
//! | `draw` | sampling |
//! | `spread` | the same work on many machines, each with a part of the graph |
//! | `tuning` | the constants that affect results |

mod batch_size;
mod buildup;
mod cell;
mod coloring;
mod draw;
mod extent;
#[cfg(feature = "cli")]
pub(crate) mod spread;
mod table;
#[cfg(test)]
mod tests;
mod treelets;
mod tuning;
mod view;

pub(crate) use buildup::Storage;
pub(crate) use coloring::filter::{Filtered, Survey};
pub(crate) use coloring::palette::Palette;
pub(crate) use coloring::sets::{Absolute, ColorSets, Relative, convolved};
pub(crate) use draw::{Batch, Drawer, Inducer, Quotas};
pub(crate) use extent::Extent;
pub(crate) use table::layout::Columns;
pub(crate) use table::panel::Spares;
pub(crate) use table::plan::{Budget, MemoryPlan};
pub(crate) use table::store::{Content, KeptPanel, PanelStore};
pub(crate) use treelets::Treelets;
pub(crate) use treelets::spanning::{SpanningTreeCounter, add_trees, copy_rate};

use view::View;
pub(crate) use view::{Tables, Urn};
