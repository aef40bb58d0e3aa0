//! Code that the program and the Python package share, and everything else that the package needs
//! beyond the public API. This module is not part of that API, and changes together with the
//! package.

mod progress;
pub mod values;

use std::path::{Path, PathBuf};
use std::time::Instant;

pub use self::progress::{Progress, Remark, Status};
use self::values::Where;
pub use crate::collection::flat;
use crate::context::TempFolder;
pub mod cluster {
    //! Jobs on a cluster, for the Spark functions.

    pub use crate::distributed::*;
}
use crate::error::IoContext;
use crate::graph::Wanted;
pub use crate::graph::labels_from_file;
pub use crate::input::Frame;
use crate::mention::verbatim;
pub use crate::mention::{Mention, respell};
pub use crate::output::{Comparison, Destination, Report};
use crate::output::{Content, Extent, Extra};
pub use crate::pattern::Lister;
pub use crate::pattern::share::Share;
pub use crate::pattern::shares::{Part, combine as pattern_totals, count as pattern_share};
use crate::readable::quantity;
use crate::sort;
use crate::{
    Census, Context, CountOptions, Error, Graph, Id, MotifOptions, Motifs, Pattern, PatternOptions,
    ReadOptions, Result, SampleOptions, StoppedBy, census, input,
};

/// The default context, with the given limits applied.
pub fn context(
    threads: Option<usize>,
    memory: Option<u64>,
    temp: Option<&Path>,
) -> Result<Context> {
    let mut context = Context::default();
    if let Some(threads) = threads {
        context = context.with_threads(threads);
    }
    if let Some(bytes) = memory {
        context = context.with_memory(bytes);
    }
    if let Some(dir) = temp {
        // Report a mistyped folder now, not when data is first spilled to disk.
        TempFolder::new(dir).create_file()?;
        context = context.with_temp_dir(dir);
    }
    Ok(context)
}

/// Runs `work` so that rayon uses the context's threads.
pub fn install<T: Send>(context: &Context, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    context.install(work)
}

/// Runs `work` on every task in parallel, until one fails or the context is cancelled.
pub fn for_each<T>(
    context: &Context,
    tasks: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    context.for_each(tasks, work)
}

/// Refuses a dense matrix of this `shape` that exceeds both the budget and the machine's memory.
pub fn check_matrix(
    [rows, columns]: [usize; 2],
    cell_bytes: usize,
    context: &Context,
) -> Result<()> {
    let bytes = (rows as u64).saturating_mul((columns * cell_bytes) as u64);
    if bytes <= context.memory() || bytes / 2 <= Context::default().memory() {
        return Ok(());
    }
    Err(crate::Error::Resources(format!(
        "a dense matrix of {rows} rows and {columns} columns takes {}, which does not fit in \
         memory; pass `sparse=true`, or lower `k`",
        crate::store::Bytes(bytes)
    )))
}

/// The two-sided graph whose vertices have these ids, each with the prefix of its side. `pairs`
/// hold indices into `ids`, and each joins the two sides.
pub fn two_sided(
    ids: &[String],
    pairs: &[[u64; 2]],
    directed: bool,
    context: &Context,
) -> Result<Graph> {
    Graph::from_sides(ids, pairs, directed, context)
}

/// The graph with the ids `0..vertices`, in which each of `pairs` has one of `labels`.
pub fn edge_labelled(
    vertices: u64,
    pairs: &[[u64; 2]],
    labels: &[String],
    directed: bool,
    context: &Context,
) -> Result<Graph> {
    Graph::from_labelled_ends(vertices, pairs, labels, directed, context)
}

/// Fails once the context is cancelled.
pub fn check_cancelled(context: &Context) -> Result<()> {
    context.check()
}

/// The message of `error`, with each mention of an option or a job spelled by `spell`.
pub fn respell_error(error: &Error, spell: fn(Mention) -> String) -> String {
    error.respelled(spell)
}

/// Checks the options of `count`, and that its session is usable, before the graph is read.
pub fn check_count(options: &CountOptions) -> Result<()> {
    options.validate()?;
    options.session.iter().try_for_each(|dir| census::check_session(dir, options))
}

/// Checks that the name of an output file gives a supported format, before a graph is built.
pub fn check_output(path: &Path) -> Result<()> {
    Content::of_file(path, None, Extra::Figure { top: None }).map(drop)
}

