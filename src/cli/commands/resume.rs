//! `treelet resume`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::count::LimitFlags;
use crate::census::{self, ResumeOptions};
use crate::cli::flags::{FigureFlag, GraphFlags};
use crate::cli::invocation::Invocation;
use crate::error::{Error, Result};
use crate::frontend::{self, values};

/// Finish, extend or reprint a run that was begun with `count --session`
///
/// If you give no limit, the run continues until it reaches its original limits; a finished run
/// prints its result again. --samples, --error and --time apply to the session as a whole,
/// including the work already done, and replace all earlier limits.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet resume run1
  treelet resume run1 --samples 100M -o counts.csv")]
pub(super) struct Resume {
    /// The folder that was given to --session
    #[arg(value_hint = ValueHint::DirPath)]
    session: PathBuf,

    /// Continue until the session has this many samples in total, such as 10M
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    samples: Option<u64>,

    #[command(flatten)]
    limits: LimitFlags,

    /// The path of the session's graph, if it has moved. Repeat the --directed and label flags that
    /// you gave to `count`
    #[arg(long, value_name = "GRAPH")]
    graph: Option<PathBuf>,

    #[command(flatten)]
    flags: GraphFlags,

    #[command(flatten)]
    figure: FigureFlag,
}

impl Resume {
    pub(super) fn run(self) -> Result<()> {
        let job = Invocation::start(&self.flags.common.job)?;
        let reading = self.flags.reading();
        if self.graph.is_none() && self.flags.attributes.are_given() {
            return Err(Error::Usage(
                "a session keeps its directions and labels; the options for them only say how to \
                 read `graph`, so leave them out"
                    .into(),
            ));
        }
        if self.graph.is_none() {
            frontend::note_unused_reading(&reading, &job.context);
        }
        let mut inputs = frontend::session_files(std::slice::from_ref(&self.session))?;
        inputs.extend(self.graph.iter().chain(&reading.labels).cloned());
        let destination =
            job.open_drawable_output(&self.flags.common.output, &self.figure, &inputs)?;
        let graph = self.graph.map(|path| job.open_graph(&path, &reading)).transpose()?;
        let LimitFlags { error, min_frequency, time, confidence } = self.limits;
        let changes = ResumeOptions {
            samples: self.samples,
            error,
            min_frequency,
            time,
            confidence,
            graph: graph.as_ref(),
        };
        job.write_census(destination, &census::resume(&self.session, &changes, &job.context)?)
    }
}
