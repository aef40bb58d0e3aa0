//! `treelet verify`.

use std::path::PathBuf;

use clap::Args;

use crate::census;
use crate::cli::flags::JobFlags;
use crate::cli::invocation::Invocation;
use crate::error::Result;
use crate::output::Destination;

/// Check every checksum in a graph file or a session
///
/// The exit status is 0 if nothing is damaged. Otherwise it is 1, and the error names the first
/// damaged file.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet verify graph.tlg
  treelet verify run1")]
pub(super) struct Verify {
    /// A .tlg file, or a session's folder
    path: PathBuf,

    #[command(flatten)]
    job: JobFlags,
}

impl Verify {
    pub(super) fn run(self) -> Result<()> {
        let job = Invocation::start(&self.job)?;
        job.abandonable(|| census::verify(&self.path, &job.context))?;
        drop(job);
        Destination::print(|out| writeln!(out, "{}: ok", self.path.display()))
    }
}
