//! The driver of a census on Spark. Python schedules the tasks and moves their blocks as opaque
//! bytes.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use treelet::frontend::cluster::{self, Cluster, Dataset, Edges, Partitioning, Persistence, Wave};
use treelet::frontend::{self, values};
use treelet::{Census, Context, Graph, ReadOptions, Result};

use crate::jobs::{Output, count_options};
use crate::keywords::{Keywords, needed};
use crate::results::{self, Record};
use crate::worker::{self, Caller};

/// Parses the argument `name` as a number that may have a suffix, such as `"2k"`.
#[pyfunction]
pub(crate) fn amount(name: &str, keywords: Keywords) -> PyResult<Option<u64>> {
    keywords.get(name, values::amount)
}

/// Runs `job` on the driver, and writes and converts its census. The keyword `elapsed` gives the
/// seconds that the call has already spent in Python, which count toward the time limit.
fn drive(
    keywords: &Keywords,
    job: impl FnOnce(Instant, &Context, &Caller) -> Result<Census> + Send,
) -> Record {
    let earlier =
        keywords.get("elapsed", str::parse)?.map_or(Duration::ZERO, Duration::from_secs_f64);
    let began = Instant::now().checked_sub(earlier).unwrap_or_else(Instant::now);
    let (output, inputs) = (Output::of(keywords)?, Vec::from_iter(keywords.path("source")?));
    worker::run_calling(keywords, |context, caller| {
        let census = output.write(&inputs, context, || job(began, context, caller))?;
        frontend::note_limit(&census, context);
        results::census(&census, context)
    })?
}

/// Runs a census with the whole graph in each task. The Python callback `run` takes a wave's
/// number, its samples and its minimum number of colorings, and returns the folders of the wave's
/// sessions.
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

/// Implements [`Cluster`] by calling a `treelet.spark._datasets.Datasets`.
struct Datasets<'a> {
    object: Arc<Py<PyAny>>,
    caller: &'a Caller,
}

fn numbers(datasets: &[Dataset]) -> Vec<usize> {
    datasets.iter().map(|dataset| dataset.0).collect()
}

impl Cluster for Datasets<'_> {
    fn step(&self, spec: Vec<u8>, inputs: &[Dataset], persistence: Persistence) -> Result<Dataset> {
        let (object, inputs) = (self.object.clone(), numbers(inputs));
        let name = if persistence == Persistence::Cached { "keep" } else { "send" };
        self.caller.call(move |py| {
            object
                .call_method1(py, name, (PyBytes::new(py, &spec), inputs))?
                .extract(py)
                .map(Dataset)
        })
    }

    fn collect(&self, spec: Vec<u8>, inputs: &[Dataset]) -> Result<Vec<Vec<u8>>> {
        let (object, inputs) = (self.object.clone(), numbers(inputs));
        self.caller.call(move |py| {
            let blocks = object.call_method1(py, "collect", (PyBytes::new(py, &spec), inputs))?;
            let blocks: Vec<PyBackedBytes> = blocks.extract(py)?;
            Ok(blocks.into_iter().map(|block| block.to_vec()).collect())
        })
    }

    fn release(&self, datasets: &[Dataset]) -> Result<()> {
        let (object, datasets) = (self.object.clone(), numbers(datasets));
        self.caller.call(move |py| object.call_method1(py, "release", (datasets,)).map(drop))
    }
}

fn parts(keywords: &Keywords) -> PyResult<u64> {
    needed("partitions", keywords.get("partitions", values::amount)?)
}

/// Validates the arguments before the cluster does any work, and returns the number of parts.
#[pyfunction]
pub(crate) fn check_partitioned(keywords: Keywords) -> PyResult<u64> {
    keywords.get("threads", values::threads)?;
    keywords.get("memory", values::size)?;
    let parts = parts(&keywords)?;
    cluster::check_partitioned(&count_options(&keywords)?, parts).map_err(worker::exception)?;
    Ok(parts)
}

/// A graph file, or the sizes and the labels of a graph that Spark has already partitioned.
#[derive(FromPyObject)]
pub(crate) enum Source {
    File(PathBuf),
    Dealt([u64; 3], Option<Vec<String>>),
}

/// Runs a census on a partitioned graph. `tasks` holds the resource limits of each task and the
/// graph attributes to use.
#[pyfunction]
pub(crate) fn count_in_parts(
    datasets: Py<PyAny>,
    source: Source,
    tasks: Keywords,
    keywords: Keywords,
) -> Record {
    let options = count_options(&keywords)?;
    let ReadOptions { directed, labelled, edge_labelled, .. } = tasks.reading()?;
    let edges = match source {
        Source::File(path) => Edges::File { path, labelled, edge_labelled },
        Source::Dealt(sizes, labels) => Edges::Dealt { sizes, labels },
    };
    let memory = tasks.get("memory", values::size)?;
    let partitioning = Partitioning { edges, directed, parts: parts(&keywords)?, memory };
    drive(&keywords, |began, context, caller| {
        let datasets = Datasets { object: Arc::new(datasets), caller };
        cluster::count_in_parts(&datasets, &partitioning, &options, began, context)
    })
}
