//! The weight of each vertex as the centroid of each shape, and drawing vertices by it.
//!
//! An alias table (Motivo, section 3.3) draws a block of vertices, and a search inside follows. A
//! block's record holds, for each shape, its vertices' running shares of the block's total, and
//! then those totals as `f64`. Shares stay in range where weights would overflow an `f32`.

use super::panel::Panel;
use crate::context::Context;
use crate::error::Result;
use crate::stats::Key;
use crate::stats::alias::{self, Slot};
use crate::store::Buffer;
use crate::urn::treelets::Treelets;
use crate::urn::treelets::convolution::{LANES, Values};

/// The vertices of one block.
pub(crate) const BLOCK: usize = 64;

/// The `f32` cells of one block's record.
pub(crate) fn record_width(shapes: usize) -> usize {
    shapes * (BLOCK + 2)
}

/// Collects the weights of one block.
pub(crate) struct BlockWeights(Vec<[f64; BLOCK]>);

impl BlockWeights {
    pub(crate) fn new(treelets: &Treelets) -> BlockWeights {
        BlockWeights(vec![[0.0; BLOCK]; treelets.shapes.len()])
    }

    /// Computes the weights of the loaded vertices, which are the block's `group`th eight.
    pub(crate) fn add(&mut self, treelets: &Treelets, values: &mut Values, group: usize) {
        for (shape, weights) in treelets.shapes.iter().zip(&mut self.0) {
            values.compute(shape.forest);
            let lanes = &values.cells()[treelets.get(shape.forest).at].0;
            weights[group * LANES..][..LANES].copy_from_slice(lanes);
        }
    }

    /// Writes the record of a block of `length` vertices.
    pub(crate) fn finish(&mut self, length: usize, record: &mut [f32]) {
        let (shares, totals) = record.split_at_mut(self.0.len() * BLOCK);
        let records = shares.chunks_exact_mut(BLOCK).zip(totals.as_chunks_mut::<2>().0);
        for (weights, (shares, cells)) in self.0.iter_mut().zip(records) {
            weights[length..].fill(0.0);
            let mut total = 0.0;
            for weight in weights.iter_mut() {
                total += *weight;
                *weight = total;
            }
            // Rounding to `f32` takes the last share to exactly one.
            let scale = if total > 0.0 { 1.0 / total } else { 0.0 };
            shares.iter_mut().zip(weights).for_each(|(share, sum)| *share = (*sum * scale) as f32);
            *cells = bytemuck::cast(total);
        }
    }
}

pub(crate) struct Roots {
    pub weights: Panel,
    /// One alias table after the other.
    slots: Buffer<Slot>,
    blocks: usize,
    /// The colorful copies of each shape.
    pub totals: Vec<f64>,
}

impl Roots {
    pub(crate) fn new(treelets: &Treelets, weights: Panel, context: &Context) -> Result<Roots> {
        let shapes = treelets.shapes.len();
        let blocks = weights.len() / record_width(shapes);
        let mut slots = Buffer::zeroed(shapes * blocks)?;
        for (block, record) in weights.chunks_exact(record_width(shapes)).enumerate() {
            for (shape, &total) in record[shapes * BLOCK..].as_chunks::<2>().0.iter().enumerate() {
                slots[shape * blocks + block] = bytemuck::cast(total);
            }
        }
        let mut totals = vec![0.0; shapes];
        let tables = slots.chunks_mut(blocks.max(1)).zip(&mut totals).zip(&treelets.shapes);
        context.for_each(tables, |((slots, total), shape)| {
            *total = alias::build(slots) * shape.share * crate::urn::unscale(treelets.k - 1);
            Ok(())
        })?;
        Ok(Roots { weights, slots, blocks, totals })
    }

    /// A block, by its weight for a shape that has copies.
    #[inline(always)]
    pub(crate) fn block(&self, shape: usize, key: Key) -> usize {
        alias::draw(&self.slots[shape * self.blocks..][..self.blocks], key)
    }

    /// The running shares of a block's vertices.
    #[inline(always)]
    pub(crate) fn shares(&self, shape: usize, block: usize) -> &[f32] {
        &self.weights[block * record_width(self.totals.len()) + shape * BLOCK..][..BLOCK]
    }

    /// A vertex of `block`, by its weight.
    #[inline(always)]
    pub(crate) fn vertex(&self, shape: usize, block: usize, key: Key) -> u32 {
        let draw = (key.bits() >> 40) as f32 / (1 << 24) as f32;
        let passed = self.shares(shape, block).iter().map(|&share| u32::from(share <= draw));
        (block * BLOCK) as u32 + passed.sum::<u32>()
    }
}
