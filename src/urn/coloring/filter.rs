//! Uses a biased coloring (Motivo, section 3.4) to shrink the graph to the vertices that can be in
//! a colorful copy.
//!
//! A colorful copy has one vertex of the common color, and all its other vertices have rare colors.
//! Consider the connected components of the rare vertices. A common vertex is kept only if the
//! components adjacent to it contain all rare colors, and a component is kept only if it is
//! adjacent to a kept common vertex. Edges between vertices of the same color are dropped too.
//! Deciding this reads only the neighbor lists of the rare vertices, in file order.

use std::ops::Range;

use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::store::{Buffer, Canvas, Image};
use crate::urn::Extent;

const COMMON: u8 = 0;
/// The color that marks a dropped vertex.
const DROPPED: u8 = u8::MAX;

/// The first pass of the filter, which decides which vertices to keep.
pub(crate) struct Survey {
    colors: Vec<u8>,
    /// The size of the filtered graph. Its `max_degree` is only an upper bound.
    pub extent: Extent,
}

/// The filtered graph. Its vertices are renumbered, but keep their relative order.
pub(crate) struct Filtered {
    image: Image,
    vertices: usize,
}

impl Survey {
    /// An upper bound on the memory that a survey and its filter allocate per vertex of the whole
    /// graph.
    pub(crate) const BYTES_PER_VERTEX: u64 = 7;

    pub(crate) fn new(
        graph: Csr,
        mut colors: Vec<u8>,
        k: usize,
        context: &Context,
    ) -> Result<Survey> {
        let count = graph.vertices();
        let all = (u32::MAX >> (32 - k)) as u16 & !1;
        let phase = context.phase("filtering", Some(4 * count as u64));
        let each_rare = |visit: &mut dyn FnMut(usize, &[u32])| {
            (0..count).step_by(1 << 12).try_for_each(|first| {
                let block = first..count.min(first + (1 << 12));
                let rare = block.clone().filter(|&v| colors[v] != COMMON);
                rare.for_each(|v| visit(v, graph.neighbors(v as u32)));
                phase.advance(block.len() as u64)
            })
        };
        // `parents` is a union-find forest over the rare vertices. At a component's root, `reach`
        // is the set of its colors. At a common vertex, it is the union over the adjacent
        // components.
        let (mut parents, mut reach) =
            (Buffer::<u32>::zeroed(count)?, Buffer::<u16>::zeroed(count)?);
        let (parents, reach) = (&mut parents[..], &mut reach[..]);
        each_rare(&mut |v, neighbors| {
            (parents[v], reach[v]) = (v as u32, 1 << colors[v]);
            let earlier = neighbors.iter().map(|&u| u as usize).take_while(|&u| u < v);
            for u in earlier.filter(|&u| colors[u] != COMMON && colors[u] != colors[v]) {
                let (a, b) = (root(parents, u), root(parents, v));
                parents[a.max(b)] = a.min(b) as u32;
                reach[a.min(b)] |= reach[a.max(b)];
            }
        })?;
        let common = |u: &usize| colors[*u] == COMMON;
        each_rare(&mut |v, neighbors| {
            let reached = reach[root(parents, v)];
            neighbors.iter().map(|&u| u as usize).filter(common).for_each(|u| reach[u] |= reached);
        })?;
        // Mark each kept component by setting the common color's bit at its root.
        each_rare(&mut |v, neighbors| {
            if neighbors.iter().map(|&u| u as usize).any(|u| common(&u) && reach[u] == all) {
                reach[root(parents, v)] |= 1;
            }
        })?;
        let mut stays = |v: usize, color: u8| match color {
            COMMON => reach[v] == all,
            _ => reach[root(parents, v)] & 1 == 1,
        };
        let mut extent = Extent { vertices: 0, arcs: 0, max_degree: 0 };
        each_rare(&mut |v, neighbors| {
            if stays(v, colors[v]) {
                let kept = neighbors
                    .iter()
                    .map(|&u| u as usize)
                    .filter(|&u| colors[u] != colors[v] && stays(u, colors[u]));
                extent.arcs += kept.map(|u| 1 + u64::from(common(&u))).sum::<u64>();
            }
        })?;
        for (v, color) in colors.iter_mut().enumerate() {
            if stays(v, *color) {
                extent.vertices += 1;
                extent.max_degree = extent.max_degree.max(graph.degree(v as u32) as u64);
            } else {
                *color = DROPPED;
            }
        }
        Ok(Survey { colors, extent })
    }

