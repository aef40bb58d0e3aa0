//! Counts the connected sets of k vertices by walking through them (Wernicke's ESU).
//!
//! A set grows from its earliest vertex, the *root*. The last two vertices are counted in bulk and
//! not enumerated. Their candidates fall into *groups* by their columns, that is, by their labels
//! and their links to the rest of the set. For a pair from two given groups, the pattern depends
//! only on the arcs between the two vertices. The adjacent pairs are counted for each two groups,
//! and the number of other pairs follows by subtraction.

mod predict;
mod walk;
mod work;

pub(super) use self::predict::predict;
use self::walk::Walk;
use super::columns::AttributedCsr;
use super::request::Total;
use super::sums::{Capacity, Sums, Totals};
use crate::context::Context;
use crate::error::Result;

pub(super) fn worker_bytes(graph: AttributedCsr) -> u64 {
    Walk::bytes(graph)
}

/// The induced count of each class that occurs. k must be at least 4, and `seconds` is the time
/// from [`predict`].
pub(super) fn count(
    graph: AttributedCsr,
    seconds: f64,
    capacity: Capacity,
    workers: usize,
    context: &Context,
) -> Result<Vec<Total>> {
    /// The least predicted work that justifies allocating the tables of another thread.
    const WORKER_SECONDS: f64 = 2e-4;
    let phase = context.phase("enumerating", Some((seconds * 1e6) as u64));
    let totals = Totals::new(graph.layout, capacity, context);
    let workers = workers.min(((seconds / WORKER_SECONDS) as usize).max(2));
    let mut walks: Vec<_> = (0..workers).map(|_| (Walk::new(graph), Sums::new(&totals))).collect();
    let csr = graph.csr;
    let later = move |root| csr.degree(root) - csr.before(root, root);
    let tasks =
        (0..csr.vertices() as u32).flat_map(|root| (0..later(root)).map(move |slot| (root, slot)));
    context.work_through(&mut walks, tasks, |(walk, sums), (root, slot)| {
        walk.turn_to(root);
        walk.take(slot, 1, graph.label(root).into(), sums, &phase)
    })?;
    context.for_each(walks.into_iter(), |(_, mut sums)| sums.classify())?;
    Ok(totals.into_list())
}
