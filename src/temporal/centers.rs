//! Counts pair and star motifs. Each vertex in turn is the *center*, and all events that touch it
//! are processed in time order.

use std::ops::Range;
use std::sync::Mutex;

use super::job::Job;
use super::key::Key;
use super::stars::{Event, Leaf, Motifs, Window};
use super::types::{ALL_TYPES, BY_CENTER};
use crate::context::lock;
use crate::error::{Error, Result};
use crate::exact::{Narrow, Wide, Word};
use crate::store::{Bytes, Canvas};

const TYPES: usize = ALL_TYPES.len();

#[derive(Default)]
struct Worker<K> {
    /// For each neighbor of the center, the range of the keys of its events with the center.
    lists: Vec<Range<usize>>,
    events: Vec<Event<K>>,
    narrow: Window<Narrow>,
    wide: Window<Wide>,
    /// The counts, indexed by window and type. A two-vertex motif is counted twice, once at each
    /// vertex.
    totals: Vec<u128>,
}

fn add<W: Word>(sums: &mut [u128], motifs: &[[[[W; 2]; 2]; 2]]) {
    let counts = motifs.as_flattened().as_flattened().as_flattened();
    counts.iter().zip(&*BY_CENTER).for_each(|(count, &at)| sums[at] += count.wide());
}