/// Notes that the given reading options are ignored, because a session has already read its graph.
pub fn note_unused_reading(options: &ReadOptions, context: &Context) {
    let attributes = [
        (options.directed, "`directed`"),
        (options.labels.is_some(), "`labels`"),
        (options.label_attribute.is_some(), "`label_attribute`"),
        (options.labelled, "`labelled`"),
        (options.weight_column.is_some(), "`weight_column`"),
        (options.min_weight.is_some(), "`min_weight`"),
        (options.edge_labels.is_some(), "`edge_labels`"),
        (options.signed, "`signed`"),
        (options.edge_labelled, "`edge_labelled`"),
    ];
    let mut unused = options.text_options();
    unused.extend(attributes.into_iter().filter_map(|(is_given, name)| is_given.then_some(name)));
    if !unused.is_empty() {
        let unused = unused.join(", ");
        context.note(&format!("a session keeps its graph as it was first read; ignored {unused}"));
    }
}

/// Checks the options of `sample` before the graph is read.
pub fn check_sample(options: &SampleOptions) -> Result<()> {
    options.validate()
}

/// The graphlet that `sample` should draw: `pattern` with the label constraints in `wanted`.
pub fn graphlet(pattern: Option<Pattern>, wanted: &[values::Where]) -> Result<Option<Pattern>> {
    if pattern.is_none() && !wanted.is_empty() {
        let problem = "`where` is about the vertices of `graphlet`; give that too";
        return Err(crate::Error::Usage(problem.to_owned()));
    }
    pattern.map(|pattern| values::Where::apply(wanted, pattern)).transpose()
}

/// Runs a count. Its time limit is measured from `began`, so it includes reading the graph.
pub fn count(
    graph: &Graph,
    mut options: CountOptions,
    began: Instant,
    context: &Context,
) -> Result<Census> {
    options.head_start = began.elapsed();
    let census = census::count(graph, &options, context)?;
    if options.error.is_some() && census.stopped_by == Some(StoppedBy::Samples) {
        context.note("stopped by `samples` before `error` was reached");
    }
    Ok(census)
}

/// Checks the options of `motifs` before the graph is read.
pub fn check_motifs(options: &MotifOptions) -> Result<()> {
    options.validate()
}

/// Runs a motif search, `against` the user's own random graphs if there are any. Its time limit is
/// measured from `began`.
pub fn motifs(
    graph: &Graph,
    against: Option<(&[crate::GraphSource], &ReadOptions)>,
    options: MotifOptions,
    began: Instant,
    context: &Context,
) -> Result<Motifs> {
    let options = &MotifOptions { head_start: began.elapsed(), ..options };
    match against {
        Some((others, reading)) => crate::motifs_against(graph, others, reading, options, context),
        None => crate::motifs(graph, options, context),
    }
}

/// If `path` is a folder, its non-hidden files sorted by name. Otherwise `path` itself.
pub fn graph_files(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in path.read_dir().during("read", path)? {
        let entry = entry.during("read", path)?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") && !entry.path().is_dir() {
            files.push(entry.path());
        }
    }
    if files.is_empty() {
        let problem = "the folder has no files; name the one that holds the graphs themselves";
        return Err(Error::bad_input(path.display(), problem));
    }
    sort::by(&mut files, Ord::cmp);
    Ok(files)
}

/// Notes which limit stopped the run and how many samples were drawn, unless the run ended at the
/// requested number of samples or was interrupted. TSV and CSV have no place for this.
pub fn note_limit(census: &Census, context: &Context) {
    let Census { samples, particles, colorings, .. } = *census;
    let lifted = quantity(particles, "particle", "particles");
    let colored = format!(
        "{} of {}",
        quantity(samples - particles, "sample", "samples"),
        quantity(colorings, "coloring", "colorings")
    );
    let drawn = match particles {
        0 => colored,
        _ if particles == samples => lifted,
        _ => format!("{lifted} and {colored}"),
    };
    context.note(&match census.stopped_by {
        None | Some(StoppedBy::Samples | StoppedBy::Interrupt) => return,
        Some(StoppedBy::Error) if census.is_exact() => {
            format!("stopped after {drawn}, as all counts are exact")
        }
        Some(StoppedBy::Memory) => format!(
            "stopped by `memory` after {drawn}, as the graphlets that were found fill it; raise \
             it to go further"
        ),
        Some(limit) => format!("stopped by `{}` after {drawn}", limit.name()),
    });
}

/// The files of the sessions in `dirs`, which an output must not overwrite.
pub fn session_files(dirs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let files = dirs.iter().map(|dir| Ok(census::describe_session(dir)?.files(dir)));
    Ok(files.collect::<Result<Vec<_>>>()?.concat())
}

