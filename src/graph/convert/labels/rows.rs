//! Stores rows of an id and a label in a spill, and matches them to vertices.
//!
//! A record is the id's length and the label's length, in four bytes each, and then both texts.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::assigner::{Assigner, Labelling};
use super::index::{IdOf, Index, Share, with_canonical};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::convert::limits::Limits;
use crate::graph::convert::pairs::AHEAD;
use crate::input::{Id, IdKind, LabelIds, LabelSink, counted};
use crate::mention::verbatim;
use crate::sort;
use crate::store::{Buckets, Spill, lock};

/// The rows are spread over several buckets, so that threads can match them in parallel.
const BUCKETS: usize = 16;
/// How many bytes a thread gathers before it takes a bucket's lock.
const RUN_BYTES: usize = 16 << 10;
/// How many example ids a message shows, from the labels and from the graph.
const SHOWN: usize = 3;

/// Where rows come from.
#[derive(Clone, Copy)]
pub(in crate::graph) enum Origin<'a> {
    /// A separate label file, which uses the ids that appear in results.
    File(&'a Path),
    /// An attribute in the graph's input file, which uses the ids that appear in its edges.
    Attribute { file: &'a str, attribute: &'a str },
}

/// One thread's records, on a cache line of their own.
#[derive(Default)]
#[repr(align(128))]
struct Run(Mutex<Vec<u8>>);

/// Rows of an id and a label, in no order.
struct RowStore<'a> {
    buckets: Buckets<'a, u8>,
    runs: Vec<Run>,
    stored_runs: AtomicUsize,
}

impl<'a> RowStore<'a> {
    fn new(spill: &'a Spill, context: &Context) -> RowStore<'a> {
        let (buckets, runs) = (Buckets::new(spill, BUCKETS), context.per_thread(Run::default));
        RowStore { buckets, runs, stored_runs: AtomicUsize::new(0) }
    }

    fn add(&self, vertex: Id, label: &str) -> Result<()> {
        let thread = rayon::current_thread_index().unwrap_or(0) % self.runs.len();
        let (run, digits) = (&mut *lock(&self.runs[thread].0), &mut [0; 20]);
        let parts = [vertex.spell(digits), label.as_bytes()];
        run.extend_from_slice(parts.map(|part| (part.len() as u32).to_le_bytes()).as_flattened());
        parts.iter().for_each(|part| run.extend_from_slice(part));
        if run.len() >= RUN_BYTES { self.store(run) } else { Ok(()) }
    }

    fn store(&self, run: &mut Vec<u8>) -> Result<()> {
        let bucket = self.stored_runs.fetch_add(1, Relaxed) % BUCKETS;
        self.buckets.append(bucket, run).map(|()| run.clear())
    }

    /// Passes all rows to `matcher`, empties the store, and returns the number of rows.
    fn match_all(
        &self,
        vertices: u32,
        matcher: &Matcher,
        limits: &Limits,
        context: &Context,
    ) -> Result<u64> {
        self.runs.iter().try_for_each(|run| self.store(&mut lock(&run.0)))?;
        if self.buckets.total() == 0 {
            return Ok(0);
        }
        let shares = Share::all(vertices, limits.late_bytes / 2);
        let phase =
            context.phase("matching labels", Some(shares.len() as u64 * self.buckets.total()));
        let count = AtomicUsize::new(0);
        for share in shares {
            let index = Index::new(vertices, matcher.id, share);
            context.for_each(0..BUCKETS, |bucket| {
                self.buckets.scan_joined(bucket, |bytes| {
                    let mut rest = bytes;
                    let rows = std::iter::from_fn(|| take_row(&mut rest));
                    let rows =
                        Vec::from_iter(rows.filter_map(|row| Some((row, share.hash(row.id)?))));
                    count.fetch_add(rows.len(), Relaxed);
                    matcher.match_rows(&rows, &index)?;
                    phase.advance((bytes.len() - rest.len()) as u64).map(|()| rest.len())
                })
            })?;
        }
        (0..BUCKETS).for_each(|bucket| self.buckets.clear(bucket));
        Ok(count.into_inner() as u64)
    }
}

pub(in crate::graph) struct Rows<'a> {
    main: RowStore<'a>,
    /// See [`LabelSink::fallback_label`].
    fallback: RowStore<'a>,
    ids: Mutex<LabelIds>,
}

impl LabelSink for Rows<'_> {
    fn label(&self, vertex: Id, label: &str) -> Result<()> {
        self.main.add(vertex, label)
    }

    fn fallback_label(&self, vertex: Id, label: &str) -> Result<()> {
        self.fallback.add(vertex, label)
    }

    fn set_ids(&self, ids: LabelIds) {
        *lock(&self.ids) = ids;
    }
}

