//! Builds a graph file from edges that arrive in any order, within the memory budget.
//!
//! 1. `collect`: ids become 32-bit keys, and pairs of keys are dealt into partitions by a hash.
//!    Ids that outgrow the memory get theirs at the end, through `overflow`.
//! 2. `distinct`: equal pairs share a partition, so each partition drops its repeats alone.
//!    An arc and its reverse do too, and become one edge. That gives the degrees. Keys become
//!    slots, which have no gaps (`names`).
//! 3. `order`: vertices are numbered by falling degree, ties by id. Any `labels` are matched to
//!    them by their ids, and any `edge_labels` to the arcs.
//! 4. `arcs`: both directions of each edge are dealt into buckets by source range. Each bucket is
//!    sorted in memory, and written to its place.
//! 5. `write`: offsets, ids, checksums and the header.
//!
//! Keys and partitions depend on the threads and the budget. From step 3 on, nothing does.

mod arcs;
mod collect;
mod distinct;
mod edge_labels;
mod id_file;
mod id_table;
mod keys;
mod labels;
mod letter_case;
mod limits;
mod mentions;
mod names;
mod order;
mod overflow;
mod pairs;
mod small;
mod sort;
mod write;

use std::path::Path;

use collect::Collector;
pub(super) use collect::Watcher;
use edge_labels::EdgeRows;
pub(super) use labels::{Assigner, IdOf, Labelling, Origin, Rows};
pub(super) use limits::Limits;
pub(crate) use names::Numbering;
use names::{Names, Slots};
pub(super) use write::fill_checksums;

use super::{Graph, Wanted};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{Batch, IdKind, LabelSink, Report, Sink, counted};
use crate::store::{Bytes, Canvas, DataFile};

/// What to build.
#[derive(Clone, Copy, Default)]
pub(super) struct Request<'a> {
    /// What messages call the input.
    pub name: &'a str,
    pub ids: Option<IdKind>,
    /// Whether each edge of a batch is an arc.
    pub directed: bool,
    /// Where the labels come from, if there are any.
    pub labels: Option<Origin<'a>>,
    /// Whether each edge of a batch has a verdict with its label. There is then no `watcher`.
    pub edge_labelled: bool,
    /// The file to write. If `None`, the graph goes to memory or to a temporary file.
    pub output: Option<&'a DataFile>,
    /// Gets each batch of events with its keys. If `None`, the returned [`Numbering`] is empty.
    pub watcher: Option<Watcher<'a>>,
}

/// Builds the graph that `feed` gives to the sinks.
pub(super) fn build(
    request: Request,
    limits: &Limits,
    context: &Context,
    feed: impl FnOnce(&dyn Sink, &dyn LabelSink) -> Result<Report>,
) -> Result<(Graph, Report, Numbering)> {
    build_boxed(request, limits, context, Box::new(feed))
}

type Feed<'a> = Box<dyn FnOnce(&dyn Sink, &dyn LabelSink) -> Result<Report> + 'a>;

/// The body of [`build`]. It is not generic, so that it is compiled only once.
fn build_boxed(
    request: Request,
    limits: &Limits,
    context: &Context,
    feed: Feed,
) -> Result<(Graph, Report, Numbering)> {
    let Request { name, ids, directed, labels, edge_labelled, output, watcher } = request;
    let spill = limits.spill(context);
    let edge_rows = EdgeRows::new(&spill, name);
    let add_rows = |batch: &Batch, keys: &[[u32; 2]]| edge_rows.add(batch, keys);
    let mut collector = Collector::new(&spill, limits, context);
    collector.watcher = if edge_labelled { Some(&add_rows) } else { watcher };
    let rows = Rows::new(&spill, context);
    let mut report = feed(&collector, &rows)?;
    let given = collector.totals().pairs;
    let (pairs, loops, mut keys) = collector.finish()?;
    let spare_bytes = keys.spare_bytes().unwrap_or(0);
    let slots = Slots::new(&mut keys)?;
    let names = Names::new(slots, &mut keys, ids, &mut report).map_err(|[one, other]| {
        let problem = format!(
            "the ids {one:?} and {other:?} are the same number; pass `ids=number` if they are one \
             vertex, or `ids=text` if they are two"
        );
        Error::bad_input(name, problem)
    })?;
    letter_case::report_lookalikes(&names, &mut report, context)?;

    let slots = &names.slots;
    let (edges, degrees) =
        distinct::drop_repeats(pairs, directed, &spill, slots, spare_bytes, limits, context)?;
    let kept = edges.count() + edges.mutual.total();
    if directed {
        let mutual = counted(edges.mutual.total(), "mutual pair");
        report.say(format!("{}, with {mutual}", counted(kept, "arc")));
    }
    let repeats = if watcher.is_some() { 0 } else { given - loops - kept };
    let repeat = if directed { "repeated arc" } else { "repeated edge" };
    for (count, noun) in [(loops, "loop"), (repeats, repeat)] {
        if count > 0 {
            report.say(format!("dropped {}", counted(count, noun)));
        }
    }

    let vertices = order::by_falling_degree(degrees, &names, context)?;
    let labelling = labels.map(|origin| {
        let id = |v: u32| match origin {
            Origin::File(_) => names.id(vertices[v as usize].slot),
            Origin::Attribute { .. } => names.id_in_edges(vertices[v as usize].slot),
        };
        rows.match_to(vertices.len() as u32, &id, origin, ids, limits, context)
    });
    let labelling = labelling.transpose()?;
    let edge_labelling = edge_labelled
        .then(|| edge_rows.join(directed, slots, &vertices, limits, context))
        .transpose()?;
    let header = write::header(
        &vertices,
        &edges,
        labelling.as_ref(),
        edge_labelling.as_ref(),
        &names,
        report.two_sided,
    );
    let canvas = match output {
        Some(file) => Canvas::on(file, header.file_bytes())?,
        None => Canvas::temporary(header.file_bytes(), limits.image_bytes, context.temp_dir())?,
    };
    if let Some(labelling) = labelling {
        labelling.write(&canvas, &header)?;
    }
    edge_labelling.map_or(Ok(()), |labelling| labelling.write(&canvas, &header))?;
    match directed {
        true => arcs::deal::<u8>(edges, &spill, &vertices, limits, context)?
            .sort_into(&canvas, &header, limits, context)?,
        false => arcs::deal::<()>(edges, &spill, &vertices, limits, context)?
            .sort_into(&canvas, &header, limits, context)?,
    }
    if spill.disk_bytes() > 0 {
        context.detail(&format!("conversion spilled {} to disk", Bytes(spill.disk_bytes())));
    }
    drop(edge_rows);
    drop(spill);
    write::finish(&canvas, header, &vertices, &names, context)?;
    let numbering = names
        .into_numbering(vertices.iter().map(|vertex| vertex.slot).filter(|_| watcher.is_some()));
    let wanted = Wanted { directed, labelled: labels.is_some(), edge_labelled };
    Ok((Graph::new(canvas.finish()?, Path::new(name), wanted, true, context)?, report, numbering))
}
