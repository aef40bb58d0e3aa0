//! Turns drawn trees into weighted samples (Motivo, section 2.2).
//!
//! A copy can be drawn through any of its spanning trees. So its probability is the sum of theirs,
//! and its weight is the inverse of that sum.

use super::allocation::Allocation;
use super::spanning::SpanningTrees;
use crate::census::CountOptions;
use crate::census::collect::{Catalog, Classifier, Collector, GraphletId, GraphletIds, Sample};
use crate::census::schedule::Round;
use crate::context::Context;
use crate::error::Result;
use crate::simd::InstructionSet;
use crate::urn::{Batch, Extent, Quotas, SpanningTreeCounter, Treelets, copy_rate};

const TASK: usize = Classifier::TASK;

/// The data that color coding needs apart from the graph, on one machine or on a cluster's driver.
#[derive(Clone, Copy)]
pub(in crate::census) struct Sampling<'a> {
    pub treelets: &'a Treelets,
    pub isa: InstructionSet,
    pub whole: Extent,
    pub options: &'a CountOptions,
    pub catalog: &'a Catalog,
    pub spanning: &'a SpanningTrees,
}

impl<'a> Sampling<'a> {
    /// Makes one counter of spanning trees for each thread.
    pub(in crate::census) fn tree_counters(
        self,
        context: &Context,
    ) -> Vec<SpanningTreeCounter<'a>> {
        context.per_thread(|| SpanningTreeCounter::new(self.treelets, self.isa))
    }
}

/// The probabilities with which one round draws.
pub(in crate::census) struct Rates<'a> {
    pub quotas: Quotas,
    trial: u64,
    allocation: Allocation<'a>,
    /// For each shape, the probability that a sample is one particular tree of the graph, over both
    /// the coloring and the drawing.
    by_shape: Vec<f64>,
    /// The weight of a sample of each undirected, unlabelled graphlet. It is negative until that
    /// graphlet is found.
    known: Vec<f64>,
}

impl<'a> Rates<'a> {
    /// Computes the rates for an urn with these `totals`. It returns `None` if nothing can be
    /// drawn.
    pub(in crate::census) fn new(
        round: Round,
        allocation: Allocation<'a>,
        totals: &[f64],
        options: &CountOptions,
    ) -> Option<Rates<'a>> {
        let shares = allocation.shares(totals);
        let colorful = options.palette().colorful();
        let rate = |(&share, total)| if share > 0.0 { colorful * share / total } else { 0.0 };
        shares.iter().any(|&share| share > 0.0).then(|| Rates {
            quotas: Quotas::new(round.key(options.seed), round.samples, &shares),
            trial: round.trial,
            allocation,
            by_shape: shares.iter().zip(totals).map(rate).collect(),
            known: Vec::new(),
        })
    }
}

/// Computes the weights of samples. It has scratch space for each thread of one context.
pub(in crate::census) struct Weigher<'a> {
    sampling: Sampling<'a>,
    classifiers: Vec<Classifier>,
    tree_counters: Vec<SpanningTreeCounter<'a>>,
}

impl<'a> Weigher<'a> {
    pub(in crate::census) fn new(sampling: Sampling<'a>, context: &Context) -> Weigher<'a> {
        let classifiers = context.per_thread(Classifier::default);
        Weigher { sampling, classifiers, tree_counters: sampling.tree_counters(context) }
    }

    /// Passes the samples of `batch` to `collector`, and numbers them from `first` on.
    pub(in crate::census) fn weigh(
        &mut self,
        rates: &mut Rates,
        batch: &Batch,
        first: u64,
        context: &Context,
        collector: &mut impl Collector,
    ) -> Result<()> {
        let Sampling { catalog, treelets, .. } = self.sampling;
        let kinds = &mut vec![GraphletIds::default(); batch.patterns.len()];
        let classifying = context.phase("canonical forms", None);
        let tasks = batch.patterns.chunks(TASK).zip(kinds.chunks_mut(TASK));
        context.work_through(&mut self.classifiers, tasks, |classifier, (patterns, kinds)| {
            classifier.classify(patterns, catalog, kinds)
        })?;
        drop(classifying);
        self.learn(rates, kinds, context)?;
        let sets = batch.vertices.chunks_exact(treelets.k).zip(kinds.iter());
        let sets = sets.zip(first..).zip(&batch.rejected);
        for (((vertices, kind), number), _) in sets.filter(|(_, rejected)| !**rejected) {
            let GraphletIds { graphlet, shape } = *kind;
            let weight = rates.known[shape as usize];
            collector.add(Sample { trial: rates.trial, number, vertices, graphlet, weight });
        }
        Ok(())
    }

    /// Computes the weights of the graphlets that are new to the round.
    fn learn(&mut self, rates: &mut Rates, kinds: &[GraphletIds], context: &Context) -> Result<()> {
        let _phase = context.phase("spanning trees", None);
        let (catalog, spanning) = (self.sampling.catalog.shapes(), self.sampling.spanning);
        let highest = kinds.iter().map(|kind| kind.shape as usize).max().unwrap_or(0);
        rates.known.resize(rates.known.len().max(highest + 1), -1.0);
        let mut new: Vec<GraphletId> = Vec::new();
        for &GraphletIds { shape: id, .. } in kinds {
            if rates.known[id as usize] < 0.0 {
                rates.known[id as usize] = 0.0;
                new.push(id);
            }
        }
        let weight = |trees: &[f32]| 1.0 / copy_rate(&rates.by_shape, trees);
        let weights: Vec<f64> = match rates.allocation {
            Allocation::Toward { graphlet, trees } => {
                new.iter().map(|&id| if id == graphlet { weight(trees) } else { 0.0 }).collect()
            }
            Allocation::Adaptive(_) => {
                spanning.complete(
                    new.iter().copied(),
                    catalog,
                    &mut self.tree_counters,
                    context,
                )?;
                let table = spanning.read();
                new.iter().map(|&id| weight(table.of(id))).collect()
            }
            // With equal rates, only the total number of spanning trees matters, which Kirchhoff's
            // theorem gives.
            Allocation::Uniform => {
                let rate = rates.by_shape.iter().copied().fold(0.0, f64::max);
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
        new.iter().zip(weights).for_each(|(&id, weight)| rates.known[id as usize] = weight);
        Ok(())
    }
}
