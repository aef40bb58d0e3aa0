//! Distinguishes an adjacency matrix from an edge list, and finds its labels.
//!
//! A matrix may have column labels on top, row labels on the side, both or neither. Each of these
//! four arrangements, called grids, is scored.

use hashbrown::HashSet;

use crate::error::Result;
use crate::input::ReadOptions;
use crate::input::formats::edge_list::layout::header::MAX_TOP_ROWS;
use crate::input::formats::edge_list::layout::{Layout, Row, distinct, names};
use crate::input::formats::edge_list::syntax::{is_missing, is_number, value};

/// The position of an adjacency matrix and its labels within the rows.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    /// The number of rows above the matrix and its labels. They hold a title or the vertex count.
    pub titles: usize,
    /// Whether a row of labels stands above the entries.
    pub top_labels: bool,
    /// Whether each row starts with a label.
    pub side_labels: bool,
    /// The number of entries in a row.
    pub columns: usize,
    /// Whether every row label is also a column label, which leaves no doubt that this is a matrix.
    pub is_certain: bool,
    /// Whether rows and columns have some names in common. Equal names are then one vertex, and
    /// either side may have further names, as in a food web.
    pub shares_names: bool,
}

/// Whether the rows form a matrix in a given grid. The variants are ordered from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    /// The rows could not even be read in that grid.
    Misfit,
    No,
    Unsure,
    Yes,
}

/// The approximate value of a matrix entry.
pub(crate) fn entry(text: &str) -> Option<f64> {
    match text {
        "0" | "" | "-" | "." | "FALSE" | "False" | "false" => Some(0.0),
        "1" | "TRUE" | "True" | "true" => Some(1.0),
        _ => value(text),
    }
}

/// Finds the grid if the head looks like a matrix, or if `told` is true because the user named that
/// format.
pub(crate) fn find(layout: &Layout, options: &ReadOptions, told: bool) -> Result<Option<Grid>> {
    let rows = &layout.rows;
    let titles = if options.header == Some(false) { 0 } else { titles(layout) };
    let grids = [(true, false), (false, true), (true, true), (false, false)]
        .into_iter()
        .filter(|&(top_labels, _)| options.header.is_none_or(|header| header == top_labels))
        .filter_map(|(top_labels, side_labels)| Grid::new(rows, titles, top_labels, side_labels))
        // A table with fewer than three columns is recognized as a matrix only by its labels.
        .filter(|grid| grid.columns >= 3 || grid.has_both_labels() || told);
    let judged = grids.map(|grid| (grid.judge(layout, options.bipartite), grid));
    let best = judged.max_by_key(|&(verdict, grid)| {
        let is_square = grid.body(rows).len() == grid.columns;
        (verdict, is_square, grid.top_labels == layout.has_header)
    });
    match best {
        Some((verdict, grid)) if told || verdict == Verdict::Yes => Ok(Some(grid)),
        Some((Verdict::Unsure, grid)) => Err(layout.refusal(format!(
            "this may be an adjacency matrix with {} columns, or a list with as many; pass \
             `input_format=matrix`, `input_format=edgelist` or `input_format=adjlist`",
            grid.columns
        ))),
        None if told => Err(layout.refusal("there is no matrix; check `input_format`")),
        _ => Ok(None),
    }
}

/// The number of title rows: leading rows with a single cell, or a row of words followed by an
/// empty row.
fn titles(layout: &Layout) -> usize {
    let rows = &layout.rows;
    let is_lone = |row: &&Row| row.width == 1 && !row.cell(0).is_empty();
    let lone = rows.iter().take(MAX_TOP_ROWS).take_while(is_lone).count();
    let apart = rows.len() > 2 && rows[0].gap && !rows[1].gap && !rows[0].filled().all(is_number);
    lone.max(layout.titles).max(apart.into())
}

impl Grid {
    fn new(rows: &[Row], titles: usize, top_labels: bool, side_labels: bool) -> Option<Grid> {
        let first = rows.get(titles)?;
        let widest = rows[titles + usize::from(top_labels)..].iter().map(|row| row.width).max()?;
        // The row of column labels may omit the corner cell above the row labels.
        let has_corner = !top_labels || first.cell(0).is_empty() || first.width >= widest;
        let columns = first.width.checked_sub((side_labels && has_corner).into())?;
        let top: HashSet<&str> =
            first.cells.iter().skip(first.width - columns).map(String::as_str).collect();
        let side = || rows[titles + 1..].iter().map(|row| row.cell(0));
        let has_both = top_labels && side_labels;
        let is_name = |label: &str| !is_number(label) && !label.is_empty();
        let shares_names = has_both && side().any(|label| is_name(label) && top.contains(label));
        let is_certain = has_both && side().all(|label| top.contains(label));
        (columns > 0).then_some(Grid {
            titles,
            top_labels,
            side_labels,
            columns,
            is_certain,
            shares_names,
        })
    }

    fn has_both_labels(self) -> bool {
        self.top_labels && self.side_labels
    }

    /// The rows of entries.
    fn body(self, rows: &[Row]) -> &[Row] {
        &rows[self.titles + usize::from(self.top_labels)..]
    }