/// The file that a pattern such as `@FILE` names.
pub(crate) fn pattern_file(text: &str) -> Option<&Path> {
    text.strip_prefix('@').filter(|file| !file.is_empty()).map(Path::new)
}

/// A pattern argument as the user typed it, with its label constraints.
#[derive(Clone, Debug)]
pub struct Typed {
    /// Edges, a name, `@FILE` and so on.
    pub text: String,
    /// The required labels, by vertex name. For `@FILE` they apply to every pattern in the file.
    pub labels: Vec<Where>,
}

/// Parses the `typed` patterns, reads those in `@FILE` arguments, and validates them against
/// `options`.
pub fn patterns(
    typed: &[Typed],
    options: &PatternOptions,
    context: &Context,
) -> Result<Vec<Pattern>> {
    let mut patterns = Vec::new();
    for Typed { text, labels } in typed {
        let parse = |text: &str| Where::apply(labels, text.parse()?);
        let Some(file) = pattern_file(text) else {
            patterns.push(parse(text)?);
            continue;
        };
        input::for_each_line(file, context, |number, line| {
            let at_line =
                |error| Error::Usage(format!("{}, line {number}: {error}", verbatim(file)));
            patterns.push(
                parse(String::from_utf8_lossy(line).trim().trim_matches('"')).map_err(at_line)?,
            );
            Ok(())
        })?;
    }
    options.validate(&patterns)?;
    Ok(patterns)
}

/// If the rows of `counts` are single vertices, the position of each among the rows of `orbits`.
pub fn pattern_positions(counts: &crate::PatternCounts) -> Result<Option<Vec<u32>>> {
    counts.row_positions()
}

/// The numbers of vertices and of edges of the graph that `counts` are from.
pub fn pattern_sizes(counts: &crate::PatternCounts) -> [u64; 2] {
    [counts.outline.vertices, counts.outline.edges]
}

/// Parses the pattern for `list`. Fails unless there is exactly one.
pub fn one_pattern(typed: Typed, context: &Context) -> Result<Pattern> {
    let mut all = patterns(&[typed], &PatternOptions::default(), context)?;
    match all.len() {
        1 => Ok(all.remove(0)),
        count => Err(Error::Usage(format!(
            "a list is of one pattern, not {count}; list them one by one"
        ))),
    }
}

/// An HTML fragment for a notebook, with the result's first rows and their pictures.
pub fn card(report: &dyn Report, context: &Context) -> Result<String> {
    context.install(|| report.html(Extent::Card).during("write", Path::new("the result")))
}

/// The bytes of a graph's file.
pub fn bytes_of(graph: &Graph) -> Result<&[u8]> {
    graph.verified()
}

/// Rebuilds a graph from the output of [`bytes_of`], with the attributes that `options` ask for.
pub fn graph_of(bytes: &[u8], options: &ReadOptions, context: &Context) -> Result<Graph> {
    let graph = Graph::from_bytes(bytes, Wanted::of(options), context)?;
    context.install(|| graph.verified().map(drop)).map(|()| graph)
}

/// Whether the graph has a copy of any graphlet on `k` vertices.
pub fn has_connected(graph: &Graph, k: usize) -> Result<bool> {
    Ok(graph.csr()?.has_connected(k))
}

/// Whether all ids are numbers. If not, results give each of them as text.
pub fn has_number_ids(graph: &Graph) -> Result<bool> {
    Ok(matches!(graph.ids()?, crate::graph::Ids::Numbers(_)))
}

/// The graph's vertex ids, sorted.
pub fn ids<'a>(graph: &'a Graph, context: &Context) -> Result<Vec<Id<'a>>> {
    context.install(|| {
        graph.ids().map(|ids| ids.sorted().into_iter().map(|v| ids.as_stored(v)).collect())
    })
}

/// The edges, in no particular order. Each is a pair of indices into [`ids`], the smaller first.
pub fn edges(graph: &Graph, context: &Context) -> Result<Vec<[u64; 2]>> {
    let (csr, sorted) = context.install(|| Ok((graph.csr()?, graph.ids()?.sorted())))?;
    let places = crate::graph::ranks(&sorted);
    let arcs = sorted.iter().flat_map(|&v| csr.neighbors(v).iter().map(move |&u| [v, u]));
    Ok(arcs.map(|arc| arc.map(|v| u64::from(places[v as usize]))).filter(|[a, b]| a < b).collect())
}
