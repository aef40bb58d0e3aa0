//! Counts all pieces on one machine, one after another, with as few parts as fit in the budget.

use std::time::Instant;

use super::Job;
use super::bundles::Bundler;
use super::cover::Cover;
use super::hashing::Hashing;
use super::rows::{Column, Run, count_of};
use super::sums::Sums;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Attributes, Csr, Outline};
use crate::readable::{duration, grouped, percent};

/// The time of a piece is taken to grow with this power of its edges.
const GROWTH: f64 = 1.5;

/// The graph that is counted.
#[derive(Clone, Copy)]
pub(crate) struct Whole<'a> {
    pub csr: Csr<'a>,
    pub attributes: Attributes<'a>,
    /// The key by which rows name each vertex. It is not needed for totals.
    pub keys: Option<&'a [u32]>,
}

/// The totals that are not zero in order of column, and the rows of local counts.
pub(crate) type Counts = (Vec<(Column, u128)>, Run);

/// Runs `job` in parts. `refusal` says why the whole graph does not fit, and becomes the error if
/// no number of parts helps.
pub(crate) fn count(
    whole: Whole,
    job: &dyn Job,
    refusal: String,
    context: &Context,
) -> Result<Counts> {
    let mut parts = job.order() as u64 + 1;
    while let Some(cover) = Cover::new(parts, job.order()) {
        match count_with(whole, job, cover, &refusal, context) {
            Err(Error::TooLarge(_)) => parts += (parts / 8).max(1),
            outcome => return outcome,
        }
    }
    Err(Error::Resources(refusal))
}

/// The piece with the most edges is counted first, with a little less memory. That shows at once
/// whether the parts are small enough, and its time predicts that of the others.
pub(super) fn count_with(
    Whole { csr, attributes, keys }: Whole,
    job: &dyn Job,
    cover: Cover,
    refusal: &str,
    context: &Context,
) -> Result<Counts> {
    let trying = context.phase("finding the number of parts", None);
    let outline = Outline::new(csr, attributes);
    let hubs = 0..csr.vertices().min(Hashing::HUBS) as u32;
    let degrees = Vec::from_iter(hubs.map(|v| csr.degree(v) as u64));
    let hashing = Hashing::new(cover.parts(), &degrees, 2 * outline.edges);
    let (mut bundler, mut vertices) = (Bundler::new(context), 0..csr.vertices() as u32);
    bundler.deal((csr, attributes), &mut vertices, &hashing, &job.needs(), context)?;
    let bundles = bundler.finish()?;
    let graph = (&bundles, &outline, keys);

    let largest = (0..cover.tasks()).max_by_key(|&task| bundles.edges(&cover.set(task)));
    let first = cover.served(largest.unwrap_or(0)).swap_remove(0);
    let (mut sums, began) = (Sums::new(job.anchors(), context), Instant::now());
    sums.add_piece(job, graph, &first, &context.reserving(context.memory() / 32))?;
    drop(trying);

    let most = bundles.edges(&first.0).max(1) as f64;
    let steps = |set: &[_]| 1 + (1e6 * (bundles.edges(set) as f64 / most).powf(GROWTH)) as u64;
    let first_seconds = began.elapsed().as_secs_f64();
    let all = || (0..cover.tasks()).flat_map(|task| cover.served(task));
    let others = || all().filter(|piece| *piece != first);
    let work: u64 = others().map(|(set, _)| steps(&set)).sum();
    context.note(&format!(
        "counting in {} parts, as {} subgraphs with up to {} of the edges; predicted time: {}. For \
         the whole graph at once, {refusal}",
        cover.parts(),
        grouped(cover.pieces()),
        percent(most / outline.edges.max(1) as f64),
        duration(first_seconds * work as f64 / 1e6),
    ));
    let phase = context.phase("counting in parts", Some(work));
    for piece in others() {
        sums.add_piece(job, graph, &piece, context)?;
        phase.advance(steps(&piece.0))?;
    }
    let (totals, rows) = sums.finish(context)?;
    let totals = totals.cells.into_iter().map(|(column, sum)| Ok((column, count_of(sum)?)));
    Ok((totals.collect::<Result<_>>()?, rows))
}
