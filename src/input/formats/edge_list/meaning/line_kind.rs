//! Distinguishes edge lists with extra columns from adjacency lists and SIF.
//!
//! An adjacency list has one line for each vertex, and holds only ids. In SIF, the second column
//! holds a few distinct words that are not vertices.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use super::ends;
use super::grid::Grid;
use crate::error::Result;
use crate::input::formats::edge_list::layout::{Layout, Row, distinct, mostly, names, shared};
use crate::input::formats::edge_list::syntax::{Dialect, is_integer, is_missing, is_number};
use crate::input::{InputFormat, ReadOptions};

pub(crate) const RELATIONS: [&str; 14] = [
    "pp",
    "pd",
    "pr",
    "rc",
    "cr",
    "gl",
    "pm",
    "mp",
    "->",
    "--",
    "<->",
    "-",
    "interacts",
    "interacts with",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    /// Numbers separated by colons, commas and brackets.
    Punctuated,
    Sif,
}

/// Why the lines are taken as lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    /// The user or the file's name says so.
    Told,
    /// The head has one line for each vertex.
    Guessed,
    /// The head has one line for each vertex, and also lists each edge at both ends.
    Symmetric,
}

/// What each line holds.
pub(crate) enum LineKind {
    /// An edge. If `unsettled` is true, later lines may still show that the file is an adjacency
    /// list.
    Edges {
        unsettled: bool,
    },
    Lists(Style, Basis),
    Matrix(Grid),
}

/// Whether the lines are numbers with punctuation: `1: 2, 3`, `1: [2, 3]` or `1 2,3,4`.
pub(crate) fn are_punctuated_lists(layout: &Layout) -> bool {
    let (mut heads, mut colons, mut long) = (HashSet::new(), true, false);
    for (line, _) in layout.head.records(&Dialect::Blanks) {
        let line = String::from_utf8_lossy(line.trim_ascii());
        let (head, rest) = line.split_at(line.bytes().take_while(u8::is_ascii_digit).count());
        let list = rest.trim_start().strip_prefix(':');
        let items = list.unwrap_or(rest).trim();
        let numbers = items.bytes().all(|byte| byte.is_ascii_digit() || b", \t[]".contains(&byte));
        let commas = items.split_whitespace().rev().skip(1).all(|item| item.ends_with(','));
        let set_off = list.is_some() || commas && !items.starts_with(',');
        if !(line.is_empty() || !head.is_empty() && numbers && set_off) {
            return false;
        }
        if !line.is_empty() && !heads.insert(head.to_owned()) && list.is_none() {
            return false;
        }
        colons &= line.is_empty() || list.is_some();
        long |= items.contains(',');
    }
    !heads.is_empty() && (colons || long)
}

/// Corrects the guessed delimiter of a SIF file.
pub(crate) fn choose_sif_delimiter(layout: &mut Layout, suffix: &str, options: &ReadOptions) {
    if options.delimiter.is_some() {
        return;
    }
    let is_told = options
        .input_format
        .map_or(InputFormat::Sif.has_suffix(suffix), |told| told == InputFormat::Sif);
    let switch = |layout: &mut Layout, dialect: Dialect| {
        layout.rows = layout.head.rows(&dialect, usize::MAX);
        (layout.titles, layout.has_header) = (0, options.header == Some(true));
        layout.dialect = dialect;
    };
    if is_told && has_marks_only_in_names(layout) {
        switch(layout, Dialect::Blanks);
    }
    if layout.dialect == Dialect::Blanks && is_sif_with_tabs(layout, is_told) {
        switch(layout, Dialect::of('\t'));
    }
}

/// Whether spaces separate the columns of a SIF file, and the guessed delimiter, such as a comma,
/// only occurs inside names.
fn has_marks_only_in_names(layout: &Layout) -> bool {
    let mark = layout.dialect.mark();
    if matches!(mark, " " | "\t") || layout.rows.iter().all(|row| row.width != 2) {
        return false;
    }
    let rows = layout.head.rows(&Dialect::Blanks, usize::MAX);
    let fits = |row: &Row| row.width == 1 || row.width > 2 && !row.cell(1).contains(mark);
    rows.iter().all(fits) && mostly(&rows, |row| row.width > 2)
}

