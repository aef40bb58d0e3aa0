//! `treelet sample`.

use std::path::PathBuf;

use clap::Args;

use crate::census::{self, SampleOptions};
use crate::cli::flags::{GraphFlags, SeedFlag};
use crate::cli::invocation::Invocation;
use crate::error::Result;
use crate::frontend;
use crate::frontend::values::{self, Where};

/// Draw random occurrences of graphlets, with their vertices
///
/// Each row is a connected induced subgraph: its graph6 string, then the ids of its vertices in the
/// order of that string. Rows are drawn with replacement. They are close to uniform, but not
/// independent. They come from color coding, or from lifting if --graphlet is rare.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet sample edges.txt -k 6 -n 1000
  treelet sample edges.txt -k 5 -n 20 --graphlet cycle5
  treelet sample arcs.txt -k 3 -n 20 --directed --graphlet 'a>b,b>c,a>c'")]
pub(super) struct Sample {
    /// A text file, a .tlg file from `convert`, or - for standard input
    graph: PathBuf,

    /// The number of vertices in an occurrence, from 3 to 16
    #[arg(short, allow_negative_numbers = true)]
    k: usize,

    /// The number of occurrences, such as 20 or 50k
    #[arg(short, value_parser = values::amount, allow_negative_numbers = true)]
    n: u64,

    /// Draw only this graphlet: edges (a-b,b-c,c-a), a graph6 string, or a name (G12, triangle,
    /// path6, star6, cycle7, clique5). With --directed, also arcs (a>b), a digraph6 string, or a
    /// triad's name (030T)
    #[arg(long, value_name = "PATTERN")]
    graphlet: Option<String>,

    /// Require vertex A of --graphlet, or an edge such as A-B or 'A>B', to have this label; may be
    /// repeated
    #[arg(long = "where", value_name = "A=LABEL", value_parser = values::vertex_label)]
    wanted: Vec<Where>,

    /// The maximum number of samples that each sampler examines [default: a few seconds' worth, or
    /// 50 per requested occurrence]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    samples: Option<u64>,

    #[command(flatten)]
    seed: SeedFlag,

    #[command(flatten)]
    flags: GraphFlags,
}

impl Sample {
    pub(super) fn run(self) -> Result<()> {
        let graphlet = self.graphlet.as_deref().map(str::parse).transpose()?;
        let options = SampleOptions {
            graphlet: frontend::graphlet(graphlet, &self.wanted)?,
            samples: self.samples,
            seed: self.seed.seed,
            ..SampleOptions::new(self.k, self.n)
        };
        options.validate()?;
        let job = Invocation::start(&self.flags.common.job)?;
        let (destination, graph) = job.open(&self.graph, &self.flags)?;
        job.write(destination, &census::sample(&graph, &options, &job.context)?)
    }
}
