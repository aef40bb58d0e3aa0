//! DIMACS: comments `c`, a problem line `p KIND n m`, and edges `e u v` or arcs `a u v weight`.
//!
//! The PACE challenges use the same problem line above edges without a letter.

use super::common::{Comments, Reader, Section, Words, is_any};
use crate::error::Result;
use crate::input::Id;
use crate::input::text::Head;

pub(super) const COMMENTS: Comments = Comments(b"cC%#");
const GRAPH_KINDS: &[&str] = &[
    "edge", "edges", "col", "clq", "sp", "max", "min", "asn", "mat", "tw", "td", "tdp", "ds",
    "cep", "tww", "vc",
];
/// Formulas, hypergraphs, and the coordinates or queries that come with a road network.
const OTHER_KINDS: &[&str] = &["cnf", "wcnf", "sat", "hs", "aux"];

/// Parses a problem line into its `KIND`, which may be empty, and the words that follow.
fn problem(mut words: Words<'_>) -> Option<(&[u8], Words<'_>)> {
    words.next().filter(|letter| is_any(letter, &["p"]))?;
    let has_kind = words.clone().number().is_none();
    Some((if has_kind { words.next()? } else { b"" }, words))
}

fn is_statement(mut words: Words, letters: &[&str]) -> bool {
    words.next().is_some_and(|letter| is_any(letter, letters)) && words.number().is_some()
}

pub(super) fn recognizes(head: Head) -> bool {
    let mut lines = COMMENTS.lines(head.bytes);
    let Some((kind, rest)) = lines.next().and_then(problem) else { return false };
    let is_known = is_any(kind, GRAPH_KINDS) || is_any(kind, OTHER_KINDS);
    let has_sizes = rest.clone().sizes().is_some_and(|sizes| sizes.len() >= 2);
    is_any(kind, &["aux"]) && rest.count() >= 3
        || has_sizes && (is_known || lines.all(|line| is_statement(line, &["e", "a", "n"])))
}

/// Whether the lines are those of DIMACS, even if the problem line is bad or missing.
pub(super) fn resembles(head: Head) -> bool {
    let is_dimacs =
        |line: Words| problem(line.clone()).is_some() || is_statement(line, &["e", "a"]);
    COMMENTS.lines(head.bytes).next().is_some() && COMMENTS.lines(head.bytes).all(is_dimacs)
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("DIMACS", false)?;
    reader.comments = COMMENTS;
    reader.reading.options.check_only_value(reader.name(), "weight")?;
    let options = reader.reading.options;
    let [last, declared] =
        reader.expect("a graph's problem line, such as \"p edge n m\"", |line| {
            let (_, sizes) = problem(Words(line)).filter(|(kind, _)| !is_any(kind, OTHER_KINDS))?;
            sizes.sizes()?.try_into().ok()
        })?;
    reader.check_limit(last)?;
    let asymmetry = reader.reading.sink.totals().asymmetry;
    let expected = format!("\"e\" or \"a\" and two vertices from 1 to {last}");
    let keeps_directions = reader.reading.options.directed;
    let counts = reader.section(Section::REST, |line, _, batch, [edges, arcs]| {
        let (mut words, mut is_arc) = (Words(line), false);
        if !words.rest().first().is_some_and(u8::is_ascii_digit) {
            match words.next() {
                Some([b'e' | b'E']) => {}
                Some([b'a' | b'A']) => is_arc = true,
                // Ignore vertex weights, coordinates, and the parameters of a generator.
                Some([b'n' | b'v' | b'd' | b'x']) => return Ok(()),
                _ => return Err(&*expected),
            }
        }
        let (a, b) = words.vertex(last).zip(words.vertex(last)).ok_or(&*expected)?;
        let verdict = options.judge_value(|| words.next())?;
        batch.numbers.push([a, b]);
        if keeps_directions && !is_arc {
            batch.mark_undirected(Id::Number(a), Id::Number(b));
        }
        batch.judge(&verdict);
        *edges += 1;
        *arcs += u64::from(is_arc);
        Ok(())
    })?;
    let [edges, arcs] = counts.sums;
    reader.note_directions(arcs > 0);
    let both_directions = reader.reading.sink.totals().asymmetry == asymmetry;
    if !both_directions && arcs == 0 && edges.checked_mul(2) == Some(declared) {
        reader
            .report
            .say("the problem line counts each edge twice, unless half of them are missing");
    } else if !(both_directions && declared.checked_mul(2) == Some(edges)) {
        reader.check_count("edges", declared, edges, counts.skipped)?;
    }
    reader.declare(1..last + 1, 0..0)
}
