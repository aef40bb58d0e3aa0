//! A part of a graph, renumbered so that every algorithm can run on it as on a whole graph.
//!
//! All arrays are written to a [`Canvas`], so they go to disk if they exceed their share of the
//! memory. Their contents do not depend on that.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use bytemuck::Pod;

use super::{Csr, Directions, EdgeLabels};
use crate::context::Context;
use crate::error::Result;
use crate::graphlet::Label;
use crate::store::{Canvas, Image};

/// The number of items that are written at a time.
const BLOCK: usize = 1 << 12;

/// The new number of a vertex that is not in the subgraph.
const DROPPED: u32 = u32::MAX;

/// A read-only array, in memory or in a temporary file.
pub(crate) struct Array<T> {
    image: Image,
    len: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Deref for Array<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.image[..self.len * size_of::<T>()])
    }
}

impl<T: Pod> Array<T> {
    /// The `value` of each vertex of `graph`, computed in parallel. The array stays in memory if it
    /// takes at most `memory` bytes.
    pub(crate) fn by_vertex(
        graph: Csr,
        memory: u64,
        context: &Context,
        value: impl Fn(u32) -> T + Sync,
    ) -> Result<Array<T>> {
        let writer = Writer::<T>::new(graph.vertices(), memory, context)?;
        let canvas = &writer.canvas;
        context.for_each(graph.tasks(BLOCK), |vertices| {
            let values: Vec<T> = vertices.clone().map(|v| value(v as u32)).collect();
            let offset = (vertices.start * size_of::<T>()) as u64;
            canvas.write_at(bytemuck::cast_slice(&values), offset)?;
            context.check()
        })?;
        writer.finish()
    }

    /// The `len` items of `items`. The array stays in memory if it takes at most `memory` bytes.
    pub(crate) fn collect(
        len: usize,
        mut items: impl Iterator<Item = T>,
        memory: u64,
        context: &Context,
    ) -> Result<Array<T>> {
        let mut writer = Writer::new(len, memory, context)?;
        items.try_for_each(|item| writer.push(item))?;
        writer.finish()
    }

    pub(crate) fn allocated_bytes(&self) -> u64 {
        if matches!(self.image, Image::Memory(_)) { self.image.len() as u64 } else { 0 }
    }
}

/// Fills an [`Array`]. Consecutive items are written together.
struct Writer<T> {
    canvas: Canvas,
    len: usize,
    /// The items that are not yet written, and the index of the first of them.
    pending: Vec<T>,
    first: usize,
}

impl<T: Pod> Writer<T> {
    fn new(len: usize, memory: u64, context: &Context) -> Result<Writer<T>> {
        let canvas = Canvas::temporary((len * size_of::<T>()) as u64, memory, context.temp_dir())?;
        Ok(Writer { canvas, len, pending: Vec::new(), first: 0 })
    }

    fn push(&mut self, item: T) -> Result<()> {
        self.pending.push(item);
        if self.pending.len() == BLOCK { self.flush() } else { Ok(()) }
    }

    /// Makes `index` the position of the next item.
    fn seek(&mut self, index: usize) -> Result<()> {
        if index != self.first + self.pending.len() {
            self.flush()?;
            self.first = index;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let offset = (self.first * size_of::<T>()) as u64;
        self.canvas.write_at(bytemuck::cast_slice(&self.pending), offset)?;
        self.first += self.pending.len();
        self.pending.clear();
        Ok(())
    }

    fn finish(mut self) -> Result<Array<T>> {
        self.flush()?;
        Ok(Array { image: self.canvas.finish()?, len: self.len, item: PhantomData })
    }
}

/// Tells whether to keep an edge, given one of its ends and the index of the arc from that end. It
/// must give the same answer for both arcs of an edge.
pub(crate) type Keeps<'a> = &'a (dyn Fn(u32, usize) -> bool + Sync);

/// The edges of a graph that a [`Subgraph`] will have. They are counted, but not yet copied.
pub(crate) struct Selection<'a> {
    graph: Csr<'a>,
    keeps: Keeps<'a>,
    degrees: Array<u32>,
    /// The number of vertices with each positive degree.
    histogram: BTreeMap<Reverse<u32>, u32>,
    /// The number of bytes up to which each array stays in memory.
    array_memory: u64,
}

/// Some edges of a graph, and the vertices that they touch. Those are numbered by falling degree in
/// the subgraph, with ties in their original order.
pub(crate) struct Subgraph {
    offsets: Array<u64>,
    targets: Array<u32>,
    directions: Array<u8>,
    labels: Array<Label>,
    edge_labels: Array<u8>,
    edge_label_names: Option<Arc<[String]>>,
    originals: Array<u32>,
    /// For each vertex of the whole graph, its number here or [`DROPPED`].
    numbers: Array<u32>,
}

