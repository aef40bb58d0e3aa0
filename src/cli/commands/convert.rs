//! `treelet convert`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::flags::JobFlags;
use crate::cli::invocation::Invocation;
use crate::cli::reading::{AttributeFlags, ReadFlags};
use crate::error::Result;
use crate::graph;
use crate::mention::verbatim;
use crate::output::{check_graph_file_name, refuse_overwriting};
use crate::readable::quantity;

/// Convert a graph to a binary .tlg file, which opens without parsing
///
/// Converting is optional, since the commands also read text. It saves the time of parsing a large
/// graph on every run. The file keeps your vertex ids, and the directions and labels that you ask
/// for. If the only input is a .tlg file, it is copied with the directions and labels that you ask
/// for.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet convert edges.txt.gz -o graph.tlg
  treelet convert part-*.txt -o graph.tlg --memory 4G
  treelet convert arcs.txt --directed --labels types.csv -o graph.tlg")]
pub(super) struct Convert {
    /// Text files that are parts of one graph, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The graph file to write; it appears only once it is complete
    #[arg(short, long, value_name = "GRAPH.tlg")]
    output: PathBuf,

    #[command(flatten)]
    attributes: AttributeFlags,

    #[command(flatten)]
    reading: ReadFlags,

    #[command(flatten)]
    job: JobFlags,
}

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let Convert { inputs, output, attributes, reading, job } = self;
        let options = attributes.options(&reading);
        refuse_overwriting(&output, &inputs)?;
        refuse_overwriting(&output, options.labels.as_slice())?;
        check_graph_file_name(&output)?;
        let job = Invocation::start(&job)?;
        let graph = job.abandonable(|| graph::convert(&inputs, &output, &options, &job.context))?;
        let mut sizes = vec![quantity(graph.vertices(), "vertex", "vertices")];
        let labels = graph.label_names()?.map(|names| names.len() as u64);
        sizes.extend(labels.map(|labels| quantity(labels, "label", "labels")));
        let edge_labels = graph.edge_label_names()?.map(|names| names.len() as u64);
        sizes.extend(edge_labels.map(|labels| quantity(labels, "edge label", "edge labels")));
        let edges = match graph.is_directed() {
            true => quantity(graph.arcs(), "arc", "arcs"),
            false => quantity(graph.edges(), "edge", "edges"),
        };
        job.context.note(&format!("wrote {}: {} and {edges}", verbatim(&output), sizes.join(", ")));
        Ok(())
    }
}
