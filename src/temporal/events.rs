//! Collects events as they are read, and sorts them by pair and time into a mapped file.
//!
//! This is a sample sort. A sample of the events sets the boundaries of buckets that each fit in a
//! thread's memory, even if one pair has most of the events. Each bucket is sorted separately and
//! written to its position in the file.

use std::sync::{Arc, Mutex};

use bytemuck::{Pod, Zeroable};

use super::key::{Key, LABEL_BITS};
use crate::context::{Context, lock};
use crate::error::Result;
use crate::graph::{EdgeNumbers, Numbering};
use crate::input::Batch;
use crate::input::time::{ONE, Time};
use crate::stats;
use crate::store::{Buckets, Buffer, Canvas, Dealer, Image, Spill};

/// This sample is large enough to choose a few thousand buckets of similar size.
const MAX_SAMPLED: usize = 1 << 17;

/// An event in one of two forms: as it was read, or converted for sorting, with internal vertex
/// numbers and with its time in ticks.
#[derive(Clone, Copy, Pod, Zeroable, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
struct Record {
    /// The source and the target. When sorting, the higher-numbered vertex and then the lower.
    pair: u64,
    time: [u64; 2],
    /// The event's input chunk and its row in that chunk. When sorting, its position in the file
    /// and its direction bit.
    place: u64,
}

fn halves(time: u128) -> [u64; 2] {
    [(time >> 64) as u64, time as u64]
}

impl Record {
    fn time(&self) -> u128 {
        u128::from(self.time[0]) << 64 | u128::from(self.time[1])
    }
}

/// Statistics and a sample of the events read so far.
pub(super) struct Survey {
    pub events: u64,
    pub first: Time,
    pub last: Time,
    /// The largest power of ten that divides all times and is at most one unit of time.
    pub tick: Time,
    /// The number of events in each input chunk.
    rows: Vec<u64>,
    /// The events whose hash has at least `zeros` leading zeros.
    sampled: Vec<Record>,
    zeros: u32,
}

impl Survey {
    /// The ticks from the first event to the last.
    pub(super) fn span(&self) -> u128 {
        ((self.last - self.first) / self.tick) as u128
    }
}

pub(super) struct Collector<'a> {
    spill: &'a Spill,
    /// The unsorted events, spread over several lists so that threads can share the next pass.
    lists: Buckets<'a, Record>,
    pub survey: Mutex<Survey>,
}

/// The events, sorted by vertex pair and then by time.
pub(super) struct Sorted {
    keys: Image,
    starts: Arc<Image>,
}

impl Sorted {
    pub(super) fn keys<K: Key>(&self) -> &[K] {
        bytemuck::cast_slice(&self.keys)
    }

    /// The size of the keys.
    pub(super) fn bytes(&self) -> u64 {
        self.keys.len() as u64
    }

    /// For each edge, the index at which its events start. A final entry holds the total number of
    /// events.
    pub(super) fn starts(&self) -> &[u64] {
        bytemuck::cast_slice(&self.starts)
    }

    /// A copy in memory in which the times are shuffled among the events. `time_shift` is the
    /// number of bits of a key that are below its time.
    pub(super) fn shuffled<K: Key>(
        &self,
        random: stats::Key,
        time_shift: u32,
        context: &Context,
    ) -> Result<Sorted> {
        const CHECK_EVERY: usize = 1 << 16;
        let mut bytes = Buffer::<u8>::zeroed(self.keys.len())?;
        bytes.copy_from_slice(&self.keys);
        let keys: &mut [K] = bytemuck::cast_slice_mut(&mut bytes);
        for at in 1..keys.len() {
            if at % CHECK_EVERY == 0 {
                context.check()?;
            }
            let other = random.at(at as u64).below(at + 1);
            let [a, b] = [at, other].map(|place| keys[place].widened());
            let change = (a ^ b) >> time_shift << time_shift;
            (keys[at], keys[other]) = (K::narrowed(a ^ change), K::narrowed(b ^ change));
        }
        for pair in self.starts().windows(2) {
            keys[pair[0] as usize..pair[1] as usize].sort_unstable();
        }
        Ok(Sorted { keys: Image::Memory(bytes), starts: self.starts.clone() })
    }
}

fn zeros_of(record: &Record) -> u32 {
    stats::Key::new(0).at(record.place).bits().leading_zeros()
}

