//! Random occurrences of graphlets.
//!
//! A sample stands for as many occurrences as its chance is small, and is picked by that weight.
//! Each coloring thus counts by its total.

use super::catalog::{Catalog, GraphletId};
use super::crew::Crew;
use super::options::{CountOptions, Method};
use super::plan::Setup;
use super::reservoir::{Candidate, Reservoir};
use super::sampler::{Drawn, Sampler};
use super::schedule::{self, Leg, Round};
use super::{cost, focus, refusal, spans};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Csr, Graph, Ids};
use crate::graphlet::{Pattern, SmallGraph};
use crate::input::Id;
use crate::stats::Key;
use crate::store::Bytes;
use crate::urn::{Scheme, Spanner};

/// Unless told otherwise, the search ends after about this much processor time, in nanoseconds.
const USUAL_WORK: f64 = 5e9;

/// The memory for each occurrence that is wanted.
const OCCURRENCE_BYTES: u64 = 2 * size_of::<Candidate>() as u64 + 48;

/// The options of [`sample`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SampleOptions {
    /// The vertices of an occurrence, from 3 to 16.
    pub k: usize,
    /// The occurrences that are wanted.
    pub n: u64,
    /// The one graphlet to draw, or else any.
    pub graphlet: Option<Pattern>,
    /// The most samples to look through. By default a few seconds' worth, or 50 for each
    /// occurrence.
    pub samples: Option<u64>,
    /// The same graph, options and seed give the same occurrences.
    pub seed: u64,
}

impl SampleOptions {
    /// The defaults, for `n` occurrences of `k` vertices.
    pub fn new(k: usize, n: u64) -> SampleOptions {
        SampleOptions { k, n, graphlet: None, samples: None, seed: 0 }
    }

    /// Finds options that no graph could satisfy.
    pub(crate) fn validate(&self) -> Result<()> {
        CountOptions { samples: self.samples, ..CountOptions::new(self.k) }.validate()?;
        let problem = match &self.graphlet {
            _ if self.n == 0 => "-n is 0, but must be at least 1".to_owned(),
            Some(Pattern { text, graph, .. }) if graph.order() != self.k => {
                format!(
                    "the graphlet {text:?} has {0} vertices, but -k is {1}; give -k {0}",
                    graph.order(),
                    self.k
                )
            }
            _ => return Ok(()),
        };
        Err(Error::Usage(problem))
    }
}

/// Random connected induced subgraphs of a graph.
pub struct Occurrences<'a> {
    #[cfg(feature = "cli")]
    pub(crate) graph: &'a Graph,
    pub(crate) ids: Ids<'a>,
    pub(crate) k: usize,
    #[cfg(feature = "cli")]
    pub(crate) seed: u64,
    forms: Vec<u128>,
    vertices: Vec<u32>,
}

/// One of some [`Occurrences`].
pub struct Occurrence<'a> {
    pub(crate) graphlet: SmallGraph,
    ids: Ids<'a>,
    pub(crate) vertices: &'a [u32],
}

impl Occurrences<'_> {
    /// The occurrences, in random order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Occurrence<'_>> {
        self.forms.iter().zip(self.vertices.chunks(self.k)).map(|(&form, vertices)| Occurrence {
            graphlet: SmallGraph::from_bits(self.k, form),
            ids: self.ids,
            vertices,
        })
    }
}

impl<'a> Occurrence<'a> {
    /// The graphlet in graph6, in canonical order.
    pub fn graph6(&self) -> String {
        self.graphlet.graph6()
    }

    /// The id of each of the graphlet's vertices.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id<'a>> {
        self.vertices.iter().map(|&v| self.ids.get(v))
    }
}

/// Draws connected induced subgraphs with replacement, close to uniformly.
///
/// They come from a limited number of colorings, so they are not independent. It is an error if
/// none is found.
pub fn sample<'a>(
    graph: &'a Graph,
    options: &SampleOptions,
    context: &Context,
) -> Result<Occurrences<'a>> {
    options.validate()?;
    let held = options.n.saturating_mul(OCCURRENCE_BYTES);
    if held > context.memory() / 2 {
        let (n, needed) = (options.n, Bytes(held.saturating_mul(2)));
        return Err(Error::Resources(format!(
            "{n} occurrences need --memory {needed}; give that, or lower -n"
        )));
    }
    context.install(|| {
        let (k, csr) = (options.k, graph.csr()?);
        if !csr.has_connected(k) {
            return Err(Error::NotFound(format!(
                "the graph has no {k} connected vertices; lower -k"
            )));
        }
        let mut reservoir =
            search(graph, options, &context.clone().with_memory(context.memory() - held))?;
        let (mut forms, mut vertices) = (Vec::new(), Vec::new());
        for candidate in reservoir.earliest().0 {
            forms.push(in_canonical_order(csr, candidate, k, &mut vertices));
        }
        Ok(Occurrences {
            #[cfg(feature = "cli")]
            graph,
            ids: graph.ids()?,
            k,
            #[cfg(feature = "cli")]
            seed: options.seed,
            forms,
            vertices,
        })
    })
}

/// Appends a sample's vertices in canonical order, and returns its form.
fn in_canonical_order(graph: Csr, candidate: &Candidate, k: usize, out: &mut Vec<u32>) -> u128 {
    let graphlet = graph.induced(&candidate.vertices[..k]);
    out.extend(
        graphlet.canonical_order()[..k].iter().map(|&at| candidate.vertices[usize::from(at)]),
    );
    graphlet.canonical().bits()
}

