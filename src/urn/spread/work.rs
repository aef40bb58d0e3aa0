//! The state of a running task: its messages, and its access to the graph.

use super::layout::Layout;
use super::spec::{Draw, MessageKind};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::graph::parts::{Halo, Lists, Renumbered};
use crate::stats::Key;
use crate::store::shuffle::{Inbox, Kind, Message, Outbox};
use crate::urn::table::Counts;
use crate::urn::table::panel::Panel;
use crate::urn::{MemoryPlan, Palette};

/// The state of a running task.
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

/// The neighbor lists of a part, indexed by local vertex. Their entries are indices into the halo.
pub(super) struct Part {
    offsets: Message,
    targets: Message,
    pub halo: Halo,
}

impl Part {
    pub(super) fn csr(&self) -> Csr<'_> {
        Csr { offsets: self.offsets.items(), targets: self.targets.items() }
    }
}

impl<'a> Work<'a> {
    /// Groups the draws by coloring. Each draw is paired with its index in `self.draws`.
    pub(super) fn by_coloring(&self) -> Vec<(usize, Vec<(usize, &'a Draw)>)> {
        let numbered = Vec::from_iter(self.draws.iter().enumerate());
        let groups = numbered.chunk_by(|a, b| a.1.coloring == b.1.coloring);
        groups.map(|group| (group[0].1.coloring, group.to_vec())).collect()
    }

    pub(super) fn keep(&mut self, lists: Lists) -> Result<()> {
        let Work { layout, part, .. } = *self;
        let Renumbered { lists, halo, readers } = lists.renumbered(layout.dealing, part);
        self.outbox.put(part, MessageKind::Offsets.only(), &lists.offsets)?;
        self.outbox.put(part, MessageKind::Targets.only(), &lists.targets)?;
        self.outbox.put(part, MessageKind::Directions.only(), &lists.directions)?;
        self.outbox.put(part, MessageKind::Labels.only(), &lists.labels)?;
        self.outbox.put(part, MessageKind::EdgeLabels.only(), &lists.edge_labels)?;
        self.outbox.put(part, MessageKind::Halo.only(), halo.words())?;
        self.outbox.put(part, MessageKind::Readers.only(), &readers)
    }

    /// Forwards all unconsumed messages of this kind to the task's own part.
    pub(super) fn forward(&mut self, kind: MessageKind) -> Result<()> {
        self.inbox.take(kind.all())?.into_iter().try_for_each(|delivery| {
            let label = delivery.label;
            self.outbox.put::<u8>(self.part, label, delivery.open()?.items())
        })
    }

    pub(super) fn take_part(&mut self) -> Result<Part> {
        Ok(Part {
            offsets: self.inbox.one(MessageKind::Offsets.only())?,
            targets: self.inbox.one(MessageKind::Targets.only())?,
            halo: Halo::new(self.inbox.joined(MessageKind::Halo.only())?),
        })
    }

    /// The index of the first panel of `size`, when the panels of all sizes are numbered
    /// consecutively.
    pub(super) fn first_panel(&self, size: usize) -> usize {
        self.plan.tables[..size - 1].iter().map(|table| table.panels.len()).sum()
    }

    /// Takes from the inbox a coloring's sums for branches of up to `max_branch` vertices.
    pub(super) fn take_counts(&mut self, coloring: usize, max_branch: usize) -> Result<Counts> {
        let mut counts = Counts::default();
        for size in 1..=max_branch {
            let panels = self.first_panel(size)..self.first_panel(size + 1);
            let messages =
                panels.map(|panel| self.inbox.one(MessageKind::Sums.of(coloring, panel)));
            counts
                .sums
                .push(messages.map(|sums| sums.map(Panel::Received)).collect::<Result<_>>()?);
        }
        Ok(counts)
    }

    pub(super) fn color(&self, coloring: usize, vertex: u32) -> u8 {
        let palette = Palette { k: self.layout.encoding.k, bias: None };
        palette.color_of(self.colorings[coloring], vertex.into())
    }

    pub(super) fn local_colors(&self, coloring: usize) -> Vec<u8> {
        self.layout.dealing.owned(self.part).map(|vertex| self.color(coloring, vertex)).collect()
    }

    pub(super) fn colors_of(&self, coloring: usize, vertices: &[u32]) -> Vec<u8> {
        vertices.iter().map(|&vertex| self.color(coloring, vertex)).collect()
    }
}
