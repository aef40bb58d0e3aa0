//! One part's share of one step: its mail, and its part of the graph.

use std::path::PathBuf;

use super::Layout;
use super::order::{Draw, Kind, Order, Step};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::graph::parts::{self, ArcList, Halo, Lists, Renumbered, SharedFile};
use crate::simd::InstructionSet;
use crate::stats::Key;
use crate::store::mail::{Inbox, Outbox, Overflow, Parcel, Post};
use crate::urn::table::panel::Panel;
use crate::urn::table::{Counts, roots};
use crate::urn::{MemoryPlan, Palette, Treelets};

const _: () = assert!(parts::BLOCK as usize == roots::BLOCK, "a block's weights have one owner");

/// What it sends depends only on its order, its part and the blocks that it has received.
pub struct Task {
    order: Order,
    part: u32,
    /// The graph file, where this machine has it.
    file: PathBuf,
    context: Context,
    inbox: Inbox,
    /// Takes the blocks in place of the inbox, if they are text.
    arcs: Option<ArcList>,
}

impl Task {
    /// The task of a `part` under an `order` that the driver has given.
    pub fn new(order: &[u8], part: u32, file: Option<PathBuf>, context: Context) -> Result<Task> {
        let order = Order::decode(order)?;
        let layout = order.layout;
        let arcs = matches!(order.step, Step::ReadArcs)
            .then(|| ArcList::new(layout.dealing, part, layout.wanted))
            .transpose()?;
        let inbox = Inbox::new(Overflow {
            kinds: Kind::BULKY.map(|kind| kind as u32).into(),
            room: layout.mail_room(),
            temp_dir: context.temp_dir().to_owned(),
        });
        Ok(Task { order, part, file: file.unwrap_or_default(), context, inbox, arcs })
    }

    /// Takes one block of the inputs.
    pub fn receive(&mut self, block: &[u8]) -> Result<()> {
        match &mut self.arcs {
            Some(arcs) => arcs.add(block),
            None => self.inbox.receive(block),
        }
    }

    /// Does the work, once all blocks are there. `post` gets each new block, after its part.
    pub fn run(self, post: Post) -> Result<()> {
        let Task { order, part, file, context, inbox, arcs } = self;
        let Order { layout, colorings, draws, step } = order;
        context.install(|| {
            let treelets = &Treelets::new(layout.encoding.k);
            let plan =
                &MemoryPlan::with_rows_of(treelets, InstructionSet::choose()?, layout.widest);
            let (colorings, draws, context) = (&colorings[..], &draws[..], &context);
            let outbox = Outbox::new(part, post);
            let mut work = Work { layout, plan, part, colorings, draws, context, inbox, outbox };
            let open = |identity| SharedFile::reopen(&file, layout.wanted, identity);
            match step {
                Step::Check { identity } => work.check(open(identity)),
                Step::ReadFile { identity } => {
                    work.keep(open(identity)?.lists(layout.dealing, part)?)
                }
                Step::ReadArcs => arcs.map_or(Ok(()), |arcs| work.keep(arcs.finish()?)),
                Step::SendRows { size } => work.send_rows(size),
                Step::Sum { size } => work.sum(size),
                Step::Weigh => work.weigh(),
                Step::SendSlots => work.send_slots(),
                Step::BuildAliases => work.build_aliases(),
                Step::TellTotals => work.pass_on(Kind::Total),
                Step::Begin { ends } => work.begin(&ends),
                Step::Split { widest } => work.split(widest),
                Step::Answer { size } => work.answer(size),
                Step::Pick { size } => work.pick(size),
                Step::Gather => work.gather(),
                Step::Link => work.link(),
                Step::Join => work.join(),
            }?;
            Kind::PATIENT.into_iter().try_for_each(|kind| work.pass_on(kind))?;
            work.outbox.finish()
        })
    }
}

