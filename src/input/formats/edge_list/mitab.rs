//! PSI-MITAB 2.5 to 2.8: fifteen columns or more between tabs, the first two of which identify the
//! interactors as `database:id`. An empty column holds `-`.

use super::dialect::Dialect;
use super::head::Row;

const FEWEST_COLUMNS: usize = 15;
/// The interactors' species.
const TAXA: [usize; 2] = [9, 10];
/// From version 2.6 on, this column says whether an interaction was found not to occur.
const NEGATIVE: usize = 35;
/// In version 2.8, this column says what the first interactor does to the second.
pub(super) const CAUSAL_STATEMENT: usize = 45;
/// In place of an interactor, it means that a molecule acts on itself.
pub(super) const EMPTY: &str = "-";

fn is_interaction(row: &Row) -> bool {
    let identifies = |cell: &str| cell == EMPTY || cell.contains(':');
    let is_taxon = |cell: &str| cell == EMPTY || cell.starts_with("taxid:");
    row.span >= FEWEST_COLUMNS
        && row.cells.iter().take(2).all(|cell| identifies(cell))
        && TAXA.iter().all(|&column| is_taxon(row.cell(column)))
}

/// If the rows are MITAB: whether the first is a header.
pub(super) fn has_header(dialect: &Dialect, rows: &[Row]) -> Option<bool> {
    let interactions = rows.iter().filter(|row| is_interaction(row)).count();
    (dialect.mark() == "\t" && interactions > 0 && 2 * interactions >= rows.len())
        .then(|| !rows[0].cell(0).contains(':') && rows[0].cell(0) != EMPTY)
}

/// Only an interaction with a causal statement has a direction.
pub(super) fn is_causal(statement: &[u8]) -> bool {
    !statement.is_empty() && statement != EMPTY.as_bytes()
}

pub(super) fn is_negative(dialect: &Dialect, record: &[u8]) -> bool {
    let field = dialect.fields(record).nth(NEGATIVE);
    field.is_some_and(|field| field.bytes.eq_ignore_ascii_case(b"true"))
}
