//! The types of temporal motif beside their counts.

use super::picture::{self, Marks};
use super::{Extent, PAGE, Text, Top, note, table, text_cell};
use crate::error::Result;
use crate::graphlet::SmallGraph;
use crate::readable::grouped;
use crate::temporal::{ALL_TYPES, TemporalCounts, WindowCounts};

fn cells(counts: impl Iterator<Item = u128>) -> String {
    counts.map(|count| format!("<td>{}", grouped(count))).collect()
}

/// All types in the grid of Paranjape, Benson and Leskovec, shaded by their counts.
fn grid(title: &str, counts: &[u128]) -> String {
    let largest = counts.iter().copied().fold(1, u128::max) as f64;
    let cell = |(at, (name, &count)): (usize, (&&str, &u128))| {
        format!(
            "<div style=\"background:rgb(59 130 246 / {:.0}%)\" title=\"{}\"><small>M{}{}</small>{}{}</div>\n",
            40.0 * (count as f64 / largest).sqrt(),
            Text(name),
            at / 6 + 1,
            at % 6 + 1,
            picture::temporal(name),
            grouped(count)
        )
    };
    let cells: String = ALL_TYPES.iter().zip(counts).enumerate().map(cell).collect();
    format!("<h2>{}</h2>\n<div class=scroll><div class=grid>\n{cells}</div></div>\n", Text(title))
}

pub(in crate::output) fn body(counts: &TemporalCounts, extent: Extent) -> Result<String> {
    let limits = |WindowCounts { window, first_gap, second_gap, .. }: &WindowCounts| match first_gap
        == window
        && second_gap == window
    {
        true => format!("window {window}"),
        false => format!("window {window}, gaps {first_gap} and {second_gap}"),
    };
    let mut header = vec![String::new(), "type".to_owned()];
    header.extend(counts.windows.iter().map(limits));
    let row = |(at, name): (usize, &&str)| {
        let picture = match counts.types.len() {
            1 => picture::graph(&SmallGraph::from_bits(3, 0b111), &Marks::default()),
            _ => picture::temporal(name),
        };
        format!(
            "<td>{picture}<td class=text><code>{}</code>{}",
            Text(name),
            cells(counts.windows.iter().map(|window| window.counts[at]))
        )
    };
    let totals = match counts.types == ALL_TYPES {
        true => counts.windows.iter().map(|window| grid(&limits(window), &window.counts)).collect(),
        false => table(&header, 2, counts.types.iter().enumerate().map(row)),
    };
    if !counts.has_rows() || extent == Extent::Card {
        return Ok(totals);
    }
    let mut top = Top::new(PAGE);
    counts.for_each_row(|id, window, by_type| {
        top.offer(by_type.iter().sum::<u128>(), || {
            format!("{}<td>{}{}", text_cell(id), window.window, cells(by_type.iter().copied()))
        });
        Ok(())
    })?;
    let rows = table(&counts.row_columns(), 1, top.rows.into_iter().map(|row| row.1));
    Ok(totals + &note("The vertices that are in the most motifs:") + &rows)
}
