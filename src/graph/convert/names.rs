//! Maps keys back to ids, once all ids are known.
//!
//! A *slot* is a key with the gaps closed, so that slots can index arrays: first the small numbers
//! in rising order, and then the hashed ids.

use std::sync::PoisonError;

use hashbrown::HashSet;
use rayon::slice::ParallelSliceMut;

use super::id_file::IdFile;
use super::keys::{Keys, take_ids};
use super::pairs::{AHEAD, Pair, ends, pair};
use super::small::Ranked;
use crate::context::map_blocks;
use crate::error::Result;
use crate::input::{Id, IdKind, Report, respelled};

/// How many slots make one task.
pub(super) const BLOCK: usize = 1 << 14;

/// The narrowest type that covers all ids of a graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum IdType {
    Numbers,
    /// Integers of which some have a sign or leading zeros, or do not fit 64 bits.
    Integers,
    Text,
}

/// The slot of each key.
pub(super) struct Slots {
    small: Ranked,
    hashed: usize,
}

impl Slots {
    /// Takes the small numbers out of `keys`.
    pub(super) fn new(keys: &mut Keys) -> Result<Slots> {
        Ok(Slots { small: keys.small.ranked()?, hashed: keys.hashed() as usize })
    }

    /// The number of vertices.
    pub(super) fn count(&self) -> usize {
        self.small.count as usize + self.hashed
    }

    #[inline]
    pub(super) fn of(&self, key: u32) -> u32 {
        if key < self.small.span { self.small.rank(key) } else { self.small.count + !key }
    }

    /// Turns pairs of keys into pairs of slots.
    pub(super) fn translate(&self, pairs: &mut [Pair]) {
        let has_gaps = self.small.has_gaps();
        if !has_gaps && self.hashed == 0 {
            return;
        }
        for at in 0..pairs.len() {
            if let Some(&coming) = pairs.get(at + AHEAD).filter(|_| has_gaps) {
                ends(coming).into_iter().for_each(|key| self.small.prefetch(key));
            }
            let [a, b] = ends(pairs[at]);
            pairs[at] = pair([self.of(a), self.of(b)]);
        }
    }
}

pub(super) struct Names<'a> {
    pub slots: Slots,
    /// The ids of the last slots: those of the hashed ids, or of all slots if labels replaced the
    /// ids.
    listed: Listed<'a>,
    /// The original hashed ids, if labels replaced them.
    replaced: Option<Listed<'a>>,
    pub kind: IdType,
}

/// The vertex that each key became.
pub(crate) struct Numbering {
    slots: Slots,
    vertices: Vec<u32>,
}

impl Numbering {
    #[inline]
    pub(crate) fn vertex(&self, key: u32) -> u32 {
        self.vertices[self.slots.of(key) as usize]
    }
}

enum Listed<'a> {
    Memory(Vec<Id<'a>>),
    File(&'a IdFile),
}

impl<'a> Listed<'a> {
    fn len(&self) -> usize {
        match self {
            Listed::Memory(ids) => ids.len(),
            Listed::File(file) => file.len(),
        }
    }

    #[inline]
    fn get(&self, index: usize) -> Id<'a> {
        match self {
            Listed::Memory(ids) => ids[index],
            Listed::File(file) => file.get(index),
        }
    }
}

