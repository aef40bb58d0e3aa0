//! An urn that is distributed over a cluster. No machine holds the whole graph or the whole tables.
//!
//! The work is a sequence of steps on a [`Cluster`]. A vertex's table records are stored in the
//! part that owns the vertex, as in Color Coding Beyond Trees, section 7.
//!
//! The tasks call the same kernels as a run on one machine. Local vertex indices preserve the
//! global order, and random numbers are keyed, so all counts and samples equal those of one
//! machine.
//!
//! | file | job |
//! |---|---|
//! | `spec` | the task specification, and the kinds of message |
//! | `layout` | the sizes of panels, windows and waves |
//! | `task` | runs one step on one part |
//! | `work` | a running task's messages, and its part of the graph |
//! | `build`, `descend`, `row_requests`, `assemble` | the steps |

mod assemble;
mod build;
mod descend;
mod layout;
mod row_requests;
mod spec;
mod task;
mod work;

use std::ops::Range;

pub(crate) use self::layout::Layout;
use self::spec::{CHUNK, Draw, MessageKind, Step, TaskSpec};
pub(crate) use self::task::{overflow, run};
use super::{Batch, Quotas};
use crate::cluster::{Cluster, Dataset, Family, Loaded, Persistence, encode};
use crate::error::Result;
use crate::stats::Key;
use crate::store::shuffle::{Inbox, Kind, garbled};

/// A range of the samples of one round.
pub(crate) struct Portion<'a> {
    /// The index of the round's coloring among those of the last [`Spread::build`].
    pub coloring: usize,
    pub quotas: &'a Quotas,
    pub numbers: Range<u64>,
}

/// The datasets of the most recently built colorings.
struct Built {
    /// The tables of sums, by treelet size from 1 up.
    sums: Vec<Dataset>,
    weights: Dataset,
    aliases: Dataset,
    /// All datasets of this build-up, including the intermediate ones, to be released together.
    all: Vec<Dataset>,
}

/// The driver's handle to a partitioned graph and its tables.
pub(crate) struct Spread<'a> {
    cluster: &'a dyn Cluster,
    layout: Layout,
    graph: Dataset,
    /// The random keys of the most recently built colorings.
    colorings: Vec<Key>,
    built: Option<Built>,
}

