//! Samples of the roots, for predicting the cost of a count, and an order of the roots in which the
//! count makes steady progress.

use crate::graphlet::Wanted;
use crate::pattern::host::Host;
use crate::stats::Key;

/// The number of roots that a pilot takes from each stratum.
#[derive(Clone, Copy)]
pub(in crate::pattern) struct PilotSize(usize);

impl PilotSize {
    pub(in crate::pattern) const FIRST: PilotSize = PilotSize(1);

    /// The size of a second pilot, after the first has `spent` some seconds to predict a count of
    /// `predicted` seconds. `None` if a much larger pilot would be too slow for such a count, or
    /// for one of `max_seconds`, which is the longest that would be run.
    pub(in crate::pattern) fn after(
        predicted: f64,
        spent: f64,
        max_seconds: f64,
    ) -> Option<PilotSize> {
        const SHARE_OF_COUNT: f64 = 0.02;
        const MAX_SECONDS: f64 = 0.25;
        const MAX_SIZE: usize = 256;
        let size =
            ((SHARE_OF_COUNT * predicted.min(max_seconds)).min(MAX_SECONDS) / spent) as usize;
        (size >= 3).then_some(PilotSize(size.min(MAX_SIZE)))
    }

    /// Runs one pilot or two. `measure` returns the predicted seconds and the seconds it spent.
    pub(in crate::pattern) fn predict(
        max_seconds: f64,
        mut measure: impl FnMut(PilotSize) -> [f64; 2],
    ) -> f64 {
        let [predicted, spent] = measure(PilotSize::FIRST);
        PilotSize::after(predicted, spent, max_seconds).map_or(predicted, |size| measure(size)[0])
    }
}

/// A stratified sample of the vertices with this `label`, each with the number of vertices that it
/// represents. The strata grow geometrically, so hubs are sampled most densely.
pub(in crate::pattern) fn sample_roots(
    graph: &Host,
    label: Wanted,
    size: PilotSize,
) -> Vec<(u32, f64)> {
    let end = graph.vertices_above(0);
    let mut labelled = (0..end).filter(|&v| graph.has_label(v, label));
    let count = if label == Wanted::ANY { end as usize } else { labelled.clone().count() };
    let (mut roots, mut start, mut passed) = (Vec::new(), 0, 0);
    while start < count {
        let length = (start.div_ceil(3) / size.0).clamp(1, count - start);
        let index = start + Key::new(start as u64).below(length);
        let root = match label {
            Wanted::ANY => Some(index as u32),
            _ => labelled.nth(index - std::mem::replace(&mut passed, index + 1)),
        };
        roots.extend(root.map(|root| (root, length as f64)));
        start += length;
    }
    roots
}

/// The smallest such sample.
pub(in crate::pattern) fn pilot_roots(
    graph: &Host,
    label: Wanted,
) -> impl Iterator<Item = (u32, f64)> + use<> {
    sample_roots(graph, label, PilotSize::FIRST).into_iter()
}

/// The numbers below `count`, in several sweeps. Each sweep is an even sample of all degrees, so
/// the fraction of the roots that are done is about the fraction of the work that is done.
pub(in crate::pattern) fn interleaved(count: u32) -> impl Iterator<Item = u32> + Send {
    const SWEEPS: u32 = 32;
    (0..SWEEPS).flat_map(move |first| (first..count).step_by(SWEEPS as usize))
}
