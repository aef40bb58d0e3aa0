//! Tells an adjacency matrix from a list of edges, and finds its labels.

use hashbrown::HashSet;

use super::cells::{is_missing, is_number, value};
use super::head::{Row, distinct};
use super::header::MOST_TOP_ROWS;
use super::layout::Layout;
use super::names;
use crate::error::Result;
use crate::input::ReadOptions;

/// Where a matrix stands in the rows.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The rows above it and its labels: a title, or the number of vertices.
    pub titles: usize,
    /// Whether a row of labels stands above the entries.
    pub top: bool,
    /// Whether each row starts with a label.
    pub side: bool,
    pub columns: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Misfit,
    No,
    Unsure,
    Yes,
}

/// An entry's rough value.
pub(super) fn entry(text: &str) -> Option<f64> {
    match text {
        "0" | "" | "-" | "." | "FALSE" | "False" | "false" => Some(0.0),
        "1" | "TRUE" | "True" | "true" => Some(1.0),
        _ => value(text),
    }
}

/// The frame of a matrix, if the head shows one or the user says that there is one.
pub(super) fn find(layout: &Layout, options: &ReadOptions, told: bool) -> Result<Option<Frame>> {
    let rows = &layout.rows;
    let narrow =
        |row: &&Row| row.filled().count() == 1 && !row.cell(0).is_empty() && row.width == 1;
    let lone = rows.iter().take(MOST_TOP_ROWS).take_while(narrow).count();
    let apart = rows.len() > 2 && rows[0].gap && !rows[1].gap && !rows[0].filled().all(is_number);
    let titles = lone.max(layout.titles).max(apart.into());
    let titles = if options.header == Some(false) { 0 } else { titles };
    let frames = [(true, false), (false, true), (true, true), (false, false)]
        .into_iter()
        .filter(|&(top, _)| options.header.is_none_or(|header| header == top))
        .filter_map(|(top, side)| Frame::new(rows, titles, top, side))
        // A narrower table is a matrix only by its labels.
        .filter(|frame| frame.columns >= 3 || frame.top && frame.side || told);
    let judged = frames.map(|frame| (frame.judge(layout, options.bipartite), frame));
    let best = judged.max_by_key(|&(verdict, frame)| {
        (verdict, frame.body(rows).len() == frame.columns, frame.top == layout.has_header)
    });
    match best {
        Some((Verdict::Yes, frame)) => Ok(Some(frame)),
        Some((_, frame)) if told => Ok(Some(frame)),
        Some((Verdict::Unsure, frame)) => Err(layout.refusal(format!(
            "this may be an adjacency matrix with {} columns, or a list with as many; pass \
             `input_format=matrix`, `input_format=edgelist` or `input_format=adjlist`",
            frame.columns
        ))),
        None if told => Err(layout.refusal("there is no matrix; check `input_format`")),
        _ => Ok(None),
    }
}

impl Frame {
    fn new(rows: &[Row], titles: usize, top: bool, side: bool) -> Option<Frame> {
        let (first, below) = (rows.get(titles)?, rows.get(titles + usize::from(top)..)?);
        let widest = below.iter().map(|row| row.width).max()?;
        let corner = side && (!top || first.cell(0).is_empty() || first.width >= widest);
        let columns = first.width.checked_sub(corner.into()).filter(|&columns| columns > 0)?;
        Some(Frame { titles, top, side, columns })
    }

    fn body(self, rows: &[Row]) -> &[Row] {
        &rows[self.titles + usize::from(self.top)..]
    }

    fn judge(self, layout: &Layout, two_sided: bool) -> Verdict {
        let (n, skip, whole) = (self.columns, usize::from(self.side), layout.head.whole);
        let (first, body) = (&layout.rows[self.titles], self.body(&layout.rows));
        let labels = &first.cells[first.width - n..];
        let label_set: HashSet<_> = labels.iter().map(String::as_str).collect();
        let cells = || body.iter().flat_map(|row| row.cells.iter().skip(skip));
        let is_word = |cell: &&String| entry(cell).is_none() && !is_missing(cell);
        let words = cells().filter(is_word).count();
        let fitting =
            body.iter().filter(|row| (row.width..=row.span).contains(&(n + skip))).count();
        if 4 * fitting < 3 * body.len()
            || 10 * words > cells().count()
            || !self.top && 2 * labels.iter().filter(is_word).count() > labels.len()
            || !self.side && body.iter().all(|row| entry(row.cell(0)).is_none())
            || self.top && (label_set.len() < labels.len() || label_set.contains(""))
            || self.side && distinct(body, 0).len() < body.len()
        {
            return Verdict::Misfit;
        }
        let matched = self.top && self.side && body.iter().all(|r| label_set.contains(r.cell(0)));
        if matched && n > 1 && !labels.iter().all(|label| is_number(label)) {
            return Verdict::Yes;
        }
        // A number in the corner is more likely a vertex, as in the adjacency list of a clique.
        let matched = matched && (first.width == n || !is_number(first.cell(0)));
        if n < 3 || body.len() < 2 || self.top && names::ends(labels).is_some() && !matched {
            return Verdict::No;
        }

        let at = |row: usize, column: usize| entry(body[row].cell(column + skip)).unwrap_or(0.0);
        let values = || cells().filter_map(|cell| entry(cell));
        let square = if whole { body.len() == n } else { body.len() < n };
        let bare = !self.top && !self.side;
        // A column that holds only 0 and 1 is no end, unless the graph is tiny.
        if values().all(|value| value == 0.0 || value == 1.0) {
            let large = n > 3 && body.len() > 2 || body.len() > 4;
            let framed = bare || self.top && layout.has_header || !is_number(body[0].cell(0));
            if square || framed && (large || two_sided) {
                return Verdict::Yes;
            }
        }
        let small = |value: f64| value != 0.0 && value.abs() < 1.0;
        let fractions = (0..body.len()).any(|row| small(at(row, 0)) || bare && small(at(row, 1)));
        let loops = (0..body.len()).filter(|&row| at(row, 0) == 0.0 && at(row, 1) == 0.0).count();
        if !square {
            let unlike_edges = fractions || n > 3 && 3 * loops > body.len();
            let labelled = self.top && self.side && first.cell(0).is_empty();
            return if unlike_edges && (bare || labelled) { Verdict::Unsure } else { Verdict::No };
        }
        let seen = body.len().min(first.cells.len() - 1 + usize::from(!self.side));
        let hollow = (0..seen).all(|row| at(row, row) == 0.0);
        let symmetric = (0..seen).all(|row| (0..row).all(|other| at(row, other) == at(other, row)));
        let sparse = 3 * values().filter(|&value| value == 0.0).count() >= values().count();
        match () {
            () if hollow && (symmetric || n > 4) || symmetric && seen > 4 => Verdict::Yes,
            () if !(bare || matched || n > 4) => Verdict::No,
            () if fractions || matched && n > 4 => Verdict::Yes,
            () if fitting < body.len() && !sparse => Verdict::No,
            () if hollow || symmetric || sparse && loops > 0 => Verdict::Unsure,
            () if n > 4 && (bare || matched || sparse) && (whole || sparse || body.len() < 20) => {
                Verdict::Unsure
            }
            () => Verdict::No,
        }
    }
}
