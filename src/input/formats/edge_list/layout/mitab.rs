//! PSI-MITAB 2.5 to 2.8: fifteen columns or more between tabs, the first two of which identify the
//! interactors as `database:id`. An empty column holds `-`. Any part of a column may stand in
//! quotes, and may then hold tabs.

use super::head::{Head, Row};
use crate::input::formats::common::is_any;
use crate::input::formats::edge_list::syntax::Dialect;

const MIN_COLUMNS: usize = 15;
/// The columns of the two interactors' species.
const TAXA: [usize; 2] = [9, 10];
/// From version 2.6 on, this column says whether an interaction was found not to occur.
const NEGATIVE: usize = 35;
/// In version 2.8, this column says what the first interactor does to the second.
pub(crate) const CAUSAL_STATEMENT: usize = 45;
/// An empty column. In place of an interactor, it means that a molecule acts on itself.
pub(crate) const EMPTY: &str = "-";

fn is_interaction(row: &Row) -> bool {
    let identifies = |cell: &str| cell == EMPTY || cell.contains(':');
    let is_taxon = |cell: &str| cell == EMPTY || cell.starts_with("taxid:");
    row.span >= MIN_COLUMNS
        && row.cells.iter().take(2).all(|cell| identifies(cell))
        && TAXA.iter().all(|&column| is_taxon(row.cell(column)))
}

/// If the text is MITAB, switches `dialect` to it, splits `rows` again, and returns whether the
/// first row is a header. Otherwise returns `None`.
pub(crate) fn adopt(head: &Head, dialect: &mut Dialect, rows: &mut Vec<Row>) -> Option<bool> {
    if dialect.mark() != "\t" || rows.iter().all(|row| row.span < MIN_COLUMNS) {
        return None;
    }
    let mitab_rows = head.rows(&Dialect::Mitab, usize::MAX);
    let interactions = mitab_rows.iter().filter(|row| is_interaction(row)).count();
    if interactions == 0 || 2 * interactions < mitab_rows.len() {
        return None;
    }
    (*dialect, *rows) = (Dialect::Mitab, mitab_rows);
    Some(!rows[0].cell(0).contains(':') && rows[0].cell(0) != EMPTY)
}

/// Whether `statement` is a causal statement, which gives an interaction a direction. It must be a
/// term of the PSI-MI vocabulary, because databases that extend an older version of MITAB use this
/// column for other things.
pub(crate) fn is_causal(statement: &[u8]) -> bool {
    let database = statement.split(|&byte| byte == b':').next().unwrap_or_default();
    is_any(database, &["psi-mi", "\"psi-mi\"", "mi"])
}

pub(crate) fn is_negative(dialect: &Dialect, record: &[u8]) -> bool {
    let field = dialect.fields(record).nth(NEGATIVE);
    field.is_some_and(|field| field.bytes.eq_ignore_ascii_case(b"true"))
}
