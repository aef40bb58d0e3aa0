//! Each orbit with its picture, its distribution and its top rows.

use std::ops::Range;

use super::distribution::Distribution;
use super::picture::{self, Marks};
use super::{Text, Top, browsable, item, note, text_cell};
use crate::context::{map_blocks, map_range};
use crate::graphlet::{Numbered, SmallGraph};
use crate::orbits::Orbits;
use crate::readable::{grouped, percent};

const TOP_ROWS: usize = 5;

const ORDERS: [[&str; 2]; 3] =
    [["by number", "place 1"], ["most widespread", "rows -1"], ["least widespread", "rows 1"]];

type Summary = (Distribution, Top<u128, usize>);

/// The distribution and the top rows of each orbit, computed in one pass over the rows.
fn summaries(orbits: &Orbits) -> Vec<Summary> {
    let blank = || vec![(Distribution::default(), Top::new(TOP_ROWS)); orbits.width()];
    let each = orbits.rows().div_ceil(rayon::current_num_threads()).max(1);
    let part = |rows: Range<usize>| {
        let (mut summaries, mut counts) = (blank(), vec![0; orbits.width()]);
        for row in rows {
            orbits.counts(row, &mut counts);
            for ((distribution, top), &count) in summaries.iter_mut().zip(&counts) {
                distribution.add(count);
                top.offer(count, || row);
            }
        }
        summaries
    };
    let merged = |mut earlier: Vec<Summary>, later: Vec<Summary>| {
        for ((distribution, top), (more, others)) in earlier.iter_mut().zip(later) {
            distribution.merge(&more);
            others.rows.into_iter().for_each(|(count, row)| top.offer(count, || row));
        }
        earlier
    };
    map_blocks(orbits.rows(), each, &part).into_iter().fold(blank(), merged)
}

/// The graphlet of a column's orbit, with the two ends of an edge in that orbit. For a vertex
/// orbit, both entries are the same vertex.
fn place_of(orbits: &Orbits, column: usize, name: &str) -> Option<(SmallGraph, [usize; 2])> {
    if let Some((graph6, v)) = name.split_once(':') {
        let (a, b) = v.split_once('-').unwrap_or((v, v));
        return Some((SmallGraph::from_graph6(graph6)?, [a.parse().ok()?, b.parse().ok()?]));
    }
    Numbered::up_to(5).iter().find_map(|numbered| {
        let is_in_orbit = |&(a, b): &(usize, usize)| numbered.edge_orbit(a, b) == Some(column);
        let ends = match orbits.options.edges {
            true => numbered.graph.edges().find(is_in_orbit)?.into(),
            false => [numbered.vertex_orbits.iter().position(|&orbit| orbit == column)?; 2],
        };
        Some((numbered.graph, ends))
    })
}

fn card(
    orbits: &Orbits,
    column: usize,
    name: &str,
    (distribution, top): &Summary,
) -> Option<String> {
    let (graph, [a, b]) = place_of(orbits, column, name)?;
    let marks = if a == b {
        Marks { vertices: &[a], ..Marks::default() }
    } else {
        Marks { edge: Some((a, b)), ..Marks::default() }
    };
    let line = |&(count, row): &(u128, usize)| {
        format!("<tr>{}<td>{}", orbits.ids(row).map(text_cell).collect::<String>(), grouped(count))
    };
    let lines: String = top.rows.iter().filter(|row| row.0 > 0).map(line).collect();
    let graphlet = graph.name().unwrap_or_default();
    let rows = distribution.tail().first().map_or(0, |point| point.1);
    Some(format!(
        "<section data-rows=\"{rows}\" {}><h2>{} <small>{graphlet}{}at {} of the \
         {}</small></h2>{}{}<table>{lines}</table></section>\n",
        item(&format!("{name} {graphlet} {}", graph.graph6()), graph.edge_count()),
        Text(name),
        if graphlet.is_empty() { "" } else { ", " },
        percent(rows as f64 / orbits.rows().max(1) as f64),
        if a == b { "vertices" } else { "edges" },
        picture::graph(&graph, &marks),
        distribution.plot(top.rows.first().map_or(0, |row| row.0)),
    ))
}

pub(in crate::output) fn body(orbits: &Orbits) -> String {
    let (names, summaries) = (orbits.columns(), summaries(orbits));
    let cards = map_range(names.len(), 1, |at| card(orbits, at, &names[at], &summaries[at]));
    let cards: Vec<String> = cards.into_iter().flatten().collect();
    let units = if orbits.options.edges { "edges" } else { "vertices" };
    note(&format!(
        "The orbit is marked in orange. Its plot shows the share of the {units} that have at \
         least each count, on log scales. Below it are the {units} with the largest counts."
    )) + &browsable(&cards, |cards| format!("<div class=cards id=list>\n{cards}</div>\n"), &ORDERS)
}
