//! The last step of the build-up: each vertex's weight as the centroid of each shape.

use std::ops::Range;

use crate::context::{Context, Phase};
use crate::error::Result;
use crate::store::read_ahead;
use crate::urn::MemoryPlan;
use crate::urn::table::Counts;
use crate::urn::table::panel::Sink;
use crate::urn::table::roots::BlockWeights;
use crate::urn::treelets::convolution::{Values, lane_groups};
use crate::urn::tuning::BLOCK;

/// Writes the weight record of each block. `vertices` is the number of vertices, and `values` holds
/// one scratch space per thread.
pub(in crate::urn) fn fill(
    plan: &MemoryPlan,
    counts: &Counts,
    vertices: usize,
    values: &mut [Values],
    sink: Sink,
    phase: &Phase,
    context: &Context,
) -> Result<()> {
    let (treelets, width, blocks) = (plan.treelets, sink.width, vertices.div_ceil(BLOCK));
    let mut scratch: Vec<_> = values.iter_mut().map(|v| (v, BlockWeights::new(treelets))).collect();
    let each = (plan.task_cells / 8 / width).max(1);
    let tasks = (0..blocks).step_by(each).map(move |start| start..blocks.min(start + each));
    let members = |blocks: Range<usize>| blocks.start * BLOCK..vertices.min(blocks.end * BLOCK);
    let load =
        |blocks: &Range<usize>| counts.preload(plan, treelets.k / 2, members(blocks.clone()));
    read_ahead(tasks, plan.lead(), load, |tasks| {
        sink.fill(context, &mut scratch, tasks, |(values, weights), blocks, out| {
            for (block, record) in blocks.zip(out.chunks_exact_mut(width)) {
                let range = members(block..block + 1);
                for (group, lanes) in lane_groups(range.clone()).enumerate() {
                    counts.load(plan, treelets.k / 2, &lanes, values);
                    weights.add(treelets, values, group);
                }
                weights.finish(range.len(), record);
                phase.advance(range.len() as u64)?;
            }
            Ok(())
        })
    })
}
