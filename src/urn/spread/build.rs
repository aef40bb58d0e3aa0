//! The distributed build-up. For each treelet size, a part sends the rows of its vertices to the
//! parts that own their neighbors. Each part then adds up the received rows, one panel at a time
//! and in the order of its neighbor lists.
//!
//! A shape's alias table has a slot for every block of the whole graph, so the alias tables are
//! distributed too, by shape.

use super::spec::MessageKind;
use super::work::Work;
use crate::error::{Error, Result};
use crate::graph::parts::{BLOCK, Halo};
use crate::stats::alias::Slot;
use crate::store::Buffer;
use crate::store::shuffle::Delivery;
use crate::store::shuffle::Kind;
use crate::urn::buildup::sums::Summands;
use crate::urn::buildup::weights;
use crate::urn::cell::Cell;
use crate::urn::table::Counts;
use crate::urn::table::layout::RowLayout;
use crate::urn::table::panel::Sink;
use crate::urn::table::roots::{self, Weights};
use crate::urn::table::rows::RowSource;
use crate::urn::treelets::convolution::Values;

/// The number of cells that are read from a message at a time, few enough to stay in the cache.
const PIECE: usize = 1 << 17;

fn in_memory(width: usize, cells: &mut [Cell]) -> Sink<'_> {
    Sink { width, memory: Some(cells), file: None, checksum: None }
}

