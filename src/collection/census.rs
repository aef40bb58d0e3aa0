//! The exact census of each graph of a collection.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::enumerate::{MAX_VERTICES, Numbers, Tally, enumerate};
use crate::census::{self, CountOptions, Method};
use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::graph::Attributes;
use crate::graphlet::{Attributed, Classes, Deletions, Label};
use crate::input::Collection;
use crate::sort;

/// The number of graphs in one parallel task.
const TASK: usize = 32;
/// A graph with more stars on k vertices than this is left to the census of single graphs, which
/// does not visit every set.
const MAX_STARS: f64 = 2e5;
/// The memory that each class takes, with room for the growth of its table.
const CLASS_BYTES: u64 = 128;

type Row = Vec<(u32, u64)>;

/// The result of [`count_many`]: a sparse matrix with a row for each graph, and a column for each
/// graphlet that occurs in some graph.
#[derive(Clone, Debug)]
pub struct CollectionCensus {
    pub(crate) classes: Classes,
    pub(crate) forms: Vec<u128>,
    pub(crate) rows: Vec<Row>,
}

impl CollectionCensus {
    /// The name of each column: the graphlet's graph6 or digraph6 string. If there are labels, a
    /// colon and the labels of the vertices follow, as in `BW:C,C,O`. A graphlet has the same
    /// name in every collection.
    pub fn columns(&self) -> Vec<String> {
        let name = |&form: &u128| {
            let graph = in_own_order(self.classes.encoding.decode(form));
            let Some(labels) = self.classes.labels(&graph) else { return graph.graph6() };
            let labels = labels.iter().map(|label| label.replace('%', "%25").replace(',', "%2C"));
            format!("{}:{}", graph.graph6(), Vec::from_iter(labels).join(","))
        };
        self.forms.iter().map(name).collect()
    }

    /// For each graph, the columns whose counts are not zero, in ascending order, with the counts.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[(u32, u64)]> {
        self.rows.iter().map(Vec::as_slice)
    }
}

/// Orders the vertices of `graph` in a way that depends only on its own labels. A canonical form
/// depends on the labels' numbers, and so on which other labels the collection has.
fn in_own_order(graph: Attributed) -> Attributed {
    let (own, mut ranked) = (&graph.labels[..graph.order()], graph);
    for (rank, label) in ranked.labels.iter_mut().zip(own) {
        *rank = own.iter().filter(|&other| other < label).count() as Label;
    }
    if own.iter().all(|&label| label == 0) {
        graph
    } else {
        graph.moved(&ranked.canonical_places())
    }
}

/// Counts the graphlets of every graph exactly. Options that ask for sampling are refused.
pub fn count_many(
    collection: &Collection,
    options: &CountOptions,
    context: &Context,
) -> Result<CollectionCensus> {
    options.validate()?;
    let method = (!matches!(options.method, Method::Auto | Method::Exact)).then_some("`method`");
    if let Some(option) = method.or(options.sampling_option()).or(options.time.map(|_| "`time`")) {
        return Err(Error::Usage(format!("a collection is counted exactly; leave out {option}")));
    }
    let names = collection.label_names.clone();
    let classes = Attributes::classes_of(options.k, collection.directed, names, None)?;
    if !options.induced {
        Deletions::check(classes.encoding)?;
    }
    context.install(|| {
        let context = &context.reserving(collection.bytes());
        let mut census = induced(collection, classes, context)?;
        if !options.induced {
            census.add_subgraphs(context)?;
        }
        census.sort_columns();
        Ok(census)
    })
}

fn check_room(bytes: u64, context: &Context) -> Result<()> {
    if bytes <= context.memory() / 4 {
        return context.check();
    }
    let problem = "the counts of the collection fill the budget; raise `memory`, or lower `k`";
    Err(Error::Resources(problem.into()))
}

fn overflow() -> Error {
    let problem = "a count in the collection exceeds 64 bits; count the largest graph alone";
    Error::Resources(problem.into())
}

/// Whether enumeration suits a graph.
fn is_small(vertices: usize, pairs: &[[u32; 2]], k: usize) -> bool {
    if vertices > MAX_VERTICES {
        return false;
    }
    let mut degrees = vec![0; vertices];
    pairs.as_flattened().iter().for_each(|&v| degrees[v as usize] += 1);
    let stars = |d: usize| (0..k - 1).map(|i| (d - i) as f64 / (i + 1) as f64).product::<f64>();
    degrees.into_iter().filter(|&d| d >= k - 1).map(stars).sum::<f64>() <= MAX_STARS
}

