//! The result of `temporal`.

use std::io::{self, Write};

use serde_json::json;

use super::rows::{Cell, Push, Rows, Syntax};
use super::table::{write_counts, write_first_rows, write_heading};
use super::{Extent, Report, html};
use crate::error::Result;
use crate::readable::{estimate, grouped, quantity};
use crate::temporal::{ALL_TYPES, TemporalCounts, TemporalSignificance, WindowCounts};

const LIMITS: [&str; 3] = ["window", "first_gap", "second_gap"];

const FIGURES: [&str; 5] = ["mean", "sd", "z", "p_more", "p_fewer"];

/// The value of each of [`FIGURES`].
fn figures(of: &TemporalSignificance) -> [Option<f64>; 5] {
    [Some(of.mean), Some(of.sd), of.z, Some(of.p_more), Some(of.p_fewer)]
}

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

    /// If the times were shuffled, a title and a table for each window. A table's first row is its
    /// header.
    pub(super) fn significance_tables(&self) -> Vec<(String, Vec<Vec<String>>)> {
        let Some(random) = self.random else { return Vec::new() };
        let table = |window: &WindowCounts| {
            let header = ["type", "count"].into_iter().chain(FIGURES).map(String::from);
            let mut rows = vec![Vec::from_iter(header)];
            for (at, of) in window.significance.iter().enumerate() {
                let mut row = vec![self.types[at].to_owned(), grouped(window.counts[at])];
                row.extend([of.mean, of.sd].map(estimate));
                row.push(of.z.map(|z| format!("{z:+.1}")).unwrap_or_default());
                row.extend([of.p_more, of.p_fewer].map(estimate));
                rows.push(row);
            }
            let (window, random, seed) = (&window.window, grouped(random), self.seed);
            (format!("Window {window}, against {random} shuffles of the times, seed {seed}"), rows)
        };
        self.windows.iter().map(table).collect()
    }

    /// A JSON object with one of `values` for each type.
    fn by_type(&self, values: impl Iterator<Item = impl std::fmt::Display>) -> String {
        let keyed =
            self.types.iter().zip(values).map(|(name, value)| format!("\"{name}\":{value}"));
        format!("{{{}}}", Vec::from_iter(keyed).join(","))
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
        for (title, rows) in self.significance_tables() {
            writeln!(out)?;
            write_heading(out, &[title])?;
            write_counts(out, 1, &rows)?;
        }
        if !self.has_rows() {
            return Ok(());
        }
        write_first_rows(out, &self.row_columns(), 1, &|push| self.push_rows(push))
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        let body = html::temporal::body(self, extent).map_err(io::Error::other)?;
        let body = html::shuffled::body(self) + &body;
        Ok(html::frame(&self.heading(), &body, extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let is_json = syntax == Syntax::Json;
        let push_rows = |push: Push| self.push_rows(push);
        if self.has_rows() && !is_json {
            return Rows::plain(out, syntax, &self.row_columns())?.finish_with(&push_rows);
        }
        let mut columns = [&LIMITS[..], if is_json { &["counts"] } else { self.types }].concat();
        let mut summary = json!({"events": self.events});
        let mut more = Vec::new();
        if let Some(random) = self.random {
            (summary["random"], summary["seed"]) = (random.into(), self.seed.into());
            for figure in FIGURES {
                match is_json {
                    true => more.push(figure.to_owned()),
                    false => more.extend(self.types.iter().map(|name| format!("{figure}:{name}"))),
                }
            }
        }
        columns.extend(more.iter().map(String::as_str));
        let mut rows = Rows::begin(out, syntax, &summary, "windows", &columns)?;
        for window in &self.windows {
            let values = |at: usize| window.significance.iter().map(move |of| figures(of)[at]);
            let shown = 0..self.random.map_or(0, |_| FIGURES.len());
            let mut objects = vec![self.by_type(window.counts.iter())];
            objects
                .extend(shown.clone().map(|at| self.by_type(values(at).map(|value| json!(value)))));
            let mut cells = limits(window).map(Cell::Raw).to_vec();
            if is_json {
                cells.extend(objects.iter().map(|object| Cell::Raw(object)));
            } else {
                cells.extend(window.counts.iter().copied().map(Cell::Integer));
                cells.extend(
                    shown.flat_map(values).map(|value| value.map_or(Cell::Raw(""), Cell::Float)),
                );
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
