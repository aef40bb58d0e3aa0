//! Decides whether the interpretation of a table is certain. Only a few layouts are; any other is
//! reported to the user as a guess.
//!
//! The other modules of this folder find the likeliest interpretation. This module never changes
//! their result. It only decides whether a warning is needed.

use hashbrown::HashSet;

use super::time_column::EventColumns;
use super::{ends, sizes};
use crate::input::formats::edge_list::layout::names::TimeName;
use crate::input::formats::edge_list::layout::{
    Column, ColumnType, Layout, Row, Sample, common_width, mostly, names, shared,
};
use crate::input::formats::edge_list::syntax::is_number;
use crate::input::{InputFormat, ReadOptions, Report};

/// The choice of columns is doubtful if at least this many of the sampled rows, and at least a
/// third of them, are self-loops or duplicates.
const MANY_LOST_ROWS: usize = 10;

/// Reports any guesses made about an edge list whose endpoints are in the columns `ends`.
pub(crate) fn check_edges(
    layout: &Layout,
    ends: [usize; 2],
    options: &ReadOptions,
    report: &mut Report,
) {
    check_top(layout, options, report);
    let is_told = options.input_format == Some(InputFormat::EdgeList) && ends == [0, 1];
    if options.columns.is_some() || has_signature(layout) {
        return;
    }
    let [a, b] = ends.map(|end| end + 1);
    let remedy =
        format!("pass `columns={a},{b}` to confirm that, or the columns that hold the ends");
    if let Some(doubt) = doubt_about_ends(layout, ends).filter(|_| !is_told) {
        report.guess(doubt, remedy);
    } else if !options.bipartite && mixes_two_kinds(layout, ends) {
        report.guess(
            "the header names two kinds of vertex, but equal ids in the two columns were taken as one vertex",
            format!("pass `bipartite=true` to keep them apart, or `columns={a},{b}` if they are one"),
        );
    }
}

/// Reports any guesses made about a list of events.
pub(crate) fn check_events(
    layout: &Layout,
    found: &EventColumns,
    options: &ReadOptions,
    report: &mut Report,
) {
    check_top(layout, options, report);
    if options.columns.is_some() || has_signature(layout) {
        return;
    }
    let [a, b, time] = [found.ends[0], found.ends[1], found.time].map(|column| column + 1);
    let remedy = format!(
        "pass `columns={a},{b},{time}` to confirm that, or the columns of the source, the target and \
         the time"
    );
    let width = common_width(layout.body());
    let sample = layout.sample(width);
    let date_columns = found.dates.map_or(1, |(_, columns)| columns);
    // A source, a target and a time, with nothing else, is the usual layout.
    let is_usual = [a, b, time] == [1, 2, 3]
        && width == 2 + date_columns
        && matches!(&sample.columns[..], [a, b, ..] if look_like_ends(a, b));
    if is_usual || layout.body().is_empty() {
        return;
    }
    let is_other_clock = |(at, column): (usize, &Column)| {
        at != found.time && !found.ends.contains(&at) && column.is_clock()
    };
    let is_only_clock = (found.dates.is_some()
        || sample.columns.get(found.time).is_some_and(Column::is_clock))
        && !sample.columns.iter().enumerate().any(is_other_clock);
    if let Some(doubt) = doubt_about_ends(layout, found.ends) {
        report.guess(doubt, remedy);
    } else if !(names::time(layout.name(found.time)) == Some(TimeName::Sure)
        || is_only_clock
        || width == 3)
    {
        report.guess(format!("column {time} was taken as the time"), remedy);
    }
}

/// Reports a title or a header that may have been data.
pub(crate) fn check_top(layout: &Layout, options: &ReadOptions, report: &mut Report) {
    let is_told = options.header.is_some() || options.columns.is_some();
    if is_told || layout.is_mitab || layout.has_header && ends::by_names(layout).is_some() {
        return;
    }
    if layout.titles > 0 {
        let confirm = if layout.has_header { "pass `header=true`" } else { "remove the title" };
        report.guess(
            format!("{} was skipped as a title", layout.show(&layout.rows[0])),
            format!("{confirm} to confirm that, or pass `header=false` to keep every line"),
        );
    } else if let Some(header) = layout.header().filter(|header| !is_plain_header(layout, header)) {
        report.guess(
            format!("{} was taken as a header", layout.show(header)),
            "pass `header=true` to confirm that, or `header=false` to keep it",
        );
    }
}