impl Work<'_> {
    /// Writes the rows of the part's vertices to the start of `rows`.
    pub(super) fn make_rows(
        &self,
        layout: &RowLayout,
        counts: &Counts,
        colors: &[u8],
        rows: &mut Buffer<Cell>,
    ) -> Result<()> {
        let Work { plan, context, .. } = *self;
        let mut values = context.per_thread(|| Values::new(plan.treelets, plan.isa));
        rows.renew(colors.len() * layout.stride)?;
        let source = RowSource { plan, counts, colors };
        source.fill(layout, 0..colors.len(), rows, values.iter_mut(), context)
    }

    pub(super) fn send_rows(&mut self, size: usize) -> Result<()> {
        let Work { layout, plan, part, .. } = *self;
        let readers = self.inbox.one(MessageKind::Readers.only())?;
        let blocks = layout.dealing.blocks(part).len();
        let mut rows = Buffer::zeroed(0)?;
        for coloring in 0..self.colorings.len() {
            let (counts, colors) =
                (self.take_counts(coloring, size - 1)?, self.local_colors(coloring));
            for (index, panel) in plan.tables[size - 1].panels.iter().enumerate() {
                self.make_rows(&panel.rows, &counts, &colors, &mut rows)?;
                let (stride, rows) = (panel.rows.stride, &rows[..]);
                for (words, to) in readers.items::<u64>().chunks(blocks.max(1)).zip(0..) {
                    let count: usize = words.iter().map(|word| word.count_ones() as usize).sum();
                    let places = words.iter().zip(0..).flat_map(|(&word, block)| {
                        Halo::bits(word).map(move |bit| (block * BLOCK + bit) as usize)
                    });
                    let wanted = places.map(|place| &rows[place * stride..][..stride]);
                    let bytes = count * stride * size_of::<Cell>();
                    self.outbox.put_joined(
                        to,
                        MessageKind::Rows.of(coloring, index),
                        bytes,
                        wanted,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Copies the rows from all senders into `rows`, at the indices of their vertices in `halo`.
    fn place_rows(
        &self,
        deliveries: Vec<Delivery>,
        halo: &Halo,
        stride: usize,
        rows: &mut [Cell],
    ) -> Result<()> {
        let problem = "an edge is in the list of only one of its ends; convert the graph again";
        let asymmetric = || Error::bad_input("the graph", problem);
        let (mut piece, mut placed) = (Vec::new(), 0);
        for delivery in deliveries {
            let (mut read, mut used) = (0, 0);
            piece.clear();
            for places in self.layout.dealing.blocks(delivery.from).map(|at| halo.of_block(at)) {
                let rows = &mut rows[places.start * stride..places.end * stride];
                if used + rows.len() > piece.len() {
                    read += used;
                    let left = delivery.bytes / size_of::<Cell>() - read;
                    piece.resize(PIECE.max(rows.len()).min(left), Cell(0));
                    delivery.read(read * size_of::<Cell>(), &mut piece)?;
                    used = 0;
                }
                rows.copy_from_slice(piece.get(used..used + rows.len()).ok_or_else(asymmetric)?);
                used += rows.len();
            }
            placed += read + used;
            if (read + used) * size_of::<Cell>() != delivery.bytes {
                return Err(asymmetric());
            }
        }
        if placed == rows.len() { Ok(()) } else { Err(asymmetric()) }
    }

    pub(super) fn sum(&mut self, size: usize) -> Result<()> {
        let Work { plan, context, part: part_number, .. } = *self;
        let part = self.take_part()?;
        let (graph, k) = (part.csr(), plan.treelets.k);
        let phase = &context.phase("building", None);
        let (mut rows, mut sums) = (Buffer::zeroed(0)?, Buffer::zeroed(0)?);
        // Only size 1 needs the neighbors' colors. For larger sizes, each row carries the color of
        // its vertex.
        let leaves = if size == 1 { part.halo.vertices() } else { Vec::new() };
        for coloring in 0..self.colorings.len() {
            let colors = &self.local_colors(coloring);
            let neighbor_colors = &self.colors_of(coloring, &leaves);
            for (index, layout) in plan.tables[size - 1].panels.iter().enumerate() {
                let (stride, width) = (layout.rows.stride, layout.sum_values.len());
                let cells = if size > 1 { part.halo.len() * stride } else { 0 };
                rows.renew(cells)?;
                let rows = &mut rows[..cells];
                let deliveries = self.inbox.take(MessageKind::Rows.at(coloring, index))?;
                self.place_rows(deliveries, &part.halo, stride, rows)?;
                sums.renew(graph.vertices() * width)?;
                let sums = &mut sums[..graph.vertices() * width];
                let summands = Summands { graph, colors, neighbor_colors, k, layout, rows };
                summands.fill(plan, in_memory(width, sums), phase, context)?;
                let label = MessageKind::Sums.of(coloring, self.first_panel(size) + index);
                self.outbox.put(part_number, label, sums)?;
            }
        }
        // `SendRows` needs the readers and always has the sums of size 1 as an input, so the
        // readers are stored with those sums.
        if size == 1 { self.forward(MessageKind::Readers) } else { Ok(()) }
    }

    pub(super) fn weigh(&mut self) -> Result<()> {
        let Work { layout, plan, context, part, .. } = *self;
        let (treelets, vertices) = (plan.treelets, layout.dealing.held(part));
        let width = roots::record_width(treelets.shapes.len());
        let mut records = Buffer::zeroed(layout.dealing.blocks(part).len() * width)?;
        let mut values = context.per_thread(|| Values::new(treelets, plan.isa));
        let phase = &context.phase("building", None);
        for coloring in 0..self.colorings.len() {
            let counts = self.take_counts(coloring, treelets.k / 2)?;
            let sink = in_memory(width, &mut records);
            weights::fill(plan, &counts, vertices, &mut values, sink, phase, context)?;
            self.outbox.put(part, MessageKind::Weights.of(coloring, 0), &records)?;
        }
        Ok(())
    }

    /// The shapes whose alias tables belong to `part`.
    pub(super) fn shapes_of(&self, part: u32) -> impl Iterator<Item = usize> + use<> {
        (part as usize..self.plan.treelets.shapes.len()).step_by(self.layout.dealing.parts as usize)
    }

    pub(super) fn send_slots(&mut self) -> Result<()> {
        for coloring in 0..self.colorings.len() {
            let records = self.inbox.one(MessageKind::Weights.of(coloring, 0))?;
            let shapes = self.plan.treelets.shapes.len();
            let weights = Weights { records: records.items(), shapes };
            for to in 0..self.layout.dealing.parts {
                for shape in self.shapes_of(to) {
                    let slots = (0..weights.blocks()).map(|block| weights.slot(shape, block));
                    self.outbox.put(
                        to,
                        MessageKind::Slots.of(coloring, shape),
                        &Vec::from_iter(slots),
                    )?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn build_aliases(&mut self) -> Result<()> {
        let Work { layout, plan, part, .. } = *self;
        for coloring in 0..self.colorings.len() {
            for shape in self.shapes_of(part) {
                let mut slots: Vec<Slot> = vec![0; layout.dealing.all_blocks()];
                for delivery in self.inbox.take(MessageKind::Slots.at(coloring, shape))? {
                    let blocks = layout.dealing.blocks(delivery.from);
                    blocks.zip(delivery.open()?.items()).for_each(|(at, &slot)| slots[at] = slot);
                }
                let total = roots::build_alias(plan.treelets, shape, &mut slots);
                self.outbox.put(part, MessageKind::Slots.of(coloring, shape), &slots)?;
                self.outbox.put(part, MessageKind::Total.of(coloring, shape), &[total])?;
            }
        }
        Ok(())
    }
}