    /// The original numbers of the kept vertices, in increasing order.
    pub(crate) fn originals(&self) -> Vec<u32> {
        let staying = self.colors.iter().zip(0..).filter(|&(&color, _)| color != DROPPED);
        let mut originals = Vec::with_capacity(self.extent.vertices as usize);
        originals.extend(staying.map(|(_, vertex): (_, u32)| vertex));
        originals
    }

    /// Builds the filtered graph, in a temporary file if it needs more than `memory` bytes. Also
    /// returns the colors of its vertices.
    pub(crate) fn filter(
        self,
        graph: Csr,
        memory: u64,
        context: &Context,
    ) -> Result<(Filtered, Vec<u8>)> {
        let Survey { mut colors, extent } = self;
        let phase = context.phase("writing the filtered graph", Some(2 * graph.vertices() as u64));
        let mut numbers = Buffer::<u32>::zeroed(colors.len())?;
        let mut next = 0;
        for (number, &color) in numbers.iter_mut().zip(&colors) {
            *number = next;
            next += u32::from(color != DROPPED);
        }
        let (numbers, all) = (&numbers[..], &colors[..]);
        let staying = |vertices: Range<usize>| vertices.filter(|&v| all[v] != DROPPED);
        let list = |v: usize| {
            let color = all[v];
            let stays = move |&&u: &&u32| (all[u as usize] != DROPPED) & (all[u as usize] != color);
            graph.neighbors(v as u32).iter().filter(stays)
        };
        let mut tasks: Vec<(Range<usize>, u64)> =
            graph.tasks(1 << 15).map(|task| (task, 0)).collect();
        context.for_each(tasks.iter_mut(), |(vertices, arcs)| {
            *arcs = staying(vertices.clone()).map(|v| list(v).count() as u64).sum();
            phase.advance(vertices.len() as u64)
        })?;
        tasks.iter_mut().fold(0, |start, (_, arcs)| start + std::mem::replace(arcs, start));
        let canvas = Canvas::temporary(extent.graph_bytes(), memory, context.temp_dir())?;
        context.for_each(tasks.into_iter(), |(vertices, start)| {
            let (mut ends, mut targets) = (Vec::new(), Vec::new());
            for v in staying(vertices.clone()) {
                targets.extend(list(v).map(|&u| numbers[u as usize]));
                ends.push(start + targets.len() as u64);
            }
            let first = u64::from(numbers[vertices.start]);
            canvas.write_at(bytemuck::cast_slice(&ends), 8 * (first + 1))?;
            canvas
                .write_at(bytemuck::cast_slice(&targets), 8 * (extent.vertices + 1) + 4 * start)?;
            phase.advance(vertices.len() as u64)
        })?;
        colors.retain(|&color| color != DROPPED);
        colors.shrink_to_fit();
        Ok((Filtered { image: canvas.finish()?, vertices: colors.len() }, colors))
    }
}

fn root(parents: &mut [u32], mut v: usize) -> usize {
    while parents[v] as usize != v {
        parents[v] = parents[parents[v] as usize];
        v = parents[v] as usize;
    }
    v
}

impl Filtered {
    /// The filtered graph is only roughly sorted by decreasing degree. In the urn, that affects
    /// speed but not correctness.
    pub(crate) fn csr(&self) -> Csr<'_> {
        let (offsets, targets) = self.image.split_at(8 * (self.vertices + 1));
        Csr { offsets: bytemuck::cast_slice(offsets), targets: bytemuck::cast_slice(targets) }
    }
}
