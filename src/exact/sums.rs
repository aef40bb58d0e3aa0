//! Accumulates counts within the memory budget: by pattern (see `columns`) in each thread, and by
//! class in tables that all threads share.
//!
//! A pattern is put in canonical form only when its thread's table is full, or at the end.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashMap;

use super::columns::Layout;
use super::request::Total;
use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::store::Bytes;

/// Patterns of up to this many bits are counted in an array, and longer ones in a hash table.
const DENSE_BITS: usize = 15;

/// Bounds on the capacity of a thread's hash table of patterns. Without attributes the minimum is
/// used, because a canonical form is then so cheap that a table larger than the cache would not
/// pay.
const MIN_PATTERNS: u64 = 1 << 16;
const MAX_PATTERNS: u64 = 1 << 20;
/// The bytes for each pattern in a table that has just grown and is half full.
const PATTERN_BYTES: u64 = 100;

/// The number of classes that fit in the smallest accepted budget.
const MIN_CLASSES: u64 = 1 << 15;
/// The bytes for each class: its entry in a table or a list, and later its row in the result.
const CLASS_BYTES: u64 = 160;

/// The classes are spread over `SHARDS` tables with one lock each, and are added in batches of
/// `BATCH`.
const SHARDS: usize = 16;
const BATCH: usize = 128;

/// The predicted times to add to a hashed pattern, and to compute a canonical form with attributes.
const HASH_SECONDS: f64 = 8e-9;
const FORM_SECONDS: f64 = 5e-7;

/// The predicted memory and time for the tables of one job.
pub(super) struct Cost {
    layout: Layout,
    /// Upper bounds on the numbers of different patterns and classes.
    patterns: u64,
    classes: u64,
    /// The predicted numbers of patterns and classes. Without attributes both are small, and are
    /// taken to be zero.
    likely_patterns: u64,
    likely_classes: u64,
    /// The processor time that attributes add.
    pub seconds: f64,
}

/// How large the tables may grow.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    pub patterns: usize,
    pub classes: u64,
}

impl Cost {
    /// Predicts the time and the table sizes that are needed to count by class. `additions` is
    /// about how many times the job increments the counter of a pattern, which is the encoding of
    /// a vertex set's arcs and labels before it is put in canonical form.
    pub(super) fn new(layout: Layout, induced: bool, additions: f64) -> Cost {
        /// A guess at the number of classes that occur only as non-induced subgraphs, for each
        /// class that occurs as an induced one.
        const INSIDE: u64 = 8;
        let (k, labels) = (layout.encoding.k, layout.labels as u64);
        let columns = (1..k).map(|place| layout.linked_columns(place));
        let patterns = columns.fold(labels, u64::saturating_mul);
        let classes = layout.most_classes;
        let additions = if layout.encoding.is_plain() { 0 } else { additions as u64 };
        // Where the table overflows, a pattern is classified again and again.
        let forms = (additions / 4).min(if patterns > MAX_PATTERNS { u64::MAX } else { patterns });
        let held = if induced { 0 } else { forms.saturating_mul(INSIDE).min(classes) };
        let hashed = if layout.pattern_bits() > DENSE_BITS { additions } else { 0 };
        let deletions = held as f64 * (k * (k - 1) / 2) as f64;
        Cost {
            layout,
            patterns,
            classes,
            likely_patterns: forms.min(patterns).min(MAX_PATTERNS),
            likely_classes: forms.min(classes).max(held),
            seconds: HASH_SECONDS * hashed as f64 + FORM_SECONDS * (forms as f64 + deletions),
        }
    }

    /// The minimum memory that all threads share.
    pub(super) fn min_bytes(&self) -> u64 {
        CLASS_BYTES * self.classes.min(MIN_CLASSES)
    }

