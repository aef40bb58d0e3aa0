//! LEMON's graph format: sections such as `@nodes` and `@arcs`, each with a line of column names.
//!
//! A node's id is in the column `label`. An edge's ends come first, and have no column names.
//! `@red_nodes` and `@blue_nodes` are two sides. Other sections, and any text above the first, hold
//! no part of the graph. A token may stand in quotes, and may have the escape sequences of C.

use super::{Edge, Node, Tables};
use crate::error::Result;
use crate::input::formats::common::{Cell, Comments, Reader, Section, Words, is_any};
use crate::input::reading::Direction;
use crate::input::text::Head;

const COMMENTS: Comments = Comments(b"#");
const NODES: [&str; 3] = ["nodes", "red_nodes", "blue_nodes"];
const EDGES: [&str; 2] = ["arcs", "edges"];
/// The number of bytes that are examined to compare the first two lines of a section.
const AHEAD_BYTES: usize = 64 << 10;

fn tokens(line: &[u8]) -> impl Iterator<Item = Cell<'_>> {
    let mut words = Words(line);
    std::iter::from_fn(move || {
        let quoted = words.rest().strip_prefix(b"\"");
        match quoted.and_then(|inside| inside.split_at_checked(closing_quote(inside)?)) {
            Some((token, after)) => {
                words.0 = &after[1..];
                Some(unescaped(token.trim_ascii()))
            }
            None => words.next().map(unescaped),
        }
    })
}

fn closing_quote(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    while *bytes.get(at)? != b'"' {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at)
}

/// Replaces the escape sequences, except those of control characters, which no id may hold.
fn unescaped(token: &[u8]) -> Cell<'_> {
    if !token.contains(&b'\\') {
        return token.into();
    }
    let (mut text, mut rest) = (Vec::new(), token);
    while let [first, after @ ..] = rest {
        let escaped = match (first, after) {
            (b'\\', [byte @ (b'\\' | b'"' | b'\'' | b'?'), after @ ..]) => Some((*byte, after)),
            (b'\\', [b'x', digits @ ..]) => character_code(digits, 16, 2),
            (b'\\', digits) => character_code(digits, 8, 3),
            _ => None,
        };
        let byte;
        (byte, rest) = escaped.unwrap_or((*first, after));
        text.push(byte);
    }
    text.into()
}

/// The byte that the first digits stand for, and what follows them.
fn character_code(bytes: &[u8], radix: u32, max_digits: usize) -> Option<(u8, &[u8])> {
    let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
    let (digits, after) =
        bytes.split_at(bytes.iter().take(max_digits).take_while(is_digit).count());
    let byte = u8::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()?;
    (!byte.is_ascii_control()).then_some((byte, after))
}

fn section_name(line: &[u8]) -> Option<&[u8]> {
    Some(Words(Words(line).rest().strip_prefix(b"@")?).next().unwrap_or_default())
}

fn is_heading(line: &[u8]) -> bool {
    section_name(line).is_some()
}

fn label_column(line: &[u8]) -> Option<usize> {
    let exact = tokens(line).position(|name| &*name == b"label");
    exact.or_else(|| tokens(line).position(|name| is_any(&name, &["label"])))
}

/// Whether the text is LEMON. The ids of an edge list may start with `@` too, so the line after
/// `@nodes` is also checked.
pub(crate) fn recognizes(head: Head) -> bool {
    let lines = COMMENTS.lines(head.bytes).map(|line| line.0);
    let starts_with_heading = lines.clone().next().is_some_and(is_heading);
    let starts_nodes = |(heading, next): (&[u8], &[u8])| {
        section_name(heading).is_some_and(|name| is_any(name, &NODES)) && {
            let (has_label, is_bare) = (label_column(next).is_some(), Words(heading).count() == 1);
            if starts_with_heading { has_label || is_bare } else { has_label && is_bare }
        }
    };
    lines.clone().zip(lines.skip(1)).any(starts_nodes)
}

pub(crate) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("LEMON", true)?;
    reader.comments = COMMENTS;
    let mut tables = Tables::new(reader);
    let mut seen: Vec<Vec<u8>> = Vec::new();
    loop {
        tables.reader.section(Section::until(is_heading), |_, _, _, []| Ok(()))?;
        let Some(line) = tables.reader.peek()? else { break };
        let name = section_name(&line).unwrap_or_default().to_ascii_lowercase();
        if seen.contains(&name) {
            break;
        }
        tables.reader.text.skip_line();
        if is_any(&name, &NODES) {
            read_nodes(&mut tables, &name)?;
        } else if is_any(&name, &EDGES) {
            read_edges(&mut tables, &name)?;
        } else {
            continue;
        }
        seen.push(name);
    }
    if seen.is_empty() {
        return Err(tables.reader.ends_before("a section such as \"@nodes\""));
    }
    if !tables.reader.two_sided {
        // This refuses `bipartite=true`.
        tables.reader.begin("LEMON", false)?;
    }
    tables.finish()
}

fn read_nodes(tables: &mut Tables, section: &[u8]) -> Result<()> {
    let reader = &mut tables.reader;
    let Some(names) = reader.peek()?.filter(|line| !is_heading(line)) else { return Ok(()) };
    if section != b"nodes" {
        reader.two_sided = true;
        reader.report.say("took the red and blue nodes as two sides");
    }
    let column = reader.expect("column names, one of them \"label\"", label_column)?;
    let wanted = reader.attribute(tokens(&names))?;
    tables.read_nodes(Section::until(is_heading), "a node with its label", &|line| {
        let node = Node::new(tokens(line).nth(column)?);
        let value = wanted.and_then(|column| tokens(line).nth(column));
        Some(Node { value, is_right: section == b"blue_nodes", ..node })
    })
}

fn read_edges(tables: &mut Tables, section: &[u8]) -> Result<()> {
    skip_edge_columns(&mut tables.reader)?;
    let direction = if section == b"arcs" { Direction::Directed } else { Direction::Undirected };
    tables.read_edges(Section::until(is_heading), "the labels of two nodes", &|line| {
        Some(Edge { direction, ..Edge::between(&mut tokens(line))? })
    })
}

/// Skips the first line of a table of edges. It names the columns after the two ends, or is `-` if
/// there are none. Some scripts leave it out, which shows in a first line as long as the second.
fn skip_edge_columns(reader: &mut Reader) -> Result<()> {
    let Some(first) = reader.peek()?.filter(|line| !is_heading(line)) else { return Ok(()) };
    let is_number = |line: &[u8]| Words(line).number().is_some();
    let second = COMMENTS.lines(reader.text.head(AHEAD_BYTES)?.bytes).nth(1).map(|line| line.0);
    let second = second.filter(|line| !is_heading(line));
    let width = tokens(&first).count();
    let is_as_long = width > 1 && second.is_none_or(|line| tokens(line).count() < width + 2);
    if is_as_long && is_number(&first) {
        return Ok(());
    }
    let may_be_edge = is_as_long && second.is_some_and(|line| !is_number(line));
    if may_be_edge && reader.reading.options.input_format.is_none() {
        reader.report.guess(
            "the first line of the edges was taken as column names, but it is as long as an edge",
            "pass `input_format=lemon` to confirm that, or put a line with \"-\" above it",
        );
    }
    reader.take_if(|_| true).map(drop)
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
