//! Where each count stands in a panel.
//!
//! A *column* is a treelet under an absolute color set. A vertex supplies a row value to a column
//! if its own color is in the set, and receives a sum if not. A panel takes whole *necklaces*, a
//! set with all its turns around the circle of colors, so it looks the same from every color.

use std::ops::Range;

use crate::urn::coloring::sets::{Absolute, Relative};
use crate::urn::treelets::Treelets;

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

/// The length of a row of `cells` counts, padded so that it never straddles a needless cache line.
pub(crate) fn row_stride(cells: usize) -> usize {
    if cells <= 16 { cells.next_power_of_two().max(4) } else { cells.next_multiple_of(16) }
}

/// One panel's records. Both kinds are dense and sorted by (color set, treelet); the keys are
/// implied by position. Treelets come last, so that moving a color set is one vector operation.
pub(crate) struct PanelLayout {
    pub columns: Columns,
    /// For each count in a row, the forest value that it is.
    pub row_values: Vec<u32>,
    /// The length of a row. Leaves have no rows: each is one copy of itself.
    pub stride: usize,
    /// For each count in a record of sums, the forest value that it is.
    pub sum_values: Vec<u32>,
    /// For each color set of the sums, one term for each of its colors: where the neighbors of that
    /// color have their counts, when their rows are added up at `distance * stride`.
    pub terms: Vec<u32>,
}

/// The panels of the treelets of one size.
pub(crate) struct Table {
    pub size: usize,
    pub panels: Vec<PanelLayout>,
    /// By the rank of a supplied set, its place among the sets of its panel's rows.
    row_place: Vec<u32>,
    /// By the rank of a received set, the first panel that has it.
    first_panel: Vec<u32>,
}

impl Table {
    pub(crate) fn new(treelets: &Treelets, size: usize, cuts: &[Columns]) -> Table {
        let Treelets { k, ref sets, .. } = *treelets;
        let level = &treelets.levels[size];
        let all = necklaces(k, size);
        let mut row_place = vec![0; sets.of_size(size - 1).len()];
        let mut first_panel = vec![u32::MAX; sets.of_size(size).len()];
        let mut panels = Vec::new();
        for (panel, columns) in cuts.iter().enumerate() {
            let own = &all[columns.necklaces.clone()];
            let supplied: Vec<Relative> = own.iter().flat_map(|n| n.supplied.clone()).collect();
            let received: Vec<Relative> = own.iter().flat_map(|n| n.received.clone()).collect();
            let values = |of: &[Relative], forests: &[u16]| -> Vec<u32> {
                let forests = forests.get(columns.treelets.clone()).unwrap_or_default();
                let value = |set, forest| (treelets.get(forest).at + sets.rank(set)) as u32;
                of.iter().flat_map(|&set| forests.iter().map(move |&f| value(set, f))).collect()
            };
            let row_values = values(&supplied, &level.below);
            let stride = if size == 1 { 1 } else { row_stride(row_values.len()) };
            for (place, &set) in supplied.iter().enumerate() {
                row_place[sets.rank(set)] = place as u32;
            }
            let mut terms = Vec::new();
            for &set in &received {
                let first = &mut first_panel[sets.rank(set)];
                *first = (*first).min(panel as u32);
                let colors = set.absolute(0, k);
                terms.extend(colors.colors().map(|distance| {
                    let place = row_place[sets.rank(colors.seen_from(distance, k))] as usize;
                    (distance * stride + place * columns.treelets.len()) as u32
                }));
            }
            let sum_values = values(&received, &level.hanging);
            panels.push(PanelLayout {
                columns: columns.clone(),
                row_values,
                stride,
                sum_values,
                terms,
            });
        }
        Table { size, panels, row_place, first_panel }
    }

    /// The panel that holds `treelet` under the received set of this rank.
    #[inline]
    pub(crate) fn panel_of(&self, treelet: usize, rank: usize) -> usize {
        let mut panel = self.first_panel[rank] as usize;
        while self.panels[panel].columns.treelets.end <= treelet {
            panel += 1;
        }
        panel
    }

    /// Where a vertex of color `own` has a column in its row of `panel`.
    #[inline(always)]
    pub(crate) fn row_cell(
        &self,
        treelets: &Treelets,
        panel: &PanelLayout,
        treelet: usize,
        colors: Absolute,
        own: usize,
    ) -> usize {
        let place = self.row_place[treelets.sets.rank(colors.seen_from(own, treelets.k))] as usize;
        place * panel.columns.treelets.len() + treelet - panel.columns.treelets.start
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
