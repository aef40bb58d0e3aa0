//! What Parquet and Arrow have in common.

use std::io;

use super::cells::{Cells, ColumnType};

#[derive(Clone)]
pub(super) struct Field {
    pub name: String,
    pub kind: ColumnType,
}

/// Columns whose rows come in groups: Parquet's row groups, or Arrow's record batches.
pub(super) struct Table {
    pub fields: Vec<Field>,
    /// The number of rows in each group.
    pub group_rows: Vec<u64>,
    /// The description of the pandas frame that the table was made from.
    pub pandas: Option<String>,
    /// Starts to read a group's part of a column, whose kind is not [`ColumnType::Other`]. The
    /// arguments are the group and the column.
    pub open: Box<dyn Fn(usize, usize) -> io::Result<Column> + Sync>,
}

/// A decoder. Each call appends the given number of cells, which the group must have.
pub(super) type Column = Box<dyn FnMut(usize, &mut Cells) -> io::Result<()> + Send>;
