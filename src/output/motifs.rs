//! The result of `motifs`.

use std::io::{self, Write};

use serde_json::json;

use super::classes::{graphlet_table, write_graphlets};
use super::rows::{Cell, Syntax};
use super::table::{TABLE_ROWS, write_counts, write_heading, write_rest};
use super::{Extent, Report, html, shown};
use crate::graph::NullModel;
use crate::readable::{estimate, grouped, percent, quantity};
use crate::significance::{LEVEL, Motif, Motifs};
use crate::stats::StoppedBy;

/// The last column, `noise`, is written only if the counts are estimates.
const COLUMNS: [&str; 8] = ["mean", "sd", "z", "p_more", "p_fewer", "q", "profile", "noise"];

impl Motifs {
    fn heading(&self) -> Vec<String> {
        let Motifs { census: real, swaps, .. } = self;
        let sided = if self.keeps_sides() { " two-sided" } else { "" };
        let graphs = format!("Against {} random{sided} graphs", grouped(self.random));
        let switched = |kept: &str| {
            format!(
                "{graphs} with the same {kept}: {} for each edge, {} accepted, seed {}",
                quantity(*swaps, "attempted swap", "attempted swaps"),
                percent(self.accepted.unwrap_or(0.0)),
                real.seed,
            )
        };
        let shuffled = |what: &str| format!("{graphs} with shuffled {what}, seed {}", real.seed);
        let model = match self.null {
            NullModel::Degrees => switched("degrees"),
            NullModel::Types => switched("degrees toward each vertex type"),
            NullModel::Labels => shuffled("labels"),
            NullModel::EdgeLabels => shuffled("edge labels"),
            NullModel::Against => format!("{graphs} that were given as input, seed {}", real.seed),
        };
        let method = match self.is_sampled() {
            true => format!(
                "Each graph was estimated by {} sampling, from {}",
                real.method.name(),
                quantity(real.samples, "sample", "samples")
            ),
            false => "Each graph was counted exactly".to_owned(),
        };
        let significant = self.graphlets.iter().filter(|row| row.q < LEVEL).count() as u64;
        let found = format!(
            "{} of {} significant at q < {LEVEL}; no p can be below 1/{}",
            grouped(significant),
            quantity(self.graphlets.len() as u64, "graphlet is", "graphlets are"),
            grouped(1 + self.random),
        );
        let end = self.stopped_by.map(|limit| match limit {
            StoppedBy::Interrupt => "Interrupted: these are the random graphs so far".to_owned(),
            limit => format!("Stopped early by the limit on the {}", limit.name()),
        });
        let weak = self.weaknesses().map(|weakness| format!("Weak: {}", weakness.fact));
        [shown::title(real), model, method, found].into_iter().chain(end).chain(weak).collect()
    }
}

impl Report for Motifs {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &self.heading())?;
        if self.graphlets.is_empty() {
            return writeln!(out, "No graphlet was found.");
        }
        let extremes = shown::extremes(self, TABLE_ROWS);
        let width = if self.is_sampled() { 6 } else { 5 };
        let rows = extremes.iter().map(|&motif| {
            let Motif { graphlet, sd, q, noise, .. } = motif;
            let mut cells = vec![shown::count(graphlet), shown::mean(motif), estimate(*sd)];
            cells.extend([shown::z(motif), estimate(*q), format!("{:.0}%", 100.0 * noise)]);
            (graphlet, cells[..width].to_vec())
        });
        let columns = &["count", "mean", "sd", "z", "q", "noise"][..width];
        write_counts(
            out,
            super::classes::TEXT_COLUMNS,
            &graphlet_table(&self.census, columns, rows.collect()),
        )?;
        let rest = self.graphlets.len() - extremes.len();
        write_rest(out, rest, "less significant graphlet", "less significant graphlets")
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        Ok(html::frame(&self.heading(), &html::motifs::body(self, extent), extent))
    }

    fn figure(&self, top: usize) -> Option<String> {
        Some(super::figure::motifs::svg(self, &self.heading(), top))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let real = &self.census;
        let summary = json!({
            "graph": {"vertices": real.vertices, "edges": real.edges},
            "k": real.k,
            "induced": real.induced,
            "directed": real.directed,
            "labelled": real.labels.is_some(),
            "edge_labelled": real.edge_labels.is_some(),
            "method": real.method.name(),
            "seed": real.seed,
            "samples": real.samples,
            "null": self.null.name(),
            "random": self.random,
            "swaps": self.swaps,
            "accepted": self.accepted,
            "stopped_by": self.stopped_by.map(StoppedBy::name),
        });
        let columns = &COLUMNS[..COLUMNS.len() - usize::from(!self.is_sampled())];
        let empty = Cell::Raw(if syntax == Syntax::Json { "null" } else { "" });
        let mut rows = self.graphlets.iter().map(|motif| {
            let Motif { mean, sd, p_more, p_fewer, q, noise, .. } = *motif;
            let [mean, sd, p_more, p_fewer, q, noise] =
                [mean, sd, p_more, p_fewer, q, noise].map(Cell::Float);
            let [z, profile] =
                [motif.z, motif.profile].map(|value| value.map_or(empty, Cell::Float));
            let cells = [mean, sd, z, p_more, p_fewer, q, profile, noise];
            (&motif.graphlet, cells[..columns.len()].to_vec())
        });
        write_graphlets(out, syntax, real, &summary, columns, &mut rows)
    }
}
