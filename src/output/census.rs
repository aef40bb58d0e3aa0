//! The result of `count`.

use std::io::{self, Write};

use serde_json::json;

use super::rows::{Cell, Rows, Syntax};
use super::table::Align::{Left, Right};
use super::table::{TABLE_ROWS, write_aligned, write_heading, write_left_out};
use super::{Extent, Report, html};
use crate::census::{Census, GraphletCount, Method, StoppedBy};
use crate::readable::{a_graph, confidence, estimate, grouped, percent, quantity};

const COLUMNS: [&str; 8] = ["graph6", "name", "edges", "count", "low", "high", "frequency", "hits"];

impl Report for Census {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &heading(self, "Errors reach the far end of each", "interval"))?;
        if self.graphlets.is_empty() {
            return writeln!(out, "No graphlet was found.");
        }
        let (shown, rest) = self.graphlets.split_at(self.graphlets.len().min(TABLE_ROWS));
        let name = if shown.iter().any(|graphlet| graphlet.name().is_some()) { "name" } else { "" };
        let [error, hits] = if self.method == Method::Exact { [""; 2] } else { ["error", "hits"] };
        let header = ["graph6", name, "edges", "count", error, "frequency", hits];
        let mut rows = vec![header.map(str::to_owned)];
        rows.extend(shown.iter().map(table_row));
        write_aligned(out, &[Left, Left, Right, Right, Right, Right, Right], &rows)?;
        if !rest.is_empty() {
            let graphlets = quantity(rest.len() as u64, "more graphlet", "more graphlets");
            let share = percent(rest.iter().map(|graphlet| graphlet.frequency).sum());
            write_left_out(out, &format!("{graphlets}, {share} of all occurrences"))?;
        }
        Ok(())
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        let heading = heading(self, "Ranges and bands are", "intervals");
        Ok(html::frame(&heading, &html::census::body(self, extent), extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let mut summary = vec![
            ("graph", json!({"vertices": self.vertices, "edges": self.edges})),
            ("k", json!(self.k)),
            ("induced", json!(self.induced)),
            ("method", json!(self.method.name())),
            ("seed", json!(self.seed)),
            ("colorings", json!(self.colorings)),
            ("samples", json!(self.samples)),
            ("confidence", json!(self.confidence)),
            ("stopped_by", json!(self.stopped_by.map(|limit| limit.name()))),
        ];
        summary.extend(self.bias.map(|bias| ("bias", json!(bias))));
        let mut rows = Rows::begin(out, syntax, &summary, "graphlets", &COLUMNS)?;
        for graphlet in &self.graphlets {
            let count = |estimate| graphlet.exact.map_or(Cell::Float(estimate), Cell::Integer);
            rows.push(&[
                Cell::Graph6(&graphlet.graph6()),
                Cell::Text(&graphlet.name().unwrap_or_default()),
                Cell::Integer(graphlet.edges().into()),
                count(graphlet.count),
                count(graphlet.low),
                count(graphlet.high),
                Cell::Float(graphlet.frequency),
                Cell::Integer(graphlet.hits.into()),
            ])?;
        }
        rows.finish()
    }
}

/// What was counted and how. The confidence stands between `before` and `after`.
fn heading(census: &Census, before: &str, after: &str) -> Vec<String> {
    let kind = if census.induced { "Induced" } else { "Non-induced" };
    let title = format!(
        "{kind} graphlets on {} vertices, in {}",
        census.k,
        a_graph(census.vertices, census.edges)
    );
    if census.method == Method::Exact {
        return vec![title, "Counted exactly".to_owned()];
    }
    let method = format!(
        "Estimated by {} sampling: {}, {}{}, seed {}",
        census.method.name(),
        quantity(census.samples, "sample", "samples"),
        quantity(census.colorings, "coloring", "colorings"),
        census.bias.map(|bias| format!(" with bias {bias}")).unwrap_or_default(),
        census.seed,
    );
    let end = census.stopped_by.map(|limit| match limit {
        StoppedBy::Error => "Stopped when the intervals were narrow enough",
        StoppedBy::Time => "Stopped by the limit on the time",
        StoppedBy::Interrupt => "Interrupted: this is the estimate so far",
        StoppedBy::Samples => "Stopped by the number of samples",
        StoppedBy::Memory => "Stopped early, as the graphlets that were found filled the memory",
    });
    let intervals = format!("{before} {} confidence {after}", confidence(census.confidence));
    [title, method]
        .into_iter()
        .chain(end.map(String::from))
        .chain((!census.graphlets.is_empty()).then_some(intervals))
        .collect()
}

fn table_row(graphlet: &GraphletCount) -> [String; 7] {
    let error = 100.0 * graphlet.error();
    let [count, error, hits] = match graphlet.exact {
        Some(count) => [grouped(count), String::new(), String::new()],
        None => {
            // Rounded up, so that no estimate looks exact.
            let error = if error < 10.0 {
                format!("±{:.1}%", (error * 10.0).ceil() / 10.0)
            } else {
                format!("±{}%", error.ceil())
            };
            [estimate(graphlet.count), error, grouped(graphlet.hits)]
        }
    };
    let (name, edges) = (graphlet.name().unwrap_or_default(), graphlet.edges().to_string());
    [graphlet.graph6(), name, edges, count, error, percent(graphlet.frequency), hits]
}
