//! GUESS's GDF: `nodedef>` and then `edgedef>`, each with typed columns above rows with commas.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Edge, Node, Tables};
use crate::error::Result;
use crate::input::formats::common::{Cell, Comments, Reader, Section, Syntax, Words, is_any};
use crate::input::reading::Direction;
use crate::input::text::Head;

const NODES: &str = "nodedef>";
const EDGES: &str = "edgedef>";
const TYPES: [&str; 10] = [
    "varchar", "char", "int", "integer", "tinyint", "long", "float", "double", "boolean", "default",
];
const SYNTAX: Syntax = Syntax { separators: b",", quotes: b"'\"" };

/// What follows the mark at the start of a line.
fn after<'a>(mark: &str, line: &'a [u8]) -> Option<&'a [u8]> {
    let (start, rest) = Words(line).rest().split_at_checked(mark.len())?;
    is_any(start, &[mark]).then_some(rest)
}

fn is_heading(line: &[u8]) -> bool {
    after(NODES, line).or(after(EDGES, line)).is_some()
}

/// The index of the column `name` among definitions such as `name VARCHAR`.
fn column(definitions: &[u8], name: &str) -> Option<usize> {
    SYNTAX
        .cells(definitions)
        .position(|cell| Words(&cell).next().is_some_and(|word| is_any(word, &[name])))
}

/// The name in a definition: all that comes before a type such as `VARCHAR(32)`.
fn name_in(definition: Cell) -> Vec<u8> {
    let is_type = |word: &[u8]| word.split(|&byte| byte == b'(').take(1).any(|w| is_any(w, &TYPES));
    let words = Words(&definition).enumerate().take_while(|&(at, word)| at == 0 || !is_type(word));
    words.map(|(_, word)| word).collect::<Vec<_>>().join(&b' ')
}

/// What a definition such as `directed BOOLEAN default true` puts in empty cells.
fn default_of(definitions: &[u8], column: usize) -> Option<Vec<u8>> {
    let definition = cell(definitions, column)?;
    let mut words = Words(&definition);
    words.by_ref().skip(1).find(|word| is_any(word, &["default"]))?;
    cell(words.rest(), 0).map(Cell::into_owned)
}

fn cell(line: &[u8], column: usize) -> Option<Cell<'_>> {
    SYNTAX.cells(line).nth(column)
}

/// Detects quoted text that continues on the next line, where it would be misread as a new row.
///
/// A name may start or end with an apostrophe, so single quotes count only if one row leaves a
/// quote open and another has a closing one.
#[derive(Default)]
struct LineBreaks {
    has_opening: AtomicBool,
    has_closing: AtomicBool,
    /// Whether a row with a closing quote also lacks columns.
    has_fragment: AtomicBool,
}

impl LineBreaks {
    /// Records any unmatched single quotes in `line`, a row of the table with these `columns`.
    /// Returns whether its double quotes are all closed.
    fn inspect(&self, line: &[u8], columns: &[u8]) -> bool {
        if memchr::memchr2(b'"', b'\'', line).is_none() {
            return true;
        }
        let mut cells = SYNTAX.cells(line);
        // Only a cell without quotes is borrowed.
        let closes = |cell: &Cell| matches!(cell, Cell::Borrowed([.., b'\'']));
        if cells.by_ref().filter(closes).count() > 0 {
            self.has_closing.store(true, Relaxed);
            let width = 1 + memchr::memchr_iter(b',', line).count();
            self.has_fragment.fetch_or(width < SYNTAX.cells(columns).count(), Relaxed);
        }
        if cells.unclosed == Some(b'\'') {
            self.has_opening.store(true, Relaxed);
        }
        cells.unclosed != Some(b'"')
    }

    fn check(self, reader: &mut Reader) -> Result<()> {
        if !(self.has_opening.into_inner() && self.has_closing.into_inner()) {
            return Ok(());
        }
        if self.has_fragment.into_inner() {
            let problem =
                "a value in single quotes goes on in the next line; put each row on one line";
            return Err(reader.bad_input(problem));
        }
        if reader.reading.options.input_format.is_none() {
            reader.report.guess(
                "single quotes without a partner on their line were taken as apostrophes",
                "pass `input_format=gdf` to confirm that, or put each row on one line",
            );
        }
        Ok(())
    }
}

