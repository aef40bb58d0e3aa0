//! Exact orbit counts from the connected sets around each vertex or edge.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hashbrown::HashMap;

use super::walk::Walk;
use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::graph::{Attributes, Csr};
use crate::graphlet::{Encoding, Orbit};
use crate::store::Bytes;

/// An upper bound on the memory for one entry in each of a worker's tables, taken together.
const TABLE_BYTES: u64 = 512;

/// The memory for one orbit that was found, including its name.
const ORBIT_BYTES: usize = 320;

/// A count that is not zero.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Entry {
    pub column: u32,
    pub count: u128,
}

/// The counts of the orbits on exactly `encoding.k` vertices.
#[derive(Clone, Copy)]
pub(super) struct Enumeration<'a> {
    pub graph: Csr<'a>,
    pub attributes: Attributes<'a>,
    pub encoding: Encoding,
    pub induced: bool,
}

/// The orbits that the workers have found, numbered in no fixed order, and the memory in use.
struct Found<'a> {
    numbers: Mutex<HashMap<Orbit, u32>>,
    bytes: AtomicU64,
    context: &'a Context,
}

impl Found<'_> {
    fn reserve(&self, bytes: usize) -> Result<()> {
        if self.bytes.fetch_add(bytes as u64, Relaxed) + bytes as u64 <= self.context.memory() {
            return self.context.check();
        }
        Err(Error::TooLarge(format!(
            "the orbit counts need more than the {} that is left of the budget; raise `memory`, \
             lower `k`, or choose some `vertices`",
            Bytes(self.context.memory())
        )))
    }

    fn number(&self, orbit: Orbit) -> Result<u32> {
        let mut numbers = lock(&self.numbers);
        let next = numbers.len() as u32;
        let number = *numbers.entry(orbit).or_insert(next);
        self.reserve(if number == next { ORBIT_BYTES } else { 0 })?;
        Ok(number)
    }
}

/// One thread's tables, which turn the bits of sets into counts of orbits.
struct Tally<'a> {
    job: Enumeration<'a>,
    found: &'a Found<'a>,
    /// The number of entries at which a table is emptied.
    capacity: usize,
    /// The current row's sets, by their bits.
    sets: HashMap<u128, u64>,
    /// The current row's counts, by the number of the orbit.
    counts: HashMap<u32, u128>,
    /// The orbit of the bits that have been seen, and its number.
    known: HashMap<u128, (Orbit, u32)>,
    /// For non-induced counts, what one set of an orbit adds, and the total length of these lists.
    inside: HashMap<Orbit, Vec<(u32, u64)>>,
    listed: usize,
    /// The orbits that remain after one edge or arc is deleted.
    children: HashMap<Orbit, Vec<Orbit>>,
}

impl Tally<'_> {
    /// Moves `sets` into `counts`. The row's vertex or edge is at `ends` in each set.
    fn flush(&mut self, ends: [usize; 2]) -> Result<()> {
        let (encoding, mut sets) = (self.job.encoding, std::mem::take(&mut self.sets));
        let mut induced = HashMap::<Orbit, u128>::new();
        for (bits, sets) in sets.drain() {
            let (orbit, number) = match self.known.get(&bits) {
                Some(&known) => known,
                None => {
                    if self.known.len() >= self.capacity {
                        self.known.clear();
                    }
                    let orbit = encoding.orbit(&encoding.decode(bits), ends);
                    *self.known.entry(bits).or_insert((orbit, self.found.number(orbit)?))
                }
            };
            *match self.job.induced {
                true => self.counts.entry(number).or_default(),
                false => induced.entry(orbit).or_default(),
            } += u128::from(sets);
        }
        self.sets = sets;
        for (orbit, sets) in induced {
            if !self.inside.contains_key(&orbit) {
                self.list_inside(orbit)?;
            }
            for &(number, copies) in &self.inside[&orbit] {
                *self.counts.entry(number).or_default() += sets * u128::from(copies);
            }
        }
        Ok(())
    }

    /// Lists the connected spanning subgraphs of `orbit`'s class by their orbits.
    fn list_inside(&mut self, orbit: Orbit) -> Result<()> {
        let (encoding, mut list) = (self.job.encoding, Vec::new());
        let (mut level, mut lacking) = (HashMap::<Orbit, u64>::from_iter([(orbit, 1)]), 0);
        while !level.is_empty() {
            let mut next = HashMap::new();
            for (orbit, reached) in level {
                // A copy that lacks d edges is reached from the d copies that have one of them
                // back.
                let copies = reached / lacking.max(1);
                list.push((self.found.number(orbit)?, copies));
                if self.children.len() >= self.capacity / 8 {
                    self.children.clear();
                }
                let own = self.children.entry(orbit).or_insert_with(|| children(encoding, orbit));
                own.iter().for_each(|&child| *next.entry(child).or_default() += copies);
            }
            (level, lacking) = (next, lacking + 1);
        }
        if self.listed >= 4 * self.capacity {
            self.inside.clear();
            self.listed = 0;
        }
        self.listed += list.len() + 8;
        self.inside.insert(orbit, list);
        Ok(())
    }
}

