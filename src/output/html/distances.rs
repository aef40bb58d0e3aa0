//! A heat map of distances, in the order of a clustering by average linkage.

use std::ops::Range;

use super::{Extent, Text, note, table, text_cell};
use crate::context::map_range;
use crate::distance::Distances;
use crate::readable::{estimate, grouped};

/// The maximum number of graphs to cluster. Clustering stores all pairwise distances, which take 50
/// MB for this number.
const MAX_GRAPHS: usize = 5_000;

/// The maximum number of cells along a side of the heat map.
const MAX_CELLS: usize = 150;

/// The heat map shows the graphs' names only if there are at most this many.
const MAX_NAMED: usize = 60;

const SHADES: usize = 24;

/// Orders `graphs` as the leaves of the dendrogram, so that each cluster is contiguous.
fn clustered(graphs: &[usize], distance: impl Fn(usize, usize) -> f64 + Sync) -> Vec<usize> {
    let distance = &distance;
    let later =
        |at: usize| graphs[at + 1..].iter().map(move |&other| distance(graphs[at], other) as f32);
    let mut condensed: Vec<f32> =
        map_range(graphs.len(), 1, |at| Vec::from_iter(later(at))).concat();
    let dendrogram = kodama::linkage(&mut condensed, graphs.len(), kodama::Method::Average);
    // The graphs are the clusters 0 to n − 1, and merge step i creates the cluster n + i.
    let (mut order, mut open) = (Vec::new(), vec![2 * graphs.len() - 2]);
    while let Some(cluster) = open.pop() {
        match cluster.checked_sub(graphs.len()).map(|step| &dendrogram.steps()[step]) {
            Some(step) => open.extend([step.cluster2, step.cluster1]),
            None => order.push(graphs[cluster]),
        }
    }
    order
}

/// The color of a shade: dark for small distances, and light for large ones.
fn color(shade: usize) -> String {
    let share = shade as f64 / (SHADES - 1) as f64;
    format!("hsl({:.0} 70% {:.0}%)", 235.0 - 185.0 * share, 22.0 + 62.0 * share)
}

/// Shortens a long name to its end, which is the part that distinguishes paths.
fn short(name: &str) -> String {
    const MAX_CHARS: usize = 24;
    match name.chars().count().checked_sub(MAX_CHARS + 1) {
        Some(excess) => format!("…{}", name.chars().skip(excess + 2).collect::<String>()),
        None => name.to_owned(),
    }
}

fn heat_map(names: &[String], distances: &Distances, order: &[usize]) -> String {
    const CELL: usize = 14;
    let side = order.len().min(MAX_CELLS);
    let members =
        |at: usize| -> Range<usize> { at * order.len() / side..(at + 1) * order.len() / side };
    let mean = |cell: usize| {
        let (rows, columns) = (&order[members(cell / side)], &order[members(cell % side)]);
        let all = rows.iter().flat_map(|&a| columns.iter().map(move |&b| distances.between(a, b)));
        all.sum::<f64>() / (rows.len() * columns.len()) as f64
    };
    let means: Vec<f64> = map_range(side * side, 1, mean);
    let largest = means.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let shade = |mean: f64| (mean / largest * (SHADES - 1) as f64).round() as usize;

    let is_named = order.len() <= MAX_NAMED;
    let mut marks = String::new();
    let mut paths = vec![String::new(); SHADES];
    for (cell, &mean) in means.iter().enumerate() {
        let (x, y) = (cell % side, cell / side);
        if is_named {
            let [first, second] = [y, x].map(|at| Text(&names[order[at]]));
            marks += &format!(
                "<rect x={x} y={y} width=1 height=1 fill=\"{}\"><title>{first}\n{second}\n{mean:.4}</title></rect>",
                color(shade(mean))
            );
        } else {
            paths[shade(mean)] += &format!("M{x} {y}h1v1h-1z");
        }
    }
    for (shade, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
        marks += &format!("<path fill=\"{}\" d=\"{path}\"/>", color(shade));
    }
    let scale = CELL.max(280 / side);
    let label = |(at, &graph): (usize, &usize)| {
        let (name, middle) = (Text(short(&names[graph])), at * scale + scale / 2 + 4);
        format!(
            "<text class=end x=-5 y={middle}>{name}</text><text class=start transform=rotate(-90) x=5 y={middle}>{name}</text>"
        )
    };
    let labels: String = order.iter().enumerate().filter(|_| is_named).map(label).collect();
    let margin = if is_named { 170 } else { 0 };
    let size = side * scale + margin;
    let stops: Vec<String> = (0..SHADES).map(color).collect();
    format!(
        "<svg class=heat viewBox=\"-{margin} -{margin} {size} {size}\" style=max-width:{}px role=img \
         aria-label=\"heat map of the distances\"><g transform=scale({scale})>{marks}</g>{labels}</svg>\n<p>0 \
         <i class=ramp style=\"background:linear-gradient(90deg,{})\"></i> {}</p>\n",
        (size * 5 / 4).min(900),
        stops.join(","),
        estimate(means.iter().copied().fold(0.0, f64::max)),
    )
}

pub(in crate::output) fn body(names: &[String], distances: &Distances, extent: Extent) -> String {
    let count = names.len().min(MAX_GRAPHS);
    let graphs: Vec<usize> = (0..count).map(|at| at * names.len() / count).collect();
    let order = clustered(&graphs, |a, b| distances.between(a, b));
    let mut key =
        "Alike graphs stand together, by average linkage, in the order of the table below."
            .to_owned();
    if count < names.len() {
        key += &format!(" These are {} of them, evenly spaced in the list.", grouped(count as u64));
    }
    if count > MAX_CELLS {
        key += " A cell is the mean over several pairs.";
    }
    let row = |&graph: &usize| {
        let others = (0..names.len()).filter(|&other| other != graph);
        let others = others.map(|other| (distances.between(graph, other), other));
        let (distance, other) = others.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        format!("{}{}<td>{distance:.4}", text_cell(&names[graph]), text_cell(&names[other]))
    };
    let rows: Vec<String> = map_range(order.len().min(extent.rows(count)), 1, |at| row(&order[at]));
    let map = heat_map(names, distances, &order);
    note(&key) + &map + &table(&["graph", "nearest", "distance"], 2, rows)
}

#[cfg(test)]
mod tests {
    #[test]
    fn clusters_stand_together() {
        let points = [0.0, 50.0, 1.0, 20.0, 52.0, 21.5, 3.0f64];
        let order = super::clustered(&[0, 1, 2, 3, 4, 5, 6], |a, b| (points[a] - points[b]).abs());
        let groups: Vec<u32> = order.iter().map(|&at| points[at] as u32 / 10).collect();
        assert_eq!((groups.len(), groups.chunk_by(|a, b| a == b).count()), (7, 3));
    }
}