impl<'a> Names<'a> {
    /// Takes the ids out of `keys`, and frees its tables. If `ids` is `None` and two ids spell the
    /// same number, the error holds the first such pair.
    pub(super) fn new(
        slots: Slots,
        keys: &'a mut Keys,
        ids: Option<IdKind>,
        report: &mut Report,
    ) -> Result<Names<'a>, [String; 2]> {
        let listed = match &keys.file {
            Some(file) => Listed::File(file),
            None => Listed::Memory(take_ids(&mut keys.shards, slots.hashed as u64)),
        };
        let mut names = Names { slots, listed, replaced: None, kind: IdType::Numbers };
        if let Some(spellings) = ids.is_none().then(|| names.two_spellings()).flatten() {
            return Err(spellings);
        }
        let labels = keys.labels.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !labels.is_empty() {
            match names.by_slot(labels) {
                Some(labels) => {
                    names.replaced =
                        Some(std::mem::replace(&mut names.listed, Listed::Memory(labels)))
                }
                None => report.say("kept the ids, since not every vertex has a label of its own"),
            }
        }
        let kind = |index| match names.listed.get(index) {
            Id::Number(_) => IdType::Numbers,
            id if id.is_integer() => IdType::Integers,
            _ => IdType::Text,
        };
        let kinds = map_blocks(names.listed.len(), BLOCK, &|block| block.map(kind).max());
        names.kind = kinds.into_iter().flatten().max().unwrap_or(IdType::Numbers);
        report.say(if names.kind == IdType::Text { "text ids" } else { "integer ids" });
        Ok(names)
    }

    /// The label of each slot, if each vertex has exactly one and no two have the same.
    fn by_slot(&self, labels: &'a [(u32, String)]) -> Option<Vec<Id<'a>>> {
        if labels.len() < self.slots.count() {
            return None;
        }
        let mut by_slot = vec![None; self.slots.count()];
        let mut distinct = HashSet::with_capacity(by_slot.len());
        for (key, label) in labels {
            let label = Id::new(label);
            match by_slot[self.slots.of(*key) as usize].replace(label) {
                None if distinct.insert(label) => {}
                Some(earlier) if earlier == label => {}
                _ => return None,
            }
        }
        by_slot.into_iter().collect()
    }

    /// Builds the numbering. `slots` yields the slot of vertex 0, vertex 1, and so on.
    pub(super) fn into_numbering(self, slots: impl Iterator<Item = u32>) -> Numbering {
        let mut vertices = Vec::new();
        for (slot, vertex) in slots.zip(0..) {
            vertices.resize(self.slots.count(), 0);
            vertices[slot as usize] = vertex;
        }
        Numbering { slots: self.slots, vertices }
    }

    /// Whether slot order is known to be id order.
    pub(super) fn is_sorted(&self) -> bool {
        self.listed.len() == 0
    }

    #[inline]
    pub(super) fn id(&self, slot: u32) -> Id<'a> {
        self.id_among(&self.listed, slot)
    }

    /// The id that the input's edges use for `slot`, even if a label replaced it.
    pub(super) fn id_in_edges(&self, slot: u32) -> Id<'a> {
        self.id_among(self.replaced.as_ref().unwrap_or(&self.listed), slot)
    }

    #[inline]
    fn id_among(&self, listed: &Listed<'a>, slot: u32) -> Id<'a> {
        match (slot as usize).checked_sub(self.slots.count() - listed.len()) {
            Some(index) => listed.get(index),
            None => Id::Number(self.slots.small.select(slot).into()),
        }
    }

    /// Combines the `value` of each slot's id with `join`, which must be associative.
    pub(super) fn reduce_ids<T: Send>(
        &self,
        value: impl Fn(Id<'a>) -> T + Sync,
        join: impl Fn(T, T) -> T + Sync,
    ) -> Option<T> {
        let blocks = map_blocks(self.slots.count(), BLOCK, &|slots| {
            slots.map(|slot| value(self.id(slot as u32))).reduce(&join)
        });
        blocks.into_iter().flatten().reduce(join)
    }

    /// The first two ids that spell the same number, such as `007` and `7`.
    fn two_spellings(&self) -> Option<[String; 2]> {
        let canonical = |id: Id| if let Id::Text(text) = id { respelled(text) } else { None };
        let hash = |text: &[u8]| xxhash_rust::xxh3::xxh3_64(text);
        // Only hashes are kept, since every id may be padded with zeros.
        let hashed = |at| Some((hash(canonical(self.listed.get(at))?.as_bytes()), at));
        let mut noncanonical: Vec<(u64, usize)> =
            map_blocks(self.listed.len(), BLOCK, &|block| Vec::from_iter(block.filter_map(hashed)))
                .concat();
        if noncanonical.is_empty() {
            return None;
        }
        noncanonical.par_sort_unstable();
        let pair = |slot: usize| {
            let id = self.id(slot as u32);
            let (spelling, digits) = (canonical(id), &mut [0; 20]);
            let text =
                spelling.as_ref().map_or_else(|| id.spell(digits), |spelling| spelling.as_bytes());
            let wanted = hash(text);
            let alike =
                noncanonical[noncanonical.partition_point(|&(hash, _)| hash < wanted)..].iter();
            let alike =
                alike.take_while(|&&(hash, _)| hash == wanted).map(|&(_, at)| self.listed.get(at));
            let others = alike.filter(|&other| {
                other != id
                    && canonical(other).is_some_and(|canonical| canonical.as_bytes() == text)
            });
            others.map(|other| (spelling.is_some(), [other.to_string(), id.to_string()])).min()
        };
        let pairs = map_blocks(self.slots.count(), BLOCK, &|slots| slots.filter_map(pair).min());
        pairs.into_iter().flatten().min().map(|(_, pair)| pair)
    }
}
