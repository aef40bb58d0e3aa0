//! Distinguishes a header, and any title above it, from the data rows.

use hashbrown::HashSet;

use super::head::{Head, Row, common_width};
use super::names;
use crate::input::formats::edge_list::syntax::{Dialect, is_missing, is_number};

/// The maximum number of rows in a title and a header together.
pub(crate) const MAX_TOP_ROWS: usize = 10;

/// The number of rows in the title, and whether a header follows.
pub(crate) fn guess(rows: &[Row]) -> (usize, bool) {
    let width = common_width(&rows[rows.len().min(2 * MAX_TOP_ROWS) / 2..]);
    let mut titles = 0;
    while titles + 2 < rows.len().min(MAX_TOP_ROWS + 1) && may_be_title(rows, titles, width) {
        titles += 1;
    }
    let header_at = |at: usize| is_header(&rows[at], &rows[at + 1..]);
    let named = |&at: &usize| names::ends(&rows[at].cells).is_some() && header_at(at);
    let places = 0..rows.len().min(titles + 1);
    // A header may be narrower than the data, since its last name may cover many columns. It then
    // differs from a title by consisting largely of common column names.
    let common_names =
        |at: usize| rows[at].filled().filter(|name| names::is_column_word(name)).count();
    let fits = |at: usize| {
        rows[at].width > 1
            && (rows[at].width + 1 >= width
                || common_names(at) > 1 && 2 * common_names(at) >= rows[at].width)
    };
    let header = places.clone().rev().find(named);
    if let Some(at) = header.or_else(|| places.rev().find(|&at| fits(at) && header_at(at))) {
        return (at, true);
    }
    // Without a header below it, a title must be prose that is followed by an empty row or by
    // numbers.
    let numeric = rows[titles..].iter().all(|row| row.filled().take(2).all(is_number))
        && rows[titles..].iter().any(Row::starts_with_numbers);
    let prose = |row: &Row| row.width > width || row.cell(0).contains(' ') || row.gap;
    let apart = titles > 0 && rows[titles - 1].gap && !rows[titles].gap;
    (if (numeric || apart) && rows[..titles].iter().all(prose) { titles } else { 0 }, false)
}

/// The index of the first row that is underlined by a rule such as `---`, `:-:` or `---+---`.
pub(crate) fn above_rule(rows: &[Row], dialect: &Dialect) -> Option<usize> {
    rows.windows(2).take(MAX_TOP_ROWS).position(|rows| {
        let (above, rule) = (&rows[0], &rows[1]);
        let drawn = |cell: &str| cell.bytes().all(|byte| b"-:+=".contains(&byte));
        // Single dashes may be missing values.
        let long = rule.filled().any(|cell| cell.len() > 1);
        let short = *dialect == Dialect::Markdown && !above.starts_with_numbers();
        above.width > 1 && !rule.starts_quoted && rule.filled().all(drawn) && (long || short)
    })
}

/// Whether one of the first rows is a rule with pipes in it.
pub(crate) fn is_markdown(head: &Head) -> bool {
    let rows = head.rows(&Dialect::Markdown, MAX_TOP_ROWS + 1);
    above_rule(&rows, &Dialect::Markdown).is_some_and(|at| rows[at + 1].width > 1)
}

fn may_be_title(rows: &[Row], at: usize, width: usize) -> bool {
    let (row, below) = (&rows[at], &rows[at + 1..]);
    let apart =
        below.iter().take(3).any(|row| !row.gap) && rows[at..].iter().take(3).any(|r| r.gap);
    let above_names = names::ends(&below[0].cells).is_some() && names::ends(&row.cells).is_none();
    let lone_number = row.width == 1 && is_number(row.cell(0));
    (row.filled().count() != width || apart || above_names)
        && !row.starts_with_numbers()
        && !lone_number
        && row.filled().next().is_some_and(|first| !recurs(first, row, below))
}

/// Whether `cell` occurs in the rows `below`, other than in a copy of `row`.
fn recurs(cell: &str, row: &Row, below: &[Row]) -> bool {
    below.iter().any(|other| other.cells != row.cells && other.filled().any(|text| text == cell))
}

/// A name without its numbers: `gene` for `gene12`.
fn stem(name: &str) -> String {
    name.replace(|c: char| c.is_ascii_digit(), "")
}

fn is_header(row: &Row, below: &[Row]) -> bool {
    let width = common_width(below);
    let body: Vec<_> = below.iter().filter(|other| other.cells != row.cells).collect();
    // R leaves out the name of the column of row names.
    let shift = usize::from(width == row.width + 1);
    let cells = |column: usize| body.iter().map(move |row| row.cell(column));
    if row.cell(0).is_empty() && row.width > 2 && cells(0).all(|cell| !cell.is_empty()) {
        return !body.is_empty() || names::ends(&row.cells).is_some();
    }
    let named = names::ends(&row.cells);
    let ends = named.unwrap_or([0, 1]);
    if ends.iter().any(|&end| is_number(row.cell(end)) || is_missing(row.cell(end))) {
        return false;
    }
    let numeric = |column| {
        let given = cells(column).filter(|cell| !is_missing(cell));
        let (numbers, all) =
            given.fold((0, 0), |(n, all), c| (n + usize::from(is_number(c)), all + 1));
        numbers > 0 && 4 * numbers >= 3 * all
    };
    let word_above_numbers = |column| {
        let name = row.cell(column);
        !is_number(name) && !is_missing(name) && numeric(column)
    };
    let ids: HashSet<_> =
        ends.iter().flat_map(|&end| cells(end).chain(cells(end + shift))).collect();
    let recurring = ends.iter().filter(|&&end| ids.contains(row.cell(end))).count();
    if recurring > 0 {
        // A vertex may be called `source`, so a word above a column of numbers is also required.
        return named.is_some() && (2..row.width.min(64)).any(word_above_numbers);
    }
    if (0..row.width.min(64)).any(word_above_numbers) {
        return true;
    }
    let stems: HashSet<_> = ids.iter().map(|id| stem(id)).collect();
    if ends.iter().all(|&end| stems.contains(&stem(row.cell(end)))) {
        return false;
    }
    let letters = ends.iter().all(|&end| row.cell(end).len() == 1);
    let differs = |has: fn(&str) -> bool| {
        body.len() > 2 && ends.iter().all(|&end| !has(row.cell(end)) && cells(end + shift).all(has))
    };
    // `Team A` and `Team B` may well be the first edge, but `x` and `y` above longer ids are a
    // header.
    let twins = || names::twins(&Vec::from_iter(row.cells.iter().take(64).map(String::as_str)));
    let is_new = |&[a, b]: &[usize; 2]| {
        let bare = row.cell(a) == "x" && ids.iter().all(|id| id.len() > 1);
        (a > 0 || bare) && [0, a, b].iter().all(|&at| !recurs(row.cell(at), row, below))
    };
    body.len() > 2 && twins().iter().any(is_new)
        || named.is_some() && !(letters && ids.iter().all(|id| id.len() <= 1))
        || row.cells.iter().any(|name| names::is_column_word(name) && !recurs(name, row, below))
        || differs(|id| id.bytes().any(|byte| byte.is_ascii_digit())) && stems.len() < 4
        || differs(|id| !id.chars().any(char::is_lowercase))
        || differs(|id| id.contains('@'))
        || shift == 1 && below.iter().all(|row| row.starts_quoted && is_number(row.cell(0)))
}
