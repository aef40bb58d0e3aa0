//! The entry points, which give each input to the reader for its kind.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use super::binary::columnar;
use super::files::archive::collection;
use super::reading::adapter::{Adapter, Seen};
use super::reading::guess::Warnings;
use super::reading::{attributes, size_line};
use super::text::{Text, encoding};
use super::{
    Content, DateOrder, LabelSink, ReadOptions, Reading, Report, Source, binary, folder, formats,
};
use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::mention::verbatim;

/// The size of the chunks of a file of labels.
const LABEL_CHUNK_BYTES: usize = 256 << 10;

/// Reads the parts of one graph into the reading's sink, each of them once.
pub(crate) fn read(
    mut sources: impl Iterator<Item = Result<Source>>,
    reading: &Reading,
) -> Result<Report> {
    read_content(&mut sources, Content::Edges, reading)
}

/// Reads events into the reading's sink.
pub(crate) fn read_events(
    source: Source,
    order: Option<DateOrder>,
    reading: &Reading,
) -> Result<Report> {
    let option = reading.options.edge_option();
    super::options::refuse_option(option, source.name(), "events", ", and filter the rows first")?;
    read_content(&mut std::iter::once(Ok(source)), Content::Events(order), reading)
}

/// Reads a file whose rows hold a vertex and its label. An error of the sink gets the file and
/// line.
pub(crate) fn read_labels(
    path: &Path,
    options: &ReadOptions,
    sink: &dyn LabelSink,
    context: &Context,
) -> Result<()> {
    let (mut source, mut report) = (Source::open(path, context)?, Report::default());
    let name = source.name().to_owned();
    // The other options describe the graph's own file.
    let label_options =
        &ReadOptions { encoding: options.encoding.clone(), ..ReadOptions::default() };
    if let Some(format) = source.columnar_format(label_options)? {
        let problem = format!("labels are not read from {}; write them as CSV", format.name());
        return Err(Error::bad_input(name, problem));
    }
    let guess = encoding::decode(&mut source, label_options, &mut report)?;
    let text = Text::new(source, LABEL_CHUNK_BYTES);
    let first_rows = formats::read_labels(text, options, sink, context, &mut report)?;
    Warnings::new(options, context).give(&name, &mut report, "the first rows", first_rows)?;
    guess.tell(&mut report);
    report.say_skipped();
    if !report.clauses.is_empty() {
        context.note(&format!("{}: {}", verbatim(name), report.sentence()));
    }
    Ok(())
}

fn read_part(
    mut source: Source,
    content: Content,
    reading: &Reading,
    report: &mut Report,
) -> Result<()> {
    if let Some(folder) = &source.folder {
        return folder::read(folder, content, reading, report);
    }
    if let Some(path) = &source.path {
        collection::check_unpacked(path, source.name())?;
    }
    if let Some(format) = binary::format_of(&mut source, reading.options)? {
        return binary::read(source, format, content, reading, report);
    }
    if let Some(format) = source.columnar_format(reading.options)? {
        attributes::refuse(source.name(), format.name(), reading)?;
        return columnar::Parts::new(content, reading).read(source, format, &[], report);
    }
    let guess = encoding::decode(&mut source, reading.options, report)?;
    formats::read(source, content, reading, report)?;
    guess.tell(report);
    Ok(())
}

fn read_content(
    sources: &mut dyn Iterator<Item = Result<Source>>,
    content: Content,
    reading: &Reading,
) -> Result<Report> {
    let keeps_directions = reading.options.directed;
    let sink = &Adapter { reading, seen: Seen::default() };
    let reading = &Reading { sink, ..*reading };
    let mut warnings = Warnings::new(reading.options, reading.context);
    let mut report = Report { keeps_directions, ..Report::default() };
    let mut first_part = None;
    let Seen { has_labels, kinds, .. } = &sink.seen;
    for (part, source) in sources.enumerate() {
        let source = source?;
        source.wrappings.iter().for_each(|wrapping| report.say(wrapping));
        let name = source.name().to_owned();
        lock(&sink.seen.sieve).file.clone_from(&name);
        read_part(source, content, reading, &mut report)?;
        let edges = sink.take_first_edges();
        warnings.give(&name, &mut report, "the first edges", edges.clone())?;
        first_part.get_or_insert((name.clone(), edges));
        if let Some(wanted) = reading.label_attribute().filter(|_| !has_labels.load(Relaxed)) {
            let problem = format!(
                "no vertex has a value for {wanted:?}; choose another `label_attribute`, or give \
                 a file of labels with `labels`"
            );
            return Err(Error::bad_input(&name, problem));
        }
        if kinds.iter().all(|kind| kind.load(Relaxed)) {
            let problem = "some of the parts are bipartite and some are not; pass \
                           `bipartite=true` if all of them are";
            return Err(Error::bad_input(&name, problem));
        }
        if let Some(file) = report.local_ids.as_deref().filter(|_| part > 0) {
            let problem = "its labelled ids mean nothing in other files, so it cannot be one of \
                           several parts; join the parts as edge lists of the labels";
            return Err(Error::bad_input(file, problem));
        }
    }
    size_line::decide(reading.sink, &mut report)?;
    if let Some((name, edges)) = first_part {
        warnings.give(&name, &mut report, "the edges after it", edges)?;
    }
    lock(&sink.seen.sieve).finish(reading.options, &mut report)?;
    sink.say(&mut report);
    report.two_sided = kinds[1].load(Relaxed);
    report.say_skipped();
    Ok(report)
}
