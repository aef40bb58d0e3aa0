//! Drops repeated edges, and counts the degrees.

use std::sync::Mutex;

use hashbrown::HashSet;
use rayon::prelude::*;

use super::Limits;
use super::collect::{Pair, ends, scramble, share_of};
use super::names::Names;
use crate::context::Context;
use crate::error::Result;
use crate::store::{Buckets, Buffer, Spill, lock};

/// The distinct pairs, and the degree of each slot. `spare_bytes` may go to more counters.
pub(super) fn drop_repeats<'a>(
    pairs: Buckets<Pair>,
    spill: &'a Spill,
    names: &Names,
    spare_bytes: u64,
    limits: &Limits,
    context: &Context,
) -> Result<(Buckets<'a, Pair>, Buffer<u32>)> {
    let total: u64 = (0..pairs.count()).map(|partition| pairs.records(partition) as u64).sum();
    let phase = context.phase("dropping repeats", Some(total));
    // Atomic counters would make threads fight over the hubs. So each thread has its own, as far
    // as the memory goes and the pairs are enough to pay for them.
    let more = spare_bytes.min(8 * total) / (4 * names.slots as u64 + 1);
    let copies = context.threads().min(1 + more as usize);
    let counters = (0..copies).map(|_| Buffer::<u32>::zeroed(names.slots).map(Mutex::new));
    let counters = counters.collect::<Result<Vec<_>>>()?;
    let edges = Buckets::new(spill, pairs.count());

    let workspace = || (HashSet::<Pair>::new(), Vec::new());
    (0..pairs.count()).par_bridge().try_for_each_init(workspace, |(met, fresh), partition| {
        let counters = &counters[rayon::current_thread_index().unwrap_or(0) % copies];
        let records = pairs.records(partition);
        // A partition that outgrows the workspace is read once for each share of its pairs.
        let passes = records.div_ceil(limits.records);
        for pass in 0..passes {
            met.clear();
            met.reserve(records / passes);
            pairs.scan(partition, |block| {
                let due = |pair| passes == 1 || share_of(scramble(pair) as u32, passes) == pass;
                fresh.clear();
                fresh.extend(block.iter().filter(|&&pair| due(pair) && met.insert(pair)));
                count_ends(fresh, names, &mut lock(counters));
                edges.append(partition, fresh)?;
                context.check()
            })?;
        }
        pairs.clear(partition);
        phase.advance(records as u64)
    })?;

    let mut degrees = std::mem::replace(&mut *lock(&counters[0]), Buffer::zeroed(0)?);
    for other in &counters[1..] {
        let other: &[u32] = &lock(other);
        let sums = degrees.par_iter_mut().zip(other).with_min_len(1 << 16);
        sums.for_each(|(sum, more)| *sum += more);
    }
    Ok((edges, degrees))
}

fn count_ends(pairs: &[Pair], names: &Names, degrees: &mut [u32]) {
    for (at, &pair) in pairs.iter().enumerate() {
        names.prefetch_ends(pairs, at, degrees);
        let [a, b] = ends(pair);
        degrees[names.slot(a)] += 1;
        degrees[names.slot(b)] += 1;
    }
}