/// The orbit that results from each deletion of an edge or arc. The class must stay connected, and
/// the orbit's own edge must remain.
fn children(encoding: Encoding, Orbit { form, ends }: Orbit) -> Vec<Orbit> {
    let [a, b] = ends.map(usize::from);
    let fewer = (0..encoding.pair_bits()).map(|bit| form & !(1 << bit));
    let graphs =
        fewer.filter(|&bits| bits != form).map(|bits| encoding.decode(bits).without_stale_labels());
    graphs
        .filter(|graph| graph.shape.is_connected() && (a == b || graph.shape.has_edge(a, b)))
        .map(|graph| encoding.orbit(&graph, [a, b]))
        .collect()
}

impl Enumeration<'_> {
    /// The predicted processor time for the vertices `roots`, which are in ascending order.
    pub(super) fn seconds(&self, roots: &[u32]) -> f64 {
        Walk::new(self.graph, self.attributes, self.encoding).predict(roots)
    }

    /// The entries of each of `rows` rows in no fixed order, and the orbit of each column. `ends`
    /// gives a row's edge, or its vertex twice.
    pub(super) fn count(
        &self,
        rows: usize,
        ends: &(dyn Fn(usize) -> [u32; 2] + Sync),
        context: &Context,
    ) -> Result<(Vec<Vec<Entry>>, Vec<Orbit>)> {
        let found = &Found { numbers: Mutex::default(), bytes: AtomicU64::new(0), context };
        let (room, walk_bytes) = (context.memory() / 4, Walk::bytes(self.graph, self.attributes));
        let workers = context.workers_within(room, walk_bytes).min(rows as u64).max(1);
        let capacity = (room / workers / TABLE_BYTES).clamp(64, 1 << 20);
        let worker_bytes = workers * (walk_bytes + capacity * TABLE_BYTES);
        found.reserve(worker_bytes as usize + rows * size_of::<Vec<Entry>>())?;
        let worker = |_| {
            let tally = Tally {
                job: *self,
                found,
                capacity: capacity as usize,
                sets: HashMap::new(),
                counts: HashMap::new(),
                known: HashMap::new(),
                inside: HashMap::new(),
                listed: 0,
                children: HashMap::new(),
            };
            (Walk::new(self.graph, self.attributes, self.encoding), tally)
        };
        let mut workers: Vec<_> = (0..workers).map(worker).collect();
        let mut entries = vec![Vec::new(); rows];
        let phase = context.phase("listing connected sets", Some(rows as u64));
        let tasks = entries.iter_mut().enumerate();
        context.work_through(&mut workers, tasks, |(walk, tally), (row, entries)| {
            let (ends, mut visits) = (ends(row), 0u16);
            let places = [0, usize::from(ends[0] != ends[1])];
            walk.around(ends, &mut |bits, sets| {
                *tally.sets.entry(bits).or_default() += sets;
                if tally.sets.len() >= tally.capacity {
                    tally.flush(places)?;
                }
                visits = visits.wrapping_add(1);
                if visits == 0 { context.check() } else { Ok(()) }
            })?;
            tally.flush(places)?;
            found.reserve(tally.counts.len() * size_of::<Entry>())?;
            entries.reserve_exact(tally.counts.len());
            entries.extend(tally.counts.drain().map(|(column, count)| Entry { column, count }));
            phase.advance(1)
        })?;
        let mut orbits = vec![Orbit { form: 0, ends: [0; 2] }; lock(&found.numbers).len()];
        lock(&found.numbers).drain().for_each(|(orbit, number)| orbits[number as usize] = orbit);
        Ok((entries, orbits))
    }
}
