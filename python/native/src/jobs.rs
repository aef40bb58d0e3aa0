//! The jobs. Each builds its options from the keyword arguments, and returns the attributes of the
//! Python result as a `dict`.

use std::path::PathBuf;
use std::slice;
use std::time::Instant;

use pyo3::prelude::*;
use treelet::frontend::{self, Destination, Report, Typed, values};
use treelet::{
    Census, Context, CountOptions, MergeOptions, PatternOptions, ResumeOptions, SampleOptions,
    TemporalOptions,
};

use crate::graph::Source;
use crate::keywords::{Keywords, needed, path};
use crate::results::{self, Record};
use crate::worker;

/// Runs `job`, and also writes its result to the `output` keyword if that is given. Fails if the
/// output is one of the `inputs`.
pub(crate) fn run_with_output<R: Report>(
    keywords: &Keywords,
    inputs: impl FnOnce() -> treelet::Result<Vec<PathBuf>> + Send,
    job: impl FnOnce(&Context) -> treelet::Result<R> + Send,
    record: impl FnOnce(&R, &Context) -> treelet::Result<Record> + Send,
) -> Record {
    let output = Output::of(keywords)?;
    worker::run(keywords, |context| {
        record(&output.write(&inputs()?, context, || job(context))?, context)
    })?
}

/// Refuses an `output` whose suffix names an unsupported format.
#[pyfunction]
pub(crate) fn check_output(keywords: Keywords) -> PyResult<()> {
    let output = keywords.path("output")?;
    output.as_deref().map_or(Ok(()), frontend::check_output).map_err(worker::exception)
}

/// The keywords that say which file a result is written to.
pub(crate) struct Output {
    path: Option<PathBuf>,
    /// Whether the result can be drawn. Exactly the functions with such a result have `top`.
    is_drawable: bool,
    top: Option<u64>,
}

impl Output {
    pub(crate) fn of(keywords: &Keywords) -> PyResult<Output> {
        Ok(Output {
            path: keywords.path("output")?,
            is_drawable: keywords.0.contains("top")?,
            top: keywords.get("top", values::amount)?,
        })
    }

    /// Runs `job` and writes its result, if the output is a file. The output is opened first, so a
    /// bad path fails before the job starts.
    pub(crate) fn write<R: Report>(
        &self,
        inputs: &[PathBuf],
        context: &Context,
        job: impl FnOnce() -> treelet::Result<R>,
    ) -> treelet::Result<R> {
        let destination = match self.is_drawable {
            true => Destination::open_drawable(self.path.as_deref(), self.top, inputs)?,
            false => Destination::open(self.path.as_deref(), None, inputs)?,
        };
        let result = job()?;
        if destination.is_file() {
            destination.write(&result, context)?;
        }
        Ok(result)
    }
}

fn run_census(
    keywords: &Keywords,
    inputs: impl FnOnce() -> treelet::Result<Vec<PathBuf>> + Send,
    job: impl FnOnce(&Context) -> treelet::Result<Census> + Send,
) -> Record {
    run_with_output(keywords, inputs, job, results::census)
}

fn min_frequency(keywords: &Keywords) -> PyResult<Option<f64>> {
    let has_error = keywords.given("error")?.is_some();
    keywords.get("min_frequency", |text| match has_error {
        true => values::share(text),
        false => Err("it only applies to `error`; give that too".to_owned()),
    })
}

pub(crate) fn count_options(keywords: &Keywords) -> PyResult<CountOptions> {
    let mut options = CountOptions::new(needed("k", keywords.get("k", str::parse)?)?);
    options.method = keywords.get("method", values::choice)?.unwrap_or_default();
    options.induced = keywords.switch("induced")?.unwrap_or(options.induced);
    options.samples = keywords.get("samples", values::amount)?;
    options.error = keywords.get("error", values::share)?;
    options.min_frequency = min_frequency(keywords)?.unwrap_or(options.min_frequency);
    options.time = keywords.get("time", values::time)?;
    options.colorings = keywords.get("colorings", values::amount)?;
    options.bias = keywords.get("bias", values::share)?;
    options.seed = keywords.get("seed", str::parse)?.unwrap_or(options.seed);
    options.confidence = keywords.get("confidence", values::share)?.unwrap_or(options.confidence);
    options.session = keywords.path("session")?;
    Ok(options)
}

#[pyfunction]
pub(crate) fn count(keywords: Keywords) -> Record {
    let (began, options) = (Instant::now(), count_options(&keywords)?);
    let source = Source::of(&keywords)?;
    let inputs = || frontend::check_count(&options).map(|()| source.files());
    run_census(&keywords, inputs, |context| {
        let census = frontend::count(source.open(context)?, options.clone(), began, context);
        census.inspect(|census| frontend::note_limit(census, context))
    })
}

