//! The members of a set as a stack, with the counts of its neighbors by mask.
//!
//! Each vertex has a *mask* with a bit for each member that it is adjacent to. Children of the same
//! parent are processed one after another, so most particles differ from the previous one only in
//! their last member, and only that member's list has to be read.

use super::list_cache::Lists;
use super::tiers::{Cuts, Tiers};
use crate::simd::prefetch;

/// The bit of a mask that says that the vertex is itself a member.
pub(crate) const MEMBER: u16 = 1 << 15;

#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub vertex: u32,
    /// The neighbor list. For a long member, this may be only the head.
    pub list: &'a [u32],
    /// The length of the head.
    pub head: usize,
    /// The neighbors in whose masks this member's bit is set.
    pub marked: &'a [u32],
    /// The length of [`Stack::shared`] before this member was pushed.
    shared: usize,
}

pub(crate) struct Stack<'a> {
    pub lists: Lists<'a>,
    pub tiers: Tiers,
    /// One mask for each vertex. All are zero before the stack is created and after it is dropped.
    pub masks: &'a mut [u16],
    pub members: Vec<Member<'a>>,
    /// The number of neighbors for each tier and mask. The table for the first d members starts at
    /// `tiers.count << d`.
    pub counts: Vec<u32>,
    /// The vertices of the tail that are adjacent to several short members.
    pub shared: Vec<u32>,
    /// For each member, the result of [`Tiers::cuts_in`] for its list.
    pub cuts: [Cuts; 16],
}

impl<'a> Stack<'a> {
    /// Creates an empty stack for sets of `size` members.
    pub(crate) fn new(lists: Lists<'a>, tiers: Tiers, masks: &'a mut [u16], size: usize) -> Self {
        let counts = vec![0; ((2 * tiers.count) << size) + 64];
        let cuts = Default::default();
        Stack { lists, tiers, masks, members: Vec::new(), counts, shared: Vec::new(), cuts }
    }

    #[inline(always)]
    fn push_member(&mut self, member: Member<'a>) {
        if !self.tiers.cuts.as_slice().is_empty() {
            self.cuts[self.members.len()] = self.lists.cuts(member.vertex, &self.tiers);
        }
        self.members.push(member);
    }

    /// Pops members until the stack is a prefix of `set`, and returns the rest of `set`.
    #[inline(always)]
    pub(crate) fn rewind<'s>(&mut self, set: &'s [u32]) -> &'s [u32] {
        let kept = self.members.iter().zip(set).take_while(|(a, b)| a.vertex == **b).count();
        self.truncate(kept);
        &set[kept..]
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

    /// Pushes a member, and counts the neighbors in its head, or in its whole list if `is_whole`.
    /// The neighbors' masks are updated only if `MARK` is true.
    #[inline(always)]
    pub(crate) fn push<const MARK: bool>(&mut self, vertex: u32, is_whole: bool) {
        let tiers = &self.tiers;
        let size = 1usize << self.members.len();
        let masks = &mut self.masks[..];
        let list = self.lists.of(vertex);
        // `before` is the table for the current members, and `after` receives the table that
        // includes the new one.
        let (before, after) = self.counts[tiers.count * size..].split_at_mut(tiers.count * size);
        let read = if is_whole { tiers.count } else { tiers.in_head };
        let shared = self.shared.len();
        let (mut rest, mut head) = (list, 0);
        for (tier, (before, after)) in
            before.chunks_exact(size).zip(after.chunks_exact_mut(2 * size)).take(read).enumerate()
        {
            let end = tiers.range(tier).end;
            after.fill(0);
            // Alternate between two arrays of counters, because the same mask often comes many
            // times in a row.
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
                head = list.len() - rest.len();
            }
        }
        masks[vertex as usize] |= MEMBER;
        let marked = if MARK { &list[..list.len() - rest.len()] } else { &[] };
        self.push_member(Member { vertex, list, head, marked, shared });
    }

    /// Pushes a member on a stack that is used only for tail draws. This marks only the tail of a
    /// short member, and counts nothing.
    #[inline(always)]
    pub(crate) fn push_tail(&mut self, vertex: u32) {
        let list = self.lists.of(vertex);
        let head = self.tiers.head_of(list).len();
        let marked = if vertex < self.tiers.long { &[] } else { &list[head..] };
        let (bit, shared) = (1 << self.members.len(), self.shared.len());
        for &neighbor in marked {
            let mask = &mut self.masks[neighbor as usize];
            if mask.is_power_of_two() {
                self.shared.push(neighbor);
            }
            *mask |= bit;
        }
        self.masks[vertex as usize] |= MEMBER;
        self.push_member(Member { vertex, list, head, marked, shared });
    }

    /// Prefetches the data of three upcoming members, as given by `Particles::coming`.
    #[inline(always)]
    pub(crate) fn expect(&self, [next, soon, later]: [u32; 3], marks_tails: bool) {
        self.lists.prefetch_start(later);
        let list = self.lists.of(soon);
        (0..4).for_each(|line| prefetch(list, 16 * line));
        if marks_tails && self.tiers.long > 0 && next >= self.tiers.long {
            self.lists.of(next).iter().take(64).for_each(|&x| prefetch(self.masks, x as usize));
        }
    }
}

impl Drop for Stack<'_> {
    fn drop(&mut self) {
        self.truncate(0);
    }
}
