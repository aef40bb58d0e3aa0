//! Random occurrences beside their graphlets.

use super::{Extent, PAGE, Text, legend, note, picture, table, text_cell};
use crate::census::{Occurrence, Occurrences};
use crate::output::classes;
use crate::output::table::TABLE_ROWS;

pub(in crate::output) fn body(
    occurrences: &Occurrences,
    columns: &[String],
    extent: Extent,
) -> String {
    let most = if extent == Extent::Page { 10 * PAGE } else { TABLE_ROWS };
    let names: Vec<String> = (0..occurrences.k).map(|v| v.to_string()).collect();
    // A caller in Python has labels of its own, which are not known here.
    let ids = if extent == Extent::Page { occurrences.k } else { 0 };
    let row = |own: Occurrence| {
        let labels = own.labels().map(|labels| classes::shown(&labels));
        let picture = picture::class(&own.graphlet, labels.is_some(), &names);
        let labels = labels.map(|labels| format!("<small class=labels>{}</small>", Text(labels)));
        format!(
            "<td>{picture}<td class=text><code>{}</code>{}{}",
            Text(own.graph6()),
            labels.unwrap_or_default(),
            own.ids().take(ids).map(text_cell).collect::<String>()
        )
    };
    let shown = occurrences.iter().take(most);
    let used = shown.flat_map(|own| own.graphlet.labels.into_iter().take(occurrences.k));
    let legend = occurrences.classes.label_names.as_ref().map(|names| legend::legend(names, used));
    let rows = legend.unwrap_or_default()
        + &table(
            &[&[String::new()], &columns[..=ids]].concat(),
            2 + ids,
            occurrences.iter().take(most).map(row),
        );
    if occurrences.iter().len() > most {
        rows + &note(&format!("These are the first {most}."))
    } else {
        rows
    }
}
