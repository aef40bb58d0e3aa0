//! The constructors of [`Graph`]: mapping a graph file, reading one from a pipe, and converting
//! text.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::convert::{Limits, Origin, Request, build};
use super::copy::COPY_BYTES;
use super::header::{Header, MAGIC, MAX_HEADER_BYTES, is_graph_file};
use super::{Graph, Wanted, wanted};
use crate::context::Context;
use crate::error::{Error, IoContext, Result};
use crate::input::{self, Batch, Id, LabelSink, ReadOptions, Reading, Report, Sink, Source};
use crate::mention::verbatim;
use crate::store::{Canvas, DataFile, Image, Mapped, Pending};

impl Graph {
    /// Opens a graph file, or reads a graph from text. The content tells which; `-` is standard
    /// input. A folder of Parquet, Arrow or text parts, as Spark writes it, is one graph.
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
        Graph::from_ends(vertices, edges, None, false, context)
    }

    /// As [`Graph::from_pairs`], but directed: each pair is an arc from its first id to its second.
    /// [`Graph::with_labels`] adds labels to either.
    pub fn from_arcs(vertices: u64, arcs: &[[u64; 2]], context: &Context) -> Result<Graph> {
        Graph::from_ends(vertices, arcs, None, true, context)
    }

    fn from_ends(
        vertices: u64,
        edges: &[[u64; 2]],
        labels: Option<&[String]>,
        directed: bool,
        context: &Context,
    ) -> Result<Graph> {
        let bytes = vertices.saturating_add(2 * edges.len() as u64).saturating_mul(4);
        let limits = Limits::new(context, Some(bytes));
        let feed = |sink: &dyn Sink, _: &dyn LabelSink| {
            sink.check_capacity(vertices.min(1 << 40))?;
            context.for_each((0..vertices).step_by(Batch::ENTRIES), |first| {
                let mut batch = Batch::default();
                (first..vertices).take(Batch::ENTRIES).for_each(|v| batch.vertex(Id::Number(v)));
                sink.add(&batch)
            })?;
            context.for_each(edges.chunks(Batch::ENTRIES).enumerate(), |(at, edges)| {
                let mut batch = Batch::default();
                if let Some(labels) = labels {
                    for (&ends, label) in edges.iter().zip(&labels[at * Batch::ENTRIES..]) {
                        batch.numbers.push(ends);
                        batch.judge(&input::Verdict::Kept(label.into()));
                    }
                } else {
                    batch.numbers = edges.to_vec();
                }
                sink.add(&batch)
            })?;
            Ok(Report::default())
        };
        let request = Request {
            name: "the edges",
            directed,
            edge_labelled: labels.is_some(),
            ..Request::default()
        };
        let built = context.install(|| build(request, &limits, context, feed));
        built.map(|(graph, ..)| graph)
    }

    /// As [`Graph::from_pairs`] or [`Graph::from_arcs`], with one of `labels` for each pair.
    #[cfg(feature = "cli")]
    pub(crate) fn from_labelled_ends(
        vertices: u64,
        edges: &[[u64; 2]],
        labels: &[String],
        directed: bool,
        context: &Context,
    ) -> Result<Graph> {
        if labels.len() != edges.len() {
            return Err(Error::Usage("`edge_labels` needs one label for each edge".into()));
        }
        Graph::from_ends(vertices, edges, Some(labels), directed, context)
    }

    /// The two-sided graph with these `ids`. Each pair holds two indices into them.
    #[cfg(feature = "cli")]
    pub(crate) fn from_sides(
        ids: &[String],
        pairs: &[[u64; 2]],
        directed: bool,
        context: &Context,
    ) -> Result<Graph> {
        let limits = Limits::new(context, None);
        let feed = |sink: &dyn Sink, _: &dyn LabelSink| {
            for ids in ids.chunks(Batch::ENTRIES) {
                let mut batch = Batch::default();
                ids.iter().for_each(|id| batch.vertex(Id::Text(id)));
                sink.add(&batch)?;
            }
            context.for_each(pairs.chunks(Batch::ENTRIES), |pairs| {
                let mut batch = Batch::default();
                for [a, b] in pairs.iter().map(|pair| pair.map(|v| Id::Text(&ids[v as usize]))) {
                    batch.edge(a, b);
                }
                sink.add(&batch)
            })?;
            Ok(Report { two_sided: true, ..Report::default() })
        };
        let request = Request { name: "the edges", directed, ..Request::default() };
        context.install(|| build(request, &limits, context, feed)).map(|(graph, ..)| graph)
    }

    /// A copy of the `bytes` of a graph file.
    #[cfg(feature = "cli")]
    pub(crate) fn from_bytes(bytes: &[u8], wanted: Wanted, context: &Context) -> Result<Graph> {
        let canvas = Canvas::temporary(bytes.len() as u64, context.memory(), context.temp_dir())?;
        canvas.write_at(bytes, 0)?;
        Graph::new(canvas.finish()?, Path::new("the stored graph"), wanted, false, context)
    }

    /// Opens a graph file. Fails on any other input, such as text.
    pub(crate) fn open_file(path: &Path, wanted: Wanted, context: &Context) -> Result<Graph> {
        let bytes = Mapped::open(path)?;
        if !is_graph_file(&bytes) {
            let problem = "it is not a graph file, or its start is damaged; `convert()` \
                           makes one from text";
            return Err(Error::bad_input(path.display(), problem));
        }
        Ok(Graph {
            file: path.canonicalize().ok(),
            ..Graph::new(Image::File(bytes), path, wanted, false, context)?
        })
    }
}

