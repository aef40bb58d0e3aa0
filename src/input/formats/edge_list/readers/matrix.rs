//! Adjacency matrices, read row by row. Each entry other than zero is an edge.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::error::Result;
use crate::input::formats::common::Reader;
use crate::input::formats::edge_list::layout::Layout;
use crate::input::formats::edge_list::layout::names::plain;
use crate::input::formats::edge_list::meaning::grid::{Grid, entry};
use crate::input::formats::edge_list::syntax::{Field, id_text, is_comment, is_missing, is_number};
use crate::input::{Batch, Id, ReadOptions, quoted};

/// The number of matrix entries that are read for each batch.
const BATCH_ENTRIES: usize = 1 << 16;

struct Matrix<'a> {
    layout: &'a Layout,
    options: &'a ReadOptions,
    grid: Grid,
    two_sided: bool,
    /// The columns' labels, if they have any.
    labels: Vec<String>,
    /// For each column label, its index and whether its row has been read.
    places: HashMap<String, (usize, bool)>,
    rows: usize,
    /// Whether some row label is not a column label, or a label occurs twice. The vertices are then
    /// the union of all labels.
    is_union: bool,
}

pub(crate) fn read(mut reader: Reader, layout: &Layout, grid: Grid) -> Result<()> {
    let reading = reader.reading;
    reader.report.declares_vertices = true;
    reading.options.check_only_value(&layout.file, "weight")?;
    let two_sided = reading.options.bipartite;
    reader.report.say(match (grid.top_labels, grid.side_labels) {
        (false, false) => "adjacency matrix, with vertices numbered from 1",
        (false, true) if !two_sided => "adjacency matrix with row labels",
        _ => "adjacency matrix with labels",
    });
    if grid.side_labels && !grid.top_labels && !two_sided {
        reader.report.local_ids = Some(layout.file.clone());
    }
    if grid.titles > 0 {
        reader.report.say(format!("skipped the title {}", layout.show(&layout.rows[0])));
    }
    if two_sided {
        reader.report.say("bipartite, with rows and columns as the sides");
    }
    layout.skip_rows(&mut reader.text, grid.titles)?;
    let mut matrix = Matrix {
        layout,
        options: reading.options,
        grid,
        two_sided,
        labels: Vec::new(),
        places: HashMap::new(),
        rows: 0,
        is_union: false,
    };
    let (mut batch, mut entries) = (Batch::default(), 0);
    batch.two_sided = two_sided;
    while let Some(line) = reader.text.peek_line()? {
        if !is_comment(line) && layout.dialect.fields(line).any(|field| !field.bytes.is_empty()) {
            let taken = match grid.top_labels && matrix.labels.is_empty() {
                true => matrix.take_labels(line),
                false => matrix.take_row(line, &mut batch),
            };
            if let Err(expected) = taken {
                let problem = format!(
                    "expected {expected} in an adjacency matrix, found {}; mend the line, or pass \
                     `input_format=edgelist` if this is none",
                    quoted(line)
                );
                return Err(reader.bad_line(problem));
            }
            entries += grid.columns;
        }
        reader.text.skip_line();
        if entries >= BATCH_ENTRIES {
            reader.flush(&mut batch)?;
            entries = 0;
        }
    }
    if two_sided {
        (0..grid.columns).for_each(|column| batch.right_vertex(matrix.column_id(column)));
    } else if matrix.is_union {
        (0..grid.columns).for_each(|column| batch.vertex(matrix.column_id(column)));
        reader.report.say("the vertices are all names of rows and columns");
    } else if matrix.rows != grid.columns {
        return Err(layout.refusal(format!(
            "the adjacency matrix has {} rows and {} columns; check that the file is whole, or \
             pass `bipartite=true` if rows and columns are two sides, or `input_format=edgelist`",
            matrix.rows, grid.columns
        )));
    }
    if reading.options.input_format.is_none() && (!grid.is_certain || matrix.is_union) {
        let what = match matrix.is_union {
            true => "this looks like an adjacency matrix in which equal names are one vertex",
            false => "this looks like an adjacency matrix",
        };
        let change = if two_sided || !matrix.is_union {
            "`input_format=edgelist` if it is none"
        } else {
            "`bipartite=true` if rows and columns are two sides"
        };
        reader
            .report
            .guess(what, format!("pass `input_format=matrix` to confirm that, or {change}"));
    }
    reading.sink.add(&batch)
}

