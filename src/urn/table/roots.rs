//! The weight of each vertex as the centroid of each shape, and sampling roots by those weights.
//!
//! An alias table (Motivo, section 3.3) draws a block of vertices, and a search within the block
//! then draws the vertex. A block's record holds the prefix sums of its vertices' weights for each
//! shape, as 16-bit integers. They are followed by one exponent per shape: the power of two that is
//! the unit of those integers. Like all stored counts, the weights are rounded up.

use super::panel::Panel;
use crate::context::Context;
use crate::error::Result;
use crate::simd::prefetch;
use crate::stats::Key;
use crate::stats::alias::{self, Slot};
use crate::store::Buffer;
use crate::urn::cell::Cell;
use crate::urn::treelets::Treelets;
use crate::urn::treelets::convolution::{LANES, Values};
use crate::urn::tuning::{BLOCK, NEARLY_ONE, UNIT};

/// The cells of one block's record.
pub(crate) fn record_width(shapes: usize) -> usize {
    shapes * (BLOCK + 1)
}

/// The power of two whose biased `f64` exponent is `exponent`.
#[inline(always)]
fn unit(exponent: u16) -> f64 {
    f64::from_bits(u64::from(exponent) << 52)
}

/// Collects the weights of one block.
pub(crate) struct BlockWeights(Vec<[f64; BLOCK]>);

impl BlockWeights {
    pub(crate) fn new(treelets: &Treelets) -> BlockWeights {
        BlockWeights(vec![[0.0; BLOCK]; treelets.shapes.len()])
    }

    /// Computes the weights of the eight vertices loaded in `values`. `group` is the index of these
    /// eight within the block.
    pub(crate) fn add(&mut self, treelets: &Treelets, values: &mut Values, group: usize) {
        for (shape, weights) in treelets.shapes.iter().zip(&mut self.0) {
            values.compute(shape.forest);
            let lanes = &values.cells()[treelets.get(shape.forest).at].0;
            weights[group * LANES..][..LANES].copy_from_slice(lanes);
        }
    }

    /// Writes the record of a block of `length` vertices.
    pub(crate) fn finish(&mut self, length: usize, record: &mut [Cell]) {
        /// The maximum total of a block in units, which leaves room to round up every weight.
        const MAX_UNITS: f64 = (u16::MAX as usize - BLOCK) as f64;
        let (sums, exponents) = record.split_at_mut(self.0.len() * BLOCK);
        let records = sums.chunks_exact_mut(BLOCK).zip(exponents);
        for (weights, (sums, exponent)) in self.0.iter_mut().zip(records) {
            weights[length..].fill(0.0);
            let mut totals = [0.0; LANES];
            for group in weights.as_chunks::<LANES>().0 {
                totals.iter_mut().zip(group).for_each(|(total, weight)| *total += weight);
            }
            exponent.0 = ((totals.iter().sum::<f64>() / MAX_UNITS).to_bits() >> 52) as u16 + 1;
            let scale = 1.0 / unit(exponent.0);
            let mut total = 0;
            for (sum, &weight) in sums.iter_mut().zip(&*weights) {
                total += ((weight * scale + NEARLY_ONE) as u16).max(u16::from(weight > 0.0));
                *sum = Cell(total);
            }
        }
    }
}

pub(crate) struct Roots {
    pub weights: Panel,
    /// The alias tables of all shapes, concatenated.
    slots: Buffer<Slot>,
    blocks: usize,
    /// The colorful copies of each shape.
    pub totals: Vec<f64>,
}

impl Roots {
    pub(crate) fn new(treelets: &Treelets, records: Panel, context: &Context) -> Result<Roots> {
        let shapes = treelets.shapes.len();
        let weights = Weights { records: &records, shapes };
        let blocks = weights.blocks();
        let mut slots = Buffer::zeroed(shapes * blocks)?;
        for block in 0..blocks {
            (0..shapes)
                .for_each(|shape| slots[shape * blocks + block] = weights.slot(shape, block));
        }
        let mut totals = vec![0.0; shapes];
        let tables = slots.chunks_mut(blocks.max(1)).zip(&mut totals).enumerate();
        context.for_each(tables, |(shape, (slots, total))| {
            *total = build_alias(treelets, shape, slots);
            Ok(())
        })?;
        Ok(Roots { weights: records, slots, blocks, totals })
    }

    /// The alias table of a shape's blocks.
    #[inline(always)]
    pub(crate) fn slots(&self, shape: usize) -> &[Slot] {
        &self.slots[shape * self.blocks..][..self.blocks]
    }
}

/// Turns `slots`, which hold the [`Weights::slot`] of every block, into an alias table. Returns the
/// number of colorful copies of the shape.
pub(crate) fn build_alias(treelets: &Treelets, shape: usize, slots: &mut [Slot]) -> f64 {
    // A stored count has one factor of `UNIT` for each vertex below the root.
    let unscale = (1..treelets.k).fold(1.0, |factor, _| factor / UNIT);
    alias::build(slots) * treelets.shapes[shape].share * unscale
}

/// The weight records of a sequence of blocks.
#[derive(Clone, Copy)]
pub(crate) struct Weights<'a> {
    pub records: &'a [Cell],
    pub shapes: usize,
}

impl Weights<'_> {
    pub(crate) fn blocks(&self) -> usize {
        self.records.len() / record_width(self.shapes)
    }

    /// The total weight of a block for `shape`, as the bits of an `f64`.
    #[inline]
    pub(crate) fn slot(&self, shape: usize, block: usize) -> Slot {
        let record = self.record(block);
        let units = f64::from(record[shape * BLOCK + BLOCK - 1].0);
        (units * unit(record[self.shapes * BLOCK + shape].0)).to_bits()
    }

    #[inline(always)]
    fn record(&self, block: usize) -> &[Cell] {
        let width = record_width(self.shapes);
        &self.records[block * width..][..width]
    }

    /// Starts to load what [`Weights::root`] reads.
    #[inline(always)]
    pub(crate) fn prefetch(&self, shape: usize, block: usize) {
        let exponent = self.shapes * BLOCK + shape;
        let sums = [0, BLOCK / 2, BLOCK - 1].map(|cell| shape * BLOCK + cell);
        sums.into_iter().chain([exponent]).for_each(|cell| prefetch(self.record(block), cell));
    }

    /// Draws a vertex of `block` with a probability proportional to its weight for `shape`.
    /// Returns the vertex and that weight.
    #[inline(always)]
    pub(crate) fn root(&self, shape: usize, block: usize, key: Key) -> (u32, f64) {
        let record = self.record(block);
        let sums = &record[shape * BLOCK..][..BLOCK];
        let draw = key.below(usize::from(sums[BLOCK - 1].0)) as u16;
        let at = usize::from(sums.iter().map(|sum| u16::from(sum.0 <= draw)).sum::<u16>());
        let before = at.checked_sub(1).map_or(0, |before| sums[before].0);
        let unit = unit(record[self.shapes * BLOCK + shape].0);
        ((block * BLOCK + at) as u32, f64::from(sums[at].0 - before) * unit)
    }
}
