//! `treelet orbits`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::flags::{CommonFlags, InducedFlags};
use crate::cli::invocation::Invocation;
use crate::error::Result;
use crate::orbits::{self, OrbitOptions};

/// Count exactly how often each vertex or edge is in each position (orbit) of small graphlets
///
/// Each row has the id of a vertex, or the ids of an edge's two ends, and a count for each orbit in
/// ORCA's numbering. Counts are induced unless --non-induced is given.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet orbits edges.txt -k 5 -o orbits.tsv
  treelet orbits edges.txt --edges --non-induced")]
pub(super) struct Orbits {
    /// A text file, a .tlg file from `convert`, or - for standard input
    graph: PathBuf,

    /// The maximum number of vertices in a graphlet. 3, 4 and 5 give 4, 15 and 73 vertex orbits, or
    /// 2, 12 and 68 edge orbits. 6 adds 407 vertex orbits, and 7, which is for small graphs, adds
    /// another 4,306
    #[arg(short, default_value_t = 4, allow_negative_numbers = true)]
    k: usize,

    /// Count edge orbits: write a row for each edge instead of each vertex
    #[arg(long)]
    edges: bool,

    #[command(flatten)]
    induced: InducedFlags,

    #[command(flatten)]
    common: CommonFlags,
}

impl Orbits {
    pub(super) fn run(self) -> Result<()> {
        let options = OrbitOptions {
            k: self.k,
            edges: self.edges,
            induced: self.induced.given().unwrap_or(true),
        };
        options.validate()?;
        let job = Invocation::start(&self.common.job)?;
        let destination =
            job.open_output(&self.common.output, std::slice::from_ref(&self.graph))?;
        if let Some(all) = job.collection(&self.graph, &self.common.reading.options())? {
            return job.orbits_of_each(&all, &options, destination);
        }
        let graph = job.open_graph(&self.graph, &self.common.reading.options())?;
        job.write(destination, &job.abandonable(|| orbits::orbits(&graph, &options, &job.context))?)
    }
}
