//! Finds a table's layout: its delimiter, title, header and columns. The layout does not say what
//! the rows mean.

use super::head::{Head, Row, common_width, counts_rows, distinct, mostly, shared};
use super::header::MAX_TOP_ROWS;
use super::sample::{Column, MAX_COLUMNS, Sample};
use super::{delimiter, header, mitab, names};
use crate::error::{Error, Result};
use crate::input::formats::edge_list::syntax::{Dialect, is_fraction, is_number};
use crate::input::text::Text;
use crate::input::{ReadOptions, Report, quoted};
use crate::mention::verbatim;

pub(crate) struct Layout {
    pub file: String,
    pub head: Head,
    pub dialect: Dialect,
    /// The head's rows: the title, the header and the body.
    pub rows: Vec<Row>,
    /// The number of title rows.
    pub titles: usize,
    pub has_header: bool,
    /// Whether a line of dashes follows the header, as in Markdown.
    ruled: bool,
    pub is_mitab: bool,
    /// The header's cells, or those of a comment that may be one.
    pub names: Vec<String>,
}

impl Layout {
    /// Leaves `text` at the first of the rows.
    pub(crate) fn find(text: &mut Text, options: &ReadOptions) -> Result<Layout> {
        if let Some(mark @ ('"' | '\n' | '\r')) = options.delimiter {
            return Err(Error::Usage(format!("{mark:?} cannot be the `delimiter`")));
        }
        let head = Head::read(text)?;
        let given = options.delimiter.or(head.separator.filter(|&mark| mark != '"'));
        let dialect = given.map_or_else(|| delimiter::guess(&head), Dialect::of);
        let piped = given.is_none_or(|mark| mark == '|') && header::is_markdown(&head);
        let mut dialect = if piped { Dialect::Markdown } else { dialect };
        let mut rows = head.rows(&dialect, usize::MAX);
        let mitab = mitab::adopt(&head, &mut dialect, &mut rows);
        let above_rule = header::above_rule(&rows, &dialect);
        // A first row of space-separated numbers, in a file with another delimiter, is a size line
        // or an edge and not a title.
        if let Some(first) = rows.first_mut().filter(|row| row.width == 1 && !row.starts_quoted) {
            let spaced = Row::new(&Dialect::Blanks, first.cell(0).as_bytes(), first.offset);
            if spaced.filled().all(is_number) && spaced.width > 1 {
                *first = spaced;
            }
        }
        let wanted: Vec<_> = options.columns.iter().flatten().filter(|c| !is_number(c)).collect();
        let holds_wanted = |row: &Row| {
            !wanted.is_empty()
                && wanted.iter().all(|name| position(&row.cells, name, &[]).is_some())
        };
        let (titles, has_header) = match rows.iter().take(MAX_TOP_ROWS).position(holds_wanted) {
            _ if options.header == Some(false) || rows.is_empty() => (0, false),
            None if mitab.is_some() => (0, options.header.or(mitab) == Some(true)),
            None if piped => (above_rule.unwrap_or(0), true),
            Some(at) => (at, true),
            None if above_rule == Some(0) && !rows[0].starts_with_numbers() => (0, true),
            None => match (header::guess(&rows), options.header) {
                ((titles, false), Some(true)) if rows[titles].starts_with_numbers() => (0, true),
                ((titles, found), given) => (titles, given.unwrap_or(found)),
            },
        };
        let file = text.source().name().to_owned();
        let ruled = has_header && above_rule == Some(titles);
        let is_mitab = mitab.is_some();
        let mut layout = Layout {
            file,
            head,
            dialect,
            rows,
            titles,
            has_header,
            ruled,
            is_mitab,
            names: vec![],
        };
        layout.names = match layout.header() {
            Some(header) => header.cells.clone(),
            None => layout.commented_names().unwrap_or_default(),
        };
        Ok(layout)
    }

    pub(crate) fn header(&self) -> Option<&Row> {
        self.has_header.then(|| &self.rows[self.titles])
    }

    /// The number of rows above the body.
    pub(crate) fn top(&self) -> usize {
        self.titles + usize::from(self.has_header) + usize::from(self.ruled)
    }

    pub(crate) fn body(&self) -> &[Row] {
        &self.rows[self.top()..]
    }

    /// Treats a guessed title or header as data again, unless it has common column names, is
    /// underlined or stands above numbers. This is for adjacency lists and SIF, whose rows differ
    /// in length, so the shape of the first row is no evidence.
    pub(crate) fn keep_unnamed_top(&mut self, options: &ReadOptions) {
        let named = self.header().is_some_and(|header| {
            names::ends(&header.cells).is_some() || header.filled().any(names::is_column_word)
        });
        if !named
            && !self.ruled
            && options.header.is_none()
            && !mostly(self.body(), |row| is_number(row.cell(0)))
        {
            (self.titles, self.has_header) = (0, false);
        }
    }

    pub(crate) fn refusal(&self, problem: impl Into<String>) -> Error {
        Error::bad_input(&self.file, problem)
    }

    /// Advances `text` past `count` rows. `text` must be at the first of the lines from which the
    /// layout was inferred.
    pub(crate) fn skip_rows(&self, text: &mut Text, count: usize) -> Result<()> {
        let past_last = self.rows.last().map_or(0, |last| last.offset + 1);
        for _ in 0..self.rows.get(count).map_or(past_last, |row| row.offset) {
            if text.peek_line()?.is_some() {
                text.skip_line();
            }
        }
        Ok(())
    }

    pub(crate) fn show(&self, row: &Row) -> String {
        quoted(row.cells.join(self.dialect.mark()).as_bytes())
    }

