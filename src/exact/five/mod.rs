//! The ten cores on five vertices, and the few other terms that need more than one edge's sums.
//!
//! Each vertex in turn is the *anchor*. Six cores have a vertex that is joined to all others, and
//! are found in its neighborhood (`cones`). The other four are found from their earliest vertex,
//! through the wedges that lead down from it (`cycles`, `bicliques`). The thesis orients its
//! patterns in this way for totals (section 3.4.1). Here each copy is also credited to its vertices
//! or edges.

mod bicliques;
mod cones;
mod credit;
mod cycles;
mod neighborhood;
mod wedges;

use std::ops::Range;

use self::bicliques::Bicliques;
use self::cones::Cones;
use self::credit::Credit;
pub(super) use self::credit::{Known, orbits};
use self::neighborhood::Neighborhood;
use self::wedges::Wedges;
use super::gather::Passes;
use super::parts::Parts;
use super::request::Unit;
use super::word::Word;
use crate::error::Result;

#[derive(Default)]
struct Scratch {
    around: Neighborhood,
    cones: Cones,
    wedges: Wedges,
    bicliques: Bicliques,
}

/// For each vertex or edge, the terms of [`orbits`].
pub(super) fn gather<W: Word>(passes: Passes, known: Known, unit: Unit) -> Result<Vec<W>> {
    let rows = if unit == Unit::Edge { known.graph.edges() } else { known.graph.vertices() };
    let has_work = |&v: &u32| known.graph.degree(v) >= 2 || !known.graph.downs(v).is_empty();
    let work = |scratch: &mut Scratch, cells: &mut [W], anchors: Range<u32>| {
        let totals = unit == Unit::Graph;
        for anchor in anchors.filter(has_work) {
            match unit {
                Unit::Edge => {
                    scratch.visit::<W, true>(known, anchor, &mut Credit { cells, totals })
                }
                _ => scratch.visit::<W, false>(known, anchor, &mut Credit { cells, totals }),
            }
        }
    };
    passes.gather("counting on five vertices", rows * orbits(unit).len(), &work)
}

impl Scratch {
    fn visit<W: Word, const EDGES: bool>(
        &mut self,
        known: Known,
        anchor: u32,
        credit: &mut Credit<W, EDGES>,
    ) {
        let Scratch { around, cones, wedges, bicliques } = self;
        around.refill(known.graph, anchor);
        let [with_pentagons, with_squares, with_bicliques] =
            [Parts::PENTAGONS, Parts::WEIGHTED_SQUARES, Parts::BICLIQUES]
                .map(|part| known.parts.has(part));
        if known.parts.has(Parts::CONES) && around.graph.edges() > 0 {
            cones.count(known, around, credit);
        }
        if !known.parts.has_fans() || around.spokes.len() == around.earlier {
            return;
        }
        wedges.refill(known.graph, around);
        if with_pentagons {
            cycles::pentagons(known.graph, around, wedges, credit);
        }
        for fan in wedges.fans() {
            cycles::pentagon_sides(around, &fan, credit);
            if with_squares && fan.middles.len() >= 2 {
                cycles::weighted_squares(known, around, &fan, credit);
            }
            if with_bicliques && fan.middles.len() >= 2 {
                bicliques.below_three(known.graph, around, &fan, credit);
            }
            if with_bicliques && fan.middles.len() as u32 + fan.earlier >= 3 {
                bicliques.between_two(known.graph, around, &fan, credit);
            }
        }
    }
}