impl<'a> Spread<'a> {
    pub(crate) fn load(
        cluster: &'a dyn Cluster,
        layout: Layout,
        loaded: &Loaded,
    ) -> Result<Spread<'a>> {
        let graph = loaded.dataset;
        let mut spread = Spread { cluster, layout, graph, colorings: vec![], built: None };
        let read = spread.spec(Step::Read(loaded.origin), &[]);
        spread.graph = cluster.step(read, &[graph], Persistence::Cached)?;
        Ok(spread)
    }

    fn spec(&self, step: Step, draws: &[Draw]) -> Vec<u8> {
        let (layout, colorings) = (self.layout, self.colorings.clone());
        encode(Family::Coloring, &TaskSpec { layout, colorings, draws: draws.to_vec(), step })
    }

    /// Runs a step whose messages go to the driver.
    fn collect(&self, step: Step, draws: &[Draw], input: Dataset) -> Result<Inbox> {
        let mut inbox = Inbox::default();
        for block in self.cluster.collect(self.spec(step, draws), &[input])? {
            inbox.receive(&block)?;
        }
        Ok(inbox)
    }

    /// Builds the tables of `colorings`, replacing the previous tables. Returns the number of
    /// colorful copies by coloring and shape. `shapes` is the number of shapes.
    pub(crate) fn build(&mut self, colorings: Vec<Key>, shapes: usize) -> Result<Vec<Vec<f64>>> {
        let Spread { cluster, layout, graph, .. } = *self;
        if let Some(previous) = self.built.take() {
            cluster.release(&previous.all)?;
        }
        self.colorings = colorings;
        let mut all = Vec::new();
        let mut step = |step, inputs: &[Dataset], persistence| {
            let output = cluster.step(self.spec(step, &[]), inputs, persistence);
            output.inspect(|&dataset| all.push(dataset))
        };
        let mut sums = vec![step(Step::Sum { size: 1 }, &[graph], Persistence::Cached)?];
        for size in 2..=layout.encoding.k / 2 {
            let rows = step(Step::SendRows { size }, &sums, Persistence::Shuffled)?;
            sums.push(step(Step::Sum { size }, &[graph, rows], Persistence::Cached)?);
        }
        let weights = step(Step::Weigh, &sums, Persistence::Cached)?;
        let slots = step(Step::SendSlots, &[weights], Persistence::Shuffled)?;
        let aliases = step(Step::BuildAliases, &[slots], Persistence::Cached)?;
        let mut inbox = self.collect(Step::TellTotals, &[], aliases)?;
        let mut total = |coloring, shape| {
            inbox.joined(MessageKind::Total.of(coloring, shape))?.pop().ok_or_else(garbled)
        };
        let totals = (0..self.colorings.len())
            .map(|coloring| (0..shapes).map(|shape| total(coloring, shape)).collect())
            .collect();
        self.built = Some(Built { sums, weights, aliases, all });
        totals
    }

    /// Draws all `portions` in the same steps. Portions of the same coloring must be adjacent.
    pub(crate) fn draw(&self, portions: &[Portion]) -> Result<Drawn> {
        let Spread { cluster, layout, graph, ref built, .. } = *self;
        let Some(Built { sums, weights, aliases, .. }) = built else {
            unreachable!("drawing follows the build-up")
        };
        let draws = Vec::from_iter(portions.iter().map(|portion| Draw {
            coloring: portion.coloring,
            key: portion.quotas.key,
            first: portion.numbers.start,
            samples: (portion.numbers.end - portion.numbers.start) as u32,
        }));
        let ends = portions.iter().map(|portion| portion.quotas.ends.clone()).collect();
        // Each pass reads some cached datasets, and the output of the pass before it.
        let mut shuffled = Vec::new();
        let mut pass = |step, cached: &[&[Dataset]]| {
            let mut inputs = cached.concat();
            inputs.extend(shuffled.last());
            let output = cluster.step(self.spec(step, &draws), &inputs, Persistence::Shuffled);
            output.inspect(|&dataset| shuffled.push(dataset))
        };
        pass(Step::Begin { ends }, &[&[*aliases]])?;
        let largest = layout.encoding.k / 2;
        for size in (1..=largest).rev() {
            let weights = if size == largest { &[*weights][..] } else { &[] };
            pass(Step::Split { max_branch: size }, &[&[graph], &sums[..size], weights])?;
            if size > 1 {
                pass(Step::Answer { size }, &[&sums[..size - 1]])?;
                pass(Step::Pick { size }, &[&[graph]])?;
            }
        }
        pass(Step::Gather, &[])?;
        let links = pass(Step::Link, &[&[graph]])?;
        let inbox = self.collect(Step::Join, &draws, links)?;
        cluster.release(&shuffled)?;
        Ok(Drawn { inbox, draws })
    }
}

/// The samples that [`Spread::draw`] has collected on the driver.
pub(crate) struct Drawn {
    inbox: Inbox,
    draws: Vec<Draw>,
}

impl Drawn {
    /// Calls `visit` with the samples of one `portion`, in order. Rejected samples are left out.
    pub(crate) fn batches(
        &mut self,
        portion: usize,
        mut visit: impl FnMut(Batch) -> Result<()>,
    ) -> Result<()> {
        (0..self.draws[portion].samples.div_ceil(CHUNK) as usize).try_for_each(|chunk| {
            let vertices = self.inbox.one(MessageKind::Samples.of(portion, chunk))?;
            let patterns = self.inbox.one(MessageKind::Patterns.of(portion, chunk))?;
            let (vertices, patterns) = (vertices.items(), patterns.items());
            visit(Batch { vertices, patterns, rejected: vec![false; patterns.len()] })
        })
    }
}
