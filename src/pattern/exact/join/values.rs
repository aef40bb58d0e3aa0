//! The values of nodes: sparse vectors inside the loops, and dense vectors outside them.

use crate::exact::Word;
use crate::graphlet::Ways;
use crate::pattern::exact::plan::program::{Arcs, Id};
use crate::pattern::host::Host;

/// Receives the values of a scan. It accepts zeros, so that scans need no branch to skip them.
pub(super) trait Sink<W> {
    fn add(&mut self, vertex: u32, value: W);

    /// Adds `scale` times the mask's value at each of `vertices`.
    fn add_masked(&mut self, vertices: &[u32], scale: W, mask: &[W]);
}

pub(super) struct Total<W>(pub W);

impl<W: Word> Sink<W> for Total<W> {
    #[inline(always)]
    fn add(&mut self, _: u32, value: W) {
        self.0 += value;
    }

    #[inline(always)]
    fn add_masked(&mut self, vertices: &[u32], scale: W, mask: &[W]) {
        let (fours, rest) = vertices.as_chunks::<4>();
        let mut sum = W::default();
        for &[a, b, c, d] in fours {
            sum += (mask[a as usize] + mask[b as usize]) + (mask[c as usize] + mask[d as usize]);
        }
        for &v in rest {
            sum += mask[v as usize];
        }
        self.0 += scale * sum;
    }
}

/// The number of list entries that are filtered by a mask in one batch.
const PICKED: usize = 256;

/// A sparse accumulator: a value for each vertex, and a list of the vertices whose value is
/// nonzero.
#[derive(Default)]
pub(super) struct Sparse<W> {
    pub values: Vec<W>,
    list: Vec<u32>,
    length: usize,
}

impl<W: Word> Sparse<W> {
    pub(super) fn new(vertices: usize) -> Sparse<W> {
        Sparse {
            values: vec![W::default(); vertices],
            list: vec![0; vertices + 1 + PICKED],
            length: 0,
        }
    }

    #[inline(always)]
    pub(super) fn support(&self) -> &[u32] {
        &self.list[..self.length]
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        let values = &mut self.values[..];
        match self.length {
            many if 8 * many > values.len() => values.fill(W::default()),
            few => self.list[..few].iter().for_each(|&v| values[v as usize] = W::default()),
        }
        self.length = 0;
    }

    /// Calls `fill` with a sink that adds to this vector.
    #[inline(always)]
    pub(super) fn fill<T>(&mut self, fill: impl FnOnce(&mut Filling<W>) -> T) -> T {
        let Some((list, picked)) = self.list.split_last_chunk_mut() else {
            unreachable!("a vector in use has its list")
        };
        let mut filling = Filling { values: &mut self.values, list, picked, length: self.length };
        let result = fill(&mut filling);
        self.length = filling.length;
        result
    }
}

/// The borrowed fields of a [`Sparse`] vector. Its length is copied, so that it can stay in a
/// register.
pub(super) struct Filling<'a, W> {
    values: &'a mut [W],
    list: &'a mut [u32],
    picked: &'a mut [u32; PICKED],
    length: usize,
}

impl<W: Word> Sink<W> for Filling<'_, W> {
    #[inline(always)]
    fn add(&mut self, vertex: u32, value: W) {
        let cell = &mut self.values[vertex as usize];
        self.list[self.length] = vertex;
        self.length += usize::from((*cell == W::default()) & (value != W::default()));
        *cell += value;
    }

    /// Most of a list is usually outside the mask, so the vertices inside it are collected first.
    #[inline(always)]
    fn add_masked(&mut self, vertices: &[u32], scale: W, mask: &[W]) {
        for part in vertices.chunks(self.picked.len()) {
            let mut count = 0;
            for &v in part {
                self.picked[count % PICKED] = v;
                count += usize::from(mask[v as usize] != W::default());
            }
            for at in 0..count {
                let v = self.picked[at % PICKED];
                self.add(v, scale * mask[v as usize]);
            }
        }
    }
}

/// The weight of each arc.
#[derive(Clone, Copy)]
pub(super) enum Weights<'a, W> {
    Ones,
    Table(&'a [W]),
    /// One if the arc's ends are joined in one of these ways, and zero otherwise.
    Joined(Ways),
}

impl<W: Word> Weights<'_, W> {
    #[inline(always)]
    pub(super) fn at(self, graph: &Host, arc: usize) -> W {
        match self {
            Weights::Ones => W::of(1u32),
            Weights::Table(table) => table[arc],
            Weights::Joined(ways) => W::of(graph.admits(arc, ways)),
        }
    }
}

/// The values of the nodes of level 0 that have been computed.
pub(crate) struct Globals<W> {
    /// The values of each node: a single scalar, one per vertex, or one per arc.
    pub cells: Vec<Vec<W>>,
    /// For each node that is a table, its transpose.
    pub backward: Vec<Vec<W>>,
    /// Only in a pilot run: for each node, the index in `cells` of a substitute for its values.
    /// That is the indicator vector of its label, or else a vector of ones.
    pub stand_ins: Option<Vec<usize>>,
}

impl<W: Word> Globals<W> {
    pub(super) fn new(nodes: usize) -> Globals<W> {
        let [cells, backward] = [(); 2].map(|()| vec![Vec::new(); nodes]);
        Globals { cells, backward, stand_ins: None }
    }

    pub(super) fn is_pilot(&self) -> bool {
        self.stand_ins.is_some()
    }

    #[inline(always)]
    pub(crate) fn vector(&self, id: Id) -> &[W] {
        &self.cells[self.stand_ins.as_ref().map_or(id as usize, |places| places[id as usize])]
    }

    #[inline(always)]
    pub(super) fn weights(&self, arcs: Option<Arcs>) -> Weights<'_, W> {
        match arcs {
            Some(Arcs::Joined(ways)) => Weights::Joined(ways),
            Some(Arcs::Table { table, backward }) if !self.is_pilot() => {
                let tables = if backward == Some(true) { &self.backward } else { &self.cells };
                Weights::Table(&tables[table as usize])
            }
            _ => Weights::Ones,
        }
    }
}
