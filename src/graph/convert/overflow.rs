//! Ids that come after the tables are full. Their edges wait in a spill until the input ends.
//!
//! Each mention of such an id is sorted by the id, which then gets its key. An edge with one late
//! end carries the other end's key along. The halves of an edge with two meet again by its number.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Limits;
use super::id_file::IdWriter;
use crate::context::Context;
use crate::error::Result;
use crate::input::Id;
use crate::store::{Buckets, Buffer, Dealer, Entry, Sorter, Spill, lock};

/// What an id is mentioned for.
#[derive(Clone, Copy)]
pub(super) enum Mention {
    Vertex,
    /// An edge to this key.
    Edge(u32),
    /// One end of the edge of this number.
    Half(u64),
}

impl Mention {
    const FIRST_HALF: u64 = (1 << 32) + 1;

    fn packed(self) -> u64 {
        match self {
            Mention::Vertex => 0,
            Mention::Edge(key) => 1 + u64::from(key),
            Mention::Half(edge) => Self::FIRST_HALF + edge,
        }
    }

    fn unpacked(word: u64) -> Mention {
        match word {
            0 => Mention::Vertex,
            1..Self::FIRST_HALF => Mention::Edge((word - 1) as u32),
            _ => Mention::Half(word - Self::FIRST_HALF),
        }
    }
}

pub(super) struct Overflow<'a> {
    spill: &'a Spill,
    /// One list of mentions: the id's length, the id, the packed mention.
    mentions: Buckets<'a, u8>,
    count: AtomicU64,
    late_edges: AtomicU64,
    /// The mentions when the distinct ids were last counted, and that count.
    counted: Mutex<(u64, u64)>,
}

impl<'a> Overflow<'a> {
    pub(super) fn new(spill: &'a Spill) -> Overflow<'a> {
        let (count, late_edges, counted) = Default::default();
        Overflow { spill, mentions: Buckets::new(spill, 1), count, late_edges, counted }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count.load(Relaxed) == 0
    }

    /// The mention for both ends of an edge between two late ids.
    pub(super) fn new_edge(&self) -> Mention {
        Mention::Half(self.late_edges.fetch_add(1, Relaxed))
    }

    pub(super) fn add(&self, mentions: &[(Id, Mention)]) -> Result<()> {
        let (mut bytes, digits) = (Vec::new(), &mut [0; 20]);
        for &(id, mention) in mentions {
            let text = id.spell(digits);
            bytes.extend((text.len() as u32).to_le_bytes());
            bytes.extend_from_slice(text);
            bytes.extend(mention.packed().to_le_bytes());
        }
        self.count.fetch_add(mentions.len() as u64, Relaxed);
        self.mentions.append(0, &bytes)
    }

    /// Shows `visit` each mention with its id, sorted by id, and whether the id is a new one.
    fn sorted(
        &self,
        memory: u64,
        context: &Context,
        mut visit: impl FnMut(&[u8], Mention, bool) -> Result<()>,
    ) -> Result<()> {
        let count = self.count.load(Relaxed);
        let phase = context.phase("sorting ids", Some(2 * count));
        // A growing list of entries, and each one's own allocation.
        let each =
            3 * size_of::<Entry>() as u64 + 16 + self.mentions.records(0) as u64 / count.max(1);
        let mut sorter = Sorter::new(context.temp_dir(), (memory / each) as usize)?;
        let mut open = Vec::new();
        self.mentions.scan(0, |block| {
            open.extend_from_slice(block);
            let (mut rest, mut steps) = (&open[..], 0);
            while let Some((length, after)) = rest.split_first_chunk()
                && let Some((key, after)) =
                    after.split_at_checked(u32::from_le_bytes(*length) as usize)
                && let Some((value, after)) = after.split_first_chunk()
            {
                sorter.push(Entry { key: key.to_vec(), value: u64::from_le_bytes(*value) })?;
                (rest, steps) = (after, steps + 1);
            }
            open.drain(..open.len() - rest.len());
            phase.advance(steps)
        })?;
        let (mut last, mut seen) = (None, 0u64);
        sorter.finish(|Entry { key, value }| {
            visit(&key, Mention::unpacked(value), last.as_ref() != Some(&key))?;
            (last, seen) = (Some(key), seen + 1);
            if seen.is_multiple_of(1 << 12) { phase.advance(1 << 12) } else { Ok(()) }
        })
    }

    /// The number of distinct late ids, which takes a sort if any came since it was last asked.
    pub(super) fn distinct(&self, limits: &Limits, context: &Context) -> Result<u64> {
        let (count, known) = (self.count.load(Relaxed), *lock(&self.counted));
        if known.0 == count {
            return Ok(known.1);
        }
        let mut distinct = 0;
        // The tables are still there, so this has only the share of the result.
        self.sorted(limits.late_bytes / 4, context, |_, _, is_new| {
            distinct += u64::from(is_new);
            Ok(())
        })?;
        *lock(&self.counted) = (count, distinct);
        Ok(distinct)
    }

    /// Adds the late ids to `ids`, which gives them their keys, and shows `edge` their edges.
    pub(super) fn resolve(
        self,
        ids: &mut IdWriter,
        limits: &Limits,
        context: &Context,
        mut edge: impl FnMut([u32; 2]) -> Result<()>,
    ) -> Result<()> {
        let late_edges = self.late_edges.load(Relaxed);
        let each = (limits.late_bytes / 8).clamp(1, 1 << 31);
        let halves = Buckets::<[u32; 2]>::new(self.spill, late_edges.div_ceil(each) as usize);
        let (mut dealer, mut key) = (Dealer::new(&halves), 0);
        self.sorted(limits.late_bytes, context, |id, mention, is_new| {
            if is_new {
                key = ids.push(id)?;
            }
            match mention {
                Mention::Vertex => Ok(()),
                Mention::Edge(other) => edge([key, other]),
                Mention::Half(at) => {
                    dealer.deal(&halves, (at / each) as usize, [(at % each) as u32, key])
                }
            }
        })?;
        self.mentions.clear(0);
        dealer.finish(&halves)?;
        for bucket in 0..halves.count() {
            // Late keys count down from the top, and are never zero.
            let mut firsts = Buffer::<u32>::zeroed(each.min(late_edges) as usize)?;
            halves.scan(bucket, |halves| {
                for &[at, key] in halves {
                    match std::mem::replace(&mut firsts[at as usize], key) {
                        0 => {}
                        first => edge([first, key])?,
                    }
                }
                context.check()
            })?;
            halves.clear(bucket);
        }
        Ok(())
    }
}