impl<'a> Selection<'a> {
    /// Selects the edges that `keeps` accepts. The selection and its subgraph together allocate
    /// about `memory` bytes at most.
    pub(crate) fn new(
        graph: Csr<'a>,
        keeps: Keeps<'a>,
        memory: u64,
        context: &Context,
    ) -> Result<Selection<'a>> {
        const ARRAYS: u64 = 8;
        let array_memory = memory / ARRAYS;
        let degree = |v: u32| graph.arcs(v).filter(|&arc| keeps(v, arc)).count() as u32;
        let degrees = Array::by_vertex(graph, array_memory, context, degree)?;
        let mut histogram = BTreeMap::new();
        for &degree in degrees.iter().filter(|&&degree| degree > 0) {
            *histogram.entry(Reverse(degree)).or_default() += 1;
        }
        Ok(Selection { graph, keeps, degrees, histogram, array_memory })
    }

    /// Twice the number of selected edges.
    pub(crate) fn arcs(&self) -> usize {
        self.histogram.iter().map(|(degree, &count)| degree.0 as usize * count as usize).sum()
    }

    fn writer<T: Pod>(&self, len: usize, context: &Context) -> Result<Writer<T>> {
        Writer::new(len, self.array_memory, context)
    }

    /// Sorts the vertices by counting. Returns the new number of each original vertex, and the
    /// original number of each new one.
    fn renumber(&self, context: &Context) -> Result<[Array<u32>; 2]> {
        let (mut next, mut vertices) = (self.histogram.clone(), 0);
        for first in next.values_mut() {
            vertices += std::mem::replace(first, vertices);
        }
        let mut numbers = self.writer(self.degrees.len(), context)?;
        let mut originals = self.writer(vertices as usize, context)?;
        for (block, degrees) in self.degrees.chunks(BLOCK).enumerate() {
            let mut pairs = Vec::new();
            for (at, &degree) in degrees.iter().enumerate() {
                let Some(number) = next.get_mut(&Reverse(degree)) else {
                    numbers.push(DROPPED)?;
                    continue;
                };
                numbers.push(*number)?;
                pairs.push(u64::from(*number) << 32 | (block * BLOCK + at) as u64);
                *number += 1;
            }
            // The block's vertices of one degree have consecutive numbers, and take one write.
            pairs.sort_unstable();
            for pair in pairs {
                originals.seek((pair >> 32) as usize)?;
                originals.push(pair as u32)?;
            }
            context.check()?;
        }
        Ok([numbers.finish()?, originals.finish()?])
    }

    /// Copies the selected edges, with the whole graph's `directions`, `labels` and `edge_labels`
    /// if it has any.
    pub(crate) fn copy(
        &self,
        directions: Option<Directions>,
        labels: Option<&[Label]>,
        edge_labels: Option<EdgeLabels>,
        context: &Context,
    ) -> Result<Subgraph> {
        let [numbers, originals] = self.renumber(context)?;
        let (graph, arcs, vertices) = (self.graph, self.arcs(), originals.len());
        let mut offsets = self.writer(vertices + 1, context)?;
        let mut targets = self.writer(arcs, context)?;
        let mut new_directions =
            self.writer(directions.map_or(0, |_| arcs.div_ceil(4)), context)?;
        let mut new_labels = self.writer(labels.map_or(0, |_| vertices), context)?;
        let per_arc = edge_labels.map_or(0, |labels| 1 + usize::from(labels.is_directed));
        let mut new_edge_labels = self.writer(per_arc * arcs, context)?;
        // Each entry of `list` has a neighbor's new number in its high half. Its low bytes are the
        // direction and the two edge labels.
        let (mut list, mut written, mut byte) = (Vec::new(), 0, 0);
        offsets.push(0)?;
        for block in originals.chunks(BLOCK) {
            let numbers = &numbers[..];
            for &v in block {
                let entry = |arc: usize| {
                    let direction = directions.map_or(0, |directions| directions.at(arc).0);
                    let [out, back] = edge_labels.map_or([0; 2], |labels| labels.at(arc));
                    let attributes = u32::from_le_bytes([direction, out, back, 0]);
                    u64::from(numbers[graph.targets[arc] as usize]) << 32 | u64::from(attributes)
                };
                list.clear();
                list.extend(graph.arcs(v).filter(|&arc| (self.keeps)(v, arc)).map(entry));
                list.sort_unstable();
                for &entry in &list {
                    targets.push((entry >> 32) as u32)?;
                    for &label in &entry.to_le_bytes()[1..][..per_arc] {
                        new_edge_labels.push(label)?;
                    }
                    byte |= (entry as u8 & 3) << (written % 4 * 2);
                    written += 1;
                    if directions.is_some() && (written % 4 == 0 || written == arcs) {
                        new_directions.push(std::mem::take(&mut byte))?;
                    }
                }
                offsets.push(written as u64)?;
                if let Some(labels) = labels {
                    new_labels.push(labels[v as usize])?;
                }
            }
            context.check()?;
        }
        Ok(Subgraph {
            offsets: offsets.finish()?,
            targets: targets.finish()?,
            directions: new_directions.finish()?,
            labels: new_labels.finish()?,
            edge_labels: new_edge_labels.finish()?,
            edge_label_names: edge_labels.map(|labels| labels.names.clone()),
            originals,
            numbers,
        })
    }
}

