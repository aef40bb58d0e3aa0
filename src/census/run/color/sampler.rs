//! Color coding on one machine, as a source of weighted samples (Motivo, section 2.2).

use super::allocation::Allocation;
use super::spanning::SpanningTrees;
use super::weighing::{Rates, Sampling, Weigher};
use crate::census::CountOptions;
use crate::census::collect::{Catalog, Collector};
use crate::census::plan::UrnSpec;
use crate::census::schedule::{self, Round};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::urn::{
    Drawer, Filtered, Inducer, MemoryPlan, PanelStore, Spares, Storage, Survey, Tables,
};

/// What all rounds of a run share.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub urn: UrnSpec<'a>,
    pub graph: Csr<'a>,
    /// It is `None` if the graph has neither directions nor labels.
    pub inducer: Option<Inducer<'a>>,
    pub options: &'a CountOptions,
    pub catalog: &'a Catalog,
    pub spanning: &'a SpanningTrees,
    /// Where the panels are saved, if they are. There is then only one sampler.
    pub store: Option<&'a dyn PanelStore>,
}

impl<'a> Source<'a> {
    pub(in crate::census) fn sampling(self) -> Sampling<'a> {
        let Source {
            urn: UrnSpec { treelets, isa, whole, .. }, options, catalog, spanning, ..
        } = self;
        Sampling { treelets, isa, whole, options, catalog, spanning }
    }
}

/// A sampler that uses the threads of its context, and keeps the tables of its latest coloring.
pub(crate) struct ColorSampler<'a> {
    source: Source<'a>,
    pub context: Context,
    /// The memory plan of the latest coloring. A filter or saved panels can change it.
    plan: MemoryPlan<'a>,
    held: Option<Held>,
    spares: Spares,
    drawer: Option<Drawer>,
    weigher: Weigher<'a>,
}

struct Held {
    coloring: u64,
    filtered: Option<Filtered>,
    /// The original numbers of the vertices that the filter has kept, if their directions or labels
    /// are needed.
    originals: Option<Vec<u32>>,
    tables: Tables,
}

impl<'a> ColorSampler<'a> {
    pub(super) fn new(source: Source<'a>, context: Context) -> ColorSampler<'a> {
        ColorSampler {
            source,
            weigher: Weigher::new(source.sampling(), &context),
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

    /// Draws `round`, and passes its samples to `collector` in order.
    pub(crate) fn draw(
        &mut self,
        round: Round,
        allocation: Allocation,
        collector: &mut impl Collector,
    ) -> Result<()> {
        let held = self.take_tables(round.trial)?;
        let ColorSampler { source, context, plan, .. } = self;
        let Held { filtered, originals, tables, .. } = self.held.insert(held);
        let graph = filtered.as_ref().map_or(source.graph, Filtered::csr);
        let urn = &mut tables.urn(plan, graph);
        if let Some(inducer) = source.inducer {
            // The directions and labels are those of the unfiltered graph.
            (urn.inducer, urn.originals) = (inducer, originals.as_deref());
            urn.graph_fits = source.urn.whole.graph_bytes() <= source.urn.budget.memory;
        }
        let Some(mut rates) = Rates::new(round, allocation, urn.totals(), source.options) else {
            return Ok(());
        };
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
            let batch = drawer.draw(urn, &rates.quotas, first..end, context)?;
            self.weigher.weigh(&mut rates, &batch, round.first + first, context, collector)?;
            phase.advance(end - first)?;
        }
        Ok(())
    }
}
