//! Text files with several graphs: graph6 and its relatives, and `t`, `v` and `e` lines.

use std::collections::HashMap;
use std::path::Path;

use super::files::{filled_lines, for_each_line};
use super::{Builder, check_room};
use crate::context::Context;
use crate::error::Result;
use crate::input::formats::graph6;
use crate::input::text::Head;
use crate::input::{InputFormat, ReadOptions, Source, quoted};

/// The format is recognized from this many bytes.
const HEAD_BYTES: usize = 16 << 10;
/// The second graph must start within this many bytes.
const FIRST_GRAPH_BYTES: usize = 4 << 20;

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Graph6,
    Tve,
}

enum Line<'a> {
    Title,
    Vertex(u64, &'a str),
    Edge([u64; 2]),
    /// A comment, or gSpan's last line `t # -1`.
    Other,
}

impl Line<'_> {
    fn parse(line: &str) -> Option<Line<'_>> {
        let mut words = line.split_ascii_whitespace();
        let letter = words.next()?;
        let mut number = || words.next()?.parse().ok();
        Some(match letter {
            "t" | "T" if line.ends_with(" -1") => Line::Other,
            "t" | "T" => Line::Title,
            "v" | "V" => Line::Vertex(number()?, words.next().unwrap_or_default()),
            "e" | "E" => Line::Edge([number()?, number()?]),
            _ if letter.starts_with(['#', '%']) => Line::Other,
            _ => return None,
        })
    }
}

fn parsed(bytes: &[u8]) -> impl Iterator<Item = Option<Line<'_>>> {
    let lines = filled_lines(bytes).map(|line| Line::parse(str::from_utf8(line).ok()?));
    lines.filter(|line| !matches!(line, Some(Line::Other)))
}

/// The layout of the file at `path`, if it has several graphs.
pub(super) fn layout(path: &Path, options: &ReadOptions, context: &Context) -> Option<Layout> {
    let mut source = path.is_file().then(|| Source::open(path, context).ok())??;
    let has_suffix = ["g6", "s6", "d6", "graph6", "sparse6"].contains(&&*source.suffix);
    let head = Head::new(source.peek(HEAD_BYTES).ok()?, HEAD_BYTES).bytes;
    let is_tve = matches!(parsed(head).next(), Some(Some(Line::Title)))
        && parsed(head).all(|line| line.is_some())
        && parsed(head).any(|line| matches!(line, Some(Line::Vertex(..))));
    let starts_as_graph6 = filled_lines(head).next().is_none_or(graph6::is_one_word);
    let layout = match options.input_format {
        Some(InputFormat::Graph6) => Layout::Graph6,
        Some(InputFormat::Tve) => Layout::Tve,
        None if options.table_option().is_some() => return None,
        None if is_tve => Layout::Tve,
        None if has_suffix && starts_as_graph6 => Layout::Graph6,
        None if !head.is_empty() && graph6::recognizes(head) => Layout::Graph6,
        _ => return None,
    };
    let bytes = source.peek(FIRST_GRAPH_BYTES).ok()?;
    let has_second = match layout {
        Layout::Graph6 => filled_lines(bytes).filter(|line| !line.ends_with(b"<<")).count() > 1,
        Layout::Tve => parsed(bytes).filter(|line| matches!(line, Some(Line::Title))).count() > 1,
    };
    has_second.then_some(layout)
}

/// Reads the file, and returns the name of its format.
pub(super) fn read(path: &Path, layout: Layout, builder: &mut Builder) -> Result<&'static str> {
    let source = Source::open(path, builder.context)?;
    match layout {
        Layout::Graph6 if builder.labelled => Err(crate::Error::bad_input(
            source.name(),
            "graph6 has no labels; leave out `labelled`",
        )),
        Layout::Graph6 => read_graph6(source, builder).map(|()| "graph6 lines"),
        Layout::Tve => read_tve(source, builder).map(|()| "t, v and e lines"),
    }
}

fn read_graph6(source: Source, builder: &mut Builder) -> Result<()> {
    let (mut edges, mut pairs) = (Vec::new(), Vec::new());
    for_each_line(source, &mut |line| {
        if line.ends_with("<<") {
            return Ok(None);
        }
        // One character can hold six edges, each of which may become two arcs.
        check_room(96 * line.len() as u64, builder.context)?;
        let Some((vertices, is_directed)) = graph6::decode(line.as_bytes(), &mut edges) else {
            let found = quoted(line.as_bytes());
            return Ok(Some(format!(
                "{found} is not graph6, sparse6 or digraph6; correct the line"
            )));
        };
        for [a, b] in edges.drain(..).map(|edge| edge.map(|v| v as u32)) {
            pairs.push([a, b]);
            pairs.extend((builder.collection.directed && !is_directed).then_some([b, a]));
        }
        builder.graph(vertices, &mut pairs).map(|()| None)
    })
}

/// Vertices are numbered in the order of their lines.
fn read_tve(source: Source, builder: &mut Builder) -> Result<()> {
    let (mut numbers, mut pairs, mut has_title) = (HashMap::new(), Vec::new(), false);
    for_each_line(source, &mut |line| {
        let problem = |what: &str| Ok(Some(format!("{} {what}", quoted(line.as_bytes()))));
        match Line::parse(line) {
            Some(Line::Other) => {}
            Some(Line::Title) if !has_title => has_title = true,
            Some(Line::Title) => {
                builder.graph(numbers.len() as u64, &mut pairs)?;
                numbers.clear();
            }
            _ if !has_title => return problem("comes before the first \"t\" line; add one"),
            Some(Line::Vertex(id, label)) => {
                if numbers.insert(id, numbers.len() as u32).is_some() {
                    return problem("repeats a vertex of its graph; remove the line");
                }
                if builder.labelled {
                    builder.label(label)?;
                }
            }
            Some(Line::Edge(ends)) => match ends.map(|id| numbers.get(&id)) {
                [Some(&a), Some(&b)] => pairs.push([a, b]),
                _ => return problem("has an end without an earlier \"v\" line; add one"),
            },
            None => return problem("is not a t, v or e line; correct it"),
        }
        check_room((32 * numbers.len() + 8 * pairs.len()) as u64, builder.context).map(|()| None)
    })?;
    builder.graph(numbers.len() as u64, &mut pairs)
}
