//! One urn on many machines, none of which holds the whole graph or the whole tables.
//!
//! The work is a chain of *steps*. In each, one task for each part of the graph reads some *piles* of
//! blocks and writes a new one, with a table's records at the owners of their vertices, as in
//! Color Coding Beyond Trees, section 7. A [`Cluster`] runs the tasks and carries the blocks.
//!
//! The tasks call the kernels of one machine. Places keep the order of the vertices, and random
//! numbers are keyed, so every count and every sample is the one that a single machine has.
//!
//! | file | job |
//! |---|---|
//! | `order` | what a task is told, and the kinds of parcel |
//! | `layout` | the sizes of panels, windows and waves |
//! | `task` | a task's mail, and its part of the graph |
//! | `build`, `descend`, `wants`, `assemble` | the steps |

mod assemble;
mod build;
mod descend;
mod layout;
mod order;
mod task;
#[cfg(test)]
pub(crate) mod testing;
mod wants;

use std::ops::Range;

pub(crate) use self::layout::Layout;
use self::order::{CHUNK, Draw, Kind, Order, Step};
pub use self::task::Task;
use super::{Batch, Quotas};
use crate::error::{Error, Result};
use crate::graph::parts::SharedFile;
use crate::stats::Key;
use crate::store::mail::{Inbox, garbled};

/// The blocks that the tasks of a step have written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pile(pub usize);

impl Pile {
    /// What the cluster starts with: the arcs as text, or nothing if the graph is a file.
    pub const SOURCE: Pile = Pile(0);
}

/// What becomes of a step's blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// They stay with their part, and are read many times.
    Kept,
    /// Each goes to the part that it names.
    Sent,
}

/// Runs a [`Task`] for each part, with an order and that part's blocks of the inputs. Those may come
/// in any order. A task may be run again at any time.
pub trait Cluster: Sync {
    /// Nothing needs to run before a [`collect`](Cluster::collect) wants it.
    fn step(&self, order: Vec<u8>, inputs: &[Pile], fate: Fate) -> Result<Pile>;
    /// A step whose blocks come to the caller.
    fn collect(&self, order: Vec<u8>, inputs: &[Pile]) -> Result<Vec<Vec<u8>>>;
    /// No later step reads these.
    fn release(&self, piles: &[Pile]) -> Result<()>;
}

/// Some samples of one round.
pub(crate) struct Portion<'a> {
    /// Its place among the colorings that were built.
    pub coloring: usize,
    pub quotas: &'a Quotas,
    pub numbers: Range<u64>,
}

/// The piles of the colorings that were built last.
struct Built {
    colorings: Vec<Key>,
    /// By size, from 1 up.
    sums: Vec<Pile>,
    weights: Pile,
    aliases: Pile,
    /// With those that they were made from.
    all: Vec<Pile>,
}

/// The driver's handle on a graph in parts.
pub(crate) struct Spread<'a> {
    cluster: &'a dyn Cluster,
    layout: Layout,
    graph: Pile,
    built: Option<Built>,
}

