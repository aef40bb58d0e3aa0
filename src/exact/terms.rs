//! The terms that are products, or sums over neighbors. Arrays of terms are indexed by orbit.
//!
//! d is a degree, t is an edge's number of triangles, p is the sum of the neighbors' degrees, and x
//! is the sum of t over a vertex's edges. Terms that need a core on five vertices are left at zero.
//! These formulas replace those in the thesis, sections 5.7 and 5.7.1.

use super::four::Sums;
use super::oriented::Oriented;
use super::word::Word;

/// A vertex's terms on up to four vertices.
pub(super) type VertexFour<W> = [W; 15];

/// d, p and x of a vertex. Each is at most twice the number of edges.
pub(super) type Near = [u32; 3];

#[inline(always)]
pub(super) fn near(graph: &Oriented, sums: &Sums, v: u32) -> Near {
    let (mut p, mut x) = (0, 0);
    graph.each_neighbor(v, |u| (p, x) = (p + graph.degree(u.vertex), x + sums.triangles(u.edge)));
    [graph.degree(v), p, x]
}

#[inline(always)]
pub(super) fn vertex_four<W: Word>(
    graph: &Oriented,
    sums: &Sums,
    near: &[Near],
    v: u32,
) -> VertexFour<W> {
    let mut o = [W::default(); 15];
    graph.each_neighbor(v, |u| {
        let ([d, p, x], edge) = (near[u.vertex as usize].map(W::of), sums.of(u.edge));
        let t = W::of(edge.triangles);
        o[4] += p;
        o[6] += d * d;
        o[8] += W::of(edge.squares);
        o[9] += x;
        o[10] += t * d;
        // Half of the wings are at v itself.
        o[12] += W::of(edge.wings) - t * t;
        o[13] += t * t;
        o[14] += W::of(edge.cliques);
    });
    let [d, p, x] = near[v as usize].map(W::of);
    [o[0], o[1], o[2], o[3]] = [d, p, d * d, x];
    [o[5], o[7], o[11]] = [d * p, d * d * d, x * d];
    o
}

/// The graphlets on five vertices that have a pendant edge. Each row has the orbit at which the
/// edge attaches to the graphlet without it, and then three orbits of the whole graphlet: those of
/// the pendant vertex, of its neighbor, and of the pendant edge.
const PENDANT: [[usize; 4]; 11] = [
    [4, 15, 16, 12],
    [6, 18, 20, 14],
    [5, 19, 21, 15],
    [7, 22, 23, 17],
    [10, 24, 26, 18],
    [9, 27, 28, 21],
    [11, 31, 33, 25],
    [8, 35, 38, 29],
    [13, 39, 42, 32],
    [12, 45, 47, 38],
    [14, 56, 58, 49],
];

/// Fills in a vertex's terms on five vertices.
pub(super) fn vertex_five<W: Word>(
    graph: &Oriented,
    sums: &Sums,
    four: &[VertexFour<W>],
    v: u32,
    o: &mut [W],
) {
    graph.each_neighbor(v, |u| {
        let (other, edge) = (&four[u.vertex as usize], sums.of(u.edge));
        PENDANT.iter().for_each(|&[rest, orbit, _, _]| o[orbit] += other[rest]);
        let [d, p, x] = [other[0], other[1], other[3]];
        let [t, squares, apexes] = [edge.triangles, edge.squares, edge.apexes].map(W::of);
        o[25] += apexes * d;
        o[29] += t * p;
        o[32] += t * d * d;
        o[37] += squares * d;
        o[41] += t * t * d;
        o[43] += t * x;
        o[48] += t * apexes;
        o[53] += t * squares;
        o[57] += W::of(edge.cliques) * d;
    });
    let own = &four[v as usize];
    PENDANT.iter().for_each(|&[rest, _, orbit, _]| o[orbit] = own[rest] * own[0]);
    [o[17], o[30], o[44]] = [own[1] * own[1], own[1] * own[3], own[3] * own[3]];
}

/// An edge's terms on up to four vertices. `ends` holds d, p and x for both of its ends.
#[inline(always)]
pub(super) fn edge_four<W: Word>(sums: &Sums, edge: u32, ends: [Near; 2]) -> [W; 12] {
    let ([[du, pu, xu], [dv, pv, xv]], edge) = (ends.map(|near| near.map(W::of)), sums.of(edge));
    let [t, squares, apexes, wings, cliques] =
        [edge.triangles, edge.squares, edge.apexes, edge.wings, edge.cliques].map(W::of);
    [
        du + dv,
        t,
        pu + pv,
        du * dv,
        du * du + dv * dv,
        squares,
        xu + xv,
        apexes,
        t * (du + dv),
        wings,
        t * t,
        cliques,
    ]
}

/// Fills in an edge's terms on five vertices. `e` must already hold its terms on up to four.
pub(super) fn edge_five<W: Word>([u, v]: [&VertexFour<W>; 2], e: &mut [W]) {
    PENDANT.iter().for_each(|&[rest, _, _, orbit]| e[orbit] = u[rest] + v[rest]);
    // The term `a` at one end and `b` at the other.
    let across = |a: usize, b: usize| u[a] * v[b] + v[a] * u[b];
    [e[13], e[16], e[22]] = [across(0, 1), across(0, 2), across(0, 3)];
    // These graphlets are two smaller ones glued along this edge, so their terms are products.
    for (orbit, [a, b]) in [
        (19, [7, 0]),
        (20, [1, 3]),
        (24, [1, 2]),
        (27, [1, 4]),
        (31, [5, 0]),
        (35, [10, 0]),
        (37, [1, 6]),
        (41, [1, 7]),
        (46, [1, 5]),
        (51, [11, 0]),
    ] {
        e[orbit] = e[a] * e[b];
    }
}