#[pyfunction]
pub(crate) fn resume(keywords: Keywords) -> Record {
    let session = needed("session", keywords.path("session")?)?;
    let source = keywords.given("graph")?.map(|_| Source::of(&keywords)).transpose()?;
    let mut changes = ResumeOptions::default();
    changes.samples = keywords.get("samples", values::amount)?;
    changes.error = keywords.get("error", values::share)?;
    changes.min_frequency = min_frequency(&keywords)?;
    changes.time = keywords.get("time", values::time)?;
    changes.confidence = keywords.get("confidence", values::share)?;
    let moved = source.as_ref().map(Source::files).unwrap_or_default();
    let inputs = || Ok([frontend::session_files(slice::from_ref(&session))?, moved].concat());
    let reading = keywords.reading()?;
    run_census(&keywords, inputs, |context| {
        if source.is_none() {
            frontend::note_unused_reading(&reading, context);
        }
        changes.graph = source.as_ref().map(|source| source.open(context)).transpose()?;
        let census = treelet::resume(&session, &changes, context);
        census.inspect(|census| frontend::note_limit(census, context))
    })
}

#[pyfunction]
pub(crate) fn merge(sessions: Vec<Bound<PyAny>>, keywords: Keywords) -> Record {
    let sessions: Vec<_> =
        sessions.iter().map(|dir| path("sessions", dir)).collect::<PyResult<_>>()?;
    let mut options = MergeOptions::default();
    options.induced = keywords.switch("induced")?;
    options.confidence = keywords.get("confidence", values::share)?;
    let inputs = || frontend::session_files(&sessions);
    run_census(&keywords, inputs, |context| treelet::merge(&sessions, &options, context))
}

#[pyfunction]
pub(crate) fn sample(wanted: Vec<(String, String)>, keywords: Keywords) -> Record {
    let k = needed("k", keywords.get("k", str::parse)?)?;
    let mut options = SampleOptions::new(k, needed("n", keywords.get("n", values::amount)?)?);
    let graphlet = keywords.get("graphlet", str::parse)?;
    let wanted: Vec<_> =
        wanted.into_iter().map(|(vertex, label)| values::Where { vertex, label }).collect();
    options.samples = keywords.get("samples", values::amount)?;
    options.seed = keywords.get("seed", str::parse)?.unwrap_or(options.seed);
    let source = Source::of(&keywords)?;
    worker::run(&keywords, |context| {
        options.graphlet = frontend::graphlet(graphlet, &wanted)?;
        frontend::check_sample(&options)?;
        let graph = source.open(context)?;
        results::occurrences(&treelet::sample(graph, &options, context)?, graph, &options, context)
    })?
}

/// A pattern's text, and its label constraints as pairs of a vertex name and a label.
pub(crate) type Spelled = (String, Vec<(String, String)>);

pub(crate) fn typed(patterns: Vec<Spelled>) -> Vec<Typed> {
    let label = |(vertex, label)| values::Where { vertex, label };
    let one =
        |(text, labels): Spelled| Typed { text, labels: labels.into_iter().map(label).collect() };
    patterns.into_iter().map(one).collect()
}

pub(crate) fn pattern_options(keywords: &Keywords) -> PyResult<PatternOptions> {
    let mut options = PatternOptions::default();
    options.per = keywords.names("per")?.unwrap_or_default();
    options.per_vertex = keywords.switch("per_vertex")?.unwrap_or_default();
    options.per_pair = keywords.switch("per_pair")?.unwrap_or_default();
    options.homomorphisms = keywords.switch("homomorphisms")?.unwrap_or_default();
    options.induced = keywords.switch("induced")?.unwrap_or(options.induced);
    options.method = keywords.get("method", values::choice)?.unwrap_or_default();
    options.colorings = keywords.get("colorings", values::amount)?;
    options.error = keywords.get("error", values::share)?;
    options.time = keywords.get("time", values::time)?;
    options.confidence = keywords.get("confidence", values::share)?.unwrap_or(options.confidence);
    options.seed = keywords.get("seed", str::parse)?.unwrap_or(options.seed);
    Ok(options)
}

#[pyfunction]
pub(crate) fn pattern(patterns: Vec<Spelled>, keywords: Keywords) -> Record {
    let options = pattern_options(&keywords)?;
    let source = Source::of(&keywords)?;
    worker::run(&keywords, |context| {
        let patterns = frontend::patterns(&typed(patterns), &options, context)?;
        let graph = source.open(context)?;
        let counts = treelet::pattern(graph, &patterns, &options, context)?;
        results::patterns(&counts, Some(graph), &options, context)
    })?
}

#[pyfunction]
pub(crate) fn temporal(keywords: Keywords) -> Record {
    let events = needed("events", keywords.path("events")?)?;
    let windows = keywords.get("window", |text| text.split(',').map(str::parse).collect())?;
    let mut options = TemporalOptions::new(needed("window", windows)?);
    options.first_gap = keywords.get("first_gap", str::parse)?;
    options.second_gap = keywords.get("second_gap", str::parse)?;
    options.motifs = keywords.get("motifs", values::choice)?.unwrap_or_default();
    options.ties = keywords.get("ties", values::choice)?.unwrap_or_default();
    options.undirected = keywords.switch("undirected")?.unwrap_or_default();
    options.per_vertex = keywords.switch("per_vertex")?.unwrap_or_default();
    options.time_unit = keywords.get("time_unit", values::choice)?.unwrap_or_default();
    options.date_order = keywords.get("date_order", values::choice)?;
    options.random = keywords.get("random", values::amount)?;
    options.seed = keywords.get("seed", str::parse)?.unwrap_or(options.seed);
    let reading = keywords.reading()?;
    worker::run(&keywords, |context| {
        results::temporal(&treelet::temporal(events, &reading, &options, context)?, context)
    })?
}
