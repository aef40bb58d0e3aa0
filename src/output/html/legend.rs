//! The colors of labels.

use std::collections::BTreeSet;

use super::Text;
use crate::graphlet::{Attributed, Label};
use crate::output::shown;
use crate::readable::grouped;

/// The first labels have Okabe and Ito's colors, which most people can tell apart.
const COLORS: [&str; 7] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#c9bd1c"];

pub(super) fn color(label: Label) -> String {
    let label = usize::from(label);
    // Steps of the golden angle keep any run of hues far apart.
    let further = || format!("hsl({} 65% {}%)", label * 1375 / 10 % 360, 38 + label % 3 * 12);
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

/// The legend for the labels of `graphlets`. It is empty if the graph has no label `names`.
pub(super) fn of_graphlets(
    names: Option<&[String]>,
    graphlets: impl Iterator<Item = Attributed>,
) -> String {
    let used = graphlets.flat_map(|one| one.labels.into_iter().take(one.shape.order()));
    names.map(|names| legend(names, used)).unwrap_or_default()
}
