//! The colors of vertex labels, and the legends of a page.

use std::collections::BTreeSet;

use super::Text;
use super::edges::EdgeStyle;
use crate::graphlet::{Attributed, Classes, Label};
use crate::output::shown;
use crate::readable::grouped;

/// The first labels have Okabe and Ito's colors, which most people can tell apart.
const COLORS: [&str; 7] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#c9bd1c"];

pub(in crate::output) fn color(label: Label) -> String {
    let label = usize::from(label);
    // Steps of the golden angle keep any run of hues far apart.
    let further = || format!("hsl({},65%,{}%)", label * 1375 / 10 % 360, 38 + label % 3 * 12);
    COLORS.get(label).map_or_else(further, |&color| color.to_owned())
}

/// The legend for the labels that are `used` on a page. `names` has the names of all labels.
pub(super) fn legend(names: &[String], used: impl IntoIterator<Item = Label>) -> String {
    const MAX_ENTRIES: usize = 100;
    let used = BTreeSet::from_iter(used);
    let entry = |&label: &Label| {
        let name = shown::labels(&[&names[usize::from(label)]]);
        format!("<li><i style=\"background:{}\"></i>{}", color(label), Text(name))
    };
    let mut entries: String = used.iter().take(MAX_ENTRIES).map(entry).collect();
    if used.len() > MAX_ENTRIES {
        entries += &format!("<li>and {} more", grouped((used.len() - MAX_ENTRIES) as u64));
    }
    format!("<ul class=legend aria-label=labels>{entries}</ul>\n")
}

/// The legend for edge labels with these styles and names. It is empty if there are none.
pub(super) fn of_edges(styles: &[(EdgeStyle, &str)]) -> String {
    let entry = |&(style, name): &(EdgeStyle, &str)| {
        let name = Text(shown::labels(&[name]));
        format!("<li><svg viewBox=\"0 0 40 20\">{}</svg>{name}", style.sample())
    };
    if styles.is_empty() {
        return String::new();
    }
    let entries: String = styles.iter().map(entry).collect();
    format!("<ul class=legend aria-label=\"edge labels\">{entries}</ul>\n")
}

/// The style and the name of each edge label that occurs in `graphlets`.
pub(in crate::output) fn edge_styles<'a>(
    classes: &'a Classes,
    graphlets: &[Attributed],
) -> Vec<(EdgeStyle, &'a str)> {
    let Some(names) = &classes.edge_label_names else { return Vec::new() };
    let mut used = BTreeSet::new();
    for graphlet in graphlets {
        used.extend(graphlet.links().into_iter().map(|(a, b)| graphlet.edge_label(a, b)));
    }
    used.into_iter().map(usize::from).map(|at| (EdgeStyle::new(names, at), &*names[at])).collect()
}

/// The legends for the vertex labels and the edge labels of `graphlets`, as far as they have any.
pub(super) fn of_graphlets(
    classes: &Classes,
    graphlets: impl Iterator<Item = Attributed>,
) -> String {
    let graphlets = Vec::from_iter(graphlets);
    let used = graphlets.iter().flat_map(|one| one.labels.into_iter().take(one.shape.order()));
    let vertices = classes.label_names.as_ref().map(|names| legend(names, used));
    vertices.unwrap_or_default() + &of_edges(&edge_styles(classes, &graphlets))
}
