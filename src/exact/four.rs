//! Counts, for each edge, its triangles and the cores on four vertices: the square, the diamond and
//! the clique. This runs on the whole graph, and for k = 5 again on the neighborhood of each
//! vertex.
//!
//! The other graphlets on four vertices follow from these (the thesis, section 5.7, theorem 5.7.1).
//! Each core is found from one of its vertices along the orientation, and added to all of its
//! edges.

use std::ops::Range;

use super::gather::Passes;
use super::matrix::{self, Cells, Matrix};
use super::oriented::Oriented;
use super::parts::Parts;
use crate::error::Result;
use crate::simd::{InstructionSet, kernel};

/// The counts for one edge uv.
#[derive(Clone, Copy)]
pub(super) struct EdgeSums {
    pub triangles: u32,
    /// Twice the number of cliques on four vertices.
    pub cliques: u32,
    pub squares: u32,
    /// The sum, over the triangles uvw, of the triangle counts of uw and vw. It counts the diamonds
    /// with uv on the rim.
    pub wings: u32,
    /// The sum, over the triangles uvw, of the degree of w.
    pub apexes: u32,
}

/// The sums of all edges. Those that were not asked for are zero.
#[derive(Default, PartialEq)]
pub(super) struct Sums {
    /// Two entries for each edge: triangles and cliques.
    cliques: Vec<u32>,
    squares: Vec<u32>,
    /// Two entries for each edge: wings and apexes.
    diamonds: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// One mark for each vertex. All are zero between uses.
    marks: Vec<u32>,
    touched: Vec<u32>,
    /// The triangles at one vertex. Each has the positions of the other two vertices among that
    /// vertex's earlier neighbors, and the edge between those two.
    triangles: Vec<[u32; 3]>,
    rows: Vec<u64>,
    matrix: Matrix,
}

impl Sums {
    /// The bytes for each edge, apart from the workers' cells in one pass.
    pub(super) fn bytes(parts: Parts) -> u64 {
        4 * u64::from(parts.has(Parts::SQUARES)) + 8 * u64::from(parts.has(Parts::DIAMONDS))
    }

    pub(super) fn new(passes: Passes, parts: Parts, isa: InstructionSet) -> Result<Sums> {
        let (graph, mut sums) = (passes.graph, Sums::default());
        let (edges, with_cliques) = (graph.edges(), parts.has(Parts::CLIQUES));
        sums.cliques = match parts.has(Parts::TRIANGLES) {
            true => {
                passes.gather("counting triangles", 2 * edges, &|scratch, cells, vertices| {
                    cliques(isa, graph, vertices, with_cliques, scratch, cells);
                })?
            }
            false => vec![0; 2 * edges],
        };
        if parts.has(Parts::SQUARES) {
            sums.squares =
                passes.gather("counting squares", edges, &|scratch, cells, vertices| {
                    squares(graph, vertices, scratch, cells);
                })?;
        }
        if parts.has(Parts::DIAMONDS) {
            sums.diamonds =
                passes.gather("counting diamonds", 2 * edges, &|scratch, cells, vertices| {
                    diamonds(graph, vertices, &sums.cliques, scratch, cells);
                })?;
        }
        Ok(sums)
    }

    /// Recomputes the sums like [`Sums::new`], but on one thread and reusing the allocated memory.
    pub(super) fn refill(
        &mut self,
        graph: &Oriented,
        parts: Parts,
        isa: InstructionSet,
        scratch: &mut Scratch,
    ) {
        let [with_triangles, with_cliques, with_squares, with_diamonds] =
            [Parts::TRIANGLES, Parts::CLIQUES, Parts::SQUARES, Parts::DIAMONDS]
                .map(|part| parts.has(part));
        let lengths = [2, usize::from(with_squares), 2 * usize::from(with_diamonds)];
        for (cells, length) in
            [&mut self.cliques, &mut self.squares, &mut self.diamonds].into_iter().zip(lengths)
        {
            cells.clear();
            cells.resize(length * graph.edges(), 0);
        }
        if parts != Parts::NONE && Matrix::suits(graph) {
            let cells = Cells {
                with_triangles,
                with_cliques,
                cliques: self.cliques.as_chunks_mut().0,
                squares: &mut self.squares,
                diamonds: self.diamonds.as_chunks_mut().0,
            };
            return matrix::count(isa, graph, &mut scratch.matrix, cells);
        }
        let all = 0..graph.vertices() as u32;
        if with_triangles {
            cliques(isa, graph, all.clone(), with_cliques, scratch, &mut self.cliques);
        }
        if with_squares {
            squares(graph, all.clone(), scratch, &mut self.squares);
        }
        if with_diamonds {
            diamonds(graph, all, &self.cliques, scratch, &mut self.diamonds);
        }
    }

