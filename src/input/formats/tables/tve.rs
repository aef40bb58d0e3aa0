//! The format of subgraph matching and mining tools: a line `t`, lines `v id label`, and lines
//! `e source target`, which may have a label too.
//!
//! The first line is `t vertices edges`, `t vertices edges labels`, `t number vertices`,
//! `t number vertices edges`, gSpan's `t # number`, or missing. gSpan's `t # -1` ends the file.
//! Vertices and edges may alternate. The labels are classes, and not names.

use hashbrown::HashSet;

use super::{Edge, Node, Tables};
use crate::error::Result;
use crate::input::formats::common::{Comments, Reader, Section, Words};
use crate::input::text::Head;

/// The words after a line's letter.
fn after(letter: u8, line: &[u8]) -> Option<Words<'_>> {
    let mut words = Words(line);
    words.next()?.eq_ignore_ascii_case(&[letter]).then_some(words)
}

fn is_title(line: &[u8]) -> bool {
    after(b't', line).is_some()
}

fn is_vertex(line: &[u8]) -> bool {
    after(b'v', line).is_some()
}

fn is_edge(line: &[u8]) -> bool {
    after(b'e', line).is_some()
}

/// Whether the text is in this format. An edge list may have vertices called `t`, `v` and `e`, so
/// the order of the lines and their ids are checked too.
pub(crate) fn recognizes(head: Head) -> bool {
    let mut lines = Comments::DEFAULT.lines(head.bytes).map(|line| line.0).peekable();
    let has_title = lines.next_if(|line| is_title(line)).is_some();
    let mut ids = HashSet::new();
    let mut all_labelled = true;
    while let Some(mut words) = lines.peek().and_then(|line| after(b'v', line)) {
        if !words.number().is_some_and(|id| ids.insert(id)) {
            return false;
        }
        all_labelled &= words.next().is_some();
        lines.next();
    }
    let joins = |mut words: Words| (0..2).all(|_| words.number().is_some_and(|v| ids.contains(&v)));
    // Without a title or an edge, these may be the first lines of a star.
    let counts_up = all_labelled && (0..ids.len() as u64).all(|id| ids.contains(&id));
    !ids.is_empty()
        && match lines.next() {
            Some(line) => {
                after(b'e', line).is_some_and(|ends| has_title && all_labelled || joins(ends))
            }
            None => has_title && (all_labelled || !head.complete) || counts_up && !head.complete,
        }
}

/// Whether a line also fits `e id source target label`, which a few tools write.
fn may_start_with_id(line: &[u8]) -> bool {
    after(b'e', line)
        .is_some_and(|mut words| (0..3).all(|_| words.number().is_some()) && !words.is_done())
}

/// The numbers of vertices and edges that the `t` line declares. The actual counts, `nodes` and
/// `edges`, decide whether its first number is the graph's index instead.
fn declared_sizes(numbers: &[u64], nodes: u64, edges: u64) -> Option<[u64; 2]> {
    match *numbers {
        [number, vertices] if vertices == nodes && number < nodes => None,
        [number, vertices, declared]
            if number == 0 || vertices == nodes && (number != nodes || declared == edges) =>
        {
            Some([vertices, declared])
        }
        [vertices, declared] | [vertices, declared, _] => Some([vertices, declared]),
        _ => None,
    }
}

pub(crate) fn read(mut reader: Reader) -> Result<()> {
    let is_wanted = reader.attribute(["label"])?.is_some();
    let has_values = reader.reading.options.edge_option().is_some();
    reader.reading.options.check_only_value(reader.name(), "label")?;
    let format = if is_wanted || has_values {
        "t, v and e lines"
    } else {
        "t, v and e lines, without their labels"
    };
    let mut tables = Tables::begin(reader, format)?;
    let title = tables.reader.take_if(is_title)?;
    let is_told = tables.reader.reading.options.input_format.is_some();
    let mut has_long_edges = false;
    while tables.reader.peek()?.is_some_and(|line| !is_title(&line)) {
        let vertices = Section::until(|line| is_edge(line) || is_title(line));
        tables.read_nodes(vertices, "\"v\" and a vertex", &|line| {
            let mut words = after(b'v', line)?;
            let node = Node::new(words.next()?);
            Some(Node { value: is_wanted.then(|| words.next()).flatten().map(Into::into), ..node })
        })?;
        has_long_edges |= tables.reader.peek()?.is_some_and(|line| may_start_with_id(&line));
        let edges = Section::until(|line| is_vertex(line) || is_title(line));
        tables.read_edges(edges, "\"e\" and two vertices", &|line| {
            let mut words = after(b'e', line)?;
            let edge = Edge::between(&mut words)?;
            let values = has_values.then(|| [words.next().unwrap_or_default(); 2].map(Into::into));
            Some(Edge { values, ..edge })
        })?;
    }
    if has_long_edges && !is_told {
        tables.reader.report.guess(
            "the first two numbers after \"e\" were taken as the ends, but the first may be the \
             edge's id",
            "pass `input_format=tve` to confirm that, or remove the ids of the edges",
        );
    }
    tables.reader.take_if(|line| Words(line).last() == Some(b"-1"))?;
    let Tables { nodes, edges, ref reader, .. } = tables;
    let numbers = title.and_then(|line| after(b't', &line)?.sizes()).unwrap_or_default();
    if let Some([vertices, declared]) = declared_sizes(&numbers, nodes, edges) {
        reader.check_count("vertices", vertices, nodes, reader.report.skipped)?;
        if declared.checked_mul(2) != Some(edges) {
            reader.check_count("edges", declared, edges, reader.report.skipped)?;
        }
    }
    tables.finish()
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    const BODY: &str = "v 0 7\nv 1 7\nv 2 C\ne 0 1 5\n";

    #[test]
    fn each_tool_has_its_title() {
        for title in ["t 3 1\n", "t # 0\n", "t 1 3\n", ""] {
            check("a.graph", &format!("{title}{BODY}t # -1\n"), (3, "0-1", "t, v and e"));
        }
        check("a", "t v\nv e\ne t\n", (3, "t-v v-e e-t", "edge list"));
    }

    #[test]
    fn sizes_and_second_graphs_are_checked() {
        refused("a", &format!("t 3 4\n{BODY}"), "4 edges, but has 1");
        refused("a", &format!("t 5 1\n{BODY}"), "5 vertices, but has 3");
        refused("a", &format!("t # 0\n{BODY}t # 1\n{BODY}"), "line 6: a second graph");
        refused("a", &format!("{BODY}e 1\n"), "line 5: expected \"e\" and two");
    }
}
