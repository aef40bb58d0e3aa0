//! Reads an edge list. It picks the endpoint columns, sets aside leading rows that may be a size
//! line, and resolves the remaining ambiguities after the last row.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::Ordering::Relaxed;

use super::edge_rows::{Checks, Edges};
use super::records::walk;
use crate::error::Result;
use crate::input::formats::common::Reader;
use crate::input::formats::edge_list::layout::{Layout, Row, common_width, shared};
use crate::input::formats::edge_list::meaning::directions::RowRule;
use crate::input::formats::edge_list::meaning::{certainty, directions, ends, ignored, sizes};
use crate::input::formats::edge_list::syntax::is_number;
use crate::input::reading::Direction;
use crate::input::reading::claim::{Candidate, Claim};
use crate::input::{ReadOptions, Reading, Report};

/// Reads the data rows. If `unsettled` is true, the file may still be an adjacency list, and a line
/// that suggests so is an error.
pub(crate) fn read(mut reader: Reader, layout: &Layout, unsettled: bool) -> Result<()> {
    let Reading { options, sink, .. } = *reader.reading;
    let konect = sizes::konect(layout)?;
    let two_sided = options.bipartite || konect.as_ref().is_some_and(|konect| konect.two_sided);
    let guessing =
        options.header.is_none() && !layout.has_header && konect.is_none() && !layout.is_mitab;
    let chosen = layout.given(options)?;
    if guessing && !two_sided {
        sizes::refuse_two_sides(layout)?;
    }
    let (claim, held) = sizes::in_first_rows(layout, two_sided).filter(|_| guessing).unzip();
    let claim = claim.filter(|claim| {
        let may_be_edge = matches!(claim, Claim::Sizes { or_edge: Some(_), .. });
        !may_be_edge || chosen.or(ends::by_names(layout)).is_none_or(|ends| ends == [0, 1])
    });
    // A row that is held back cannot be judged later. Within one side it is a loop, and needs no
    // verdict.
    let claim = match claim {
        Some(Claim::Sizes { or_edge: Some([rows, _]), text, .. })
            if two_sided && options.edge_option().is_some() =>
        {
            if rows > 1 {
                reader.report.guess(
                    format!("{text} was taken as an edge, although it may hold the sizes"),
                    "pass `header=false` to confirm that, or `header=true` to drop it",
                );
            }
            None
        }
        claim => claim,
    };
    let held = held.filter(|_| claim.is_some()).unwrap_or(0);
    let body = &layout.body()[held..];
    let ends = match chosen {
        Some(ends) => ends,
        None if konect.is_some() || layout.is_mitab => [0, 1],
        None => ends::in_order(layout, ends::guess(layout)?, options),
    };
    let declared = konect.as_ref().and_then(|konect| konect.sizes);
    let declared = declared.filter(|_| konect.as_ref().is_some_and(|k| k.two_sided == two_sided));
    let lone = if guessing && held == 0 { lone_rows(body, ends) } else { None };
    let weights = ignored::weights(layout, ends, konect.as_ref());
    let checks = Checks {
        unsettled,
        weights: weights.filter(|_| options.weight_option().is_none()),
        values: value_columns(layout, ends, weights, options)?,
        rule: if options.directed { RowRule::find(layout) } else { None },
        sides: declared.map(|(_, sides)| sides),
        doubted: lone.map(|_| ends.map(|end| body[0].cell(end))),
    };
    // A rule for each row overrides what the file says about all of its edges.
    let is_undirected = options.directed
        && checks.rule.is_none()
        && (reader.is_undirected
            || directions::declared(layout, konect.as_ref()) == Direction::Undirected);
    (reader.two_sided, reader.is_undirected) = (two_sided, is_undirected);
    let edges = Edges::new(layout, body, ends, checks, options);
    refuse_commented_ids(layout, body, ends)?;
    if chosen.is_none() {
        check_arrows(layout, body, reader.report)?;
    }
    certainty::check_edges(layout, ends, options, reader.report);

    reader.report.say(match konect {
        Some(_) => "KONECT edge list",
        None if layout.is_mitab => "PSI-MITAB",
        None => "edge list",
    });
    layout.say(reader.report);
    ignored::say(layout, konect.as_ref(), reader.report);
    if two_sided {
        reader.report.say("bipartite");
    }
    layout.skip_rows(&mut reader.text, layout.top() + held)?;
    let start = reader.report.mark(sink);
    walk(&mut reader, layout, &edges)?;
    let end = reader.report.mark(sink);
    edges.say(options, reader.report);
    if let Some(others) = lone.filter(|_| !edges.found.doubted_id.load(Relaxed)) {
        let first = layout.show(&body[0]);
        if others == 0 && body.len() > 4 {
            return Err(layout.refusal(format!(
                "{first} may be a header or an edge, since no other line holds its ids; pass \
                 `header=true` or `header=false`"
            )));
        }
        reader.report.guess(
            format!("{first} was taken as an edge, although no other line holds its ids"),
            "pass `header=false` to confirm that, or `header=true` to drop it",
        );
    }

    let numbered = !edges.found.id_past_sides.into_inner();
    let declared = declared.map(|(edges, sides)| Claim::Konect { edges, sides, numbered });
    let snap = sizes::snap_edges(layout).filter(|_| !layout.rows.is_empty());
    let snap = snap.map(|edges| Claim::Snap { edges, binding: !options.skip_bad_lines });
    for claim in declared.or(snap).into_iter().chain(claim) {
        let file = layout.file.clone();
        let candidate = Candidate { file, claim, two_sided, is_undirected, start, end };
        reader.report.undecided.push(candidate);
    }
    Ok(())
}

