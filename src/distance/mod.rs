//! Graphlet-based distances between graphs. Each graph is counted once and reduced to a
//! *signature*, a vector of numbers. Distances are computed between signatures.

mod correlations;
mod measure;
mod signature;
mod sources;

pub use self::measure::Measure;
use self::signature::Signature;
pub use self::sources::GraphSource;
use crate::census::CountOptions;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::input::ReadOptions;
use crate::readable::{estimate, quantity};

/// The options of [`compare`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The distance measure.
    pub measure: Measure,
    /// The number of vertices in a graphlet, for [`Measure::Frequency`].
    pub k: Option<usize>,
    /// The number of samples for each graph, for [`Measure::Frequency`]. See
    /// [`CountOptions::samples`].
    pub samples: Option<u64>,
    /// The random seed for sampling.
    pub seed: u64,
    /// How the graphs that are given by their paths are read.
    pub reading: ReadOptions,
}

impl CompareOptions {
    /// Validates the options, and returns the options for each graph's census. Returns `None` if
    /// the measure needs no census.
    fn counting(&self) -> Result<Option<CountOptions>> {
        let CompareOptions { measure, samples, seed, .. } = *self;
        let problem = match (measure, self.k) {
            (Measure::Frequency, Some(k)) => {
                let options = CountOptions { samples, seed, ..CountOptions::new(k) };
                return options.validate().map(|()| Some(options));
            }
            (Measure::Frequency, None) => {
                "`measure=frequency` needs the graphlets' size; give `k`".into()
            }
            (_, None) if samples.is_none() => return Ok(None),
            _ => format!(
                "`measure={}` counts its orbits exactly; leave out `k` and `samples`, or pass \
                 `measure=frequency`",
                measure.name()
            ),
        };
        Err(Error::Usage(problem))
    }
}

/// The pairwise distances between graphs. Each is computed on demand from the graphs' signatures.
#[derive(Clone, Debug)]
pub struct Distances {
    /// The distance measure.
    pub measure: Measure,
    /// The number of vertices in a graphlet, for [`Measure::Frequency`].
    pub k: Option<usize>,
    signatures: Vec<Signature>,
}

impl Distances {
    /// The number of graphs.
    pub fn graphs(&self) -> usize {
        self.signatures.len()
    }

    /// The distance between two graphs, given by their indices in the list passed to [`compare`].
    pub fn between(&self, first: usize, second: usize) -> f64 {
        let (first, second) = (&self.signatures[first], &self.signatures[second]);
        if self.measure == Measure::Frequency {
            first.manhattan(second)
        } else {
            first.euclidean(second)
        }
    }

    /// Roughly the largest distance that sampling noise alone can cause. It is 0 if all counts are
    /// exact.
    pub fn noise(&self) -> f64 {
        self.signatures.iter().map(|signature| signature.error).fold(0.0, f64::max)
    }
}

/// Measures the distance between every pair of `graphs`. Directions and labels are ignored.
///
/// All graphs are read before any is counted, so an unreadable graph fails the job early.
pub fn compare(
    graphs: &[GraphSource],
    options: &CompareOptions,
    context: &Context,
) -> Result<Distances> {
    let counting = options.counting()?;
    if graphs.len() < 2 {
        let given = quantity(graphs.len() as u64, "graph", "graphs");
        return Err(Error::Usage(format!(
            "there is nothing to compare in {given}; give two or more"
        )));
    }
    let signature = |graph: &Graph, context: &Context| match &counting {
        Some(options) => Signature::of_census(&graph.plain(), options, context),
        None => correlations::upper_triangle(graph, options.measure, context)
            .map(|values| Signature { values, ..Signature::default() }),
    };
    let signatures =
        context.install(|| sources::signatures(graphs, &options.reading, signature, context))?;
    let distances = Distances { measure: options.measure, k: options.k, signatures };
    let empty =
        distances.signatures.iter().filter(|signature| signature.values.is_empty()).count() as u64;
    if empty > 0 {
        let graphs = quantity(empty, "graph has", "graphs have");
        context.note(&format!("{graphs} no graphlet of that size, so all frequencies are 0 there"));
    }
    if distances.noise() > 0.0 {
        context.note(&format!(
            "some frequencies are estimates, so a distance below about {} may be noise; more \
             `samples` lower that",
            estimate(distances.noise())
        ));
    }
    Ok(distances)
}