/// Whether an entry is nonzero, or `None` if it is not valid. Numbers are not rounded, so `1e-400`
/// is an edge.
fn is_edge(field: Field) -> Option<bool> {
    if let [digit @ b'0'..=b'9'] = field.bytes {
        return Some(*digit != b'0');
    }
    let text = field.text()?;
    let mut mantissa = text.bytes().take_while(|byte| !b"eE".contains(byte));
    match is_number(&text) {
        true => Some(mantissa.any(|byte| matches!(byte, b'1'..=b'9'))),
        false => entry(&text).map(|value| value != 0.0),
    }
}

impl Matrix<'_> {
    fn column_id(&self, column: usize) -> Id<'_> {
        self.labels.get(column).map_or(Id::Number(column as u64 + 1), |label| Id::new(label))
    }

    fn take_labels(&mut self, line: &[u8]) -> Result<(), String> {
        let corner = self.layout.rows[self.grid.titles].width - self.grid.columns;
        for field in self.layout.dialect.fields(line).skip(corner).take(self.grid.columns) {
            let label = id_text(field)?.into_owned();
            let place = (self.labels.len(), false);
            let is_repeated = self.places.insert(label.clone(), place).is_some();
            self.is_union |= is_repeated;
            if label.is_empty() || is_repeated && !self.grid.shares_names {
                return Err("a label of its own for each column".to_owned());
            }
            self.labels.push(label);
        }
        if self.labels.len() < self.grid.columns {
            return Err(format!("{} labels", self.grid.columns));
        }
        Ok(())
    }

    /// The column that belongs to the current row's vertex, or `None` if that vertex has no column.
    fn place(&mut self, label: Option<&str>) -> Result<Option<usize>, String> {
        let (Some(label), true) = (label, self.grid.top_labels) else { return Ok(Some(self.rows)) };
        // R rewrites column labels as valid identifiers, or invents names such as `V1`. The rows
        // may also be numbered instead of named.
        let above = self.labels.get(self.rows).map_or("", String::as_str);
        let numbered = |text: &str| text.parse().is_ok_and(|n: usize| n.abs_diff(self.rows) <= 1);
        let (row_name, column_name) = (plain(label), plain(above));
        let same = row_name == column_name
            || column_name.strip_prefix('x') == Some(&row_name)
            || above.strip_prefix(['V', 'X']).is_some_and(numbered)
            || numbered(label) && !is_number(above);
        let key = if same && !above.is_empty() && !self.places.contains_key(label) {
            above
        } else {
            label
        };
        match self.places.get_mut(key) {
            Some((place, seen @ false)) => {
                *seen = true;
                Ok(Some(*place))
            }
            known if self.grid.shares_names => {
                self.is_union = true;
                Ok(known.map(|(place, _)| *place))
            }
            _ => Err("one row for each column's label (`bipartite=true` allows others)".to_owned()),
        }
    }

    fn take_row(&mut self, line: &[u8], batch: &mut Batch) -> Result<(), String> {
        let columns = self.grid.columns;
        if self.rows >= columns && !self.two_sided && !self.grid.shares_names {
            // Surplus rows are only counted, so that the error message can give both dimensions.
            self.rows += 1;
            return Ok(());
        }
        let mut fields = self.layout.dialect.fields(line);
        let label: Option<Cow<str>> =
            if self.grid.side_labels { fields.next().map(id_text).transpose()? } else { None };
        if label.as_deref() == Some("") {
            return Err("a label for each row".to_owned());
        }
        let place = if self.two_sided { None } else { self.place(label.as_deref())? };
        let vertex = match (place, &label) {
            (Some(place), _) => self.column_id(place),
            (None, Some(label)) => Id::new(label),
            (None, None) => Id::Number(self.rows as u64 + 1),
        };
        match &label {
            Some(label) if !self.grid.top_labels && !self.two_sided => batch.label(vertex, label),
            _ => batch.vertex(vertex),
        }
        let mut count = 0;
        for (column, field) in fields.by_ref().take(columns).enumerate() {
            let on_diagonal = Some(column) == place;
            match is_edge(field) {
                Some(true) => {
                    let verdict = self.options.judge_value(|| Some(field.bytes))?;
                    batch.edge(vertex, self.column_id(column));
                    batch.judge(&verdict);
                }
                Some(false) => {}
                None if on_diagonal && field.text().is_some_and(|text| is_missing(&text)) => {}
                None => return Err(format!("a number as entry {}", column + 1)),
            }
            count += 1;
        }
        count += fields.filter(|field| !field.bytes.is_empty()).count();
        self.rows += 1;
        if count == columns { Ok(()) } else { Err(format!("{columns} entries, not {count},")) }
    }
}
