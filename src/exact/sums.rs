//! Counts by pattern for each thread, and by class for all, within the budget.
//!
//! A pattern is put in canonical form only when its thread's table is full, or at the end.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashMap;

use super::Total;
use super::columns::Layout;
use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::graphlet::{connected_digraphs, connected_graphs};
use crate::store::Bytes;

/// Patterns of up to so many bits index an array.
const DENSE_BITS: usize = 15;

/// The limits on a thread's hashed patterns. A form without attributes is found so quickly that a
/// table beyond the cache would not pay.
const LEAST_PATTERNS: u64 = 1 << 16;
const MOST_PATTERNS: u64 = 1 << 20;
/// A pattern in a half-full table that has just grown.
const PATTERN_BYTES: u64 = 100;

/// The classes that the least budget has room for.
const LEAST_CLASSES: u64 = 1 << 15;
/// A class in a table or a list, and then its row in the result.
const CLASS_BYTES: u64 = 160;

/// The classes are dealt to tables with a lock each, and reach them in batches.
const SHARDS: usize = 16;
const BATCH: usize = 128;

/// The predicted time to add to a hashed pattern, and to find a form with attributes.
const HASH_SECONDS: f64 = 8e-9;
const FORM_SECONDS: f64 = 5e-7;

/// What the tables of one job take.
pub(super) struct Cost {
    layout: Layout,
    /// The possible patterns and classes, or more.
    patterns: u64,
    classes: u64,
    /// The predicted ones. Without attributes they are few, and zero here.
    likely_patterns: u64,
    likely_classes: u64,
    /// The processor time that attributes add.
    pub seconds: f64,
}

/// How large the tables may grow.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub patterns: usize,
    pub classes: u64,
}

impl Cost {
    /// For a job that adds to a pattern about `additions` times.
    pub(super) fn new(layout: Layout, induced: bool, additions: f64) -> Cost {
        /// The classes that only occur inside others, for each that is induced: a guess.
        const INSIDE: u64 = 8;
        let (k, labels) = (layout.encoding.k, layout.labels as u64);
        let columns = (1..k).map(|place| layout.linked_columns(place));
        let patterns = columns.fold(labels, u64::saturating_mul);
        let shapes = if layout.encoding.directed { connected_digraphs } else { connected_graphs };
        let classes = shapes(k).unwrap_or(u64::MAX).saturating_mul(labels.saturating_pow(k as u32));
        let additions = if layout.encoding.is_plain() { 0 } else { additions as u64 };
        // Where the table overflows, a pattern is classified again and again.
        let forms = (additions / 4).min(if patterns > MOST_PATTERNS { u64::MAX } else { patterns });
        let held = if induced { 0 } else { forms.saturating_mul(INSIDE).min(classes) };
        let hashed = if layout.pattern_bits() > DENSE_BITS { additions } else { 0 };
        let deletions = held as f64 * (k * (k - 1) / 2) as f64;
        Cost {
            layout,
            patterns,
            classes,
            likely_patterns: forms.min(patterns).min(MOST_PATTERNS),
            likely_classes: forms.min(classes).max(held),
            seconds: HASH_SECONDS * hashed as f64 + FORM_SECONDS * (forms as f64 + deletions),
        }
    }

    /// The least memory that all threads share.
    pub(super) fn least_bytes(&self) -> u64 {
        CLASS_BYTES * self.classes.min(LEAST_CLASSES)
    }

    /// The least for each thread.
    pub(super) fn worker_bytes(&self) -> u64 {
        let table = match self.layout.pattern_bits() {
            bits @ ..=DENSE_BITS => 16 << bits,
            _ => PATTERN_BYTES * self.patterns.min(LEAST_PATTERNS),
        };
        table + (SHARDS * BATCH * size_of::<Total>()) as u64
    }

    /// What the job will probably take beyond the least.
    pub(super) fn likely_bytes(&self, workers: usize) -> u64 {
        further_bytes(self.likely_classes, self.likely_patterns, workers)
    }

    /// The most beyond the least that is of use.
    pub(super) fn most_bytes(&self, workers: usize) -> u64 {
        further_bytes(self.classes, self.most_patterns(), workers)
    }

    fn most_patterns(&self) -> u64 {
        let most = if self.layout.encoding.is_plain() { LEAST_PATTERNS } else { MOST_PATTERNS };
        self.patterns.clamp(LEAST_PATTERNS, most).next_power_of_two()
    }