impl Subgraph {
    pub(crate) fn csr(&self) -> Csr<'_> {
        Csr { offsets: &self.offsets, targets: &self.targets }
    }

    pub(crate) fn edge_labels(&self) -> Option<EdgeLabels<'_>> {
        let (names, is_directed) = (self.edge_label_names.as_ref()?, !self.directions.is_empty());
        Some(EdgeLabels { numbers: &self.edge_labels, is_directed, names })
    }

    /// Empty if the graph has no directions.
    pub(crate) fn directions(&self) -> Directions<'_> {
        Directions(&self.directions)
    }

    /// Empty if the graph has no labels. A label of the whole graph need not occur here.
    pub(crate) fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// The number that each vertex has in the whole graph.
    pub(crate) fn originals(&self) -> &[u32] {
        &self.originals
    }

    /// The number here of the whole graph's vertex `original`, if it was kept.
    pub(crate) fn number(&self, original: u32) -> Option<u32> {
        Some(self.numbers[original as usize]).filter(|&number| number != DROPPED)
    }

    /// The bytes that are held in memory, and not in files.
    pub(crate) fn allocated_bytes(&self) -> u64 {
        let numbers = [&self.targets, &self.originals, &self.numbers].map(Array::allocated_bytes);
        let attributes = self.directions.allocated_bytes()
            + self.labels.allocated_bytes()
            + self.edge_labels.allocated_bytes();
        self.offsets.allocated_bytes() + numbers.iter().sum::<u64>() + attributes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::stats::Key;

    #[test]
    fn a_subgraph_has_the_selected_edges_in_memory_and_on_disk() {
        let end = |at: u64, side: u64| Key::new(at).at(side).below(9000) as u32;
        let arcs: Vec<_> = (0..30_000).map(|at| (end(at, 0), end(at, 1) / 3)).collect();
        let names: Vec<&str> = (0..9000).map(|v| ["X", "Y", "Z"][v % 3]).collect();
        let graph = Graph::with_attributes(9000, &arcs, true, Some(&names));
        let (csr, attributes) = (graph.csr().unwrap(), graph.attributes().unwrap());
        let (directions, labels) = (attributes.directions.unwrap(), attributes.labels.unwrap());
        let context = Context::default().with_threads(1);
        for (memory, kept_of_five) in [(1 << 30, 2), (0, 2), (0, 5), (0, 0)] {
            let keeps = |v: u32, arc: usize| (v + csr.targets[arc]) % 5 < kept_of_five;
            let selection = Selection::new(csr, &keeps, memory, &context).unwrap();
            let part =
                selection.copy(Some(directions), Some(labels.numbers), None, &context).unwrap();
            assert_eq!(part.allocated_bytes() == 0, memory == 0);
            let mut expected = Vec::new();
            for v in 0..csr.vertices() as u32 {
                let kept = csr.arcs(v).filter(|&arc| keeps(v, arc));
                expected.extend(kept.map(|arc| (v, csr.targets[arc], directions.at(arc).0)));
            }
            let (small, originals, mut found) = (part.csr(), part.originals(), Vec::new());
            for (&original, v) in originals.iter().zip(0..) {
                assert_eq!(part.number(original), Some(v));
                assert_eq!(part.labels()[v as usize], labels.numbers[original as usize]);
                assert!(small.degree(v) > 0 && small.neighbors(v).is_sorted());
                found.extend(small.arcs(v).map(|arc| {
                    (original, originals[small.targets[arc] as usize], part.directions().at(arc).0)
                }));
            }
            assert!((0..originals.len() as u32).is_sorted_by_key(|v| Reverse(small.degree(v))));
            found.sort_unstable();
            assert!(found == expected, "{memory} bytes");
        }
    }
}
