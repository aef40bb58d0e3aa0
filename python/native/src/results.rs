//! Converts results to Python values, with the same keys as the program's JSON.

use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use treelet::{
    Census, Context, Copies, Graph, GraphletCount, Id, Occurrence, Occurrences, PatternCount,
    PatternCounts, PatternMethod, PatternOptions, Result, SampleOptions, TemporalCounts,
    WindowCounts, frontend,
};

/// A `dict`, or the Python error that was raised while building it.
pub(crate) type Record = PyResult<Py<PyDict>>;

/// Builds a [`Record`] with these keys. It holds the GIL, so do any long work beforehand.
macro_rules! record {
    ($($key:ident: $value:expr),* $(,)?) => {
        Python::attach(|py| -> Record {
            let record = pyo3::types::PyDict::new(py);
            $(record.set_item(stringify!($key), $value)?;)*
            Ok(record.unbind())
        })
    };
}

pub(crate) use record;

/// An id or a number.
#[derive(IntoPyObject)]
pub(crate) enum Value {
    Integer(u128),
    Float(f64),
    Text(String),
}

impl From<Id<'_>> for Value {
    fn from(id: Id) -> Value {
        match id {
            Id::Number(number) => Value::Integer(number.into()),
            other => Value::Text(other.to_string()),
        }
    }
}

impl From<Copies> for Value {
    fn from(copies: Copies) -> Value {
        match copies {
            Copies::Exact(count) => Value::Integer(count),
            other => Value::Float(other.to_f64()),
        }
    }
}

/// Returns a function that converts the graph's ids: all to integers, or all to strings.
pub(crate) fn id_values(graph: &Graph) -> Result<impl Fn(Id) -> Value + Copy> {
    let are_numbers = frontend::has_number_ids(graph)?;
    Ok(move |id: Id| if are_numbers { id.into() } else { Value::Text(id.to_string()) })
}

/// Converts a duration, which the library gives as a decimal string, to an integer or a float.
fn decimal(digits: &str) -> Value {
    digits.parse().map_or_else(|_| Value::Float(digits.parse().unwrap_or(f64::NAN)), Value::Integer)
}

/// Adds `mfinder_id`, `labels` and `edge_labels` to the `row` of `graphlet`, if it has them.
pub(crate) fn with_class(row: Py<PyDict>, graphlet: &GraphletCount) -> Record {
    let (mfinder_id, labels) = (graphlet.mfinder_id(), graphlet.labels());
    let edge_labels = graphlet.edge_labels();
    if mfinder_id.is_some() || labels.is_some() || edge_labels.is_some() {
        Python::attach(|py| {
            let row = row.bind(py);
            mfinder_id.map_or(Ok(()), |id| row.set_item("mfinder_id", id))?;
            labels.map_or(Ok(()), |labels| row.set_item("labels", labels))?;
            edge_labels.map_or(Ok(()), |labels| row.set_item("edge_labels", labels))
        })?;
    }
    Ok(row)
}

pub(crate) fn census(census: &Census, context: &Context) -> Result<Record> {
    let card = frontend::card(census, context)?;
    let row = |one: &GraphletCount| {
        let count = |estimate| one.exact.map_or(Value::Float(estimate), Value::Integer);
        let row = record! {
            graph6: one.graph6(), name: one.name().unwrap_or_default(), edges: one.edges(),
            count: count(one.count), low: count(one.low), high: count(one.high),
            frequency: one.frequency, hits: one.hits,
        };
        with_class(row?, one)
    };
    Ok(record! {
        graph: record! { vertices: census.vertices, edges: census.edges }?,
        k: census.k, induced: census.induced, method: census.method.name(), seed: census.seed,
        colorings: census.colorings, samples: census.samples, particles: census.particles,
        replicates: census.replicates, confidence: census.confidence,
        stopped_by: census.stopped_by.map(|limit| limit.name()), bias: census.bias,
        directed: census.directed, labelled: census.labels.is_some(),
        edge_labelled: census.edge_labels.is_some(),
        graphlets: census.graphlets.iter().map(row).collect::<PyResult<Vec<_>>>()?, _card: card,
    })
}