    /// The minimum memory for each thread.
    pub(super) fn worker_bytes(&self) -> u64 {
        let table = match self.layout.pattern_bits() {
            bits @ ..=DENSE_BITS => 16 << bits,
            _ => PATTERN_BYTES * self.patterns.min(MIN_PATTERNS),
        };
        table + (SHARDS * BATCH * size_of::<Total>()) as u64
    }

    /// The predicted memory beyond the minimum.
    pub(super) fn likely_bytes(&self, workers: usize) -> u64 {
        further_bytes(self.likely_classes, self.likely_patterns, workers)
    }

    /// The largest amount of memory beyond the minimum that the job could use.
    pub(super) fn max_bytes(&self, workers: usize) -> u64 {
        further_bytes(self.classes, self.max_patterns(), workers)
    }

    fn max_patterns(&self) -> u64 {
        let max = if self.layout.encoding.is_plain() { MIN_PATTERNS } else { MAX_PATTERNS };
        self.patterns.clamp(MIN_PATTERNS, max).next_power_of_two()
    }

    /// The capacities of the tables, given `spare` bytes beyond the minimum. The patterns get up to
    /// a quarter of those bytes.
    pub(super) fn capacity(&self, spare: u64, workers: usize) -> Capacity {
        let fitting = MIN_PATTERNS + spare / 4 / workers as u64 / PATTERN_BYTES;
        let patterns = 1 << fitting.min(self.max_patterns()).ilog2();
        let rest = spare - further_bytes(0, patterns, workers);
        Capacity { patterns: patterns as usize, classes: MIN_CLASSES + rest / CLASS_BYTES }
    }
}

fn further_bytes(classes: u64, patterns: u64, workers: usize) -> u64 {
    let patterns = PATTERN_BYTES * patterns.saturating_sub(MIN_PATTERNS) * workers as u64;
    CLASS_BYTES.saturating_mul(classes.saturating_sub(MIN_CLASSES)).saturating_add(patterns)
}

impl Capacity {
    /// Fails if the number of `classes` exceeds the capacity, or if the job was cancelled.
    pub(super) fn check(self, classes: u64, layout: Layout, context: &Context) -> Result<()> {
        if classes <= self.classes {
            return context.check();
        }
        Err(self.exceeded(layout, context))
    }

    /// The error for more classes than the capacity.
    pub(super) fn exceeded(self, layout: Layout, context: &Context) -> Error {
        let lower = if layout.encoding.k > 3 { ", or lower `k`" } else { "" };
        let join =
            if layout.labels > 1 || layout.edge_labels > 1 { ", or join some labels" } else { "" };
        Error::Resources(format!(
            "the graph has over {} different graphlets, which outgrow the budget of {}; raise \
             `memory`{lower}{join}",
            self.classes,
            Bytes(context.memory())
        ))
    }
}

/// The counts by class.
pub(super) struct Totals<'a> {
    layout: Layout,
    capacity: Capacity,
    context: &'a Context,
    shards: [Mutex<HashMap<u128, u128>>; SHARDS],
    classes: AtomicU64,
}

impl<'a> Totals<'a> {
    pub(super) fn new(layout: Layout, capacity: Capacity, context: &'a Context) -> Totals<'a> {
        Totals { layout, capacity, context, shards: Default::default(), classes: AtomicU64::new(0) }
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
        self.capacity.check(self.classes.fetch_add(new, Relaxed) + new, self.layout, self.context)
    }

    /// Returns all classes with their counts, in no fixed order.
    pub(super) fn into_list(self) -> Vec<Total> {
        let mut list = Vec::with_capacity(self.classes.into_inner() as usize);
        self.shards.iter().for_each(|shard| list.extend(std::mem::take(&mut *lock(shard))));
        list
    }
}

/// One thread's counts by pattern. Each addition is below 2⁶⁴, so no sum can wrap.
pub(super) struct Sums<'a> {
    totals: &'a Totals<'a>,
    /// The counts, indexed by pattern. Empty if the patterns are hashed.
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
            if self.hashed.len() >= self.totals.capacity.patterns {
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