/// A task while it runs.
pub(super) struct Work<'a> {
    pub layout: Layout,
    pub plan: &'a MemoryPlan<'a>,
    pub part: u32,
    pub colorings: &'a [Key],
    pub draws: &'a [Draw],
    pub context: &'a Context,
    pub inbox: Inbox,
    pub outbox: Outbox<'a>,
}

/// A part's lists, by its own places. Their targets are places in its halo.
pub(super) struct Part {
    offsets: Parcel,
    targets: Parcel,
    pub halo: Halo,
}

impl Part {
    pub(super) fn csr(&self) -> Csr<'_> {
        Csr { offsets: self.offsets.items(), targets: self.targets.items() }
    }
}

impl Work<'_> {
    /// A fault of the file goes to the driver, since trying again would not mend it.
    fn check(&mut self, file: Result<SharedFile>) -> Result<()> {
        let Work { layout, part, .. } = *self;
        match file.and_then(|file| file.digests(layout.dealing, part)) {
            Ok(digests) => self.outbox.put(part, Kind::Digests.of(part as usize, 0), &digests),
            Err(error) => {
                let text = format!(
                    "on an executor, {error}. With `partitions`, each one must have the graph file \
                     at the same path; `shared=False` ships it"
                );
                self.outbox.put(part, Kind::Failure.only(), text.as_bytes())
            }
        }
    }

    fn keep(&mut self, lists: Lists) -> Result<()> {
        let Work { layout, part, .. } = *self;
        let Renumbered { lists, halo, readers } = lists.renumbered(layout.dealing, part);
        self.outbox.put(part, Kind::Offsets.only(), &lists.offsets)?;
        self.outbox.put(part, Kind::Targets.only(), &lists.targets)?;
        self.outbox.put(part, Kind::Directions.only(), &lists.directions)?;
        self.outbox.put(part, Kind::Labels.only(), &lists.labels)?;
        self.outbox.put(part, Kind::Halo.only(), halo.words())?;
        self.outbox.put(part, Kind::Readers.only(), &readers)
    }

    /// Sends the parcels of this kind that are left to its own part.
    pub(super) fn pass_on(&mut self, kind: Kind) -> Result<()> {
        self.inbox.take(kind.all())?.into_iter().try_for_each(|delivery| {
            let label = delivery.label;
            self.outbox.put::<u8>(self.part, label, delivery.open()?.items())
        })
    }

    pub(super) fn take_part(&mut self) -> Result<Part> {
        Ok(Part {
            offsets: self.inbox.one(Kind::Offsets.only())?,
            targets: self.inbox.one(Kind::Targets.only())?,
            halo: Halo::new(self.inbox.joined(Kind::Halo.only())?),
        })
    }

    /// The number of the first panel of this `size` among those of all sizes.
    pub(super) fn first_panel(&self, size: usize) -> usize {
        self.plan.tables[..size - 1].iter().map(|table| table.panels.len()).sum()
    }

    /// A coloring's sums for branches of up to `widest` vertices.
    pub(super) fn take_counts(&mut self, coloring: usize, widest: usize) -> Result<Counts> {
        let mut counts = Counts::default();
        for size in 1..=widest {
            let panels = self.first_panel(size)..self.first_panel(size + 1);
            let parcels = panels.map(|panel| self.inbox.one(Kind::Sums.of(coloring, panel)));
            counts.sums.push(parcels.map(|sums| sums.map(Panel::Received)).collect::<Result<_>>()?);
        }
        Ok(counts)
    }

    pub(super) fn color(&self, coloring: usize, vertex: u32) -> u8 {
        let palette = Palette { k: self.layout.encoding.k, bias: None };
        palette.color_of(self.colorings[coloring], vertex.into())
    }

    pub(super) fn own_colors(&self, coloring: usize) -> Vec<u8> {
        self.layout.dealing.owned(self.part).map(|vertex| self.color(coloring, vertex)).collect()
    }

    pub(super) fn colors_of(&self, coloring: usize, vertices: &[u32]) -> Vec<u8> {
        vertices.iter().map(|&vertex| self.color(coloring, vertex)).collect()
    }
}
