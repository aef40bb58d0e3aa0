//! The neighbors of a set, grouped into *cells* by their tier and by their mask, which tells the
//! members that they are adjacent to.
//!
//! Only the head of a long neighbor list is read (see `tiers`). If a set has a member with a long
//! list, its neighbors in the tail are sampled.

use super::stack::Stack;
use super::tail_sampler::{Draw, TailSampler};
use crate::graphlet::members;
use crate::simd::Simd;
use crate::stats::Key;

/// Either all neighbors that have one mask and one tier, or a single neighbor that was drawn from
/// the tail.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cell {
    pub mask: u16,
    pub tier: u16,
    pub count: u32,
    /// The number of neighbors that each vertex of the cell represents.
    pub times: f32,
    /// The vertex that was drawn, or zero if the cell was counted in full. Vertex 0 is never in the
    /// tail.
    drawn: u32,
}

/// Where the cells of the tail come from.
#[derive(Clone, Copy)]
pub(crate) enum Tail<'a> {
    Draws(TailSampler),
    /// Draws that were made earlier for the same set.
    Known(&'a [Draw]),
}

pub(crate) struct Neighborhood<'a> {
    pub stack: Stack<'a>,
    cells: Vec<Cell>,
    drawn: Vec<Draw>,
}

impl<'a> Neighborhood<'a> {
    pub(crate) fn new(stack: Stack<'a>) -> Neighborhood<'a> {
        Neighborhood { stack, cells: Vec::new(), drawn: Vec::new() }
    }

    pub(crate) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The new draws of the latest [`Neighborhood::survey`]. Empty if it was given [`Tail::Known`].
    pub(crate) fn drawn(&self) -> &[Draw] {
        &self.drawn
    }

    /// Finds the cells of `set`. [`Neighborhood::pick`] may be called afterward only if
    /// `for_picking` is true.
    #[inline(always)]
    pub(crate) fn survey(&mut self, simd: impl Simd, set: &[u32], for_picking: bool, tail: Tail) {
        let stack = &mut self.stack;
        let long = stack.tiers.long;
        let (&last, earlier) = set.split_last().expect("a set has a member");
        for &vertex in stack.rewind(earlier) {
            stack.push::<true>(vertex, vertex >= long);
        }
        let has_long = set.iter().any(|&vertex| vertex < long);
        let will_draw = has_long && matches!(tail, Tail::Draws(..));
        let is_whole = !has_long || will_draw && last >= long;
        // A long member marks only its head, so the last member's mask is incomplete if that member
        // is in the tail.
        let is_in_head = stack.tiers.of(last) < stack.tiers.in_head;
        if for_picking || has_long && (is_whole || !is_in_head) {
            stack.push::<true>(last, is_whole)
        } else {
            stack.push::<false>(last, is_whole)
        }

        // The members were counted as neighbors of each other, so subtract them.
        let size = 1 << set.len();
        let tiers = if has_long { stack.tiers.in_head } else { stack.tiers.count };
        let counts = &mut stack.counts[stack.tiers.count * size..];
        let of_last = usize::from(stack.masks[last as usize]);
        for (at, &member) in set.iter().enumerate() {
            let to_last = (of_last >> at & 1) << earlier.len();
            let mask = (usize::from(stack.masks[member as usize]) | to_last) & (size - 1);
            let count = &mut counts[stack.tiers.of(member) * size + mask];
            *count = count.wrapping_sub(1);
        }
        (0..tiers).for_each(|tier| counts[tier * size] = 0);
        counts[tiers * size..][..64].fill(0);
        self.cells.clear();
        for (block, counts) in
            counts.as_chunks::<64>().0[..(tiers * size).div_ceil(64)].iter().enumerate()
        {
            let mut present = simd.nonzero(counts);
            while present != 0 {
                let lane = present.trailing_zeros() as usize;
                let at = 64 * block + lane;
                let (mask, tier) = (at & (size - 1), at >> set.len());
                self.cells.push(Cell {
                    mask: mask as u16,
                    tier: tier as u16,
                    count: counts[lane % 64],
                    times: 1.0,
                    drawn: 0,
                });
                present &= present - 1;
            }
        }
        self.drawn.clear();
        let drawn = match tail {
            Tail::Known(drawn) => drawn,
            Tail::Draws(sampler) if has_long => {
                sampler.draw(simd, stack, &mut self.drawn);
                &self.drawn
            }
            Tail::Draws(..) => &[],
        };
        let cell = |&Draw { vertex, mask, times, .. }| Cell {
            mask,
            tier: stack.tiers.of(vertex) as u16,
            count: 1,
            times,
            drawn: vertex,
        };
        // Unlike `Vec::extend`, a plain loop is compiled for the kernel's instruction set.
        for draw in drawn {
            self.cells.push(cell(draw));
        }
    }

    /// For a set that is a single `vertex`: assigns each edge to its end in the tier of higher
    /// degree, which is more likely to be a particle. Sampled from the other end, a hub's edges
    /// would appear rarely and with large weights.
    pub(crate) fn orient(&mut self, vertex: u32) {
        let vertex_tier = self.stack.tiers.of(vertex) as u16;
        self.cells.retain(|cell| cell.tier >= vertex_tier);
        self.cells
            .iter_mut()
            .filter(|cell| cell.tier > vertex_tier)
            .for_each(|cell| cell.times *= 2.0);
    }

    /// Subsamples the cells down to about `max_cells`, and scales up those that stay. Half of a
    /// cell's probability is uniform, and half is proportional to its size.
    pub(crate) fn thin(&mut self, max_cells: usize, key: Key) {
        let cells = self.cells.len();
        if cells <= max_cells {
            return;
        }
        let size = |cell: &Cell| f64::from(cell.times) * f64::from(cell.count);
        let total: f64 = self.cells.iter().map(size).sum();
        let mut due = key.unit();
        self.cells.retain_mut(|cell| {
            let chance =
                (max_cells as f64 / 2.0 * (1.0 / cells as f64 + size(cell) / total)).min(1.0);
            cell.times /= chance as f32;
            let is_kept = due + chance >= 1.0;
            due = (due + chance).fract();
            is_kept
        });
    }

    /// Calls `visit` with the vertices at the positions `ranks` within `cell`. The ranks must be
    /// increasing.
    #[inline(always)]
    pub(crate) fn pick(
        &self,
        cell: Cell,
        ranks: impl Iterator<Item = u32>,
        mut visit: impl FnMut(u32),
    ) {
        if cell.drawn != 0 {
            return visit(cell.drawn);
        }
        let adjacent = members(cell.mask).map(|at| self.stack.members[at].marked);
        let list = adjacent.min_by_key(|list| list.len()).unwrap_or_default();
        let start = self.stack.tiers.range(usize::from(cell.tier)).start;
        let mut rest = &list[list.partition_point(|&vertex| vertex < start)..];
        let masks = &self.stack.masks[..];
        let mut passed = 0;
        for rank in ranks {
            let at = rest.iter().position(|&vertex| {
                passed += u32::from(masks[vertex as usize] == cell.mask);
                passed > rank
            });
            let at = at.expect("the cell has that many");
            visit(rest[at]);
            rest = &rest[at + 1..];
        }
    }
}