/// Whether the row is clearly a header: it is underlined, has only common column names, or has a
/// word above a column of numbers.
fn is_plain_header(layout: &Layout, header: &Row) -> bool {
    let is_above_numbers = |column: usize| {
        let is_number = |row: &Row| is_number(row.cell(column));
        !is_number(header) && layout.body().iter().all(is_number)
    };
    layout.top() > layout.titles + 1
        || header.filled().all(names::is_column_word)
        || (0..header.width.min(64)).any(is_above_numbers)
}

/// Whether the format (PSI-MITAB or KONECT) defines which columns hold the endpoints.
fn has_signature(layout: &Layout) -> bool {
    layout.is_mitab || matches!(sizes::konect(layout), Ok(Some(_)))
}

/// The reason why the columns `ends` may not hold the endpoints, or `None` if they certainly do.
fn doubt_about_ends(layout: &Layout, ends: [usize; 2]) -> Option<String> {
    if ends::by_names(layout).is_some() {
        return None;
    }
    let [a, b] = ends.map(|end| end + 1);
    let taken = format!("columns {a} and {b} were taken as the ends");
    // The first row is left out because it may be a size line.
    let body = layout.body();
    let rows = &body[usize::from(body.len() > 1)..];
    let width = rows.iter().map(|row| row.width).max().unwrap_or(0);
    let is_described = |&end: &usize| layout.has_header && names::describes(layout.name(end));
    if ends != [0, 1] || ends.iter().any(is_described) {
        return Some(format!("no header names the ends, and {taken}"));
    }
    let is_cut = |row: &Row| {
        row.cell(0).matches(['(', '[']).count() > row.cell(0).matches([')', ']']).count()
    };
    if mostly(rows, is_cut) {
        return Some(format!("the first ids have brackets that are not closed, and {taken}"));
    }
    // NetworkX writes a dictionary of attributes after the ends.
    if width > 2 && !rows.iter().all(|row| row.cell(2).starts_with('{')) {
        let sample = layout.sample(width);
        let is_certain = are_weight_or_time(&sample);
        return (!is_certain)
            .then(|| format!("no header names the ends among {width} columns, and {taken}"));
    }
    let pairs = rows.iter().map(|row| [row.cell(0), row.cell(1)]);
    let kept: HashSet<[&str; 2]> = pairs.filter(|[a, b]| a != b).collect();
    let lost = rows.len() - kept.len();
    (lost >= MANY_LOST_ROWS && 3 * lost >= rows.len()).then(|| {
        format!("{lost} of the first {} rows are loops or repeats, and {taken}", body.len())
    })
}

/// Whether the columns are two endpoints followed by a weight, a time, or a weight and a time.
fn are_weight_or_time(sample: &Sample) -> bool {
    let [a, b, others @ ..] = &sample.columns[..] else { return false };
    let is_time = |column: &Column| {
        names::time(column.name) == Some(TimeName::Sure) || column.is_clock() && !b.is_clock()
    };
    let is_weight = |column: &Column| {
        let is_few = column.distinct() == 1
            || 2 * column.distinct() <= a.distinct().max(b.distinct()) && !column.rises();
        match column.kind {
            ColumnType::Fractions => true,
            ColumnType::Integers => {
                is_few || b.kind == ColumnType::Text || names::is_weight(column.name)
            }
            ColumnType::Dates | ColumnType::Text => column.holds_only(&["+", "-"]),
        }
    };
    look_like_ends(a, b)
        && match others {
            [third] => is_weight(third) || is_time(third),
            [third, fourth] => is_weight(third) && is_time(fourth),
            _ => false,
        }
}

fn look_like_ends(a: &Column, b: &Column) -> bool {
    a.kind == b.kind
        && matches!(a.kind, ColumnType::Integers | ColumnType::Text)
        && a.is_clock() == b.is_clock()
}

/// Whether the header names two kinds of vertex, such as users and films, and some id occurs in
/// both columns.
fn mixes_two_kinds(layout: &Layout, ends: [usize; 2]) -> bool {
    names::are_two_kinds(ends.map(|end| layout.name(end))) && shared(layout.body(), ends) > 0
}
