//! The subgraph that a set of parts induces, numbered like a whole graph.

use bytemuck::Pod;

use super::bundles::{Bundles, Edge};
use super::cover::Part;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Array, Attributes, BLOCK, Csr, Halo, Outline};
use crate::store::Bytes;

/// A piece has no isolated vertices. Its labels have the numbers that they have in the whole graph.
pub(crate) struct Piece<'a> {
    whole: &'a Outline,
    offsets: Array<u64>,
    targets: Array<u32>,
    directions: Array<u8>,
    labels: Array<u16>,
    edge_labels: Array<u8>,
    /// The number by which the rows of local counts name each vertex.
    pub(super) keys: Array<u32>,
}

/// Keeps `items` in memory only if they take a small share of the budget.
fn kept<T: Pod>(items: Vec<T>, context: &Context) -> Result<Array<T>> {
    Array::collect(items.len(), items.into_iter(), context.memory() / 16, context)
}

impl<'a> Piece<'a> {
    /// `keys` gives the key of each vertex of the `whole` graph. Without it, a key is the vertex's
    /// number there.
    pub(super) fn new(
        bundles: &Bundles,
        set: &[Part],
        whole: &'a Outline,
        keys: Option<&[u32]>,
        context: &Context,
    ) -> Result<Piece<'a>> {
        let has = whole.wanted();
        let label_bytes = usize::from(has.edge_labelled) * (1 + usize::from(has.directed));
        let edge_bytes = 16 + u64::from(has.directed) + 2 * label_bytes as u64;
        let bytes =
            whole.vertices / 5 + 30 * bundles.vertices(set) + edge_bytes * bundles.edges(set);
        if bytes + bytes / 8 > context.memory() {
            let budget = Bytes(context.memory());
            return Err(Error::TooLarge(format!(
                "the edges need more than the budget of {budget}"
            )));
        }

        let mut words = vec![0; whole.vertices.div_ceil(BLOCK.into()) as usize];
        bundles.each_vertex(set, has, |v, _| words[(v / BLOCK) as usize] |= 1 << (v % BLOCK));
        let members = Halo::new(words);
        // An end is missing if it has a label that no copy can use.
        let places =
            |edge: &Edge| Some([members.place(edge.ends[0])?, members.place(edge.ends[1])?]);
        // The edges are decoded first, so that the scattered writes below overlap in plain loops.
        let mut edges: Vec<[u32; 2]> = Vec::with_capacity(bundles.edges(set) as usize);
        bundles.each_edge(set, has, |edge| {
            if let Some(ends) = places(&edge) {
                edges.push(ends);
            }
        });
        let mut degrees = vec![0u32; members.len()];
        edges.as_flattened().iter().for_each(|&place| degrees[place as usize] += 1);
        context.check()?;

        let joined = degrees.iter().zip(0u32..).filter(|&(&degree, _)| degree > 0);
        let mut order = Vec::with_capacity(members.len());
        order.extend(joined.map(|(&degree, place)| u64::from(!degree) << 32 | u64::from(place)));
        order.sort_unstable();
        // Each offset starts at the end of its list, and moves back as the list is filled.
        let (mut offsets, mut arcs) = (Vec::with_capacity(order.len() + 1), 0);
        let mut numbers = degrees;
        numbers.fill(u32::MAX);
        for (entry, number) in order.into_iter().zip(0..) {
            numbers[entry as u32 as usize] = number;
            arcs += u64::from(!(entry >> 32) as u32);
            offsets.push(arcs);
        }
        let vertices = offsets.len();
        offsets.push(arcs);
        edges.as_flattened_mut().iter_mut().for_each(|end| *end = numbers[*end as usize]);

        let mut targets = vec![0; arcs as usize];
        for [a, b] in edges {
            for (from, to) in [(a as usize, b), (b as usize, a)] {
                offsets[from] -= 1;
                targets[offsets[from] as usize] = to;
            }
        }
        for list in offsets.windows(2) {
            targets[list[0] as usize..list[1] as usize].sort_unstable();
        }
        context.check()?;

        let mut directions = vec![0; if has.directed { targets.len().div_ceil(4) } else { 0 }];
        let mut edge_labels = vec![0; label_bytes * targets.len()];
        if has.directed || has.edge_labelled {
            let csr = Csr { offsets: &offsets, targets: &targets };
            let ends = |edge: &Edge| Some(places(edge)?.map(|place| numbers[place as usize]));
            bundles.each_edge(set, has, |edge| {
                let (Some([a, b]), [out, back]) = (ends(&edge), edge.labels) else { return };
                let forth = (csr.arc_to(a, b), edge.direction, [out, back]);
                let reverse = (csr.arc_to(b, a), edge.direction.reversed(), [back, out]);
                for (arc, direction, labels) in [forth, reverse] {
                    if has.directed {
                        directions[arc / 4] |= direction.0 << (arc % 4 * 2);
                    }
                    edge_labels[arc * label_bytes..][..label_bytes]
                        .copy_from_slice(&labels[..label_bytes]);
                }
            });
        }
        let mut labels = vec![0; if has.labelled { vertices } else { 0 }];
        let mut own_keys = vec![0; vertices];
        bundles.each_vertex(set, has, |v, label| {
            let number =
                members.place(v).map_or(u32::MAX, |place| numbers[place as usize]) as usize;
            if let Some(key) = own_keys.get_mut(number) {
                *key = keys.map_or(v, |keys| keys[v as usize]);
            }
            labels.get_mut(number).into_iter().for_each(|own| *own = label);
        });
        Ok(Piece {
            whole,
            targets: kept(targets, context)?,
            offsets: kept(offsets, context)?,
            directions: kept(directions, context)?,
            labels: kept(labels, context)?,
            edge_labels: kept(edge_labels, context)?,
            keys: kept(own_keys, context)?,
        })
    }

    pub(crate) fn csr(&self) -> Csr<'_> {
        Csr { offsets: &self.offsets, targets: &self.targets }
    }

    pub(crate) fn attributes(&self) -> Attributes<'_> {
        self.whole.attributes(&self.directions, &self.labels, &self.edge_labels)
    }

    /// The vertices in the order that the rows of local counts must have.
    pub(crate) fn sorted(&self) -> Vec<u32> {
        let entry = |(&key, vertex): (&u32, u64)| u64::from(key) << 32 | vertex;
        let mut entries = Vec::from_iter(self.keys.iter().zip(0..).map(entry));
        entries.sort_unstable();
        entries.iter().map(|&entry| entry as u32).collect()
    }

    /// The bytes that are held in memory, and not in files.
    pub(super) fn allocated_bytes(&self) -> u64 {
        let words = self.targets.allocated_bytes() + self.keys.allocated_bytes();
        let bytes = self.directions.allocated_bytes() + self.edge_labels.allocated_bytes();
        self.offsets.allocated_bytes() + self.labels.allocated_bytes() + words + bytes
    }
}
