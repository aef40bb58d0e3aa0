//! The classes on three vertices of a graph with attributes.
//!
//! Triangles are classified one by one. The *wedges* at a vertex, which are its pairs of neighbors,
//! are counted from how many neighbors it has of each label and link. The wedges that no
//! triangle closes are the induced paths.

use std::ops::Range;

use bytemuck::Zeroable;

use super::lines::{Line, TASK_VERTICES, ups};
use super::walk::{Visitor, visit_all};
use crate::context::{Context, map_blocks};
use crate::error::Result;
use crate::exact::columns::AttributedCsr;
use crate::exact::request::Total;
use crate::exact::sums::{Capacity, Sums, Totals};
use crate::graph::Csr;
use crate::graphlet::{Encoding, members};
use crate::simd::{InstructionSet, prefetch};
use crate::sort;
use crate::store::Buffer;

/// The number of finds that are buffered, so that their attributes can be prefetched together.
const BATCH: usize = 1 << 7;

/// The arguments of one call of [`Visitor::visit`].
#[derive(Clone, Copy, Zeroable)]
struct Find {
    line: Line,
    arc: usize,
    place: usize,
    middle: u32,
    found: u16,
}

/// One thread's counts. They are aligned so that they share no cache line with another thread's.
#[repr(align(128))]
pub(super) struct Triples<'a> {
    graph: AttributedCsr<'a>,
    sums: Sums<'a>,
    finds: [Find; BATCH],
    count: usize,
    /// The first failure since the last task ended.
    outcome: Result<()>,
    /// The link from `middle` to each vertex, in [`link_width`] bits. Only the entries for the
    /// earlier neighbors of `middle` are valid.
    from_middle: Buffer<u16>,
    middle: Option<u32>,
    /// The number of the current vertex's neighbors that have each column. `columns` lists the
    /// columns that occur.
    neighbors: Vec<u32>,
    columns: Vec<u32>,
}

impl<'a> Triples<'a> {
    pub(super) fn bytes(graph: AttributedCsr) -> u64 {
        (size_of::<Triples>() + 2 * link_words(graph) + (8 << graph.layout.column_bits(1))) as u64
    }

    fn new(graph: AttributedCsr<'a>, totals: &'a Totals<'a>) -> Result<Triples<'a>> {
        let columns = 1 << graph.layout.column_bits(1);
        Ok(Triples {
            graph,
            sums: Sums::new(totals),
            finds: [Find::zeroed(); BATCH],
            count: 0,
            outcome: Ok(()),
            from_middle: Buffer::zeroed(link_words(graph))?,
            middle: None,
            neighbors: vec![0; columns],
            columns: vec![0; columns + 1],
        })
    }

    /// Counts the triangles that are buffered in `finds`, by their links and labels. These
    /// are packed into a bit pattern, which lists a triangle's vertices in a fixed order: the one
    /// with the middle vertex number, then the highest (`latest`), then the lowest (`earliest`).
    #[inline(never)]
    fn add_triangles(&mut self) -> Result<()> {
        let (graph, from_middle) = (self.graph, &mut self.from_middle[..]);
        let AttributedCsr { csr, layout, .. } = graph;
        let finds = &mut self.finds[..std::mem::take(&mut self.count)];
        let width = link_width(graph);
        let mask = ((1u32 << width) - 1) as u16;
        let locate = |v: u32| (v as usize * width / 16, v as usize * width % 16);
        for find in finds.iter_mut() {
            let latest = csr.targets[find.arc] as usize;
            if width > 0 {
                find.place += csr.offsets[latest] as usize;
            }
            if let Some(directions) = graph.directions {
                prefetch(directions.0, find.place / 4);
            }
            if let Some(labels) = graph.edge_labels {
                prefetch(labels.numbers, find.place << usize::from(labels.is_directed));
            }
            if let Some(labels) = graph.labels {
                prefetch(labels, latest);
            }
        }
        for &Find { ref line, arc, place, middle, found } in &*finds {
            let latest = graph.label(csr.targets[arc]) | layout.link(0, graph.link(arc));
            let pattern = layout.push(layout.push(graph.label(middle).into(), 1, latest), 2, 0);
            if width > 0 && self.middle.replace(middle) != Some(middle) {
                for (&up, arc) in ups(csr, middle).iter().zip(csr.offsets[middle as usize]..) {
                    let ((word, shift), link) = (locate(up), graph.link(arc as usize) as u16);
                    from_middle[word] = from_middle[word] & !(mask << shift) | link << shift;
                }
            }
            for j in members(found) {
                let earliest = line.0[j];
                let (word, shift) = locate(earliest);
                let [first, second] = match width {
                    0 => [1; 2],
                    _ => [(from_middle[word] >> shift & mask).into(), graph.link(place + j)],
                };
                let column = graph.label(earliest) | layout.link(0, first) | layout.link(1, second);
                self.sums.add(pattern | u128::from(column), 1)?;
            }
        }
        Ok(())
    }

    /// Counts each wedge at `centers` as a path. Returns the number of arcs at those vertices.
    fn add_wedges(&mut self, centers: Range<usize>) -> Result<u64> {
        let Triples { graph, ref mut sums, ref mut neighbors, ref mut columns, .. } = *self;
        let AttributedCsr { csr, layout, .. } = graph;
        for center in centers.clone() {
            let mut different = 0;
            for (&u, arc) in csr.neighbors(center as u32).iter().zip(csr.offsets[center]..) {
                let column = graph.label(u) | layout.link(0, graph.link(arc as usize));
                columns[different] = column;
                different += usize::from(neighbors[column as usize] == 0);
                neighbors[column as usize] += 1;
            }
            let (columns, label) = (&mut columns[..different], graph.label(center as u32));
            columns.sort_unstable();
            for (at, &column) in columns.iter().enumerate() {
                let size = u64::from(std::mem::take(&mut neighbors[column as usize]));
                let pattern = layout.push(layout.push(label.into(), 1, column), 2, 0);
                sums.add(pattern | u128::from(column), size * (size - 1) / 2)?;
                for &other in &columns[at + 1..] {
                    let pairs = size * u64::from(neighbors[other as usize]);
                    sums.add(pattern | u128::from(other), pairs)?;
                }
            }
        }
        Ok(csr.offsets[centers.end] - csr.offsets[centers.start])
    }
}

/// The number of bits in which a link is stored. It is zero if all links are the same.
fn link_width(graph: AttributedCsr) -> usize {
    if graph.layout.link_bits > 1 { graph.layout.link_bits.next_power_of_two() } else { 0 }
}

fn link_words(graph: AttributedCsr) -> usize {
    (graph.csr.vertices() * link_width(graph)).div_ceil(16)
}

impl Visitor for Triples<'_> {
    #[inline(always)]
    fn visit(&mut self, middle: u32, arc: usize, place: usize, line: &Line, found: u16) {
        self.finds[self.count % BATCH] = Find { line: *line, arc, place, middle, found };
        self.count += usize::from(found != 0);
        if self.count == BATCH {
            self.outcome = self.end_task();
        }
    }

