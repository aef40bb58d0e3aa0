//! `treelet list`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::flags::{GraphFlags, InducedFlags};
use crate::cli::invocation::{Invocation, files_of};
use crate::frontend::{self, Lister, Typed, pattern_file, values};
use crate::output::CopyList;
use crate::{CopyOptions, Result};

/// List every copy of a pattern, once
///
/// Each row is one copy, with the id of the graph's vertex that matches each vertex of the pattern.
/// The rows are written as they are found, in an order that does not depend on the number of
/// threads. Copies are non-induced unless --induced is given.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet list edges.txt clique5 -o cliques.tsv
  treelet list edges.txt cycle6 --induced --limit 100
  treelet list arcs.txt 'a>b,b>c,a>c' --directed --labels types.csv --where a=kinase")]
pub(super) struct List {
    /// A text file, a .tlg file from `convert`, or - for standard input
    graph: PathBuf,

    /// Edges (a-b,b-c,c-a), arcs, a graph6 string or a name, as for `pattern`
    pattern: String,

    /// Require vertex A of the pattern, or an edge such as A-B or 'A>B', to have this label; may be
    /// repeated
    #[arg(long = "where", value_name = "A=LABEL", value_parser = values::vertex_label)]
    wanted: Vec<values::Where>,

    /// Stop after this many copies
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    limit: Option<u64>,

    #[command(flatten)]
    induced: InducedFlags,

    #[command(flatten)]
    flags: GraphFlags,
}

impl List {
    pub(super) fn run(self) -> Result<()> {
        let induced = self.induced.given().unwrap_or(false);
        let options = CopyOptions { induced, limit: self.limit };
        let job = Invocation::start(&self.flags.common.job)?;
        let (context, reading) = (&job.context, self.flags.reading());
        let mut inputs = files_of(&self.graph, &reading);
        inputs.extend(pattern_file(&self.pattern).map(PathBuf::from));
        let typed = Typed { text: self.pattern, labels: self.wanted };
        let pattern = &job.abandonable(|| frontend::one_pattern(typed, context))?;
        pattern.check_against(reading.directed, self.flags.attributes.has_labels())?;
        let destination = job.open_output(&self.flags.common.output, &inputs)?;
        let graph = &job.open_graph(&self.graph, &reading)?;
        let lister =
            Some(job.abandonable(|| Lister::new(graph, pattern, &options, context))?).into();
        job.write(destination, &CopyList { graph, pattern, options: &options, lister, context })
    }
}
