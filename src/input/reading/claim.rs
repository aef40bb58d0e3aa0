//! The sizes that the top of a list declares, which are kept until the end of the input.

/// A snapshot of the totals at some point of the input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    pub lines: u64,
    pub asymmetry: u64,
}

/// What the top of a list says about the rest.
pub(crate) enum Claim {
    /// The numbers of vertices and edges. If the rest of the list disagrees, the line is read as
    /// the edge `or_edge`, or is an error if that is `None`.
    Sizes { text: String, vertices: u64, edges: u64, or_edge: Option<[u64; 2]> },
    /// One number, of vertices or of edges.
    Count(u64),
    /// SNAP's comment, which may count one direction or both. Too few lines are an error if
    /// `binding`.
    Snap { edges: u64, binding: bool },
    /// KONECT's comment. If `numbered`, all ids lie between 1 and the size of their side.
    Konect { edges: u64, sides: [u64; 2], numbered: bool },
}

/// A claim, with snapshots from the start and the end of the lines that follow it in its file.
pub(crate) struct Candidate {
    pub file: String,
    pub claim: Claim,
    pub two_sided: bool,
    pub is_undirected: bool,
    pub start: Mark,
    pub end: Mark,
}
