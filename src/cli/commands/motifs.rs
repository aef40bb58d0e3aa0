//! `treelet motifs`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;

use crate::cli::flags::{FigureFlag, GraphFlags, InducedFlags, SeedFlag};
use crate::cli::invocation::{Invocation, files_of};
use crate::frontend::{self, values};
use crate::{GraphSource, Method, MotifOptions, NullModel, Result};

/// Find the graphlets that are more or less common than in random graphs
///
/// For each graphlet, the result has its count, the mean and standard deviation of its counts in
/// random graphs with the same degrees, a z-score, p-values, and a q-value that corrects for
/// multiple testing. If the graph is read as bipartite, as with --bipartite, the random graphs keep
/// its two sides. Notes point out when the result is unreliable. Ctrl-C prints the result from the
/// random graphs that have been counted so far.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet motifs edges.txt -k 4 -o motifs.html
  treelet motifs network.txt -k 3 --directed
  treelet motifs visits.csv -k 4 --bipartite
  treelet motifs network.txt -k 3 --labels types.csv --null types
  treelet motifs network.txt -k 3 --against random-graphs/
  treelet motifs graph.tlg -k 7 --samples 200k --random 100")]
pub(super) struct Motifs {
    /// A text file, a .tlg file from `convert`, or - for standard input
    graph: PathBuf,

    /// The number of vertices in a graphlet
    #[arg(short, allow_negative_numbers = true)]
    k: usize,

    /// The number of random graphs [default: 1000, or fewer if 1000 would take over ten minutes]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    random: Option<u64>,

    /// The null model. degrees rewires the edges and keeps each vertex's degree (in a directed
    /// graph, its numbers of incoming arcs, outgoing arcs and mutual pairs), for each edge label.
    /// types also keeps each vertex's number of neighbors with each label. labels and edge-labels
    /// keep the edges and shuffle those labels [default: degrees]
    #[arg(long, value_parser = values::one_of::<NullModel>())]
    null: Option<NullModel>,

    /// Use your own random graphs: files, or a folder of them. They are read with the same flags as
    /// the graph
    #[arg(long, value_name = "PATH", num_args = 1.., conflicts_with_all = ["null", "random", "swaps"])]
    against: Vec<PathBuf>,

    /// The number of edge swaps to attempt per edge when making a random graph [default: 30]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    swaps: Option<u64>,

    /// How to count each graph, as for `count` [default: auto]
    #[arg(long, value_parser = values::one_of::<Method>())]
    method: Option<Method>,

    /// Estimate each graph's counts from this many samples, such as 200k [default: as for `count`]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    samples: Option<u64>,

    /// Stop after this long, such as 90s or 10m, and use the random graphs counted so far
    #[arg(long, value_name = "T", value_parser = values::time, allow_hyphen_values = true)]
    time: Option<Duration>,

    #[command(flatten)]
    induced: InducedFlags,

    #[command(flatten)]
    seed: SeedFlag,

    #[command(flatten)]
    flags: GraphFlags,

    #[command(flatten)]
    figure: FigureFlag,
}

impl Motifs {
    pub(super) fn run(self) -> Result<()> {
        let began = Instant::now();
        let defaults = MotifOptions::new(self.k);
        let options = MotifOptions {
            method: self.method.unwrap_or(defaults.method),
            samples: self.samples,
            induced: self.induced.given().unwrap_or(defaults.induced),
            random: self.random,
            null: self.null.unwrap_or(defaults.null),
            swaps: self.swaps.unwrap_or(defaults.swaps),
            time: self.time,
            seed: self.seed.seed,
            ..defaults
        };
        options.validate()?;
        let job = Invocation::start(&self.flags.common.job)?;
        let (reading, mut files) = (self.flags.reading(), Vec::new());
        for path in &self.against {
            files.extend(frontend::graph_files(path)?);
        }
        let inputs = [files_of(&self.graph, &reading), files.clone()].concat();
        let destination =
            job.open_drawable_output(&self.flags.common.output, &self.figure, &inputs)?;
        let graph = job.open_graph(&self.graph, &reading)?;
        let others = Vec::from_iter(files.iter().map(|path| GraphSource::Path(path)));
        let against = (!others.is_empty()).then_some((&others[..], &reading));
        let found = frontend::motifs(&graph, against, options, began, &job.context)?;
        job.write_so_far(destination, &found, found.stopped_by)
    }
}
