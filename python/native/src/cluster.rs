//! The driver of a job on Spark. Python schedules the tasks and moves their blocks as opaque
//! bytes.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use treelet::frontend::cluster::{
    self, Cluster, Dataset, Edges, Found, LocalCounts, Partitioning, Persistence, Wave, Weights,
};
use treelet::frontend::{self, values};
use treelet::{Census, Context, Graph, OrbitOptions, ReadOptions, Result};

use crate::jobs::{Output, Spelled, count_options, pattern_options, typed};
use crate::keywords::{Keywords, needed};
use crate::results::{self, Record, record};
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
        self.caller.call(move |py| {
            let spec = PyBytes::new(py, &spec);
            let number = match persistence {
                Persistence::Cached => object.call_method1(py, "keep", (spec, inputs)),
                Persistence::Shuffled => object.call_method1(py, "send", (spec, inputs)),
                Persistence::Scattered(tasks) => {
                    object.call_method1(py, "send", (spec, inputs, tasks))
                }
            };
            number?.extract(py).map(Dataset)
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

/// Validates the limits and the number of parts before the cluster does any work, and returns that
/// number. If `is_census`, the options of a census are validated too.
#[pyfunction]
pub(crate) fn check_partitioned(keywords: Keywords, is_census: bool) -> PyResult<u64> {
    keywords.get("threads", values::threads)?;
    keywords.get("memory", values::size)?;
    let parts = parts(&keywords)?;
    Partitioning::check_parts(parts).map_err(worker::exception)?;
    if is_census {
        cluster::check_partitioned(&count_options(&keywords)?, parts).map_err(worker::exception)?;
    }
    Ok(parts)
}

/// `source` has the number of parts, the limits of each task and the attributes to use. It has the
/// path of the `graph` file, unless the edges are in a DataFrame.
fn partitioning(source: &Keywords) -> PyResult<Partitioning> {
    let reading = source.reading()?;
    let ReadOptions { directed, labelled, edge_labelled, .. } = reading;
    let edges = source.path("graph")?.map_or(Edges::Table(Weights::of(&reading)), Edges::File);
    let (parts, memory) = (parts(source)?, source.get("memory", values::size)?);
    Ok(Partitioning { edges, directed, labelled, edge_labelled, parts, memory })
}

/// Runs a census on a partitioned graph.
#[pyfunction]
pub(crate) fn count_in_parts(datasets: Py<PyAny>, source: Keywords, keywords: Keywords) -> Record {
    let (options, partitioning) = (count_options(&keywords)?, partitioning(&source)?);
    drive(&keywords, |began, context, caller| {
        let datasets = Datasets { object: Arc::new(datasets), caller };
        cluster::count(&datasets, &partitioning, &options, began, context)
    })
}

fn local_counts(LocalCounts { spec, input, columns, has_long_ids }: LocalCounts) -> Record {
    Python::attach(|py| {
        let spec = PyBytes::new(py, &spec);
        record! { spec: spec, dataset: input.0, columns: columns, has_long_ids: has_long_ids }
    })
}

/// Counts orbits on a partitioned graph. Returns the fields of [`LocalCounts`].
#[pyfunction]
pub(crate) fn orbits_in_parts(
    datasets: Py<PyAny>,
    source: Keywords,
    k: usize,
    keywords: Keywords,
) -> Record {
    let is_set = |name| PyResult::Ok(keywords.switch(name)?.unwrap_or_default());
    let (mut options, partitioning) = (OrbitOptions::new(k), partitioning(&source)?);
    (options.edges, options.induced) = (is_set("edges")?, is_set("induced")?);
    let job = (&options, is_set("sparse")?);
    local_counts(worker::run_calling(&keywords, |context, caller| {
        let datasets = Datasets { object: Arc::new(datasets), caller };
        cluster::orbits(&datasets, &partitioning, job, context)
    })?)
}

/// Validates the arguments of a count in parts, and returns the largest order of the patterns.
#[pyfunction]
pub(crate) fn pattern_order(patterns: Vec<Spelled>, keywords: Keywords) -> PyResult<usize> {
    let options = pattern_options(&keywords)?;
    worker::run(&keywords, |context| {
        cluster::check_pattern(&frontend::patterns(&typed(patterns), &options, context)?, &options)
    })
}

/// Counts patterns on a partitioned graph. Returns the totals, or the fields of [`LocalCounts`] if
/// the options ask for rows.
#[pyfunction]
pub(crate) fn pattern_in_parts(
    datasets: Py<PyAny>,
    source: Keywords,
    patterns: Vec<Spelled>,
    keywords: Keywords,
) -> Record {
    let (options, partitioning) = (pattern_options(&keywords)?, partitioning(&source)?);
    worker::run_calling(&keywords, |context, caller| {
        let datasets = Datasets { object: Arc::new(datasets), caller };
        let patterns = frontend::patterns(&typed(patterns), &options, context)?;
        match cluster::pattern(&datasets, &partitioning, (&patterns, &options), context)? {
            Found::Totals(counts) => results::patterns(&counts, None, &options, context),
            Found::Rows(rows) => Ok(local_counts(rows)),
        }
    })?
}
