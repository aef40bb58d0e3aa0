//! Requests, which are the parts of samples that remain to be drawn, and the samples' shared state.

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
    /// The id of the forest, or the index of the branch among the treelets of its size.
    pub tree: u16,
    pub vertex: u32,
    pub sample: u32,
}

impl Request {
    /// The `tree` of a request whose sample is rejected.
    pub(crate) const VOID: u16 = u16::MAX;

    /// For a branch, the random threshold in the running sum over the neighbors that selects its
    /// root.
    #[inline(always)]
    pub(crate) fn draw(&self) -> f32 {
        f32::from_bits(self.number)
    }

    /// For a forest, the rounded-up count that was the weight with which its vertex was drawn.
    #[inline(always)]
    pub(crate) fn bound(&self) -> f64 {
        f64::from_bits(u64::from(self.number) << 32)
    }

    /// Encodes a bound as a `number`. A bound has at most 16 significant bits, so the high half of
    /// its `f64` holds it exactly.
    #[inline(always)]
    pub(crate) fn of_bound(bound: f64) -> u32 {
        (bound.to_bits() >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn colors(&self) -> Relative {
        Relative(self.colors)
    }

    /// A key that is equal for requests with the same tree and the same colors.
    #[inline(always)]
    pub(crate) fn column(&self) -> u32 {
        u32::from(self.tree) << 16 | u32::from(self.colors)
    }
}

pub(crate) fn by_vertex(request: &Request) -> u64 {
    u64::from(request.vertex)
}

/// A list that several threads append to. The order of the requests does not affect the result,
/// because each one has its own random keys.
pub(crate) struct Appender<'a>(Mutex<&'a mut [Request]>);

impl<'a> Appender<'a> {
    pub(crate) fn new(free: &'a mut [Request]) -> Self {
        Appender(Mutex::new(free))
    }

    pub(crate) fn append(&self, requests: &mut Vec<Request>) {
        let slots = lock(&self.0).split_off_mut(..requests.len());
        slots.expect("the list has room for all branches of its size").copy_from_slice(requests);
        requests.clear();
    }

    pub(crate) fn free(&self) -> usize {
        lock(&self.0).len()
    }
}

/// The kinds of random choice in a sample. Choices of the same kind are keyed by their color sets.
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
    /// The number of the first sample within the round.
    pub first: u64,
    /// Each sample's offset from `first`. `None` if the samples are consecutive.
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

    /// Rejects a sample whose draw fell in the excess that rounding up added to a count.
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

/// The target number of requests in a task. The task then extends to the end of its last vertex.
const TASK: usize = 1 << 12;

/// Divides requests, sorted by vertex, into tasks. The requests of one vertex are split across
/// tasks only if each task gets enough of them to justify reading the neighbors again.
pub(crate) fn tasks<'a>(
    mut rest: &'a mut [Request],
    graph: Csr<'a>,
) -> impl Iterator<Item = &'a mut [Request]> + Send {
    (0..rest.len().div_ceil(TASK)).map_while(move |_| {
        let last = rest.get(TASK.min(rest.len()).checked_sub(1)?)?.vertex;
        let max_len = rest.len().min(8 * TASK + graph.degree(last));
        rest.split_off_mut(..rest[..max_len].partition_point(|request| request.vertex <= last))
    })
}

/// Lets several threads write to different `cells`.
pub(crate) fn atomic(cells: &mut [u32]) -> &[AtomicU32] {
    // SAFETY: both types have one size and alignment, and the cells stay borrowed exclusively.
    unsafe { &*(std::ptr::from_mut(cells) as *const [AtomicU32]) }
}
