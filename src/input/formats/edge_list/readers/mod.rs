//! Turns the rows of delimited text into edges or events.

mod edge_rows;
pub(crate) mod edges;
pub(crate) mod events;
pub(crate) mod lists;
pub(crate) mod matrix;
mod plain;
mod records;
