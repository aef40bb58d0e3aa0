//! What nodes compute: sparse vectors inside the loops, and dense ones outside.

use crate::exact::Word;
use crate::pattern::exact::plan::program::{Arcs, Id};

/// Takes the values of a scan. Zeros are welcome, so that no scan needs a branch for them.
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

/// The vertices of a list that are held against a mask at one time.
const PICKED: usize = 256;

/// A value for each vertex, and a list of those that are not zero.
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

    /// Adds what `fill` gives.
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

/// A [`Sparse`] vector taken apart, so that its length can stay in a register.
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

    /// Most of a list tends to be outside the mask, so the rest is picked out first.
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

/// The nodes of level 0 that are done. A pilot has ones in place of them all.
pub(crate) struct Globals<W> {
    /// By node: one cell for a scalar, one for each vertex, or one for each arc.
    pub cells: Vec<Vec<W>>,
    /// By node, a table's weights the other way round.
    pub backward: Vec<Vec<W>>,
    pub ones: Option<Vec<W>>,
}

impl<W: Word> Globals<W> {
    pub(super) fn new(nodes: usize) -> Globals<W> {
        Globals { cells: vec![Vec::new(); nodes], backward: vec![Vec::new(); nodes], ones: None }
    }

    #[inline(always)]
    pub(crate) fn vector(&self, id: Id) -> &[W] {
        self.ones.as_ref().unwrap_or(&self.cells[id as usize])
    }

    #[inline(always)]
    pub(super) fn weights(&self, arcs: Option<Arcs>) -> Option<&[W]> {
        let Arcs { table, backward } = arcs.filter(|_| self.ones.is_none())?;
        Some(if backward == Some(true) {
            &self.backward[table as usize]
        } else {
            &self.cells[table as usize]
        })
    }
}
