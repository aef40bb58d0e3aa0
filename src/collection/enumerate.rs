//! Enumerates the connected vertex sets of a small graph, with its adjacency matrix as bit rows.
//!
//! The method is ESU (Wernicke, "Efficient detection of network motifs", 2006, section 2). The bits
//! of a set, in the order in which its vertices were added, are looked up in a table of classes.

use std::sync::Mutex;

use hashbrown::HashMap;

use crate::context::{Context, lock};
use crate::error::Result;
use crate::graphlet::{Encoding, Label};

/// The most vertices that bit rows are used for.
pub(super) const MAX_VERTICES: usize = 1024;
/// Up to this many bits, the table of classes is an array.
const DIRECT_BITS: usize = 21;
/// The size of an entry of the hash table, with room for the table's growth.
const ENTRY_BYTES: u64 = 128;

/// A number for each class that any thread has found, in order of discovery.
pub(super) type Numbers = Mutex<HashMap<u128, u32>>;

/// One thread's counts for the current graph, and its table of classes, which serves all graphs.
pub(super) struct Tally<'a> {
    encoding: Encoding,
    numbers: &'a Numbers,
    /// For the bits of a set, the number of its class plus one, or zero if that is not yet known.
    direct: Vec<u32>,
    /// The numbers of the classes, if the bits are too many for `direct`.
    hashed: HashMap<u128, u32>,
    max_hashed: usize,
    counts: Vec<u64>,
    /// The classes whose counts are not zero.
    found: Vec<u32>,
}

