//! Where each count stands in a panel.
//!
//! A *column* is a treelet under an absolute color set. A vertex supplies a row value to a column
//! if its own color is in the set, and receives a sum if not. A panel takes whole *necklaces*, a
//! set with all its turns around the circle of colors, so it looks the same from every color.

use std::ops::Range;

use crate::urn::coloring::sets::{Absolute, Relative};
use crate::urn::treelets::{ForestId, Treelets};

/// The columns of one panel. Panels follow each other by necklace, then by treelet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Columns {
    pub necklaces: Range<usize>,
    pub treelets: Range<usize>,
}

/// A set of colors and its turns, as one vertex sees them.
pub(crate) struct Necklace {
    /// The turns that hold the vertex's color, without it.
    pub supplied: Vec<Relative>,
    /// The turns that do not.
    pub received: Vec<Relative>,
}

/// The necklaces of `size` colors out of `k`.
pub(crate) fn necklaces(k: usize, size: usize) -> Vec<Necklace> {
    let turn = |set: u32, by: usize| (set << by | set >> (k - by)) & ((1 << k) - 1);
    let sets = (0..1u32 << k).filter(|set| set.count_ones() as usize == size);
    let firsts = sets.filter(|&set| (1..k).all(|by| turn(set, by) >= set));
    let necklace = |first: u32| {
        let turns = (0..k).map(|by| turn(first, by)).enumerate();
        let distinct = turns.take_while(|&(by, set)| by == 0 || set != first).map(|(_, set)| set);
        let (supplied, received): (Vec<u32>, Vec<u32>) = distinct.partition(|set| set & 1 == 1);
        let relative =
            |sets: Vec<u32>| sets.iter().map(|set| Relative((set >> 1) as u16)).collect();
        Necklace { supplied: relative(supplied), received: relative(received) }
    };
    firsts.map(necklace).collect()
}

/// The length of a row of `cells` counts, padded to what the vectors take.
pub(crate) fn row_stride(cells: usize) -> usize {
    match cells {
        ..=4 => 4,
        5..=24 => cells.next_multiple_of(8),
        _ => cells.next_multiple_of(16),
    }
}

/// The rows of some columns. Like a record of sums, a row is dense and sorted by (color set,
/// treelet), and the keys are implied by position. Treelets come last, so that moving a color set is
/// one vector operation.
pub(crate) struct RowLayout {
    /// The vertices of each treelet.
    pub size: usize,
    pub treelets: Range<usize>,
    /// For each count in a row, the forest value that it is.
    pub values: Vec<u32>,
    /// The length of a row. Leaves have no rows: each is one copy of itself.
    pub stride: usize,
}

impl RowLayout {
    /// Writes to `places`, by rank, where each set that the `necklaces` supply stands among them.
    fn new(
        treelets: &Treelets,
        size: usize,
        own: Range<usize>,
        necklaces: &[Necklace],
        places: &mut [u32],
    ) -> RowLayout {
        let supplied: Vec<Relative> = necklaces.iter().flat_map(|n| n.supplied.clone()).collect();
        for (&set, place) in supplied.iter().zip(0..) {
            places[treelets.sets.rank(set)] = place;
        }
        let forests = treelets.levels[size].below.get(own.clone()).unwrap_or_default();
        let values = forest_values(treelets, &supplied, forests);
        let stride = if size == 1 { 1 } else { row_stride(values.len()) };
        RowLayout { size, treelets: own, values, stride }
    }
}

/// Where each of `forests` stands among a vertex's values, under each of `sets` in turn.
fn forest_values(treelets: &Treelets, sets: &[Relative], forests: &[ForestId]) -> Vec<u32> {
    let value = |set, forest| (treelets.get(forest).at + treelets.sets.rank(set)) as u32;
    sets.iter().flat_map(|&set| forests.iter().map(move |&forest| value(set, forest))).collect()
}

/// One panel of sums, and the rows that it adds up.
pub(crate) struct PanelLayout {
    pub columns: Columns,
    pub rows: RowLayout,
    /// For each count in a record of sums, the forest value that it is.
    pub sum_values: Vec<u32>,
    /// For each color set of the sums, one term for each of its colors: where the neighbors of that
    /// color have their counts, when their rows are added up at `distance * stride`.
    pub terms: Vec<u32>,
}

