//! The position of each count within a panel.
//!
//! A *column* is a pair of a treelet and an absolute color set. A vertex *supplies* a row value to
//! a column if its own color is in the set, and otherwise *receives* a sum. A *necklace* is a color
//! set together with all its rotations modulo k. A panel holds only whole necklaces, so its layout
//! is the same for vertices of every color.

use std::ops::Range;

use crate::urn::coloring::sets::{Absolute, Relative};
use crate::urn::treelets::{ForestId, Treelets};

/// The columns of one panel. Panels are ordered by their range of necklaces, then by treelet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Columns {
    pub necklaces: Range<usize>,
    pub treelets: Range<usize>,
}

/// A color set and its rotations, relative to the color of a vertex.
pub(crate) struct Necklace {
    /// The rotations that contain the vertex's color, with that color removed.
    pub supplied: Vec<Relative>,
    /// The rotations that do not contain the vertex's color. For these color sets, the vertex
    /// receives the sum of its neighbors' counts.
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

/// The length of a row of `cells` counts, padded for vector instructions.
pub(crate) fn row_stride(cells: usize) -> usize {
    match cells {
        ..=4 => 4,
        5..=24 => cells.next_multiple_of(8),
        _ => cells.next_multiple_of(16),
    }
}

/// The layout of the rows for some columns. Like a record of sums, a row is dense and sorted by
/// (color set, treelet), so the keys are implied by position. The treelet varies fastest, so that
/// one vector operation moves all counts of a color set.
pub(crate) struct RowLayout {
    /// The number of vertices in each treelet.
    pub size: usize,
    pub treelets: Range<usize>,
    /// For each count in a row, its index in a vertex's `Values`.
    pub values: Vec<u32>,
    /// The padded length of a row. No rows are stored for size 1, where the count is always one.
    pub stride: usize,
}

impl RowLayout {
    /// Also fills `places`, which maps the rank of each set that `necklaces` supply to its index
    /// among those sets.
    fn new(
        treelets: &Treelets,
        size: usize,
        indices: Range<usize>,
        necklaces: &[Necklace],
        places: &mut [u32],
    ) -> RowLayout {
        let supplied: Vec<Relative> = necklaces.iter().flat_map(|n| n.supplied.clone()).collect();
        for (&set, place) in supplied.iter().zip(0..) {
            places[treelets.sets.rank(set)] = place;
        }
        let forests = treelets.levels[size].below.get(indices.clone()).unwrap_or_default();
        let values = forest_values(treelets, &supplied, forests);
        let stride = if size == 1 { 1 } else { row_stride(values.len()) };
        RowLayout { size, treelets: indices, values, stride }
    }
}

/// The index in a vertex's `Values` of each pair of a set and a forest, with the forest varying
/// fastest.
fn forest_values(treelets: &Treelets, sets: &[Relative], forests: &[ForestId]) -> Vec<u32> {
    let value = |set, forest| (treelets.get(forest).at + treelets.sets.rank(set)) as u32;
    sets.iter().flat_map(|&set| forests.iter().map(move |&forest| value(set, forest))).collect()
}

/// One panel of sums, and the rows that it adds up.
pub(crate) struct PanelLayout {
    pub columns: Columns,
    pub rows: RowLayout,
    /// For each count in a record of sums, its index in a vertex's `Values`.
    pub sum_values: Vec<u32>,
    /// For each color set of the sums and each color in it, the offset of the counts that the
    /// neighbors of that color contribute. The offsets refer to accumulators in which the rows of
    /// the neighbors at a color distance `distance` are added up at `distance * stride`.
    pub terms: Vec<u32>,
}

/// The layout of the counts for the treelets of one size.
pub(crate) struct Table {
    pub panels: Vec<PanelLayout>,
    /// The layout of a full row, with all columns, which sampling reads.
    pub rows: RowLayout,
    /// Maps the rank of a supplied color set to its index among the sets of a full row.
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
            let group = &all[columns.necklaces.clone()];
            let rows = RowLayout::new(treelets, size, columns.treelets.clone(), group, &mut places);
            let received: Vec<Relative> = group.iter().flat_map(|n| n.received.clone()).collect();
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

