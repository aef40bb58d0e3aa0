//! `treelet pattern`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use crate::cli::flags::{GraphFlags, InducedFlags, SeedFlag};
use crate::cli::invocation::{Invocation, files_of};
use crate::error::Result;
use crate::frontend::{self, Typed, pattern_file, values};
use crate::pattern::explain::explain;
use crate::pattern::{self, PatternMethod, PatternOptions};

/// Count the copies of chosen patterns, in total or per vertex
///
/// A copy is a subgraph that is isomorphic to the pattern. Counts are non-induced unless --induced
/// is given.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet pattern edges.txt cycle6 clique5
  treelet pattern edges.txt a-b,b-c,c-d,d-a --per a,c -o pairs.tsv
  treelet pattern edges.txt cycle9 --induced --error 0.05
  treelet pattern arcs.txt 'a>b,b>c,a>c' --directed --labels types.csv --where a=kinase")]
pub(super) struct Pattern {
    /// A text file, a .tlg file from `convert`, a collection of small graphs, or - for standard
    /// input
    graph: PathBuf,

    /// Edges (a-b,b-c,c-a), a graph6 string, a name (G12, triangle, path6, star6, cycle7,
    /// clique5), or @FILE with one pattern on each line. With --directed, also arcs ('a>b,b>c'), a
    /// digraph6 string, or a triad's name (030T)
    #[arg(required = true, value_name = "PATTERN")]
    patterns: Vec<String>,

    /// Count separately for each vertex (or tuple of vertices) of the graph that these pattern
    /// vertices are mapped to. If a pattern does not name its vertices, they are numbered from 0
    #[arg(long, value_name = "A[,B...]", value_delimiter = ',')]
    per: Vec<String>,

    /// Write a row for each vertex, with the copies that hold it in any place
    #[arg(long)]
    per_vertex: bool,

    /// Write a row for each unordered pair of vertices, with the copies that hold both: the motif
    /// adjacency matrix
    #[arg(long)]
    per_pair: bool,

    /// Count homomorphisms in place of copies, in total or with --per
    #[arg(long)]
    homomorphisms: bool,

    /// Require vertex A of the patterns, or an edge such as A-B or 'A>B', to have this label; may
    /// be repeated
    #[arg(long = "where", value_name = "A=LABEL", value_parser = values::vertex_label)]
    wanted: Vec<values::Where>,

    #[command(flatten)]
    induced: InducedFlags,

    /// How to count. lifting can estimate any count, and color (color coding) only non-induced
    /// ones. With --error, auto uses the quickest method. Without it, auto counts exactly if that
    /// takes under a minute [default: auto]
    #[arg(long, value_parser = values::one_of::<PatternMethod>())]
    method: Option<PatternMethod>,

    /// Estimate from at most this many colorings
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    colorings: Option<u64>,

    /// Sample until every interval is within this relative error: 0.05 means ±5% [default if no
    /// other limit is given: 0.05, with a cap of about a minute's work]
    #[arg(long, value_name = "E", value_parser = values::share, allow_negative_numbers = true)]
    error: Option<f64>,

    /// Stop after this long, such as 90s or 10m, with the estimates so far; --method exact fails if
    /// it has not finished
    #[arg(long, value_name = "T", value_parser = values::time, allow_hyphen_values = true)]
    time: Option<Duration>,

    /// The confidence level of the intervals
    #[arg(long, value_name = "C", value_parser = values::share, default_value = "0.95")]
    #[arg(allow_negative_numbers = true)]
    confidence: f64,

    /// Print the plan and its predicted cost instead of counting
    #[arg(long)]
    explain: bool,

    #[command(flatten)]
    seed: SeedFlag,

    #[command(flatten)]
    flags: GraphFlags,
}

impl Pattern {
    pub(super) fn run(self) -> Result<()> {
        let Pattern { colorings, error, time, confidence, .. } = self;
        let options = PatternOptions {
            induced: self.induced.given().unwrap_or(false),
            per: self.per.iter().map(|name| name.trim().to_owned()).collect(),
            per_vertex: self.per_vertex,
            per_pair: self.per_pair,
            homomorphisms: self.homomorphisms,
            method: self.method.unwrap_or_default(),
            seed: self.seed.seed,
            colorings,
            error,
            time,
            confidence,
        };
        let job = Invocation::start(&self.flags.common.job)?;
        let context = &job.context;
        let typed = |text: &String| Typed { text: text.clone(), labels: self.wanted.clone() };
        let typed: Vec<Typed> = self.patterns.iter().map(typed).collect();
        let patterns = job.abandonable(|| frontend::patterns(&typed, &options, context))?;
        let files = self.patterns.iter().filter_map(|text| pattern_file(text)).map(Path::to_owned);
        let reading = self.flags.reading();
        // Check the patterns first, because reading a large graph takes long.
        let labelled = self.flags.attributes.has_labels();
        for pattern in &patterns {
            pattern.check_against(reading.directed, labelled)?;
        }
        let inputs: Vec<PathBuf> = files.chain(files_of(&self.graph, &reading)).collect();
        let destination = job.open_output(&self.flags.common.output, &inputs)?;
        if !self.explain
            && let Some(all) = job.collection(&self.graph, &reading)?
        {
            return job.patterns_in_each(&all, &patterns, &options, destination);
        }
        let graph = job.open_graph(&self.graph, &reading)?;
        if self.explain {
            let plans = job.abandonable(|| explain(&graph, &patterns, &options, context))?;
            return job.write(destination, &plans);
        }
        let counts = pattern::pattern(&graph, &patterns, &options, context)?;
        job.write_so_far(destination, &counts, counts.stopped_by)
    }
}
