//! The layout of a file of labels. The heuristics for edge lists do not apply, because the columns
//! share no values and a label may be prose. A row that may be data is never taken as a header.

use super::columns::Columns;
use crate::error::Result;
use crate::input::formats::edge_list::layout::delimiter::MARKS;
use crate::input::formats::edge_list::layout::header::MAX_TOP_ROWS;
use crate::input::formats::edge_list::layout::{
    Head, Row, common_width, counts_rows, header, mostly, names,
};
use crate::input::formats::edge_list::syntax::{Dialect, is_integer, is_missing, is_number};
use crate::input::{LabelIds, ReadOptions, Report, quoted};

const SAMPLE_ROWS: usize = 500;

pub(super) struct Table {
    pub dialect: Dialect,
    /// How many lines of the head come before the first row of data.
    pub top_lines: u64,
    pub header: Option<Row>,
    pub columns: Columns,
    pub ids: LabelIds,
    /// Whether an unquoted label extends over all words after the vertex.
    pub joins_words: bool,
    /// The number of columns, if the last one is in use. An extra column is then an error, because
    /// it may be the rest of a value that contains the delimiter.
    pub width: Option<usize>,
}

impl Table {
    pub(super) fn find(
        head: &Head,
        file: &str,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Table> {
        let dialect = delimiter(head, options);
        let mut rows = head.rows(&dialect, usize::MAX);
        let ruled = header::above_rule(&rows, &dialect);
        let is_lone = |row: &&Row| row.width == 1;
        let has_one_column = rows.iter().all(|row| row.span == 1);
        let header_at =
            if has_one_column { lone_header(&rows) } else { ruled.or_else(|| header_place(&rows)) };
        let lone = if has_one_column {
            0
        } else {
            rows.iter().take(MAX_TOP_ROWS).take_while(is_lone).count()
        };
        let top = header_at.map_or(lone, |at| at + 1 + usize::from(ruled.is_some()));
        let show = |row: &Row| quoted(row.cells.join(dialect.mark()).as_bytes());
        if header_at.unwrap_or(lone) > 0 {
            report.say(format!("skipped the title {}", show(&rows[0])));
        }
        let body = rows.split_off(top);
        let top_lines =
            rows.last().map_or(0, |last| body.first().map_or(last.offset + 1, |row| row.offset));
        let header = header_at.map(|at| rows.swap_remove(at));
        if let Some(header) = &header {
            report.say(format!("took {} as a header", show(header)));
        }

        let names = header.as_ref().map_or(Vec::new(), |header| names_of(header, &body, &dialect));
        let is_ragged = body.iter().any(|row| row.width != body[0].width);
        let is_prose = |row: &Row| row.cells.iter().skip(2).all(|word| !is_number(word));
        // Where spaces separate, a label may be several words.
        let has_words = dialect == Dialect::Blanks && names.len() <= 2;
        let is_two_columns = has_words && (is_ragged || body.iter().all(is_prose));
        let columns = match &options.label_columns {
            None if is_two_columns
                && names.is_empty()
                && options.label_attribute.is_none()
                && !has_one_column =>
            {
                Columns { vertex: Some(0), fallback: None, label: 1 }
            }
            _ => Columns::find(&names, &body, file, options, report)?,
        };
        let Columns { vertex, label, .. } = columns;
        let width =
            common_width(&body).max(names.len()).max(label + 1).max(vertex.map_or(1, |_| 2));
        let follows_vertex = label == vertex.map_or(0, |vertex| vertex + 1) && label <= 1;
        let joins_words =
            has_words && follows_vertex && (is_two_columns || options.label_columns.is_none());
        if joins_words && body.iter().any(|row| row.width > 2) {
            report.say("a label without quotes is all words after the vertex");
            if options.label_columns.is_none() && is_two_columns {
                report.guess(
                    "all words after the id were taken as one label",
                    "pass `label_columns=1,2` to confirm that, or separate the columns with tabs",
                );
            }
        } else if let Some(name) = names.get(label).filter(|_| width > 2) {
            report.say(format!(
                "took the labels from the column {name:?} (`label_columns` picks others)"
            ));
        }
        let ids = match vertex {
            None => LabelIds::Rows,
            Some(_) if header.is_none() && options.label_columns.is_none() => LabelIds::Guessed,
            Some(_) => LabelIds::Certain,
        };
        let width = (vertex.unwrap_or(0).max(label) + 1 == width && !joins_words).then_some(width);
        Ok(Table { dialect, top_lines, header, columns, ids, joins_words, width })
    }
}

/// Finds the header in a one-column file. The first row is a header if it does not recur, and is
/// either a word such as `label` or a word above numbers.
fn lone_header(rows: &[Row]) -> Option<usize> {
    let (first, rest) = rows.split_first()?;
    let is_above_numbers = !is_number(first.cell(0)) && mostly(rest, |row| is_number(row.cell(0)));
    let recurs = rest.iter().any(|row| row.cells == first.cells);
    ((names::is_class(first.cell(0)) || is_above_numbers) && !recurs).then_some(0)
}

/// Guesses the delimiter. The `delimiter` option is meant for the graph file, so it is used only if
/// it also splits these rows.
fn delimiter(head: &Head, options: &ReadOptions) -> Dialect {
    if let Some(named) = head.separator.filter(|&mark| mark != '"') {
        return Dialect::of(named);
    } else if header::is_markdown(head) {
        return Dialect::Markdown;
    }
    let given = options.delimiter.filter(|mark| !" \"\n\r".contains(*mark)).map(Dialect::of);
    let marks = MARKS.map(|mark| Dialect::Mark(mark.into()));
    let candidates = [Dialect::Blanks].into_iter().chain(marks).chain(given.clone());
    let scores = candidates.filter_map(|dialect| {
        let all = head.rows(&dialect, SAMPLE_ROWS);
        let title = all.iter().take(all.len().min(2 * MAX_TOP_ROWS) / 2).position(|row| row.gap);
        let rows = &all[title.map_or(0, |last| last + 1)..];
        let body = &rows[(rows.len() / 2).min(3)..];
        let split = rows.iter().filter(|row| row.span > 1).count();
        let score = [
            given.as_ref() == Some(&dialect),
            // A delimiter that splits inside quotes is the wrong one.
            mostly(body, |row| row.starts_quoted || !row.cell(0).contains('"')),
            dialect.mark() == "\t",
            split == rows.len(),
            mostly(body, |row| is_integer(row.cell(0))),
            dialect != Dialect::Blanks,
            common_width(body) == 2,
        ];
        let is_aligned = dialect.mark() == "\t"
            && body.iter().any(|row| row.width > 2 && row.cell(1).is_empty())
            && rows.iter().all(|row| row.filled().count() <= 2);
        (2 * split >= rows.len().max(1))
            .then_some((score, if is_aligned { Dialect::Tabs } else { dialect }))
    });
    scores.max_by_key(|&(score, _)| score).map_or(Dialect::Blanks, |(_, dialect)| dialect)
}

/// The index of the header row, if there is one.
fn header_place(rows: &[Row]) -> Option<usize> {
    let mut places = (0..rows.len().min(MAX_TOP_ROWS)).filter(|&at| {
        let (above, row) = (&rows[..at], &rows[at]);
        let below: Vec<_> =
            rows[at + 1..].iter().filter(|other| other.cells != row.cells).collect();
        let is_above_numbers = |column: usize, min_rows: usize| {
            let mut cells = below.iter().map(|row| row.cell(column)).filter(|c| !is_missing(c));
            let name = row.cell(column);
            !is_number(name)
                && !is_missing(name)
                && cells.clone().count() >= min_rows
                && cells.all(is_number)
        };
        let is_set_off = above.last().is_some_and(|last| last.gap && !row.gap)
            || is_above_numbers(0, 1) && !above.iter().any(|row| is_number(row.cell(0)));
        let follows_title = above.iter().all(|row| row.filled().count() == 1)
            || is_set_off && names::is_column_word(row.cell(0));
        let is_new = !below.iter().any(|other| other.cell(1) == row.cell(1));
        let is_named =
            names::is_column_word(row.cell(0)) || below.len() > 4 && names::is_class(row.cell(1));
        let is_unlike = is_above_numbers(0, 1) || is_above_numbers(1, 3);
        row.width > 1
            && follows_title
            && !is_number(row.cell(0))
            && (row.cell(0).is_empty() || is_new && (is_named || is_unlike))
    });
    // A title of a few words looks like a header too.
    let first = places.next()?;
    places.find(|&at| names::is_class(rows[at].cell(1))).or(Some(first))
}

/// The column names. The result is empty if spaces within names keep them from lining up with the
/// columns.
fn names_of<'a>(header: &'a Row, body: &[Row], dialect: &Dialect) -> Vec<&'a str> {
    // R leaves out the name of the column of row names.
    let has_row_names = mostly(body, |row| {
        row.span == header.span + 1 && (row.starts_quoted || *dialect != Dialect::Blanks)
    }) && (counts_rows(body, 0) || header.starts_quoted);
    let fits = *dialect != Dialect::Blanks
        || has_row_names
        || header.width == 2
        || mostly(body, |row| row.width == header.width);
    let names = has_row_names.then_some("").into_iter().chain(header.cells.iter().map(|c| &**c));
    names.filter(|_| fits).collect()
}
