//! The results of `orbits` and `orca`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::rows::{Cell, Rows, Syntax};
use super::table::{TABLE_ROWS, write_counts, write_heading, write_left_out};
use super::{Extent, Report, html, shown};
use crate::graph::Graph;
use crate::orbits::{OrbitOptions, Orbits};
use crate::readable::{a_graph, grouped, quantity};

/// The maximum number of orbits in a table. It covers the vertex orbits on up to four vertices.
pub(super) const TABLE_COLUMNS: usize = 15;

fn id_columns(orbits: &Orbits) -> &'static [&'static str] {
    if orbits.options.edges { &["source", "target"] } else { &["vertex"] }
}

fn add_counts(orbits: &Orbits, row: usize, counts: &mut Vec<u128>, cells: &mut Vec<Cell>) {
    counts.resize(orbits.width(), 0);
    orbits.counts(row, counts);
    cells.extend(counts.iter().copied().map(Cell::Integer));
}

fn heading(orbits: &Orbits) -> [String; 2] {
    let (options, graph) = (orbits.options, a_graph(orbits.graph.vertices(), orbits.graph.edges()));
    let kind = shown::induced(options.induced);
    let unit = if options.edges { "edge" } else { "vertex" };
    let bound = if orbits.is_plain { "up to " } else { "" };
    [
        format!("{kind} orbits of each {unit}, in graphlets of {bound}{} vertices", options.k),
        format!("Counted exactly, in {graph}"),
    ]
}

/// The fields that precede the rows in JSON.
pub(super) fn summary(graph: &Graph, options: &OrbitOptions) -> Value {
    let size = json!({"vertices": graph.vertices(), "edges": graph.edges()});
    json!({"graph": size, "k": options.k, "induced": options.induced})
}

/// The cell for an orbit's name. Only a name with labels can hold characters that need escapes.
pub(super) fn name_cell(name: &str) -> Cell<'_> {
    if name.matches(':').count() > 1 { Cell::Text(name) } else { Cell::Graph6(name) }
}

impl Report for Orbits<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let (options, ids) = (self.options, id_columns(self));
        let (one, many) = if options.edges { ("edge", "edges") } else { ("vertex", "vertices") };
        write_heading(out, &heading(self))?;
        let mut counts = vec![0; self.width()];
        let names = self.columns().into_iter().take(TABLE_COLUMNS);
        let mut rows: Vec<Vec<String>> =
            vec![ids.iter().map(|&name| name.to_owned()).chain(names).collect()];
        for row in 0..self.rows().min(TABLE_ROWS) {
            self.counts(row, &mut counts);
            let counts = counts.iter().take(TABLE_COLUMNS).map(|&count| grouped(count));
            rows.push(self.ids(row).map(|id| id.to_string()).chain(counts).collect());
        }
        write_counts(out, ids.len(), &rows)?;
        let mut more = Vec::new();
        if self.rows() > TABLE_ROWS {
            more.push(quantity((self.rows() - TABLE_ROWS) as u64, one, many));
        }
        if self.width() > TABLE_COLUMNS {
            more.push(quantity((self.width() - TABLE_COLUMNS) as u64, "orbit", "orbits"));
        }
        if more.is_empty() { Ok(()) } else { write_left_out(out, &more.join(" and ")) }
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        if !self.is_plain {
            // The pictures of orbits show neither directions nor labels.
            let mut table = Vec::new();
            self.write_table(&mut table)?;
            let table = html::Text(String::from_utf8_lossy(&table));
            return Ok(html::frame(&[], &format!("<pre class=scroll>{table}</pre>"), extent));
        }
        Ok(html::frame(&heading(self), &html::orbits::body(self), extent))
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let summary = summary(self.graph, &self.options);
        let names = self.columns();
        let columns: Vec<&str> =
            id_columns(self).iter().copied().chain(names.iter().map(String::as_str)).collect();
        let mut rows = Rows::begin(out, syntax, &summary, "orbits", &columns)?;
        rows.extend(self.rows(), &|row, counts, cells| {
            cells.extend(self.vertices(row).map(|v| Cell::from(self.ids.as_stored(v))));
            add_counts(self, row, counts, cells);
        })?;
        rows.finish()
    }
}

/// The counts that are not zero, with a row for each. People get the same summary as without it.
pub(crate) struct SparseOrbits<'a>(pub Orbits<'a>);

impl Report for SparseOrbits<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.write_table(out)
    }

    fn html(&self, extent: Extent) -> io::Result<String> {
        self.0.html(extent)
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        let (orbits, names) = (&self.0, self.0.columns());
        let columns = [id_columns(orbits), &["orbit", "count"]].concat();
        let summary = summary(orbits.graph, &orbits.options);
        let mut rows = Rows::begin(out, syntax, &summary, "orbits", &columns)?;
        let (mut counts, mut cells) = (Vec::new(), Vec::new());
        for row in 0..orbits.rows() {
            orbits.nonzero(row, |column, count| counts.push((column, count)));
            for (column, count) in counts.drain(..) {
                cells.clear();
                cells.extend(orbits.vertices(row).map(|v| Cell::from(orbits.ids.as_stored(v))));
                cells.extend([name_cell(&names[column]), Cell::Integer(count)]);
                rows.push(&cells)?;
            }
        }
        rows.finish()
    }
}

/// The result in ORCA's output format, whichever format is requested. It has only the counts, for
/// the vertices 0 to n − 1 or for the edges in the order of the input.
pub(crate) struct OrcaRows<'a> {
    pub orbits: Orbits<'a>,
    pub edges: &'a [[u64; 2]],
}

impl Report for OrcaRows<'_> {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let OrcaRows { orbits, edges } = self;
        let mut rows = Rows::plain(out, Syntax::Bare, &vec![""; orbits.width()])?;
        rows.extend(orbits.rows(), &|at, counts, cells| {
            let row = if orbits.options.edges {
                orbits.row_of_edge(edges[at].map(|v| v as u32))
            } else {
                at
            };
            add_counts(orbits, row, counts, cells);
        })?;
        rows.finish()
    }

    fn write_data(&self, _: Syntax, out: &mut dyn Write) -> io::Result<()> {
        self.write_table(out)
    }
}
