//! Formats that treelet does not read, and whose lines would pass for an edge list.
//!
//! | format | lines |
//! |---|---|
//! | Turtle | Prefixes, and triples that may share their subject. |
//! | LAD | The number of vertices, then each vertex's degree and neighbors. |
//! | VF | The number of vertices, a line `id label` for each, then each one's degree and edges. |
//! | GFU | `#name`, the number of vertices, their labels, the number of edges, then the edges. |

use super::common::{Comments, Words, is_any};
use super::ntriples;
use crate::error::Result;
use crate::input::files::foreign;
use crate::input::text::Head;

const WRITE_EDGES: &str = "write the two ends of each edge on a line of their own";

/// Fails with the name of the format, if the text is in one of these.
pub(super) fn refuse(head: Head, suffix: &str, file: &str) -> Result<()> {
    let kind = if is_turtle(head, matches!(suffix, "ttl" | "turtle" | "n3" | "trig")) {
        ("Turtle", "convert it to N-Triples, with a tool such as rapper, riot or rdfpipe")
    } else if is_lad(head, suffix == "lad") {
        ("the LAD format of subgraph matchers", WRITE_EDGES)
    } else if is_vf(head, suffix == "grf") {
        ("the VF format of subgraph matchers such as vf3lib", WRITE_EDGES)
    } else if is_gfu(head, matches!(suffix, "gfu" | "gfd" | "geu" | "ged")) {
        (
            "the GFU or GFD format of subgraph matchers, with the vertices' labels above the edges",
            "keep only the lines below the number of edges",
        )
    } else {
        return Ok(());
    };
    foreign::refuse(kind, file)
}

/// N-Triples is a subset of Turtle, and is often published with Turtle's suffix.
fn is_turtle(head: Head, has_suffix: bool) -> bool {
    let is_iri = |word: &[u8]| word.starts_with(b"<") && word.contains(&b'>');
    let is_turtle_line = |line: Words| match line.take(5).collect::<Vec<_>>()[..] {
        [keyword, name, ..] if is_any(keyword, &["@prefix", "prefix"]) && name.contains(&b':') => {
            keyword[0] == b'@' || name.ends_with(b":")
        }
        [keyword, iri] | [keyword, iri, b"."] if is_any(keyword, &["@base", "base"]) => {
            is_iri(iri) && iri.contains(&b':')
        }
        [subject, predicate, _, b";" | b","] => {
            is_iri(subject) && (is_iri(predicate) || predicate == b"a")
        }
        _ => false,
    };
    let Some(first) = Comments::DEFAULT.lines(head.bytes).next() else { return false };
    let ends_statement = |line: Words| line.0.trim_ascii_end().ends_with(b".");
    is_turtle_line(first)
        || has_suffix
            && !ntriples::recognizes(head, false)
            && Comments::DEFAULT.lines(head.bytes).any(ends_statement)
}

/// The number that is alone on a line.
fn only_number(mut line: Words) -> Option<usize> {
    line.number().filter(|_| line.is_done())?.try_into().ok()
}

fn is_lad(head: Head, has_suffix: bool) -> bool {
    let mut lines = Comments::DEFAULT.lines(head.bytes);
    let Some(count) = lines.next().and_then(only_number) else { return false };
    let degree = |mut line: Words| {
        let degree = line.number()?;
        let neighbors = std::iter::from_fn(|| line.number().filter(|&other| other < count as u64));
        (neighbors.count() as u64 == degree && line.is_done()).then_some(degree)
    };
    // With labels, the lines have other layouts.
    let Some(degrees) = lines.map(degree).collect::<Option<Vec<_>>>() else { return has_suffix };
    let has_all = degrees.len() == count || !head.complete && degrees.len() < count;
    // Lines `1 x` could be edges, and lines whose first numbers increase could be an adjacency
    // list.
    let is_conclusive =
        degrees.iter().any(|&degree| degree > 1) && !degrees.is_sorted_by(|a, b| a < b);
    has_suffix || has_all && is_conclusive
}

fn is_vf(head: Head, has_suffix: bool) -> bool {
    let mut lines = Comments::DEFAULT.lines(head.bytes);
    let Some(count @ 1..) = lines.next().and_then(only_number) else { return false };
    let mut vertices = lines.by_ref().take(count).zip(0..);
    if !vertices.all(|(mut line, vertex)| line.number() == Some(vertex)) {
        return false;
    }
    lines.next().map_or(has_suffix && !head.complete, |line| only_number(line).is_some())
}

fn is_gfu(head: Head, has_suffix: bool) -> bool {
    let is_name = |line: &Words| line.rest().starts_with(b"#");
    let mut lines = Comments::NONE.lines(head.bytes).peekable();
    if lines.next_if(is_name).is_none() {
        return false;
    }
    let mut lines = lines.take_while(|line| !is_name(line));
    let Some(count @ 1..) = lines.next().and_then(only_number) else { return false };
    if !lines.by_ref().take(count).all(|label| label.count() == 1) {
        return false;
    }
    let Some(edges) = lines.next().and_then(only_number) else { return has_suffix };
    let found = lines.take_while(|line| line.clone().count() > 1).count();
    has_suffix || found > 0 && (found == edges || !head.complete)
}
