//! From keys back to ids, once all are known.
//!
//! A *slot* is a key with the gap between small numbers and hashed ids closed, so that slots can
//! index arrays. The slots of small numbers that never came up stay empty.

use std::sync::PoisonError;
use std::sync::atomic::AtomicU64;

use hashbrown::HashSet;
use rayon::prelude::*;

use super::collect::{Pair, ends};
use super::id_file::IdFile;
use super::keys::{Keys, take_ids};
use crate::input::{Id, IdKind, Report, respelled};
use crate::simd::prefetch;

/// What all ids of a graph are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Numbers,
    /// Some have a sign or leading zeros, or do not fit 64 bits.
    Integers,
    Text,
}

pub(super) struct Names<'a> {
    seen: Vec<u64>,
    /// The slots below this are small numbers.
    span: u32,
    /// The ids of the last slots: the hashed ones, or all if labels took the ids' place.
    listed: Listed<'a>,
    pub slots: usize,
    pub vertices: usize,
    pub kind: Kind,
}

#[inline]
fn slot(span: u32, key: u32) -> usize {
    (if key < span { key } else { span.wrapping_add(!key) }) as usize
}

/// The vertex that each key became.
pub(crate) struct Numbering {
    span: u32,
    vertices: Vec<u32>,
}

impl Numbering {
    #[inline]
    pub(crate) fn vertex(&self, key: u32) -> u32 {
        self.vertices[slot(self.span, key)]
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

    fn all(&self) -> impl IndexedParallelIterator<Item = Id<'a>> {
        (0..self.len()).into_par_iter().with_min_len(1 << 14).map(|index| self.get(index))
    }
}

impl<'a> Names<'a> {
    /// Takes over from `keys`, whose tables are freed. Unless the user has said what `ids` are, it
    /// fails with the first two that spell one number.
    pub(super) fn new(
        keys: &'a mut Keys,
        ids: Option<IdKind>,
        report: &mut Report,
    ) -> Result<Names<'a>, [String; 2]> {
        let ((span, hashed), vertices) = (keys.extents(), keys.count() as usize);
        let seen = std::mem::take(keys.seen.get_mut().unwrap_or_else(PoisonError::into_inner));
        let listed = match &keys.file {
            Some(file) => Listed::File(file),
            None => Listed::Memory(take_ids(&mut keys.shards, hashed)),
        };
        let mut names = Names {
            seen: seen.into_iter().map(AtomicU64::into_inner).collect(),
            span: span as u32,
            listed,
            slots: (span + hashed) as usize,
            vertices,
            kind: Kind::Numbers,
        };
        if let Some(spellings) = ids.is_none().then(|| names.two_spellings()).flatten() {
            return Err(spellings);
        }
        let labels = keys.labels.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !labels.is_empty() {
            match names.by_slot(labels) {
                Some(labels) => names.listed = Listed::Memory(labels),
                None => report.say("kept the ids, since not every vertex has a label of its own"),
            }
        }
        let kinds = names.listed.all().map(|id| match id {
            Id::Number(_) => Kind::Numbers,
            _ if id.is_integer() => Kind::Integers,
            _ => Kind::Text,
        });
        names.kind = kinds.max().unwrap_or(Kind::Numbers);
        report.say(if names.kind == Kind::Text { "text ids" } else { "integer ids" });
        Ok(names)
    }

    /// The label of each slot, if each vertex has exactly one and no two have the same.
    fn by_slot(&self, labels: &'a [(u32, String)]) -> Option<Vec<Id<'a>>> {
        if labels.len() < self.vertices {
            return None;
        }
        let mut by_slot = vec![None; self.slots];
        let mut distinct = HashSet::with_capacity(self.vertices);
        for (key, label) in labels {
            let label = Id::new(label);
            match by_slot[self.slot(*key)].replace(label) {
                None if distinct.insert(label) => {}
                Some(earlier) if earlier == label => {}
                _ => return None,
            }
        }
        let filled = by_slot.into_iter().map(|label| label.unwrap_or(Id::Number(0)));
        (distinct.len() == self.vertices).then(|| filled.collect())
    }

    #[inline]
    pub(super) fn slot(&self, key: u32) -> usize {
        slot(self.span, key)
    }

    /// For a loop that is `at` one of `pairs`, starts to load the cells of a later one's ends.
    #[inline]
    pub(super) fn prefetch_ends<T>(&self, pairs: &[Pair], at: usize, by_slot: &[T]) {
        if let Some(&coming) = pairs.get(at + 24) {
            ends(coming).into_iter().for_each(|key| prefetch(by_slot, self.slot(key)));
        }
    }

    /// From the slot of each vertex in turn.
    pub(super) fn numbering(&self, slots: impl Iterator<Item = u32>) -> Numbering {
        let mut vertices = Vec::new();
        for (slot, vertex) in slots.zip(0..) {
            vertices.resize(self.slots, 0);
            vertices[slot as usize] = vertex;
        }
        Numbering { span: self.span, vertices }
    }

    #[inline]
    pub(super) fn is_vertex(&self, slot: usize) -> bool {
        slot >= self.span as usize || self.seen[slot / 64] >> (slot % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn id(&self, slot: u32) -> Id<'a> {
        let listed = (slot as usize).checked_sub(self.slots - self.listed.len());
        listed.map_or(Id::Number(slot.into()), |index| self.listed.get(index))
    }

    /// The first two ids that are one number, such as `007` and `7`.
    fn two_spellings(&self) -> Option<[String; 2]> {
        let usual = |id: Id| if let Id::Text(text) = id { respelled(text) } else { None };
        let hash = |text: &[u8]| xxhash_rust::xxh3::xxh3_64(text);
        // Only hashes are kept, since every id may be padded with zeros.
        let unusual = self.listed.all().enumerate();
        let mut unusual: Vec<(u64, usize)> =
            unusual.filter_map(|(at, id)| Some((hash(usual(id)?.as_bytes()), at))).collect();
        if unusual.is_empty() {
            return None;
        }
        unusual.par_sort_unstable();
        let slots =
            (0..self.slots as u32).into_par_iter().filter(|&slot| self.is_vertex(slot as usize));
        let pairs = slots.map(|slot| self.id(slot)).filter_map(|id| {
            let (own, digits) = (usual(id), &mut [0; 20]);
            let text = own.as_ref().map_or_else(|| id.spell(digits), |own| own.as_bytes());
            let wanted = hash(text);
            let alike = unusual[unusual.partition_point(|&(hash, _)| hash < wanted)..].iter();
            let alike =
                alike.take_while(|&&(hash, _)| hash == wanted).map(|&(_, at)| self.listed.get(at));
            let others = alike.filter(|&other| {
                other != id && usual(other).is_some_and(|usual| usual.as_bytes() == text)
            });
            others.map(|other| (own.is_some(), [other.to_string(), id.to_string()])).min()
        });
        pairs.min().map(|(_, pair)| pair)
    }
}
