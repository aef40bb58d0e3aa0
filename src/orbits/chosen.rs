//! The vertices that a user has chosen by their ids.

use std::path::Path;

use hashbrown::HashMap;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::input::{Id, SIDES, for_each_line};
use crate::mention::verbatim;
use crate::sort;

/// Some vertices of a graph, for which orbits are counted. Their rows are sorted by id, and an id
/// that is given twice gets one row.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Vertices<'a> {
    /// Every vertex.
    All,
    /// The vertices with these ids.
    Ids(&'a [String]),
    /// The vertices whose ids are in this file, one on each line.
    File(&'a Path),
}

impl Vertices<'_> {
    pub(super) fn is_all(self) -> bool {
        matches!(self, Vertices::All)
    }

    /// The vertices, sorted by id.
    pub(super) fn sorted(self, graph: &Graph, context: &Context) -> Result<Vec<u32>> {
        let unknown = |id: &str| {
            let [left, right] = SIDES;
            let sides = format!("; with two sides, each id starts with {left:?} or {right:?}");
            let is_sided =
                |id| matches!(id, Id::Text(id) if SIDES.iter().any(|s| id.starts_with(s)));
            let has_sides =
                graph.vertices() > 0 && graph.ids().is_ok_and(|ids| is_sided(ids.get(0)));
            let shown: String = id.chars().take(80).collect();
            format!("the graph has no vertex {shown:?}{}", if has_sides { &sides } else { "" })
        };
        match self {
            Vertices::All => Ok(graph.ids()?.sorted()),
            Vertices::Ids(ids) => find(graph, ids, &|at| {
                Error::Usage(format!("{}; leave it out of `vertices`", unknown(&ids[at])))
            }),
            Vertices::File(path) => {
                let (mut lines, mut ids) = (Vec::new(), Vec::new());
                for_each_line(path, context, |line, text| {
                    lines.push(line);
                    ids.push(String::from_utf8_lossy(text.trim_ascii()).into_owned());
                    Ok(())
                })?;
                if ids.is_empty() {
                    let problem = "there are no ids; give one vertex id on each line";
                    return Err(Error::bad_input(verbatim(path), problem));
                }
                find(graph, &ids, &|at| Error::BadLine {
                    file: verbatim(path),
                    line: lines[at],
                    problem: format!(
                        "{}; give one id on each line, as the output spells it, and no header",
                        unknown(&ids[at])
                    ),
                })
            }
        }
    }
}

/// Finds the `wanted` ids in one scan of the graph's ids. `unknown` gives the error for an index.
fn find(graph: &Graph, wanted: &[String], unknown: &dyn Fn(usize) -> Error) -> Result<Vec<u32>> {
    let (ids, mut integers) = (graph.ids()?, true);
    let mut found: HashMap<Id, Option<u32>> = wanted.iter().map(|id| (Id::new(id), None)).collect();
    for v in 0..graph.vertices() as u32 {
        let id = ids.get(v);
        integers = integers && id.is_integer();
        if let Some(vertex) = found.get_mut(&id) {
            *vertex = Some(v);
        }
    }
    if let Some(at) = wanted.iter().position(|id| found[&Id::new(id)].is_none()) {
        return Err(unknown(at));
    }
    let mut vertices: Vec<u32> = found.into_values().flatten().collect();
    let by_id = if integers { Id::cmp_as_integer } else { Id::cmp_as_text };
    sort::by(&mut vertices, |&a, &b| by_id(ids.as_stored(a), ids.as_stored(b)));
    Ok(vertices)
}
