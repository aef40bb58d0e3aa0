//! `treelet info`.

use std::path::PathBuf;

use clap::Args;

use super::count::SamplingFlags;
use crate::census::{self, CountOptions};
use crate::cli::flags::GraphFlags;
use crate::cli::invocation::{Invocation, files_of};
use crate::error::{Error, Result};
use crate::mention::verbatim;
use crate::{frontend, input, orbits, output};

/// Show a graph's size, and the resources that counting its graphlets would need
///
/// Prints the numbers of vertices and edges and the largest degree. It adds the degeneracy and the
/// number of triangles if they are cheap to compute, the numbers of arcs and mutual pairs for a
/// directed graph, and the number of labels for a labelled one. With -k, it predicts the memory,
/// disk space and time that `count` would need with the same flags, without running the count.
/// Given a session, it shows the progress of that run.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet info edges.txt
  treelet info graph.tlg -k 8 --memory 8G --format json
  treelet info graph.tlg -k 8 --method lifting --samples 10M")]
pub(super) struct Info {
    /// A text file, a folder of files that are parts of one graph, a .tlg file from `convert`, -
    /// for standard input, or a session's folder
    graph: PathBuf,

    /// Predict the cost of counting the graphlets on this many vertices
    #[arg(short, allow_negative_numbers = true)]
    k: Option<usize>,

    #[command(flatten)]
    sampling: SamplingFlags,

    #[command(flatten)]
    flags: GraphFlags,
}

impl Info {
    pub(super) fn run(self) -> Result<()> {
        let options = self.k.map(|k| self.sampling.options(k));
        options.iter().try_for_each(CountOptions::validate)?;
        let job = Invocation::start(&self.flags.common.job)?;
        let reading = self.flags.reading();
        let destination =
            job.open_output(&self.flags.common.output, &files_of(&self.graph, &reading))?;
        if census::is_session(&self.graph) && options.is_none() {
            let session =
                output::Info::of_session(&census::describe_session(&self.graph)?, &self.graph);
            frontend::note_unused_reading(&reading, &job.context);
            return job.write(destination, &session);
        }
        if self.graph.is_dir() && census::describe_session(&self.graph).is_ok() {
            return Err(Error::Usage(format!(
                "`k` plans a count on a graph, but {} is a session; leave it out, or give the graph",
                verbatim(&self.graph)
            )));
        }
        if self.graph.is_dir()
            && options.is_none()
            && let Err(Error::BadInput { file, problem }) =
                input::total_bytes(std::slice::from_ref(&self.graph))
        {
            return Err(Error::bad_input(file, format!("it is not a session, and {problem}")));
        }
        let graph = job.open_graph(&self.graph, &reading)?;
        let mut info = output::Info::new([graph.vertices(), graph.edges(), graph.max_degree()]);
        info.add_facts(orbits::cheap_facts(&graph, &job.context)?);
        info.add_attributes(&graph)?;
        if let Some(options) = options {
            info.add_plan(options.k, &census::plan(&graph, &options, &job.context)?);
        }
        job.write(destination, &info)
    }
}
