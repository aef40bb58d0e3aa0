//! Patterns beside their counts.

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

fn row(total: &PatternCount, per: &[String], label_names: &[String]) -> String {
    let PatternCount { pattern, count, low, high, .. } = total;
    let vertices: Vec<usize> =
        (0..pattern.names.len()).filter(|&v| per.contains(&pattern.names[v])).collect();
    let (names, arcs, labels) = (&pattern.names, &pattern.arcs, &labels(pattern, label_names));
    let marks = Marks { vertices: &vertices, names, arcs, labels, edge: None };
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
    let names = counts.graph.attributes()?.labels.map_or(&[][..], |labels| &labels.names[..]);
    let used = counts.patterns.iter().flat_map(|total| labels(&total.pattern, names)).flatten();
    let used: Vec<Label> = used.collect();
    let legend = if used.is_empty() { String::new() } else { legend::legend(names, used) };
    let rows = counts.patterns.iter().map(|total| row(total, per, names));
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
