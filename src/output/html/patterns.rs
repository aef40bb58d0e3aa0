//! Patterns beside their counts.

use super::picture::{self, Marks};
use super::{Extent, PAGE, Top, note, table, text_cell};
use crate::error::Result;
use crate::pattern::{Copies, PatternCount, PatternCounts, PatternMethod};
use crate::readable::{grouped, quantity};

fn row(total: &PatternCount, per: &[String]) -> String {
    let PatternCount { pattern, count, low, high, colorings, .. } = total;
    let vertices: Vec<usize> =
        (0..pattern.names.len()).filter(|&v| per.contains(&pattern.names[v])).collect();
    let picture = picture::graph(
        &pattern.graph,
        &Marks { vertices: &vertices, names: &pattern.names, ..Marks::default() },
    );
    let how = match total.method {
        PatternMethod::Color => format!(
            "<small>{} to {}</small><td>{}",
            low.shown(),
            high.shown(),
            quantity(*colorings, "coloring", "colorings")
        ),
        _ => "<td>exact".to_owned(),
    };
    format!("<td>{picture}{}<td>{}{how}", text_cell(pattern.text()), count.shown())
}

/// A card leaves out the rows of `per`, which would be counted once more for it.
pub(in crate::output) fn body(counts: &PatternCounts, extent: Extent) -> Result<String> {
    let per = &counts.options.per;
    let totals = table(
        &["", "pattern", "count", "method"],
        2,
        counts.patterns.iter().map(|total| row(total, per)),
    );
    if per.is_empty() || extent == Extent::Card {
        return Ok(totals);
    }
    let (mut top, mut rows) = (Top::new(PAGE), 0u64);
    counts.visit_rows(|ids, images, counts| {
        let key: Vec<f64> = counts.iter().copied().map(Copies::to_f64).collect();
        rows += 1;
        top.offer(key, || {
            let ids = images.iter().map(|&v| text_cell(ids.get(v)));
            ids.chain(counts.iter().map(|count| format!("<td>{}", count.shown())))
                .collect::<String>()
        });
        Ok(())
    })?;
    let about = format!(
        "Around the orange vertices, most copies first ({} of {} rows):",
        top.rows.len(),
        grouped(rows)
    );
    Ok(totals
        + &note(&about)
        + &table(&counts.columns(), per.len(), top.rows.into_iter().map(|row| row.1)))
}
