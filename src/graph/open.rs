//! The ways to a [`Graph`]: mapping a graph file, taking one from a pipe, and converting text.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::Graph;
use super::convert::{Limits, build};
use super::header::{HEADER_BYTES, Header, MAGIC, is_graph_file};
use crate::context::Context;
use crate::error::{Error, IoContext, Result};
use crate::input::{self, Batch, Id, ReadOptions, Reading, Report, Sink, Source};
use crate::mention::verbatim;
use crate::store::{Canvas, DataFile, Image, Mapped, Pending};

const COPY_BYTES: usize = 1 << 20;

impl Graph {
    /// Opens a graph file, or reads a graph from text. The content tells which; `-` is standard
    /// input.
    ///
    /// A graph file is mapped, and only its header and length are checked here. The rest is
    /// checked on first use, with the progress and cancellation of this `context`. Text is
    /// converted in memory if the budget allows, and else into a temporary file.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions, context: &Context) -> Result<Graph> {
        let paths = [path.as_ref().to_owned()];
        let limits = Limits::new(context, input::total_bytes(&paths)?);
        context.install(|| load(&paths, None, options, &limits, context)).map(|(graph, _)| graph)
    }

    /// The graph with the ids `0..vertices`, and any others that `edges` name. Loops and repeated
    /// edges are dropped.
    pub fn from_pairs(vertices: u64, edges: &[[u64; 2]], context: &Context) -> Result<Graph> {
        let bytes = vertices.saturating_add(2 * edges.len() as u64).saturating_mul(4);
        let limits = Limits::new(context, Some(bytes));
        let feed = |sink: &dyn Sink| {
            sink.check_room(vertices.min(1 << 40))?;
            context.for_each((0..vertices).step_by(Batch::ENTRIES), |first| {
                let mut batch = Batch::default();
                (first..vertices).take(Batch::ENTRIES).for_each(|v| batch.vertex(Id::Number(v)));
                sink.add(&batch)
            })?;
            context.for_each(edges.chunks(Batch::ENTRIES), |edges| {
                let mut batch = Batch::default();
                batch.numbers = edges.to_vec();
                sink.add(&batch)
            })?;
            Ok(Report::default())
        };
        let built =
            context.install(|| build("the edges", None, None, None, &limits, context, feed));
        built.map(|(graph, ..)| graph)
    }

    /// A copy of the `bytes` of a graph file.
    #[cfg(feature = "cli")]
    pub(crate) fn from_bytes(bytes: &[u8], context: &Context) -> Result<Graph> {
        let canvas = Canvas::temporary(bytes.len() as u64, context.memory(), context.temp_dir())?;
        canvas.write_at(bytes, 0)?;
        Graph::new(canvas.finish()?, Path::new("the stored graph"), false, context)
    }

    /// Opens what must be a graph file.
    pub(crate) fn open_file(path: &Path, context: &Context) -> Result<Graph> {
        let bytes = Mapped::open(path)?;
        if !is_graph_file(&bytes) {
            let problem = "it is not a graph file, or its start is damaged; `convert()` \
                           makes one from text";
            return Err(Error::bad_input(path.display(), problem));
        }
        Ok(Graph {
            file: path.canonicalize().ok(),
            ..Graph::new(Image::File(bytes), path, false, context)?
        })
    }
}

/// Converts text files, which are the parts of one graph, to a graph file.
///
/// Each input is read once, so it may be a pipe. `output` appears whole or not at all. Its bytes
/// depend only on the edges and ids: not on the order of lines, the threads or the memory.
pub fn convert(
    inputs: &[PathBuf],
    output: &Path,
    options: &ReadOptions,
    context: &Context,
) -> Result<Graph> {
    let limits = Limits::new(context, input::total_bytes(inputs)?);
    refuse_to_replace(inputs, output)?;
    let mut pending = Pending::create(output)?;
    context.install(|| {
        let file = (!pending.is_stream()).then(|| pending.data());
        let (graph, converted) = load(inputs, file, options, &limits, context)?;
        if !converted || pending.is_stream() {
            graph.verified()?;
            let phase = context.phase("copying the graph", Some(graph.image.len() as u64));
            for piece in graph.image.chunks(COPY_BYTES) {
                pending.write_all(piece).during("write", output)?;
                phase.advance(piece.len() as u64)?;
            }
        }
        let _phase = context.phase("saving the graph", None);
        pending.publish().map(|()| graph)
    })
}

