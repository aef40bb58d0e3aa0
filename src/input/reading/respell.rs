//! The spelling of ids: canonical forms for numbers, and prefixes for bipartite sides.

use crate::input::values::canonical_spelling;

/// The prefixes of the ids on the two sides of a bipartite graph.
pub(crate) const SIDES: [&str; 2] = ["L:", "R:"];

/// Whether an id starts with one of the [`SIDES`].
pub(crate) fn has_side(id: &str) -> bool {
    SIDES.iter().any(|side| id.starts_with(side))
}

/// The canonical spelling of `id`, with any side prefix kept. `None` if `id` is not a number, or is
/// already canonical.
pub(crate) fn respelled(id: &str) -> Option<String> {
    let side = SIDES.into_iter().find(|side| id.starts_with(side)).unwrap_or("");
    let canonical =
        canonical_spelling(&id[side.len()..]).filter(|canonical| *canonical != id[side.len()..])?;
    Some(side.to_owned() + &canonical)
}
