//! Data sets that keep edges, sizes and labels in separate files: the formats of TUDataset (Morris
//! et al., 2020) and of the Open Graph Benchmark (Hu et al., 2020).

use std::path::Path;

use super::files::{Member, for_each_line, members};
use super::{Builder, check_room};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::quoted;
use crate::readable::grouped;

const TU: [&str; 3] = ["_graph_indicator.txt", "_A.txt", "_node_labels.txt"];
const OGB: [&str; 4] = ["num-node-list.csv", "num-edge-list.csv", "edge.csv", "node-feat.csv"];

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Tu,
    Ogb,
}

/// The layout of the data set at `path`, if it is one. An OGB data set with a single graph is not.
pub(super) fn layout(path: &Path, context: &Context) -> Option<Layout> {
    let wanted = |name: &str| name.ends_with(TU[0]) || name == OGB[0];
    let member = members(path, &wanted, context).ok()?.pop()?;
    if member.ends_with(TU[0]) {
        return Some(Layout::Tu);
    }
    let mut source = member.into_source(context).ok()?;
    super::files::filled_lines(source.peek(1 << 10).ok()?).nth(1).map(|_| Layout::Ogb)
}

/// Reads the data set, and returns the name of its format.
pub(super) fn read(path: &Path, layout: Layout, builder: &mut Builder) -> Result<&'static str> {
    let (context, labelled) = (builder.context, builder.labelled);
    let (ends, format) = match layout {
        Layout::Tu => (&TU[..], "a TU data set"),
        Layout::Ogb => (&OGB[..], "an OGB data set"),
    };
    let needed = &ends[..ends.len() - usize::from(!labelled)];
    let wanted = |name: &str| match layout {
        Layout::Tu => needed.iter().any(|end| name.ends_with(end)),
        Layout::Ogb => needed.contains(&name),
    };
    let mut files = members(path, &wanted, context)?;
    let labels = ends[ends.len() - 1];
    let mut take = |end: &str| {
        let mut found = files.extract_if(.., |file| file.ends_with(end));
        let problem = match (found.next(), found.next()) {
            (Some(file), None) => return Ok(file),
            (None, _) if end == labels => format!("no file *{end}; leave out `labelled`"),
            (None, _) => format!("no file *{end}; get the whole data set"),
            _ => format!("several files *{end}; give each data set a folder of its own"),
        };
        Err(Error::bad_input(path.display(), format!("it has {problem}")))
    };
    match layout {
        Layout::Tu => read_tu(take(TU[0])?, take(TU[1])?, builder)?,
        Layout::Ogb => read_ogb(take(OGB[0])?, take(OGB[1])?, take(OGB[2])?, builder)?,
    }
    if labelled {
        read_labels(take(labels)?, layout, builder)?;
    }
    Ok(format)
}

/// The rows of a file that has `N` numbers on each line.
fn numbers<const N: usize>(file: Member, context: &Context) -> Result<Vec<[u32; N]>> {
    let mut rows = Vec::new();
    for_each_line(file.into_source(context)?, &mut |line| {
        let mut words = line.split([',', ' ', '\t']).filter(|word| !word.is_empty());
        let row = [(); N].map(|()| words.next().and_then(|word| word.parse().ok()));
        if row.contains(&None) || words.next().is_some() {
            let expected = if N == 1 { "one whole number" } else { "two whole numbers" };
            let found = quoted(line.as_bytes());
            return Ok(Some(format!("expected {expected}, found {found}; correct the line")));
        }
        rows.push(row.map(Option::unwrap_or_default));
        check_room((4 * N * rows.len()) as u64, context).map(|()| None)
    })?;
    Ok(rows)
}

fn disagreement(file: &str, problem: String) -> Error {
    Error::bad_input(file, format!("{problem}; the data set's files disagree, so get them again"))
}

fn read_tu(indicator: Member, edges: Member, builder: &mut Builder) -> Result<()> {
    let (context, names) = (builder.context, [indicator.name.clone(), edges.name.clone()]);
    let owners = numbers::<1>(indicator, context)?.into_flattened();
    if owners.first().is_none_or(|&first| first == 0) || !owners.is_sorted() {
        let problem = "expected the graphs' numbers in ascending order from 1; sort the vertices";
        return Err(Error::bad_input(&names[0], problem));
    }
    let mut edges = numbers::<2>(edges, context)?;
    for &[a, b] in &edges {
        let owner = |v: u32| owners.get((v as usize).wrapping_sub(1));
        let problem = match (owner(a), owner(b)) {
            (Some(first), Some(second)) if first == second => continue,
            (Some(_), Some(_)) => "joins two graphs".to_owned(),
            _ => format!("is not among the vertices 1 to {} of {:?}", owners.len(), names[0]),
        };
        return Err(disagreement(&names[1], format!("the edge {a}, {b} {problem}")));
    }
    edges.sort_unstable();
    let (mut start, mut rest, mut pairs) = (0, &edges[..], Vec::new());
    for graph in 1..=owners[owners.len() - 1] {
        let end = owners.partition_point(|&owner| owner <= graph);
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|edge| edge[0] as usize <= end));
        pairs.extend(own.iter().map(|edge| edge.map(|v| v - 1 - start as u32)));
        builder.graph((end - start) as u64, &mut pairs)?;
        start = end;
    }
    Ok(())
}

fn read_ogb(orders: Member, sizes: Member, edges: Member, builder: &mut Builder) -> Result<()> {
    let (context, names) = (builder.context, [&orders, &sizes, &edges].map(|f| f.name.clone()));
    let (orders, sizes) = (numbers::<1>(orders, context)?, numbers::<1>(sizes, context)?);
    let edges = numbers::<2>(edges, context)?;
    if orders.len() != sizes.len() {
        let problem =
            format!("it has {} rows, but {:?} has {}", sizes.len(), names[0], orders.len());
        return Err(disagreement(&names[1], problem));
    }
    let total: u64 = sizes.iter().map(|&[size]| u64::from(size)).sum();
    if total != edges.len() as u64 {
        let problem = format!("it has {} edges, but {:?} lists {total}", edges.len(), names[1]);
        return Err(disagreement(&names[2], problem));
    }
    let (mut rest, mut pairs) = (edges.into_iter(), Vec::new());
    for (graph, ([order], [size])) in orders.into_iter().zip(sizes).enumerate() {
        pairs.extend(rest.by_ref().take(size as usize));
        if let Some(v) = pairs.as_flattened().iter().find(|&&v| v >= order) {
            let problem = format!("graph {graph} has {order} vertices, but an edge at vertex {v}");
            return Err(disagreement(&names[2], problem));
        }
        builder.graph(order.into(), &mut pairs)?;
    }
    Ok(())
}

/// Reads a label from each line. In OGB it is the first feature, which for a molecule is the
/// element.
fn read_labels(file: Member, layout: Layout, builder: &mut Builder) -> Result<()> {
    let name = file.name.clone();
    for_each_line(file.into_source(builder.context)?, &mut |line| {
        let label = match layout {
            Layout::Tu => line,
            Layout::Ogb => line.split(',').next().unwrap_or(line),
        };
        check_room(builder.collection.bytes(), builder.context)?;
        builder.label(label.trim()).map(|()| None)
    })?;
    let all = &builder.collection;
    let [labels, vertices] = [all.labels.len(), all.vertex_starts[all.graphs()]].map(|n| n as u64);
    if labels != vertices {
        let problem =
            format!("it has {} labels for {} vertices", grouped(labels), grouped(vertices));
        return Err(disagreement(&name, problem));
    }
    Ok(())
}
