//! What `treelet.spark` needs: a graph file, a task's share of a count, and the sum of the shares.

use std::path::PathBuf;

use pyo3::prelude::*;
use treelet::frontend::{self, Share};
use treelet::{Copies, Id};

use crate::graph::Source;
use crate::jobs::{Spelled, pattern_options, typed};
use crate::keywords::Keywords;
use crate::results::{self, Record, Value};
use crate::worker;

/// A picklable [`frontend::Part`]: an exact total with its divisor, or the results of the trials.
#[derive(IntoPyObject, FromPyObject)]
pub(crate) enum Part {
    Exact(u128, u128),
    Trials(Vec<(f64, Option<(usize, f64)>)>),
}

/// A row of per-vertex counts: its vertex ids, and its counts.
type Row = (Vec<Value>, Vec<Value>);

#[pyfunction]
pub(crate) fn convert(input: PathBuf, output: PathBuf, keywords: Keywords) -> PyResult<()> {
    let reading = keywords.reading()?;
    worker::run(&keywords, |context| {
        treelet::convert(&[input], &output, &reading, context).map(drop)
    })
}

#[pyfunction]
pub(crate) fn pattern_share(
    patterns: Vec<Spelled>,
    index: u64,
    count: u64,
    keywords: Keywords,
) -> PyResult<(Vec<Part>, Vec<Row>)> {
    let options = pattern_options(&keywords)?;
    let source = Source::of(&keywords)?;
    let mut rows = Vec::new();
    let keep = &mut |ids: Vec<Id>, counts: Vec<Copies>| {
        let ids = ids.into_iter().map(Value::from).collect();
        rows.push((ids, counts.into_iter().map(Value::from).collect()));
    };
    let parts = worker::run(&keywords, |context| {
        let patterns = frontend::patterns(&typed(patterns), &options, context)?;
        let share = Share { index, count };
        frontend::pattern_share(source.open(context)?, &patterns, &options, share, context, keep)
    })?;
    let picklable = |part| match part {
        frontend::Part::Exact { total, divisor } => Part::Exact(total, divisor),
        frontend::Part::Trials(totals) => Part::Trials(totals),
    };
    Ok((parts.into_iter().map(picklable).collect(), rows))
}

#[pyfunction]
pub(crate) fn pattern_totals(
    patterns: Vec<Spelled>,
    shares: Vec<Vec<Part>>,
    keywords: Keywords,
) -> Record {
    let options = pattern_options(&keywords)?;
    let source = Source::of(&keywords)?;
    let unpickled = |part| match part {
        Part::Exact(total, divisor) => frontend::Part::Exact { total, divisor },
        Part::Trials(totals) => frontend::Part::Trials(totals),
    };
    let shares: Vec<_> =
        shares.into_iter().map(|parts| parts.into_iter().map(unpickled).collect()).collect();
    worker::run(&keywords, |context| {
        let patterns = frontend::patterns(&typed(patterns), &options, context)?;
        let graph = source.open(context)?;
        let counts = frontend::pattern_totals(graph, &patterns, &options, &shares, context)?;
        results::patterns(&counts, Some(graph), &options, context)
    })?
}
