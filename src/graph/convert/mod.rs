//! Builds a graph file from edges that arrive in any order, within the memory budget.
//!
//! 1. `collect`: ids become 32-bit keys, and pairs of keys are dealt into partitions by a hash.
//!    Ids that outgrow the memory get theirs at the end, through `overflow`.
//! 2. `distinct`: equal pairs share a partition, so each partition drops its repeats alone.
//!    That gives the degrees. Keys become slots, which have no gaps (`names`).
//! 3. `order`: vertices are numbered by falling degree, ties by id.
//! 4. `arcs`: both directions of each edge are dealt into buckets by source range. Each bucket is
//!    sorted in memory, and written to its place.
//! 5. `write`: offsets, ids, checksums and the header.
//!
//! Keys and partitions depend on the threads and the budget. From step 3 on, nothing does.

mod arcs;
mod collect;
mod distinct;
mod id_file;
mod id_table;
mod keys;
mod limits;
mod mentions;
mod names;
mod order;
mod overflow;
mod pairs;
mod small;
mod write;

use std::path::Path;

use collect::Collector;
pub(super) use collect::Watcher;
pub(super) use limits::Limits;
pub(crate) use names::Numbering;
use names::{Names, Slots};

use super::Graph;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{IdKind, Report, Sink, counted};
use crate::store::{Bytes, Canvas, DataFile, Spill};

/// Builds the graph that `feed` gives to the sink, in `output` or else in a temporary place.
/// A `watcher` sees events under their keys. Only with one is the numbering filled.
pub(super) fn build(
    name: &str,
    ids: Option<IdKind>,
    output: Option<&DataFile>,
    watcher: Option<Watcher>,
    limits: &Limits,
    context: &Context,
    feed: impl FnOnce(&dyn Sink) -> Result<Report>,
) -> Result<(Graph, Report, Numbering)> {
    let spill = Spill::new(context.temp_dir(), limits.spill_bytes, limits.block_bytes);
    let mut collector = Collector::new(&spill, limits, context);
    collector.watcher = watcher;
    let mut report = feed(&collector)?;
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

    let (edges, degrees) =
        distinct::drop_repeats(pairs, &spill, &names.slots, spare_bytes, limits, context)?;
    let edge_count = edges.total();
    let repeats = if watcher.is_some() { 0 } else { given - loops - edge_count };
    for (count, noun) in [(loops, "loop"), (repeats, "repeated edge")] {
        if count > 0 {
            report.say(format!("dropped {}", counted(count, noun)));
        }
    }

    let vertices = order::by_falling_degree(degrees, &names, context)?;
    let header = write::header(&vertices, edge_count, &names);
    let canvas = match output {
        Some(file) => Canvas::on(file, header.file_bytes())?,
        None => Canvas::temporary(header.file_bytes(), limits.image_bytes, context.temp_dir())?,
    };
    let buckets = arcs::deal(edges, &spill, &vertices, limits, context)?;
    buckets.sort_into(&canvas, &header, limits, context)?;
    if spill.disk_bytes() > 0 {
        context.detail(&format!("conversion spilled {} to disk", Bytes(spill.disk_bytes())));
    }
    drop(spill);
    write::finish(&canvas, header, &vertices, &names, context)?;
    let numbering = names
        .into_numbering(vertices.iter().map(|vertex| vertex.slot).filter(|_| watcher.is_some()));
    Ok((Graph::new(canvas.finish()?, Path::new(name), true, context)?, report, numbering))
}
