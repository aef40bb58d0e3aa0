//! Guesses the delimiter. The best one splits the rows into equal numbers of columns, and gives
//! columns that have ids in common.

use super::head::{Head, Row, common_width, mostly, shared};
use super::names;
use crate::input::formats::edge_list::syntax::{Dialect, is_fraction, is_number};

/// The candidate delimiters, in increasing order of precedence: a later one is less likely to be
/// part of a name or a number.
pub(crate) const MARKS: [&str; 5] = [",", "|", "::", ";", "\t"];
const SAMPLE_ROWS: usize = 500;

pub(crate) fn guess(head: &Head) -> Dialect {
    let by_blanks = head.rows(&Dialect::Blanks, SAMPLE_ROWS);
    // A delimiter that splits inside quotes or brackets is the wrong one.
    let torn = |cell: &str| {
        cell.starts_with('"')
            || cell.contains(" \"") && cell.matches('"').count() % 2 == 1
            || cell.starts_with('(') && !cell.contains(')')
    };
    let splits = |row: &&Row| row.span > 1 && (row.starts_quoted || !torn(row.cell(0)));
    let candidates = MARKS.map(|mark| {
        let dialect = Dialect::Mark(mark.into());
        (head.rows(&dialect, SAMPLE_ROWS), dialect)
    });
    let split_rows = |rows: &[Row]| rows.iter().filter(splits).count();
    let max_split = candidates
        .iter()
        .map(|(rows, _)| split_rows(rows))
        .fold(split_rows(&by_blanks), usize::max);
    let width = common_width(&by_blanks);
    let ragged = !mostly(&by_blanks, |row| row.width == width);
    let best = candidates
        .iter()
        .filter(|(rows, _)| {
            let split = split_rows(rows);
            let paired = rows.iter().any(|row| row.filled().nth(1).is_some());
            // In an adjacency list, most lines may hold a single name that contains spaces.
            let lists = || ragged && split > 1 && shared(rows, [0, 1]) + shared(rows, [0, 2]) > 0;
            paired && (2 * split > rows.len() || split == max_split || lists())
        })
        .max_by_key(|(rows, dialect)| score(rows, dialect));
    let Some((rows, dialect)) = best else { return Dialect::Blanks };
    let named = rows.iter().take(3).any(|row| names::ends(&row.cells).is_some());
    if !(named && dialect.mark() != "\t")
        && blanks_are_better(body(&by_blanks), body(rows), dialect)
    {
        return Dialect::Blanks;
    }
    let filled = |row: &Row| row.filled().count();
    let aligned = rows.iter().any(|row| row.width > 2 && row.cell(1).is_empty())
        && rows.iter().all(|row| filled(row) == filled(&rows[0]));
    if dialect.mark() == "\t" && aligned { Dialect::Tabs } else { dialect.clone() }
}

/// Drops up to three leading rows, which may be a title or a header.
fn body(rows: &[Row]) -> &[Row] {
    &rows[(rows.len() / 2).min(3)..]
}

/// Scores a delimiter by four criteria, the most important first.
fn score(rows: &[Row], dialect: &Dialect) -> [bool; 4] {
    let (rows, width) = (body(rows), common_width(rows));
    let clean = |cell: &str| !MARKS.iter().any(|mark| cell.contains(mark)) || is_number(cell);
    let tidy = mostly(rows, |row| row.starts_quoted || row.filled().take(2).all(clean));
    let tabs = dialect.mark() == "\t" && !mostly(rows, |row| row.cell(0).ends_with([',', ';']));
    [tabs, mostly(rows, |row| row.width == width), shared(rows, [0, 1]) > 0, tidy]
}

/// Whether whitespace is the real delimiter, and the delimiter of `dialect` only occurs inside ids
/// or extra columns.
fn blanks_are_better(by_blanks: &[Row], by_mark: &[Row], dialect: &Dialect) -> bool {
    let majority = |rows: &[Row], passes: &dyn Fn(&Row) -> bool| {
        2 * rows.iter().filter(|row| passes(row)).count() > rows.len()
    };
    let mark = dialect.mark();
    let pair = |cell: &str| cell.contains(' ') && cell.split_whitespace().take(2).all(is_number);
    if majority(by_mark, &|row| pair(row.cell(0)) && !row.starts_quoted && !pair(row.cell(1))) {
        return true;
    }
    if (0..4).any(|column| shared(by_mark, [column, column + 1]) > 0) {
        return false;
    }
    if mark == "\t" {
        let weighted = |row: &Row| row.width == 2 && is_fraction(row.cell(1));
        return majority(by_mark, &|row| row.cell(0).contains(' ') && weighted(row));
    }
    let third = |passes: &dyn Fn(&str) -> bool| majority(by_blanks, &|row| passes(row.cell(2)));
    let width = common_width(by_blanks);
    let padded = majority(by_blanks, &|row| row.cell(0).ends_with(mark) || row.cell(1) == mark);
    let spaced = majority(by_mark, &|row| row.cell(0).contains([' ', '\t']));
    spaced && third(&|cell| cell.starts_with('{') || cell.contains(mark) && is_number(cell))
        || !padded && mostly(by_blanks, |row| row.width == width) && shared(by_blanks, [0, 1]) > 0
}