/// Whether the text is SIF with tabs, even though most of its lines are single names that contain
/// spaces.
fn is_sif_with_tabs(layout: &Layout, is_told: bool) -> bool {
    let rows = layout.head.rows(&Dialect::of('\t'), usize::MAX);
    let relations = distinct(&rows, 1);
    let is_lone = |row: &Row| {
        let second = row.cell(0).split(' ').nth(1);
        row.width == 1
            && !second.is_some_and(|word| relations.contains(word) || RELATIONS.contains(&word))
    };
    !relations.is_empty()
        && (is_told || relations.iter().all(|relation| RELATIONS.contains(relation)))
        && rows.iter().all(|row| row.width > 2 || is_lone(row))
        && rows.iter().any(is_lone)
}

/// NetworkX puts a command line and the time above an adjacency list.
pub(crate) fn is_from_networkx(layout: &Layout) -> bool {
    layout.head.comments.get(1).is_some_and(|comment| comment.starts_with("# GMT "))
}

pub(crate) fn guess(layout: &Layout, skip_bad_lines: bool) -> Result<LineKind> {
    let all = layout.body();
    let named = layout.header().is_some_and(|header| {
        ends::by_names(layout).is_some()
            || all.iter().all(|row| row.width <= header.span + 1) && header.width > 2
    });
    if named || all.is_empty() || ends::by_names(layout).is_some() {
        return Ok(LineKind::Edges { unsettled: false });
    }
    if is_sif(layout, all)? {
        return Ok(LineKind::Lists(Style::Sif, Basis::Guessed));
    }
    // The first row is left out if it may be a size line.
    let sized = all.len() > 1
        && match all[0].numbers().as_deref() {
            Some([_] | [_, _]) => true,
            Some([rows, columns, _]) => rows == columns,
            _ => false,
        };
    let rows = &all[usize::from(sized)..];
    let numeric = mostly(rows, |row| row.filled().take(2).all(is_integer));
    let is_id = |cell: &String| match numeric {
        true => is_integer(cell),
        false => !is_missing(cell) && !cell.starts_with(['{', '#']) && !is_number(cell),
    };
    let only_ids = rows.iter().all(|row| row.cells.iter().skip(2).all(is_id));
    let once_each = distinct(rows, 0).len() == rows.len();
    let widths: BTreeSet<_> = rows.iter().map(|row| row.width).collect();
    let widest = rows.iter().max_by_key(|row| row.width).unwrap_or(&all[0]);
    let unsure = |what: &str| {
        Err(layout.refusal(format!(
            "{what}, as in {}; pass `input_format=adjlist` if all are neighbors of the first, or \
             `input_format=edgelist` to take the first two",
            layout.show(widest)
        )))
    };
    if only_ids && is_from_networkx(layout) && once_each {
        return Ok(LineKind::Lists(Style::Plain, Basis::Guessed));
    }
    let ragged = widths.range(2..).count();
    if !(only_ids && once_each) || widest.width <= 2 {
        let split_names = layout.dialect == Dialect::Blanks
            && !numeric
            && rows.iter().any(|row| row.width > 2 && is_id(&row.cells[2]) && !row.starts_quoted)
            && rows.iter().any(|row| row.width == 2 || is_number(row.cell(2)));
        if split_names && !skip_bad_lines {
            return Err(layout.refusal(format!(
                "the lines have different numbers of words, as in {}; if ids hold spaces, quote \
                 them or use tabs, and else pass `input_format=edgelist` or `input_format=adjlist`",
                layout.show(widest)
            )));
        }
        if only_ids && ragged > 2 && numeric {
            return unsure("the lines hold different numbers of ids");
        }
        return Ok(LineKind::Edges { unsettled: only_ids && once_each });
    }

    // If the first row holds the number of other rows, and that number is not an id in any of them,
    // it is a size line and not an adjacency list.
    let count = rows.len().to_string();
    let counts_rows =
        all[0].cell(0) == count && !rows.iter().flat_map(Row::filled).any(|id| id == count);
    let lists = Lists::new(if counts_rows && widths.len() > 1 { rows } else { all });
    let closed = layout.head.whole && lists.closed;
    if lists.one_way == 0 && lists.simple && (closed || lists.two_way >= 3 && !layout.head.whole) {
        // If all rows have the same width, the only evidence against weighted edges is that each
        // edge is listed at both ends.
        let basis = if widths.len() == 1 { Basis::Symmetric } else { Basis::Guessed };
        return Ok(LineKind::Lists(Style::Plain, basis));
    }
    let known = |cell: &str| lists.ends.contains(cell);
    let extra = || rows.iter().flat_map(|row| row.filled().skip(2));
    let named_again = !numeric && 2 * extra().filter(|cell| known(cell)).count() > extra().count();
    if widths.len() > 1 {
        if ragged > 2 || closed && (lists.simple || widths.contains(&1)) || named_again {
            return Ok(LineKind::Lists(Style::Plain, Basis::Guessed));
        }
        if ragged > 1 || !skip_bad_lines && lists.simple {
            return unsure("some lines have extra columns, which may be ids");
        }
    } else if lists.simple
        && rows.len() > 5
        && (closed || named_again)
        && 2 * distinct(rows, 2).len() > rows.len()
    {
        return unsure("each vertex has one line, and the extra columns hold vertex ids");
    }
    Ok(LineKind::Edges { unsettled: true })
}

