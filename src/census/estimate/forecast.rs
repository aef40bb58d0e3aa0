//! Predicts the noise of color coding for each graphlet from what lifting has found.
//!
//! Color coding's own samples cannot tell its noise. An estimate that is too low comes with a low
//! variance, and one coloring shows nothing of the copies that it made non-colorful together.
//! Lifting's counts give the expected number of hits (Motivo, section 4), and its particles show
//! how much the copies overlap.

use super::folds::Fold;
use crate::census::collect::overlap::Overlap;
use crate::census::collect::{Catalog, Entry, GraphletId, Tally};
use crate::census::options::LARGEST_BY_SHAPE;
use crate::census::tuning;
use crate::context::map_blocks;
use crate::error::Result;
use crate::graphlet::SmallGraph;
use crate::simd::InstructionSet;
use crate::urn::{Palette, SpanningTreeCounter, Treelets, add_trees, copy_rate};

pub(crate) struct Forecaster<'a> {
    lifting: &'a Tally,
    palette: Palette,
    /// The graphlets that lifting has found, sorted by canonical form.
    seen: Vec<GraphletId>,
    /// The row of each graphlet in `seen`. Graphlets with the same shape share a row.
    rows: Vec<u32>,
    /// The rows. Each has a graphlet's number of spanning trees for each of the `shapes` of tree.
    trees: Vec<f32>,
    shapes: usize,
}

impl<'a> Forecaster<'a> {
    /// If `by_shape` is false, spanning trees are counted only in total, and all samples are taken
    /// to be uniform.
    pub(crate) fn new(
        lifting: &'a Tally,
        by_shape: bool,
        catalog: &Catalog,
    ) -> Result<Forecaster<'a>> {
        const TASK: usize = 256;
        let k = catalog.k;

        let seen: Vec<GraphletId> = lifting.seen(catalog).into_iter().map(|(_, id)| id).collect();
        let (plain, rows) = catalog.by_shape(&seen);
        let graphs = |ids| catalog.shapes().graphs(ids);
        let trees: Vec<f32> = if by_shape && k <= LARGEST_BY_SHAPE {
            let treelets = Treelets::new(k);
            let isa = InstructionSet::choose()?;
            // The blocks are large, because each of them prepares a counter of its own.
            let block = TASK * (1 + plain.len() / (4 * TASK * rayon::current_num_threads()));
            map_blocks(plain.len(), block, &|block| {
                let mut counter = SpanningTreeCounter::new(&treelets, isa);
                Vec::from_iter(
                    plain[block].chunks(TASK).flat_map(|ids| counter.count(&graphs(ids))),
                )
            })
            .concat()
        } else {
            let count = |graph: &SmallGraph| graph.spanning_trees() as f32;
            map_blocks(plain.len(), TASK, &|block| {
                Vec::from_iter(graphs(&plain[block]).iter().map(count))
            })
            .concat()
        };
        let shapes = (trees.len() / plain.len().max(1)).max(1);
        Ok(Forecaster { lifting, palette: Palette { k, bias: None }, seen, rows, trees, shapes })
    }

    /// The expected tally of one sample from one coloring, if the true counts are those of `fold`.
    /// `adaptive` is the probability that the sample is adaptive.
    pub(crate) fn tally(&self, fold: &Fold, adaptive: f64) -> Tally {
        let shapes = self.shapes;
        let found = || {
            let trees = |row: u32| &self.trees[row as usize * shapes..][..shapes];
            let rows = self.seen.iter().zip(&self.rows);
            rows.map(move |(&id, &row)| (id, fold.of(id).mean, trees(row)))
                .filter(|&(_, count, _)| count > 0.0)
        };
        let mut totals = vec![0.0; shapes];
        for (_, count, trees) in found() {
            add_trees(&mut totals, count, trees);
        }
        let uniform =
            (1.0 - (1.0 - tuning::FORECAST_UNIFORM_PART) * adaptive) / totals.iter().sum::<f64>();
        let even = tuning::FORECAST_EVEN_PART * adaptive
            / totals.iter().filter(|&&total| total > 0.0).count() as f64;
        let rates: Vec<f64> = totals
            .iter()
            .map(|&total| uniform + if total > 0.0 { even / total } else { 0.0 })
            .collect();

        let mut entries = vec![Entry::default(); self.lifting.entries.len()];
        for (id, count, trees) in found() {
            let rate = copy_rate(&rates, trees);
            entries[id as usize] = Entry {
                hits: 1,
                sum: count,
                variance: count / rate * (1.0 - count * rate).max(0.0),
                overlap: Overlap::of_variances(self.coloring_variances(id, count)),
                exact: None,
            };
        }
        Tally { samples: 1, entries, ..Tally::default() }
    }

    /// One coloring's relative variance, as `shown` and as `likely` in [`Forecast`]. The pilots
    /// measure the overlaps of the common graphlets. The copies of any other graphlet are assumed
    /// to share half of their vertices.
    fn coloring_variances(&self, id: GraphletId, count: f64) -> [f64; 2] {
        let overlap = self.lifting.entry(id).overlap;
        let covariance = |shared| self.palette.covariance(shared);
        let overlapping = match overlap.pairs > 0.0 {
            true => [overlap.losses[0] / overlap.pairs, overlap.variances(self.palette)[0]],
            false => [covariance(self.palette.k.div_ceil(2)); 2],
        };
        overlapping.map(|variance| variance.max(covariance(self.palette.k) / count.max(1.0)))
    }
}

/// Color coding's relative variances for one graphlet.
#[derive(Clone, Copy)]
pub(crate) struct Forecast {
    /// The relative variance of one sample.
    drawing: f64,
    /// The relative variance of one coloring, as the pilots measured it.
    shown: f64,
    /// The variance `shown`, plus an allowance for overlaps that are too rare for the pilots to see.
    likely: f64,
}

impl Forecast {
    /// Reads the forecast from a [`Forecaster::tally`]. It is `None` if the fold has not seen the
    /// graphlet.
    pub(crate) fn of(tally: &Tally, id: GraphletId) -> Option<Forecast> {
        let Entry { hits, sum, variance, overlap, .. } = tally.entry(id);
        (hits > 0).then(|| Forecast {
            drawing: variance / sum / sum,
            shown: overlap.losses[0] / overlap.pairs,
            likely: overlap.losses[1] / overlap.pairs,
        })
    }

    pub(crate) fn drawing(self, samples: f64) -> f64 {
        self.drawing / samples
    }

    pub(crate) fn least_coloring(self, colorings: f64) -> f64 {
        self.shown / colorings
    }

    /// The total relative variance, which is used to choose between samplers.
    pub(crate) fn likely(self, samples: f64, colorings: f64) -> f64 {
        self.drawing(samples) + self.likely / colorings
    }
}
