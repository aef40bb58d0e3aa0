//! Draws from one coloring at a time, and tells which graphlet each sample is.

use super::catalog::{Catalog, Classifier, GraphletId};
use super::fit::Frame;
use super::schedule::{self, Round};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::urn::{
    Blueprint, Drawer, Filtered, Palette, Quotas, Shelf, Spanner, Spares, Survey, Tables,
};

const TASK: usize = 1 << 12;

/// What all rounds of a run share.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub frame: Frame<'a>,
    pub palette: Palette,
    pub graph: Csr<'a>,
    pub catalog: &'a Catalog,
    pub seed: u64,
    /// Keeps the panels. There is then only one sampler.
    pub shelf: Option<&'a dyn Shelf>,
}

/// Consecutive samples of a round.
pub(super) struct Drawn<'a> {
    /// The run's number for the first of them.
    pub first: u64,
    pub ids: &'a [GraphletId],
    /// For each, its vertex of each color.
    pub vertices: &'a [u32],
}

/// Works with the threads of its context, and keeps the tables of its latest coloring.
pub(super) struct Sampler<'a> {
    pub source: Source<'a>,
    pub context: Context,
    /// One for each thread.
    pub spanners: Vec<Spanner<'a>>,
    /// The layout of the latest coloring, which a filter or kept panels can change.
    blueprint: Blueprint<'a>,
    held: Option<Held>,
    spares: Spares,
    drawer: Option<Drawer>,
    classifiers: Vec<Classifier>,
    ids: Vec<GraphletId>,
}

struct Held {
    coloring: u64,
    filtered: Option<Filtered>,
    tables: Tables,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(source: Source<'a>, context: Context) -> Sampler<'a> {
        let Frame { scheme, isa, .. } = source.frame;
        Sampler {
            source,
            spanners: context.per_thread(|| Spanner::new(scheme, isa)),
            classifiers: context.per_thread(Classifier::default),
            context,
            blueprint: source.frame.fit(None).blueprint,
            held: None,
            spares: Spares::default(),
            drawer: None,
            ids: Vec::new(),
        }
    }

    fn take_tables(&mut self, coloring: u64) -> Result<Held> {
        let (Source { frame, graph, palette, seed, shelf, .. }, context) =
            (self.source, &self.context);
        match self.held.take() {
            Some(held) if held.coloring == coloring => return Ok(held),
            Some(Held { tables, filtered: None, .. }) => tables.recycle(&mut self.spares),
            _ => {}
        }
        if self.blueprint.disk_bytes > 0 || palette.bias.is_some() {
            // Building and drawing then take turns with the same memory.
            self.drawer = None;
        }
        let mut colors =
            palette.color(schedule::color_key(seed, coloring), graph.vertices(), context)?;
        let mut filtered = None;
        if palette.bias.is_some() {
            let survey = Survey::new(graph, colors, palette.k, context)?;
            self.blueprint = frame.fit(Some(survey.extent)).blueprint;
            let smaller = survey.filter(graph, frame.filtered_memory(), context)?;
            (filtered, colors) = (Some(smaller.0), smaller.1);
        }
        let graph = filtered.as_ref().map_or(graph, Filtered::csr);
        if let Some(shelf) = shelf {
            self.blueprint.cut(&shelf.turn_to(coloring)?);
        }
        let tables =
            Tables::build(&self.blueprint, graph, colors, &mut self.spares, shelf, context)?;
        Ok(Held { coloring, filtered, tables })
    }

    /// Draws `round`, and shows `visit` its samples in order.
    ///
    /// `choose` turns each shape's colorful copies into its share of the samples, or into zeros
    /// if there is nothing to draw. Returns for each shape the chance that a sample is one given
    /// tree of the graph, over both the coloring and the drawing; `visit` sees that too.
    pub(super) fn draw(
        &mut self,
        round: Round,
        choose: impl FnOnce(&[f64]) -> Vec<f64>,
        mut visit: impl FnMut(Drawn, &[f64]),
    ) -> Result<Vec<f64>> {
        let held = self.take_tables(round.coloring)?;
        let Held { filtered, tables, .. } = self.held.insert(held);
        let Source { graph, catalog, palette, seed, .. } = self.source;
        let (blueprint, context, k) = (&self.blueprint, &self.context, palette.k);
        let urn = &tables.urn(blueprint, filtered.as_ref().map_or(graph, Filtered::csr));
        let (shares, colorful) = (choose(urn.totals()), palette.colorful());
        let rate = |(&share, total)| if share > 0.0 { colorful * share / total } else { 0.0 };
        let rates: Vec<f64> = shares.iter().zip(urn.totals()).map(rate).collect();
        if shares.iter().all(|&share| share == 0.0) {
            return Ok(rates);
        }
        let quotas = Quotas::new(round.key(seed), round.samples, &shares);
        let drawer = match &mut self.drawer {
            Some(drawer) => drawer,
            none => none.insert(Drawer::new(k, blueprint.batch)?),
        };
        let phase = context.phase("drawing", Some(round.samples));
        let length = round.samples.div_ceil(round.samples.div_ceil(blueprint.batch as u64));
        for first in (0..round.samples).step_by(length as usize) {
            let batch =
                drawer.draw(urn, &quotas, first..round.samples.min(first + length), context)?;
            self.ids.resize(batch.patterns.len(), 0);
            let classifying = context.phase("canonical forms", None);
            let tasks = batch.patterns.chunks(TASK).zip(self.ids.chunks_mut(TASK));
            context.work_through(&mut self.classifiers, tasks, |classifier, (patterns, ids)| {
                classifier.classify(patterns, catalog, ids);
                Ok(())
            })?;
            drop(classifying);
            visit(
                Drawn { first: round.first + first, ids: &self.ids, vertices: batch.vertices },
                &rates,
            );
            phase.advance(batch.patterns.len() as u64)?;
        }
        Ok(rates)
    }
}
