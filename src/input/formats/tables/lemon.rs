//! LEMON's graph format: sections such as `@nodes` and `@arcs`, each with a line of column names.
//!
//! A node's id is in the column `label`. An edge's ends come first, and have no column names.
//! `@red_nodes` and `@blue_nodes` are two sides. Other sections hold no part of the graph.

use super::{Edge, Node, Tables};
use crate::error::Result;
use crate::input::directions::Direction;
use crate::input::formats::cells::Syntax;
use crate::input::formats::numbered::{Reader, Section};
use crate::input::formats::words::{Comments, Words};
use crate::input::text::Head;

const SYNTAX: Syntax = Syntax { separators: b" \t", quotes: b"\"" };
const COMMENTS: Comments = Comments(b"#");

fn section_name(line: &[u8]) -> Option<&[u8]> {
    Words(line).next()?.strip_prefix(b"@")
}

fn is_heading(line: &[u8]) -> bool {
    section_name(line).is_some()
}

fn label_column(line: &[u8]) -> Option<usize> {
    SYNTAX.cells(line).position(|name| &*name == b"label")
}

/// The ids of an edge list may start with `@` too, so the column names must follow.
pub(in crate::input::formats) fn recognizes(head: Head) -> bool {
    let lines = COMMENTS.lines(head.bytes).map(|line| line.0);
    let starts_nodes = |(heading, next): (&[u8], &[u8])| {
        matches!(section_name(heading), Some(b"nodes" | b"red_nodes" | b"blue_nodes"))
            && (label_column(next).is_some() || Words(heading).count() == 1)
    };
    lines.clone().next().is_some_and(is_heading)
        && lines.clone().zip(lines.skip(1)).any(starts_nodes)
}

pub(in crate::input::formats) fn read(reader: Reader) -> Result<()> {
    let mut tables = Tables::begin(reader, "LEMON")?;
    tables.reader.comments = COMMENTS;
    let mut seen: Vec<Vec<u8>> = Vec::new();
    while let Some(line) = tables.reader.peek()? {
        let name = section_name(&line).unwrap_or_default();
        let is_nodes = matches!(name, b"nodes" | b"red_nodes" | b"blue_nodes");
        let is_edges = matches!(name, b"arcs" | b"edges");
        if seen.iter().any(|other| other == name) {
            break;
        }
        seen.extend((is_nodes || is_edges).then(|| name.to_vec()));
        let reader = &mut tables.reader;
        reader.expect("a section such as \"@nodes\"", |line| is_heading(line).then_some(()))?;
        if reader.peek()?.is_none_or(|line| is_heading(&line)) {
            continue;
        }
        if is_nodes {
            if name != b"nodes" {
                reader.two_sided = true;
                reader.report.say("took the red and blue nodes as two sides");
            }
            let names = reader.peek()?.unwrap_or_default();
            let column = reader.expect("column names, one of them \"label\"", label_column)?;
            let wanted = reader.attribute(SYNTAX.cells(&names))?;
            tables.read_nodes(Section::until(is_heading), "a node with its label", |line| {
                let node = Node::new(SYNTAX.cells(line).nth(column)?);
                let value = wanted.and_then(|column| SYNTAX.cells(line).nth(column));
                Some(Node { value, is_right: name == b"blue_nodes", ..node })
            })?;
        } else if is_edges {
            // Where there are no columns, their line is `-`, or is left out.
            reader.take_if(|line| Words(line).number().is_none())?;
            let direction =
                if name == b"arcs" { Direction::Directed } else { Direction::Undirected };
            tables.read_edges(Section::until(is_heading), "the labels of two nodes", |line| {
                let edge = Edge::between(&mut SYNTAX.cells(line))?;
                Some(Edge { direction, ..edge })
            })?;
        } else {
            reader.section(Section::until(is_heading), |_, _, _, []| Ok(()))?;
        }
    }
    tables.finish()
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn sections_are_read_by_their_column_names() {
        let text = "# c\n@attributes\nsource a\n@nodes main\ntitle label\n\"x \\\" y\" a\nz b\nz c\n\
                    @arcs\n\t\tcost\na b 3\n@notes\nb c\n";
        check("a", text, (3, "a-b", "LEMON; ignored the directions"));
        for names in ["-\n", ""] {
            check("a", &format!("@nodes\nlabel\n0\n1\n@edges\n{names}0 1\n"), (2, "0-1", "LEMON"));
        }
        let sides = "@red_nodes\nlabel\n1\n@blue_nodes\nlabel\n1\n2\n@edges\nlabel\n1 1 0\n";
        check("a", sides, (3, "L:1-R:1", "two sides"));
        check("a", "@nodes @b\n@b @c\n", (3, "@nodes-@b @b-@c", "edge list"));
    }

    #[test]
    fn bad_sections_are_refused() {
        refused("a", "@nodes\nname\n1\n", "line 2: expected column names");
        refused("a", "@nodes\nx label\n1\n", "line 3: expected a node with its label");
        refused("a", "@nodes\nlabel\n1\n@nodes\nlabel\n", "line 4: a second graph");
    }
}
