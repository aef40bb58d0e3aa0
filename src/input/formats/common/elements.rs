//! Collects the nodes and edges of GML and GraphML, which come one at a time, in any order, with
//! ids as text.

use super::stream::Stream;
use crate::error::{Error, Result};
use crate::input::reading::{Attributes, Direction};
use crate::input::values::MAX_ID_BYTES;
use crate::input::{Batch, Id, ReadOptions, Reading, Report, counted, quoted};
use crate::store::Bytes;

/// The approximate size at which a batch is sent to the sink.
const BATCH_BYTES: usize = 256 << 10;

pub(crate) struct Elements<'a> {
    reading: &'a Reading<'a>,
    batch: Batch,
    batch_bytes: usize,
    pub nodes: u64,
    pub edges: u64,
    /// Whether the graph or one of its edges is declared as directed.
    pub is_directed: bool,
    pub attributes: Attributes<'a>,
    /// The weight and the label of the edge that is being read, as far as the options need them.
    pub values: [String; 2],
    /// Whether some edge had a label.
    has_edge_label: bool,
    without_id: u64,
    /// Whether some label differs from its id.
    relabelled: bool,
    left_open: bool,
    /// Whether no earlier input file has added edges.
    is_first: bool,
}

impl<'a> Elements<'a> {
    pub(crate) fn new(reading: &'a Reading<'a>) -> Elements<'a> {
        Elements {
            reading,
            batch: Batch::default(),
            batch_bytes: 0,
            nodes: 0,
            edges: 0,
            is_directed: false,
            attributes: Attributes::new(reading),
            values: Default::default(),
            has_edge_label: false,
            without_id: 0,
            relabelled: false,
            left_open: false,
            is_first: reading.sink.totals().pairs == 0,
        }
    }

    pub(crate) fn options(&self) -> &'a ReadOptions {
        self.reading.options
    }

    pub(crate) fn keeps_directions(&self) -> bool {
        self.reading.options.directed
    }

    /// Declares a vertex. Its name is the first of `labels` that is not blank. `value` is its value
    /// of the `label_attribute`, and is ignored if blank.
    pub(crate) fn node(
        &mut self,
        id: &str,
        labels: &[String],
        value: &str,
        stream: &Stream,
    ) -> Result<()> {
        let vertex = checked(id, stream)?;
        self.batch.value(vertex, 0, value.as_bytes()).map_err(|_| too_long(value, stream))?;
        let label = labels.iter().map(|label| label.trim()).find(|label| !label.is_empty());
        match label.map(|label| label.replace("\r\n", " ").replace(char::is_control, " ")) {
            Some(label) => {
                checked(&label, stream)?;
                self.batch.label(vertex, &label);
                self.relabelled |= label != id;
            }
            None => self.batch.vertex(vertex),
        }
        self.nodes += 1;
        self.grow(id.len() + label.map_or(0, str::len) + value.len())
    }

    /// Makes an id for a node that has none. Its label serves as the id, unless it is an integer,
    /// which could be the id of another vertex.
    pub(crate) fn make_id(&mut self, labels: &[String], stream: &Stream) -> String {
        self.without_id += 1;
        let is_name = |label: &&str| matches!(checked(label, stream), Ok(id) if !id.is_integer());
        let name = labels.iter().map(|label| label.trim()).find(is_name);
        name.map_or_else(|| format!("unnamed {}", self.without_id), str::to_owned)
    }

    /// Adds an edge with the current `values`, and clears those.
    pub(crate) fn edge(
        &mut self,
        source: &str,
        target: &str,
        direction: Direction,
        stream: &Stream,
    ) -> Result<()> {
        let [a, b] = [checked(source, stream)?, checked(target, stream)?];
        let [weight, label] = std::mem::take(&mut self.values);
        let verdict = self.options().judge(weight.as_bytes(), label.as_bytes()).map_err(|expected| {
            stream.fault(format!(
                "expected {expected}, found {}; mend the edge, or name the attribute with `weight_column`",
                quoted(weight.as_bytes())
            ))
        })?;
        self.has_edge_label |= !label.is_empty();
        self.batch.edge(a, b);
        if direction == Direction::Undirected && self.keeps_directions() {
            self.batch.mark_undirected(a, b);
        }
        self.batch.judge(&verdict);
        self.is_directed |= direction == Direction::Directed;
        self.edges += 1;
        self.grow(source.len() + target.len() + label.len())
    }

    fn grow(&mut self, text_bytes: usize) -> Result<()> {
        self.batch_bytes += text_bytes + 16;
        if self.batch_bytes >= BATCH_BYTES {
            self.reading.sink.add(&self.batch)?;
            self.batch.clear();
            self.batch_bytes = 0;
        }
        Ok(())
    }

    /// Whether the file may end here, between two elements, with its graph still open. Scripts that
    /// wrap an edge list in markup, such as BLANT's, never close the graph. Programs that declare
    /// nodes always do.
    pub(crate) fn accept_open_end(&mut self) -> bool {
        self.left_open = self.nodes == 0 && self.edges > 0;
        self.left_open
    }

    pub(crate) fn finish(self, file: &str, report: &mut Report) -> Result<()> {
        self.attributes.check(file)?;
        if let Some(wanted) = self.options().edge_labels.as_ref().filter(|_| !self.has_edge_label) {
            let problem = format!("no edge has a value for {wanted:?}; check `edge_labels`");
            return Err(Error::bad_input(file, problem));
        }
        self.reading.sink.add(&self.batch)?;
        if self.left_open {
            report.say("the graph is never closed, so check that the file is not truncated");
        }
        if self.relabelled {
            report.local_ids = Some(file.to_owned());
        }
        if self.is_directed {
            report.say_directed();
        }
        self.attributes.say(report);
        let undeclared = compare_nodes(self.nodes, self.is_first, self.reading, report)?;
        if self.without_id > 0 && undeclared > 0 {
            let problem = "some nodes have no `id`, and edges name ids that no node has; give each \
                           node its `id`";
            return Err(Error::bad_input(file, problem));
        }
        Ok(())
    }
}