/// Converts text files or folders of parts, which are the parts of one graph, to a graph file.
///
/// Each input is read once, so it may be a pipe. `output` appears whole or not at all. Its bytes
/// depend only on the edges, ids and attributes: not on the order of lines, the threads or the
/// memory. A graph file as the only input is copied, with the attributes that `options` ask for.
pub fn convert(
    inputs: &[PathBuf],
    output: &Path,
    options: &ReadOptions,
    context: &Context,
) -> Result<Graph> {
    let limits = Limits::new(context, input::total_bytes(inputs)?);
    let companions: Vec<_> = inputs.iter().filter_map(|path| input::companion(path)).collect();
    refuse_to_replace(inputs.iter().chain(&companions).chain(&options.labels), output)?;
    let mut pending = Pending::create(output)?;
    context.install(|| {
        let file = (!pending.is_stream()).then(|| pending.data());
        let (graph, converted) = load(inputs, file, options, &limits, context)?;
        if !converted || pending.is_stream() {
            graph.check_all()?;
            graph.copy(context, &mut |piece| pending.write_all(piece).during("write", output))?;
        }
        let _phase = context.phase("saving the graph", None);
        pending.publish().map(|()| graph)
    })
}

/// Fails if `output` is one of the inputs. Replacing it would lose its comments and extra columns.
fn refuse_to_replace<'a>(inputs: impl Iterator<Item = &'a PathBuf>, output: &Path) -> Result<()> {
    let identity = |path: &Path| {
        path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
    };
    let mut files = inputs.flat_map(|path| input::files_of(path));
    if identity(output).is_some_and(|target| files.any(|path| identity(&path) == Some(target))) {
        let output = verbatim(output);
        return Err(Error::Usage(format!("{output} is also an input; choose another output")));
    }
    Ok(())
}

/// Returns the graph, and whether it was converted from text. A converted graph is written to
/// `output`, if that is given.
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
    wanted::check_call(paths, options)?;
    let mut first = Source::open_file_or_folder(first, context)?;
    let name = match others.len() as u64 {
        0 => first.name().to_owned(),
        more => format!("{} and {}", first.name(), input::counted(more, "more part")),
    };
    let is_text = !others.is_empty() || !is_graph_file(first.peek(MAGIC.len())?);
    wanted::check_source(&name, is_text, options)?;
    if !is_text {
        return Ok((load_stored(first, &paths[0], options, limits, context)?, false));
    }
    let others = others.iter().map(|path| Source::open_file_or_folder(path, context));
    let sources = std::iter::once(Ok(first)).chain(others).map(|source| only_text(source?));
    let attribute = wanted::input_attribute(options);
    let origin = attribute.map(|attribute| Origin::Attribute { file: &name, attribute });
    let request = Request {
        name: &name,
        ids: options.ids,
        directed: options.directed,
        labels: origin.or(options.labels.as_deref().map(Origin::File)),
        edge_labelled: options.reads_edge_labels(),
        output,
        watcher: None,
    };
    let (graph, report, _) = build(request, limits, context, |sink, rows| {
        // Read the label file first: it is smaller, so its errors show before the long read.
        if let Some(path) = &options.labels {
            input::read_labels(path, options, rows, context)?;
        }
        let phase = &context.phase("reading", limits.input_bytes);
        let (labels, chunk_bytes) = (attribute.map(|_| rows), limits.chunk_bytes);
        let reading = Reading { options, sink, labels, context, phase, chunk_bytes };
        input::read(sources, &reading)
    })?;
    if graph.edges() == 0 && (graph.vertices() == 0 || !report.declares_vertices) {
        let problem = format!("no edges ({}); check that it is the right file", report.sentence());
        return Err(Error::BadInput { file: name, problem });
    }
    context.note(&format!("{}: {}", verbatim(name), report.sentence()));
    Ok((graph, true))
}

/// The graph of the graph file `source`, which was opened at `path`.
fn load_stored(
    source: Source,
    path: &Path,
    options: &ReadOptions,
    limits: &Limits,
    context: &Context,
) -> Result<Graph> {
    let name = PathBuf::from(source.name());
    let in_place = source.plain_file().is_some() && path.as_os_str() != "-";
    let image = match source.plain_file() {
        Some(file) => Image::File(Mapped::new(file, &name)?),
        None => receive(source, &name, limits, context)?,
    };

    let file = path.canonicalize().ok().filter(|_| in_place);
    let graph = Graph { file, ..Graph::new(image, &name, Wanted::of(options), false, context)? };
    super::text_options::check(&graph, &verbatim(&name), options, context)?;
    let ignored = wanted::ignored(&graph.header, options);
    if !ignored.is_empty() {
        context.note(&format!("{}: {}", verbatim(name), ignored.join("; ")));
    }
    match &options.labels {
        Some(labels) => graph.with_label_file(labels, options, limits, context),
        None => Ok(graph),
    }
}

fn only_text(mut source: Source) -> Result<Source> {
    if is_graph_file(source.peek(MAGIC.len())?) {
        let problem = "a graph file cannot be one of several parts; give its text instead";
        return Err(Error::bad_input(source.name(), problem));
    }
    Ok(source)
}

/// Copies a graph file that cannot be mapped, such as a pipe, to memory or to a temporary file.
fn receive(mut source: Source, path: &Path, limits: &Limits, context: &Context) -> Result<Image> {
    let header = Header::parse(source.peek(MAX_HEADER_BYTES)?, path)?;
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
