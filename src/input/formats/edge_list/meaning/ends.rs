//! Picks the two columns that hold an edge's ends.

use super::plausibility::Doubt;
use crate::error::{Error, Result};
use crate::input::ReadOptions;
use crate::input::formats::edge_list::layout::{
    Layout, Sample, common_width, counts_rows, distinct, mostly, names, shared,
};
use crate::input::formats::edge_list::syntax::is_number;

/// The endpoint columns according to the names in the header, or in a comment that serves as one.
pub(crate) fn by_names(layout: &Layout) -> Option<[usize; 2]> {
    let ends = names::ends(&layout.names)?;
    // A comment such as "edges from to" is prose.
    let mut before = layout.names.iter().take(ends[0].max(ends[1])).enumerate();
    let credible = layout.has_header
        || layout.dialect.mark() != " "
        || before.all(|(column, name)| ends.contains(&column) || names::is_other_column(name));
    credible.then(|| ends.map(|end| end + layout.unnamed_columns()))
}

/// Picks the endpoint columns by name, or else takes the first two that are not row numbers.
pub(crate) fn guess(layout: &Layout) -> Result<[usize; 2]> {
    let width = common_width(layout.body());
    if let Some(ends) = by_names(layout).or((width < 3).then_some([0, 1])) {
        return Ok(ends);
    }
    by_values(layout, &layout.sample(width), &[]).unwrap_or(Ok([0, 1])).map_err(|doubt| {
        layout.refusal(format!("{}{}; {}", doubt.cause(), layout.first_rows(), doubt.remedy()))
    })
}

/// Orders the guessed `ends` as source and target. An arc goes from tail to head in graph theory,
/// but from head to tail in knowledge graphs. For these two names, the left column is therefore the
/// source.
pub(crate) fn in_order(layout: &Layout, ends: [usize; 2], options: &ReadOptions) -> [usize; 2] {
    let is_head = names::words(layout.name(ends[0])).iter().any(|word| word == "head");
    if options.directed && is_head && ends[0] > ends[1] { [ends[1], ends[0]] } else { ends }
}

/// A more helpful error for a long, narrow table whose format could not be determined. It names the
/// columns that seem to hold the endpoints. Returns `None` if the default columns are plausible.
pub(crate) fn better_refusal(layout: &Layout, options: &ReadOptions) -> Option<Error> {
    let (body, width) = (layout.body(), common_width(layout.body()));
    let is_table = body.len() > 3 * width && body.iter().all(|row| row.width == width);
    (is_table && options.input_format.is_none()).then(|| guess(layout).err())?
}

/// Picks the first two columns that are neither in `taken` nor row numbers, and checks them for
/// plausibility. Returns `None` if there are no two such columns, and a [`Doubt`] if another pair
/// looks more like the endpoints.
pub(crate) fn by_values(
    layout: &Layout,
    sample: &Sample,
    taken: &[usize],
) -> Option<Result<[usize; 2], Doubt>> {
    let (body, width) = (layout.body(), sample.columns.len());
    let first = body.iter().map(|row| row.cells.iter().take_while(|c| c.is_empty()).count()).min();
    let first = first.filter(|first| first + 2 <= width).unwrap_or(0);
    let free: Vec<_> = (first..width).filter(|column| !taken.contains(column)).collect();
    let default = match free[..] {
        [first, a, b, ..] if numbers_rows(layout, first, [a, b]) => [a, b],
        [a, b, ..] => [a, b],
        _ => return None,
    };
    Some(sample.check(default, taken))
}

/// Whether `column` certainly holds row numbers, so that the endpoints are the two columns in
/// `next`.
fn numbers_rows(layout: &Layout, column: usize, next: [usize; 2]) -> bool {
    let (body, name) = (layout.body(), layout.name(column));
    let called_so = names::is_row_number(name) && distinct(body, column).len() == body.len();
    layout.has_header && (name.is_empty() || called_so)
        || counts_rows(body, column)
            && !mostly(body, |row| is_number(row.cell(next[0])))
            && shared(body, next) > 0
}