    /// Scores this grid, first by the shape of the rows and by the labels, and then by the entries.
    fn judge(self, layout: &Layout, two_sided: bool) -> Verdict {
        let first = &layout.rows[self.titles];
        let body = self.body(&layout.rows);
        // The column labels, or the first row of entries if there are no labels.
        let top = &first.cells[first.width - self.columns..];
        let labels: HashSet<_> = top.iter().map(String::as_str).collect();
        let entries = Entries { grid: self, body };
        let is_word = |cell: &&String| entry(cell).is_none() && !is_missing(cell);

        let is_ragged = 4 * entries.full_rows() < 3 * body.len();
        let is_wordy = 10 * entries.cells().filter(is_word).count() > entries.cells().count();
        let top_fits = match self.top_labels {
            true => (labels.len() == top.len() || self.shares_names) && !labels.contains(""),
            false => 2 * top.iter().filter(is_word).count() <= top.len(),
        };
        let side_fits = match self.side_labels {
            true => distinct(body, 0).len() == body.len() || self.shares_names,
            false => body.iter().any(|row| entry(row.cell(0)).is_some()),
        };
        if is_ragged || is_wordy || !top_fits || !side_fits {
            return Verdict::Misfit;
        }

        let agree = self.has_both_labels() && body.iter().all(|row| labels.contains(row.cell(0)));
        let is_web = self.shares_names && self.columns > 2 && names::ends(&first.cells).is_none();
        if is_web || agree && self.columns > 1 && !top.iter().all(|label| is_number(label)) {
            return Verdict::Yes;
        }
        // A number in the corner is more likely a vertex, as in the adjacency list of a clique.
        let labels_agree = agree && (first.width == self.columns || !is_number(first.cell(0)));
        let names_ends = self.top_labels && names::ends(top).is_some() && !labels_agree;
        if self.columns < 3 || body.len() < 2 || names_ends {
            return Verdict::No;
        }
        entries.judge(layout, two_sided, labels_agree)
    }
}

/// The cells of a grid that are not labels, as far as the head contains them.
struct Entries<'a> {
    grid: Grid,
    body: &'a [Row],
}

impl Entries<'_> {
    fn cells(&self) -> impl Iterator<Item = &String> {
        self.body.iter().flat_map(|row| row.cells.iter().skip(self.grid.side_labels.into()))
    }

    fn at(&self, row: usize, column: usize) -> f64 {
        entry(self.body[row].cell(column + usize::from(self.grid.side_labels))).unwrap_or(0.0)
    }

    /// The number of rows that have a cell for each column.
    fn full_rows(&self) -> usize {
        let width = self.grid.columns + usize::from(self.grid.side_labels);
        self.body.iter().filter(|row| (row.width..=row.span).contains(&width)).count()
    }

    /// Looks for features that an edge list is unlikely to have. With few columns, many of them can
    /// occur by chance.
    fn judge(&self, layout: &Layout, two_sided: bool, labels_agree: bool) -> Verdict {
        let Grid { titles, top_labels, side_labels, columns, .. } = self.grid;
        let first = &layout.rows[titles];
        let rows = self.body.len();
        let values = || self.cells().filter_map(|cell| entry(cell));
        let may_be_square = if layout.head.whole { rows == columns } else { rows < columns };
        let unlabelled = !top_labels && !side_labels;

        // A column that holds only 0 and 1 does not hold endpoints, unless the graph is tiny.
        let binary = values().all(|value| value == 0.0 || value == 1.0);
        let tiny = rows <= 2 || columns <= 3 && rows <= 4;
        let labels_are_plain =
            unlabelled || top_labels && layout.has_header || !is_number(self.body[0].cell(0));
        if binary && (may_be_square || labels_are_plain && (!tiny || two_sided)) {
            return Verdict::Yes;
        }

        // Read as edges, would the rows have endpoints such as 0.5, or be self-loops at vertex 0?
        let is_fraction = |value: f64| value != 0.0 && value.abs() < 1.0;
        let fractional_ends = (0..rows)
            .any(|row| is_fraction(self.at(row, 0)) || unlabelled && is_fraction(self.at(row, 1)));
        let loops =
            (0..rows).filter(|&row| self.at(row, 0) == 0.0 && self.at(row, 1) == 0.0).count();
        if !may_be_square {
            let unlike_edges = fractional_ends || columns > 3 && 3 * loops > rows;
            let empty_corner = self.grid.has_both_labels() && first.cell(0).is_empty();
            let is_doubtful = unlike_edges && (unlabelled || empty_corner);
            return if is_doubtful { Verdict::Unsure } else { Verdict::No };
        }

        // The size of the top left square of the matrix that lies within the head.
        let seen = rows.min(first.cells.len() - usize::from(side_labels));
        let zero_diagonal = (0..seen).all(|v| self.at(v, v) == 0.0);
        let symmetric = (0..seen).all(|v| (0..v).all(|u| self.at(v, u) == self.at(u, v)));
        let sparse = 3 * values().filter(|&value| value == 0.0).count() >= values().count();
        let wide = columns > 4;
        let few_rows = layout.head.whole || rows < 20;
        match () {
            () if zero_diagonal && (symmetric || wide) || symmetric && seen > 4 => Verdict::Yes,
            () if !(unlabelled || labels_agree || wide) => Verdict::No,
            () if fractional_ends || labels_agree && wide => Verdict::Yes,
            () if self.full_rows() < rows && !sparse => Verdict::No,
            () if zero_diagonal || symmetric || sparse && loops > 0 => Verdict::Unsure,
            () if wide && (sparse || few_rows && (unlabelled || labels_agree)) => Verdict::Unsure,
            () => Verdict::No,
        }
    }
}
