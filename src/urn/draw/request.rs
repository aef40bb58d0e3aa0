//! The open ends of samples that are being drawn.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use crate::context::lock;
use crate::graph::Csr;
use crate::simd::prefetch;
use crate::stats::Key;
use crate::urn::coloring::sets::{Absolute, Relative};

/// A part of one sample that is still to be drawn below `vertex`: either a forest, whose colors
/// are to be split among its branches, or a branch, whose root is to be picked among the neighbors.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(8))]
pub(crate) struct Request {
    /// The [`Request::draw`] of a branch, or the [`Request::bound`] of a forest.
    pub number: u32,
    /// The bits of a [`Relative`] set.
    pub colors: u16,
    /// The forest, or the branch's place among the treelets of its size.
    pub tree: u16,
    pub vertex: u32,
    pub sample: u32,
}

impl Request {
    /// The `tree` of a request whose sample is rejected.
    pub(crate) const VOID: u16 = u16::MAX;

    /// The point in the neighbors' running sum at which a branch's root lies.
    #[inline(always)]
    pub(crate) fn draw(&self) -> f32 {
        f32::from_bits(self.number)
    }

    /// The rounded count of a forest, by which its vertex was drawn.
    #[inline(always)]
    pub(crate) fn bound(&self) -> f64 {
        f64::from_bits(u64::from(self.number) << 32)
    }

    /// The `number` for a bound. Its 16 bits of precision all fit the high half of an `f64`.
    #[inline(always)]
    pub(crate) fn of_bound(bound: f64) -> u32 {
        (bound.to_bits() >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn colors(&self) -> Relative {
        Relative(self.colors)
    }

    /// Equal for requests that want the same tree in the same colors.
    #[inline(always)]
    pub(crate) fn column(&self) -> u32 {
        u32::from(self.tree) << 16 | u32::from(self.colors)
    }
}

pub(crate) fn by_vertex(request: &Request) -> u64 {
    u64::from(request.vertex)
}

/// A list that threads append to. Their order changes nothing, as each request has its own keys.
pub(crate) struct Appender<'a>(Mutex<&'a mut [Request]>);

impl<'a> Appender<'a> {
    pub(crate) fn new(free: &'a mut [Request]) -> Self {
        Appender(Mutex::new(free))
    }

    pub(crate) fn append(&self, requests: &mut Vec<Request>) {
        let own = lock(&self.0).split_off_mut(..requests.len());
        own.expect("the list has room for all branches of its size").copy_from_slice(requests);
        requests.clear();
    }

    pub(crate) fn free(&self) -> usize {
        lock(&self.0).len()
    }
}

/// The random choices of one sample. Its colors tell apart the choices of one kind.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    Block,
    Root,
    Split,
    Pick,
    Keep,
}

/// The samples of one batch.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    pub k: usize,
    /// The round's key.
    pub key: Key,
    /// The number in the round of the first sample.
    pub first: u64,
    /// How far each sample is past that one, unless they follow each other.
    pub numbers: Option<&'a [u32]>,
    /// For each sample, its vertex of each color.
    pub vertices: &'a [AtomicU32],
    pub rejected: &'a [AtomicBool],
}

impl Samples<'_> {
    #[inline(always)]
    pub(crate) fn dice(&self, sample: u32) -> Dice {
        let number = self.numbers.map_or(sample, |numbers| numbers[sample as usize]);
        Dice(self.key.at(self.first + u64::from(number)))
    }

    #[inline(always)]
    pub(crate) fn place(&self, sample: u32, color: usize, vertex: u32) {
        self.vertices[sample as usize * self.k + color].store(vertex, Ordering::Relaxed);
    }

    /// The sample has fallen on a tree that only rounding has counted.
    #[cold]
    pub(crate) fn reject(&self, sample: u32) {
        self.rejected[sample as usize].store(true, Ordering::Relaxed);
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, sample: u32) {
        prefetch(self.vertices, sample as usize * self.k);
    }
}

/// One sample's random numbers.
#[derive(Clone, Copy)]
pub(crate) struct Dice(Key);

impl Dice {
    #[inline(always)]
    pub(crate) fn roll(self, choice: Choice, colors: Absolute) -> Key {
        self.0.at((choice as u64) << 16 | u64::from(colors.0))
    }
}

/// The requests after which a task takes no further vertex.
const TASK: usize = 1 << 12;

/// Cuts requests, sorted by vertex, into tasks. A vertex is shared among tasks only where each
/// gets enough of its requests to pay for reading its neighbors again.
pub(crate) fn tasks<'a>(
    mut rest: &'a mut [Request],
    graph: Csr<'a>,
) -> impl Iterator<Item = &'a mut [Request]> + Send {
    (0..rest.len().div_ceil(TASK)).map_while(move |_| {
        let last = rest.get(TASK.min(rest.len()).checked_sub(1)?)?.vertex;
        let most = rest.len().min(8 * TASK + graph.degree(last));
        rest.split_off_mut(..rest[..most].partition_point(|request| request.vertex <= last))
    })
}
