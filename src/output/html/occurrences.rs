//! Random occurrences beside their graphlets.

use super::{Extent, PAGE, Text, label_caption, legend, note, picture, table, text_cell};
use crate::census::{Occurrence, Occurrences};

pub(in crate::output) fn body(
    occurrences: &Occurrences,
    columns: &[String],
    extent: Extent,
) -> String {
    let max_rows = extent.rows(10 * PAGE);
    let names: Vec<String> = (0..occurrences.k).map(|v| v.to_string()).collect();
    // A notebook card shows no ids, because a Python caller's vertex objects are not known here.
    let ids = if extent == Extent::Page { occurrences.k } else { 0 };
    let classes = &occurrences.classes;
    let row = |occurrence: Occurrence| {
        let picture = picture::class(&occurrence.graphlet, classes, &names);
        let graph6 = Text(occurrence.graph6());
        let labels = label_caption(&occurrence.graphlet, classes);
        let ids: String = occurrence.ids().take(ids).map(text_cell).collect();
        format!("<td>{picture}<td class=text><code>{graph6}</code>{labels}{ids}")
    };
    let shown = || occurrences.iter().take(max_rows);
    let legend = legend::of_graphlets(classes, shown().map(|one| one.graphlet));
    let header = [&[String::new()], &columns[..=ids]].concat();
    let rows = legend + &table(&header, 2 + ids, shown().map(row));
    if occurrences.iter().len() > max_rows {
        rows + &note(&format!("These are the first {max_rows}."))
    } else {
        rows
    }
}