    /// With `spare` bytes beyond the least, of which the patterns get up to a quarter.
    pub(super) fn room(&self, spare: u64, workers: usize) -> Room {
        let fitting = LEAST_PATTERNS + spare / 4 / workers as u64 / PATTERN_BYTES;
        let patterns = 1 << fitting.min(self.most_patterns()).ilog2();
        let rest = spare - further_bytes(0, patterns, workers);
        Room { patterns: patterns as usize, classes: LEAST_CLASSES + rest / CLASS_BYTES }
    }
}

fn further_bytes(classes: u64, patterns: u64, workers: usize) -> u64 {
    let patterns = PATTERN_BYTES * patterns.saturating_sub(LEAST_PATTERNS) * workers as u64;
    CLASS_BYTES.saturating_mul(classes.saturating_sub(LEAST_CLASSES)).saturating_add(patterns)
}

impl Room {
    /// Fails unless so many `classes` fit.
    pub(super) fn check(self, classes: u64, layout: Layout, context: &Context) -> Result<()> {
        if classes <= self.classes {
            return context.check();
        }
        let lower = if layout.encoding.k > 3 { ", or lower `k`" } else { "" };
        let join = if layout.labels > 1 { ", or join some labels" } else { "" };
        Err(Error::Resources(format!(
            "the graph has over {} different graphlets, which outgrow the budget of {}; raise \
             `memory`{lower}{join}",
            self.classes,
            Bytes(context.memory())
        )))
    }
}

/// The counts by class.
pub(super) struct Totals<'a> {
    layout: Layout,
    room: Room,
    context: &'a Context,
    shards: [Mutex<HashMap<u128, u128>>; SHARDS],
    classes: AtomicU64,
}

impl<'a> Totals<'a> {
    pub(super) fn new(layout: Layout, room: Room, context: &'a Context) -> Totals<'a> {
        Totals { layout, room, context, shards: Default::default(), classes: AtomicU64::new(0) }
    }

    fn add_patterns(&self, patterns: impl Iterator<Item = (u128, u128)>) -> Result<()> {
        let mut batches = <[Vec<Total>; SHARDS]>::default();
        for (pattern, count) in patterns {
            let form = self.layout.form(pattern);
            let mixed = (form as u64 ^ (form >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let shard = (mixed >> (64 - SHARDS.ilog2())) as usize;
            batches[shard].push((form, count));
            if batches[shard].len() == BATCH {
                self.add_batch(shard, &mut batches[shard])?;
            }
        }
        batches.iter_mut().enumerate().try_for_each(|(shard, batch)| self.add_batch(shard, batch))
    }

    fn add_batch(&self, shard: usize, batch: &mut Vec<Total>) -> Result<()> {
        let mut counts = lock(&self.shards[shard]);
        let before = counts.len();
        batch.drain(..).for_each(|(form, count)| *counts.entry(form).or_default() += count);
        let new = (counts.len() - before) as u64;
        drop(counts);
        self.room.check(self.classes.fetch_add(new, Relaxed) + new, self.layout, self.context)
    }

    /// In no fixed order.
    pub(super) fn into_list(self) -> Vec<Total> {
        let mut list = Vec::with_capacity(self.classes.into_inner() as usize);
        self.shards.iter().for_each(|shard| list.extend(std::mem::take(&mut *lock(shard))));
        list
    }
}

/// One thread's counts by pattern. Each addition is below 2⁶⁴, so no sum can wrap.
pub(super) struct Sums<'a> {
    totals: &'a Totals<'a>,
    /// Empty if the patterns are hashed.
    dense: Vec<u128>,
    hashed: HashMap<u128, u128>,
}

impl<'a> Sums<'a> {
    pub(super) fn new(totals: &'a Totals<'a>) -> Sums<'a> {
        let bits = totals.layout.pattern_bits();
        let dense = if bits <= DENSE_BITS { vec![0; 1 << bits] } else { Vec::new() };
        Sums { totals, dense, hashed: HashMap::new() }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, pattern: u128, count: u64) -> Result<()> {
        if let Some(sum) = self.dense.get_mut(pattern as usize) {
            *sum += u128::from(count);
        } else if count > 0 {
            *self.hashed.entry(pattern).or_default() += u128::from(count);
            if self.hashed.len() >= self.totals.room.patterns {
                return self.classify();
            }
        }
        Ok(())
    }

    /// Moves all counts to the totals.
    #[cold]
    pub(super) fn classify(&mut self) -> Result<()> {
        let dense = (0..).zip(&mut self.dense).filter(|(_, sum)| **sum > 0);
        let dense = dense.map(|(pattern, sum)| (pattern, std::mem::take(sum)));
        self.totals.add_patterns(dense.chain(self.hashed.drain()))
    }
}
