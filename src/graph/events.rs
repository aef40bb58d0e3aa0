//! Builds the static graph of a list of timestamped events.

use std::path::Path;

use super::Graph;
use super::convert::{Limits, Numbering, Request, Watcher, build};
use super::header::{MAGIC, is_graph_file};
use super::wanted::label_sources;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::{self, DateOrder, ReadOptions, Reading, Report, Source};
use crate::mention::verbatim;

/// Reads events, and passes them to `watcher` with the keys of their ends. Returns the graph of the
/// pairs that have events, the vertex of each key, and the reader's report on the times.
pub(crate) fn of_events(
    path: &Path,
    options: &ReadOptions,
    order: Option<DateOrder>,
    watcher: Watcher,
    context: &Context,
) -> Result<(Graph, Numbering, Report)> {
    if let Some(option) =
        label_sources(options).chain(options.directed.then_some("`directed`")).next()
    {
        return Err(Error::Usage(format!(
            "{option} does not apply to events, which have directions and no labels; leave it out"
        )));
    }
    let limits = &Limits::new(context, input::total_bytes(&[path.to_owned()])?);
    let mut source = Source::open_file_or_folder(path, context)?;
    let file = source.name().to_owned();
    if is_graph_file(source.peek(MAGIC.len())?) {
        let problem = "a graph file has no times; give the text of the events";
        return Err(Error::bad_input(file, problem));
    }
    let request =
        Request { name: &file, ids: options.ids, watcher: Some(watcher), ..Request::default() };
    let (graph, report, numbering) = build(request, limits, context, |sink, _| {
        let phase = &context.phase("reading", limits.input_bytes);
        let chunk_bytes = limits.chunk_bytes;
        let reading = Reading { options, sink, labels: None, context, phase, chunk_bytes };
        input::read_events(source, order, &reading)
    })?;
    if graph.edges() == 0 {
        let problem = format!("no events ({}); check that it is the right file", report.sentence());
        return Err(Error::BadInput { file, problem });
    }
    context.note(&format!("{}: {}", verbatim(file), report.sentence()));
    Ok((graph, numbering, report))
}
