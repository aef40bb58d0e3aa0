//! Where finished panels are kept, so that a later process need not build them again.

use super::layout::Columns;
use crate::context::Context;
use crate::error::Result;
use crate::store::{DataFile, Mapped};

/// What a panel holds. Its cells follow from that, the graph and the coloring.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// The treelets' size, and the columns.
    Sums(usize, Columns),
    Weights,
}

/// A panel that an earlier process has built.
pub(crate) struct KeptPanel {
    pub content: Content,
    pub cells: Mapped,
}

/// The panels of one coloring.
pub(crate) trait PanelStore: Sync {
    /// Turns to `coloring`, and gives its undamaged panels in the order in which they were built.
    fn turn_to(&self, coloring: u64, context: &Context) -> Result<Vec<KeptPanel>>;

    /// Keeps the file that `fill` writes. That returns its length and its CRC-32.
    fn put(
        &self,
        content: &Content,
        fill: &mut dyn FnMut(&DataFile) -> Result<(u64, u32)>,
    ) -> Result<DataFile>;
}
