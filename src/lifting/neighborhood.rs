//! The extension kernel: counts the neighbors of a set by the members that they are adjacent to.
//!
//! Each vertex has a *mask* with a bit for each member. The members are a stack, and so are the
//! counts by mask. Particles come in the order of their descent, so most differ from the one before
//! only in their last member, and cost one list.
//!
//! Of a long list only the head is read. The tail of a set with such a member is sampled: each list
//! gives a few draws, whose own short lists tell which long members they are adjacent to.

use super::tails::Drawn;
use super::tiers::Tiers;
use crate::error::Result;
use crate::graph::Csr;
use crate::graphlet::members;
use crate::simd::{Simd, prefetch};
use crate::stats::Key;
use crate::store::Buffer;

/// Earlier neighbors have higher degrees, and so more in common with the other members.
const TAIL_SKEW: f32 = 0.8;

/// Marks a member, beside its mask.
const MEMBER: u16 = 1 << 15;

/// Some neighbors that have one mask and one tier: all such, or one that was drawn from the tail.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    pub mask: u16,
    pub tier: u16,
    pub count: u32,
    /// How many each of them stands for.
    pub times: f32,
    /// The one that was drawn, or zero, which is never in the tail.
    drawn: u32,
}

/// Where the cells of the tail come from.
#[derive(Clone, Copy)]
pub(super) enum Tail<'a> {
    /// The tail of each list gives up to so many draws.
    Draws(usize, Key),
    /// An earlier survey of the set has drawn these.
    Known(&'a [Drawn]),
}

/// A neighbor in the tail, until it is known to belong to the list that it came from.
#[derive(Clone, Copy)]
struct Draw {
    vertex: u32,
    mask: u16,
    /// With one of these bits, it belongs elsewhere.
    barred: u16,
    times: f32,
}

#[derive(Clone, Copy, Default)]
struct Member<'a> {
    vertex: u32,
    /// What is marked of its list.
    marked: &'a [u32],
    tail: &'a [u32],
    /// The length of `shared` before it came.
    shared: usize,
}

pub(super) struct Neighborhood<'a> {
    graph: Csr<'a>,
    pub tiers: Tiers,
    masks: Buffer<u16>,
    members: Vec<Member<'a>>,
    /// For d members, from `tiers.count << d` on: for each tier, its vertices by mask.
    counts: Vec<u32>,
    /// The vertices of the tail that are adjacent to several short members.
    shared: Vec<u32>,
    cells: Vec<Cell>,
    draws: Vec<Draw>,
    drawn: Vec<Drawn>,
}

