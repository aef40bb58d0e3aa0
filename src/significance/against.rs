//! Compares a graph with random graphs that the user provides.

use std::sync::Arc;
use std::time::Instant;

use super::options::MIN_RANDOM;
use super::result::Sidedness;
use super::spread::Spreads;
use super::{MotifOptions, Motifs, random_key};
use crate::census::Effort;
use crate::context::{Context, Observer};
use crate::distance::GraphSource;
use crate::error::{Error, Result};
use crate::graph::{Attributes, Graph, NullModel};
use crate::graphlet::Classes;
use crate::input::ReadOptions;
use crate::mention::verbatim;
use crate::sort;
use crate::stats::StoppedBy;

/// Like [`motifs`](crate::motifs), with `others` as the random graphs. Those that are paths are
/// read with `reading`, one at a time.
///
/// Classes are matched by the names of their labels. The options `null`, `random` and `swaps` are
/// not used, and the result has [`NullModel::Against`].
pub fn motifs_against(
    graph: &Graph,
    others: &[GraphSource],
    reading: &ReadOptions,
    options: &MotifOptions,
    context: &Context,
) -> Result<Motifs> {
    let began = Instant::now();
    let options = &MotifOptions { null: NullModel::Against, ..options.clone() };
    options.validate()?;
    if (others.len() as u64) < MIN_RANDOM {
        return Err(Error::Usage(format!(
            "a standard deviation needs at least {MIN_RANDOM} graphs, but `against` has {}; give \
             more, such as 100",
            others.len()
        )));
    }
    graph.install(context, || {
        let effort = Effort::new(graph, &options.counting(), 0.0, context)?;
        let mut real = effort.count(graph, options.seed, context)?;
        let mut classes = Arc::new(graph.attributes()?.classes(options.k)?);
        let mut spreads = Spreads::new(&real);
        let available = context.memory().saturating_sub(graph.allocated_bytes());
        let for_spreads = available / 8;
        let each = context.clone().with_memory(available - for_spreads);
        let each = &each.with_observer(Arc::new(OnlyWarnings(context.clone())));
        let phase = context.phase("counting random graphs", Some(others.len() as u64));
        let outcome = others.iter().zip(0..).try_for_each(|(&source, number)| {
            if number >= MIN_RANDOM {
                if options.time.is_some_and(|time| options.head_start + began.elapsed() >= time) {
                    return Err(StoppedBy::Time.into());
                }
                if spreads.bytes() > for_spreads {
                    return Err(StoppedBy::Memory.into());
                }
            }
            let other = &open(source, reading, each)?;
            check_alike(graph, other, source, number)?;
            let seed = random_key(options.seed, number).at(1).bits();
            let count = || effort.for_other(other, each)?.count(other, seed, each);
            let census = other.guard(count)?;
            let joined = join(&classes, other.attributes()?)?;
            if joined != *classes {
                classes = Arc::new(joined);
                real = real.clone().renumbered(&classes);
                spreads.renumber(&classes);
            }
            spreads.add(&census.renumbered(&classes));
            phase.advance(1)
        });
        let stopped_by = spreads.stop_of(outcome)?;
        let found = Motifs::new(&real, spreads, 0, stopped_by, Sidedness::None, options);
        found.tell(context);
        Ok(found)
    })
}

/// Passes on the warnings from reading many graphs. Their other notes appear only in verbose mode.
struct OnlyWarnings(Context);

impl Observer for OnlyWarnings {
    fn note(&self, text: &str) {
        if text.starts_with("warning") { self.0.note(text) } else { self.0.detail(text) }
    }
}

/// A graph that is borrowed from the caller, or was opened here.
enum Opened<'a> {
    Borrowed(&'a Graph),
    Owned(Box<Graph>),
}

impl std::ops::Deref for Opened<'_> {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        match self {
            Opened::Borrowed(graph) => graph,
            Opened::Owned(graph) => graph,
        }
    }
}

fn open<'a>(
    source: GraphSource<'a>,
    reading: &ReadOptions,
    context: &Context,
) -> Result<Opened<'a>> {
    Ok(match source {
        GraphSource::Graph(graph) => Opened::Borrowed(graph),
        GraphSource::Path(path) => Opened::Owned(Graph::open(path, reading, context)?.into()),
        GraphSource::Member(all, graph) => Opened::Owned(all.graph(graph, context)?.into()),
    })
}

/// Refuses a random graph that differs from the real one in having directions or labels.
fn check_alike(real: &Graph, other: &Graph, source: GraphSource, number: u64) -> Result<()> {
    let attributes = [
        ("directions", real.is_directed(), other.is_directed()),
        ("labels", real.is_labelled(), other.is_labelled()),
        ("edge labels", real.is_edge_labelled(), other.is_edge_labelled()),
    ];
    let Some((what, in_real, _)) = attributes.into_iter().find(|(_, a, b)| a != b) else {
        return Ok(());
    };
    let name = match source {
        GraphSource::Path(path) => verbatim(path),
        _ => format!("graph {} of `against`", number + 1),
    };
    let (has, lacks) =
        if in_real { ("the real graph", &*name) } else { (&*name, "the real graph") };
    Err(Error::Usage(format!(
        "{has} has {what}, but {lacks} has none; open all graphs with the same options"
    )))
}

/// The classes that have the labels of `classes` and those of another graph.
fn join(classes: &Classes, other: Attributes) -> Result<Classes> {
    let union = |known: &Option<Arc<[String]>>, more: Option<&[String]>| {
        let mut names = [known.as_deref()?, more?].concat();
        sort::by(&mut names, Ord::cmp);
        names.dedup();
        Some(Arc::<[String]>::from(names))
    };
    let [labels, edge_labels] = other.names();
    let labels = union(&classes.label_names, labels);
    let edge_labels = union(&classes.edge_label_names, edge_labels);
    let exceeds = |names: &Option<Arc<[String]>>, max: usize| {
        names.as_ref().is_some_and(|names| names.len() > max)
    };
    if exceeds(&labels, u16::MAX.into()) || exceeds(&edge_labels, u8::MAX.into()) {
        return Err(Error::Usage(
            "the graphs together have more than 65,535 labels or 255 edge labels; give the graphs \
             of `against` the labels of the real one"
                .into(),
        ));
    }
    Attributes::classes_of(classes.encoding.k, classes.encoding.directed, labels, edge_labels)
}