    #[inline(always)]
    pub(super) fn triangles(&self, edge: u32) -> u32 {
        self.cliques[2 * edge as usize]
    }

    #[inline(always)]
    pub(super) fn of(&self, edge: u32) -> EdgeSums {
        let edge = edge as usize;
        let [triangles, cliques] = self.cliques.as_chunks().0[edge];
        let [wings, apexes] = self.diamonds.as_chunks().0.get(edge).copied().unwrap_or_default();
        let squares = self.squares.get(edge).copied().unwrap_or(0);
        EdgeSums { triangles, cliques, squares, wings, apexes }
    }
}

impl Scratch {
    #[inline(always)]
    fn fit(&mut self, graph: &Oriented) {
        self.marks.resize(self.marks.len().max(graph.vertices()), 0);
    }
}

/// The triangles whose latest vertex is `v`, as in [`Scratch::triangles`].
#[inline(always)]
fn triangles_at<'a>(
    graph: &Oriented,
    v: u32,
    marks: &mut [u32],
    found: &'a mut Vec<[u32; 3]>,
) -> &'a [[u32; 3]] {
    let (ups, mut count) = (graph.heads(graph.up_edges(v)), 0);
    if ups.len() < 2 {
        return &[];
    }
    ups.iter().zip(1..).for_each(|(&u, place)| marks[u as usize] = place);
    for (&u, place) in ups.iter().zip(0..).skip(1) {
        if found.len() <= count + ups.len() {
            found.resize(2 * (count + ups.len()), [0; 3]);
        }
        let found = &mut found[..];
        // Each candidate is written, and only a triangle is kept, so that there is no branch.
        for w in graph.ups(u) {
            let mark = marks[w.vertex as usize];
            found[count] = [place, mark.wrapping_sub(1), w.edge];
            count += usize::from(mark != 0);
        }
    }
    ups.iter().for_each(|&u| marks[u as usize] = 0);
    &found[..count]
}

kernel! {
    /// Counts the triangles and cliques whose latest vertex `v` is in `vertices`. Each earlier
    /// neighbor of `v` has a bit row of its neighbors among the others. The cliques that contain a
    /// triangle are the common bits of the rows of its other two vertices. Each clique is met twice
    /// at the edges of `v`, and once at its other edges.
    fn cliques(
        _simd,
        graph: &Oriented,
        vertices: Range<u32>,
        with_cliques: bool,
        scratch: &mut Scratch,
        cells: &mut [u32],
    ) {
        scratch.fit(graph);
        let (Scratch { marks, triangles, rows, .. }, cells) =
            (scratch, cells.as_chunks_mut::<2>().0);
        for v in vertices {
            let (triangles, own) = (triangles_at(graph, v, marks, triangles), graph.up_edges(v));
            let words =
                if with_cliques && triangles.len() >= 3 { own.len().div_ceil(64) } else { 0 };
            if words > 0 {
                rows.clear();
                rows.resize(words * own.len(), 0);
                for run in triangles.chunk_by(|one, next| one[0] == next[0]) {
                    let (a, mut low) = (run[0][0] as usize, 0);
                    for &[_, b, _] in run {
                        // Most rows are one word, which then stays in a register.
                        match b {
                            ..64 => low |= 1 << b,
                            _ => rows[a * words + b as usize / 64] |= 1 << (b % 64),
                        }
                        rows[b as usize * words + a / 64] |= 1 << (a % 64);
                    }
                    rows[a * words] |= low;
                }
            }
            for run in triangles.chunk_by(|one, next| one[0] == next[0]) {
                let (a, mut sum) = (run[0][0] as usize, 0);
                for &[_, b, far] in run {
                    let b = b as usize;
                    let shared = match words {
                        1 => (rows[a] & rows[b]).count_ones(),
                        _ => (0..words)
                            .map(|at| (rows[a * words + at] & rows[b * words + at]).count_ones())
                            .sum(),
                    };
                    add(&mut cells[own.start + b], [1, shared]);
                    add(&mut cells[far as usize], [1, 2 * shared]);
                    sum += shared;
                }
                add(&mut cells[own.start + a], [run.len() as u32, sum]);
            }
        }
    }
}

