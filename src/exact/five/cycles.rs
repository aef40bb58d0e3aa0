//! Cycles whose earliest vertex is the anchor: pentagons (G15), and squares with a pendant edge
//! (G16) or a roof (G21). Two wedges from the anchor close a square, and with an edge between
//! their ends a pentagon. The thesis counts pentagons by orientation too (theorem 5.7.5).

use super::credit::{Credit, Known};
use super::neighborhood::Neighborhood;
use super::wedges::{Cell, Fan, Wedges};
use crate::exact::oriented::Oriented;
use crate::exact::word::{Word, pairs};

/// Counts closed walks of five steps. A walk that visits the anchor once consists of two wedges and
/// an edge jl between their ends. Each such edge gives w(j) w(l) walks, where w counts the wedges
/// to a vertex. A walk that visits the anchor twice consists of a triangle and an edge at the
/// anchor.
///
/// This also completes each fan's `beside` and `earlier`. [`pentagon_sides`] then credits the walks
/// to the wedges' own vertices and edges.
pub(super) fn pentagons<W: Word, const EDGES: bool>(
    graph: &Oriented,
    around: &Neighborhood,
    wedges: &mut Wedges,
    credit: &mut Credit<W, EDGES>,
) {
    let (cells, ends, mut walks) = (&mut wedges.cells[..], &mut wedges.ends[..], 0u64);
    for at in 0..ends.len() {
        ends.get(at + 16).inspect(|&&[coming, _]| graph.prefetch_start(coming));
        ends.get(at + 6).inspect(|&&[coming, _]| graph.prefetch_ups(coming));
        let (end, mut sum) = (ends[at][0], 0u64);
        let own = cells[end as usize].wedges;
        for other in graph.ups(end) {
            let cell = &mut cells[other.vertex as usize];
            sum += u64::from(cell.wedges);
            cell.beside = cell.beside.wrapping_add(own);
            if EDGES && cell.wedges % Cell::EARLIER > 0 {
                credit.add(other.edge, [(28, W::of(own) * W::of(cell.wedges))]);
            }
        }
        let beside = sum as u32 % Cell::EARLIER;
        cells[end as usize].beside += beside;
        ends[at][1] = (sum / u64::from(Cell::EARLIER)) as u32;
        walks += u64::from(own) * u64::from(beside);
    }
    let later = &around.spokes[around.earlier..];
    let triangles_at = |vertex: u32| W::of(cells[vertex as usize].wedges);
    let spokes = W::of(later.len() as u64);
    let twice_triangles: W = later.iter().map(|spoke| triangles_at(spoke.vertex)).sum();
    let triangles = twice_triangles / W::of(2u32);
    if !EDGES {
        let twice_at_anchor = if credit.totals { triangles } else { twice_triangles };
        credit.add(around.anchor, [(34, W::of(walks) + spokes * twice_at_anchor)]);
    }
    if credit.totals || twice_triangles.wide() == 0 {
        return;
    }
    for (spoke, place) in later.iter().zip(around.earlier as u32..) {
        let in_triangle = spokes * triangles_at(spoke.vertex);
        if EDGES {
            credit.add(spoke.edge, [(28, in_triangle + twice_triangles)]);
            for other in
                around.graph.ups(place).filter(|other| other.vertex as usize >= around.earlier)
            {
                credit.add(around.edges[other.edge as usize], [(28, spokes)]);
            }
        } else {
            credit.add(spoke.vertex, [(34, in_triangle + triangles)]);
        }
    }
}

/// Each wedge to an end is in one closed walk for each wedge to a neighbor of the end.
#[inline(always)]
pub(super) fn pentagon_sides<W: Word, const EDGES: bool>(
    around: &Neighborhood,
    fan: &Fan,
    credit: &mut Credit<W, EDGES>,
) {
    if fan.beside == 0 || credit.totals {
        return;
    }
    let walks = [(if EDGES { 28 } else { 34 }, W::of(fan.beside))];
    for middle in fan.middles {
        if EDGES {
            credit.add(middle.edge, walks);
            credit.add(around.spoke(middle.place).edge, walks);
        } else {
            credit.add(around.spoke(middle.place).vertex, walks);
        }
    }
    if !EDGES {
        credit.add(fan.end, [(34, W::of(fan.beside) * W::of(fan.middles.len() as u64))]);
    }
}

/// Any two wedges of a fan form a square. Each vertex and edge of the square is credited with the
/// degrees of the vertices, and the triangle counts of the edges, that it does not touch. An edge
/// is also credited with the triangle counts of the two edges that it touches.
#[inline(always)]
pub(super) fn weighted_squares<W: Word, const EDGES: bool>(
    known: Known,
    around: &Neighborhood,
    fan: &Fan,
    credit: &mut Credit<W, EDGES>,
) {
    let degree = |vertex: u32| W::of(known.near[vertex as usize][0]);
    let weights = |place: u32, edge: u32| {
        let spoke = around.spoke(place);
        let [upper, lower] = [spoke.edge, edge].map(|edge| W::of(known.sums.triangles(edge)));
        (spoke, [degree(spoke.vertex), upper, lower])
    };
    let [degrees, uppers, lowers] = fan.middles.iter().fold([W::default(); 3], |sums, middle| {
        let (_, own) = weights(middle.place, middle.edge);
        std::array::from_fn(|at| sums[at] + own[at])
    });
    let count = fan.middles.len() as u32;
    let (others, top, bottom) = (W::of(count - 1), degree(around.anchor), degree(fan.end));
    for middle in fan.middles {
        let (spoke, [own, upper, lower]) = weights(middle.place, middle.edge);
        let [across, other_uppers, other_lowers] = [degrees - own, uppers - upper, lowers - lower];
        if EDGES {
            let terms = |far: W, opposite: W, beside: W, own: W| {
                [(30, across + others * far), (43, opposite), (44, beside + others * own)]
            };
            credit.add(spoke.edge, terms(bottom, other_lowers, other_uppers, lower));
            credit.add(middle.edge, terms(top, other_uppers, other_lowers, upper));
        } else {
            credit.add(spoke.vertex, [(36, across), (51, other_uppers + other_lowers)]);
        }
    }
    if !EDGES {
        let squares = W::of(pairs(count));
        credit.add(around.anchor, [(36, squares * bottom), (51, others * lowers)]);
        credit.add(fan.end, [(36, squares * top), (51, others * uppers)]);
    }
}
