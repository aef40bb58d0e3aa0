//! `treelet compare`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::flags::{CommonFlags, SeedFlag};
use crate::cli::invocation::Invocation;
use crate::frontend::{self, Comparison, values};
use crate::{CompareOptions, GraphSource, Measure, Result, compare};

/// Measure the distances between graphs, based on their graphlets
///
/// Each graph is counted once, and the result has a row for each pair of graphs. HTML output has a
/// heat map that groups similar graphs together.
#[derive(Args)]
#[command(after_help = "\
Examples:
  treelet compare one.txt two.txt
  treelet compare networks/ --measure gcd73 -o distances.html
  treelet compare *.tlg --measure frequency -k 6")]
pub(super) struct Compare {
    /// Text files, .tlg files, folders of them, or collections of small graphs
    #[arg(required = true, value_name = "GRAPH")]
    graphs: Vec<PathBuf>,

    /// The distance measure. gcd11 and gcd73 are the graphlet correlation distances over 11 and 73
    /// orbits. frequency is the sum of the absolute differences between the graphlets' frequencies,
    /// and works on graphs of any size [default: gcd11]
    #[arg(long, value_parser = values::one_of::<Measure>())]
    measure: Option<Measure>,

    /// The number of vertices in a graphlet, for --measure frequency
    #[arg(short, allow_negative_numbers = true)]
    k: Option<usize>,

    /// Estimate each graph's frequencies from this many samples [default: as for `count`]
    #[arg(long, value_name = "N", value_parser = values::amount, allow_negative_numbers = true)]
    samples: Option<u64>,

    #[command(flatten)]
    seed: SeedFlag,

    #[command(flatten)]
    common: CommonFlags,
}

impl Compare {
    pub(super) fn run(self) -> Result<()> {
        let options = CompareOptions {
            measure: self.measure.unwrap_or_default(),
            k: self.k,
            samples: self.samples,
            seed: self.seed.seed,
            reading: self.common.reading.options(),
        };
        let job = Invocation::start(&self.common.job)?;
        let mut inputs = Vec::new();
        for path in &self.graphs {
            match job.collection(path, &options.reading)? {
                Some(all) => inputs.push((path.clone(), Some(all))),
                None => {
                    inputs.extend(frontend::graph_files(path)?.into_iter().map(|file| (file, None)))
                }
            }
        }
        let paths: Vec<PathBuf> = inputs.iter().map(|input| input.0.clone()).collect();
        let destination = job.open_output(&self.common.output, &paths)?;
        let (mut graphs, mut names) = (Vec::new(), Vec::new());
        for (path, collection) in &inputs {
            let name = path.to_string_lossy().into_owned();
            let Some(all) = collection else {
                graphs.push(GraphSource::Path(path));
                names.push(name);
                continue;
            };
            let prefix = if inputs.len() == 1 { String::new() } else { name + ":" };
            graphs.extend((0..all.graphs()).map(|graph| GraphSource::Member(all, graph)));
            names.extend((0..all.graphs()).map(|graph| format!("{prefix}{graph}")));
        }
        let distances = job.abandonable(|| compare(&graphs, &options, &job.context))?;
        job.write(destination, &Comparison { names, distances })
    }
}