    #[inline(never)]
    fn end_task(&mut self) -> Result<()> {
        let before = std::mem::replace(&mut self.outcome, Ok(()));
        before.inspect_err(|_| self.count = 0)?;
        self.add_triangles()
    }
}

/// An upper bound on the number of additions to the counts by pattern that the wedges cause.
pub(super) fn wedge_additions(graph: AttributedCsr) -> f64 {
    let max_columns = graph.layout.linked_columns(1) as usize;
    let columns = (0..graph.csr.vertices_above(1)).map(|v| graph.csr.degree(v).min(max_columns));
    columns.map(|columns| (columns * (columns + 1) / 2) as f64).sum()
}

/// The induced count of each class that occurs, using `line_bytes` bytes for the copied lists.
pub(in crate::exact) fn classes(
    graph: AttributedCsr,
    line_bytes: u64,
    capacity: Capacity,
    workers: usize,
    context: &Context,
) -> Result<Vec<Total>> {
    let (csr, totals) = (graph.csr, Totals::new(graph.layout, capacity, context));
    let centers = Csr { offsets: &csr.offsets[..=csr.vertices_above(1) as usize], ..csr };
    let counters = centers.tasks(TASK_VERTICES).take(workers).count().max(1);
    let counters = (0..counters).map(|_| Triples::new(graph, &totals));
    let mut counters = counters.collect::<Result<Vec<_>>>()?;
    visit_all(csr, line_bytes, &mut counters, InstructionSet::choose()?, context)?;
    let phase = context.phase("counting paths", centers.offsets.last().copied());
    context.work_through(&mut counters, centers.tasks(TASK_VERTICES), |counter, centers| {
        phase.advance(counter.add_wedges(centers)?)
    })?;
    context.for_each(counters.into_iter(), |mut counter| counter.sums.classify())?;
    without_closed_wedges(graph.layout.encoding, totals.into_list(), context)
}

/// Subtracts the three wedges of each triangle from the counts of the paths.
fn without_closed_wedges(
    encoding: Encoding,
    mut totals: Vec<Total>,
    context: &Context,
) -> Result<Vec<Total>> {
    const STEP: usize = 1 << 12;
    // A directed form has a second bit for each of the three pairs.
    let opened = move |form, pair| {
        (pair..encoding.pair_bits()).step_by(3).fold(form, |form, bit| encoding.without(form, bit))
    };
    sort::parallel_by(&mut totals, Ord::cmp);
    for start in (0..totals.len()).step_by(STEP) {
        context.check()?;
        let known = &totals[..];
        let some = &known[start..known.len().min(start + STEP)];
        let is_triangle = |&&(form, _): &&Total| encoding.shape(form).edge_count() == 3;
        let wedges_of = |&(form, count): &Total| {
            let paths = (0..3).map(move |pair| encoding.canonical(opened(form, pair)));
            let place = |path| known.binary_search_by_key(&path, |&(form, _)| form).ok();
            paths.filter_map(place).map(move |at| (at, count))
        };
        let wedges = map_blocks(some.len(), STEP / 16, &|block| {
            Vec::from_iter(some[block].iter().filter(is_triangle).flat_map(wedges_of))
        });
        for (at, count) in wedges.concat() {
            totals[at].1 = totals[at].1.saturating_sub(count);
        }
    }
    totals.retain(|&(_, count)| count > 0);
    Ok(totals)
}