#[derive(Clone, Copy)]
struct Row<'a> {
    id: Id<'a>,
    label: &'a str,
}

/// Removes and returns the first record of `bytes`, or returns `None` if it is incomplete.
fn take_row<'a>(bytes: &mut &'a [u8]) -> Option<Row<'a>> {
    let (lengths, rest) = bytes.split_first_chunk::<8>()?;
    let [id, label] = bytemuck::cast::<_, [u32; 2]>(*lengths).map(|length| length as usize);
    let (text, rest) = rest.split_at_checked(id + label)?;
    let (id, label) = str::from_utf8(text).expect("rows were written from text").split_at(id);
    *bytes = rest;
    Some(Row { id: Id::new(id), label })
}

/// The rows that match no vertex.
#[derive(Default)]
struct Strays {
    count: u64,
    /// The smallest of their ids in text order, so that messages do not depend on thread timing.
    least: Vec<String>,
}

impl Strays {
    fn add(&mut self, id: Id) {
        self.count += 1;
        if let Err(at) = self.least.binary_search_by(|known| Id::Text(known).cmp_as_text(id))
            && at < SHOWN
        {
            self.least.insert(at, id.to_string());
            self.least.truncate(SHOWN);
        }
    }
}

fn listed(ids: impl Iterator<Item = impl ToString>) -> String {
    Vec::from_iter(ids.take(SHOWN).map(|id| format!("{:?}", id.to_string()))).join(", ")
}

impl<'a> Rows<'a> {
    pub(in crate::graph) fn new(spill: &'a Spill, context: &Context) -> Rows<'a> {
        let [main, fallback] = [(); 2].map(|()| RowStore::new(spill, context));
        Rows { main, fallback, ids: Mutex::new(LabelIds::Certain) }
    }

    /// Matches the rows to the vertices, whose ids `id` returns, and notes how well they matched.
    pub(in crate::graph) fn match_to(
        self,
        vertices: u32,
        id: IdOf,
        origin: Origin,
        kind: Option<IdKind>,
        limits: &Limits,
        context: &Context,
    ) -> Result<Labelling> {
        let source = match origin {
            Origin::File(path) if path.as_os_str() == "-" => "standard input".to_owned(),
            Origin::File(path) => path.display().to_string(),
            Origin::Attribute { file, .. } => file.to_owned(),
        };
        let mut assigner = Assigner::new(&source, vertices, limits)?;
        let mut strays = Strays::default();
        let ids = *lock(&self.ids);
        let ranks =
            if ids == LabelIds::Rows { ranks_by_id(vertices, id, limits)? } else { Vec::new() };
        let key =
            |v: u32| ranks.get(v as usize).map_or_else(|| id(v), |&rank| Id::Number(rank.into()));
        let mut rows = 0;
        for store in [&self.main, &self.fallback] {
            if assigner.missing() == u64::from(vertices) {
                let mut unmatched = Strays::default();
                let found = Mutex::new((&mut assigner, &mut unmatched));
                let matcher = Matcher { id: &key, kind, source: &source, found };
                let matched = store.match_all(vertices, &matcher, limits, context)?;
                if rows == 0 || assigner.missing() < u64::from(vertices) {
                    (rows, strays) = (matched, unmatched);
                }
            }
        }

        let missing = assigner.missing();
        if let Some(problem) = order_problem(ids, rows, vertices.into(), missing, &strays) {
            return Err(Error::bad_input(source, problem));
        }
        if missing == u64::from(vertices) && vertices > 0 {
            let problem = no_match(origin, &strays, listed((0..vertices).map(id)));
            return Err(Error::bad_input(source, problem));
        }
        let labelling = assigner.finish()?;
        let summary = summary(labelling.names.len() as u64, missing, &strays);
        context.note(&format!("{}: {summary}", verbatim(&source)));
        if let Some([one, other]) = lookalikes(&labelling.names) {
            context.note(&format!(
                "warning: {}: {one:?} and {other:?} are two labels; spell them alike if they are one",
                verbatim(source)
            ));
        }
        Ok(labelling)
    }
}

/// The rank of each vertex by id. Ids compare as numbers if all are integers, and else as text.
fn ranks_by_id(vertices: u32, id: IdOf, limits: &Limits) -> Result<Vec<u32>> {
    limits.check_capacity(13 * u64::from(vertices))?;
    let are_integers = (0..vertices).all(|v| id(v).is_integer());
    let by_id = if are_integers { Id::cmp_as_integer } else { Id::cmp_as_text };
    let sorted = sort::parallel_indices(vertices as usize, &|a, b| by_id(id(a), id(b)));
    Ok(crate::graph::ids::ranks(&sorted))
}

/// An error message if matching by row order failed, or if the rows were matched by id but seem to
/// be meant in vertex order.
fn order_problem(
    ids: LabelIds,
    rows: u64,
    vertices: u64,
    missing: u64,
    strays: &Strays,
) -> Option<String> {
    match ids {
        LabelIds::Rows if rows != vertices => Some(format!(
            "it has no ids, so its rows must be in the order of the vertices, but there are {rows} \
             rows and {vertices} vertices; put each vertex's id before its label"
        )),
        LabelIds::Guessed if rows == vertices && 2 * missing > vertices && strays.count < missing => Some(
            "it has a row for each vertex, but its first column repeats a few values, so it seems to \
             hold labels in the order of the vertices; pass `label_columns=line,1` if so, or \
             `label_columns=1,2` if the first column holds ids"
                .to_owned(),
        ),
        _ => None,
    }
}

/// Two labels that differ only in case, or in a period or spaces at an end.
fn lookalikes(names: &[String]) -> Option<[&String; 2]> {
    let mut seen = hashbrown::HashMap::new();
    names.iter().find_map(|name| {
        let plain = name.trim().trim_end_matches('.').to_lowercase();
        // Single letters often differ by case on purpose.
        let earlier = (plain.chars().count() > 1).then(|| seen.insert(plain, name))??;
        Some([earlier, name])
    })
}

struct Matcher<'a, 'i> {
    id: IdOf<'a, 'i>,
    kind: Option<IdKind>,
    source: &'a str,
    found: Mutex<(&'a mut Assigner, &'a mut Strays)>,
}

impl Matcher<'_, '_> {
    /// Finds the vertex of each row, and assigns its label. Each row comes with the hash of its id.
    fn match_rows(&self, rows: &[(Row, u64)], index: &Index) -> Result<()> {
        let mut vertices = Vec::with_capacity(rows.len());
        for (at, &(row, hash)) in rows.iter().enumerate() {
            rows.get(at + AHEAD).inspect(|&&(_, coming)| index.prefetch(coming));
            vertices.push(self.vertex(row.id, hash, index)?);
        }
        let (assigner, strays) = &mut *lock(&self.found);
        for (&(Row { id, label }, _), vertex) in rows.iter().zip(vertices) {
            let Some(vertex) = vertex else {
                strays.add(id);
                continue;
            };
            if let Some(other) = assigner.assign(vertex, label)? {
                let (id, one, other) = (id.to_string(), label.min(other), label.max(other));
                let problem = format!(
                    "the vertex {id:?} has two labels, {one:?} and {other:?}; keep one of them, or \
                     join them into one label"
                );
                return Err(Error::bad_input(self.source, problem));
            }
        }
        Ok(())
    }

