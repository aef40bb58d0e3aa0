//! Reads many graphs and then counts them: small graphs concurrently, and large ones one at a time.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::signature::Signature;
use crate::context::{Context, Observer, lock};
use crate::error::{Error, Result};
use crate::graph::{Graph, Wanted};
use crate::input::{Collection, ReadOptions};
use crate::mention::verbatim;
use crate::readable::{grouped, quantity};

/// A graph for [`compare`](crate::compare).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum GraphSource<'a> {
    /// A graph that is already open.
    Graph(&'a Graph),
    /// A path for [`Graph::open`]. If the graphs do not all fit in memory, some are read twice.
    Path(&'a Path),
    /// The graph of a collection that has this number, which must be below [`Collection::graphs`].
    Member(&'a Collection, usize),
}

/// A graph whose file has at most this size is processed fastest on a single thread.
const SMALL_BYTES: u64 = 2 << 20;

/// The maximum number of graphs that stay open. Each needs a memory mapping, and the operating
/// system limits the number of mappings in a process.
const MAX_OPEN: usize = 20_000;

/// With more graphs than this, the notes from reading them are shown only in verbose mode, except
/// for warnings. It also limits the number of failures that are listed after the first.
const MAX_REPORTED: usize = 10;

/// The state of one graph while it is read and counted.
struct Entry<'a> {
    index: usize,
    source: GraphSource<'a>,
    /// Whether its path is a pipe or the like, which can be read only once.
    is_stream: bool,
    is_small: bool,
    /// Whether the reading options are ignored for this graph. That holds for a binary graph file
    /// if the list also has text files, since the options are then meant for those.
    is_exempt: bool,
    opened: Option<Graph>,
    notes: Arc<Notes>,
    signature: Signature,
    /// The outcome of the last step that was tried.
    outcome: Option<Result<()>>,
}

#[derive(Default)]
struct Notes(Mutex<Vec<String>>);

impl Observer for Notes {
    fn note(&self, text: &str) {
        lock(&self.0).push(text.to_owned());
    }
}

impl<'a> Entry<'a> {
    fn new((index, &source): (usize, &GraphSource<'a>)) -> Entry<'a> {
        let bytes = match source {
            GraphSource::Graph(graph) => Some(graph.file_bytes()),
            GraphSource::Member(all, graph) => {
                Some(8 * (all.vertices(graph).len() + all.pairs(graph).len()) as u64)
            }
            GraphSource::Path(path) if path.as_os_str() == "-" => None,
            GraphSource::Path(path) => {
                path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
            }
        };
        Entry {
            index,
            source,
            is_stream: bytes.is_none(),
            is_small: bytes.is_some_and(|bytes| bytes <= SMALL_BYTES),
            is_exempt: false,
            opened: None,
            notes: Arc::default(),
            signature: Signature::default(),
            outcome: None,
        }
    }

    fn name(&self) -> String {
        match self.source {
            GraphSource::Graph(_) => format!("graph {} of the list", self.index + 1),
            GraphSource::Member(_, graph) => format!("graph {graph} of the collection"),
            GraphSource::Path(path) => verbatim(path),
        }
    }

    fn graph(&mut self, reading: &ReadOptions, context: &Context) -> Result<&Graph> {
        match (self.source, &mut self.opened) {
            (GraphSource::Graph(graph), _) => Ok(graph),
            (_, Some(graph)) => Ok(graph),
            (GraphSource::Member(all, graph), none) => Ok(none.insert(all.graph(graph, context)?)),
            (GraphSource::Path(path), none) => {
                self.notes = Arc::default();
                let context = context.clone().with_observer(self.notes.clone());
                let reading = if self.is_exempt { &ReadOptions::default() } else { reading };
                Ok(none.insert(Graph::open(path, reading, &context)?))
            }
        }
    }
}

/// Makes the binary graph files ignore the reading options if the list also has a text file,
/// because the options are then meant for the text files.
fn exempt_graph_files(entries: &mut [Entry], context: &Context) -> Result<()> {
    let mut has_text = false;
    for entry in &mut *entries {
        context.check()?;
        if let GraphSource::Path(path) = entry.source {
            entry.is_exempt =
                !entry.is_stream && Graph::open_file(path, Wanted::default(), context).is_ok();
            has_text |= !entry.is_exempt;
        }
    }
    entries.iter_mut().for_each(|entry| entry.is_exempt &= has_text);
    Ok(())
}

/// Runs `step` on each entry and stores its outcome there. The steps get half of the memory budget.
/// The other half is for the open graphs and the signatures.
fn run_step(
    entries: &mut [Entry],
    name: &str,
    context: &Context,
    step: impl Fn(&mut Entry, &Context) -> Result<()> + Sync,
) -> Result<()> {
    let phase = context.phase(name, Some(entries.len() as u64));
    let memory = context.memory() / 2;
    let small = entries.iter_mut().filter(|entry| entry.is_small);
    let share = memory / context.threads() as u64;
    context.side_by_side(&mut context.per_thread(|| ()), share, small, |(), entry, context| {
        // A graph that needs more memory than one thread's share is retried alone below.
        entry.outcome = Some(step(entry, context))
            .filter(|outcome| !matches!(outcome, Err(Error::Resources(_))));
        entry.is_small = entry.outcome.is_some();
        phase.advance(entry.is_small.into())
    })?;
    let alone = context.clone().with_memory(memory);
    entries.iter_mut().filter(|entry| !entry.is_small).try_for_each(|entry| {
        entry.outcome = Some(step(entry, &alone));
        phase.advance(1)
    })
}

/// Returns the first failure among the entries, and reports the others as warnings.
fn check(entries: &mut [Entry], context: &Context) -> Result<()> {
    let mut failures = entries.iter_mut().filter_map(|entry| {
        Some(match entry.outcome.take()?.err()? {
            Error::Resources(problem) => Error::Resources(format!("{}: {problem}", entry.name())),
            other => other,
        })
    });
    let Some(first) = failures.next() else { return Ok(()) };
    failures
        .by_ref()
        .take(MAX_REPORTED)
        .for_each(|other| context.note(&format!("warning: {other}")));
    match failures.count() as u64 {
        0 => {}
        more => context
            .note(&format!("warning: {} fail too", quantity(more, "more graph", "more graphs"))),
    }
    Err(first)
}

/// Reads all graphs, and then computes the signature of each.
pub(super) fn signatures(
    sources: &[GraphSource],
    reading: &ReadOptions,
    signature: impl Fn(&Graph, &Context) -> Result<Signature> + Sync,
    context: &Context,
) -> Result<Vec<Signature>> {
    let mut entries: Vec<Entry> = sources.iter().enumerate().map(Entry::new).collect();
    if !reading.text_options().is_empty() {
        exempt_graph_files(&mut entries, context)?;
    }
    let (capacity, kept) = (context.memory() / 4, AtomicU64::new(0));
    run_step(&mut entries, "reading graphs", context, |entry, context| {
        let graph = entry.graph(reading, context)?;
        let bytes = graph.csr().map(|_| graph.allocated_bytes().next_multiple_of(4096))?;
        let fits = kept.fetch_add(bytes, Relaxed) + bytes <= capacity && entry.index < MAX_OPEN;
        entry.opened.take_if(|_| !fits && !entry.is_stream);
        Ok(())
    })?;
    check(&mut entries, context)?;
    for note in entries.iter().flat_map(|entry| std::mem::take(&mut *lock(&entry.notes.0))) {
        if entries.len() <= MAX_REPORTED || note.starts_with("warning") {
            context.note(&note);
        } else {
            context.detail(&note);
        }
    }

    let kept = AtomicU64::new(0);
    run_step(&mut entries, "counting graphs", context, |entry, context| {
        let graph = entry.graph(reading, context)?;
        entry.signature = graph.guard(|| signature(graph, context))?;
        entry.opened = None;
        if kept.fetch_add(entry.signature.bytes(), Relaxed) > capacity {
            entry.signature = Signature::default();
            let graphs = grouped(sources.len() as u64);
            return Err(Error::Resources(format!(
                "the counts of {graphs} graphs fill the budget; raise `memory`"
            )));
        }
        Ok(())
    })?;
    check(&mut entries, context)?;
    Ok(entries.into_iter().map(|entry| entry.signature).collect())
}
