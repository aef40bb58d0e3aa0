//! `treelet merge`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::census::{self, MergeOptions};
use crate::cli::flags::{FigureFlag, InducedFlags, JobFlags, OutputFlags};
use crate::cli::invocation::Invocation;
use crate::error::Result;
use crate::frontend::{self, values};

/// Combine sessions with different seeds into one result
///
/// The sessions must have the same graph and the same K, and may come from different machines. The
/// result uses all of their samples and colorings. It is most precise if they have similar numbers
/// of samples for each coloring. The sessions are not changed.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet merge run1 run2 run3
  treelet merge runs/* -o counts.csv")]
pub(super) struct Merge {
    /// The folders that were given to --session
    #[arg(required = true, value_name = "SESSION", value_hint = ValueHint::DirPath)]
    sessions: Vec<PathBuf>,

    #[command(flatten)]
    induced: InducedFlags,

    /// The confidence level of the intervals [default: the level that the sessions used]
    #[arg(long, value_name = "C", value_parser = values::share, allow_negative_numbers = true)]
    confidence: Option<f64>,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    job: JobFlags,

    #[command(flatten)]
    figure: FigureFlag,
}

impl Merge {
    pub(super) fn run(self) -> Result<()> {
        let job = Invocation::start(&self.job)?;
        let destination = job.open_drawable_output(
            &self.output,
            &self.figure,
            &frontend::session_files(&self.sessions)?,
        )?;
        let options = MergeOptions { induced: self.induced.given(), confidence: self.confidence };
        job.write(destination, &census::merge(&self.sessions, &options, &job.context)?)
    }
}
