//! The result of `list`. The copies are enumerated while they are written.

use std::io::{self, Write};
use std::sync::Mutex;

use serde_json::json;

use super::rows::{Cell, Rows, Syntax};
use super::table::{TABLE_ROWS, write_counts, write_heading, write_left_out};
use super::{Report, shown};
use crate::context::{Context, lock};
use crate::graph::Graph;
use crate::graphlet::Pattern;
use crate::pattern::{CopyOptions, Lister};
use crate::readable::a_graph;

pub(crate) struct CopyList<'a> {
    pub graph: &'a Graph,
    pub pattern: &'a Pattern,
    pub options: &'a CopyOptions,
    /// The search for the first output. Each further output starts its own.
    pub lister: Mutex<Option<Lister>>,
    pub context: &'a Context,
}

impl CopyList<'_> {
    fn lister(&self) -> io::Result<Lister> {
        let again = || Lister::new(self.graph, self.pattern, self.options, self.context);
        lock(&self.lister).take().map_or_else(again, Ok).map_err(io::Error::other)
    }
}

impl Report for CopyList<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let CopyList { graph, pattern, context, .. } = *self;
        let kind = shown::induced(self.options.induced);
        let host = a_graph(graph.vertices(), graph.edges());
        write_heading(out, &[format!("{kind} copies of {}, in {host}", shown::pattern(pattern))])?;
        let (mut rows, width) = (vec![pattern.vertices().to_vec()], pattern.vertices().len());
        let mut lister = self.lister()?;
        while rows.len() <= 1 + TABLE_ROWS {
            let ids = lister.next_ids(graph, context).map_err(io::Error::other)?;
            if ids.is_empty() {
                return if rows.len() > 1 {
                    write_counts(out, width, &rows)
                } else {
                    writeln!(out, "There is no copy.")
                };
            }
            let copies = ids.chunks(width).take(1 + TABLE_ROWS);
            rows.extend(copies.map(|row| row.iter().map(|id| id.to_string()).collect()));
        }
        write_counts(out, width, &rows[..=TABLE_ROWS])?;
        write_left_out(out, "all further copies")
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let CopyList { graph, pattern, context, .. } = *self;
        let size = json!({"vertices": graph.vertices(), "edges": graph.edges()});
        let summary =
            json!({"graph": size, "pattern": pattern.text(), "induced": self.options.induced});
        let columns: Vec<&str> = pattern.vertices().iter().map(String::as_str).collect();
        let (ids, lister) = (graph.ids().map_err(io::Error::other)?, &mut self.lister()?);
        let mut rows = Rows::begin(out, syntax, &summary, "copies", &columns)?;
        loop {
            let vertices = lister.next_rows(graph, context).map_err(io::Error::other)?;
            if vertices.is_empty() {
                return rows.finish();
            }
            rows.extend(vertices.len() / columns.len(), &|row, _, cells| {
                let copy = &vertices[row * columns.len()..][..columns.len()];
                cells.extend(copy.iter().map(|&v| Cell::from(ids.as_stored(v))));
            })?;
            // Flush each batch, so that a rare pattern's rows appear as they are found and a closed
            // pipe is noticed.
            rows.flush()?;
        }
    }
}
