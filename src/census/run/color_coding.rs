//! Color coding as a source of weighted samples (Motivo, section 2.2).
//!
//! A copy is drawn through any of its spanning trees. So its chance is the sum of their rates, and
//! its weight is the inverse of that.

use super::allocation::Allocation;
use super::schedule::{self, Round};
use super::spanning::SpanningTrees;
use crate::census::CountOptions;
use crate::census::collect::{Catalog, Classifier, GraphletId, Kind, Sample};
use crate::census::plan::UrnSpec;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::urn::{
    Drawer, Filtered, Inducer, MemoryPlan, PanelStore, Quotas, SpanningTreeCounter, Spares,
    Storage, Survey, Tables, Whole, copy_rate,
};

const TASK: usize = Classifier::TASK;

/// What all rounds of a run share.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub urn: UrnSpec<'a>,
    pub graph: Csr<'a>,
    /// Unless the catalog's graphlets are their shapes.
    pub inducer: Option<Inducer<'a>>,
    pub options: &'a CountOptions,
    pub catalog: &'a Catalog,
    pub spanning: &'a SpanningTrees,
    /// Keeps the panels. There is then only one sampler.
    pub store: Option<&'a dyn PanelStore>,
}

/// Works with the threads of its context, and keeps the tables of its latest coloring.
pub(crate) struct Sampler<'a> {
    source: Source<'a>,
    pub context: Context,
    /// That of the latest coloring, which a filter or kept panels can change.
    plan: MemoryPlan<'a>,
    held: Option<Held>,
    spares: Spares,
    drawer: Option<Drawer>,
    /// One for each thread.
    classifiers: Vec<Classifier>,
    tree_counters: Vec<SpanningTreeCounter<'a>>,
}

struct Held {
    coloring: u64,
    filtered: Option<Filtered>,
    /// The vertices that the filter has left, where their attributes are wanted.
    originals: Option<Vec<u32>>,
    tables: Tables,
}

impl<'a> Sampler<'a> {
    /// So many samplers: one that has all threads, or one for each.
    pub(crate) fn abreast(
        source: Source<'a>,
        number: usize,
        context: &Context,
    ) -> impl Iterator<Item = Sampler<'a>> + use<'a> {
        let own = if number > 1 { context.silenced().with_threads(1) } else { context.clone() };
        (0..number).map(move |_| Sampler::new(source, own.clone()))
    }

