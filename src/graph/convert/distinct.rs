//! Drops repeated edges, finds the mutual pairs, and counts the degrees.

use std::sync::Mutex;

use super::limits::Limits;
use super::names::Slots;
use super::pairs::{Pair, PairSet, ends, prefetch_ends, scramble, share_of, unordered};
use crate::context::{Context, for_each_chunk};
use crate::error::Result;
use crate::store::{Buckets, Buffer, Spill, lock};

/// The distinct edges, as pairs of slots.
pub(super) struct Edges<'a> {
    pub directed: bool,
    /// The arcs without a reverse, or all edges of an undirected graph.
    pub single: Buckets<'a, Pair>,
    pub mutual: Buckets<'a, Pair>,
}

impl Edges<'_> {
    pub(super) fn count(&self) -> u64 {
        self.single.total() + self.mutual.total()
    }
}

/// Returns the distinct edges and the degree of each slot. Up to `spare_bytes` are used for
/// per-thread copies of the degree counters.
pub(super) fn drop_repeats<'a>(
    pairs: Buckets<Pair>,
    directed: bool,
    spill: &'a Spill,
    slots: &Slots,
    spare_bytes: u64,
    limits: &Limits,
    context: &Context,
) -> Result<(Edges<'a>, Buffer<u32>)> {
    let total = pairs.total();
    let phase = context.phase("dropping repeats", Some(total));
    // Atomic counters would make threads contend for the hubs. So each thread gets its own
    // counters, if they fit in memory and there are enough pairs to justify adding them up.
    let more = spare_bytes.min(8 * total) / (4 * slots.count() as u64 + 1);
    let copies = context.threads().min(1 + more as usize);
    let counters = (0..copies).map(|_| Buffer::<u32>::zeroed(slots.count()).map(Mutex::new));
    let counters = counters.collect::<Result<Vec<_>>>()?;
    let single = Buckets::new(spill, pairs.count());
    // Mutual pairs get fewer buckets, because each bucket keeps its last block in memory.
    let mutual = Buckets::new(spill, if directed { pairs.count().div_ceil(8) } else { 0 });

    let workspace = |thread: usize| Ok((PairSet::new()?, Vec::new(), &counters[thread % copies]));
    let mut workspaces = (0..context.threads()).map(workspace).collect::<Result<Vec<_>>>()?;
    context.work_through(
        &mut workspaces,
        0..pairs.count(),
        |(met, fresh, degrees), partition| {
            let records = pairs.records(partition);
            // A partition that does not fit the workspace is read in several passes, split by hash.
            let passes = records.div_ceil(limits.records);
            let keep = |edges: &mut [Pair], buckets: &Buckets<Pair>| {
                slots.translate(edges);
                count_ends(edges, &mut lock(degrees));
                buckets.append(partition % buckets.count(), edges)
            };
            for pass in 0..passes {
                met.reset(records / passes)?;
                pairs.scan(partition, &mut |block| {
                    fresh.clear();
                    fresh.extend(
                        block.iter().map(|&pair| if directed { pair } else { unordered(pair) }),
                    );
                    if passes > 1 {
                        fresh.retain(|&pair| {
                            share_of(scramble(unordered(pair)) as u32, passes) == pass
                        });
                    }
                    met.add_new(fresh)?;
                    if !directed {
                        keep(fresh, &single)?;
                    }
                    context.check()
                })?;
                // Only now is it known which arcs have a reverse.
                if directed {
                    met.split_by_reverse(|one_way, both_ways| {
                        keep(one_way, &single).and_then(|()| keep(both_ways, &mutual))
                    })?;
                }
            }
            pairs.clear(partition);
            phase.advance(records as u64)
        },
    )?;
    drop(workspaces);

    let mut degrees = std::mem::replace(&mut *lock(&counters[0]), Buffer::zeroed(0)?);
    for other in &counters[1..] {
        let other: &[u32] = &lock(other);
        for_each_chunk(&mut degrees, 1 << 16, &|first, sums| {
            sums.iter_mut().zip(&other[first..]).for_each(|(sum, more)| *sum += more);
        });
    }
    Ok((Edges { directed, single, mutual }, degrees))
}

fn count_ends(pairs: &[Pair], degrees: &mut [u32]) {
    for (at, &pair) in pairs.iter().enumerate() {
        prefetch_ends(pairs, at, degrees);
        ends(pair).into_iter().for_each(|slot| degrees[slot as usize] += 1);
    }
}
