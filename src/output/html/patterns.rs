//! Patterns beside their counts.

use std::collections::BTreeSet;

use super::edges::EdgeStyle;
use super::picture::{self, Marks};
use super::{Extent, PAGE, Top, legend, note, table, text_cell};
use crate::error::Result;
use crate::graphlet::{Label, Pattern};
use crate::output::shown;
use crate::pattern::{Copies, PatternCount, PatternCounts, PatternMethod};
use crate::readable::grouped;

/// For each vertex of `pattern`, the index of its required label in the graph's label `names`.
fn labels(pattern: &Pattern, names: &[String]) -> Vec<Option<Label>> {
    let place = |label: &Option<String>| Some(names.binary_search(label.as_ref()?).ok()? as Label);
    pattern.labels.iter().map(place).collect()
}

/// The arcs of `pattern` that require one of the graph's edge labels, with its index in `names`.
fn edge_labels(pattern: &Pattern, names: &[String]) -> Vec<((usize, usize), usize)> {
    let labelled = |(from, to)| {
        let label = pattern.label_of_arc(from, to)?;
        Some(((from, to), names.iter().position(|name| name == label)?))
    };
    pattern.graph.edges().flat_map(|(a, b)| [(a, b), (b, a)]).filter_map(labelled).collect()
}

fn row(total: &PatternCount, per: &[String], [label_names, edge_names]: [&[String]; 2]) -> String {
    let PatternCount { pattern, count, low, high, .. } = total;
    let vertices: Vec<usize> =
        (0..pattern.names.len()).filter(|&v| per.contains(&pattern.names[v])).collect();
    let (names, arcs, labels) = (&pattern.names, &pattern.arcs, &labels(pattern, label_names));
    let styled = |(arc, label)| (arc, EdgeStyle::new(edge_names, label));
    let edge_styles = &Vec::from_iter(edge_labels(pattern, edge_names).into_iter().map(styled));
    let marks = Marks { vertices: &vertices, names, arcs, labels, edge_styles, edge: None };
    let picture = picture::graph(&pattern.graph, &marks);
    let how = match total.method {
        PatternMethod::Exact => "<td>exact".to_owned(),
        _ => format!(
            "<small>{} to {}</small><td>{}",
            low.shown(),
            high.shown(),
            shown::effort(total)
        ),
    };
    format!("<td>{picture}{}<td>{}{how}", text_cell(shown::pattern(pattern)), count.shown())
}

/// The body of the page. A card omits the rows of the `per` option, because showing them would mean
/// counting again.
pub(in crate::output) fn body(counts: &PatternCounts, extent: Extent) -> Result<String> {
    let per = &counts.options.per;
    let [names, edge_names] = counts.outline.names().map(Option::unwrap_or_default);
    let used = counts.patterns.iter().flat_map(|total| labels(&total.pattern, names)).flatten();
    let used: Vec<Label> = used.collect();
    let legend = if used.is_empty() { String::new() } else { legend::legend(names, used) };
    let used = counts.patterns.iter().flat_map(|total| edge_labels(&total.pattern, edge_names));
    let used: BTreeSet<usize> = used.map(|(_, label)| label).collect();
    let styles = used.into_iter().map(|at| (EdgeStyle::new(edge_names, at), &*edge_names[at]));
    let legend = legend + &legend::of_edges(&Vec::from_iter(styles));
    let rows = counts.patterns.iter().map(|total| row(total, per, [names, edge_names]));
    let totals = legend + &table(&["", "pattern", "count", "method"], 2, rows);
    let id_columns = counts.options.id_columns().len();
    if id_columns == 0 || extent == Extent::Card {
        return Ok(totals);
    }
    let (mut top, mut rows) = (Top::new(PAGE), 0u64);
    counts.visit_rows(&mut |ids, images, counts| {
        let key: Vec<f64> = counts.iter().copied().map(Copies::to_f64).collect();
        rows += 1;
        top.offer(key, || {
            let ids = images.iter().map(|&v| text_cell(ids.get(v)));
            ids.chain(counts.iter().map(|count| format!("<td>{}", count.shown())))
                .collect::<String>()
        });
        Ok(())
    })?;
    let place = if per.is_empty() { "In any place" } else { "Around the orange vertices" };
    let things = if counts.options.homomorphisms { "homomorphisms" } else { "copies" };
    let about =
        format!("{place}, most {things} first ({} of {} rows):", top.rows.len(), grouped(rows));
    Ok(totals
        + &note(&about)
        + &table(&counts.columns(), id_columns, top.rows.into_iter().map(|row| row.1)))
}
