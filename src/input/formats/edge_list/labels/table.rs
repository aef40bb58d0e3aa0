//! The layout of a file of labels. Its columns share no values, and a label may be prose, so the
//! guesses for edge lists do not serve. A row that may be data is never taken for a header.

use crate::error::{Error, Result};
use crate::input::formats::edge_list::cells::{is_integer, is_missing, is_number};
use crate::input::formats::edge_list::delimiter::MARKS;
use crate::input::formats::edge_list::dialect::Dialect;
use crate::input::formats::edge_list::head::{Head, Row, counts_rows, mostly, usual_width};
use crate::input::formats::edge_list::header::{self, MOST_TOP_ROWS};
use crate::input::formats::edge_list::names;
use crate::input::text::quoted;
use crate::input::{ReadOptions, Report, attributes};

const SAMPLE_ROWS: usize = 500;

pub(super) struct Table {
    pub dialect: Dialect,
    /// How many lines of the head come before the first row of data.
    pub top_lines: u64,
    pub header: Option<Row>,
    pub vertex: usize,
    pub label: usize,
    /// Whether a label without quotes is all that follows the vertex.
    pub joins_words: bool,
    /// The number of columns, if one more would be a piece of the label.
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
        let header_at = ruled.or_else(|| header_place(&rows));
        let is_lone = |row: &&Row| row.width == 1;
        let lone = rows.iter().take(MOST_TOP_ROWS).take_while(is_lone).count();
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
        let [vertex, label] = columns(&names, &body, file, options)?;
        let width = usual_width(&body).max(names.len()).max(2);
        let joins_words = dialect == Dialect::Blanks && names.len() <= 2 && vertex == 0;
        if joins_words && body.iter().any(|row| row.width > 2) {
            report.say("a label without quotes is all words after the vertex");
        } else if let Some(name) = names.get(label).filter(|_| width > 2) {
            report.say(format!(
                "took the labels from the column {name:?} (`label_attribute` picks one)"
            ));
        } else if width > 2 {
            report.say("ignored the columns after the second");
        }
        let width = (vertex.max(label) + 1 == width && !joins_words).then_some(width);
        Ok(Table { dialect, top_lines, header, vertex, label, joins_words, width })
    }
}

/// The delimiter of the graph's own file counts only if it cuts these rows too.
fn delimiter(head: &Head, options: &ReadOptions) -> Dialect {
    if let Some(named) = head.separator.filter(|&mark| mark != '"') {
        return Dialect::of(named);
    } else if header::is_markdown(head) {
        return Dialect::Markdown;
    }
    let given = options.delimiter.filter(|mark| !" \"\n\r".contains(*mark)).map(Dialect::of);
    let marks = MARKS.map(|mark| Dialect::Mark(mark.into()));
    let candidates = [Dialect::Blanks].into_iter().chain(marks).chain(given.clone());
    let merits = candidates.filter_map(|dialect| {
        let all = head.rows(&dialect, SAMPLE_ROWS);
        let title = all.iter().take(all.len().min(2 * MOST_TOP_ROWS) / 2).position(|row| row.gap);
        let rows = &all[title.map_or(0, |last| last + 1)..];
        let body = &rows[(rows.len() / 2).min(3)..];
        let split = rows.iter().filter(|row| row.span > 1).count();
        let merit = [
            given.as_ref() == Some(&dialect),
            // A cut through quotes is in the wrong place.
            mostly(body, |row| row.starts_quoted || !row.cell(0).contains('"')),
            dialect.mark() == "\t",
            split == rows.len(),
            mostly(body, |row| is_integer(row.cell(0))),
            dialect != Dialect::Blanks,
            usual_width(body) == 2,
        ];
        let is_aligned = dialect.mark() == "\t"
            && body.iter().any(|row| row.width > 2 && row.cell(1).is_empty())
            && rows.iter().all(|row| row.filled().count() <= 2);
        (2 * split >= rows.len().max(1))
            .then_some((merit, if is_aligned { Dialect::Tabs } else { dialect }))
    });
    merits.max_by_key(|&(merit, _)| merit).map_or(Dialect::Blanks, |(_, dialect)| dialect)
}

fn header_place(rows: &[Row]) -> Option<usize> {
    let mut places = (0..rows.len().min(MOST_TOP_ROWS)).filter(|&at| {
        let (above, row) = (&rows[..at], &rows[at]);
        let below: Vec<_> = rows[at + 1..].iter().filter(|own| own.cells != row.cells).collect();
        let is_above_numbers = |column: usize, fewest: usize| {
            let mut cells = below.iter().map(|row| row.cell(column)).filter(|c| !is_missing(c));
            let name = row.cell(column);
            !is_number(name)
                && !is_missing(name)
                && cells.clone().count() >= fewest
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

/// The names of the columns, or none if spaces in the names make them too many or too few.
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

/// The columns of the vertex and of its label.
fn columns(names: &[&str], body: &[Row], file: &str, options: &ReadOptions) -> Result<[usize; 2]> {
    let wanted = options.label_attribute.as_deref().map(|wanted| {
        let found = names.iter().position(|&name| name == wanted);
        found.ok_or_else(|| match names {
            [] => {
                let problem = format!(
                    "it has no header, and so no column {wanted:?}; leave out `label_attribute`"
                );
                Error::bad_input(file, problem)
            }
            _ => attributes::missing(file, wanted, names),
        })
    });
    let wanted = wanted.transpose()?;
    let is_label = |at: usize| wanted.map_or(names::is_class(names[at]), |wanted| wanted == at);
    let is_vertex = |at: usize| !is_label(at) && names::is_vertex(names[at]);
    let vertex = match names {
        [_, _, ..] if is_label(0) && (wanted.is_some() || !names::is_id(names[0])) => {
            (1..names.len()).find(|&at| is_vertex(at)).unwrap_or(usize::from(wanted.is_some()))
        }
        [first, _, _, ..] if names::is_row_number(first) && is_vertex(1) => 1,
        [first, second, _, ..]
            if names::is_row_number(first) && counts_rows(body, 0) && !is_label(1) =>
        {
            let problem = format!(
                "the vertices may be the row numbers or the column {second:?}; remove the one that \
                 they are not"
            );
            return Err(Error::bad_input(file, problem));
        }
        _ => 0,
    };
    let named = (0..names.len()).find(|&at| at != vertex && is_label(at));
    Ok([vertex, named.unwrap_or(vertex + 1)])
}