/// The columns of the weights and of the edge labels. `weights` is a column that looks like
/// weights.
fn value_columns(
    layout: &Layout,
    ends: [usize; 2],
    weights: Option<usize>,
    options: &ReadOptions,
) -> Result<[Option<usize>; 2]> {
    if options.edge_option().is_none() || layout.rows.is_empty() {
        return Ok([None; 2]);
    }
    let span = layout.rows.iter().map(|row| row.span).max().unwrap_or(0);
    let shift = layout.unnamed_columns();
    let name = |at: usize| at.checked_sub(shift).and_then(|at| layout.names.get(at));
    let names = Vec::from_iter((0..span).map(|at| name(at).map_or("", String::as_str)));
    let third = (common_width(layout.body()) == 3 && !ends.contains(&2)).then_some(2);
    let columns = options.edge_columns(&layout.file, &names, weights.or(third))?;
    match columns.into_iter().flatten().find(|column| ends.contains(column)) {
        None => Ok(columns),
        Some(column) => Err(layout.refusal(format!(
            "column {} holds an end of each edge, so it cannot hold weights or edge labels; name \
             another, or pick the ends with `columns`",
            column + 1
        ))),
    }
}

/// Checks whether the first row may be a header: its ids are words that occur nowhere else in
/// `body`, and the ids are not all of one length. If so, returns the number of other rows whose ids
/// also occur only once.
fn lone_rows(body: &[Row], ends: [usize; 2]) -> Option<usize> {
    let mut counts = HashMap::new();
    for id in body.iter().flat_map(|row| ends.map(|end| row.cell(end))) {
        *counts.entry(id).or_insert(0) += 1;
    }
    let lone = |row: &&Row| ends.iter().all(|&end| counts[row.cell(end)] == 1);
    let first = body.first().filter(lone)?;
    let wordy = |id: &str| !id.is_empty() && id.chars().filter(char::is_ascii_digit).count() < 2;
    let lengths = || counts.keys().map(|id| id.len());
    let alike = lengths().min() == lengths().max();
    (!alike && ends.iter().all(|&end| wordy(first.cell(end)) && !is_number(first.cell(end))))
        .then(|| body[1..].iter().filter(lone).count())
}

/// Refuses rows such as `a>b,red`, whose first cell is a whole arc. A hyphen only causes a warning,
/// because it may be part of an id.
fn check_arrows(layout: &Layout, body: &[Row], report: &mut Report) -> Result<()> {
    const ARROWS: [&str; 7] = ["<->", "->", "=>", "→", "--", ">", "-"];
    let arcs = |arrow: &str| -> Option<Vec<(&str, &str)>> {
        body.iter().map(|row| row.cell(0).split_once(arrow)).collect()
    };
    // One of the arcs must start where another ends. Otherwise these are just ids that contain the
    // symbol.
    let is_chained = |arcs: &Vec<(&str, &str)>| {
        let tails: HashSet<&str> = arcs.iter().map(|arc| arc.0.trim()).collect();
        arcs.iter().any(|arc| tails.contains(arc.1.trim()))
    };
    if shared(body, [0, 1]) > 0 {
        return Ok(());
    }
    match ARROWS.into_iter().find(|arrow| arcs(arrow).is_some_and(|arcs| is_chained(&arcs))) {
        None => {}
        Some("-") => report.guess(
            "each first cell, which may be a whole edge with a hyphen, was taken as one id",
            "pass `columns=1,2` to confirm that, or put the two ends in columns of their own",
        ),
        Some(_) => {
            return Err(layout.refusal(format!(
                "each row starts with a whole arc in one cell{}; put its two ends in columns of their own",
                layout.first_rows()
            )));
        }
    }
    Ok(())
}

/// Refuses the file if a line starts with an id such as `#tag`, since that edge would be silently
/// dropped as a comment.
fn refuse_commented_ids(layout: &Layout, body: &[Row], ends: [usize; 2]) -> Result<()> {
    let marked = |id: &&str| id.len() > 1 && id.starts_with(['#', '%']);
    let ids: Vec<_> = body.iter().map(|row| row.cell(ends[1])).filter(marked).collect();
    if ids.is_empty() || ends[0] > 0 {
        return Ok(());
    }
    let first = |line: &[u8]| Row::new(&layout.dialect, line, 0).cell(0).to_owned();
    match layout.head.comment_lines().map(first).find(|id| ids.contains(&id.as_str())) {
        None => Ok(()),
        Some(id) => Err(layout.refusal(format!(
            "{id:?} is a vertex id, but a line that starts with it is a comment; put such ids in \
             double quotes"
        ))),
    }
}
