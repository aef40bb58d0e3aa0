//! A graph in parts, so that no machine holds all of it (Color Coding Beyond Trees, section 7).
//!
//! Blocks of vertices are assigned to parts round-robin. Vertices are numbered by falling degree,
//! so the parts get about equal numbers of arcs and of vertices. A vertex has its *number* in the
//! whole graph, its *place* (local index) in the part that owns it, and a place in the [`Halo`] of
//! each part that has it as a neighbor.

mod file;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub(crate) use self::file::SharedFile;
use super::Direction;
pub(crate) use super::{BLOCK, Halo};
use crate::graphlet::{EdgeLabel, Label};

/// Which part owns which vertices.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Dealing {
    pub vertices: u32,
    pub parts: u32,
}

/// Where a vertex or a block is kept.
#[derive(Clone, Copy)]
pub(crate) struct Home {
    pub part: u32,
    pub place: u32,
}

impl Dealing {
    #[inline]
    pub(crate) fn home_of_block(self, block: u32) -> Home {
        Home { part: block % self.parts, place: block / self.parts }
    }

    #[inline]
    pub(crate) fn home(self, vertex: u32) -> Home {
        let Home { part, place } = self.home_of_block(vertex / BLOCK);
        Home { part, place: place * BLOCK + vertex % BLOCK }
    }

    #[inline]
    pub(crate) fn vertex(self, home: Home) -> u32 {
        (home.place / BLOCK * self.parts + home.part) * BLOCK + home.place % BLOCK
    }

    pub(crate) fn all_blocks(self) -> usize {
        self.vertices.div_ceil(BLOCK) as usize
    }

    /// The numbers of a part's blocks.
    pub(crate) fn blocks(self, part: u32) -> impl ExactSizeIterator<Item = usize> + Clone {
        (part as usize..self.all_blocks()).step_by(self.parts as usize)
    }

    pub(crate) fn members(self, block: usize) -> Range<u32> {
        let first = block as u32 * BLOCK;
        first..self.vertices.min(first.saturating_add(BLOCK))
    }

    /// A part's vertices, by place.
    pub(crate) fn owned(self, part: u32) -> impl Iterator<Item = u32> {
        self.blocks(part).flat_map(move |block| self.members(block))
    }

    pub(crate) fn held(self, part: u32) -> usize {
        self.blocks(part).map(|block| self.members(block).len()).sum()
    }
}

/// The neighbor lists of one part's vertices, by place. Attributes that are not in use are empty.
#[derive(Default)]
pub(crate) struct Lists {
    pub offsets: Vec<u64>,
    pub targets: Vec<u32>,
    /// Packed in the layout of [`Directions`](super::Directions).
    pub directions: Vec<u8>,
    pub labels: Vec<Label>,
    /// In the layout of [`EdgeLabels`](super::EdgeLabels).
    pub edge_labels: Vec<EdgeLabel>,
}

/// A part's lists with its [`Halo`]. The targets are places in the halo.
pub(crate) struct Renumbered {
    pub lists: Lists,
    pub halo: Halo,
    /// For each part in turn, the words of its halo that stand for this part's blocks.
    pub readers: Vec<u64>,
}

impl Lists {
    pub(crate) fn set_direction(&mut self, place: usize, direction: Direction) {
        self.directions.resize(self.directions.len().max(place / 4 + 1), 0);
        self.directions[place / 4] |= direction.0 << (place % 4 * 2);
    }

    /// Builds the halo, and replaces the targets by their places in it. Each edge is in the lists
    /// of both its ends, so a part can tell which other parts need its vertices without being
    /// asked.
    pub(crate) fn renumbered(mut self, dealing: Dealing, part: u32) -> Renumbered {
        let blocks = dealing.blocks(part).len();
        let mut words = vec![0; dealing.all_blocks()];
        let mut readers = vec![0; dealing.parts as usize * blocks];
        for ((place, ends), vertex) in self.offsets.windows(2).enumerate().zip(dealing.owned(part))
        {
            let list = &self.targets[ends[0] as usize..ends[1] as usize];
            let (block, bit) = (place / BLOCK as usize, 1 << (vertex % BLOCK));
            for &neighbor in list.iter().chain([&vertex]) {
                words[(neighbor / BLOCK) as usize] |= 1 << (neighbor % BLOCK);
                readers[dealing.home(neighbor).part as usize * blocks + block] |= bit;
            }
        }
        let halo = Halo::new(words);
        self.targets.iter_mut().for_each(|target| *target = halo.before(*target));
        Renumbered { lists: self, halo, readers }
    }
}