/// Draws ever longer legs, until hardly any sample is needed twice or the work is spent.
fn search(graph: &Graph, options: &SampleOptions, context: &Context) -> Result<Reservoir> {
    let SampleOptions { k, n, seed, .. } = *options;
    let (scheme, catalog) = (Scheme::new(k), Catalog::new(k));
    let most = options.samples.unwrap_or(((USUAL_WORK / cost::sample(k)) as u64).max(50 * n));
    let first = (4 * n).max(1 << 18).min(most);
    let like = CountOptions {
        method: Method::Uniform,
        samples: Some(first),
        seed,
        ..CountOptions::new(k)
    };
    let setup = Setup::new(&scheme, graph, &like, context)?;
    refusal::check(&setup, &[], (graph, &like), None, context)?;
    // Occurrences of one coloring have much in common, so several are worth a few seconds.
    let least_colorings = ((USUAL_WORK / cost::sample(k)) as u64 / setup.per_coloring).clamp(1, 16);
    let target = options.graphlet.as_ref().map(|pattern| Target {
        id: catalog.enter(&[pattern.graph.canonical().bits()])[0],
        spans: Spanner::new(&scheme, setup.frame.isa).count(&[pattern.graph]),
    });
    let mut crew = Crew::new(setup.source(graph, &catalog, &like)?, setup.abreast, context);
    let (mut reservoir, mut leg) = (Reservoir::new(n as usize), Leg::default());
    let different = loop {
        let (done, used) = (leg.samples.end, leg.colorings.end);
        let end = (2 * done).clamp(first, most);
        let more =
            (end / setup.per_coloring).max(least_colorings).saturating_sub(used).min(end - done);
        leg = Leg::fresh(done..end, if more == 0 { used - 1..used } else { used..used + more });
        let phase = context.phase("searching", Some(end - done));
        let horizon = reservoir.horizon;
        crew.run(
            leg.rounds(done..end, done, schedule::longest_round(setup.frame.whole)),
            done,
            |(): &mut (), sampler, round| {
                Ok((round.samples, candidates(sampler, round, target.as_ref(), (n, horizon))?))
            },
            |(samples, mut found)| {
                found.drain().for_each(|candidate| reservoir.offer(candidate));
                phase.advance(samples)
            },
        )?;
        let different = reservoir.earliest().1 as u64;
        if 100 * different >= 99 * n || end == most {
            break different;
        }
    };
    if different == 0 {
        let what = options
            .graphlet
            .as_ref()
            .map_or("graphlet".into(), |pattern| format!("induced {:?}", pattern.text));
        return Err(Error::NotFound(format!(
            "no {what} was found in {most} samples, so the graph has none or very few; a larger \
             --samples looks further"
        )));
    }
    if 10 * different < 9 * n {
        context.note(&format!(
            "the {n} occurrences repeat {different} of the {most} samples; a larger --samples \
             gives more variety"
        ));
    }
    Ok(reservoir)
}

/// The one graphlet that is wanted.
struct Target {
    id: GraphletId,
    spans: Vec<f32>,
}

impl Target {
    /// All samples for the shape of which the largest share spans this graphlet.
    fn shares(&self, totals: &[f64]) -> Vec<f64> {
        let yields = |&shape: &usize| f64::from(self.spans[shape]) / totals[shape];
        let spanning = (0..totals.len()).filter(|&shape| self.spans[shape] > 0.0);
        // Without a colorful tree of each of its shapes, there is no colorful copy.
        let best = spanning
            .max_by(|a, b| yields(a).total_cmp(&yields(b)))
            .filter(|&best| totals[best] > 0.0);
        (0..totals.len()).map(|shape| f64::from(Some(shape) == best)).collect()
    }
}

/// The `n` samples of a round that arrive first, if they come before `horizon`.
fn candidates(
    sampler: &mut Sampler,
    round: Round,
    target: Option<&Target>,
    (n, horizon): (u64, f64),
) -> Result<Reservoir> {
    let (catalog, key) = (sampler.source.catalog, Key::new(sampler.source.seed).at(u64::MAX));
    let mut found = Reservoir::new(n as usize);
    found.horizon = horizon;
    let choose = |totals: &[f64]| {
        target.map_or_else(|| focus::shares(totals, None), |target| target.shares(totals))
    };
    sampler.draw(round, choose, |Drawn { first, ids, vertices }, rates| {
        let (k, rate) = (catalog.k, rates.iter().copied().fold(0.0, f64::max));
        for ((&id, copy), number) in ids.iter().zip(vertices.chunks(k)).zip(first..) {
            let luck = key.at(number).unit();
            let period = match target {
                Some(target) if id == target.id => spans::rate(rates, &target.spans),
                // Most samples are too late even with a single spanning tree.
                None if luck * rate <= found.horizon => {
                    rate * SmallGraph::from_bits(k, catalog.forms([id].into_iter())[0])
                        .spanning_trees()
                }
                _ => continue,
            };
            let vertices = std::array::from_fn(|at| copy.get(at).copied().unwrap_or(0));
            found.offer(Candidate { time: luck * period, period, number, vertices });
        }
    })?;
    Ok(found)
}