impl<'a> Spread<'a> {
    /// The graph is in `file`, which the tasks check together, or else in [`Pile::SOURCE`].
    pub(crate) fn load(
        cluster: &'a dyn Cluster,
        layout: Layout,
        file: Option<&SharedFile>,
    ) -> Result<Spread<'a>> {
        let order = |step| Order { layout, colorings: vec![], draws: vec![], step }.encode();
        let identity = file.map(SharedFile::identity);
        if let Some((file, identity)) = file.zip(identity) {
            let blocks = cluster.collect(order(Step::Check { identity }), &[Pile::SOURCE])?;
            let mut inbox = receive(blocks)?;
            if let Some(failure) = inbox.take(Kind::Failure.all())?.pop() {
                let problem = String::from_utf8_lossy(failure.open()?.items()).into_owned();
                return Err(Error::Usage(problem));
            }
            let digests = |part| inbox.joined(Kind::Digests.of(part as usize, 0));
            file.check(&(0..layout.dealing.parts).map(digests).collect::<Result<Vec<_>>>()?)?;
        }
        let load = identity.map_or(Step::ReadArcs, |identity| Step::ReadFile { identity });
        let graph = cluster.step(order(load), &[Pile::SOURCE], Fate::Kept)?;
        Ok(Spread { cluster, layout, graph, built: None })
    }

    /// Builds the tables of these `colorings` in place of the last. Gives each one's colorful copies
    /// of each of so many `shapes`.
    pub(crate) fn build(&mut self, colorings: Vec<Key>, shapes: usize) -> Result<Vec<Vec<f64>>> {
        let Spread { cluster, layout, graph, .. } = *self;
        self.built.take().map_or(Ok(()), |built| cluster.release(&built.all))?;
        let order = |step| Order { layout, colorings: colorings.clone(), draws: vec![], step };
        let mut all = Vec::new();
        let mut step = |step, inputs: &[Pile], fate| {
            cluster.step(order(step).encode(), inputs, fate).inspect(|&pile| all.push(pile))
        };
        let mut sums = vec![step(Step::Sum { size: 1 }, &[graph], Fate::Kept)?];
        for size in 2..=layout.encoding.k / 2 {
            let rows = step(Step::SendRows { size }, &sums, Fate::Sent)?;
            sums.push(step(Step::Sum { size }, &[graph, rows], Fate::Kept)?);
        }
        let weights = step(Step::Weigh, &sums, Fate::Kept)?;
        let slots = step(Step::SendSlots, &[weights], Fate::Sent)?;
        let aliases = step(Step::BuildAliases, &[slots], Fate::Kept)?;
        let mut inbox = receive(cluster.collect(order(Step::TellTotals).encode(), &[aliases])?)?;
        let mut total = |coloring, shape| {
            inbox.joined(Kind::Total.of(coloring, shape))?.pop().ok_or_else(garbled)
        };
        let totals = (0..colorings.len())
            .map(|coloring| (0..shapes).map(|shape| total(coloring, shape)).collect())
            .collect();
        self.built = Some(Built { colorings, sums, weights, aliases, all });
        totals
    }

    /// Draws `portions` side by side. Those of one coloring stand together.
    pub(crate) fn draw(&self, portions: &[Portion]) -> Result<Drawn> {
        let Spread { cluster, layout, graph, ref built } = *self;
        let Some(Built { colorings, sums, weights, aliases, .. }) = built else {
            unreachable!("drawing follows the build-up")
        };
        let draws = Vec::from_iter(portions.iter().map(|portion| Draw {
            coloring: portion.coloring,
            key: portion.quotas.key,
            first: portion.numbers.start,
            samples: (portion.numbers.end - portion.numbers.start) as u32,
        }));
        let order = |step| {
            Order { layout, colorings: colorings.clone(), draws: draws.clone(), step }.encode()
        };
        let ends = portions.iter().map(|portion| portion.quotas.ends.clone()).collect();
        let mut mail = vec![cluster.step(order(Step::Begin { ends }), &[*aliases], Fate::Sent)?];
        let mut pass = |step, kept: &[&[Pile]]| {
            let inputs = [&kept.concat()[..], &mail[mail.len() - 1..]].concat();
            cluster.step(order(step), &inputs, Fate::Sent).map(|pile| mail.push(pile))
        };
        let largest = layout.encoding.k / 2;
        for size in (1..=largest).rev() {
            let weights = if size == largest { &[*weights][..] } else { &[] };
            pass(Step::Split { widest: size }, &[&[graph], &sums[..size], weights])?;
            if size > 1 {
                pass(Step::Answer { size }, &[&sums[..size - 1]])?;
                pass(Step::Pick { size }, &[&[graph]])?;
            }
        }
        pass(Step::Gather, &[])?;
        pass(Step::Link, &[&[graph]])?;
        let inbox = receive(cluster.collect(order(Step::Join), &mail[mail.len() - 1..])?)?;
        cluster.release(&mail).map(|()| Drawn { inbox, draws })
    }
}

fn receive(blocks: Vec<Vec<u8>>) -> Result<Inbox> {
    let mut inbox = Inbox::default();
    blocks.into_iter().try_for_each(|block| inbox.receive(&block)).map(|()| inbox)
}

/// The samples of some portions.
pub(crate) struct Drawn {
    inbox: Inbox,
    draws: Vec<Draw>,
}

impl Drawn {
    /// Shows `visit` those of one `portion` in order, without the rejected ones.
    pub(crate) fn batches(
        &mut self,
        portion: usize,
        mut visit: impl FnMut(Batch) -> Result<()>,
    ) -> Result<()> {
        (0..self.draws[portion].samples.div_ceil(CHUNK) as usize).try_for_each(|chunk| {
            let vertices = self.inbox.one(Kind::Samples.of(portion, chunk))?;
            let patterns = self.inbox.one(Kind::Patterns.of(portion, chunk))?;
            let (vertices, patterns) = (vertices.items(), patterns.items());
            visit(Batch { vertices, patterns, rejected: vec![false; patterns.len()] })
        })
    }
}