/// The graph file drops comments and extra columns, so it must not take an input's place.
fn refuse_to_replace(inputs: &[PathBuf], output: &Path) -> Result<()> {
    let identity = |path: &Path| {
        path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
    };
    if identity(output).is_some_and(|own| inputs.iter().any(|path| identity(path) == Some(own))) {
        let output = verbatim(output);
        return Err(Error::Usage(format!("{output} is also an input; choose another output")));
    }
    Ok(())
}

/// The graph, and whether it was converted from text. If so it is in `output`, where one is given.
pub(super) fn load(
    paths: &[PathBuf],
    output: Option<&DataFile>,
    options: &ReadOptions,
    limits: &Limits,
    context: &Context,
) -> Result<(Graph, bool)> {
    let Some((first, others)) = paths.split_first() else {
        return Err(Error::Usage("there is no input; name at least one file".into()));
    };
    let mut first = Source::open(first, context)?;
    let name = match others.len() as u64 {
        0 => first.name().to_owned(),
        more => format!("{} and {}", first.name(), input::counted(more, "more part")),
    };
    if others.is_empty() && is_graph_file(first.peek(MAGIC.len())?) {
        let path = Path::new(&name);
        let first_is_file = first.plain_file().is_some();
        let image = match first.plain_file() {
            Some(file) => Image::File(Mapped::new(file, path)?),
            None => receive(first, path, limits, context)?,
        };
        let in_place = first_is_file && paths[0].as_os_str() != "-";
        let file = paths[0].canonicalize().ok().filter(|_| in_place);
        return Ok((Graph { file, ..Graph::new(image, path, false, context)? }, false));
    }
    let others = others.iter().map(|path| Source::open(path, context));
    let sources = std::iter::once(Ok(first)).chain(others).map(|source| only_text(source?));
    let (graph, report, _) = build(&name, options.ids, output, None, limits, context, |sink| {
        let phase = &context.phase("reading", limits.input_bytes);
        let reading = Reading {
            options,
            sink,
            labels: None,
            context,
            phase,
            chunk_bytes: limits.chunk_bytes,
        };
        input::read(sources, &reading)
    })?;
    if graph.edges() == 0 && (graph.vertices() == 0 || !report.declares_vertices) {
        let problem = format!("no edges ({}); check that it is the right file", report.sentence());
        return Err(Error::BadInput { file: name, problem });
    }
    context.note(&format!("{}: {}", verbatim(name), report.sentence()));
    Ok((graph, true))
}

fn only_text(mut source: Source) -> Result<Source> {
    if is_graph_file(source.peek(MAGIC.len())?) {
        let problem = "a graph file cannot be one of several parts; give its text instead";
        return Err(Error::bad_input(source.name(), problem));
    }
    Ok(source)
}

/// Keeps a graph file that cannot be mapped where it is.
fn receive(mut source: Source, path: &Path, limits: &Limits, context: &Context) -> Result<Image> {
    let header = Header::parse(source.peek(HEADER_BYTES)?, path)?;
    let expected = header.file_bytes();
    let canvas = Canvas::temporary(expected, limits.image_bytes, context.temp_dir())?;
    let phase = context.phase("reading", Some(expected));
    let (mut piece, mut length) = (vec![0; COPY_BYTES], 0);
    loop {
        let more = source.fill(&mut piece)?;
        if more == 0 || length + more as u64 > expected {
            header.check_length(length + more as u64, path)?;
            return canvas.finish();
        }
        canvas.write_at(&piece[..more], length)?;
        length += more as u64;
        phase.advance(more as u64)?;
    }
}
