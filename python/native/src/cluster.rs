//! The driver of a census on Spark. Python makes the tasks, and carries blocks that it never opens.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use treelet::frontend::cluster::{self, Cluster, Edges, Fate, Partitioning, Pile, Wave};
use treelet::frontend::{self, values};
use treelet::{Census, Context, Graph, ReadOptions, Result};

use crate::jobs::{count_options, with_output};
use crate::keywords::{Keywords, needed};
use crate::results::{self, Record};
use crate::worker::{self, Caller};

/// An argument that may be spelled as `"2k"` is.
#[pyfunction]
pub(crate) fn amount(name: &str, keywords: Keywords) -> PyResult<Option<u64>> {
    keywords.get(name, values::amount)
}

/// Runs a census that has begun so many seconds ago, with the limits of the driver's own machine.
fn drive(
    keywords: &Keywords,
    job: impl FnOnce(Instant, &Context, &Caller) -> Result<Census> + Send,
) -> Record {
    let earlier =
        keywords.get("elapsed", str::parse)?.map_or(Duration::ZERO, Duration::from_secs_f64);
    let began = Instant::now().checked_sub(earlier).unwrap_or_else(Instant::now);
    let (output, inputs) = (keywords.path("output")?, Vec::from_iter(keywords.path("source")?));
    worker::run_calling(keywords, |context, caller| {
        let census =
            with_output(output.as_deref(), &inputs, context, || job(began, context, caller))?;
        frontend::note_limit(&census, context);
        results::census(&census, context)
    })?
}

/// `run` takes a wave's number, samples and least colorings, and gives the folders of its sessions.
#[pyfunction]
pub(crate) fn count_in_waves(run: Py<PyAny>, graph: PathBuf, keywords: Keywords) -> Record {
    let (options, run) = (count_options(&keywords)?, Arc::new(run));
    drive(&keywords, |began, context, caller| {
        let has_copies = || {
            let graph = Graph::open(&graph, &ReadOptions::default(), context)?;
            frontend::has_connected(&graph, options.k)
        };
        cluster::count_in_waves(&options, began, context, has_copies, |wave| {
            let (Wave { number, samples, colorings }, run) = (wave, run.clone());
            caller.call(move |py| run.call1(py, (number, samples, colorings))?.extract(py))
        })
    })
}

/// A `treelet.spark._piles.Piles`.
struct Piles<'a> {
    object: Arc<Py<PyAny>>,
    caller: &'a Caller,
}

fn numbers(piles: &[Pile]) -> Vec<usize> {
    piles.iter().map(|pile| pile.0).collect()
}

impl Cluster for Piles<'_> {
    fn step(&self, order: Vec<u8>, inputs: &[Pile], fate: Fate) -> Result<Pile> {
        let (object, inputs) = (self.object.clone(), numbers(inputs));
        let name = if fate == Fate::Kept { "keep" } else { "send" };
        self.caller.call(move |py| {
            object.call_method1(py, name, (PyBytes::new(py, &order), inputs))?.extract(py).map(Pile)
        })
    }

    fn collect(&self, order: Vec<u8>, inputs: &[Pile]) -> Result<Vec<Vec<u8>>> {
        let (object, inputs) = (self.object.clone(), numbers(inputs));
        self.caller.call(move |py| {
            let blocks = object.call_method1(py, "collect", (PyBytes::new(py, &order), inputs))?;
            let blocks: Vec<PyBackedBytes> = blocks.extract(py)?;
            Ok(blocks.into_iter().map(|block| block.to_vec()).collect())
        })
    }

    fn release(&self, piles: &[Pile]) -> Result<()> {
        let (object, piles) = (self.object.clone(), numbers(piles));
        self.caller.call(move |py| object.call_method1(py, "release", (piles,)).map(drop))
    }
}

fn parts(keywords: &Keywords) -> PyResult<u64> {
    needed("partitions", keywords.get("partitions", values::amount)?)
}

/// Refuses a wrong call before the cluster has worked, and gives the number of parts.
#[pyfunction]
pub(crate) fn check_partitioned(keywords: Keywords) -> PyResult<u64> {
    keywords.get("threads", values::threads)?;
    keywords.get("memory", values::size)?;
    let parts = parts(&keywords)?;
    cluster::check_partitioned(&count_options(&keywords)?, parts).map_err(worker::exception)?;
    Ok(parts)
}

/// A graph file, or else the sizes and the labels of the graph that the cluster has dealt.
#[derive(FromPyObject)]
pub(crate) enum Source {
    File(PathBuf),
    Dealt([u64; 3], Option<Vec<String>>),
}

/// `tasks` has the limits and attributes of the tasks.
#[pyfunction]
pub(crate) fn count_in_parts(
    piles: Py<PyAny>,
    source: Source,
    tasks: Keywords,
    keywords: Keywords,
) -> Record {
    let options = count_options(&keywords)?;
    let ReadOptions { directed, labelled, .. } = tasks.reading()?;
    let edges = match source {
        Source::File(path) => Edges::File { path, labelled },
        Source::Dealt(sizes, labels) => Edges::Dealt { sizes, labels },
    };
    let memory = tasks.get("memory", values::size)?;
    let partitioning = Partitioning { edges, directed, parts: parts(&keywords)?, memory };
    drive(&keywords, |began, context, caller| {
        let piles = Piles { object: Arc::new(piles), caller };
        cluster::count_in_parts(&piles, &partitioning, &options, began, context)
    })
}