pub(crate) fn occurrences(
    drawn: &Occurrences,
    graph: &Graph,
    options: &SampleOptions,
    context: &Context,
) -> Result<Record> {
    let card = frontend::card(drawn, context)?;
    let id_value = id_values(graph)?;
    let cells = |one: Occurrence| -> Vec<Value> {
        [Value::Text(one.graph6())].into_iter().chain(one.ids().map(id_value)).collect()
    };
    let rows: Vec<_> = drawn.iter().map(cells).collect();
    let ids: Vec<_> = drawn.iter().map_while(|one| one.mfinder_id()).collect();
    let labels: Vec<_> = drawn.iter().map_while(|one| one.labels()).collect();
    let edge_labels: Vec<_> = drawn.iter().map_while(|one| one.edge_labels()).collect();
    Ok(record! {
        graph: record! { vertices: graph.vertices(), edges: graph.edges() }?,
        k: options.k, seed: options.seed, directed: graph.is_directed(),
        labelled: graph.is_labelled(), edge_labelled: graph.is_edge_labelled(),
        _cells: rows, _mfinder_id: ids, _labels: labels, _edge_labels: edge_labels, _card: card,
    })
}

pub(crate) fn patterns(
    counts: &PatternCounts,
    graph: Option<&Graph>,
    options: &PatternOptions,
    context: &Context,
) -> Result<Record> {
    let card = frontend::card(counts, context)?;
    let mut rows = Vec::<Vec<Value>>::new();
    if let Some(id_value) = graph.map(id_values).transpose()? {
        counts.for_each_row(|ids, copies| {
            let copies = copies.iter().copied().map(Value::from);
            rows.push(ids.iter().copied().map(id_value).chain(copies).collect());
            Ok(())
        })?;
    }
    let [vertices, edges] = frontend::pattern_sizes(counts);
    let has_labels = counts.patterns.iter().any(|one| one.pattern.all_labels().next().is_some());
    let positions = frontend::pattern_positions(counts)?;
    let is_lifted = counts.patterns.iter().any(|one| one.method == PatternMethod::Lifting);
    let total = |one: &PatternCount| {
        let row = record! {
            pattern: one.pattern.text(), graph6: one.pattern.graph6(), induced: options.induced,
            method: one.method.name(), count: Value::from(one.count), low: Value::from(one.low),
            high: Value::from(one.high), colorings: one.colorings,
        }?;
        if is_lifted {
            Python::attach(|py| row.bind(py).set_item("replicates", one.replicates))?;
        }
        if has_labels {
            Python::attach(|py| {
                row.bind(py).set_item("where", one.pattern.all_labels().into_py_dict(py)?)?;
                row.bind(py).set_item("labels", one.pattern.graph6_labels())
            })?;
        }
        Ok(row)
    };
    Ok(record! {
        graph: record! { vertices: vertices, edges: edges }?,
        per_vertex: options.per_vertex, per_pair: options.per_pair,
        homomorphisms: options.homomorphisms, _positions: positions,
        per: &options.per, seed: options.seed, confidence: options.confidence,
        patterns: counts.patterns.iter().map(total).collect::<PyResult<Vec<_>>>()?,
        _cells: rows, _card: card,
    })
}

pub(crate) fn temporal(counts: &TemporalCounts, context: &Context) -> Result<Record> {
    let card = frontend::card(counts, context)?;
    let mut rows = Vec::<Vec<Value>>::new();
    frontend::install(context, || {
        counts.for_each_row(|id, window, triangles| {
            let triangles = triangles.iter().copied().map(Value::Integer);
            rows.push([id.into(), decimal(&window.window)].into_iter().chain(triangles).collect());
            Ok(())
        })
    })?;
    let total = |one: &WindowCounts| {
        let by_type = counts.types.iter().zip(&one.counts);
        let total = record! {
            window: decimal(&one.window), first_gap: decimal(&one.first_gap),
            second_gap: decimal(&one.second_gap),
            counts: Python::attach(|py| by_type.into_py_dict(py).map(Bound::unbind))?,
        }?;
        if counts.random.is_some() {
            for (at, name) in ["mean", "sd", "z", "p_more", "p_fewer"].into_iter().enumerate() {
                let values = one.significance.iter().map(|of| {
                    [Some(of.mean), Some(of.sd), of.z, Some(of.p_more), Some(of.p_fewer)][at]
                });
                let by_type = counts.types.iter().zip(values);
                Python::attach(|py| total.bind(py).set_item(name, by_type.into_py_dict(py)?))?;
            }
        }
        Ok(total)
    };
    Ok(record! {
        events: counts.events, random: counts.random, seed: counts.seed, _cells: rows, _card: card,
        windows: counts.windows.iter().map(total).collect::<PyResult<Vec<_>>>()?,
    })
}
