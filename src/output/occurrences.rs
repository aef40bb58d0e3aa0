//! The result of `sample`.

use std::io::{self, Write};

use serde_json::json;

use super::classes::{ClassColumns, ClassValues, mark_attributes};
use super::rows::{Cell, Rows, Syntax};
use super::table::{TABLE_ROWS, write_counts, write_heading, write_rest};
use super::{Extent, Report, html, shown};
use crate::census::Occurrences;
use crate::readable::quantity;

fn columns(k: usize) -> Vec<String> {
    std::iter::once("graph6".to_owned()).chain((0..k).map(|v| format!("v{v}"))).collect()
}

fn heading(drawn: &Occurrences) -> [String; 1] {
    let all = quantity(drawn.iter().len() as u64, "random occurrence", "random occurrences");
    let directed = if drawn.classes.encoding.directed { " directed" } else { "" };
    let labelled = if drawn.classes.label_names.is_some() { " labelled" } else { "" };
    let edges = if drawn.classes.edge_label_names.is_some() { " edge-labelled" } else { "" };
    [format!(
        "{all} of induced{directed}{labelled}{edges} graphlets on {} vertices, seed {}",
        drawn.k, drawn.seed
    )]
}

impl Report for Occurrences<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        write_heading(out, &heading(self))?;
        let mut rows = vec![columns(self.k)];
        rows[0].extend(self.classes.label_names.as_ref().map(|_| "labels".to_owned()));
        rows[0].extend(self.classes.edge_label_names.as_ref().map(|_| "edge labels".to_owned()));
        rows.extend(self.iter().take(TABLE_ROWS).map(|occurrence| {
            let ids = occurrence.ids().map(|id| id.to_string());
            let labels = [occurrence.labels(), occurrence.edge_labels()].into_iter().flatten();
            let labels = labels.map(|labels| shown::labels(&labels));
            std::iter::once(occurrence.graph6()).chain(ids).chain(labels).collect()
        }));
        write_counts(out, rows[0].len(), &rows)?;
        let rest = self.iter().len().saturating_sub(TABLE_ROWS);
        write_rest(out, rest, "more occurrence", "more occurrences")
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        let body = html::occurrences::body(self, &columns(self.k), extent);
        Ok(html::frame(&heading(self), &body, extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let size = json!({"vertices": self.graph.vertices(), "edges": self.graph.edges()});
        let mut summary = json!({"graph": size, "k": self.k, "seed": self.seed});
        let directed = self.classes.encoding.directed;
        let labelled = self.classes.label_names.is_some();
        let edge_labelled = self.classes.edge_label_names.is_some();
        mark_attributes(&mut summary, directed, labelled, edge_labelled);
        let more = ClassColumns { k: self.k, directed, labelled, edge_labelled, syntax };
        let columns = [columns(self.k), more.names()].concat();
        let columns: Vec<&str> = columns.iter().map(String::as_str).collect();
        let mut rows = Rows::begin(out, syntax, &summary, "occurrences", &columns)?;
        for occurrence in self.iter() {
            let graph6 = occurrence.graph6();
            let ids = occurrence.vertices.iter().map(|&v| self.ids.as_stored(v).into());
            let values = ClassValues::new(
                occurrence.mfinder_id(),
                occurrence.labels(),
                occurrence.edge_labels(),
            );
            let mut cells = std::iter::once(Cell::Graph6(&graph6)).chain(ids).collect();
            more.extend(&mut cells, &values);
            rows.push(&cells)?;
        }
        rows.finish()
    }
}
