//! Finds a table's delimiter, title, header and columns from its first rows.

pub(crate) mod delimiter;
mod head;
pub(crate) mod header;
pub(crate) mod mitab;
pub(crate) mod names;
mod sample;
mod table;

pub(crate) use self::head::{Head, Row, common_width, counts_rows, distinct, mostly, shared};
pub(crate) use self::sample::{Column, ColumnType, Pair, Sample};
pub(crate) use self::table::Layout;
