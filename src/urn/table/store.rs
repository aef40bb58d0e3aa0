//! Where finished panels are kept, so that a later process need not build them again.

use super::layout::Columns;
use crate::context::Context;
use crate::error::Result;
use crate::store::{DataFile, Mapped};

/// What a panel holds. Its cells follow from that, the graph and the coloring.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// The treelets' size, and the columns.
    Rows(usize, Columns),
    Sums(usize, Columns),
    Weights,
}

/// The panels of one coloring.
pub(crate) trait PanelStore: Sync {
    /// Turns to `coloring`, and lists what is kept of it in the order in which it was built.
    fn turn_to(&self, coloring: u64) -> Result<Vec<Content>>;

    /// A panel of so many bytes, if it is there and undamaged.
    fn get(&self, content: &Content, bytes: u64, context: &Context) -> Result<Option<Mapped>>;

    /// Keeps the file that `fill` writes. That returns its length and its CRC-32.
    fn put(
        &self,
        content: &Content,
        fill: &mut dyn FnMut(&DataFile) -> Result<(u64, u32)>,
    ) -> Result<DataFile>;
}