pub(crate) fn recognizes(head: Head) -> bool {
    Comments::DEFAULT.lines(head.bytes).next().is_some_and(|line| is_heading(line.0))
}

pub(crate) fn read(reader: Reader) -> Result<()> {
    let mut tables = Tables::begin(reader, "GDF")?;
    let first = tables.reader.expect("\"nodedef>\" and the columns of the nodes", |line| {
        is_heading(line).then(|| line.to_vec())
    })?;
    // Ids may be hashtags.
    tables.reader.comments = Comments::NONE;
    let mut heading = Some(first);
    let breaks = LineBreaks::default();
    if let Some(columns) = heading.as_deref().and_then(|line| after(NODES, line)) {
        let name = column(columns, "name").unwrap_or(0);
        let label = column(columns, "label");
        let wanted = tables.reader.attribute(SYNTAX.cells(columns).map(name_in))?;
        let default = wanted.and_then(|column| default_of(columns, column));
        tables.read_nodes(
            Section::until(is_heading),
            "a node's name, and closed quotes",
            &|line| {
                let node = Node::new(cell(line, name).filter(|_| breaks.inspect(line, columns))?);
                let value = wanted.and_then(|column| cell(line, column));
                let value = value
                    .filter(|value| !value.is_empty())
                    .or_else(|| default.clone().map(Cell::Owned));
                Some(Node { label: label.and_then(|label| cell(line, label)), value, ..node })
            },
        )?;
        heading = tables.reader.take_if(|line| after(EDGES, line).is_some())?;
    }
    if let Some(columns) = heading.as_deref().and_then(|line| after(EDGES, line)) {
        let ends = column(columns, "node1").zip(column(columns, "node2"));
        let (source, target) = ends.unwrap_or((0, 1));
        let directed = column(columns, "directed");
        let default = directed.and_then(|column| Direction::of_flag(&default_of(columns, column)?));
        let default = default.unwrap_or(Direction::Undirected);
        let options = tables.reader.reading.options;
        let names =
            SYNTAX.cells(columns).map(|cell| String::from_utf8_lossy(&name_in(cell)).into_owned());
        let wanted = options.edge_columns(
            tables.reader.name(),
            &Vec::from_iter(names),
            column(columns, "weight"),
        )?;
        let wanted =
            wanted.map(|column| column.map(|column| (column, default_of(columns, column))));
        tables.read_edges(Section::until(is_heading), "two nodes, and closed quotes", &|line| {
            let directed = directed.and_then(|directed| cell(line, directed));
            let value = |wanted: &Option<(usize, Option<Vec<u8>>)>| {
                let (column, default) = wanted.as_ref()?;
                cell(line, *column)
                    .filter(|value| !value.is_empty())
                    .or_else(|| default.clone().map(Cell::Owned))
            };
            breaks.inspect(line, columns).then_some(Edge {
                values: options
                    .edge_option()
                    .map(|_| wanted.each_ref().map(|wanted| value(wanted).unwrap_or_default())),
                ends: [cell(line, source)?, cell(line, target)?],
                direction: directed.and_then(|flag| Direction::of_flag(&flag)).unwrap_or(default),
            })
        })?;
    }
    breaks.check(&mut tables.reader)?;
    tables.finish()
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn columns_are_found_by_name() {
        let text = "nodedef> name VARCHAR,color VARCHAR,label VARCHAR\n1,'1,2,3',\"a, b\"\n2,,c\n\
                    3,,d\nEDGEDEF>weight DOUBLE,node1,node2,directed BOOLEAN\n0.5, 2 ,3,true\n";
        check("a", text, (3, "c-d", "GDF; ignored the directions"));
        check(
            "a",
            "nodedef>name\n#a\n#b\nedgedef>node1,node2\n#a,c\n",
            (3, "#a-c", "1 id that no"),
        );
        check("a", "edgedef>node1,node2\na,b\n", (2, "a-b", "GDF"));
        check("a", "nodedef>name\na\nb\n", (2, "", "GDF"));
    }

    #[test]
    fn bad_rows_are_refused() {
        refused("a", "nodedef>name\na\nedgedef>node1,node2\na\n", "line 4: expected two nodes");
        refused("a", "nodedef>name,label\na,\"b\nc\"\n", "line 2: expected a node's name");
        refused("a", "nodedef>name\na\nnodedef>name\n", "line 3: a second graph");
    }
}
