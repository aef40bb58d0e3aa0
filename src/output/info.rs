//! The result of `info`.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value, json};

use super::Report;
use super::rows::{Cell, Rows, Syntax};
use super::table::write_counts;
use crate::census::{Manifest, Plan};
use crate::error::Result;
use crate::graph::Graph;
use crate::readable::{duration, grouped};
use crate::store::Bytes;

/// One fact: `key` and `value` are for programs, and `label` and `shown` for the table.
struct Field {
    key: &'static str,
    value: Value,
    label: &'static str,
    shown: String,
}

impl Field {
    fn count(key: &'static str, label: &'static str, count: u64) -> Field {
        Field { key, value: json!(count), label, shown: grouped(count) }
    }

    fn bytes(key: &'static str, label: &'static str, bytes: u64) -> Field {
        let shown = if bytes == 0 { "none".to_owned() } else { Bytes(bytes).to_string() };
        Field { key, value: json!(bytes), label, shown }
    }

    fn seconds(key: &'static str, label: &'static str, seconds: f64) -> Field {
        Field { key, value: json!(seconds), label, shown: duration(seconds) }
    }

    fn plain(key: &'static str, label: &'static str, value: Value) -> Field {
        let shown = match &value {
            Value::Null => "none".to_owned(),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        Field { key, value, label, shown }
    }
}

/// A group of facts. JSON nests them under `key`, and the table lists them under `heading`.
struct Section {
    key: &'static str,
    heading: String,
    fields: Vec<Field>,
}

/// A graph's size, optionally with the plan of a count or the state of a session.
pub(crate) struct Info {
    sizes: Vec<Field>,
    section: Option<Section>,
}

impl Info {
    pub(crate) fn new([vertices, edges, max_degree]: [u64; 3]) -> Info {
        let sizes = vec![
            Field::count("vertices", "vertices", vertices),
            Field::count("edges", "edges", edges),
            Field::count("max_degree", "largest degree", max_degree),
        ];
        Info { sizes, section: None }
    }

    pub(crate) fn add_facts(&mut self, facts: [Option<u64>; 2]) {
        for (name, fact) in ["degeneracy", "triangles"].into_iter().zip(facts) {
            let unknown = || Field {
                shown: "not counted".to_owned(),
                ..Field::plain(name, name, Value::Null)
            };
            self.sizes.push(fact.map_or_else(unknown, |count| Field::count(name, name, count)));
        }
    }

    /// Adds the numbers of arcs, mutual pairs and labels, if `graph` was opened with those
    /// attributes.
    pub(crate) fn add_attributes(&mut self, graph: &Graph) -> Result<()> {
        if graph.is_directed() {
            let mutual_pairs = graph.arcs() - graph.edges();
            self.sizes.push(Field::count("arcs", "arcs", graph.arcs()));
            self.sizes.push(Field::count("mutual_pairs", "mutual pairs", mutual_pairs));
        }
        if let Some(names) = graph.label_names()? {
            self.sizes.push(Field::count("labels", "labels", names.len() as u64));
        }
        if let Some(names) = graph.edge_label_names()? {
            self.sizes.push(Field::count("edge_labels", "edge labels", names.len() as u64));
        }
        Ok(())
    }

    pub(crate) fn add_plan(&mut self, k: usize, plan: &Plan) {
        let fields = vec![
            Field::bytes("memory_bytes", "memory", plan.memory_bytes),
            Field::bytes("disk_bytes", "temporary disk", plan.disk_bytes),
            Field::seconds("seconds", "time, roughly", plan.seconds),
            Field::bytes("table_bytes", "tables", plan.table_bytes),
            Field::count("colorings", "colorings", plan.colorings),
            Field::plain("method", "method", json!(plan.method.name())),
            Field::count("samples", "samples", plan.samples),
        ];
        let heading = format!("To count graphlets on {k} vertices");
        self.section = Some(Section { key: "plan", heading, fields });
    }

    pub(crate) fn of_session(manifest: &Manifest, dir: &Path) -> Info {
        let graph = &manifest.graph;
        let stopped_by = manifest.stopped_by().map(|limit| limit.name());
        let fields = vec![
            Field::plain("graph", "graph", json!(manifest.graph_path(dir).to_string_lossy())),
            Field::plain("k", "k", json!(manifest.k)),
            Field::plain("induced", "induced", json!(manifest.induced)),
            Field::plain("method", "method", json!(manifest.sampler)),
            Field::plain("seed", "seed", json!(manifest.seed)),
            Field::plain("bias", "bias", json!(manifest.bias)),
            Field::count("colorings", "colorings", manifest.colorings_done),
            Field::count("samples", "samples", manifest.samples_done),
            Field::plain("stopped_by", "stopped by", json!(stopped_by)),
            Field::bytes("bytes", "size", manifest.bytes(dir)),
            Field::bytes("table_bytes", "tables", manifest.table_bytes()),
            Field::count("particles", "particles", manifest.particles_done),
            Field::count("replicates", "replicates", manifest.replicates_done),
            Field::plain("exact", "exact", json!(manifest.exact)),
            Field::plain("directed", "directed", json!(manifest.directed)),
            Field::plain("labelled", "labelled", json!(manifest.labels.is_some())),
            Field::plain("edge_labelled", "edge-labelled", json!(manifest.edge_labels.is_some())),
        ];
        let heading =
            if stopped_by.is_some() { "A finished session" } else { "An unfinished session" };
        let section = Some(Section { key: "session", heading: heading.to_owned(), fields });
        Info { section, ..Info::new([graph.vertices, graph.edges, graph.max_degree]) }
    }
}

impl Report for Info {
    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let write = |out: &mut dyn Write, fields: &[Field]| {
            let row = |field: &Field| vec![field.label.to_owned(), field.shown.clone()];
            write_counts(out, 1, &Vec::from_iter(fields.iter().map(row)))
        };
        write(out, &self.sizes)?;
        let Some(Section { heading, fields, .. }) = &self.section else { return Ok(()) };
        writeln!(out, "\n{heading}:")?;
        write(out, fields)
    }

    fn write_data(&self, syntax: Syntax, out: &mut dyn Write) -> io::Result<()> {
        if syntax == Syntax::Json {
            let mut info = object(&self.sizes);
            if let Some(section) = &self.section {
                info.insert(section.key.to_owned(), object(&section.fields).into());
            }
            return writeln!(out, "{}", Value::from(info));
        }
        let fields =
            self.sizes.iter().chain(self.section.iter().flat_map(|section| &section.fields));
        let (columns, cells): (Vec<_>, Vec<_>) =
            fields.map(|field| (field.key, cell(field))).unzip();
        let mut rows = Rows::plain(out, syntax, &columns)?;
        rows.push(&cells)?;
        rows.finish()
    }
}

fn cell(field: &Field) -> Cell<'_> {
    match (field.value.as_u64(), field.value.as_f64()) {
        (Some(count), _) => Cell::Integer(count.into()),
        (_, Some(number)) => Cell::Float(number),
        _ => Cell::Text(if field.value.is_null() { "" } else { &field.shown }),
    }
}

fn object(fields: &[Field]) -> Map<String, Value> {
    fields.iter().map(|field| (field.key.to_owned(), field.value.clone())).collect()
}
