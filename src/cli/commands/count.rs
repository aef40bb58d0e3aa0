//! `treelet count`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;

use crate::cli::flags::{FigureFlag, GraphFlags, InducedFlags, SeedFlag};
use crate::cli::invocation::{Invocation, files_of};
use crate::frontend::{self, values};
use crate::{CountOptions, Method, Result};

/// Count how often each connected graph on K vertices (graphlet) occurs
///
/// Counts exactly if that is quick. Otherwise it estimates each count with a confidence interval,
/// by combining two samplers: lifting, which is good at rare and dense graphlets, and color coding,
/// which is precise on common ones. Graphlets that were not found are left out. The same graph,
/// flags and seed always give the same result, unless the run is ended by --time or Ctrl-C, or
/// stops early or changes its method for lack of memory or disk space.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet count edges.txt -k 5
  treelet count edges.txt.gz -k 8 --samples 10M -o counts.csv
  treelet count graph.tlg -k 7 --error 0.02 --time 10m
  treelet count graph.tlg -k 7 --error 0.1 --min-frequency 0")]
pub(super) struct Count {
    /// A text file, a .tlg file from `convert`, a collection of small graphs, or - for standard
    /// input
    graph: PathBuf,

    /// The number of vertices in a graphlet, from 3 to 16 (up to about 12 in practice)
    #[arg(short, allow_negative_numbers = true)]
    k: usize,

    #[command(flatten)]
    sampling: SamplingFlags,

    #[command(flatten)]
    limits: LimitFlags,

    #[command(flatten)]
    induced: InducedFlags,

    #[command(flatten)]
    seed: SeedFlag,

    /// Save the run in this folder, so that `resume` can finish or extend it. Repeating the same
    /// command also continues the run
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    session: Option<PathBuf>,

    #[command(flatten)]
    flags: GraphFlags,

    #[command(flatten)]
    figure: FigureFlag,
}

/// The flags that determine the cost of a count. `info` takes them too.
#[derive(Args)]
#[group(requires = "k")]
pub(super) struct SamplingFlags {
    /// How to count. exact counts every copy. lifting spends the same effort on each graphlet and
    /// needs no tables. adaptive and uniform are two forms of color coding. combined uses both
    /// lifting and color coding. auto counts exactly if that takes seconds and no flag asks for
    /// sampling. Otherwise auto uses combined; or color coding alone with --bias or for K above 10;
    /// or lifting alone if the color coding tables fit neither in memory nor on disk [default:
    /// auto]
    #[arg(long, value_parser = values::one_of::<Method>())]
    method: Option<Method>,

    /// The total number of samples, such as 50k, 2M or 1e6; each particle of lifting counts as one.
    /// More samples give narrower intervals [default if no other limit is given: 1M, or more on a
    /// large graph]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    samples: Option<u64>,

    /// The number of random colorings that color coding averages over [default: chosen from the
    /// graph's size, K and the number of samples]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    colorings: Option<u64>,

    /// Use biased coloring: every color except one has this probability, such as 0.01. The tables
    /// are smaller and faster to build, but the intervals are wider and lifting is not used
    /// [default: no bias]
    #[arg(long, value_name = "L", value_parser = values::share, allow_negative_numbers = true)]
    bias: Option<f64>,
}

impl SamplingFlags {
    pub(super) fn options(&self, k: usize) -> CountOptions {
        CountOptions {
            method: self.method.unwrap_or(Method::Auto),
            samples: self.samples,
            colorings: self.colorings,
            bias: self.bias,
            ..CountOptions::new(k)
        }
    }
}

/// The stopping limits other than `--samples`, and the settings that `--error` depends on.
#[derive(Args)]
pub(super) struct LimitFlags {
    /// Sample until every graphlet with a frequency of at least --min-frequency has an interval
    /// within this relative error: 0.05 means ±5%
    #[arg(long, value_name = "E", value_parser = values::share, allow_negative_numbers = true)]
    pub(super) error: Option<f64>,

    /// Apply --error only to graphlets with at least this frequency; 0 means every graphlet that is
    /// found [default: 0.001]
    #[arg(long, value_name = "F", value_parser = values::share, allow_negative_numbers = true)]
    #[arg(requires = "error")]
    pub(super) min_frequency: Option<f64>,

    /// Stop after this long, such as 90s, 10m or 2h. If several limits are given, the run ends at
    /// the first one that is reached
    #[arg(long, value_name = "T", value_parser = values::time, allow_hyphen_values = true)]
    pub(super) time: Option<Duration>,

    /// The confidence level of the intervals [default: 0.95]
    #[arg(long, value_name = "C", value_parser = values::share, allow_negative_numbers = true)]
    pub(super) confidence: Option<f64>,
}

impl Count {
    pub(super) fn run(self) -> Result<()> {
        let began = Instant::now();
        let defaults = self.sampling.options(self.k);
        let LimitFlags { error, min_frequency, time, confidence } = self.limits;
        let options = CountOptions {
            induced: self.induced.given().unwrap_or(true),
            error,
            min_frequency: min_frequency.unwrap_or(defaults.min_frequency),
            time,
            seed: self.seed.seed,
            confidence: confidence.unwrap_or(defaults.confidence),
            session: self.session,
            ..defaults
        };
        let job = Invocation::start(&self.flags.common.job)?;
        frontend::check_count(&options)?;
        let reading = self.flags.reading();
        let inputs = files_of(&self.graph, &reading);
        let destination =
            job.open_drawable_output(&self.flags.common.output, &self.figure, &inputs)?;
        if let Some(all) = job.collection(&self.graph, &reading)? {
            return job.count_each(&all, &options, destination);
        }
        let graph = job.open_graph(&self.graph, &reading)?;
        job.write_census(destination, &frontend::count(&graph, options, began, &job.context)?)
    }
}
