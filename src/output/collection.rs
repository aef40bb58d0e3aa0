//! The results for a collection. Each row starts with the number of its graph.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::orbits::name_cell;
use super::rows::{Cell, Push, Rows, Syntax};
use super::table::{write_first_rows, write_left_out};
use super::{Report, shown};
use crate::collection::CollectionCensus;
use crate::error::Result;
use crate::graphlet::Pattern;
use crate::input::{Collection, Id};
use crate::orbits::Orbits;
use crate::pattern::{Copies, PatternCounts};
use crate::readable::quantity;

/// The maximum number of columns of counts in a table.
const TABLE_COLUMNS: usize = 12;

type Source<'a> = Box<dyn Fn(Push) -> Result<()> + Sync + 'a>;

/// A matrix of counts, whose rows are computed while they are written.
pub(crate) struct CollectionRows<'a> {
    title: String,
    summary: Value,
    /// The key of the rows in JSON.
    key: &'static str,
    /// The columns between `graph` and the counts.
    ids: Vec<String>,
    columns: Vec<String>,
    source: Source<'a>,
}

/// Starts a row with the graph that has these vertices of the union, and their numbers in it.
fn start_row<'a>(all: &Collection, ids: impl Iterator<Item = Id<'a>>, cells: &mut Vec<Cell>) {
    cells.clear();
    for [graph, vertex] in ids.map(|id| all.locate(id)) {
        if cells.is_empty() {
            cells.push(Cell::Integer(graph as u128));
        }
        cells.push(Cell::Integer(vertex as u128));
    }
}

impl<'a> CollectionRows<'a> {
    fn new(
        all: &Collection,
        what: &str,
        induced: bool,
        key: &'static str,
        source: Source<'a>,
    ) -> Self {
        let graphs = quantity(all.graphs() as u64, "graph", "graphs");
        let title = format!("{} {what}, in {graphs}", shown::induced(induced));
        let mut summary = json!({"graphs": all.graphs(), "induced": induced});
        super::classes::mark_attributes(
            &mut summary,
            all.directed,
            all.label_names.is_some(),
            false,
        );
        CollectionRows { title, summary, key, ids: Vec::new(), columns: Vec::new(), source }
    }

    pub(crate) fn of_census(all: &Collection, census: &'a CollectionCensus, induced: bool) -> Self {
        let source = move |push: Push| {
            let mut cells = vec![Cell::Integer(0); 1 + census.forms.len()];
            census.rows().enumerate().try_for_each(|(graph, row)| {
                cells.fill(Cell::Integer(0));
                cells[0] = Cell::Integer(graph as u128);
                for &(column, count) in row {
                    cells[1 + column as usize] = Cell::Integer(count.into());
                }
                push(&cells)
            })
        };
        let k = census.classes.encoding.k;
        let what = format!("graphlets on {k} vertices");
        let mut rows = Self::new(all, &what, induced, "rows", Box::new(source));
        (rows.columns, rows.summary["k"]) = (census.columns(), k.into());
        rows
    }

    /// `orbits` are those of the union of all graphs. With `sparse`, each count that is not zero
    /// gets a row.
    pub(crate) fn of_orbits(all: &'a Collection, orbits: &'a Orbits<'a>, sparse: bool) -> Self {
        let nonzero = move |push: Push| {
            let (names, mut counts) = (orbits.columns(), Vec::new());
            let mut cells = Vec::new();
            (0..orbits.rows()).try_for_each(|row| {
                orbits.nonzero(row, |column, count| counts.push((column, count)));
                counts.drain(..).try_for_each(|(column, count)| {
                    start_row(all, orbits.ids(row), &mut cells);
                    cells.extend([name_cell(&names[column]), Cell::Integer(count)]);
                    push(&cells)
                })
            })
        };
        let dense = move |push: Push| {
            let (mut counts, mut cells) = (vec![0; orbits.width()], Vec::new());
            (0..orbits.rows()).try_for_each(|row| {
                start_row(all, orbits.ids(row), &mut cells);
                orbits.counts(row, &mut counts);
                cells.extend(counts.iter().copied().map(Cell::Integer));
                push(&cells)
            })
        };
        let options = &orbits.options;
        let bound = if orbits.is_plain { "up to " } else { "" };
        let what = format!("orbits in graphlets of {bound}{} vertices", options.k);
        let source: Source = if sparse { Box::new(nonzero) } else { Box::new(dense) };
        let mut rows = Self::new(all, &what, options.induced, "orbits", source);
        let ids: &[&str] = if options.edges { &["source", "target"] } else { &["vertex"] };
        rows.ids = ids.iter().map(|&id| id.to_owned()).collect();
        (rows.columns, rows.summary["k"]) = (orbits.columns(), options.k.into());
        if sparse {
            rows.ids.push("orbit".to_owned());
            rows.columns = vec!["count".to_owned()];
        }
        rows
    }

    /// `totals` has a list for each of `patterns`, with its count in each graph.
    pub(crate) fn of_totals(
        all: &'a Collection,
        patterns: &[Pattern],
        totals: Vec<Vec<u128>>,
        induced: bool,
    ) -> Self {
        let source = move |push: Push| {
            (0..all.graphs()).try_for_each(|graph| {
                let counts = totals.iter().map(|column| column[graph]);
                push(&Vec::from_iter([graph as u128].into_iter().chain(counts).map(Cell::Integer)))
            })
        };
        let columns = patterns.iter().map(|pattern| pattern.text().to_owned()).collect();
        Self { columns, ..Self::new(all, "copies", induced, "rows", Box::new(source)) }
    }

    /// `counts` are those of the union of all graphs, with the option `per`.
    pub(crate) fn of_images(all: &'a Collection, counts: &'a PatternCounts<'a>) -> Self {
        let source = move |push: Push| {
            let mut cells = Vec::new();
            counts.visit_rows(&mut |ids, images, counts| {
                start_row(all, images.iter().map(|&v| ids.get(v)), &mut cells);
                cells.extend(counts.iter().map(|&copies| match copies {
                    Copies::Exact(count) => Cell::Integer(count),
                    Copies::Estimated(count) => Cell::Float(count),
                }));
                push(&cells)
            })
        };
        let mut ids: Vec<String> = counts.columns().into_iter().map(str::to_owned).collect();
        let columns = ids.split_off(ids.len() - counts.patterns.len());
        let induced = counts.options.induced;
        Self { ids, columns, ..Self::new(all, "copies", induced, "rows", Box::new(source)) }
    }

    fn header(&self) -> Vec<&str> {
        let rest = self.ids.iter().chain(&self.columns).map(String::as_str);
        ["graph"].into_iter().chain(rest).collect()
    }
}

impl Report for CollectionRows<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.title)?;
        let ids = 1 + self.ids.len();
        let width = ids + self.columns.len().min(TABLE_COLUMNS);
        let source = |push: Push| (self.source)(&mut |cells| push(&cells[..width]));
        write_first_rows(out, &self.header()[..width], ids, &source)?;
        match self.columns.len().saturating_sub(TABLE_COLUMNS) {
            0 => Ok(()),
            more => write_left_out(out, &quantity(more as u64, "column", "columns")),
        }
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        Rows::begin(out, syntax, &self.summary, self.key, &self.header())?.finish_with(&self.source)
    }
}