    /// The index of the column (`treelet`, `colors`) in the full row of a vertex that has `color`.
    #[inline(always)]
    pub(crate) fn row_cell(
        &self,
        treelets: &Treelets,
        treelet: usize,
        colors: Absolute,
        color: usize,
    ) -> usize {
        let place = self.places[treelets.sets.rank(colors.seen_from(color, treelets.k))] as usize;
        place * self.rows.treelets.len() + treelet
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
    let is_adjacent = match last {
        Some(last) if last.treelets.end < count => {
            next.necklaces == last.necklaces && next.treelets.start == last.treelets.end
        }
        _ => {
            next.necklaces.start == last.map_or(0, |last| last.necklaces.end)
                && next.treelets.start == 0
        }
    };
    is_adjacent
        && (next.necklaces.start + 1..=necklaces(treelets.k, size).len())
            .contains(&next.necklaces.end)
        && (next.treelets.start + 1..=count).contains(&next.treelets.end)
}

/// Divides the columns of one size into few panels. A panel's rows hold at most `max_row_cells`
/// counts, unless it is already as small as possible: one treelet of one necklace. The result
/// continues the panels in `done`, which are already built.
pub(crate) fn cut_panels(
    treelets: &Treelets,
    size: usize,
    max_row_cells: usize,
    mut done: Vec<Columns>,
) -> Vec<Columns> {
    let all = necklaces(treelets.k, size);
    let mut starts = vec![0];
    all.iter().for_each(|next| starts.push(starts[starts.len() - 1] + next.supplied.len()));
    let count = treelets.levels[size].hanging.len();
    let width = |group: Range<usize>| starts[group.end] - starts[group.start];
    // The panels for a group of necklaces, starting at the treelet `first`.
    let panels = |group: Range<usize>, first: usize| {
        let each = (max_row_cells / width(group.clone())).clamp(1, count);
        (first..count).step_by(each).map(move |start| Columns {
            necklaces: group.clone(),
            treelets: start..count.min(start + each),
        })
    };
    if let Some(last) = done.last().filter(|last| last.treelets.end < count).cloned() {
        if last.necklaces.len() == 1 || width(last.necklaces.clone()) <= max_row_cells {
            done.extend(panels(last.necklaces, last.treelets.end));
        } else {
            // This group was started under a larger budget and cannot be finished under the current
            // one, so start it again.
            done.retain(|columns| columns.necklaces != last.necklaces);
        }
    }
    let start = done.last().map_or(0, |last| last.necklaces.end);
    // Each group takes as many necklaces as fit in a row with `each` treelets per color set.
    let cut = |each: usize| {
        let (mut cuts, mut first) = (Vec::new(), start);
        while first < all.len() {
            let fits = |&end: &usize| width(first..end) * each <= max_row_cells;
            let end = (first + 2..=all.len()).take_while(fits).last().unwrap_or(first + 1);
            cuts.extend(panels(first..end, 0));
            first = end;
        }
        cuts
    };
    // On a tie, prefer more treelets per color set, since one vector operation moves them together.
    let choices = (1..=count.min(16)).map(|parts| count.div_ceil(parts));
    done.extend(choices.map(cut).min_by_key(Vec::len).unwrap_or_default());
    done
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn panels_hold_each_column_once_and_fit_a_budget_that_changes_midway() {
        for (k, size) in [(7, 3), (8, 4), (10, 5)] {
            let treelets = Treelets::new(k);
            let (all, count) = (necklaces(k, size), treelets.levels[size].hanging.len());
            for (before, max_row_cells) in [(24, 8), (8, 24), (48, 16), (24, 24), (1000, 8)] {
                let earlier = cut_panels(&treelets, size, before, Vec::new());
                for done in (0..earlier.len().min(9)).map(|kept| &earlier[..kept]) {
                    let cuts = cut_panels(&treelets, size, max_row_cells, done.to_vec());
                    let mut times = vec![vec![0; count]; all.len()];
                    for (at, cut) in cuts.iter().enumerate() {
                        assert!(follows(&treelets, size, cuts[..at].last(), cut));
                        let sets = all[cut.necklaces.clone()].iter().map(|n| n.supplied.len());
                        assert!(
                            sets.sum::<usize>() * cut.treelets.len() <= max_row_cells
                                || done.contains(cut)
                        );
                        for necklace in &mut times[cut.necklaces.clone()] {
                            necklace[cut.treelets.clone()].iter_mut().for_each(|times| *times += 1);
                        }
                    }
                    assert!(times.concat().iter().all(|&times| times == 1));
                }
            }
        }
    }

    #[test]
    fn narrow_panels_are_full() {
        // There are 35 sets for each of 4 treelets.
        for max_row_cells in [8, 24] {
            let cuts = cut_panels(&Treelets::new(8), 4, max_row_cells, Vec::new());
            assert_eq!(cuts.len(), 140usize.div_ceil(max_row_cells));
        }
    }
}