/// The counts of the treelets of one size.
pub(crate) struct Table {
    pub panels: Vec<PanelLayout>,
    /// The rows with all columns, as drawing reads them.
    pub rows: RowLayout,
    /// By the rank of a supplied set, its place among the sets of those.
    places: Vec<u32>,
}

impl Table {
    pub(crate) fn new(treelets: &Treelets, size: usize, cuts: &[Columns]) -> Table {
        let Treelets { k, ref sets, .. } = *treelets;
        let hanging = &treelets.levels[size].hanging;
        let all = necklaces(k, size);
        let mut places = vec![0; sets.of_size(size - 1).len()];
        let mut panels = Vec::new();
        for columns in cuts {
            let own = &all[columns.necklaces.clone()];
            let rows = RowLayout::new(treelets, size, columns.treelets.clone(), own, &mut places);
            let received: Vec<Relative> = own.iter().flat_map(|n| n.received.clone()).collect();
            let mut terms = Vec::new();
            for &set in &received {
                let colors = set.absolute(0, k);
                terms.extend(colors.colors().map(|distance| {
                    let place = places[sets.rank(colors.seen_from(distance, k))] as usize;
                    (distance * rows.stride + place * columns.treelets.len()) as u32
                }));
            }
            let sum_values = forest_values(treelets, &received, &hanging[columns.treelets.clone()]);
            panels.push(PanelLayout { columns: columns.clone(), rows, sum_values, terms });
        }
        let rows = RowLayout::new(treelets, size, 0..hanging.len(), &all, &mut places);
        Table { panels, rows, places }
    }

    /// Where a vertex of color `own` has a column in its whole row.
    #[inline(always)]
    pub(crate) fn row_cell(
        &self,
        treelets: &Treelets,
        treelet: usize,
        colors: Absolute,
        own: usize,
    ) -> usize {
        let place = self.places[treelets.sets.rank(colors.seen_from(own, treelets.k))] as usize;
        place * self.rows.treelets.len() + treelet
    }
}

/// The necklace and the treelet with which the panel after `last` starts, among `count` treelets.
fn next_column(last: Option<&Columns>, count: usize) -> (usize, usize) {
    match last {
        None => (0, 0),
        Some(last) if last.treelets.end < count => (last.necklaces.start, last.treelets.end),
        Some(last) => (last.necklaces.end, 0),
    }
}

/// Whether `next` can be the panel after `last`.
pub(crate) fn follows(
    treelets: &Treelets,
    size: usize,
    last: Option<&Columns>,
    next: &Columns,
) -> bool {
    let count = treelets.levels[size].hanging.len();
    let own = &next.necklaces;
    next_column(last, count) == (own.start, next.treelets.start)
        && (own.start + 1..=necklaces(treelets.k, size).len()).contains(&own.end)
        && (next.treelets.start + 1..=count).contains(&next.treelets.end)
        && (own.len() == 1 || next.treelets.len() == count)
}

/// Cuts the columns of one size into panels whose rows hold at most `widest` counts: all treelets
/// of several necklaces where they fit, else some treelets of one. `done` are cut already.
pub(crate) fn cut_panels(
    treelets: &Treelets,
    size: usize,
    widest: usize,
    done: &[Columns],
) -> Vec<Columns> {
    let widths: Vec<usize> = necklaces(treelets.k, size).iter().map(|n| n.supplied.len()).collect();
    let count = treelets.levels[size].hanging.len();
    let mut cuts = done.to_vec();
    loop {
        let (first, treelet) = next_column(cuts.last(), count);
        let Some(&width) = widths.get(first) else { return cuts };
        let end = count.min(treelet + (widest / width).max(1));
        let mut last = first + 1;
        if end - treelet == count {
            let mut cells = width * count;
            while let Some(more) = widths.get(last).filter(|&more| cells + more * count <= widest) {
                (cells, last) = (cells + more * count, last + 1);
            }
        }
        cuts.push(Columns { necklaces: first..last, treelets: treelet..end });
    }
}
