//! Distributes both arcs of each edge into buckets, by ranges of source vertices.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};

use super::distinct::Edges;
use super::limits::{FAN_OUT, Limits};
use super::order::Vertex;
use super::pairs::{ends, prefetch_ends};
use crate::context::{Context, in_parallel};
use crate::error::Result;
use crate::graph::Direction;
use crate::store::{Buckets, Buffer, Dealer, Spill};

/// A bucket has at most this many sources, so 16 bits tell them apart.
const MAX_SOURCES: usize = 1 << 16;
/// A bucket of this many arcs is sorted within the second-level cache.
const CACHED_ARCS: u64 = 1 << 15;

/// How an arc stores its edge's direction: in a byte, or not at all in an undirected graph.
pub(super) trait ArcDirection: Pod + Send + Sync {
    const DIRECTED: bool;

    fn of(direction: Direction) -> Self;

    /// The direction's bits, which are never zero.
    fn bits(self) -> u8;
}

impl ArcDirection for () {
    const DIRECTED: bool = false;

    fn of(_: Direction) {}

    fn bits(self) -> u8 {
        1
    }
}

impl ArcDirection for u8 {
    const DIRECTED: bool = true;

    fn of(direction: Direction) -> u8 {
        direction.0
    }

    fn bits(self) -> u8 {
        self
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(super) struct Arc<W> {
    pub target: u32,
    /// The low bits of the source's number.
    pub source: u16,
    pub way: W,
}

/// The sources of one bucket, and where their lists go.
pub(super) struct Span {
    pub sources: Range<usize>,
    pub arcs: Range<u64>,
}

pub(super) struct Arcs<'a, W: ArcDirection> {
    pub buckets: Buckets<'a, Arc<W>>,
    pub spans: Vec<Span>,
    pub vertices: &'a [Vertex],
}

/// Cuts the vertices into ranges of at most `max_arcs` arcs. A vertex with more arcs gets a
/// range of its own.
pub(super) fn cut(vertices: &[Vertex], max_arcs: u64) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    let mut start = 0;
    for (v, vertex) in vertices.iter().enumerate().take_while(|(_, vertex)| vertex.degree > 0) {
        let end = start + u64::from(vertex.degree);
        match spans.last_mut() {
            Some(span) if end - span.arcs.start <= max_arcs && span.sources.len() < MAX_SOURCES => {
                (span.sources.end, span.arcs.end) = (v + 1, end);
            }
            _ => spans.push(Span { sources: v..v + 1, arcs: start..end }),
        }
        start = end;
    }
    spans
}

/// For each slot, its bucket (in the high half of a word) and its vertex number (in the low half).
fn places(vertices: &[Vertex], spans: &[Span]) -> Result<Buffer<u64>> {
    let mut places = Buffer::<u64>::zeroed(vertices.len())?;
    // SAFETY: the types have one size, the buffer is aligned to a page, and it is borrowed
    // exclusively for as long as the atomic view is used.
    let shared = unsafe { &*(std::ptr::from_mut::<[u64]>(&mut places) as *const [AtomicU64]) };
    in_parallel(spans.len(), &|bucket| {
        for v in spans[bucket].sources.clone() {
            shared[vertices[v].slot as usize].store((bucket as u64) << 32 | v as u64, Relaxed);
        }
    });
    Ok(places)
}

/// Distributes both arcs of each edge into buckets. The blocks that held the edges are reused.
pub(super) fn deal<'a, W: ArcDirection>(
    edges: Edges,
    spill: &'a Spill,
    vertices: &'a [Vertex],
    limits: &Limits,
    context: &Context,
) -> Result<Arcs<'a, W>> {
    let total = edges.count();
    let phase = context.phase("dealing arcs", Some(total));
    let spans = cut(vertices, (2 * total / FAN_OUT).max(CACHED_ARCS).min(limits.records as u64));
    let places = &places(vertices, &spans)?[..];
    let buckets = Buckets::new(spill, spans.len());
    let mut dealers = context.per_thread(|| Dealer::new(&buckets));
    let kinds = [(&edges.single, Direction::OUT), (&edges.mutual, Direction::MUTUAL)];
    let tasks = kinds.into_iter().flat_map(|kind| (0..kind.0.count()).map(move |at| (kind, at)));
    context.work_through(&mut dealers, tasks, |dealer, ((edges, direction), partition)| {
        let [forth, back] = [direction, direction.reversed()].map(W::of);
        let mut placed = Vec::new();
        edges.scan(partition, &mut |block| {
            // The lookups get their own loop, because more cache misses overlap without writes.
            placed.clear();
            placed.extend(block.iter().enumerate().map(|(at, &pair)| {
                prefetch_ends(block, at, places);
                let [a, b] = ends(pair);
                [places[a as usize], places[b as usize]]
            }));
            for &[a, b] in &placed {
                for (from, to, way) in [(a, b, forth), (b, a, back)] {
                    let arc = Arc { target: to as u32, source: from as u16, way };
                    dealer.deal(&buckets, (from >> 32) as usize, arc)?;
                }
            }
            phase.advance(block.len() as u64)
        })?;
        edges.clear(partition);
        Ok(())
    })?;
    context.for_each(dealers.into_iter(), |dealer| dealer.finish(&buckets))?;
    Ok(Arcs { buckets, spans, vertices })
}
