//! Finds which rows of an edge list are undirected, from its comments, its format or a column.

use super::sizes::Konect;
use crate::input::formats::common::is_any;
use crate::input::formats::edge_list::layout::{Layout, mitab, names};
use crate::input::reading::Direction;

/// The types that Gephi gives edges.
const DIRECTED: [&str; 1] = ["directed"];
const UNDIRECTED: [&str; 2] = ["undirected", "mutual"];

/// The direction declared by KONECT's first line, or by a comment such as SNAP's
/// `# Directed graph`.
pub(crate) fn declared(layout: &Layout, konect: Option<&Konect>) -> Direction {
    let of_comment = |comment: &String| {
        let words = names::words(comment);
        match (words.first()?.as_str(), words.iter().any(|word| word == "false")) {
            ("directed", false) | ("undirected", true) => Some(Direction::Directed),
            ("undirected", false) | ("directed", true) => Some(Direction::Undirected),
            _ => None,
        }
    };
    match konect {
        Some(konect) if konect.directed => Direction::Directed,
        Some(_) => Direction::Undirected,
        None => layout.head.comments.iter().find_map(of_comment).unwrap_or(Direction::Unstated),
    }
}

/// How to tell whether an individual row is directed.
#[derive(Clone, Copy)]
pub(crate) enum RowRule {
    /// By Gephi's edge type, which is in the column with this index.
    Type(usize),
    /// By the causal statement of PSI-MITAB.
    Mitab,
}

impl RowRule {
    pub(crate) fn find(layout: &Layout) -> Option<RowRule> {
        if layout.is_mitab {
            return Some(RowRule::Mitab);
        }
        let named = layout.names.iter().position(|name| name.eq_ignore_ascii_case("type"))?;
        let column = named + layout.unnamed_columns();
        let mut types = layout.body().iter().map(|row| row.cell(column).as_bytes());
        let is_gephi = types.any(|cell| is_any(cell, &DIRECTED) || is_any(cell, &UNDIRECTED));
        is_gephi.then_some(RowRule::Type(column))
    }

    /// Whether one of the first rows says that it is directed.
    pub(crate) fn finds_arcs(self, layout: &Layout) -> bool {
        layout.body().iter().any(|row| match self {
            RowRule::Type(column) => is_any(row.cell(column).as_bytes(), &DIRECTED),
            RowRule::Mitab => mitab::is_causal(row.cell(mitab::CAUSAL_STATEMENT).as_bytes()),
        })
    }

    pub(crate) fn is_undirected(self, layout: &Layout, record: &[u8]) -> bool {
        let cell = |column| layout.dialect.fields(record).nth(column).map_or(&[][..], |f| f.bytes);
        match self {
            RowRule::Type(column) => is_any(cell(column), &UNDIRECTED),
            RowRule::Mitab => !mitab::is_causal(cell(mitab::CAUSAL_STATEMENT)),
        }
    }
}