    fn new(source: Source<'a>, context: Context) -> Sampler<'a> {
        let UrnSpec { treelets, isa, .. } = source.urn;
        Sampler {
            source,
            tree_counters: context.per_thread(|| SpanningTreeCounter::new(treelets, isa)),
            classifiers: context.per_thread(Classifier::default),
            context,
            plan: source.urn.plan(None),
            held: None,
            spares: Spares::default(),
            drawer: None,
        }
    }

    /// Frees the memory for drawing, and keeps the tables.
    pub(crate) fn pause(&mut self) {
        self.drawer = None;
    }

    fn take_tables(&mut self, coloring: u64) -> Result<Held> {
        let Source { urn, graph, inducer, options, store, .. } = self.source;
        let palette = options.palette();
        let context = &self.context;
        match self.held.take() {
            Some(held) if held.coloring == coloring => return Ok(held),
            Some(Held { tables, filtered: None, .. }) => tables.recycle(&mut self.spares),
            _ => {}
        }
        if !self.plan.is_resident() || palette.bias.is_some() {
            // Building and drawing then take turns with the same memory.
            self.drawer = None;
        }
        let mut colors = palette.color(
            schedule::color_key(options.seed, coloring),
            graph.vertices(),
            context,
        )?;
        let (mut filtered, mut originals) = (None, None);
        if palette.bias.is_some() {
            let survey = Survey::new(graph, colors, palette.k, context)?;
            self.plan = urn.plan(Some(survey.extent));
            originals = inducer.map(|_| survey.originals());
            let smaller = survey.filter(graph, urn.filtered_memory(), context)?;
            (filtered, colors) = (Some(smaller.0), smaller.1);
        }
        let graph = filtered.as_ref().map_or(graph, Filtered::csr);
        let mut kept = Vec::new();
        if let Some(store) = store {
            kept = store.turn_to(coloring, context)?;
            self.plan.cut(&kept);
        }
        let storage = Storage { kept, store };
        let tables = Tables::build(&self.plan, graph, colors, &mut self.spares, storage, context)?;
        Ok(Held { coloring, filtered, originals, tables })
    }

    /// Draws `round`, and shows `consume` its samples in order.
    pub(crate) fn draw(
        &mut self,
        round: Round,
        allocation: Allocation,
        mut consume: impl FnMut(Sample),
    ) -> Result<()> {
        let held = self.take_tables(round.trial)?;
        let Sampler { source, context, plan, .. } = self;
        let Held { filtered, originals, tables, .. } = self.held.insert(held);
        let fits = source.urn.whole.graph_bytes() <= source.urn.budget.memory;
        let originals = originals.as_deref();
        let whole = source.inducer.map(|inducer| Whole { inducer, originals, fits });
        let graph = filtered.as_ref().map_or(source.graph, Filtered::csr);
        let urn = &tables.urn(plan, graph).within(whole);
        let shares = allocation.shares(urn.totals());
        if shares.iter().all(|&share| share == 0.0) {
            return Ok(());
        }
        let colorful = source.options.palette().colorful();
        let rate = |(&share, total)| if share > 0.0 { colorful * share / total } else { 0.0 };
        let rates = shares.iter().zip(urn.totals()).map(rate).collect();
        let mut weigher = Weigher { source: *source, allocation, rates, known: Vec::new() };
        let quotas = Quotas::new(round.key(source.options.seed), round.samples, &shares);
        let length = round.samples.div_ceil(round.samples.div_ceil(plan.batch as u64));
        let capacity = if plan.is_resident() { plan.batch } else { length as usize };
        self.drawer.take_if(|drawer| drawer.capacity() != capacity);
        let drawer = match &mut self.drawer {
            Some(drawer) => drawer,
            none => none.insert(Drawer::new(plan, capacity)?),
        };
        let phase = context.phase("drawing", Some(round.samples));
        for first in (0..round.samples).step_by(length as usize) {
            let end = round.samples.min(first + length);
            let batch = drawer.draw(urn, &quotas, first..end, context)?;
            let kinds = &mut vec![Kind::default(); batch.patterns.len()];
            let classifying = context.phase("canonical forms", None);
            let tasks = batch.patterns.chunks(TASK).zip(kinds.chunks_mut(TASK));
            context.work_through(
                &mut self.classifiers,
                tasks,
                |classifier, (patterns, kinds)| {
                    classifier.classify(patterns, source.catalog, kinds)
                },
            )?;
            drop(classifying);
            weigher.learn(kinds, &mut self.tree_counters, context)?;
            let known = &weigher.known;
            let sets = batch.vertices.chunks_exact(source.options.k).zip(kinds.iter());
            let sets = sets.zip(round.first + first..).zip(&batch.rejected);
            for (((vertices, kind), number), _) in sets.filter(|(_, rejected)| !**rejected) {
                let Kind { graphlet, shape } = *kind;
                consume(Sample { number, vertices, graphlet, weight: known[shape as usize] });
            }
            phase.advance(end - first)?;
        }
        Ok(())
    }
}

/// The weights of one round's samples.
struct Weigher<'a> {
    source: Source<'a>,
    allocation: Allocation<'a>,
    /// For each shape, the chance that a sample is one given tree of the graph, over both the
    /// coloring and the drawing.
    rates: Vec<f64>,
    /// By graphlet without its attributes, and negative until it is met.
    known: Vec<f64>,
}

impl Weigher<'_> {
    fn learn(
        &mut self,
        kinds: &[Kind],
        counters: &mut [SpanningTreeCounter],
        context: &Context,
    ) -> Result<()> {
        let _phase = context.phase("spanning trees", None);
        let (catalog, spanning) = (self.source.catalog.shapes(), self.source.spanning);
        let highest = kinds.iter().map(|kind| kind.shape as usize).max().unwrap_or(0);
        self.known.resize(self.known.len().max(highest + 1), -1.0);
        let mut new: Vec<GraphletId> = Vec::new();
        for &Kind { shape: id, .. } in kinds {
            if self.known[id as usize] < 0.0 {
                self.known[id as usize] = 0.0;
                new.push(id);
            }
        }
        let weight = |trees: &[f32]| 1.0 / copy_rate(&self.rates, trees);
        let weights: Vec<f64> = match self.allocation {
            Allocation::Toward { graphlet, trees } => {
                new.iter().map(|&id| if id == graphlet { weight(trees) } else { 0.0 }).collect()
            }
            Allocation::Adaptive(_) => {
                spanning.complete(new.iter().copied(), catalog, counters, context)?;
                let table = spanning.read();
                new.iter().map(|&id| weight(table.of(id))).collect()
            }
            // With equal rates, Kirchhoff's determinant is enough.
            Allocation::Uniform => {
                let rate = self.rates.iter().copied().fold(0.0, f64::max);
                let mut weights = vec![0.0; new.len()];
                context.for_each(
                    new.chunks(TASK).zip(weights.chunks_mut(TASK)),
                    |(ids, weights)| {
                        for (graph, weight) in catalog.graphs(ids).iter().zip(weights) {
                            *weight = 1.0 / (rate * graph.spanning_trees());
                        }
                        Ok(())
                    },
                )?;
                weights
            }
        };
        new.iter().zip(weights).for_each(|(&id, weight)| self.known[id as usize] = weight);
        Ok(())
    }
}
