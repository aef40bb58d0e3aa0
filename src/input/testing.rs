//! What the formats' tests share: reading bytes into plain sets.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Mutex;

use super::{Batch, Id, LabelSink, ReadOptions, Reading, Sink, Source, Totals};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::store::lock;

pub(super) type Vertices = BTreeSet<String>;
/// Each edge once, as [`edge`] spells it, and no loops.
pub(super) type Edges = BTreeSet<[String; 2]>;

/// The sink refuses more, as the real one does past its memory.
const MOST_VERTICES: usize = 200_000;

/// An edge's ends in the order of their text.
pub(super) fn edge(a: impl ToString, b: impl ToString) -> [String; 2] {
    let mut ends = [a.to_string(), b.to_string()];
    ends.sort();
    ends
}

/// The vertices, edges and note of a file called `name`, with labels in place of ids if they do.
pub(super) fn read_bytes(
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    chunk_bytes: usize,
) -> Result<(Vertices, Edges, String)> {
    read_parts(&[(name, bytes)], options, chunk_bytes)
}

/// Like [`read_bytes`], for a graph in several files.
pub(super) fn read_parts(
    parts: &[(&str, &[u8])],
    options: &ReadOptions,
    chunk_bytes: usize,
) -> Result<(Vertices, Edges, String)> {
    let (collected, note) = collect(parts, options, chunk_bytes)?;
    let (vertices, edges) = collected.labelled();
    Ok((vertices, edges, note))
}

/// All that the sinks are given, and the note.
pub(super) fn collect(
    parts: &[(&str, &[u8])],
    options: &ReadOptions,
    chunk_bytes: usize,
) -> Result<(Collected, String)> {
    let (dir, context) = (tempfile::tempdir().unwrap(), Context::default().with_threads(2));
    let sources = parts.iter().map(|(name, bytes)| {
        let path = dir.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        Source::open(&path, &context)
    });
    let (sink, phase) = (Mutex::<Collected>::default(), context.phase("reading", None));
    let labels = Some(&sink as &dyn LabelSink);
    let reading =
        Reading { options, sink: &sink, labels, context: &context, phase: &phase, chunk_bytes };
    let note = super::read(sources, &reading)?.sentence();
    Ok((sink.into_inner().unwrap(), note))
}

#[derive(Default)]
pub(super) struct Collected {
    /// Each pair as `a>b`, with loops and repeats.
    pub arcs: Vec<String>,
    /// What the sink of labels got, as `vertex=label`.
    pub values: Vec<String>,
    vertices: Vertices,
    edges: Edges,
    labels: BTreeSet<(String, String)>,
    totals: Totals,
}

impl Collected {
    fn labelled(self) -> (Vertices, Edges) {
        let label_of: BTreeMap<_, _> = self.labels.iter().cloned().collect();
        let labels: Vertices = label_of.values().cloned().collect();
        if [self.labels.len(), labels.len()] != [self.vertices.len(); 2] {
            return (self.vertices, self.edges);
        }
        (labels, self.edges.iter().map(|[a, b]| edge(&label_of[a], &label_of[b])).collect())
    }
}

impl LabelSink for Mutex<Collected> {
    fn label(&self, vertex: Id, label: &str) -> Result<()> {
        lock(self).values.push(format!("{vertex}={label}"));
        Ok(())
    }
}

impl Sink for Mutex<Collected> {
    fn add(&self, batch: &Batch) -> Result<()> {
        let all = &mut *lock(self);
        let numbers = batch.numbers.as_flattened().iter().map(|&number| Id::Number(number));
        let ends: Vec<_> = numbers.chain(batch.other_ends()).map(|id| id.to_string()).collect();
        for [a, b] in ends.as_chunks().0 {
            all.totals.pairs += 1;
            all.arcs.push(format!("{a}>{b}"));
            if a != b {
                let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(edge(a, b));
                let signed = if a < b { hash } else { hash.wrapping_neg() };
                all.totals.asymmetry = all.totals.asymmetry.wrapping_add(signed);
                all.edges.insert(edge(a, b));
            }
        }
        all.vertices.extend(ends);
        all.vertices.extend(batch.vertices().map(|id| id.to_string()));
        for [id, label] in batch.labels() {
            all.vertices.insert(id.to_string());
            all.labels.insert((id.to_string(), label.to_string()));
        }
        if all.vertices.len() > MOST_VERTICES {
            return Err(Error::Resources("too many vertices for a test".to_owned()));
        }
        Ok(())
    }

    fn vertices(&self) -> Result<u64> {
        Ok(lock(self).vertices.len() as u64)
    }

    fn totals(&self) -> Totals {
        lock(self).totals
    }
}