impl Job<'_> {
    /// Adds the pair and star motifs to `sums`. That has one row of all types per window: first for
    /// the totals and then, if `per_vertex` is set, for each vertex.
    pub(super) fn count_stars<K: Key>(&self, sums: &mut [u128]) -> Result<()> {
        const TASK: usize = 16;
        let Job { graph, context, .. } = *self;
        let for_neighbor = 280 + if self.per_vertex { size_of::<Leaf<Wide>>() } else { 0 };
        let each =
            (for_neighbor * graph.offsets.get(1).map_or(0, |&degree| degree as usize)) as u64;
        let workers = context.workers_within(context.memory() / 4, each);
        if workers == 0 {
            return Err(Error::Resources(format!(
                "the neighbors of the busiest vertex outgrow the budget; give `memory={}`",
                Bytes(4 * each)
            )));
        }
        let capacity = (context.memory() / 8 / workers) as usize / size_of::<Event<K>>();
        let (totals, local) = sums.split_at_mut(TYPES * self.limits.len());
        let worker = |_| Worker::<K> { totals: vec![0; totals.len()], ..Worker::default() };
        let (mut workers, local) = (Vec::from_iter((0..workers).map(worker)), Mutex::new(local));
        let phase = context.phase("counting stars", Some(2 * self.sorted.keys::<K>().len() as u64));
        let (tasks, capacity) = ((0..graph.vertices()).step_by(TASK), capacity.max(1 << 10));
        context.work_through(&mut workers, tasks, |worker, first| {
            let centers = (first..graph.vertices()).take(TASK);
            let events = centers.map(|v| self.at_center(v as u32, capacity, worker, &local));
            phase.advance(events.sum::<Result<usize>>()? as u64)
        })?;
        for (at, total) in totals.iter_mut().enumerate() {
            let sum: u128 = workers.iter().map(|worker| worker.totals[at]).sum();
            *total += if ALL_TYPES[at % TYPES].contains('c') { sum } else { sum / 2 };
        }
        Ok(())
    }

    /// Counts the motifs centered at `v`, and returns its number of events. Up to `capacity` events
    /// are sorted in memory. More go to a temporary file.
    fn at_center<K: Key>(
        &self,
        v: u32,
        capacity: usize,
        worker: &mut Worker<K>,
        local: &Mutex<&mut [u128]>,
    ) -> Result<usize> {
        let (graph, starts) = (self.graph, self.sorted.starts());
        let Worker { lists, events, narrow, wide, totals } = worker;
        lists.clear();
        lists.extend(graph.neighbors(v).iter().enumerate().map(|(place, &u)| {
            let edge =
                if u < v { self.edges.firsts[v as usize] + place } else { self.edges.of(u, v) };
            starts[edge] as usize..starts[edge + 1] as usize
        }));
        let count: usize = lists.iter().map(Range::len).sum();
        let image;
        let events = if count <= capacity {
            self.gather(v, lists, events);
            &events[..]
        } else {
            let bytes = (count * size_of::<Event<K>>()) as u64;
            let canvas = Canvas::temporary(bytes, 0, self.context.temp_dir())?;
            self.spill(v, lists, capacity, events, &canvas)?;
            image = canvas.finish()?;
            bytemuck::cast_slice(&image)
        };
        match count {
            ..3 => {}
            // With fewer than 2²¹ events, the number of triples fits in 64 bits.
            3..=0x1f_ffff => self.add_motifs(v, events, narrow, totals, local)?,
            _ => self.add_motifs(v, events, wide, totals, local)?,
        }
        Ok(count)
    }

    /// Collects the events in `lists` into `events`, sorted by time. There is one list per neighbor
    /// of the center `v`.
    fn gather<K: Key>(&self, v: u32, lists: &[Range<usize>], events: &mut Vec<Event<K>>) {
        events.clear();
        for (place, (list, &u)) in lists.iter().zip(self.graph.neighbors(v)).enumerate() {
            // A key's lowest bit is set if the event goes from the lower-numbered vertex to the
            // higher.
            let both =
                |key: K| K::narrowed(2 * place as u128 + ((key.widened() & 1) ^ u128::from(u < v)));
            events
                .extend(self.sorted.keys::<K>()[list.clone()].iter().map(|&key| [key, both(key)]));
        }
        events.sort_unstable_by_key(|event| event[0]);
    }

    /// Like [`Self::gather`], but writes the sorted events to `canvas`, in batches of at most
    /// `capacity` events.
    fn spill<K: Key>(
        &self,
        v: u32,
        lists: &mut [Range<usize>],
        capacity: usize,
        events: &mut Vec<Event<K>>,
        canvas: &Canvas,
    ) -> Result<()> {
        let (keys, mut written) = (self.sorted.keys::<K>(), 0);
        // Ignore the direction bit, since events at the same moment are not sorted by it.
        let moment = |key: &K| key.widened() >> 1;
        while let Some(first) =
            lists.iter().filter_map(|list| keys[list.clone()].first()).map(moment).min()
        {
            self.context.check()?;
            let until = |last: u128| {
                let end = move |list: &Range<usize>| {
                    keys[list.clone()].partition_point(|key| moment(key) <= last)
                };
                lists.iter().map(move |list| list.start..list.start + end(list))
            };
            // Binary search for the latest moment up to which the events fit. If the first moment
            // alone has too many, its events may be split anywhere.
            let mut last = first;
            for step in (0..8 * size_of::<K>() - 1).rev().map(|bit| 1 << bit) {
                if until(last + step).map(|list| list.len()).sum::<usize>() <= capacity {
                    last += step;
                }
            }
            let mut left = capacity;
            let cut = |list: Range<usize>| {
                let taken = list.len().min(left);
                left -= taken;
                list.start..list.start + taken
            };
            let piece: Vec<_> = until(last).map(cut).collect();
            self.gather(v, &piece, events);
            canvas.write_at(bytemuck::cast_slice(events), written)?;
            written += size_of_val(&events[..]) as u64;
            lists.iter_mut().zip(piece).for_each(|(list, taken)| list.start = taken.end);
        }
        Ok(())
    }

    fn add_motifs<K: Key, W: Word>(
        &self,
        v: u32,
        events: &[Event<K>],
        window: &mut Window<W>,
        totals: &mut [u128],
        local: &Mutex<&mut [u128]>,
    ) -> Result<()> {
        let neighbors = self.graph.neighbors(v);
        for (at, limits) in self.limits.iter().enumerate() {
            self.context.check()?;
            let limit = [(1 << self.time_shift) - 1, limits[0]].map(K::narrowed);
            let motifs: Motifs<W> = window.count(events, neighbors.len(), self.per_vertex, limit);
            add(&mut totals[at * TYPES..], &motifs);
            if self.per_vertex {
                let (local, row) =
                    (&mut *lock(local), |v: u32| (v as usize * self.limits.len() + at) * TYPES);
                add(&mut local[row(v)..], &motifs);
                // Give the neighbors only the stars. Each counts its pair motifs when it is the
                // center.
                for (&u, leaf) in neighbors.iter().zip(&window.leaves) {
                    add(&mut local[row(u)..], &leaf.motifs[..3]);
                }
            }
        }
        Ok(())
    }
}
