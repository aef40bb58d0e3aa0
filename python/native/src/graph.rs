//! The `Graph` class, and a job's `graph` argument, which is a `Graph` or a path.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use treelet::{Context, Id, ReadOptions, frontend};

use crate::keywords::{self, Keywords};
use crate::results::Value;
use crate::worker;

#[pyclass(frozen, module = "treelet._native")]
pub(crate) struct Graph(pub Arc<treelet::Graph>);

#[pymethods]
impl Graph {
    #[staticmethod]
    fn open(path: PathBuf, keywords: Keywords) -> PyResult<Graph> {
        let reading = keywords.reading()?;
        let graph = worker::run(&keywords, |context| treelet::Graph::open(path, &reading, context));
        Ok(Graph(graph?.into()))
    }

    /// `pairs` are the bytes of an array with two 64-bit columns. With `directed` they are arcs.
    #[staticmethod]
    fn from_pairs(vertices: u64, pairs: &[u8], keywords: Keywords) -> PyResult<Graph> {
        let pairs = bytemuck::try_cast_slice(pairs).map_or_else(
            |_| pairs.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect(),
            Cow::Borrowed,
        );
        let directed = keywords.reading()?.directed;
        let build = if directed { treelet::Graph::from_arcs } else { treelet::Graph::from_pairs };
        Ok(Graph(worker::run(&keywords, |context| build(vertices, &pairs, context))?.into()))
    }

    /// Like `from_pairs`, with one of `labels` for each pair.
    #[staticmethod]
    fn from_labelled_pairs(
        vertices: u64,
        pairs: &[u8],
        labels: Vec<String>,
        keywords: Keywords,
    ) -> PyResult<Graph> {
        let (pairs, directed) = (crate::collections::pairs_of(pairs), keywords.reading()?.directed);
        let graph = worker::run(&keywords, |context| {
            frontend::edge_labelled(vertices, &pairs, &labels, directed, context)
        });
        Ok(Graph(graph?.into()))
    }

    /// `ids` have the prefixes of their sides, and `pairs` hold indices into them.
    #[staticmethod]
    fn from_sides(ids: Vec<String>, pairs: &[u8], keywords: Keywords) -> PyResult<Graph> {
        let (pairs, directed) = (crate::collections::pairs_of(pairs), keywords.reading()?.directed);
        let graph =
            worker::run(&keywords, |context| frontend::two_sided(&ids, &pairs, directed, context));
        Ok(Graph(graph?.into()))
    }

    fn arc_pairs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let arcs = worker::run(&Keywords(PyDict::new(py)), |context| {
            frontend::flat::arcs(&self.0, context)
        })?;
        Ok(PyBytes::new(py, bytemuck::cast_slice(&arcs)))
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8], keywords: Keywords) -> PyResult<Graph> {
        let reading = keywords.reading()?;
        let graph = worker::run(&keywords, |context| frontend::graph_of(bytes, &reading, context));
        Ok(Graph(graph?.into()))
    }

    /// `labels` are in the order of the sorted ids.
    fn with_labels(&self, labels: Vec<String>, limits: Keywords) -> PyResult<Graph> {
        Ok(Graph(worker::run(&limits, |context| self.0.with_labels(&labels, context))?.into()))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = worker::run(&Keywords(PyDict::new(py)), |_| frontend::bytes_of(&self.0))?;
        Ok(PyBytes::new(py, bytes))
    }

    fn sizes(&self) -> (u64, u64, u64) {
        (self.0.vertices(), self.0.edges(), self.0.max_degree())
    }

    fn arcs(&self) -> u64 {
        self.0.arcs()
    }

    /// The keywords that `from_bytes` needs to restore this graph's directions and labels.
    fn attributes(&self) -> BTreeMap<&str, bool> {
        [
            ("directed", self.0.is_directed()),
            ("labelled", self.0.is_labelled()),
            ("edge_labelled", self.0.is_edge_labelled()),
        ]
        .into()
    }

    fn vertex_labels(&self, py: Python) -> PyResult<Option<Vec<&str>>> {
        worker::run(&Keywords(PyDict::new(py)), |_| {
            Ok(self.0.vertex_labels()?.map(|rows| rows.map(|(_, label)| label).collect()))
        })
    }

    fn ids(&self, py: Python) -> PyResult<Vec<Value>> {
        let ids =
            worker::run(&Keywords(PyDict::new(py)), |context| frontend::ids(&self.0, context))?;
        Ok(ids.into_iter().map(Value::from).collect())
    }

    /// Whether all ids fit a signed 64-bit number.
    fn has_long_ids(&self, py: Python) -> PyResult<bool> {
        let ids =
            worker::run(&Keywords(PyDict::new(py)), |context| frontend::ids(&self.0, context))?;
        Ok(ids.last().is_none_or(|last| matches!(last, Id::Number(number) if number >> 63 == 0)))
    }

    fn edges<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let edges =
            worker::run(&Keywords(PyDict::new(py)), |context| frontend::edges(&self.0, context))?;
        Ok(PyBytes::new(py, bytemuck::cast_slice(&edges)))
    }
}

/// The label that the file at `path` gives each of `ids`.
#[pyfunction]
pub(crate) fn labels_from_file(
    path: PathBuf,
    ids: Vec<String>,
    keywords: Keywords,
) -> PyResult<Vec<String>> {
    let reading = keywords.reading()?;
    worker::run(&keywords, |context| frontend::labels_from_file(&path, &ids, &reading, context))
}

/// A job's argument `graph`. A path is read only after the other arguments have been validated.
pub(crate) struct Source {
    path: Option<PathBuf>,
    reading: ReadOptions,
    graph: OnceLock<Arc<treelet::Graph>>,
}

impl Source {
    pub fn of(keywords: &Keywords) -> PyResult<Source> {
        let reading = keywords.reading()?;
        let value = keywords::needed("graph", keywords.given("graph")?)?;
        Ok(match value.cast::<Graph>() {
            Ok(held) => Source { path: None, reading, graph: held.get().0.clone().into() },
            Err(_) => Source { path: keywords.path("graph")?, reading, graph: OnceLock::new() },
        })
    }

    /// The input files, which an output must not overwrite.
    pub fn files(&self) -> Vec<PathBuf> {
        self.path.iter().chain(&self.reading.labels).cloned().collect()
    }

    pub fn open(&self, context: &Context) -> treelet::Result<&treelet::Graph> {
        if let Some(path) = &self.path {
            let _ = self.graph.set(treelet::Graph::open(path, &self.reading, context)?.into());
        }
        Ok(self.graph.get().expect("a source is a path or a graph"))
    }
}
