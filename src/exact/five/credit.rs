//! What the kernels on five vertices read, and the cells to which they add their terms.

use crate::exact::four::Sums;
use crate::exact::oriented::Oriented;
use crate::exact::parts::Parts;
use crate::exact::request::Unit;
use crate::exact::terms::Near;
use crate::exact::word::Word;
use crate::simd::InstructionSet;

/// The orbits whose terms are gathered here, in the order of their cells.
const VERTEX_ORBITS: [usize; 24] = [
    34, 36, 49, 50, 51, 62, 63, 64, 40, 46, 52, 54, 55, 59, 60, 61, 65, 66, 67, 68, 69, 70, 71, 72,
];

const EDGE_ORBITS: [usize; 32] = [
    28, 30, 42, 43, 44, 56, 57, 58, 23, 26, 33, 34, 36, 39, 40, 45, 47, 48, 50, 52, 53, 54, 55, 59,
    60, 61, 62, 63, 64, 65, 66, 67,
];

pub(in crate::exact) const fn orbits(unit: Unit) -> &'static [usize] {
    if matches!(unit, Unit::Edge) { &EDGE_ORBITS } else { &VERTEX_ORBITS }
}

/// One worker's cells: for each edge if `EDGES`, else for each vertex.
pub(super) struct Credit<'a, W, const EDGES: bool> {
    pub cells: &'a mut [W],
    /// Whether only totals are wanted. Then only the last orbit of each graphlet matters, and only
    /// its sum over all vertices.
    pub totals: bool,
}

impl<W: Word, const EDGES: bool> Credit<'_, W, EDGES> {
    const ORBITS: &'static [usize] = orbits(if EDGES { Unit::Edge } else { Unit::Vertex });
    const CELLS: [usize; 73] = {
        let (mut cells, mut cell) = ([usize::MAX; 73], 0);
        while cell < Self::ORBITS.len() {
            cells[Self::ORBITS[cell]] = cell;
            cell += 1;
        }
        cells
    };

    /// Adds each of `terms` to its orbit's cell for the vertex or edge `at`.
    #[inline(always)]
    pub(super) fn add<const N: usize>(&mut self, at: u32, terms: [(usize, W); N]) {
        let cells = &mut self.cells[at as usize * Self::ORBITS.len()..][..Self::ORBITS.len()];
        for (orbit, term) in terms {
            cells[Self::CELLS[orbit]] += term;
        }
    }
}

/// The read-only inputs that all kernels for five vertices share.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Known<'a> {
    pub graph: &'a Oriented,
    pub sums: &'a Sums,
    pub near: &'a [Near],
    pub parts: Parts,
    pub isa: InstructionSet,
}
