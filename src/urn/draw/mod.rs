//! Draws colorful trees, uniformly within each shape, a batch at a time.
//!
//! The random choices are those of Motivo, section 2.2. Here, however, all samples of a batch
//! descend from their roots together, in order of decreasing branch size, and every step sorts its
//! requests by vertex. This shares the work at a hub, like the neighbor buffering of section 3.2,
//! and reads each table once and sequentially.

pub(super) mod attributes;
pub(super) mod descent;
mod induce;
pub(super) mod pick;
mod quotas;
pub(super) mod request;
pub(super) mod roots;
mod split;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

pub(crate) use self::attributes::Inducer;
use self::descent::Descent;
pub(crate) use self::quotas::Quotas;
use self::request::{Request, Samples, atomic};
use crate::context::Context;
use crate::error::Result;
use crate::store::Buffer;
use crate::urn::batch_size::{REQUEST_BYTES, list_lengths, requests_per_sample};
use crate::urn::cell::Cell;
use crate::urn::{MemoryPlan, Urn};

/// A batch of drawn samples. It is empty if all samples were rejected.
pub(crate) struct Batch<'a> {
    /// For each sample, its vertex of each color.
    pub vertices: &'a [u32],
    /// For each sample, the bit encoding of a graph that is isomorphic to its induced subgraph.
    pub patterns: &'a [u128],
    /// Which samples were rejected and must not be counted. Their entries in `vertices` and
    /// `patterns` are copies of an accepted sample.
    pub rejected: Vec<bool>,
}

/// The reusable buffers for drawing batches.
pub(crate) struct Drawer {
    requests: Buffer<Request>,
    vertices: Buffer<u32>,
    patterns: Buffer<u128>,
    window: Buffer<Cell>,
}

const _: () = assert!(size_of::<Request>() == REQUEST_BYTES);

impl Drawer {
    /// Allocates buffers for batches of up to `samples` samples, which must not exceed
    /// `plan.batch`. If the rows are recomputed, a smaller batch leaves more memory for their
    /// window.
    pub(crate) fn new(plan: &MemoryPlan, samples: usize) -> Result<Drawer> {
        let k = plan.treelets.k;
        Ok(Drawer {
            requests: Buffer::zeroed(samples * requests_per_sample(k))?,
            vertices: Buffer::zeroed(samples * k)?,
            patterns: Buffer::zeroed(samples)?,
            window: Buffer::zeroed(plan.window_cells(samples))?,
        })
    }

    /// The maximum number of samples in a batch.
    pub(crate) fn capacity(&self) -> usize {
        self.patterns.len()
    }

    /// Draws the samples of a round that have these `numbers`.
    pub(crate) fn draw(
        &mut self,
        urn: &Urn,
        quotas: &Quotas,
        numbers: Range<u64>,
        context: &Context,
    ) -> Result<Batch<'_>> {
        let k = urn.view.plan.treelets.k;
        let count = (numbers.end - numbers.start) as usize;
        let (vertices, patterns) = (&mut self.vertices[..count * k], &mut self.patterns[..count]);
        let rejected: Vec<_> = (0..count).map(|_| AtomicBool::new(false)).collect();
        let (key, first) = (quotas.key, numbers.start);
        let samples = Samples {
            k,
            key,
            first,
            numbers: None,
            vertices: atomic(vertices),
            rejected: &rejected,
        };
        let mut rest = &mut self.requests[..];
        let mut lists = list_lengths(k).flat_map(|length| rest.split_off_mut(..length * count));
        let (Some(roots), Some(spare)) = (lists.next(), lists.next()) else {
            unreachable!("the drawer has room for the batch")
        };
        let (roots, rest) = roots::draw(urn, quotas, samples, roots, spare, context)?;
        let mut descent = Descent::new(urn.view, samples, lists, context);
        descent.split(roots, rest, k / 2)?;
        descent.finish(spare, &mut self.window)?;
        let rejected: Vec<bool> = rejected.into_iter().map(AtomicBool::into_inner).collect();
        let Some(kept) = rejected.iter().position(|&rejected| !rejected) else {
            return Ok(Batch { vertices: &[], patterns: &[], rejected: Vec::new() });
        };
        for sample in (0..count).filter(|&sample| rejected[sample]) {
            vertices.copy_within(kept * k..(kept + 1) * k, sample * k);
        }
        let _phase = context.phase("finding edges", None);
        let scratch = bytemuck::cast_slice_mut(&mut self.requests);
        if let Some(originals) = urn.originals {
            vertices.iter_mut().for_each(|vertex| *vertex = originals[*vertex as usize]);
        }
        if urn.graph_fits {
            urn.inducer.patterns(vertices, patterns, context)?;
        } else {
            urn.inducer.patterns_in_order(vertices, scratch, patterns, context)?;
        }
        Ok(Batch { vertices, patterns, rejected })
    }
}
