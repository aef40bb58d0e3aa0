//! Tests of the whole way from text to a graph, and what they share.

mod attributes;
mod edge_labels;
mod edge_values;
mod files;
mod naive;
mod reading;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::convert::{Limits, Request, build};
use super::{Graph, open};
use crate::input::{Batch, LabelSink, Report, Sink};
use crate::stats::Key;
use crate::{Context, Observer, ReadOptions, Result};

/// The graph of one batch, and the note about it.
pub(super) fn from_batch(batch: &Batch) -> (Graph, String) {
    let context = Context::default().with_threads(1);
    let limits = Limits::new(&context, None);
    let feed = |sink: &dyn Sink, _: &dyn LabelSink| sink.add(batch).map(|()| Report::default());
    let (graph, report, _) =
        context.install(|| build(Request::default(), &limits, &context, feed)).unwrap();
    (graph, report.sentence())
}

/// Keeps notes and details.
#[derive(Default)]
struct Log(Mutex<Vec<String>>);

impl Observer for Log {
    fn note(&self, text: &str) {
        self.0.lock().unwrap().push(text.to_owned());
    }

    fn detail(&self, text: &str) {
        self.note(text);
    }
}

/// One way to run a conversion.
#[derive(Clone, Debug)]
struct Conversion {
    threads: usize,
    limits: Limits,
    options: ReadOptions,
}

impl Conversion {
    fn roomy() -> Conversion {
        let limits = Limits::new(&Context::default().with_memory(1 << 30), Some(0));
        let options = ReadOptions { ids: Some(crate::IdKind::Text), ..ReadOptions::default() };
        Conversion { threads: 1, limits, options }
    }

    /// Spills everything, hashes most ids, matches some on disk, and takes many passes.
    fn cramped(threads: usize, chunk_bytes: usize) -> Conversion {
        let limits = Limits {
            chunk_bytes,
            dense_ids: 10,
            table_bytes: 200 * chunk_bytes as u64,
            late_bytes: 2000,
            spill_bytes: 48,
            block_bytes: 24,
            partitions: 7,
            records: 8,
            image_bytes: 0,
            ..Conversion::roomy().limits
        };
        Conversion { threads, limits, ..Conversion::roomy() }
    }

    /// Reads the parts of a graph, and gives it with all that was said.
    fn read(&self, parts: &[impl AsRef<[u8]>]) -> Result<(Graph, String)> {
        let dir = tempfile::tempdir().unwrap();
        let write = |(n, part)| write(dir.path(), &format!("part{n}"), AsRef::as_ref(part));
        let paths: Vec<_> = parts.iter().enumerate().map(write).collect();
        let log = Arc::new(Log::default());
        let context = Context::default().with_threads(self.threads).with_observer(log.clone());
        let load = || open::load(&paths, None, &self.options, &self.limits, &context);
        let (graph, _) = context.install(load)?;
        let said = log.0.lock().unwrap().join("\n");
        Ok((graph, said))
    }
}

fn write(dir: &Path, name: &str, bytes: &[u8]) -> PathBuf {
    let path = dir.join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

fn ids_of(graph: &Graph) -> Vec<String> {
    let ids = graph.ids().unwrap();
    (0..graph.vertices() as u32).map(|v| ids.get(v).to_string()).collect()
}

/// Edges between random ends, the first of which leans towards a few hubs.
pub(crate) fn random_graph(seed: u64, vertices: usize, edges: u64) -> Graph {
    let edge = |key: Key| {
        let hub = key.at(0).unit().powi(3) * vertices as f64;
        (hub as u32, key.at(1).below(vertices) as u32)
    };
    let edges: Vec<_> = (0..edges).map(|i| edge(Key::new(seed).at(i))).collect();
    Graph::from_edges(vertices as u32, &edges)
}

impl Graph {
    /// The graph with ids `0..vertices`. Like any graph, it is renumbered by falling degree.
    pub(crate) fn from_edges(vertices: u32, edges: &[(u32, u32)]) -> Graph {
        let pairs: Vec<_> = edges.iter().map(|&(a, b)| [a, b].map(u64::from)).collect();
        Graph::from_pairs(vertices.into(), &pairs, &Context::default().with_threads(1)).unwrap()
    }

    /// The same with attributes. `labels` has one for each id.
    pub(crate) fn with_attributes(
        vertices: u32,
        arcs: &[(u32, u32)],
        directed: bool,
        labels: Option<&[&str]>,
    ) -> Graph {
        let context = Context::default().with_threads(1);
        let pairs: Vec<_> = arcs.iter().map(|&(a, b)| [a, b].map(u64::from)).collect();
        let build = if directed { Graph::from_arcs } else { Graph::from_pairs };
        let graph = build(vertices.into(), &pairs, &context).unwrap();
        match labels {
            Some(labels) => graph.with_labels(labels, &context).unwrap(),
            None => graph,
        }
    }
}
