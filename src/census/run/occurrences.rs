//! Random occurrences of graphlets.
//!
//! A sample stands for as many occurrences as its chance is small, and is picked by that weight.
//! Each coloring thus counts by its total.

use super::allocation::Allocation;
use super::color_coding::{Sampler, Source};
use super::schedule::{self, Epoch};
use super::spanning::SpanningTrees;
use super::workers;
use crate::census::collect::{Catalog, Reservoir};
use crate::census::plan::{RunPlan, policy, refusal};
use crate::census::{CountOptions, Method};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, Ids};
use crate::graphlet::{Pattern, SmallGraph};
use crate::input::Id;
use crate::stats::Key;
use crate::store::Bytes;
use crate::urn::{SpanningTreeCounter, Treelets};

/// Unless told otherwise, the search ends after about this much processor time, in nanoseconds.
const USUAL_WORK: f64 = 5e9;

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
    /// The most samples to look through. By default a few seconds' weight, or 50 for each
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
            _ if self.n == 0 => "`n` is 0, but must be at least 1".to_owned(),
            Some(Pattern { text, graph, .. }) if graph.order() != self.k => {
                format!(
                    "the graphlet {text:?} has {0} vertices, but `k` is {1}; give `k={0}`",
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
    let held = options.n.saturating_mul(Reservoir::BYTES);
    if held > context.memory() / 2 {
        let n = options.n;
        let needed = Bytes(held.saturating_mul(2));
        return Err(Error::Resources(format!(
            "{n} occurrences need `memory={needed}`; give that, or lower `n`"
        )));
    }
    context.install(|| {
        let k = options.k;
        let csr = graph.csr()?;
        if !csr.has_connected(k) {
            return Err(Error::NotFound(format!(
                "the graph has no {k} connected vertices; lower `k`"
            )));
        }
        let mut reservoir =
            search(graph, options, &context.clone().with_memory(context.memory() - held))?;
        let (mut forms, mut vertices) = (Vec::new(), Vec::new());
        for candidate in reservoir.earliest().0 {
            let graphlet = csr.induced(&candidate.vertices[..k]);
            let order = graphlet.canonical_order();
            vertices.extend(order[..k].iter().map(|&at| candidate.vertices[usize::from(at)]));
            forms.push(graphlet.canonical().bits());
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

/// Draws ever longer epochs, until hardly any sample is needed twice or the work is spent.
fn search(graph: &Graph, options: &SampleOptions, context: &Context) -> Result<Reservoir> {
    let SampleOptions { k, n, seed, .. } = *options;
    let treelets = Treelets::new(k);
    let usual = (USUAL_WORK / policy::sample_work(k)) as u64;
    let most = options.samples.unwrap_or(usual.max(50 * n));
    let first = (4 * n).max(1 << 18).min(most);
    let like = &CountOptions {
        method: Method::Uniform,
        samples: Some(first),
        seed,
        ..CountOptions::new(k)
    };
    let plan = RunPlan::new(&treelets, graph, like, context)?;
    refusal::check(&plan, &[], graph, like, None, context)?;
    let per_coloring = plan.work.prices.per_coloring;
    // Occurrences of one coloring have much in common, so several are worth a few seconds.
    let least_colorings = (usual / per_coloring).clamp(1, 16);
    let catalog = &Catalog::new(k);
    let spanning = &SpanningTrees::new(treelets.shapes.len());
    let wanted = options.graphlet.as_ref().map(|pattern| pattern.graph.canonical());
    let trees =
        wanted.map(|graph| SpanningTreeCounter::new(&treelets, plan.urn.isa).count(&[graph]));
    let allocation = wanted.zip(trees.as_deref()).map_or(Allocation::Uniform, |(graph, trees)| {
        Allocation::Toward { graphlet: catalog.enter(&[graph.bits()])[0], trees }
    });
    let source = Source {
        urn: plan.urn,
        graph: graph.csr()?,
        options: like,
        catalog,
        spanning,
        store: None,
    };
    let mut samplers: Vec<_> = Sampler::abreast(source, plan.abreast, context).collect();
    let mut reservoir = Reservoir::new(n as usize, f64::INFINITY);
    let mut epoch = Epoch::default();
    let luck = Key::new(seed).at(u64::MAX);
    let different = loop {
        let (done, used) = (epoch.samples.end, epoch.trials.end);
        let end = (2 * done).clamp(first, most);
        let more = (end / per_coloring).max(least_colorings).saturating_sub(used).min(end - done);
        epoch = Epoch::fresh(done..end, if more == 0 { used - 1..used } else { used..used + more });
        let phase = context.phase("searching", Some(end - done));
        let horizon = reservoir.horizon;
        workers::run(
            &mut samplers,
            epoch.rounds(done..end, done, schedule::longest_round(plan.urn.whole)),
            done,
            context,
            |sampler, round| {
                let mut found = Reservoir::new(n as usize, horizon);
                sampler.draw(round, allocation, |sample| found.add(sample, luck)).map(|()| found)
            },
            |round, found| {
                reservoir.merge(found);
                phase.advance(round.samples)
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
             `samples` looks further"
        )));
    }
    if 10 * different < 9 * n {
        context.note(&format!(
            "the {n} occurrences repeat {different} of the {most} samples; a larger `samples` \
             gives more variety"
        ));
    }
    Ok(reservoir)
}
