//! The formats that are a table of nodes and a table of edges, with ids as text.
//!
//! Each format finds its tables and parses their lines into a [`Node`] or an [`Edge`]. This module
//! does the rest.

pub(super) mod extended_sif;
pub(super) mod gdf;
pub(super) mod lemon;
pub(super) mod tgf;
pub(super) mod tve;

use super::common::{Cell, Reader, Section, compare_nodes, id, id_text};
use crate::error::Result;
use crate::input::reading::Direction;

struct Node<'a> {
    id: Cell<'a>,
    /// A name that may be shown in place of the id.
    label: Option<Cell<'a>>,
    /// The node's value of the `label_attribute`.
    value: Option<Cell<'a>>,
    /// Whether the node is on the right side of a bipartite graph.
    is_right: bool,
}

impl<'a> Node<'a> {
    fn new(id: impl Into<Cell<'a>>) -> Node<'a> {
        Node { id: id.into(), label: None, value: None, is_right: false }
    }
}

struct Edge<'a> {
    ends: [Cell<'a>; 2],
    direction: Direction,
    /// The weight and the label, if the format has them and the options ask for either.
    values: Option<[Cell<'a>; 2]>,
}

impl<'a> Edge<'a> {
    /// The edge between the next two cells, with its direction unstated.
    fn between(cells: &mut impl Iterator<Item = impl Into<Cell<'a>>>) -> Option<Edge<'a>> {
        let ends = [cells.next()?.into(), cells.next()?.into()];
        Some(Edge { ends, direction: Direction::Unstated, values: None })
    }
}

struct Tables<'a> {
    reader: Reader<'a>,
    nodes: u64,
    edges: u64,
    /// Whether no earlier input file has added edges.
    is_first: bool,
}

impl<'a> Tables<'a> {
    fn begin(mut reader: Reader<'a>, format: &str) -> Result<Tables<'a>> {
        reader.begin(format, false)?;
        Ok(Tables::new(reader))
    }

    fn new(reader: Reader<'a>) -> Tables<'a> {
        let is_first = reader.reading.sink.totals().pairs == 0;
        Tables { reader, nodes: 0, edges: 0, is_first }
    }

    fn read_nodes(
        &mut self,
        section: Section,
        expected: &str,
        parse: &(dyn Fn(&[u8]) -> Option<Node> + Sync),
    ) -> Result<()> {
        let counts = self.reader.section(section, |line, _, batch, [nodes, relabelled]| {
            let node = parse(line).ok_or(expected)?;
            let vertex = id(&node.id).ok_or(expected)?;
            if let Some(value) = &node.value {
                batch.value(vertex, node.is_right.into(), value)?;
            }
            match node.label.as_deref().and_then(id_text) {
                _ if node.is_right => batch.right_vertex(vertex),
                Some(label) => {
                    batch.label(vertex, label);
                    *relabelled += u64::from(label.as_bytes() != &*node.id);
                }
                None => batch.vertex(vertex),
            }
            *nodes += 1;
            Ok(())
        })?;
        let [nodes, relabelled] = counts.sums;
        self.nodes += nodes;
        self.reader.note_labels(relabelled);
        Ok(())
    }

    fn read_edges(
        &mut self,
        section: Section,
        expected: &str,
        parse: &(dyn Fn(&[u8]) -> Option<Edge> + Sync),
    ) -> Result<()> {
        let options = self.reader.reading.options;
        let counts = self.reader.section(section, |line, _, batch, [edges, arcs]| {
            let Edge { ends: [source, target], direction, values } = parse(line).ok_or(expected)?;
            let (source, target) = id(&source).zip(id(&target)).ok_or(expected)?;
            let verdict =
                values.as_ref().map(|[weight, label]| options.judge(weight, label)).transpose()?;
            batch.edge(source, target);
            if options.directed && direction == Direction::Undirected {
                batch.mark_undirected(source, target);
            }
            verdict.inspect(|verdict| batch.judge(verdict));
            *edges += 1;
            *arcs += u64::from(direction == Direction::Directed);
            Ok(())
        })?;
        let [edges, arcs] = counts.sums;
        self.edges += edges;
        self.reader.note_directions(arcs > 0);
        Ok(())
    }

    /// Refuses whatever follows the last table.
    fn finish(mut self) -> Result<()> {
        if self.reader.peek()?.is_some() {
            let problem = "a second graph begins; save each graph in a file of its own";
            return Err(self.reader.bad_line(problem.to_owned()));
        }
        compare_nodes(self.nodes, self.is_first, self.reader.reading, self.reader.report).map(drop)
    }
}
