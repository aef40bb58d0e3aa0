//! The orbit counts that lifting estimates. Their rows are estimated while they are written.

use std::io::{self, Write};

use super::Report;
use super::orbits::{TABLE_COLUMNS, name_cell, summary};
use super::rows::{Cell, Rows, Syntax};
use super::table::{TABLE_ROWS, write_counts, write_heading, write_left_out};
use crate::orbits::{Estimator, OrbitEstimates};
use crate::readable::{a_graph, grouped, quantity};

pub(crate) struct EstimatedRows<'a> {
    pub estimator: Estimator<'a>,
    /// Whether to write a row for each count that is not zero, with its interval.
    pub sparse: bool,
}

impl EstimatedRows<'_> {
    fn collect(&self, rows: usize) -> io::Result<OrbitEstimates<'_>> {
        let remedy = "pass `sparse=true`, which writes each row at once";
        self.estimator.collect(rows, remedy).map_err(io::Error::other)
    }
}

impl Report for EstimatedRows<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let Estimator { graph, options, sorted, .. } = &self.estimator;
        let first = self.collect(sorted.len().min(TABLE_ROWS))?;
        let title =
            format!("Induced orbits of each vertex, in graphlets of {} vertices", options.k);
        let method = format!(
            "Estimated by lifting, with {} for each vertex, in {}",
            quantity(self.estimator.particles(), "particle", "particles"),
            a_graph(graph.vertices(), graph.edges())
        );
        write_heading(out, &[title, method])?;
        let width = first.columns.len().min(TABLE_COLUMNS);
        let mut rows = vec![[&["vertex".to_owned()], &first.columns[..width]].concat()];
        for (id, counts) in &first.rows {
            let mut row = vec!["0".to_owned(); 1 + width];
            row[0] = id.to_string();
            for own in counts.iter().filter(|own| own.column < width) {
                row[1 + own.column] = grouped(own.count.round() as u128);
            }
            rows.push(row);
        }
        write_counts(out, 1, &rows)?;
        let mut more = Vec::new();
        if sorted.len() > TABLE_ROWS {
            more.push(quantity((sorted.len() - TABLE_ROWS) as u64, "vertex", "vertices"));
        }
        if first.columns.len() > width {
            more.push(quantity((first.columns.len() - width) as u64, "orbit", "orbits"));
        }
        if more.is_empty() { Ok(()) } else { write_left_out(out, &more.join(" and ")) }
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let estimator = &self.estimator;
        let mut summary = summary(estimator.graph, &estimator.options);
        summary["method"] = "lifting".into();
        summary["samples"] = estimator.particles().into();
        summary["seed"] = estimator.options.seed.into();
        summary["confidence"] = estimator.options.confidence.into();
        let id = |v: u32| Cell::from(estimator.ids.as_stored(v));
        if self.sparse {
            let columns = ["vertex", "orbit", "count", "low", "high"];
            return Rows::begin(out, syntax, &summary, "orbits", &columns)?.finish_with(&|push| {
                estimator.stream(&mut |v, row| {
                    row.iter().try_for_each(|own| {
                        let [count, low, high] = [own.count, own.low, own.high].map(Cell::Float);
                        push(&[id(v), name_cell(&estimator.name(own.orbit)), count, low, high])
                    })
                })
            });
        }
        if let Some(names) = estimator.columns() {
            let columns = [&["vertex"], &names[..]].concat();
            return Rows::begin(out, syntax, &summary, "orbits", &columns)?.finish_with(&|push| {
                estimator.stream(&mut |v, row| {
                    let placed = row
                        .iter()
                        .filter_map(|own| Some((estimator.column(own.orbit)?, own.count)));
                    push(&dense(id(v), names.len(), placed))
                })
            });
        }
        // With attributes, the columns are known only after the last row.
        let OrbitEstimates { columns: names, rows: all } = self.collect(estimator.sorted.len())?;
        let columns: Vec<&str> =
            ["vertex"].into_iter().chain(names.iter().map(|name| &**name)).collect();
        let mut rows = Rows::begin(out, syntax, &summary, "orbits", &columns)?;
        for (id, row) in all {
            rows.push(&dense(
                id.into(),
                names.len(),
                row.iter().map(|own| (own.column, own.count)),
            ))?;
        }
        rows.finish()
    }
}

/// A row of `width` counts after the `id`, from the columns and values of those that are not zero.
fn dense(id: Cell<'_>, width: usize, counts: impl Iterator<Item = (usize, f64)>) -> Vec<Cell<'_>> {
    let mut cells = vec![Cell::Float(0.0); 1 + width];
    cells[0] = id;
    counts.for_each(|(column, count)| cells[1 + column] = Cell::Float(count));
    cells
}
