//! The rows and columns that the results with graphlets have in common.

use std::io::{self, Write};

use serde_json::Value;

use super::rows::{Cell, Rows, Syntax};
use super::shown;
use crate::census::{Census, GraphletCount};
use crate::graphlet::LARGEST_MFINDER;

/// The extra columns for directed or labelled graphlets. They come after all other columns.
#[derive(Clone, Copy)]
pub(super) struct ClassColumns {
    pub k: usize,
    pub directed: bool,
    pub labelled: bool,
    pub edge_labelled: bool,
    pub syntax: Syntax,
}

impl ClassColumns {
    pub(super) fn names(self) -> Vec<String> {
        let has_ids = self.directed && self.k <= LARGEST_MFINDER;
        let mut names = Vec::from_iter(has_ids.then(|| "mfinder_id".to_owned()));
        match self.syntax {
            _ if !self.labelled => {}
            Syntax::Json => names.push("labels".to_owned()),
            _ => names.extend((0..self.k).map(|v| format!("label{v}"))),
        }
        names.extend(self.edge_labelled.then(|| "edge_labels".to_owned()));
        names
    }

    /// Appends one graphlet's values for these columns to `cells`.
    pub(super) fn extend<'a>(self, cells: &mut Vec<Cell<'a>>, values: &'a ClassValues<'a>) {
        let (labels, edge_labels) = (values.labels.as_deref(), values.edge_labels.as_ref());
        cells.extend(values.mfinder_id.map(|id| Cell::Integer(id.into())));
        if let Syntax::Json = self.syntax {
            cells.extend(labels.map(Cell::List));
            cells.extend(edge_labels.map(|(list, _)| Cell::List(list)));
        } else {
            cells.extend(labels.into_iter().flatten().map(|label| Cell::Text(label)));
            cells.extend(edge_labels.map(|(_, joined)| Cell::Text(joined)));
        }
    }
}

/// One graphlet's values for its [`ClassColumns`].
pub(super) struct ClassValues<'a> {
    mfinder_id: Option<u32>,
    labels: Option<Vec<&'a str>>,
    /// The edge labels as a list, and joined by semicolons.
    edge_labels: Option<(Vec<&'a str>, String)>,
}

impl<'a> ClassValues<'a> {
    pub(super) fn new(
        mfinder_id: Option<u32>,
        labels: Option<Vec<&'a str>>,
        edge_labels: Option<Vec<&'a str>>,
    ) -> ClassValues<'a> {
        let joined = edge_labels.as_ref().map(|labels| labels.join(";"));
        ClassValues { mfinder_id, labels, edge_labels: edge_labels.zip(joined) }
    }
}

/// Writes one row for each of `graphlets`, which belong to `census`. A row has the graphlet's
/// graph6 string, name, edges and count, then the given cells, which `columns` names, and then its
/// [`ClassColumns`].
pub(super) fn write_graphlets(
    out: &mut dyn Write,
    syntax: Syntax,
    census: &Census,
    summary: &Value,
    columns: &[&str],
    graphlets: &mut dyn Iterator<Item = (&GraphletCount, Vec<Cell>)>,
) -> io::Result<()> {
    let (labelled, edge_labelled) = (census.labels.is_some(), census.edge_labels.is_some());
    let more =
        ClassColumns { k: census.k, directed: census.directed, labelled, edge_labelled, syntax };
    let names = more.names();
    let mut columns = [&["graph6", "name", "edges", "count"], columns].concat();
    columns.extend(names.iter().map(String::as_str));
    let mut rows = Rows::begin(out, syntax, summary, "graphlets", &columns)?;
    for (graphlet, figures) in graphlets {
        let graph = graphlet.graph();
        let values =
            ClassValues::new(graph.mfinder_id(), graphlet.labels(), graphlet.edge_labels());
        let (graph6, name) = (graph.graph6(), graph.name().unwrap_or_default());
        let mut cells = vec![Cell::Graph6(&graph6), Cell::Text(&name)];
        cells.push(Cell::Integer(graphlet.edges().into()));
        cells.push(graphlet.exact.map_or(Cell::Float(graphlet.count), Cell::Integer));
        cells.extend(figures);
        more.extend(&mut cells, &values);
        rows.push(&cells)?;
    }
    rows.finish()
}

/// The number of text columns with which a [`graphlet_table`] starts.
pub(super) const TEXT_COLUMNS: usize = 4;

/// A plain-text table with a row for each of `graphlets`: its graph6 string, name and labels, and
/// then the given cells, which `columns` names.
pub(super) fn graphlet_table(
    census: &Census,
    columns: &[&str],
    graphlets: Vec<(&GraphletCount, Vec<String>)>,
) -> Vec<Vec<String>> {
    let name = if graphlets.iter().any(|row| row.0.name().is_some()) { "name" } else { "" };
    let labels = if census.labels.is_some() { "labels" } else { "" };
    let edge_labels = if census.edge_labels.is_some() { "edge labels" } else { "" };
    let header = ["graph6", name, labels, edge_labels].into_iter().chain(columns.iter().copied());
    let mut rows = vec![header.map(str::to_owned).collect()];
    for (graphlet, figures) in graphlets {
        let [labels, edge_labels] = [graphlet.labels(), graphlet.edge_labels()]
            .map(|labels| shown::labels(&labels.unwrap_or_default()));
        let name = graphlet.name().unwrap_or_default();
        rows.push([vec![graphlet.graph6(), name, labels, edge_labels], figures].concat());
    }
    rows
}

/// Adds the keys `directed`, `labelled` and `edge_labelled` to a JSON summary, each only if it is
/// true.
pub(super) fn mark_attributes(
    summary: &mut Value,
    directed: bool,
    labelled: bool,
    edge_labelled: bool,
) {
    for (key, is_set) in
        [("directed", directed), ("labelled", labelled), ("edge_labelled", edge_labelled)]
    {
        if is_set {
            summary[key] = Value::Bool(true);
        }
    }
}
