//! The first choices of a sample: a block of vertices, and the root within it.

use super::quotas::Quotas;
use super::request::{Choice, Request, Samples, by_vertex};
use crate::context::Context;
use crate::error::Result;
use crate::stats::alias::{self, Slot};
use crate::store::radix;
use crate::urn::Urn;
use crate::urn::cell::Cell;
use crate::urn::coloring::sets::{Absolute, Relative};
use crate::urn::table::panel::Panel;
use crate::urn::table::roots::Weights;
use crate::urn::treelets::Treelets;
use crate::urn::tuning::BLOCK;

const TASK: usize = 1 << 13;

/// Draws each sample's root, and creates a request for the forest below it. Sorting may leave the
/// requests in either `requests` or `spare`. Returns the slice that holds them, and then the other.
pub(super) fn draw<'r>(
    urn: &Urn,
    quotas: &Quotas,
    samples: Samples,
    requests: &'r mut [Request],
    spare: &'r mut [Request],
    context: &Context,
) -> Result<(&'r mut [Request], &'r mut [Request])> {
    let Urn { view, roots, .. } = *urn;
    context.for_each(requests.chunks_mut(TASK).zip((0..).step_by(TASK)), |(requests, first)| {
        let mut shape = 0;
        for (request, sample) in requests.iter_mut().zip(first..) {
            while quotas.ends[shape] <= samples.first + u64::from(sample) {
                shape += 1;
            }
            *request = in_block(samples, sample, shape, roots.slots(shape));
        }
        Ok(())
    })?;
    let is_on_disk = matches!(roots.weights, Panel::File(_));
    let blocks = if is_on_disk { view.graph.vertices().div_ceil(BLOCK) } else { 1 };
    let (requests, spare) = radix::sort(requests, spare, blocks as u64, by_vertex, context)?;
    find(requests, &roots.weights, view.plan.treelets, samples, context)?;
    Ok((requests, spare))
}

/// Draws a block from `slots`, the alias table of `shape`. The `vertex` of the returned request is
/// the block's number until [`find`] replaces it.
#[inline(always)]
pub(crate) fn in_block(samples: Samples, sample: u32, shape: usize, slots: &[Slot]) -> Request {
    let block = alias::draw(slots, samples.dice(sample).roll(Choice::Block, Absolute(0)));
    let colors = Relative::all(samples.k).0;
    Request { number: 0, colors, tree: shape as u16, vertex: block as u32, sample }
}

/// Draws a root within the block of each request, and makes it a forest request at that root.
pub(crate) fn find(
    requests: &mut [Request],
    records: &[Cell],
    treelets: &Treelets,
    samples: Samples,
    context: &Context,
) -> Result<()> {
    let weights = Weights { records, shapes: treelets.shapes.len() };
    context.for_each(requests.chunks_mut(TASK), |requests| {
        for at in 0..requests.len() {
            if let Some(coming) = requests.get(at + 8) {
                weights.prefetch(usize::from(coming.tree), coming.vertex as usize);
            }
            let request = &mut requests[at];
            let shape = usize::from(request.tree);
            let key = samples.dice(request.sample).roll(Choice::Root, Absolute(0));
            let (root, weight) = weights.root(shape, request.vertex as usize, key);
            request.vertex = root;
            request.number = Request::of_bound(weight);
            request.tree = treelets.shapes[shape].forest;
        }
        Ok(())
    })
}