impl<'a> Collector<'a> {
    pub(super) fn new(spill: &'a Spill) -> Collector<'a> {
        let survey = Survey {
            events: 0,
            first: Time::MAX,
            last: Time::MIN,
            tick: ONE,
            rows: Vec::new(),
            sampled: Vec::new(),
            zeros: 5,
        };
        Collector { spill, lists: Buckets::new(spill, 64), survey: Mutex::new(survey) }
    }

    pub(super) fn add(&self, batch: &Batch, ends: &[[u32; 2]]) -> Result<()> {
        let (mut tick, zeros) = {
            let survey = lock(&self.survey);
            (survey.tick, survey.zeros)
        };
        let (mut first, mut last, mut records) =
            (Time::MAX, Time::MIN, Vec::with_capacity(ends.len()));
        for (&[a, b], &time) in ends.iter().zip(&batch.times).filter(|([a, b], _)| a != b) {
            while time % tick != 0 {
                tick /= 10;
            }
            (first, last) = (first.min(time), last.max(time));
            let place = batch.place << 32 | records.len() as u64;
            let pair = u64::from(a) << 32 | u64::from(b);
            records.push(Record { pair, time: halves(time as u128), place });
        }
        self.lists.append(batch.place as usize % self.lists.count(), &records)?;
        let sampled: Vec<Record> =
            records.iter().copied().filter(|record| zeros_of(record) >= zeros).collect();
        let survey = &mut *lock(&self.survey);
        (survey.first, survey.last, survey.tick) =
            (survey.first.min(first), survey.last.max(last), survey.tick.min(tick));
        survey.events += records.len() as u64;
        survey.rows.resize(survey.rows.len().max(batch.place as usize + 1), 0);
        survey.rows[batch.place as usize] += records.len() as u64;
        survey.sampled.extend(sampled);
        if survey.sampled.len() > MAX_SAMPLED {
            survey.zeros += 1;
            survey.sampled.retain(|record| zeros_of(record) >= survey.zeros);
        }
        Ok(())
    }

    /// Sorts the events and encodes them as keys. `order_bits` is the number of bits in a key for
    /// the event's position in the file, or 0 if that is not stored.
    pub(super) fn sort<K: Key>(
        self,
        edges: &EdgeNumbers,
        numbering: &Numbering,
        order_bits: u32,
        context: &Context,
    ) -> Result<Sorted> {
        let survey = &mut *lock(&self.survey);
        survey.rows.iter_mut().fold(0, |start, rows| start + std::mem::replace(rows, start));
        let Survey { events, first, tick, ref rows, .. } = *survey;
        let sortable = |record: &Record| {
            let [a, b] = [(record.pair >> 32) as u32, record.pair as u32]
                .map(|key| u64::from(numbering.vertex(key)));
            let number = rows[(record.place >> 32) as usize] + u64::from(record.place as u32);
            let time = halves((record.time() as Time - first) as u128 / tick as u128);
            Record { pair: a.max(b) << 32 | a.min(b), time, place: number << 1 | u64::from(a < b) }
        };
        let capacity = context.memory() / 8 / (context.threads() * size_of::<Record>()) as u64;
        let count = events.div_ceil((events / 512).min(capacity).max(1 << 13)) as usize;
        let mut sampled: Vec<Record> = survey.sampled.iter().map(sortable).collect();
        sampled.sort_unstable();
        // Each border is the last event of its bucket.
        let borders: Vec<Record> = sampled
            .chunks(sampled.len().div_ceil(count).max(1))
            .filter_map(|part| part.last().copied())
            .collect();
        let buckets = Buckets::new(self.spill, borders.len() + 1);
        let phase = context.phase("sorting events", Some(2 * events));
        let pairs = Vec::from_iter(borders.iter().map(|border| border.pair));
        let mut dealers = context.per_thread(|| Dealer::new(&buckets));
        context.work_through(&mut dealers, 0..self.lists.count(), |dealer, list| {
            self.lists.scan(list, &mut |records| {
                for record in records.iter().map(sortable) {
                    let mut bucket = pairs.partition_point(|&pair| pair < record.pair);
                    if pairs.get(bucket) == Some(&record.pair) {
                        bucket += borders[bucket..].partition_point(|border| *border < record);
                    }
                    dealer.deal(&buckets, bucket, record)?;
                }
                phase.advance(records.len() as u64)
            })?;
            self.lists.clear(list);
            Ok(())
        })?;
        dealers.into_iter().try_for_each(|dealer| dealer.finish(&buckets))?;

        let edge_count = edges.firsts[edges.firsts.len() - 1] as u64;
        let canvas =
            |bytes: u64| Canvas::temporary(bytes, context.memory() / 16, context.temp_dir());
        let (keys, starts) =
            (canvas(events * size_of::<K>() as u64)?, canvas(8 * (edge_count + 1))?);
        starts.write_at(&events.to_le_bytes(), 8 * edge_count)?;
        let places = (0..buckets.count()).scan(0, |start, bucket| {
            Some((bucket, std::mem::replace(start, *start + buckets.records(bucket) as u64)))
        });
        let places = Vec::from_iter(places).into_iter();
        let mut buffers = context.per_thread(Vec::new);
        context.work_through(&mut buffers, places, |records, (bucket, start)| {
            records.clear();
            buckets.scan(bucket, &mut |more| {
                records.extend_from_slice(more);
                Ok(())
            })?;
            buckets.clear(bucket);
            records.sort_unstable_by_key(|record: &Record| record.pair);
            records
                .chunk_by_mut(|a, b| a.pair == b.pair)
                .for_each(|same| same.sort_unstable_by_key(|record| (record.time(), record.place)));
            let key = |record: &Record| {
                let number = if order_bits > 0 { record.place >> 1 } else { 0 };
                let moment = record.time() << order_bits | u128::from(number);
                K::narrowed(moment << LABEL_BITS | u128::from(record.place & 1))
            };
            let own: Vec<K> = records.iter().map(key).collect();
            keys.write_at(bytemuck::cast_slice(&own), start * size_of::<K>() as u64)?;
            let before = |at: usize| match at {
                0 => bucket.checked_sub(1).map(|earlier| pairs[earlier]),
                _ => Some(records[at - 1].pair),
            };
            let begins = (0..records.len()).filter(|&at| before(at) != Some(records[at].pair));
            let begins: Vec<u64> = begins.map(|at| start + at as u64).collect();
            if let Some(begin) = begins.first() {
                let pair = records[(begin - start) as usize].pair;
                let edge = edges.of((pair >> 32) as u32, pair as u32) as u64;
                starts.write_at(bytemuck::cast_slice(&begins), 8 * edge)?;
            }
            phase.advance(records.len() as u64)
        })?;
        Ok(Sorted { keys: keys.finish()?, starts: starts.finish()?.into() })
    }
}
