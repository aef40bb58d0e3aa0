//! A collection as the arrays that the Python package exchanges with the library.

use std::path::Path;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Direction, Graph, ranks};
use crate::input::{Builder, Collection, ReadOptions};

/// The graphs of a collection, one after another.
#[derive(Default)]
pub struct Flat {
    /// Each graph's numbers of vertices and of pairs.
    pub sizes: Vec<[u64; 2]>,
    /// The edges or arcs. Each graph numbers its vertices from 0.
    pub pairs: Vec<[u64; 2]>,
    /// The label of each vertex, if there are labels.
    pub labels: Option<Vec<String>>,
}

impl Flat {
    /// Reads a collection. If `path` holds something else, the result is an error if the collection
    /// `is_required`, and otherwise `None`.
    pub fn read(
        path: &Path,
        options: &ReadOptions,
        is_required: bool,
        context: &Context,
    ) -> Result<Option<Flat>> {
        let found = match is_required {
            true => Some(Collection::open(path, options, context)?),
            false => Collection::at(path, options, context)?,
        };
        let Some(all) = found else { return Ok(None) };
        let mut flat = Flat::default();
        for graph in 0..all.graphs() {
            flat.sizes.push([all.vertices(graph).len(), all.pairs(graph).len()].map(|n| n as u64));
            flat.pairs.extend(all.pairs(graph).iter().map(|pair| pair.map(u64::from)));
        }
        flat.labels = (all.label_names.as_ref())
            .map(|names| all.labels.iter().map(|&at| names[usize::from(at)].clone()).collect());
        Ok(Some(flat))
    }

    /// The collection of these graphs.
    pub fn collect(&self, directed: bool, context: &Context) -> Result<Collection> {
        let mut builder = Builder::new(directed, self.labels.is_some(), context);
        let (mut rest, mut pairs) = (self.pairs.iter(), Vec::new());
        for (graph, &[vertices, size]) in self.sizes.iter().enumerate() {
            for pair in rest.by_ref().take(size as usize) {
                if pair[0].max(pair[1]) >= vertices {
                    let problem = format!("graph {graph} has an edge at a vertex that it lacks");
                    return Err(Error::Usage(problem));
                }
                pairs.push(pair.map(|v| v as u32));
            }
            builder.graph(vertices, &mut pairs)?;
        }
        self.labels.iter().flatten().try_for_each(|label| builder.label(label))?;
        Ok(builder.finish())
    }
}

/// The arcs of `graph`, whose vertices are numbered in the order of their ids.
pub fn arcs(graph: &Graph, context: &Context) -> Result<Vec<[u64; 2]>> {
    graph.install(context, || {
        let (csr, directions) = (graph.csr()?, graph.attributes()?.directions);
        let (places, mut arcs) = (ranks(&graph.ids()?.sorted()), Vec::new());
        for v in 0..csr.vertices() as u32 {
            let is_out = |&at: &usize| directions.is_none_or(|all| all.at(at).has(Direction::OUT));
            let ends = |at: usize| [v, csr.targets[at]].map(|v| u64::from(places[v as usize]));
            arcs.extend(csr.arcs(v).filter(is_out).map(ends));
        }
        Ok(arcs)
    })
}
