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
        let mut placed = Vec::new();
        edges.scan(partition, |block| {
            // With no writes to wait for, more of the cache misses overlap.
            placed.clear();
            placed.extend(block.iter().enumerate().map(|(at, &pair)| {
                prefetch_ends(block, at, places);
                let [a, b] = ends(pair);
                [places[a as usize], places[b as usize]]
            }));
            for &[a, b] in &placed {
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

struct Workspace {
    words: Buffer<u64>,
    spare: Buffer<u64>,
    /// Where each source's next target goes.
    next: Vec<u32>,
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
        let sizes = self.spans.iter().map(|span| (span.arcs.end - span.arcs.start) as usize);
        let most = sizes.filter(|&size| size <= limits.records).max().unwrap_or(0);
        let workspaces = (0..context.threads().min(self.spans.len()).max(1)).map(|_| {
            Ok(Workspace {
                words: Buffer::zeroed(most)?,
                spare: Buffer::zeroed(most)?,
                next: vec![],
            })
        });
        let mut workspaces = workspaces.collect::<Result<Vec<_>>>()?;
        let buckets = self.spans.iter().enumerate();
        context.work_through(&mut workspaces, buckets, |workspace, (bucket, span)| {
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
        let Workspace { words, spare, next } = workspace;
        let sources = self.spans[bucket].sources.clone();
        let first = sources.start as u16;
        let words = &mut words[..self.buckets.records(bucket)];
        let mut free = words.iter_mut();
        self.buckets.scan(bucket, |arcs| {
            for (arc, word) in arcs.iter().zip(&mut free) {
                *word = u64::from(arc.source.wrapping_sub(first)) << 32 | u64::from(arc.target);
            }
            Ok(())
        })?;
        let (keys, target) = (self.vertices.len() as u64, |&word: &u64| u64::from(word as u32));
        let (words, spare) = radix::sort(words, spare, keys, target, &Context::plain())?;

        next.clear();
        next.extend(
            self.vertices[sources]
                .iter()
                .scan(0, |start, vertex| Some(std::mem::replace(start, *start + vertex.degree))),
        );
        let targets = &mut bytemuck::cast_slice_mut(spare)[..words.len()];
        radix::scatter(words, next, targets, |&word| (word >> 32) as usize, |&word| word as u32);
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