/// Adds to two cells with one 64-bit addition. Neither cell overflows.
#[inline(always)]
fn add(cells: &mut [u32; 2], more: [u32; 2]) {
    *cells = bytemuck::cast(bytemuck::cast::<_, u64>(*cells) + bytemuck::cast::<_, u64>(more));
}

/// Counts the squares whose earliest vertex is in `vertices`. If w wedges lead from that vertex to
/// the opposite one, each of them is in w − 1 squares.
fn squares(graph: &Oriented, vertices: Range<u32>, scratch: &mut Scratch, cells: &mut [u32]) {
    scratch.fit(graph);
    let (wedges, touched) = (&mut scratch.marks[..], &mut scratch.touched);
    for (top, downs) in
        vertices.map(|top| (top, graph.downs(top))).filter(|(_, downs)| downs.len() >= 2)
    {
        downs.iter().for_each(|middle| graph.prefetch_lists(middle.vertex));
        let (max_wedges, mut count) =
            (downs.iter().map(|middle| graph.degree(middle.vertex) as usize).sum::<usize>(), 0);
        // Where the wedges are many, clearing all counters is cheaper than listing those in use.
        let is_dense = 16 * max_wedges >= graph.vertices() - top as usize;
        if is_dense {
            downs.iter().for_each(|&middle| {
                graph.each_onward(middle, |end| wedges[end.vertex as usize] += 1)
            });
        } else {
            touched.resize(touched.len().max(max_wedges), 0);
            let touched = &mut touched[..];
            for &middle in downs {
                graph.each_onward(middle, |end| {
                    touched[count] = end.vertex;
                    count += usize::from(wedges[end.vertex as usize] == 0);
                    wedges[end.vertex as usize] += 1;
                });
            }
        }
        for &middle in downs {
            let mut sum = 0;
            graph.each_onward(middle, |end| {
                let others = wedges[end.vertex as usize] - 1;
                cells[end.edge as usize] += others;
                sum += others;
            });
            cells[middle.edge as usize] += sum;
        }
        match is_dense {
            true => wedges[top as usize..graph.vertices()].fill(0),
            false => touched[..count].iter().for_each(|&end| wedges[end as usize] = 0),
        }
    }
}

/// Computes wings and apexes. Each edge of a triangle gets the triangle counts of the other two
/// edges, and the degree of the third vertex.
fn diamonds(
    graph: &Oriented,
    vertices: Range<u32>,
    cliques: &[u32],
    scratch: &mut Scratch,
    cells: &mut [u32],
) {
    scratch.fit(graph);
    let (Scratch { marks, touched: degrees, .. }, cells) = (scratch, cells.as_chunks_mut::<2>().0);
    let (marks, triangles) = (&mut marks[..], |edge: u32| cliques[2 * edge as usize]);
    for v in vertices {
        // Edges that are in no triangle are skipped.
        degrees.clear();
        let own = || graph.ups(v).filter(|u| triangles(u.edge) > 0);
        let (first, degree) = (graph.up_edges(v).start as u32, graph.degree(v));
        degrees.extend(
            graph.ups(v).map(|u| if triangles(u.edge) > 0 { graph.degree(u.vertex) } else { 0 }),
        );
        for (u, before) in own().zip(0..) {
            let (near, apex, mut sums) =
                (triangles(u.edge), degrees[(u.edge - first) as usize], [0; 2]);
            for w in graph.ups(u.vertex).take(if before > 0 { usize::MAX } else { 0 }) {
                if let Some(side) = marks[w.vertex as usize].checked_sub(1) {
                    let (beside, far) = (triangles(side), triangles(w.edge));
                    add(&mut cells[side as usize], [near + far, apex]);
                    add(&mut cells[w.edge as usize], [near + beside, degree]);
                    sums = [sums[0] + beside + far, sums[1] + degrees[(side - first) as usize]];
                }
            }
            add(&mut cells[u.edge as usize], sums);
            marks[u.vertex as usize] = u.edge + 1;
        }
        own().for_each(|u| marks[u.vertex as usize] = 0);
    }
}