impl<'a> Tally<'a> {
    /// The table of classes takes at most `memory` bytes.
    pub(super) fn new(encoding: Encoding, numbers: &'a Numbers, memory: u64) -> Tally<'a> {
        let bits = encoding.pair_bits() + encoding.k * encoding.label_bits;
        let is_direct = bits <= DIRECT_BITS && 4 << bits <= memory;
        let direct = vec![0; if is_direct { 1 << bits } else { 0 }];
        let (hashed, counts, found) = Default::default();
        let max_hashed = (memory / ENTRY_BYTES) as usize;
        Tally { encoding, numbers, direct, hashed, max_hashed, counts, found }
    }

    /// Adds `count` sets with these bits.
    #[inline(always)]
    pub(super) fn add(&mut self, bits: u128, count: u64) {
        let known = match self.direct.get(bits as usize) {
            Some(entry) => entry.checked_sub(1),
            None => self.hashed.get(&bits).copied(),
        };
        let class = known.unwrap_or_else(|| self.classify(bits));
        let total = &mut self.counts[class as usize];
        if *total == 0 {
            self.found.push(class);
        }
        *total += count;
    }

    #[cold]
    fn classify(&mut self, bits: u128) -> u32 {
        let form = self.encoding.canonical(bits);
        let mut numbers = lock(self.numbers);
        let next = numbers.len() as u32;
        let class = *numbers.entry(form).or_insert(next);
        drop(numbers);
        self.counts.resize(self.counts.len().max(class as usize + 1), 0);
        if self.hashed.len() >= self.max_hashed {
            self.hashed.clear();
        }
        match self.direct.get_mut(bits as usize) {
            Some(entry) => *entry = class + 1,
            None => _ = self.hashed.insert(bits, class),
        }
        class
    }

    /// Removes and returns each class that was found, with its count.
    pub(super) fn take(&mut self) -> Vec<(u32, u64)> {
        let take = |class: u32| (class, std::mem::take(&mut self.counts[class as usize]));
        self.found.drain(..).map(take).collect()
    }
}

/// Adds every connected set of k vertices to `tally`. `labels` is empty if there are none.
pub(super) fn enumerate(
    vertices: usize,
    pairs: &[[u32; 2]],
    labels: &[Label],
    tally: &mut Tally,
    context: &Context,
) -> Result<()> {
    match vertices {
        ..=64 => Walk::<1>::run(vertices, pairs, labels, tally, context),
        65..=256 => Walk::<4>::run(vertices, pairs, labels, tally, context),
        _ => Walk::<{ MAX_VERTICES / 64 }>::run(vertices, pairs, labels, tally, context),
    }
}

#[derive(Clone, Copy)]
struct Vertex<const W: usize> {
    neighbors: [u64; W],
    /// The heads of this vertex's arcs, and the tails of the arcs to it. Both are empty if the
    /// graph is undirected.
    arcs: [[u64; W]; 2],
    /// The positions in the current set that have an edge or an arc to this vertex, and the
    /// positions that this vertex has an arc to.
    links: [u16; 2],
    label: Label,
}

/// The state of an enumeration in which a set of vertices takes `W` words.
struct Walk<'a, 'n, const W: usize> {
    vertices: Vec<Vertex<W>>,
    encoding: Encoding,
    tally: &'a mut Tally<'n>,
    context: &'a Context,
    steps: u16,
}

fn insert<const W: usize>(set: &mut [u64; W], v: usize) {
    set[v / 64] |= 1 << (v % 64);
}

#[inline(always)]
fn for_each<const W: usize>(set: [u64; W], mut visit: impl FnMut(usize)) {
    for (at, mut word) in set.into_iter().enumerate() {
        while word != 0 {
            visit(64 * at + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

impl<const W: usize> Walk<'_, '_, W> {
    fn run(
        order: usize,
        pairs: &[[u32; 2]],
        labels: &[Label],
        tally: &mut Tally,
        context: &Context,
    ) -> Result<()> {
        let encoding = tally.encoding;
        let empty = Vertex { neighbors: [0; W], arcs: [[0; W]; 2], links: [0; 2], label: 0 };
        let mut vertices = vec![empty; order];
        vertices.iter_mut().zip(labels).for_each(|(vertex, &label)| vertex.label = label);
        for [a, b] in pairs.iter().map(|pair| pair.map(|v| v as usize)) {
            insert(&mut vertices[a].neighbors, b);
            insert(&mut vertices[b].neighbors, a);
            if encoding.directed {
                insert(&mut vertices[a].arcs[0], b);
                insert(&mut vertices[b].arcs[1], a);
            }
        }
        let (mut walk, mut seen) = (Walk { vertices, encoding, tally, context, steps: 0 }, [0; W]);
        for root in 0..order {
            insert(&mut seen, root);
            walk.extend(root, 0, 0, [0; W], &seen)?;
        }
        Ok(())
    }

    /// The bits that `v` adds to the encoding of the current set, if it takes the position `at`.
    #[inline(always)]
    fn bits(&self, v: usize, at: usize) -> u128 {
        let (Vertex { links, label, .. }, encoding) = (&self.vertices[v], self.encoding);
        let shift = at * at.saturating_sub(1) / 2;
        let mut bits = u128::from(links[0]) << shift;
        if encoding.directed {
            bits |= u128::from(links[1]) << (shift + encoding.pair_bits() / 2);
        }
        if encoding.label_bits > 0 {
            bits |= u128::from(*label) << (encoding.pair_bits() + at * encoding.label_bits);
        }
        bits
    }

    /// Adds or removes the links of `v`, which has the position `at`.
    #[inline(always)]
    fn toggle(&mut self, v: usize, at: usize) {
        if self.encoding.directed {
            for (way, ends) in self.vertices[v].arcs.into_iter().enumerate() {
                for_each(ends, |u| self.vertices[u].links[way] ^= 1 << at);
            }
        } else {
            for_each(self.vertices[v].neighbors, |u| self.vertices[u].links[0] ^= 1 << at);
        }
    }

    /// Adds `v` to the current set at the position `at`, and counts all completions of that set.
    /// They take their vertices from `open`, and from those that are not `seen`.
    fn extend(
        &mut self,
        v: usize,
        at: usize,
        bits: u128,
        open: [u64; W],
        seen: &[u64; W],
    ) -> Result<()> {
        let neighbors = self.vertices[v].neighbors;
        let mut open: [u64; W] = std::array::from_fn(|i| open[i] | neighbors[i] & !seen[i]);
        if open == [0; W] {
            return Ok(());
        }
        self.steps = self.steps.wrapping_add(1);
        if self.steps == 0 {
            self.context.check()?;
        }
        let bits = bits | self.bits(v, at);
        self.toggle(v, at);
        if at + 2 == self.encoding.k {
            for_each(open, |u| self.tally.add(bits | self.bits(u, at + 1), 1));
        } else {
            let seen = std::array::from_fn(|i| seen[i] | neighbors[i]);
            for i in 0..W {
                while open[i] != 0 {
                    let u = 64 * i + open[i].trailing_zeros() as usize;
                    open[i] &= open[i] - 1;
                    self.extend(u, at + 1, bits, open, &seen)?;
                }
            }
        }
        self.toggle(v, at);
        Ok(())
    }
}
