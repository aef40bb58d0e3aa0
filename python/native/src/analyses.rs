//! The jobs that count many graphs: motif significance, and distances between graphs.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use treelet::frontend::{self, Comparison, values};
use treelet::{CompareOptions, GraphSource, Motif, MotifOptions};

use crate::graph::{Graph, Source};
use crate::jobs::run_with_output;
use crate::keywords::{Keywords, needed};
use crate::results::{Record, Value, record, with_class};

#[pyfunction]
pub(crate) fn motifs(keywords: Keywords) -> Record {
    let began = Instant::now();
    let mut options = MotifOptions::new(needed("k", keywords.get("k", str::parse)?)?);
    options.method = keywords.get("method", values::choice)?.unwrap_or_default();
    options.samples = keywords.get("samples", values::amount)?;
    options.induced = keywords.switch("induced")?.unwrap_or(options.induced);
    options.random = keywords.get("random", values::amount)?;
    options.null = keywords.get("null", values::choice)?.unwrap_or_default();
    options.swaps = keywords.get("swaps", values::amount)?.unwrap_or(options.swaps);
    options.time = keywords.get("time", values::time)?;
    options.seed = keywords.get("seed", str::parse)?.unwrap_or(options.seed);
    let source = Source::of(&keywords)?;
    let inputs = || frontend::check_motifs(&options).map(|()| source.files());
    let job =
        |context: &_| frontend::motifs(source.open(context)?, options.clone(), began, context);
    run_with_output(&keywords, inputs, job, |found, context| {
        let (card, real) = (frontend::card(found, context)?, &found.census);
        let row = |one: &Motif| {
            let graphlet = &one.graphlet;
            let row = record! {
                graph6: graphlet.graph6(), name: graphlet.name().unwrap_or_default(),
                edges: graphlet.edges(),
                count: graphlet.exact.map_or(Value::Float(graphlet.count), Value::Integer),
                mean: one.mean, sd: one.sd, z: one.z, p_more: one.p_more, p_fewer: one.p_fewer,
                q: one.q, profile: one.profile,
            }?;
            if real.method != treelet::Method::Exact {
                Python::attach(|py| row.bind(py).set_item("noise", one.noise))?;
            }
            with_class(row, graphlet)
        };
        Ok(record! {
            graph: record! { vertices: real.vertices, edges: real.edges }?,
            k: real.k, induced: real.induced, directed: real.directed,
            labelled: real.labels.is_some(), method: real.method.name(), seed: real.seed,
            samples: real.samples, null: found.null.name(), random: found.random,
            swaps: found.swaps, accepted: found.accepted,
            stopped_by: found.stopped_by.map(|limit| limit.name()),
            graphlets: found.graphlets.iter().map(row).collect::<PyResult<Vec<_>>>()?, _card: card,
        })
    })
}

#[pyfunction]
pub(crate) fn graph_files(path: PathBuf, keywords: Keywords) -> PyResult<Vec<PathBuf>> {
    crate::worker::run(&keywords, |_| frontend::graph_files(&path))
}

enum Listed {
    Graph(Arc<treelet::Graph>),
    Path(PathBuf),
}

/// Each of `graphs` is a `Graph` or a path.
#[pyfunction]
pub(crate) fn compare(graphs: Vec<Bound<PyAny>>, names: Vec<String>, keywords: Keywords) -> Record {
    let mut options = CompareOptions::default();
    options.measure = keywords.get("measure", values::choice)?.unwrap_or_default();
    options.k = keywords.get("k", str::parse)?;
    options.samples = keywords.get("samples", values::amount)?;
    options.seed = keywords.get("seed", str::parse)?.unwrap_or(options.seed);
    options.reading = keywords.reading()?;
    let listed = graphs.iter().map(|one| match one.cast::<Graph>() {
        Ok(held) => Ok(Listed::Graph(held.get().0.clone())),
        Err(_) => one.extract().map(Listed::Path),
    });
    let listed = listed.collect::<PyResult<Vec<_>>>()?;
    let (mut sources, mut files) = (Vec::new(), Vec::new());
    for one in &listed {
        sources.push(match one {
            Listed::Graph(graph) => GraphSource::Graph(graph),
            Listed::Path(path) => {
                files.push(path.clone());
                GraphSource::Path(path)
            }
        });
    }
    let job = |context: &_| {
        treelet::compare(&sources, &options, context)
            .map(|distances| Comparison { names, distances })
    };
    run_with_output(
        &keywords,
        || Ok(files),
        job,
        |found, context| {
            let (card, distances) = (frontend::card(found, context)?, &found.distances);
            let mut condensed = Vec::new();
            for first in 0..distances.graphs() {
                frontend::check_cancelled(context)?;
                condensed.extend(
                    (first + 1..distances.graphs()).map(|second| distances.between(first, second)),
                );
            }
            Ok(record! {
                measure: options.measure.name(), k: options.k, noise: distances.noise(), _card: card,
                _condensed: Python::attach(|py| PyBytes::new(py, bytemuck::cast_slice::<f64, _>(&condensed)).unbind()),
            })
        },
    )
}
