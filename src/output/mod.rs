//! Writes results: as TSV, CSV, JSON, Parquet or NumPy arrays for programs, and as tables, HTML
//! pages or SVG figures for people.

mod census;
mod classes;
mod collection;
mod copies;
mod destination;
mod distances;
mod figure;
mod format;
mod html;
mod info;
mod motifs;
mod npy;
mod occurrences;
mod orbit_estimates;
mod orbits;
#[cfg(feature = "columnar")]
mod parquet;
mod patterns;
mod rows;
mod shown;
mod spool;
mod table;
mod temporal;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

pub(crate) use collection::CollectionRows;
pub(crate) use copies::CopyList;
pub use destination::Destination;
pub(crate) use destination::refuse_overwriting;
pub use distances::Comparison;
pub(crate) use format::{Content, Extra, Format, check_graph_file_name};
pub(crate) use html::Extent;
pub(crate) use info::Info;
pub(crate) use orbit_estimates::EstimatedRows;
pub(crate) use orbits::{OrcaRows, SparseOrbits};
pub(crate) use rows::Syntax;

/// A result that can be written in every [`Format`].
pub trait Report: Sync {
    /// Writes a summary for people.
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Writes the complete result, for programs.
    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()>;

    /// The `top` rows as an SVG figure, if this kind of result has one.
    fn figure(&self, _top: usize) -> Option<String> {
        None
    }

    /// The result in HTML. The default implementation wraps the plain-text table.
    fn html(&self, extent: Extent) -> io::Result<String> {
        let mut table = Vec::new();
        self.write_table(&mut table)?;
        let body =
            format!("<pre class=scroll>{}</pre>", html::Text(String::from_utf8_lossy(&table)));
        Ok(html::frame(&[], &body, extent))
    }
}
