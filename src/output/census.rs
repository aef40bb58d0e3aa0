//! The result of `count`.

use std::io::{self, Write};

use serde_json::json;

use super::classes::{TEXT_COLUMNS, graphlet_table, mark_attributes, write_graphlets};
use super::rows::{Cell, Syntax};
use super::table::{TABLE_ROWS, write_counts, write_heading, write_left_out};
use super::{Extent, Report, html, shown};
use crate::census::{Census, GraphletCount, Method, StoppedBy};
use crate::graphlet::{connected_digraphs, connected_graphs};
use crate::readable::{confidence, grouped, percent, quantity};

impl Report for Census {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &heading(self, "Errors reach the far end of each", "interval"))?;
        if self.graphlets.is_empty() {
            return writeln!(out, "No graphlet was found.");
        }
        let (first, rest) = self.graphlets.split_at(self.graphlets.len().min(TABLE_ROWS));
        let has_errors = !self.is_exact();
        let [error, hits] = if has_errors { ["error", "hits"] } else { [""; 2] };
        let columns = &["edges", "count", error, "frequency", hits];
        let rows = first.iter().map(|graphlet| (graphlet, table_row(graphlet, has_errors)));
        write_counts(out, TEXT_COLUMNS, &graphlet_table(self, columns, rows.collect()))?;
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

    fn figure(&self, top: usize) -> Option<String> {
        let heading = heading(self, "Whiskers are", "intervals, and ± reaches their far end");
        Some(super::figure::census::svg(self, &heading, top))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let mut summary = json!({
            "graph": {"vertices": self.vertices, "edges": self.edges},
            "k": self.k,
            "induced": self.induced,
            "method": self.method.name(),
            "seed": self.seed,
            "colorings": self.colorings,
            "samples": self.samples,
            "confidence": self.confidence,
            "stopped_by": self.stopped_by.map(StoppedBy::name),
        });
        if let Some(bias) = self.bias {
            summary["bias"] = json!(bias);
        }
        if self.particles > 0 {
            summary["particles"] = json!(self.particles);
            summary["replicates"] = json!(self.replicates);
        }
        mark_attributes(
            &mut summary,
            self.directed,
            self.labels.is_some(),
            self.edge_labels.is_some(),
        );
        let mut rows = self.graphlets.iter().map(|graphlet| {
            let end = |estimate| graphlet.exact.map_or(Cell::Float(estimate), Cell::Integer);
            let [low, high] = [graphlet.low, graphlet.high].map(end);
            let hits = Cell::Integer(graphlet.hits.into());
            (graphlet, vec![low, high, Cell::Float(graphlet.frequency), hits])
        });
        let columns = &["low", "high", "frequency", "hits"];
        write_graphlets(out, syntax, self, &summary, columns, &mut rows)
    }
}

/// The lines that say what was counted and how. For estimates, the last line gives the confidence
/// level between the phrases `before` and `after`.
fn heading(census: &Census, before: &str, after: &str) -> Vec<String> {
    let mut lines = vec![shown::title(census)];
    lines.extend(method(census));
    let is_exact = census.is_exact();
    let end = census.stopped_by.map(|limit| match limit {
        StoppedBy::Error if is_exact => "Stopped, as nothing was left to estimate",
        StoppedBy::Error => "Stopped when the intervals were narrow enough",
        StoppedBy::Time => "Stopped by the limit on the time",
        StoppedBy::Interrupt => "Interrupted: this is the estimate so far",
        StoppedBy::Samples => "Stopped by the number of samples",
        StoppedBy::Memory => "Stopped early, as the graphlets that were found filled the memory",
    });
    lines.extend(end.map(String::from));
    if !census.graphlets.is_empty() {
        lines.push(coverage(census));
        if !is_exact {
            lines.push(format!("{before} {} confidence {after}", confidence(census.confidence)));
        }
    }
    lines
}

fn method(census: &Census) -> Vec<String> {
    let Census { seed, particles, replicates, .. } = *census;
    let verb = if census.is_exact() { "Counted" } else { "Estimated" };
    let samples = |number| quantity(number, "sample", "samples");
    let colorings = quantity(census.colorings, "coloring", "colorings");
    let lifted = format!(
        "{} in {}",
        quantity(particles, "particle", "particles"),
        quantity(replicates, "replicate", "replicates")
    );
    let bias = census.bias.map(|bias| format!(" with bias {bias}")).unwrap_or_default();
    let sampling =
        format!("{verb} by {} sampling: {}", census.method.name(), samples(census.samples));
    match census.method {
        Method::Exact => vec!["Counted exactly".to_owned()],
        _ if particles == 0 => vec![format!("{sampling}, {colorings}{bias}, seed {seed}")],
        _ if particles == census.samples => {
            vec![format!("{verb} by lifting: {lifted}, seed {seed}")]
        }
        _ => vec![
            format!("{sampling}, seed {seed}"),
            format!(
                "Lifting took {lifted}, and color coding {} of {colorings}",
                samples(census.samples - particles)
            ),
        ],
    }
}

/// A line that says how many graphlets were found, and how many are within ±10% or exact.
fn coverage(census: &Census) -> String {
    let rows = &census.graphlets;
    let possible = match census.labels {
        None if census.edge_labels.is_some() => None,
        None if census.directed => connected_digraphs(census.k),
        None => connected_graphs(census.k),
        Some(_) => None,
    };
    let count = rows.len() as u64;
    let found = match possible {
        Some(all) => format!("Found {} of the {} possible graphlets", grouped(count), grouped(all)),
        None => format!("Found {}", quantity(count, "graphlet", "graphlets")),
    };
    let precise = rows.iter().filter(|row| row.error() <= 0.1).count() as u64;
    let exact = rows.iter().filter(|row| row.exact.is_some()).count() as u64;
    let within = format!("{found}; {} within ±10%", quantity(precise, "is", "are"));
    match exact {
        _ if census.method == Method::Exact => found,
        _ if census.is_exact() => format!("{found}; all of their counts are exact"),
        0 => within,
        _ => format!("{within}, of which {} exact", quantity(exact, "is", "are")),
    }
}

/// Without `has_errors`, the columns of the errors and the hits stay empty.
fn table_row(graphlet: &GraphletCount, has_errors: bool) -> Vec<String> {
    let error = shown::error(graphlet);
    let [error, hits] =
        if has_errors { [error, grouped(graphlet.hits)] } else { Default::default() };
    let edges = graphlet.edges().to_string();
    vec![edges, shown::count(graphlet), error, percent(graphlet.frequency), hits]
}