/// Properties that the rows would have if they were read as adjacency lists.
struct Lists<'a> {
    /// No row holds an id twice.
    simple: bool,
    /// Each neighbor has a row.
    closed: bool,
    /// The number of neighbors past the second column whose own row lists the vertex in return.
    two_way: usize,
    /// The number of neighbors whose own row does not list the vertex in return.
    one_way: usize,
    /// The cells of the first two columns.
    ends: HashSet<&'a str>,
}

impl<'a> Lists<'a> {
    fn new(rows: &'a [Row]) -> Lists<'a> {
        let sets: HashMap<_, HashSet<_>> =
            rows.iter().map(|row| (row.cell(0), row.filled().collect())).collect();
        let ends = rows.iter().flat_map(|row| row.filled().take(2)).collect();
        let mut lists = Lists { simple: true, closed: true, two_way: 0, one_way: 0, ends };
        for row in rows {
            lists.simple &= row.filled().collect::<HashSet<_>>().len() == row.filled().count();
            for (column, neighbor) in row.filled().enumerate().skip(1) {
                match sets.get(neighbor).map(|theirs| theirs.contains(row.cell(0))) {
                    None => lists.closed = false,
                    Some(true) => lists.two_way += usize::from(column > 1),
                    Some(false) => lists.one_way += 1,
                }
            }
        }
        lists
    }
}

fn is_sif(layout: &Layout, rows: &[Row]) -> Result<bool> {
    let long = rows.iter().filter(|row| row.width > 2).count();
    let relations = distinct(rows, 1);
    if long == 0 || 10 * rows.iter().filter(|row| row.width == 2).count() > long + 5 {
        return Ok(false);
    }
    if shared(rows, [0, 1]) + shared(rows, [1, 2]) > 0 || relations.iter().any(|r| is_number(r)) {
        return Ok(false);
    }
    if relations.iter().all(|relation| RELATIONS.contains(relation)) {
        return Ok(true);
    }
    let middle = layout.has_header && names::is_other_column(layout.name(1));
    if !middle && (2 * relations.len() > long || shared(rows, [0, 2]) == 0) {
        return Ok(false);
    }
    // Numbers in the third column may be weights, and text in the fourth an attribute.
    let plain = rows.iter().all(|row| !is_number(row.cell(2)) && !is_number(row.cell(3)));
    if plain || relations.len() == 1 && rows.iter().all(|row| row.width <= 3) {
        return Ok(true);
    }
    Err(layout.refusal(format!(
        "the second column may be a relation between the first and third, as in {}; pass \
         `input_format=sif`, `columns=1,3` or `columns=1,2`",
        layout.show(&rows[0])
    )))
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::check;

    #[test]
    fn lone_names_in_sif_may_have_spaces() {
        let lone = "c binding factor\nd binding factor\ne binding factor\n";
        check("a", &format!("a\tpp\tb\n{lone}"), (5, "a-b", "SIF"));
        check("a.sif", &format!("{lone}a\tbinds\tb\n"), (5, "a-b", "SIF"));
    }
}
