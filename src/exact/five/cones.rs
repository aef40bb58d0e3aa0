//! Graphlets in which the anchor is joined to all other vertices. Each is a graphlet on four
//! vertices of its neighborhood, so the kernels for those do the work, in place of
//! the walk through all diamonds in the thesis, section 5.7.1.
//!
//! | in the neighborhood | path | star | square | paw | diamond | clique |
//! |---|---|---|---|---|---|---|
//! | with the anchor | G24 | G22 | G27 | G26 | G28 | G29 |

use super::credit::{Credit, Known};
use super::neighborhood::Neighborhood;
use crate::exact::four::{Scratch, Sums};
use crate::exact::oriented::Link;
use crate::exact::terms::{self, Near};
use crate::exact::word::Word;

#[derive(Default)]
pub(super) struct Cones {
    sums: Sums,
    near: Vec<Near>,
    scratch: Scratch,
}

impl Cones {
    pub(super) fn count<W: Word, const EDGES: bool>(
        &mut self,
        known: Known,
        around: &Neighborhood,
        credit: &mut Credit<W, EDGES>,
    ) {
        let (Cones { sums, near, scratch }, graph) = (self, &around.graph);
        sums.refill(graph, known.parts.within_cones(), known.isa, scratch);
        near.clear();
        near.extend((0..graph.vertices() as u32).map(|place| terms::near(graph, sums, place)));
        for (&spoke, place) in
            around.spokes.iter().zip(0..).filter(|&(_, place)| near[place as usize][0] > 0)
        {
            let o = terms::vertex_four::<W>(graph, sums, near, place);
            if EDGES {
                credit
                    .add(spoke.edge, [(53, o[4]), (55, o[5]), (48, o[7]), (64, o[8]), (62, o[11])]);
            } else {
                credit.add(
                    spoke.vertex,
                    [
                        (59, o[4]),
                        (60, o[5]),
                        (54, o[6]),
                        (55, o[7]),
                        (68, o[8]),
                        (65, o[9]),
                        (66, o[10]),
                        (67, o[11]),
                        (70, o[12]),
                        (71, o[13]),
                        (72, o[14]),
                    ],
                );
                credit.add(around.anchor, [(61, o[5]), (69, o[8])]);
            }
            if credit.totals {
                continue;
            }
            for other in graph.ups(place) {
                let rim = around.edges[other.edge as usize];
                let spokes = [spoke, around.spoke(other.vertex)];
                weighted_triangle(known, around.anchor, spokes, rim, credit);
                if EDGES {
                    let ends = [place, other.vertex].map(|at| near[at as usize]);
                    let e = terms::edge_four::<W>(sums, other.edge, ends);
                    // The term for a clique of four that contains this edge and has a pendant edge
                    // at the anchor.
                    let pendant = e[1] * W::of(known.near[around.anchor as usize][0]);
                    credit.add(
                        rim,
                        [
                            (52, e[2]),
                            (54, e[3]),
                            (47, e[4]),
                            (63, e[5]),
                            (59, e[6]),
                            (60, e[7]),
                            (61, e[8]),
                            (65, e[9]),
                            (66, e[10]),
                            (67, e[11]),
                            (50, pendant),
                        ],
                    );
                }
            }
        }
    }
}

/// Handles the triangle of the anchor, two `spokes` and a `rim` edge. The anchor is credited with
/// the graphlets that attach something to the rim, and the rim with those that attach something to
/// the anchor or the spokes.
#[inline(always)]
fn weighted_triangle<W: Word, const EDGES: bool>(
    known: Known,
    anchor: u32,
    spokes: [Link; 2],
    rim: u32,
    credit: &mut Credit<W, EDGES>,
) {
    let [da, db] = spokes.map(|spoke| W::of(known.near[spoke.vertex as usize][0]));
    if EDGES {
        let [d, p, x] = known.near[anchor as usize].map(W::of);
        let [a, b] = spokes.map(|spoke| known.sums.of(spoke.edge));
        let [ta, tb] = [a.triangles, b.triangles].map(W::of);
        let (apexes, squares) =
            (W::of(a.apexes) + W::of(b.apexes), W::of(a.squares) + W::of(b.squares));
        credit.add(
            rim,
            [
                (23, p),
                (26, d * d),
                (36, x),
                (33, (ta + tb) * d),
                (34, ta * da + tb * db),
                (40, ta * db + tb * da),
                (39, apexes),
                (45, squares),
            ],
        );
    } else {
        let rim = known.sums.of(rim);
        let [triangles, apexes, squares] = [rim.triangles, rim.apexes, rim.squares].map(W::of);
        credit.add(anchor, [(40, triangles * (da + db)), (46, apexes), (52, squares)]);
    }
}
