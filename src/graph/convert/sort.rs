//! Sorts each bucket of arcs, and writes its neighbor lists and their directions.

use std::sync::Mutex;

use super::arcs::{ArcDirection, Arcs};
use super::limits::Limits;
use crate::context::Context;
use crate::error::Result;
use crate::graph::header::Header;
use crate::graph::section::Section;
use crate::store::{Buffer, Canvas, lock, radix};

struct Workspace {
    words: Buffer<u64>,
    spare: Buffer<u64>,
    /// Where each source's next target goes.
    next: Vec<u32>,
}

/// A consecutive run of entries of the neighbor lists.
#[derive(Clone, Copy)]
struct Sorted<'a> {
    targets: &'a [u32],
    /// A byte for each target, or none in an undirected graph.
    directions: &'a [u8],
}

/// Packs `directions` into the section at `offset`, starting at the entry with index `first`.
fn write_directions(
    canvas: &Mutex<&Canvas>,
    offset: u64,
    first: u64,
    directions: &[u8],
) -> Result<()> {
    let skipped = (first % 4) as usize;
    let mut bytes = vec![0; (skipped + directions.len()).div_ceil(4)];
    for (direction, place) in directions.iter().zip(skipped..) {
        bytes[place / 4] |= direction << (place % 4 * 2);
    }
    // The first and the last byte may be shared with other buckets.
    let (canvas, start) = (lock(canvas), offset + first / 4);
    for at in [0, bytes.len() - 1] {
        let mut shared = [0];
        canvas.read_at(&mut shared, start + at as u64)?;
        bytes[at] |= shared[0];
    }
    canvas.write_at(&bytes, start)
}

impl<W: ArcDirection> Arcs<'_, W> {
    pub(super) fn sort_into(
        self,
        canvas: &Canvas,
        header: &Header,
        limits: &Limits,
        context: &Context,
    ) -> Result<()> {
        let phase = context.phase("sorting arcs", Some(2 * header.sizes.edges));
        let sizes = self.spans.iter().map(|span| (span.arcs.end - span.arcs.start) as usize);
        let max_arcs = sizes.filter(|&size| size <= limits.records).max().unwrap_or(0);
        let workspaces = (0..context.threads().min(self.spans.len()).max(1)).map(|_| {
            let (words, spare) = (Buffer::zeroed(max_arcs)?, Buffer::zeroed(max_arcs)?);
            Ok(Workspace { words, spare, next: vec![] })
        });
        let mut workspaces = workspaces.collect::<Result<Vec<_>>>()?;
        let (buckets, guarded) = (self.spans.iter().enumerate(), Mutex::new(canvas));
        let offset = |section| header.entry(section).offset;
        context.work_through(&mut workspaces, buckets, |workspace, (bucket, span)| {
            let mut place = span.arcs.start;
            let mut write = |Sorted { targets, directions }: Sorted| {
                let start = offset(Section::Targets) + 4 * place;
                canvas.write_at(bytemuck::cast_slice(targets), start)?;
                if !directions.is_empty() {
                    write_directions(&guarded, offset(Section::Directions), place, directions)?;
                }
                place += targets.len() as u64;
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
    fn sort<'w>(&self, bucket: usize, workspace: &'w mut Workspace) -> Result<Sorted<'w>> {
        let Workspace { words, spare, next } = workspace;
        let sources = self.spans[bucket].sources.clone();
        let first = sources.start as u16;
        let words = &mut words[..self.buckets.records(bucket)];
        let mut free = words.iter_mut();
        self.buckets.scan(bucket, &mut |arcs| {
            for (&arc, word) in arcs.iter().zip(&mut free) {
                let way = if W::DIRECTED { u64::from({ arc.way }.bits()) } else { 0 };
                let source = u64::from(arc.source.wrapping_sub(first));
                *word = way << 48 | source << 32 | u64::from(arc.target);
            }
            Ok(())
        })?;
        let (keys, target) = (self.vertices.len() as u64, |&word: &u64| u64::from(word as u32));
        let (words, spare) = radix::sort(words, spare, keys, target, &Context::plain())?;

        let starts = || {
            let members = self.vertices[sources.clone()].iter();
            members.scan(0, |start, vertex| Some(std::mem::replace(start, *start + vertex.degree)))
        };
        let source = |&word: &u64| usize::from((word >> 32) as u16);
        let (targets, rest) = bytemuck::cast_slice_mut::<_, u32>(spare).split_at_mut(words.len());
        next.clear();
        next.extend(starts());
        radix::scatter(words, next, targets, source, |&word| word as u32);
        if !W::DIRECTED {
            return Ok(Sorted { targets, directions: &[] });
        }
        let directions = &mut bytemuck::cast_slice_mut(rest)[..words.len()];
        next.clear();
        next.extend(starts());
        radix::scatter(words, next, directions, source, |&word| (word >> 48) as u8);
        Ok(Sorted { targets, directions })
    }

    /// Sorts a neighbor list that does not fit the workspace, with a bitmap of one or two bits per
    /// vertex.
    fn sort_hub(
        &self,
        bucket: usize,
        piece: usize,
        mut write: impl FnMut(Sorted) -> Result<()>,
    ) -> Result<()> {
        let width = 1 + u32::from(W::DIRECTED);
        let (per_word, mask) = (64 / width, (1 << width) - 1);
        let mut bits = vec![0u64; self.vertices.len().div_ceil(per_word as usize)];
        self.buckets.scan(bucket, &mut |arcs| {
            for &arc in arcs {
                let field = u64::from({ arc.way }.bits()) << (arc.target % per_word * width);
                bits[(arc.target / per_word) as usize] |= field;
            }
            Ok(())
        })?;
        let (mut targets, mut directions) = (Vec::new(), Vec::new());
        for (index, mut word) in bits.into_iter().enumerate() {
            while word != 0 {
                let at = word.trailing_zeros() / width;
                targets.push(per_word * index as u32 + at);
                directions.extend(W::DIRECTED.then_some((word >> (at * width) & mask) as u8));
                word &= !(mask << (at * width));
            }
            if targets.len() >= piece {
                write(Sorted { targets: &targets, directions: &directions })?;
                targets.clear();
                directions.clear();
            }
        }
        write(Sorted { targets: &targets, directions: &directions })
    }
}
