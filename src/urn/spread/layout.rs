//! How much a task takes on at one time. No count and no sample depends on it.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::graph::Wanted;
use crate::graph::parts::Dealing;
use crate::graphlet::Encoding;
use crate::simd::InstructionSet;
use crate::store::Bytes;
use crate::urn::cell::Cell;
use crate::urn::table::plan::widest_rows;
use crate::urn::{Drawer, Extent, MemoryPlan, Treelets};

const CELL: u64 = size_of::<Cell>() as u64;

/// A task may work in this much, however small its part is.
const USUAL_ROOM: u64 = 192 << 20;

/// Below this, waves would be all overhead.
const LEAST_ROOM: u64 = 1 << 20;

/// An order lists its colorings and draws, and goes to every task.
const MOST_COLORINGS: u64 = 1 << 10;

/// The driver receives a wave's samples, and Spark limits what it may.
const MOST_SAMPLE_BYTES: u64 = 256 << 20;

/// What is the same for all steps of a run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(super) dealing: Dealing,
    pub(super) wanted: Wanted,
    pub(super) encoding: Encoding,
    /// The most counts in a row of a panel.
    pub(super) widest: usize,
    /// The bytes that a task works in, beside its part of the graph and of the tables.
    pub(super) room: u64,
    /// The most colorings that are built side by side.
    pub colorings: usize,
    /// The most samples that are drawn side by side.
    pub samples: u64,
}

impl Layout {
    /// For tasks that allocate about three times their part, or at most `memory`.
    pub(crate) fn new(
        treelets: &Treelets,
        whole: Extent,
        wanted: Wanted,
        encoding: Encoding,
        parts: u32,
        memory: Option<u64>,
    ) -> Result<Layout> {
        let Extent { vertices, arcs, .. } = whole;
        let (isa, share) = (InstructionSet::choose()?, |all: u64| all.div_ceil(parts.into()));
        let narrow = MemoryPlan::with_rows_of(treelets, isa, 1);
        let tables = narrow.panels(share(vertices)).sum::<u64>().max(1);
        // The part with the first hubs has the most arcs, and a halo has some bits for every vertex.
        let graph = share(3 * whole.graph_bytes() / 2) + 4 * whole.max_degree + vertices / 3;
        let halo = vertices.min(share(vertices + 2 * arcs)).max(1);
        let held = graph + tables + 5 * halo;
        let least_rows = CELL * halo * narrow.passes().max().unwrap_or(0) as u64;
        let least = (least_rows / 7 * 8).max(LEAST_ROOM);
        let mut room = (3 * held / 2).max(USUAL_ROOM).max(least);
        if let Some(memory) = memory {
            if memory < held + least {
                return Err(Error::Resources(format!(
                    "a task needs {} for one of {parts} parts, but the budget is {}; raise \
                     `partitions` or `memory`, or lower `k`",
                    Bytes(held + least),
                    Bytes(memory)
                )));
            }
            room = room.min(memory - held);
        }
        // Nearly all samples may start at one hub, and so in one task.
        let samples = room / Drawer::bytes_per_sample(encoding.k);
        Ok(Layout {
            dealing: Dealing { vertices: vertices as u32, parts },
            wanted,
            encoding,
            widest: widest_rows(room / 8 * 7, halo),
            room,
            colorings: (room / 4 / tables).clamp(1, MOST_COLORINGS) as usize,
            samples: samples.min(MOST_SAMPLE_BYTES / (4 * encoding.k as u64 + 16)),
        })
    }

    /// The same with narrow panels, short windows, mail on the disk and many waves.
    #[cfg(test)]
    pub(crate) fn cramped(self) -> Layout {
        Layout { widest: 8, room: 1 << 15, colorings: 2, samples: 700, ..self }
    }

    /// The bytes of bulky parcels that wait in memory.
    pub(super) fn mail_room(&self) -> u64 {
        self.room / 8
    }

    /// The vertices of a window whose rows have this `stride`.
    pub(super) fn window(&self, stride: usize) -> usize {
        ((self.room / 8 / CELL) as usize / stride).max(1)
    }
}
