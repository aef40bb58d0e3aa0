//! One coloring: the tables that count its colorful trees, and drawing such trees at random.

mod blueprint;
mod build;
mod colors;
mod draw;
mod filter;
mod induce;
mod layout;
mod palette;
mod panel;
mod pick;
mod request;
mod roots;
mod scheme;
mod shelf;
mod spanner;
mod split;
mod sums;
#[cfg(test)]
mod tests;
mod treelet;
mod values;

pub(crate) use blueprint::{Blueprint, Budget, Extent};
pub(crate) use colors::{Absolute, ColorSets, Relative, convolved};
pub(crate) use draw::{Drawer, Quotas};
pub(crate) use filter::{Filtered, Survey};
pub(crate) use layout::Columns;
pub(crate) use palette::Palette;
pub(crate) use panel::Spares;
pub(crate) use scheme::Scheme;
pub(crate) use shelf::{Content, Shelf};
pub(crate) use spanner::Spanner;

use self::panel::Panel;
use self::roots::Roots;
use self::values::{LANES, Values};
use crate::graph::Csr;
use crate::simd::prefetch;

/// What each vertex of a tree multiplies its count by, 2⁻¹⁵. Eight vertices then fit an `f32` from
/// one copy (2⁻¹²⁰) up to degrees of 2³⁰, and no product needs rescaling.
const UNIT: f64 = 1.0 / 32768.0;

/// Turns the stored count of a forest of `size` vertices into copies.
fn unscale(size: usize) -> f64 {
    (0..size).fold(1.0, |factor, _| factor / UNIT)
}

/// What the build-up makes of one coloring.
pub(crate) struct Tables {
    colors: Vec<u8>,
    counts: Counts,
    roots: Roots,
}

impl Tables {
    /// `blueprint` and `graph` are those that the tables were built with.
    pub(crate) fn urn<'a>(&'a self, blueprint: &'a Blueprint<'a>, graph: Csr<'a>) -> Urn<'a> {
        Urn { blueprint, graph, colors: &self.colors, counts: &self.counts, roots: &self.roots }
    }
}

/// The colorful trees of one coloring.
pub(crate) struct Urn<'a> {
    blueprint: &'a Blueprint<'a>,
    graph: Csr<'a>,
    colors: &'a [u8],
    counts: &'a Counts,
    roots: &'a Roots,
}

impl Urn<'_> {
    /// The colorful copies of each shape.
    pub(crate) fn totals(&self) -> &[f64] {
        &self.roots.totals
    }
}

/// The panels of each size, from 1 up.
#[derive(Default)]
struct Counts {
    /// The copies of each treelet that are rooted at a vertex.
    rows: Vec<Vec<Panel>>,
    /// Those that are rooted at its neighbors.
    sums: Vec<Vec<Panel>>,
}

impl Counts {
    /// The panels of sums for branches of up to `widest` vertices, with what their counts are.
    fn sums_up_to<'s>(
        &'s self,
        blueprint: &'s Blueprint,
        widest: usize,
    ) -> impl Iterator<Item = (&'s [f32], &'s [u32])> {
        let layouts = blueprint.tables[..widest].iter().flat_map(|table| &table.panels);
        layouts
            .zip(self.sums.iter().flatten())
            .map(|(layout, sums)| (&sums[..], &layout.sum_values[..]))
    }

    fn load(
        &self,
        blueprint: &Blueprint,
        widest: usize,
        vertices: &[u32; LANES],
        values: &mut Values,
    ) {
        self.sums_up_to(blueprint, widest)
            .for_each(|(sums, cells)| values.load(sums, cells, vertices));
    }

    fn prefetch(&self, blueprint: &Blueprint, widest: usize, vertex: u32) {
        for (sums, cells) in self.sums_up_to(blueprint, widest) {
            let start = vertex as usize * cells.len();
            (start..start + cells.len().min(256)).step_by(16).for_each(|cell| prefetch(sums, cell));
        }
    }
}
