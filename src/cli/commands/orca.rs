//! `treelet orca`.

use std::collections::HashSet;
use std::path::PathBuf;
use std::slice;

use clap::Args;

use crate::cli::flags::JobFlags;
use crate::cli::invocation::Invocation;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::input::read_orca;
use crate::orbits::{self, OrbitOptions};
use crate::output::{Destination, Format, OrcaRows};

/// Count orbits with ORCA's arguments, input and output, for scripts that call ORCA
///
/// The first line of the input has the numbers of vertices and edges. Each further line has one
/// edge, with vertices numbered from 0. The output has a line of counts for each vertex, or for
/// each edge in the order of the input.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet orca node 5 graph.in graph.out
  treelet orca edge 4 graph.in graph.out")]
pub(super) struct Orca {
    /// Whether to count the orbits of vertices (node) or of edges
    #[arg(value_parser = ["node", "edge"])]
    unit: String,

    /// The maximum number of vertices in a graphlet: 4 or 5
    #[arg(value_parser = clap::value_parser!(u8).range(4..=5))]
    size: u8,

    /// The graph, in ORCA's input format
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The file to write; it appears only once it is complete
    #[arg(value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    job: JobFlags,
}

impl Orca {
    pub(super) fn run(self) -> Result<()> {
        let options =
            OrbitOptions { edges: self.unit == "edge", ..OrbitOptions::new(self.size.into()) };
        let job = Invocation::start(&self.job)?;
        let destination = job.abandonable(|| {
            Destination::open(Some(&self.output), Some(Format::Table), slice::from_ref(&self.input))
        })?;
        let (vertices, edges) = job.abandonable(|| read_orca(&self.input, &job.context))?;
        let context = &job.context.reserving(size_of_val(&edges[..]) as u64);
        let graph = Graph::from_pairs(vertices, &edges, context)?;
        if graph.edges() < edges.len() as u64 {
            let mut seen = HashSet::new();
            let is_repeat = |&[a, b]: &[u64; 2]| !seen.insert([a.min(b), a.max(b)]);
            let [a, b] = edges.iter().copied().find(is_repeat).unwrap_or_default();
            let problem = format!(
                "the edge {a} {b} is there twice; keep one, or use `orbits()`, which drops \
                 repeats"
            );
            return Err(Error::BadInput { file: self.input.display().to_string(), problem });
        }
        let orbits = job.abandonable(|| orbits::orbits(&graph, &options, context))?;
        job.write(destination, &OrcaRows { orbits, edges: &edges })
    }
}
