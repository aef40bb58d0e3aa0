//! Turns edges into sorted neighbor lists: deals arcs by source range, then sorts each bucket.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::limits::{FAN_OUT, Limits};
use super::order::Vertex;
use super::pairs::{Pair, ends, prefetch_ends};
use crate::context::Context;
use crate::error::Result;
use crate::graph::header::{Header, Section};
use crate::store::{Buckets, Buffer, Canvas, Dealer, Spill, radix};

/// A bucket has at most this many sources, so 16 bits tell them apart.
const MAX_SOURCES: usize = 1 << 16;
/// A bucket of this many arcs is sorted within the second-level cache.
const CACHED_ARCS: u64 = 1 << 15;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Arc {
    target: u32,
    /// The low bits of the source's number.
    source: u16,
}

/// The sources of one bucket, and where their lists go.
struct Span {
    sources: Range<usize>,
    arcs: Range<u64>,
}

pub(super) struct Arcs<'a> {
    buckets: Buckets<'a, Arc>,
    spans: Vec<Span>,
    vertices: &'a [Vertex],
}

/// Cuts the vertices into ranges of at most `most` arcs. A larger hub is a range of its own.
fn cut(vertices: &[Vertex], most: u64) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    let mut start = 0;
    for (v, vertex) in vertices.iter().enumerate().take_while(|(_, vertex)| vertex.degree > 0) {
        let end = start + u64::from(vertex.degree);
        match spans.last_mut() {
            Some(span) if end - span.arcs.start <= most && span.sources.len() < MAX_SOURCES => {
                (span.sources.end, span.arcs.end) = (v + 1, end);
            }
            _ => spans.push(Span { sources: v..v + 1, arcs: start..end }),
        }
        start = end;
    }
    spans
}

/// For each slot, its bucket and its new number, as the two halves of a word.
fn places(vertices: &[Vertex], spans: &[Span]) -> Result<Buffer<u64>> {
    let mut places = Buffer::<u64>::zeroed(vertices.len())?;
    // SAFETY: the types have one size, the buffer is aligned to a page, and it is borrowed
    // exclusively for as long as the atomic view is used.
    let shared = unsafe { &*(std::ptr::from_mut::<[u64]>(&mut places) as *const [AtomicU64]) };
    spans.par_iter().enumerate().for_each(|(bucket, span)| {
        for v in span.sources.clone() {
            shared[vertices[v].slot as usize].store((bucket as u64) << 32 | v as u64, Relaxed);
        }
    });
    Ok(places)
}

/// Deals both directions of each edge. The edges' blocks are used again for the arcs.
pub(super) fn deal<'a>(
    edges: Buckets<Pair>,
    spill: &'a Spill,
    vertices: &'a [Vertex],
    limits: &Limits,
    context: &Context,
) -> Result<Arcs<'a>> {
    let total = edges.total();
    let phase = context.phase("dealing arcs", Some(total));
    let spans = cut(vertices, (2 * total / FAN_OUT).max(CACHED_ARCS).min(limits.records as u64));
    let places = &places(vertices, &spans)?[..];
    let buckets = Buckets::new(spill, spans.len());
    let mut dealers = context.per_thread(|| Dealer::new(&buckets));
    context.work_through(&mut dealers, 0..edges.count(), |dealer, partition| {
        edges.scan(partition, |block| {
            for (at, &pair) in block.iter().enumerate() {
                prefetch_ends(block, at, places);
                let [a, b] = ends(pair).map(|slot| places[slot as usize]);
                for (from, to) in [(a, b), (b, a)] {
                    let arc = Arc { target: to as u32, source: from as u16 };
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

#[derive(Default)]
struct Workspace {
    words: Vec<u64>,
    spare: Vec<u64>,
    /// Where each source's next target goes.
    next: Vec<u32>,
    targets: Vec<u32>,
}

impl Arcs<'_> {
    /// Writes the neighbor lists.
    pub(super) fn sort_into(
        self,
        canvas: &Canvas,
        header: &Header,
        limits: &Limits,
        context: &Context,
    ) -> Result<()> {
        let phase = context.phase("sorting arcs", Some(2 * header.edges));
        let buckets = self.spans.iter().enumerate().par_bridge();
        buckets.try_for_each_init(Workspace::default, |workspace, (bucket, span)| {
            let mut at = header.content(Section::Targets).start + 4 * span.arcs.start;
            let mut write = |targets: &[u32]| {
                canvas.write_at(bytemuck::cast_slice(targets), at)?;
                at += 4 * targets.len() as u64;
                phase.advance(targets.len() as u64)
            };
            if span.arcs.end - span.arcs.start > limits.records as u64 {
                self.sort_hub(bucket, limits.records, write)?;
            } else {
                write(self.sort(bucket, workspace)?)?;
            }
            self.buckets.clear(bucket);
            Ok(())
        })
    }

    /// Sorts by target, and then moves each target to its source's list, which keeps that order.
    fn sort<'w>(&self, bucket: usize, workspace: &'w mut Workspace) -> Result<&'w [u32]> {
        let Workspace { words, spare, next, targets } = workspace;
        let sources = self.spans[bucket].sources.clone();
        let first = sources.start as u16;
        words.clear();
        words.reserve_exact(self.buckets.records(bucket));
        self.buckets.scan(bucket, |arcs| {
            let source = |arc: &Arc| u64::from(arc.source.wrapping_sub(first));
            words.extend(arcs.iter().map(|arc| source(arc) << 32 | u64::from(arc.target)));
            Ok(())
        })?;
        spare.resize(words.len(), 0);
        let (keys, target) = (self.vertices.len() as u64, |&word: &u64| u64::from(word as u32));
        let (words, _) = radix::sort(words, spare, keys, target, &Context::plain())?;

        next.clear();
        next.extend(
            self.vertices[sources]
                .iter()
                .scan(0, |start, vertex| Some(std::mem::replace(start, *start + vertex.degree))),
        );
        targets.resize(words.len(), 0);
        let (next, targets) = (&mut next[..], &mut targets[..]);
        for &word in words.iter() {
            let place = &mut next[(word >> 32) as usize];
            targets[*place as usize] = word as u32;
            *place += 1;
        }
        Ok(targets)
    }

    /// Sorts a list that outgrows the workspace, through a bit for each vertex.
    fn sort_hub(
        &self,
        bucket: usize,
        piece: usize,
        mut write: impl FnMut(&[u32]) -> Result<()>,
    ) -> Result<()> {
        let mut bits = vec![0u64; self.vertices.len().div_ceil(64)];
        self.buckets.scan(bucket, |arcs| {
            arcs.iter().for_each(|arc| bits[arc.target as usize / 64] |= 1 << (arc.target % 64));
            Ok(())
        })?;
        let mut targets = Vec::new();
        for (index, mut word) in bits.into_iter().enumerate() {
            while word != 0 {
                targets.push(64 * index as u32 + word.trailing_zeros());
                word &= word - 1;
            }
            if targets.len() >= piece {
                write(&targets)?;
                targets.clear();
            }
        }
        write(&targets)
    }
}