fn induced(all: &Collection, classes: Classes, context: &Context) -> Result<CollectionCensus> {
    let (encoding, numbers, held) = (classes.encoding, Numbers::default(), AtomicU64::new(0));
    let phase = context.phase("counting graphs", Some(all.graphs() as u64));
    let keep = |entries: usize, graphs: usize| {
        let bytes = 16 * entries as u64 + 32 * graphs as u64;
        let of_classes =
            (CLASS_BYTES + 16 * context.threads() as u64) * lock(&numbers).len() as u64;
        check_room(held.fetch_add(bytes, Relaxed) + bytes + of_classes, context)?;
        phase.advance(graphs as u64)
    };
    let share = context.memory() / 4 / context.threads() as u64;
    let mut tallies = context.per_thread(|| Tally::new(encoding, &numbers, share));
    let mut rows: Vec<Option<Row>> = vec![None; all.graphs()];
    let tasks = rows.chunks_mut(TASK).enumerate();
    context.side_by_side(&mut tallies, share, tasks, |tally, (task, rows), context| {
        for (row, graph) in rows.iter_mut().zip(task * TASK..) {
            let (vertices, pairs) = (all.vertices(graph), all.pairs(graph));
            if is_small(vertices.len(), pairs, encoding.k) {
                let labels = all.labels.get(vertices.clone()).unwrap_or_default();
                enumerate(vertices.len(), pairs, labels, tally, context)?;
                *row = Some(tally.take());
            }
        }
        keep(rows.iter().flatten().map(Vec::len).sum(), rows.iter().flatten().count())
    })?;
    let alone = context.silenced().with_memory(context.memory() / 2);
    for (graph, row) in rows.iter_mut().enumerate().filter(|(_, row)| row.is_none()) {
        add_large(all, graph, &classes, &mut tallies[0], &alone)?;
        keep(row.insert(tallies[0].take()).len(), 1)?;
    }
    let numbers = lock(&numbers);
    let mut forms = vec![0; numbers.len()];
    numbers.iter().for_each(|(&form, &class)| forms[class as usize] = form);
    Ok(CollectionCensus { classes, forms, rows: rows.into_iter().flatten().collect() })
}

/// Adds the ordinary census of one graph to `tally`, with the collection's numbers for its labels.
fn add_large(
    all: &Collection,
    graph: usize,
    classes: &Classes,
    tally: &mut Tally,
    context: &Context,
) -> Result<()> {
    let options = CountOptions { method: Method::Exact, ..CountOptions::new(classes.encoding.k) };
    let names = classes.label_names.as_deref().unwrap_or_default();
    for found in census::count(&all.graph(graph, context)?, &options, context)?.graphlets {
        let mut graphlet = found.graph();
        for (label, name) in graphlet.labels.iter_mut().zip(found.labels().unwrap_or_default()) {
            *label = names.partition_point(|other| other.as_str() < name) as Label;
        }
        let count = found.exact.and_then(|count| count.try_into().ok()).ok_or_else(overflow)?;
        tally.add(classes.encoding.encode(&graphlet), count);
    }
    Ok(())
}

impl CollectionCensus {
    /// Turns induced counts into non-induced ones.
    fn add_subgraphs(&mut self, context: &Context) -> Result<()> {
        let deletions = Deletions::new(self.classes.encoding, self.forms.iter().copied());
        let (mut inside, mut bytes) = (Vec::new(), 0);
        for &form in &self.forms {
            let subgraphs = deletions.inside(form);
            bytes += 16 * subgraphs.len() as u64;
            inside.push(subgraphs);
            check_room(bytes, context)?;
        }
        self.forms = deletions.forms().to_vec();
        let mut sums = vec![0_u128; self.forms.len()];
        for row in &mut self.rows {
            let mut found = Vec::new();
            for (class, count) in row.drain(..) {
                for &(subgraph, copies) in &inside[class as usize] {
                    found.extend((sums[subgraph] == 0 && copies > 0).then_some(subgraph));
                    let more = u128::from(count) * u128::from(copies);
                    sums[subgraph] = sums[subgraph].saturating_add(more);
                }
            }
            for class in found {
                let count = std::mem::take(&mut sums[class]).try_into().map_err(|_| overflow())?;
                row.push((class as u32, count));
            }
            bytes += 16 * row.len() as u64;
            check_room(bytes, context)?;
        }
        Ok(())
    }

    /// Orders the columns by number of edges and then by name, whichever thread found them first.
    fn sort_columns(&mut self) {
        let (names, encoding) = (self.columns(), self.classes.encoding);
        let mut order = Vec::from_iter(0..self.forms.len() as u32);
        sort::by_cached_key(&mut order, |&class| {
            (encoding.shape(self.forms[class as usize]).edge_count(), &names[class as usize])
        });
        self.forms = order.iter().map(|&class| self.forms[class as usize]).collect();
        let ranks = crate::graph::ranks(&order);
        for row in &mut self.rows {
            row.iter_mut().for_each(|entry| entry.0 = ranks[entry.0 as usize]);
            row.sort_unstable();
        }
    }
}
