//! Finds the graphlets that are more or less common than in random graphs (Milo and others,
//! *Network Motifs*), and their significance profile (Milo and others, *Superfamilies of Evolved
//! and Designed Networks*).

mod against;
mod options;
mod result;
mod spread;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

pub use self::against::motifs_against;
use self::options::MIN_RANDOM;
pub use self::options::MotifOptions;
#[cfg(feature = "cli")]
pub(crate) use self::result::LEVEL;
use self::result::Sidedness;
pub use self::result::{Motif, Motifs};
use self::spread::Spreads;
use crate::census::{Census, Effort};
use crate::context::{Context, InOrder};
use crate::error::{Error, Result};
use crate::graph::{Graph, NullModel, RandomGraph, Sides};
use crate::stats::{Key, StoppedBy};
use crate::store::Bytes;

/// The number of progress steps for one random graph.
const STEPS: u64 = 1 << 10;

/// Compares the count of each graphlet in `graph` with its counts in random graphs.
///
/// If the job is cancelled after two random graphs, the result is that of those so far, with
/// [`StoppedBy::Interrupt`].
pub fn motifs(graph: &Graph, options: &MotifOptions, context: &Context) -> Result<Motifs> {
    let began = Instant::now();
    options.validate()?;
    options.check_null(graph)?;
    graph.install(context, || {
        let drawing = options.null.seconds(graph, options.swaps);
        let effort = Effort::new(graph, &options.counting(), drawing, context)?;
        let job = Job { graph, options, drawing: drawing / (drawing + effort.seconds), effort };
        let random = options.random_graphs(drawing + job.effort.seconds, context);
        let shares = job.shares(random, context)?;
        let sides = graph.sides(context)?;
        let sidedness = sidedness(graph, sides.as_ref(), options.null, context)?;
        let real = job.effort.count(graph, options.seed, context)?;

        let done = Arc::new(AtomicU64::new(0));
        let left = options.time.map(|time| time.saturating_sub(options.head_start));
        let so_far = done.clone();
        let timed = context.with_limit(StoppedBy::Time, move || {
            left.is_some_and(|left| so_far.load(Relaxed) >= MIN_RANDOM && began.elapsed() >= left)
        });
        let (mut spreads, mut accepted) = (Spreads::new(&real), 0);
        let outcome = job.draw_all(random, sides.as_ref(), shares, &timed, |drawn| {
            spreads.add(&drawn.census);
            accepted += drawn.accepted;
            done.store(spreads.graphs, Relaxed);
            let is_full = spreads.bytes() > shares.for_spreads
                && (MIN_RANDOM..random).contains(&spreads.graphs);
            if is_full { Err(StoppedBy::Memory.into()) } else { Ok(()) }
        });
        let stopped_by = spreads.stop_of(outcome)?;
        let found = Motifs::new(&real, spreads, accepted, stopped_by, sidedness, options);
        found.tell(context);
        Ok(found)
    })
}

fn sidedness(
    graph: &Graph,
    sides: Option<&Sides>,
    null: NullModel,
    context: &Context,
) -> Result<Sidedness> {
    Ok(match sides {
        Some(sides) => {
            let labels = graph.attributes()?.labels;
            Sidedness::Kept {
                decide_labels: labels.is_some_and(|labels| sides.determine(labels.numbers)),
            }
        }
        None if null == NullModel::Degrees && graph.is_bipartite(context)? => Sidedness::Undeclared,
        None => Sidedness::None,
    })
}

/// The random key of a random graph and of its samples. It differs from the key of every census.
fn random_key(seed: u64, number: u64) -> Key {
    Key::new(seed).at(u64::MAX - 3).at(number)
}

struct Job<'a> {
    graph: &'a Graph,
    options: &'a MotifOptions,
    effort: Effort,
    /// The fraction of a random graph's work that goes into generating it.
    drawing: f64,
}

/// How the memory is divided among the workers.
#[derive(Clone, Copy)]
struct Shares {
    /// The number of random graphs that are worked on at one time.
    workers: usize,
    /// The budget of each worker's count, which includes the real graph.
    for_count: u64,
    for_spreads: u64,
}

struct Drawn {
    census: Census,
    accepted: u64,
}

impl Job<'_> {
    /// Plans as many workers as fit into the memory.
    fn shares(&self, random: u64, context: &Context) -> Result<Shares> {
        let Job { graph, options, .. } = *self;
        let (real, each) = (graph.allocated_bytes(), options.null.bytes(graph)?);
        let for_spreads = context.memory().saturating_sub(real + each) / 8;
        let available = context.memory().saturating_sub(real + for_spreads);
        let with = |workers: usize| {
            let spare = (available / workers as u64).checked_sub(each)?;
            Some(Shares { workers, for_count: real + spare, for_spreads })
        };
        let max_workers = context.threads().min(random.try_into().unwrap_or(usize::MAX));
        for shares in (2..=max_workers).rev().filter_map(with) {
            let worker = context.share(shares.workers, shares.for_count);
            if self.effort.fits(graph, &worker)? {
                return Ok(shares);
            }
        }
        with(1).filter(|shares| shares.for_count > real).ok_or_else(|| {
            Error::Resources(format!(
                "a random graph takes {} of memory, but the budget is {}; give at least `memory={}`",
                Bytes(each),
                Bytes(context.memory()),
                Bytes(real + each + each / 2 + (16 << 20)),
            ))
        })
    }

    /// Generates and counts `random` graphs, and passes them to `take` in order.
    fn draw_all(
        &self,
        random: u64,
        sides: Option<&Sides>,
        shares: Shares,
        context: &Context,
        mut take: impl FnMut(Drawn) -> Result<()> + Send,
    ) -> Result<()> {
        let Job { graph, options, .. } = *self;
        let phase = context.phase("counting random graphs", Some(random * STEPS));
        let workers = (0..shares.workers).map(|_| RandomGraph::new(graph, sides, options.null));
        let mut workers = workers.collect::<Result<Vec<_>>>()?;
        let attempts = options.swaps as f64 * graph.edges() as f64;
        let in_order = InOrder::new(0, &mut take);
        context.side_by_side(
            &mut workers,
            shares.for_count,
            0..random,
            |worker, number, context| {
                let key = random_key(options.seed, number);
                let (mut made, mut reported) = (0, 0);
                let advance = |more| {
                    made += more;
                    let steps = (made as f64 / attempts * self.drawing * STEPS as f64) as u64;
                    phase.advance(steps - std::mem::replace(&mut reported, steps))
                };
                let accepted = worker.draw(key.at(0), options.swaps, advance, context)?;
                let census = self.effort.count(&worker.graph, key.at(1).bits(), context)?;
                phase.report(STEPS.saturating_sub(reported));
                in_order.put(number..number + 1, Drawn { census, accepted })
            },
        )
    }
}