    /// The first data rows, formatted as an example to append to an error message.
    pub(crate) fn first_rows(&self) -> String {
        let rows: Vec<_> = self.body().iter().take(3).map(|row| self.show(row)).collect();
        if rows.is_empty() { String::new() } else { format!(", as in {}", rows.join(", ")) }
    }

    /// The first `width` columns of the body. Rows with fewer than three cells are left out, as
    /// they may be size lines.
    pub(crate) fn sample(&self, width: usize) -> Sample<'_> {
        let rows = || self.body().iter().filter(|row| row.width > 2);
        // A comment with as many words as a row has cells may be prose.
        let named = self.has_header || self.dialect.mark() != " ";
        let shift = self.unnamed_columns();
        let name = |at: usize| self.names.get(at.checked_sub(shift).filter(|_| named)?);
        let column = |at| {
            let cells = rows().map(|row| row.cell(at)).collect();
            Column::new(name(at).map_or("", String::as_str), cells)
        };
        Sample {
            columns: (0..width.min(MAX_COLUMNS)).map(column).collect(),
            whole: self.head.whole,
        }
    }

    /// Adds notes on the delimiter, the title and the header to `report`.
    pub(crate) fn say(&self, report: &mut Report) {
        if !matches!(self.dialect.mark(), " " | "\t") {
            report.say(format!("separated by {}", self.dialect.name()));
        }
        if self.titles > 0 {
            report.say(format!("skipped the title {}", self.show(&self.rows[0])));
        }
        if let Some(header) = self.header() {
            report.say(format!("took {} as a header (`header=false` keeps it)", self.show(header)));
        }
    }

    /// Column names from one of the last three comments above the data, if it has as many cells as
    /// a row.
    fn commented_names(&self) -> Option<Vec<String>> {
        let width = common_width(&self.rows);
        let fits = |row: &Row| row.width >= width && self.rows.iter().any(|r| r.span >= row.width);
        let lines = self.head.comments.iter().rev().take(3).flat_map(|comment| {
            let bare = comment.trim_start_matches(['#', '%', '/']);
            [(bare.trim_start(), &self.dialect), (bare, &self.dialect), (bare, &Dialect::Blanks)]
        });
        let rows = lines.map(|(line, dialect)| Row::new(dialect, line.as_bytes(), 0));
        rows.filter(fits).map(|row| row.cells).next()
    }

    /// Returns 1 if each row starts with a row name that has no entry in the header, as R writes
    /// them, and 0 otherwise.
    pub(crate) fn unnamed_columns(&self) -> usize {
        let body = self.body();
        let row_names = self.has_header
            && mostly(body, |row| row.span == self.rows[self.titles].span + 1 && row.width > 2)
            && distinct(body, 0).len() == body.len()
            && (body[0].starts_quoted && is_number(body[0].cell(0))
                || counts_rows(body, 0) && shared(body, [1, 2]) > 0
                || shared(body, [0, 1]) == 0 && shared(body, [1, 2]) > 0);
        usize::from(row_names && !body.iter().any(|row| is_fraction(row.cell(2))))
    }

    /// The two columns of an edge or the three of an event, if the user gives them.
    pub(crate) fn given<const N: usize>(
        &self,
        options: &ReadOptions,
    ) -> Result<Option<[usize; N]>> {
        let Some(wanted) = &options.columns else { return Ok(None) };
        if wanted.len() != N {
            let due =
                if N == 2 { "two columns, as in 1,2" } else { "three columns here, as in 1,2,3" };
            return Err(Error::Usage(format!("`columns` takes {due}, not {}", wanted.len())));
        }
        Ok(self.columns(wanted)?.try_into().ok())
    }

    /// Resolves the user's column names or 1-based numbers to column indices.
    pub(crate) fn columns(&self, wanted: &[String]) -> Result<Vec<usize>> {
        let span = self.rows.iter().map(|row| row.span).max().unwrap_or(usize::MAX);
        let (mut columns, mut named, shift) = (Vec::new(), Vec::new(), self.unnamed_columns());
        for name in wanted {
            let column = match name.parse::<usize>() {
                Ok(number) => number.checked_sub(1).filter(|&column| column < span),
                Err(_) => {
                    let found = position(&self.names, name, &named);
                    named.extend(found);
                    found.map(|column| column + shift)
                }
            };
            let Some(column) = column.filter(|column| !columns.contains(column)) else {
                let shown: Vec<_> =
                    self.names.iter().take(40).map(|n| quoted(n.as_bytes())).collect();
                let names = match shown.join(", ") {
                    none if none.is_empty() => ", since there is no header".to_owned(),
                    names => format!(", or some of {names}"),
                };
                return Err(Error::Usage(format!(
                    "{} has no column {name:?} to take; give `columns` different numbers from 1 \
                     to {span}{names}",
                    verbatim(&self.file)
                )));
            };
            columns.push(column);
        }
        Ok(columns)
    }

    /// A column's name, or "".
    pub(crate) fn name(&self, column: usize) -> &str {
        let named = column.checked_sub(self.unnamed_columns()).and_then(|at| self.names.get(at));
        named.map_or("", String::as_str)
    }
}

/// The first column called `wanted` that is not in `taken`. An exact match is preferred to one that
/// ignores case and punctuation.
fn position(names: &[String], wanted: &str, taken: &[usize]) -> Option<usize> {
    let free = || (0..names.len()).filter(|column| !taken.contains(column));
    let loose = names::plain(wanted);
    free()
        .find(|&column| names[column] == wanted)
        .or_else(|| free().find(|&at| !loose.is_empty() && names::plain(&names[at]) == loose))
}
