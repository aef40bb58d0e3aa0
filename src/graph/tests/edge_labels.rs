//! Graphs with edge labels, for the tests of other modules.

use std::path::Path;

use crate::context::Context;
use crate::graph::convert::fill_checksums;
use crate::graph::header::Header;
use crate::graph::section::{Entry, Section, join_names};
use crate::graph::{Direction, Graph, Wanted};
use crate::stats::Key;
use crate::store::Canvas;

impl Graph {
    /// A copy of this graph in which each edge or arc has a random one of the sorted `names`.
    pub(crate) fn with_random_edge_labels(&self, names: &[&str], seed: u64) -> Graph {
        let (graph, directions) = (self.csr().unwrap(), self.attributes().unwrap().directions);
        let label =
            |a: u32, b: u32| Key::new(seed).at(a.into()).at(b.into()).below(names.len()) as u8;
        let mut numbers = Vec::new();
        for v in 0..graph.vertices() as u32 {
            for (place, &u) in graph.arcs(v).zip(graph.neighbors(v)) {
                match directions.map(|directions| directions.at(place)) {
                    Some(direction) => numbers.extend([
                        label(v, u) * u8::from(direction.has(Direction::OUT)),
                        label(u, v) * u8::from(direction.has(Direction::IN)),
                    ]),
                    None => numbers.push(label(v.min(u), v.max(u))),
                }
            }
        }
        let names = join_names(&Vec::from_iter(names.iter().map(|&name| name.to_owned())));
        let mut sections: Vec<(Section, &[u8])> =
            self.sections_in_use().map(|section| (section, self.section(section))).collect();
        sections.extend([(Section::EdgeLabels, &numbers[..]), (Section::EdgeLabelNames, &names)]);
        let entries =
            sections.iter().map(|&(section, bytes)| Entry::new(section, bytes.len() as u64));
        let mut header =
            Header::new(self.header.sizes, self.header.mutual_pairs, entries.collect());
        let context = Context::plain();
        let canvas = Canvas::temporary(header.file_bytes(), u64::MAX, context.temp_dir()).unwrap();
        for (section, bytes) in sections {
            canvas.write_at(bytes, header.entry(section).offset).unwrap();
        }
        context.install(|| fill_checksums(&canvas, &mut header, &context.phase("", None))).unwrap();
        canvas.write_at(&header.to_bytes(), 0).unwrap();
        let wanted = Wanted { edge_labelled: true, ..self.wanted };
        Graph::new(canvas.finish().unwrap(), Path::new("the edges"), wanted, false, &context)
            .unwrap()
    }
}
