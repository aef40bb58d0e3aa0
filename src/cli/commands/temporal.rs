//! `treelet temporal`.

use std::path::PathBuf;
use std::slice;

use clap::Args;

use crate::cli::flags::{CommonFlags, SeedFlag};
use crate::cli::invocation::Invocation;
use crate::error::Result;
use crate::frontend::values;
use crate::input::DateOrder;
use crate::temporal::{self, TemporalMotifs, TemporalOptions, Ties, TimeSpan, TimeUnit};

/// Count temporal motifs: triples of timed events on two or three vertices
///
/// The triples are classified by the directions and the order of their events. Each line of the
/// input is an event: a source, a target and a time, which is a number or a date. If the columns
/// are not detected correctly, name them with --columns SOURCE,TARGET,TIME.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet temporal messages.csv --window 1h,1d,7d
  treelet temporal messages.csv --window 1h --motifs all -o motifs.html
  treelet temporal messages.csv --window 1h --random 100
  treelet temporal payments.txt --columns 1,2,4 --window 3600 --first-gap 60 --per-vertex")]
pub(super) struct Temporal {
    /// A text file, or - for standard input
    events: PathBuf,

    /// The maximum time from the first event to the third: a number in the file's time unit, or a
    /// duration such as 90s, 1h or 7d
    #[arg(long, required = true, value_name = "W[,W...]", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true)]
    window: Vec<TimeSpan>,

    /// The maximum time from the first event to the second [default: the window]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    first_gap: Option<TimeSpan>,

    /// The maximum time from the second event to the third [default: the window]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    second_gap: Option<TimeSpan>,

    /// Which triples to count: the 8 types of triangles, or all 36 on two or three vertices
    #[arg(long, default_value = "triangles", value_parser = values::one_of::<TemporalMotifs>())]
    motifs: TemporalMotifs,

    /// How to treat equal times: strict requires the times in a motif to increase, and order takes
    /// events with equal times in the order of the file
    #[arg(long, default_value = "strict", value_parser = values::one_of::<Ties>())]
    ties: Ties,

    /// Ignore the directions, and report a single count of triangles
    #[arg(long)]
    undirected: bool,

    /// Write a row for each vertex, with the counts of the motifs that contain it
    #[arg(long)]
    per_vertex: bool,

    /// Shuffle the times among the events N times, and compare each total with its counts in the
    /// shuffles
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    random: Option<u64>,

    #[command(flatten)]
    seed: SeedFlag,

    /// The unit of numeric times in the file, used to convert limits such as 90s or 1h
    #[arg(long, default_value = "s", value_parser = values::one_of::<TimeUnit>())]
    time_unit: TimeUnit,

    /// The order of day, month and year in dates such as 01/02/24 [default: detected from the first
    /// lines]
    #[arg(long, value_parser = values::one_of::<DateOrder>())]
    date_order: Option<DateOrder>,

    #[command(flatten)]
    common: CommonFlags,
}

impl Temporal {
    pub(super) fn run(self) -> Result<()> {
        let options = TemporalOptions {
            windows: self.window,
            first_gap: self.first_gap,
            second_gap: self.second_gap,
            motifs: self.motifs,
            ties: self.ties,
            undirected: self.undirected,
            per_vertex: self.per_vertex,
            time_unit: self.time_unit,
            date_order: self.date_order,
            random: self.random,
            seed: self.seed.seed,
        };
        let job = Invocation::start(&self.common.job)?;
        let destination = job.open_output(&self.common.output, slice::from_ref(&self.events))?;
        let counts = job.abandonable(|| {
            temporal::temporal(&self.events, &self.common.reading.options(), &options, &job.context)
        })?;
        job.write(destination, &counts)
    }
}
