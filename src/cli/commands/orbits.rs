//! `treelet orbits`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::flags::{GraphFlags, InducedFlags, SeedFlag};
use crate::cli::invocation::{Invocation, files_of};
use crate::error::{Error, Result};
use crate::frontend::values;
use crate::orbits::{self, Estimator, OrbitOptions, Vertices};
use crate::output::{EstimatedRows, SparseOrbits};

/// Count how often each vertex or edge is in each position (orbit) of small graphlets
///
/// Each row has the id of a vertex, or the ids of an edge's two ends, and a count for each orbit in
/// ORCA's numbering. Counts are induced unless --non-induced is given. With directions, labels or
/// --bipartite, the columns are the orbits on exactly K vertices that occur.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet orbits edges.txt -k 5 -o orbits.tsv
  treelet orbits edges.txt --edges --non-induced
  treelet orbits edges.txt -k 6 --method lifting --sparse")]
pub(super) struct Orbits {
    /// A text file, a .tlg file from `convert`, a collection of small graphs, or - for standard
    /// input
    graph: PathBuf,

    /// The maximum number of vertices in a graphlet. 3, 4 and 5 give 4, 15 and 73 vertex orbits, or
    /// 2, 12 and 68 edge orbits. 6 adds 407 vertex orbits, and 7, which is for small graphs, adds
    /// another 4,306. Lifting goes up to 8
    #[arg(short, default_value_t = 4, allow_negative_numbers = true)]
    k: usize,

    /// Count edge orbits: write a row for each edge instead of each vertex
    #[arg(long)]
    edges: bool,

    /// How to count. exact counts every copy. lifting estimates the induced vertex orbits on
    /// exactly K vertices, at a cost for each vertex that hardly depends on the graph's size
    #[arg(long, value_parser = ["exact", "lifting"], default_value = "exact")]
    method: String,

    /// The number of particles for each vertex with lifting, such as 500 or 10k [default: 4k, or
    /// 10k for K = 7 and 40k for K = 8]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    samples: Option<u64>,

    /// The confidence level of the intervals that lifting gives with --sparse [default: 0.95]
    #[arg(long, value_name = "C", value_parser = values::share, allow_negative_numbers = true)]
    confidence: Option<f64>,

    /// Count only for the vertices in this file, which has one id on each line
    #[arg(long, value_name = "FILE", conflicts_with = "edges")]
    vertices: Option<PathBuf>,

    /// Write a row for each count that is not zero, with the name of its orbit
    #[arg(long)]
    sparse: bool,

    #[command(flatten)]
    induced: InducedFlags,

    #[command(flatten)]
    seed: SeedFlag,

    #[command(flatten)]
    flags: GraphFlags,
}

impl Orbits {
    pub(super) fn run(self) -> Result<()> {
        let (reading, defaults) = (self.flags.reading(), OrbitOptions::new(self.k));
        let options = OrbitOptions {
            edges: self.edges,
            induced: self.induced.given().unwrap_or(true),
            attributes: self.flags.attributes.are_given(),
            bipartite: reading.bipartite,
            samples: self.samples,
            seed: self.seed.seed,
            confidence: self.confidence.unwrap_or(defaults.confidence),
            ..defaults
        };
        let lifts = self.method == "lifting";
        if lifts { options.validate_lifting() } else { options.validate() }?;
        let mut inputs = files_of(&self.graph, &reading);
        let is_piped = |path: &PathBuf| path.as_os_str() == "-";
        if self.vertices.iter().any(is_piped) && inputs.iter().any(is_piped) {
            let problem =
                "`vertices` and another input cannot both be standard input; put one in a file";
            return Err(Error::Usage(problem.to_owned()));
        }
        inputs.extend(self.vertices.clone());
        let job = Invocation::start(&self.flags.common.job)?;
        let destination = match self.sparse {
            true => job.open_output(&self.flags.common.output, &inputs)?,
            false => job.open_matrix_output(&self.flags.common.output, &inputs)?,
        };
        if let Some(all) = job.collection(&self.graph, &reading)? {
            if lifts || self.vertices.is_some() {
                let problem = "a collection's orbits are counted exactly and for all vertices; \
                               leave out `method=lifting` and `vertices`";
                return Err(Error::Usage(problem.to_owned()));
            }
            return job.orbits_of_each(&all, &options, self.sparse, destination);
        }
        let graph = job.open_graph(&self.graph, &reading)?;
        let vertices = self.vertices.as_deref().map_or(Vertices::All, Vertices::File);
        if lifts {
            let estimator =
                job.abandonable(|| Estimator::new(&graph, vertices, &options, &job.context))?;
            return job.write(destination, &EstimatedRows { estimator, sparse: self.sparse });
        }
        let counted =
            job.abandonable(|| orbits::orbits_at(&graph, vertices, &options, &job.context))?;
        match self.sparse {
            true => job.write(destination, &SparseOrbits(counted)),
            false => job.write(destination, &counted),
        }
    }
}