impl<'a> Neighborhood<'a> {
    /// For sets of up to `most` members.
    pub(super) fn new(graph: Csr<'a>, tiers: Tiers, most: usize) -> Result<Neighborhood<'a>> {
        Ok(Neighborhood {
            graph,
            tiers,
            masks: Buffer::zeroed(graph.vertices())?,
            members: Vec::new(),
            counts: vec![0; ((2 * tiers.count) << most) + 64],
            shared: Vec::new(),
            cells: Vec::new(),
            draws: Vec::new(),
            drawn: Vec::new(),
        })
    }

    /// Forgets the members. Only then may the tiers and the size of the sets change.
    pub(super) fn reset(&mut self, tiers: Tiers) {
        self.truncate(0);
        self.tiers = tiers;
    }

    pub(super) fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// What the latest survey has drawn itself.
    pub(super) fn drawn(&self) -> &[Drawn] {
        &self.drawn
    }

    /// Finds the cells of `set`. Only with `for_picking` may [`Neighborhood::pick`] follow.
    #[inline(always)]
    pub(super) fn survey(&mut self, simd: impl Simd, set: &[u32], for_picking: bool, tail: Tail) {
        let (&last, earlier) = set.split_last().expect("a set has a member");
        let kept = self.members.iter().zip(earlier).take_while(|(a, b)| a.vertex == **b).count();
        self.truncate(kept);
        for &vertex in &earlier[kept..] {
            self.push::<true>(vertex, vertex >= self.tiers.long);
        }
        let has_long = set.iter().any(|&vertex| vertex < self.tiers.long);
        let will_draw = has_long && matches!(tail, Tail::Draws(..));
        let is_whole = !has_long || will_draw && last >= self.tiers.long;
        // A long member has not marked the last one if that is in the tail.
        let is_in_head = self.tiers.of(last) < self.tiers.in_head;
        if for_picking || has_long && (is_whole || !is_in_head) {
            self.push::<true>(last, is_whole)
        } else {
            self.push::<false>(last, is_whole)
        }

        // The members were counted like any neighbor.
        let size = 1 << set.len();
        let tiers = if has_long { self.tiers.in_head } else { self.tiers.count };
        let counts = &mut self.counts[self.tiers.count * size..];
        let of_last = usize::from(self.masks[last as usize]);
        for (at, &member) in set.iter().enumerate() {
            let to_last = (of_last >> at & 1) << earlier.len();
            let mask = (usize::from(self.masks[member as usize]) | to_last) & (size - 1);
            let count = &mut counts[self.tiers.of(member) * size + mask];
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
            Tail::Draws(most, key) if has_long => {
                self.sample_tail(simd, most, key);
                &self.drawn
            }
            Tail::Draws(..) => &[],
        };
        let cell = |&Drawn { vertex, mask, tier, times }| Cell {
            mask,
            tier,
            count: 1,
            times,
            drawn: vertex,
        };
        self.cells.extend(drawn.iter().map(cell));
    }

    #[inline(always)]
    fn truncate(&mut self, length: usize) {
        let masks = &mut self.masks[..];
        while self.members.len() > length
            && let Some(member) = self.members.pop()
        {
            let others = !(1 << self.members.len());
            member.marked.iter().for_each(|&vertex| masks[vertex as usize] &= others);
            masks[member.vertex as usize] &= !MEMBER;
            self.shared.truncate(member.shared);
        }
    }

    /// Adds a member and the counts of its head, or of its whole list. Without `MARK`, its
    /// neighbors' masks stay as they are.
    #[inline(always)]
    fn push<const MARK: bool>(&mut self, vertex: u32, is_whole: bool) {
        let Neighborhood { graph, tiers, .. } = *self;
        let size = 1usize << self.members.len();
        let masks = &mut self.masks[..];
        let list = graph.neighbors(vertex);
        // The counts of the members so far, and room for those with one more.
        let (before, after) = self.counts[tiers.count * size..].split_at_mut(tiers.count * size);
        let read = if is_whole { tiers.count } else { tiers.in_head };
        let shared = self.shared.len();
        let (mut rest, mut tail) = (list, &[][..]);
        for (tier, (before, after)) in
            before.chunks_exact(size).zip(after.chunks_exact_mut(2 * size)).take(read).enumerate()
        {
            let end = tiers.range(tier).end;
            after.fill(0);
            // Two tallies take turns, as one mask often comes many times in a row.
            let (without, with) = after.split_at_mut(size);
            let mut add = |counts: &mut [u32], neighbor: u32| {
                let mask = masks[neighbor as usize];
                counts[usize::from(mask) & (size - 1)] += 1;
                if MARK {
                    masks[neighbor as usize] = mask | size as u16;
                }
                mask
            };
            if MARK && tier >= tiers.in_head {
                while let [neighbor, later @ ..] = rest
                    && *neighbor < end
                {
                    if add(with, *neighbor).is_power_of_two() {
                        self.shared.push(*neighbor);
                    }
                    rest = later;
                }
            } else {
                while let [a, b, c, d, later @ ..] = rest
                    && *d < end
                {
                    add(with, *a);
                    add(without, *b);
                    add(with, *c);
                    add(without, *d);
                    rest = later;
                }
                while let [a, later @ ..] = rest
                    && *a < end
                {
                    add(with, *a);
                    rest = later;
                }
            }
            for ((without, with), before) in without.iter_mut().zip(with).zip(before) {
                *with += *without;
                *without = before.wrapping_sub(*with);
            }
            if tier + 1 == tiers.in_head {
                tail = rest;
            }
        }
        masks[vertex as usize] |= MEMBER;
        let marked = if MARK { &list[..list.len() - rest.len()] } else { &[] };
        self.members.push(Member { vertex, marked, tail, shared });
    }

    /// A neighbor belongs to `shared` if it is there, and else to its member of least degree.
    #[inline(always)]
    fn sample_tail(&mut self, simd: impl Simd, most: usize, key: Key) {
        let Neighborhood { graph, tiers, .. } = *self;
        let masks = &self.masks[..];
        let draws = &mut self.draws;
        draws.clear();
        spread(&self.shared, 2 * most, 0.0, key.at(u64::MAX), |vertex, times| {
            prefetch(graph.offsets, vertex as usize);
            draws.push(Draw { vertex, mask: 0, barred: MEMBER, times });
        });
        let mut long = [u32::MAX; 16];
        let mut end = 0;
        for (at, member) in self.members.iter().enumerate() {
            let is_long = member.vertex < tiers.long;
            let later = self.members.iter().rev().fold(0, |bits, other| {
                bits << 1 | u16::from(other.vertex > member.vertex || other.vertex >= tiers.long)
            });
            if is_long {
                long[at] = member.vertex;
                end = end.max(member.vertex + 1);
            }
            let barred = (later | MEMBER) & !(1 << at);
            spread(member.tail, most, TAIL_SKEW, key.at(member.vertex.into()), |vertex, times| {
                prefetch(masks, vertex as usize);
                prefetch(graph.offsets, vertex as usize);
                draws.push(Draw { vertex, mask: 0, barred, times });
            });
        }
        let mut kept = 0;
        for at in 0..draws.len() {
            let draw = Draw { mask: masks[draws[at].vertex as usize], ..draws[at] };
            let start = graph.offsets[draw.vertex as usize] as usize;
            prefetch(graph.targets, start);
            prefetch(graph.targets, start + 16);
            draws[kept] = draw;
            kept += usize::from(draw.mask & draw.barred == 0);
        }

        let few: &[u32; 8] = long.first_chunk().expect("there are more");
        for &Draw { vertex, mask, barred, times } in &draws[..kept] {
            let list = graph.neighbors(vertex);
            let of_long = match self.members.len() {
                ..=8 => simd.find(list, few, end),
                _ => simd.find(list, &long, end),
            };
            if of_long & barred == 0 {
                let tier = tiers.of(vertex) as u16;
                self.drawn.push(Drawn { vertex, mask: mask | of_long, tier, times });
            }
        }
    }

    /// For a set of one `vertex`: leaves each edge to its end in the higher tier, which is the more
    /// likely to be a particle. From the other end, a hub's edges would come seldom and heavy.
    pub(super) fn orient(&mut self, vertex: u32) {
        let own = self.tiers.of(vertex) as u16;
        self.cells.retain(|cell| cell.tier >= own);
        self.cells.iter_mut().filter(|cell| cell.tier > own).for_each(|cell| cell.times *= 2.0);
    }

    /// Keeps about `most` cells, half of them by their size, and has those stand for the others.
    pub(super) fn thin(&mut self, most: usize, key: Key) {
        let cells = self.cells.len();
        if cells <= most {
            return;
        }
        let size = |cell: &Cell| f64::from(cell.times) * f64::from(cell.count);
        let total: f64 = self.cells.iter().map(size).sum();
        let mut due = key.unit();
        self.cells.retain_mut(|cell| {
            let chance = (most as f64 / 2.0 * (1.0 / cells as f64 + size(cell) / total)).min(1.0);
            cell.times /= chance as f32;
            let is_kept = due + chance >= 1.0;
            due = (due + chance).fract();
            is_kept
        });
    }

    /// Starts to load what the coming members need, each a step further ahead.
    #[inline(always)]
    pub(super) fn expect(&self, [next, soon, later]: [u32; 3]) {
        prefetch(self.graph.offsets, later as usize);
        let start = self.graph.offsets[soon as usize] as usize;
        (0..4).for_each(|line| prefetch(self.graph.targets, start + 16 * line));
        if self.tiers.long > 0 && next >= self.tiers.long {
            let masks = &self.masks[..];
            self.graph.neighbors(next).iter().take(64).for_each(|&x| prefetch(masks, x as usize));
        }
    }

    /// Shows `visit` the vertices of a cell that have these rising `ranks` in it.
    #[inline(always)]
    pub(super) fn pick(
        &self,
        cell: Cell,
        ranks: impl Iterator<Item = u32>,
        mut visit: impl FnMut(u32),
    ) {
        if cell.drawn != 0 {
            return visit(cell.drawn);
        }
        let adjacent = members(cell.mask).map(|at| self.members[at].marked);
        let list = adjacent.min_by_key(|list| list.len()).unwrap_or_default();
        let start = self.tiers.range(usize::from(cell.tier)).start;
        let mut rest = &list[list.partition_point(|&vertex| vertex < start)..];
        let masks = &self.masks[..];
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

/// Cuts `list` into `most` parts, and shows `visit` a random item of each with the part's length. A
/// `skew` from 0 up to 1 makes the first parts shorter.
#[inline(always)]
fn spread(list: &[u32], most: usize, skew: f32, key: Key, mut visit: impl FnMut(u32, f32)) {
    if list.len() <= most {
        return list.iter().for_each(|&item| visit(item, 1.0));
    }
    // Each part has one item, and its share of the rest.
    let spare = (list.len() - most) as f32;
    let step = 1.0 / most as f32;
    let mut start = 0;
    for part in 1..=most {
        let along = part as i32 as f32 * step;
        let along = along * (1.0 + skew * (along * along - 1.0));
        let end = if part == most {
            list.len()
        } else {
            (part + (along * spare) as u32 as usize).min(list.len() - (most - part))
        };
        visit(list[start + key.at(part as u64).below(end - start)], (end - start) as u32 as f32);
        start = end;
    }
}
