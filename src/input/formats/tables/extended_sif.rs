//! Pathway Commons' extended SIF: a table of interactions, in which the relation stands between
//! the ends, and then a table of participants. Both have a header, and tabs.

use super::{Edge, Node, Tables};
use crate::error::Result;
use crate::input::formats::common::{Comments, Reader, Section, Syntax, is_any, relations};
use crate::input::reading::Direction;
use crate::input::text::Head;

const INTERACTIONS: [&str; 3] = ["participant_a", "interaction_type", "participant_b"];
const PARTICIPANTS: [&str; 2] = ["participant", "participant_type"];

fn starts_with(names: &[&str], line: &[u8]) -> bool {
    let mut cells = Syntax::LOOSE.cells(line);
    names.iter().all(|name| cells.next().is_some_and(|cell| is_any(&cell, &[name])))
}

/// The syntax of the table below a header. A spreadsheet may have replaced the tabs.
fn syntax(header: &[u8]) -> Option<Syntax> {
    let marks: [&[u8]; 5] = [b"\t", b",", b";", b"|", b" "];
    let separators = marks.into_iter().find(|mark| header.contains(&mark[0]))?;
    starts_with(&INTERACTIONS, header).then_some(Syntax { separators, quotes: b"\"" })
}

pub(crate) fn recognizes(head: Head) -> bool {
    Comments::DEFAULT.lines(head.bytes).next().is_some_and(|line| syntax(line.0).is_some())
}

pub(crate) fn read(reader: Reader) -> Result<()> {
    let mut tables = Tables::begin(reader, "extended SIF")?;
    let expected = "the header PARTICIPANT_A, INTERACTION_TYPE, PARTICIPANT_B";
    let syntax = tables.reader.expect(expected, syntax)?;
    let interactions = Section::until(|line| starts_with(&PARTICIPANTS, line));
    tables.read_edges(interactions, "a participant, a relation and a participant", &|line| {
        let mut cells = syntax.cells(line);
        let [source, relation, target] = [cells.next()?, cells.next()?, cells.next()?];
        let is_undirected = relations::is_undirected(&relation);
        let direction = if is_undirected { Direction::Undirected } else { Direction::Directed };
        Some(Edge { ends: [source, target], direction, values: None })
    })?;
    let header = tables.reader.take_if(|_| true)?.unwrap_or_default();
    let wanted = tables.reader.attribute(syntax.cells(&header))?;
    tables.read_nodes(Section::REST, "a participant", &|line| {
        let value = wanted.and_then(|column| syntax.cells(line).nth(column));
        Some(Node { value, ..Node::new(syntax.cells(line).next()?) })
    })?;
    tables.finish()
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn participants_are_vertices_and_no_edges() {
        let edges = "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\tSOURCE\na\tis near\tb\tx\n";
        let nodes = "\nPARTICIPANT\tPARTICIPANT_TYPE\na\tProtein\nb\tProtein\nc d\tRna\n";
        check("a.sif", edges, (2, "a-b", "extended SIF"));
        check("a", &format!("{edges}{nodes}"), (3, "a-b", "extended SIF"));
        refused("a", &format!("{edges}a\tbinds\n"), "line 3: expected a participant, a relation");
    }
}
