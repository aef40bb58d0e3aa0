//! What the driver tells the tasks of a step, and the parcels that they exchange.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Layout;
use crate::error::Result;
use crate::stats::Key;
use crate::store::mail::{Label, garbled};

/// So many samples of a draw are put together by one task.
pub(super) const CHUNK: u32 = 1 << 15;

#[derive(Serialize, Deserialize)]
pub(super) struct Order {
    pub layout: Layout,
    /// The keys of those that are built.
    pub colorings: Vec<Key>,
    pub draws: Vec<Draw>,
    pub step: Step,
}

impl Order {
    /// It starts with the release, so that a task of another one refuses it.
    pub(super) fn encode(&self) -> Vec<u8> {
        serde_json::to_vec(&(env!("CARGO_PKG_VERSION"), self)).expect("an order is plain data")
    }

    pub(super) fn decode(bytes: &[u8]) -> Result<Order> {
        match serde_json::from_slice(bytes) {
            Ok((env!("CARGO_PKG_VERSION"), order)) => Ok(order),
            _ => Err(garbled()),
        }
    }
}

/// Consecutive samples of one round. The tasks number them from 0.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Draw {
    /// Its place among the colorings.
    pub coloring: usize,
    /// The round's.
    pub key: Key,
    pub first: u64,
    pub samples: u32,
}

/// In the order in which they run. Each has a method of the same name in `Work`.
#[derive(Serialize, Deserialize)]
pub(super) enum Step {
    Check {
        identity: [u8; 16],
    },
    ReadFile {
        identity: [u8; 16],
    },
    ReadArcs,
    SendRows {
        size: usize,
    },
    Sum {
        size: usize,
    },
    Weigh,
    SendSlots,
    BuildAliases,
    TellTotals,
    /// For each draw, where the samples of each shape end in its round.
    Begin {
        ends: Vec<Vec<u64>>,
    },
    Split {
        widest: usize,
    },
    Answer {
        size: usize,
    },
    Pick {
        size: usize,
    },
    Gather,
    Link,
    Join,
}

/// The kinds of parcel. Each tells its unit and its index, where it has them.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// By part.
    Digests,
    /// Why an executor cannot read the graph file.
    Failure,
    Offsets,
    Targets,
    Directions,
    Labels,
    Halo,
    Readers,
    /// By coloring and panel: the rows that the receiver has as neighbors.
    Rows,
    /// By coloring and panel, where the panels of all sizes are counted through.
    Sums,
    /// By coloring.
    Weights,
    /// By coloring and shape: the weights of the sender's blocks, and then the alias table of all.
    Slots,
    /// By coloring and shape.
    Total,
    /// By draw: requests at the receiver's places, or in its blocks.
    Forests,
    /// By draw and size: requests that wait at the receiver's places.
    Branches,
    /// By draw and window: places of the receiver, each with a bit for every cell of its row.
    Wants,
    /// By draw and window: the cells of those bits.
    Cells,
    /// By draw and chunk: pairs of a sample and one of its vertices.
    Placed,
    /// By draw and chunk: the vertices of the samples that are not rejected.
    Samples,
    /// By draw and chunk: samples that have a vertex of the receiver, each after its place.
    Queries,
    /// By draw and chunk: a place in `Samples`, and what that vertex knows of the others.
    Links,
    /// By draw and chunk.
    Patterns,
}

impl Kind {
    /// They can be far larger than a part, and wait on the disk if they are.
    pub(super) const BULKY: [Kind; 3] = [Kind::Rows, Kind::Wants, Kind::Cells];

    /// They are for a later step, so a task sends those that it has not taken to its own part.
    pub(super) const PATIENT: [Kind; 3] = [Kind::Branches, Kind::Placed, Kind::Samples];

    pub(super) fn of(self, unit: usize, index: usize) -> Label {
        Label { kind: self as u32, unit: unit as u32, index: index as u32 }
    }

    pub(super) fn only(self) -> Label {
        self.of(0, 0)
    }

    pub(super) fn at(self, unit: usize, index: usize) -> RangeInclusive<Label> {
        self.of(unit, index)..=self.of(unit, index)
    }

    pub(super) fn within(self, unit: usize) -> RangeInclusive<Label> {
        self.of(unit, 0)..=self.of(unit, usize::MAX)
    }

    pub(super) fn all(self) -> RangeInclusive<Label> {
        self.only()..=self.of(usize::MAX, usize::MAX)
    }
}
