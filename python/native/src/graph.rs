//! Graphs that Python holds, and those that a job reads for itself.

use std::borrow::Cow;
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

    /// `pairs` are the bytes of an array with two 64-bit columns.
    #[staticmethod]
    fn from_pairs(vertices: u64, pairs: &[u8], limits: Keywords) -> PyResult<Graph> {
        let pairs = bytemuck::try_cast_slice(pairs).map_or_else(
            |_| pairs.chunks_exact(16).map(bytemuck::pod_read_unaligned).collect(),
            Cow::Borrowed,
        );
        let build = |context: &Context| treelet::Graph::from_pairs(vertices, &pairs, context);
        Ok(Graph(worker::run(&limits, build)?.into()))
    }

    #[staticmethod]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Graph> {
        let graph =
            worker::run(&Keywords(PyDict::new(py)), |context| frontend::graph_of(bytes, context));
        Ok(Graph(graph?.into()))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = worker::run(&Keywords(PyDict::new(py)), |_| frontend::bytes_of(&self.0))?;
        Ok(PyBytes::new(py, bytes))
    }

    fn sizes(&self) -> (u64, u64, u64) {
        (self.0.vertices(), self.0.edges(), self.0.max_degree())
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

/// A job's argument `graph`. A path is read only once the call is known to be right.
pub(crate) struct Source {
    pub path: Option<PathBuf>,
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

    pub fn open(&self, context: &Context) -> treelet::Result<&treelet::Graph> {
        if let Some(path) = &self.path {
            let _ = self.graph.set(treelet::Graph::open(path, &self.reading, context)?.into());
        }
        Ok(self.graph.get().expect("a source is a path or a graph"))
    }
}
