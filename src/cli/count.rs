//! `treelet count`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;

use super::flags::{CommonFlags, InducedFlags, SeedFlag, one_of};
use super::invocation::Invocation;
use super::reading::AttributeFlags;
use crate::frontend::{self, values};
use crate::{CountOptions, Method, Result};

/// Count how often each connected graph on K vertices (graphlet) occurs
///
/// Counts exactly where that is quick, and else estimates each count with an interval: by lifting,
/// which measures rare and dense graphlets, together with color coding, which is sharp on common
/// ones. Graphlets that were not found are left out. The same graph, flags and seed always give the
/// same result, unless --time, a full --memory or Ctrl-C ends the run.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet count edges.txt -k 5
  treelet count edges.txt.gz -k 8 --samples 10M -o counts.csv
  treelet count graph.tlg -k 7 --error 0.02 --time 10m
  treelet count graph.tlg -k 7 --error 0.1 --min-frequency 0")]
pub(super) struct Count {
    /// A text file, a .tlg file from `convert`, or - for standard input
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

    /// Keep the run in this folder, so that `resume` can finish or extend it; the same command
    /// run again goes on with it
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    session: Option<PathBuf>,

    #[command(flatten)]
    attributes: AttributeFlags,

    #[command(flatten)]
    common: CommonFlags,
}

/// The flags that decide what a count costs, which `info` takes too.
#[derive(Args)]
#[group(requires = "k")]
pub(super) struct SamplingFlags {
    /// How to count: exact counts every copy; lifting gives each graphlet the same effort and needs
    /// no tables; adaptive and uniform are color coding; combined is lifting with color coding. auto
    /// is exact where that takes seconds and no flag asks for samples, and else combined, or color
    /// coding with --bias or above K = 10, or lifting where the tables have no room [default: auto]
    #[arg(long, value_parser = one_of::<Method>())]
    method: Option<Method>,

    /// Samples to draw in all, lifting's particles among them, such as 50k, 2M or 1e6; more of them
    /// narrow the intervals [default without any limit: 1M, or more on a large graph]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    samples: Option<u64>,

    /// Random colorings of the graph for color coding to average over [default: chosen from the
    /// graph's size, K and the samples]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    colorings: Option<u64>,

    /// Give each color but one this probability, such as 0.01: smaller tables and less time, for
    /// wider intervals and no lifting [default: no bias]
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

/// The limits other than the samples, and what they are measured by.
#[derive(Args)]
pub(super) struct LimitFlags {
    /// Go on until each graphlet of --min-frequency or more has an interval within this share of
    /// its count: 0.05 is ±5%
    #[arg(long, value_name = "E", value_parser = values::share, allow_negative_numbers = true)]
    pub(super) error: Option<f64>,

    /// The frequency from which --error applies; 0 is every graphlet that is found [default: 0.001]
    #[arg(long, value_name = "F", value_parser = values::share, allow_negative_numbers = true)]
    #[arg(requires = "error")]
    pub(super) min_frequency: Option<f64>,

    /// Stop after this long, such as 90s, 10m or 2h; of several limits, the first one reached
    /// ends the run
    #[arg(long, value_name = "T", value_parser = values::time, allow_hyphen_values = true)]
    pub(super) time: Option<Duration>,

    /// The chance that an interval holds the true count [default: 0.95]
    #[arg(long, value_name = "C", value_parser = values::share, allow_negative_numbers = true)]
    pub(super) confidence: Option<f64>,
}

impl Count {
    pub(super) fn run(self) -> Result<()> {
        let began = Instant::now();
        let usual = self.sampling.options(self.k);
        let LimitFlags { error, min_frequency, time, confidence } = self.limits;
        let options = CountOptions {
            induced: self.induced.given().unwrap_or(true),
            error,
            min_frequency: min_frequency.unwrap_or(usual.min_frequency),
            time,
            seed: self.seed.seed,
            confidence: confidence.unwrap_or(usual.confidence),
            session: self.session,
            ..usual
        };
        let job = Invocation::start(&self.common.job)?;
        frontend::check_count(&options)?;
        let reading = self.attributes.options(&self.common.reading);
        let (destination, graph) = job.open(&self.graph, &reading, &self.common.output)?;
        job.write_census(destination, &frontend::count(&graph, options, began, &job.context)?)
    }
}
