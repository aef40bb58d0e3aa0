//! What formats say about the directions of edges.
//!
//! Readers give each edge once, as it is written, and mark those that are undirected. So the sizes
//! that a file declares are checked alike with directions and without.

/// What a file says about an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// The file does not say, so the edge goes from its first end to its second.
    Unstated,
    Directed,
    Undirected,
}

impl Direction {
    /// From the value of a key or a column that is called `directed`.
    pub(crate) fn of_flag(value: &[u8]) -> Option<Direction> {
        let is = |words: [&str; 3]| words.iter().any(|w| value.eq_ignore_ascii_case(w.as_bytes()));
        let directed = is(["1", "true", "yes"]).then_some(Direction::Directed);
        directed.or(is(["0", "false", "no"]).then_some(Direction::Undirected))
    }
}
