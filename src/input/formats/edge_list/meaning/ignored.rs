//! Finds the information in an edge list that a simple undirected graph ignores: directions, edge
//! removals and weights.

use super::directions;
use super::directions::RowRule;
use super::sizes::Konect;
use crate::input::Report;
use crate::input::formats::edge_list::layout::{Layout, common_width, mostly, names};
use crate::input::formats::edge_list::syntax::{is_number, value};
use crate::input::reading::Direction;

/// Adds notes to `report` if the file declares directions or edge removals.
pub(crate) fn say(layout: &Layout, konect: Option<&Konect>, report: &mut Report) {
    if directions::declared(layout, konect) == Direction::Directed
        || RowRule::find(layout).is_some_and(|rule| rule.finds_arcs(layout))
    {
        report.say_directed();
    }
    if konect.is_some_and(|konect| konect.dynamic) {
        report.say("ignored the removals (rows with -1), so every edge that ever existed counts");
    }
}

/// The column of weights. It is found by name, or else it is the third column of a KONECT file, or
/// of a three-column file without a header unless it is sorted like timestamps.
pub(crate) fn weights(layout: &Layout, ends: [usize; 2], konect: Option<&Konect>) -> Option<usize> {
    let (body, width) = (layout.body(), common_width(layout.body()));
    let mut others = (0..width.min(64)).filter(|column| !ends.contains(column));
    let named = others.find(|&column| names::is_weight(layout.name(column)));
    let unnamed = || {
        let is_time = || {
            let numbers = || body.iter().filter_map(|row| value(row.cell(2)));
            numbers().is_sorted() && numbers().next() != numbers().next_back()
        };
        let third = konect.is_some() || width == 3 && !layout.has_header && !is_time();
        (third && ends == [0, 1] && mostly(body, |row| is_number(row.cell(2)))).then_some(2)
    };
    named.or_else(unnamed)
}