/// Compares the number of declared `nodes` with the number of vertices, and notes any difference in
/// `report`. Returns the number of ids that edges use but no node declares. That is known only for
/// the first input file, so later ones return 0.
pub(crate) fn compare_nodes(
    nodes: u64,
    is_first: bool,
    reading: &Reading,
    report: &mut Report,
) -> Result<u64> {
    report.declares_vertices |= nodes > 0;
    if nodes == 0 || !is_first {
        return Ok(0);
    }
    let vertices = reading.sink.vertices()?;
    if vertices > nodes {
        report.say(format!("edges name {} that no node has", counted(vertices - nodes, "id")));
    } else if vertices < nodes {
        report.say(format!("merged {} with a repeated id", counted(nodes - vertices, "node")));
    }
    Ok(vertices.saturating_sub(nodes))
}

fn checked<'t>(id: &'t str, stream: &Stream) -> Result<Id<'t>> {
    let expected = match id.len() {
        0 => "an id that is not empty",
        1..=MAX_ID_BYTES if id.bytes().any(|byte| byte.is_ascii_control()) => {
            "an id without control characters"
        }
        1..=MAX_ID_BYTES => return Ok(Id::new(id)),
        _ => return Err(too_long(id, stream)),
    };
    Err(stream.fault(format!("expected {expected}, found {}", quoted(id.as_bytes()))))
}

pub(crate) fn too_long(text: &str, stream: &Stream) -> Error {
    let (limit, found) = (Bytes(MAX_ID_BYTES as u64), quoted(text.as_bytes()));
    stream.fault(format!("expected an id or label of at most {limit}, found {found}"))
}

pub(crate) fn second_value(stream: &Stream) -> Error {
    stream.fault("a node has two values for the `label_attribute`; keep one of them")
}

pub(crate) fn second_graph(stream: &Stream) -> Error {
    stream.fault("a second graph begins; save each graph in a file of its own")
}
