//! Picks the two columns that hold an edge's ends.

use super::cells::is_number;
use super::head::{Row, counts_rows, distinct, mostly, shared, usual_width};
use super::layout::Layout;
use super::names;
use crate::error::Result;

/// How many columns are searched for a better pair than the first two.
const SEARCHED_COLUMNS: usize = 8;

/// The columns that the header, or a comment in its place, calls the ends.
pub(super) fn by_names(layout: &Layout) -> Option<[usize; 2]> {
    let ends = names::ends(&layout.names)?;
    // A comment such as "edges from to" is prose.
    let mut before = layout.names.iter().take(ends[0].max(ends[1])).enumerate();
    let credible = layout.has_header
        || layout.dialect.mark() != " "
        || before.all(|(column, name)| ends.contains(&column) || names::is_other_column(name));
    credible.then(|| ends.map(|end| end + layout.unnamed_columns()))
}

/// The ends by their names, or else the first two columns that are no row numbers.
pub(super) fn guess(layout: &Layout, body: &[Row]) -> Result<[usize; 2]> {
    if let Some(ends) = by_names(layout) {
        return Ok(ends);
    }
    let width = usual_width(body);
    let first = body.iter().map(|row| row.cells.iter().take_while(|c| c.is_empty()).count()).min();
    let first = first.filter(|first| first + 2 <= width).unwrap_or(0);
    let (usual, next) = ([first, first + 1], [first + 1, first + 2]);
    if width < first + 3 {
        return Ok(usual);
    }
    let numeric = |column| mostly(body, |row| is_number(row.cell(column)));
    let size = |column| distinct(body, column).len();
    let name = layout.name(first);
    let unnamed = layout.has_header && name.is_empty();
    let called_so = unnamed || layout.has_header && names::is_row_number(name);
    if called_so && (unnamed || size(first) == body.len())
        || counts_rows(body, first) && !numeric(first + 1) && shared(body, next) > 0
    {
        return Ok(next);
    }
    // Ends share many of their ids. Other columns rarely do.
    let alike = |[a, b]: [usize; 2]| {
        let (common, most) = (shared(body, [a, b]), size(a).max(size(b)));
        let (fewest, share) = if numeric(a) { (3, 2) } else { (2, 4) };
        common >= fewest && share * common >= most
    };
    let apart = 10 * shared(body, usual) < size(first).min(size(first + 1));
    let numbered = counts_rows(body, first)
        && (names::plain(name) == "id" || body.len() >= 7 && 4 * size(first + 1) <= 3 * body.len());
    let last = width.min(SEARCHED_COLUMNS);
    let mut pairs = (first..last).flat_map(|a| (a + 1..last).map(move |b| [a, b]));
    let better = pairs.find(|&pair| {
        (apart && !numeric(pair[0]) || (apart || numbered) && pair == next) && alike(pair)
    });
    match better.map(|pair| pair.map(|column| column + 1)) {
        None => Ok(usual),
        Some([a, b]) => Err(layout.refusal(format!(
            "columns {a} and {b} look more like an edge's ends than the first two, as in {}; pass \
             `columns={a},{b}` or `columns={},{}`",
            layout.show(&body[0]),
            first + 1,
            first + 2
        ))),
    }
}
