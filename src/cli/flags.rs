//! The flags that several commands take.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::reading::{AttributeFlags, ReadFlags};
use crate::ReadOptions;
use crate::frontend::values::{self, one_of};
use crate::output::Format;

#[derive(Args)]
pub(super) struct SeedFlag {
    /// The random seed; different seeds give independent results
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    pub(super) seed: u64,
}

#[derive(Args)]
pub(super) struct InducedFlags {
    /// Count induced copies: those with no extra edges among their vertices
    #[arg(long, conflicts_with = "non_induced")]
    induced: bool,

    /// Count all copies, including those with extra edges among their vertices
    #[arg(long)]
    non_induced: bool,
}

impl InducedFlags {
    /// Whether counts are induced, if either flag is given.
    pub(super) fn given(&self) -> Option<bool> {
        (self.induced || self.non_induced).then_some(self.induced)
    }
}

// The flags of every command that can read a graph with its directions and labels.
#[derive(Args)]
pub(super) struct GraphFlags {
    #[command(flatten)]
    pub(super) attributes: AttributeFlags,

    #[command(flatten)]
    pub(super) common: CommonFlags,
}

impl GraphFlags {
    pub(super) fn reading(&self) -> ReadOptions {
        self.attributes.options(&self.common.reading)
    }
}

// The flags of every command that reads a graph and writes a result.
#[derive(Args)]
pub(super) struct CommonFlags {
    #[command(flatten)]
    pub(super) output: OutputFlags,

    #[command(flatten)]
    pub(super) reading: ReadFlags,

    #[command(flatten)]
    pub(super) job: JobFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Write to this file, which appears only once it is complete. Its suffix selects the format
    /// (.tsv, .csv, .json, .html, .parquet, .npy for orbits, or .svg for a figure of count or
    /// motifs); add .gz or .zst to compress it. May be repeated
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Vec<PathBuf>,

    /// The output format [default: table on a terminal, otherwise tsv]
    #[arg(long, value_parser = one_of::<Format>())]
    pub(super) format: Option<Format>,
}

#[derive(Args)]
pub(super) struct FigureFlag {
    /// The number of rows in an .svg figure [default: 20]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    #[arg(help_heading = "Output")]
    pub(super) top: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Resources and messages")]
pub(super) struct JobFlags {
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::threads, allow_negative_numbers = true)]
    pub(super) threads: Option<usize>,

    /// The memory budget, such as 512M or 8G; data that does not fit goes to disk [default: half of
    /// the machine's memory]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub(super) memory: Option<u64>,

    /// Keep temporary files in this folder [default: a temporary folder that is on a disk]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) temp_dir: Option<PathBuf>,

    /// Print no progress or notes, only warnings and errors
    #[arg(short, long, overrides_with = "verbose")]
    pub(super) quiet: bool,

    /// Also print the sizes that were chosen and the seconds for each phase
    #[arg(short, long)]
    pub(super) verbose: bool,
}
