//! The wedges that lead from the anchor through a later vertex to another, grouped by their end.

use super::neighborhood::Neighborhood;
use crate::exact::oriented::Oriented;

/// The middle of a wedge.
#[derive(Clone, Copy, Default)]
pub(super) struct Middle {
    /// The middle vertex's place among the anchor's neighbors.
    pub place: u32,
    /// The edge from the middle vertex to the wedge's end.
    pub edge: u32,
}

/// All wedges to one end.
pub(super) struct Fan<'a> {
    pub end: u32,
    /// The middle vertices of the wedges, in the order of the anchor's neighbor list.
    pub middles: &'a [Middle],
    /// The number of wedges that end at neighbors of `end`.
    pub beside: u32,
    /// The number of common neighbors of the anchor and `end` that come before the anchor.
    pub earlier: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// The number of wedges that end at this vertex, or [`Cell::EARLIER`].
    pub wedges: u32,
    /// Accumulates the later neighbors' contributions to [`Fan::beside`]. The value is meaningless
    /// if no wedge ends here.
    pub beside: u32,
}

impl Cell {
    /// Marks the anchor's earlier neighbors. The value exceeds the total number of wedges, so one
    /// sum over cells counts both the wedges and the earlier neighbors.
    pub(super) const EARLIER: u32 = 1 << 31;
}

#[derive(Default)]
pub(super) struct Wedges {
    /// One cell for each vertex of the whole graph.
    pub cells: Vec<Cell>,
    /// The vertices at which wedges end, each with its [`Fan::earlier`].
    pub ends: Vec<[u32; 2]>,
    middles: Vec<Middle>,
    marked: Vec<u32>,
}

impl Wedges {
    pub(super) fn refill(&mut self, graph: &Oriented, around: &Neighborhood) {
        let Wedges { cells, ends, middles, marked } = self;
        cells.resize(graph.vertices(), Cell::default());
        let (cells, (earlier, later)) = (&mut cells[..], around.spokes.split_at(around.earlier));
        ends.iter()
            .map(|&[end, _]| end)
            .chain(marked.drain(..))
            .for_each(|v| cells[v as usize].wedges = 0);
        marked.extend(earlier.iter().map(|spoke| spoke.vertex));
        marked.iter().for_each(|&v| cells[v as usize].wedges = Cell::EARLIER);

        let max_wedges: usize = later.iter().map(|spoke| graph.degree(spoke.vertex) as usize).sum();
        ends.resize(max_wedges.min(graph.vertices()) + 1, [0; 2]);
        let (mut count, slots) = (0, &mut ends[..]);
        for &spoke in later {
            graph.each_onward(spoke, |end| {
                let cell = &mut cells[end.vertex as usize];
                slots[count][0] = end.vertex;
                count += usize::from(cell.wedges == 0);
                cell.wedges += 1;
            });
        }
        ends.truncate(count);

        // While the middles are sorted by end, `beside` holds the position for the end's next
        // middle.
        ends.iter().fold(0, |start, &[end, _]| {
            cells[end as usize].beside = start;
            start + cells[end as usize].wedges
        });
        middles.resize(middles.len().max(max_wedges), Middle::default());
        let middles = &mut middles[..];
        for (&spoke, place) in later.iter().zip(around.earlier as u32..) {
            graph.each_onward(spoke, |end| {
                let next = &mut cells[end.vertex as usize].beside;
                middles[*next as usize] = Middle { place, edge: end.edge };
                *next += 1;
            });
        }
        ends.iter().for_each(|&[end, _]| cells[end as usize].beside = 0);
    }

    #[inline(always)]
    pub(super) fn fans(&self) -> impl Iterator<Item = Fan<'_>> {
        let mut rest = &self.middles[..];
        self.ends.iter().map(move |&[end, earlier]| {
            let Cell { wedges, beside } = self.cells[end as usize];
            let middles;
            (middles, rest) = rest.split_at(wedges as usize);
            Fan { end, middles, beside, earlier }
        })
    }
}
