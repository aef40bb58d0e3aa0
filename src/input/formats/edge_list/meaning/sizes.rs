//! The sizes that an edge list may give: in KONECT's or SNAP's comments, or in its first rows.

use crate::error::Result;
use crate::input::formats::edge_list::layout::{Layout, Row, common_width};
use crate::input::formats::edge_list::syntax::is_number;
use crate::input::reading::claim::Claim;

/// KONECT's first comment, such as `% bip unweighted`, and the sizes in its second.
pub(crate) struct Konect {
    pub two_sided: bool,
    pub directed: bool,
    /// Whether rows remove edges as well as add them.
    pub dynamic: bool,
    /// The number of edges, and the number of vertices on each side.
    pub sizes: Option<(u64, [u64; 2])>,
}

pub(crate) fn konect(layout: &Layout) -> Result<Option<Konect>> {
    let mut comments = layout.head.comments.iter().map(|comment| {
        let words = comment.strip_prefix('%').unwrap_or("").split([' ', '\t', ',']);
        words.filter(|word| !word.is_empty()).collect::<Vec<_>>()
    });
    let kinds = comments.next().unwrap_or_default();
    let two_sided = match kinds[..] {
        ["bip"] | ["bip", _] | ["bip", _, _] => true,
        ["sym" | "asym", ..] => false,
        _ => return Ok(None),
    };
    let konect = |sizes| Konect {
        two_sided,
        directed: kinds[0] == "asym",
        dynamic: kinds.contains(&"dynamic"),
        sizes,
    };
    let numbers: Option<Vec<u64>> =
        comments.next().and_then(|words| words.iter().map(|word| word.parse().ok()).collect());
    let (edges, sides) = match (numbers.as_deref(), two_sided) {
        (Some(&[edges, left, right]), true) => (edges, [left, right]),
        (Some(&[edges, left, right]), false) => (edges, [left.max(right); 2]),
        (Some(&[edges, all]), false) => (edges, [all; 2]),
        _ => return Ok(Some(konect(None))),
    };
    let vertices = sides[0].saturating_add(if two_sided { sides[1] } else { 0 });
    if vertices > u32::MAX.into() {
        return Err(layout.refusal(format!(
            "the comments declare {vertices} vertices, and at most {} are possible; mend or remove \
             the line of sizes",
            u32::MAX
        )));
    }
    Ok(Some(konect(Some((edges, sides)))))
}

/// The number of edges in SNAP's comment `# Nodes: 6 Edges: 7`.
pub(crate) fn snap_edges(layout: &Layout) -> Option<u64> {
    layout.head.comments.iter().find_map(|comment| {
        let sizes = comment.strip_prefix('#')?.trim_start().strip_prefix("Nodes:")?;
        sizes.split_once("Edges:")?.1.trim().parse().ok()
    })
}

/// Refuses a file whose first row looks like the size line of a non-square matrix. Reading it as
/// one vertex set would merge its rows with its columns.
pub(crate) fn refuse_two_sides(layout: &Layout) -> Result<()> {
    let Some((first, rest)) = layout.body().split_first() else { return Ok(()) };
    let Some(&[rows, columns, entries]) = first.numbers().as_deref() else { return Ok(()) };
    let inside =
        |row: &Row| matches!(row.numbers().as_deref(), Some(&[a, b]) if a <= rows && b <= columns);
    if rows == columns || rest.is_empty() || entries < rest.len() as u64 || !rest.iter().all(inside)
    {
        return Ok(());
    }
    Err(layout.refusal(format!(
        "{} looks like the sizes of two sides and the number of edges; pass `bipartite=true` if \
         so, and else `header=true` to drop it or `header=false` to read it as an edge",
        layout.show(first)
    )))
}

/// If the first rows may be a size line, returns the sizes that they declare and how many rows they
/// take.
pub(crate) fn in_first_rows(layout: &Layout, two_sided: bool) -> Option<(Claim, usize)> {
    let (first, rest) = layout.body().split_first()?;
    let (text, width) = (layout.show(first), common_width(rest));
    let sizes = |vertices, edges, or_edge| Claim::Sizes { text, vertices, edges, or_edge };
    let all = |unlike: fn(&Row) -> bool| rest.len() > 2 && rest.iter().all(unlike);
    let above_text = all(|row| !row.filled().take(2).any(is_number));
    Some(match first.numbers()?[..] {
        [n] => match rest.first()?.numbers().as_deref() {
            Some(&[m]) if rest.len() > 1 => (sizes(n, m, None), 2),
            _ => (Claim::Count(n), 1),
        },
        [n, m] => {
            let unlike = above_text || all(|row| row.width > 2) && n > 1 && m >= rest.len() as u64;
            (sizes(n, m, (!unlike).then_some([n, m])), 1)
        }
        // Rows, columns and entries, as in Matrix Market.
        [rows, columns, m] if rows == columns || width == 2 && two_sided => {
            let vertices = if two_sided { rows.saturating_add(columns) } else { rows };
            (sizes(vertices, m, (!all(|row| row.width == 2)).then_some([rows, columns])), 1)
        }
        _ => return None,
    })
}
