//! The result of `temporal`.

use std::io::{self, Write};

use serde_json::json;

use super::rows::{Cell, Push, Rows, Syntax};
use super::table::{write_counts, write_first_rows, write_heading};
use super::{Extent, Report, html};
use crate::error::Result;
use crate::readable::{grouped, quantity};
use crate::temporal::{ALL_TYPES, TemporalCounts, WindowCounts};

const LIMITS: [&str; 3] = ["window", "first_gap", "second_gap"];

fn limits(window: &WindowCounts) -> [&str; 3] {
    [&window.window, &window.first_gap, &window.second_gap]
}

impl TemporalCounts {
    fn heading(&self) -> [String; 1] {
        let events = quantity(self.events, "event", "events");
        let what = if self.types == ALL_TYPES { "motifs" } else { "triangles" };
        let vertices = quantity(self.graph.vertices(), "vertex", "vertices");
        [format!("Temporal {what} among {events} on {vertices}")]
    }

    /// Pushes a row for each vertex and window.
    fn push_rows(&self, push: Push) -> Result<()> {
        self.for_each_row(|id, window, counts| {
            let mut cells = vec![id.into(), Cell::Raw(&window.window)];
            cells.extend(counts.iter().copied().map(Cell::Integer));
            push(&cells)
        })
    }
}

impl Report for TemporalCounts {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &self.heading())?;
        let mut rows: Vec<Vec<String>> =
            LIMITS.iter().chain(self.types).map(|name| vec![name.replace('_', " ")]).collect();
        for window in &self.windows {
            let counts = window.counts.iter().map(|&count| grouped(count));
            let cells = limits(window).map(String::from).into_iter().chain(counts);
            rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        }
        write_counts(out, 1, &rows)?;
        if !self.has_rows() {
            return Ok(());
        }
        write_first_rows(out, &self.row_columns(), 1, &|push| self.push_rows(push))
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        let body = html::temporal::body(self, extent).map_err(io::Error::other)?;
        Ok(html::frame(&self.heading(), &body, extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let is_json = syntax == Syntax::Json;
        let push_rows = |push: Push| self.push_rows(push);
        if self.has_rows() && !is_json {
            return Rows::plain(out, syntax, &self.row_columns())?.finish_with(&push_rows);
        }
        let columns = [&LIMITS[..], if is_json { &["counts"] } else { self.types }].concat();
        let mut rows =
            Rows::begin(out, syntax, &json!({"events": self.events}), "windows", &columns)?;
        for window in &self.windows {
            let keyed = self.types.iter().zip(&window.counts);
            let keyed = Vec::from_iter(keyed.map(|(name, count)| format!("\"{name}\":{count}")));
            let object = format!("{{{}}}", keyed.join(","));
            let mut cells = limits(window).map(Cell::Raw).to_vec();
            match is_json {
                true => cells.push(Cell::Raw(&object)),
                false => cells.extend(window.counts.iter().copied().map(Cell::Integer)),
            }
            rows.push(&cells)?;
        }
        if self.has_rows() {
            rows.then("rows", &self.row_columns())?.finish_with(&push_rows)
        } else {
            rows.finish()
        }
    }
}