    /// The vertex that `id` names. Spellings of one number are treated as they are in edges.
    fn vertex(&self, id: Id, hash: u64, index: &Index) -> Result<Option<u32>> {
        let exact = index.candidates(hash).find(|&vertex| (self.id)(vertex) == id);
        if exact.is_some() || self.kind == Some(IdKind::Text) {
            return Ok(exact);
        }
        let is_alike =
            |&vertex: &u32| with_canonical((self.id)(vertex), |a| with_canonical(id, |b| a == b));
        match index.candidates(hash).filter(is_alike).min() {
            Some(vertex) if self.kind.is_none() => {
                let (label_id, other) = (id.to_string(), (self.id)(vertex).to_string());
                let problem = format!(
                    "its id {label_id:?} and the graph's {other:?} are the same number; pass \
                     `ids=number` if they are one vertex, or `ids=text` if they are two"
                );
                Err(Error::bad_input(self.source, problem))
            }
            alike => Ok(alike),
        }
    }
}

/// The error message for when no vertex got a label. `graph_ids` lists some of the graph's ids.
fn no_match(origin: Origin, strays: &Strays, graph_ids: String) -> String {
    match origin {
        Origin::Attribute { attribute, .. } if strays.count == 0 => {
            format!("no vertex has the attribute {attribute:?}; check `label_attribute`")
        }
        _ if strays.count == 0 => "no labels; give rows of a vertex and its label".to_owned(),
        _ => format!(
            "no label matches a vertex: the labels are for ids such as {}, and the graph has ids \
             such as {graph_ids}; name the vertices alike in both, or pick the columns with \
             `label_columns`",
            listed(strays.least.iter())
        ),
    }
}

fn summary(labels: u64, missing: u64, strays: &Strays) -> String {
    let mut clauses = vec![counted(labels, "label")];
    match missing {
        0 => {}
        1 => clauses.push("1 vertex has none, and gets the empty label".to_owned()),
        _ => clauses.push(format!("{missing} vertices have none, and get the empty label")),
    }
    if strays.count > 0 {
        let (rows, ids) = (counted(strays.count, "row"), listed(strays.least.iter()));
        clauses.push(format!("ignored {rows} for ids that the graph lacks, such as {ids}"));
    }
    clauses.join("; ")
}
