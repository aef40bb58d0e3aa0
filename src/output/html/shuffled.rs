//! The temporal motifs' counts beside their counts after the times are shuffled.

use super::{Text, table};
use crate::temporal::TemporalCounts;

/// A table for each window, or nothing if the times were not shuffled.
pub(in crate::output) fn body(counts: &TemporalCounts) -> String {
    let mut body = String::new();
    for (title, rows) in counts.significance_tables() {
        let row = |row: &Vec<String>| {
            format!("<td class=text><code>{}</code><td>{}", Text(&row[0]), row[1..].join("<td>"))
        };
        body += &format!("<h2>{}</h2>\n", Text(&title));
        body += &table(&rows[0], 1, rows[1..].iter().map(row));
    }
    body
}
