//! Motivo's text: `n m`, and then a line for each vertex with its degree and its neighbors. That is
//! METIS with one number before the neighbors, and with vertices that count from 0.

use hashbrown::HashSet;

use super::guess::{Survey, split_header};
use super::header::Header;
use super::{add_neighbor, check};
use crate::error::Result;
use crate::input::formats::common::{Comments, Reader, Section, Words};
use crate::input::text::Head;

fn header(line: &[u8]) -> Option<Header> {
    let [vertices, edges] = Words(line).sizes()?.try_into().ok()?;
    Some(Header { vertices, edges, leading: 1, edge_weights: false, two_meanings: false })
}

/// The first number of a line, if it equals the number of words that follow it.
fn degree(mut words: Words) -> Option<u64> {
    words.number().filter(|&degree| words.count() as u64 == degree)
}

/// Whether the text is in Motivo's format. It is enough that lines of three or more different
/// lengths each start with their length. With fewer lengths, they could be edges from the vertices
/// 1 and 2, so the lists must also be symmetric.
pub(crate) fn recognizes(head: Head) -> bool {
    let (first, body) = split_header(head);
    let Some(header) = header(first) else { return false };
    let lines = Comments::DEFAULT.lines(body.bytes);
    let degrees: Vec<_> = lines.clone().filter_map(degree).collect();
    let count = lines.count();
    // In an adjacency list of a complete graph, vertex v may have v neighbors.
    let counts_up = degrees.is_sorted_by(|a, b| a < b) && count > 2;
    if 10 * degrees.len() < 9 * count || counts_up {
        return false;
    }
    let survey = Survey::of(&header, body, 0);
    let has_no_edges = header.edges == 0 && count > 1 && degrees.iter().all(|&degree| degree == 0);
    has_no_edges
        || degrees.iter().collect::<HashSet<_>>().len() > 2
        || degrees.len() == count && (survey.is_valid || survey.is_conclusive())
}

pub(crate) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("Motivo's text", false)?;
    reader.is_undirected = true;
    let header = reader.expect("the numbers of vertices and edges", header)?;
    let count = header.vertices;
    reader.check_limit(count)?;
    let expected =
        format!("a degree and that many neighbors from 0 to {}", count.saturating_sub(1));
    let end = format!("no more lines after the {count} vertices that the first line declares");
    let section =
        Section { ends: None, places: Some(|line| u64::from(Comments::NONE.is_content(line))) };
    let counts = reader.section(section, |line, vertex, batch, sums| {
        if vertex >= count {
            return Err(&*end);
        }
        let visit = |other| (other < count).then(|| add_neighbor(batch, sums, vertex, other));
        degree(Words(line)).and_then(|_| header.neighbors(line, visit)).ok_or(&*expected)
    })?;
    reader.check_count("vertices", count, counts.places, 0)?;
    check(&header, counts).map_err(|problem| reader.bad_input(problem))?;
    reader.declare(0..count, 0..0)
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn a_line_has_the_degree_and_the_neighbors() {
        check("a.graph", "4 2\n1 1\n2 0 3\n0\n1 1\n", (4, "0-1 1-3", "Motivo"));
        check("a", "4 4\n2 1 3\n2 0 2\n2 1 3\n2 0 2\n", (4, "0-1 1-2 2-3 0-3", "Motivo"));
        check("a", "4 3\n1 0\n1 2\n1 3\n", (4, "0-1 1-2 1-3", "edge list"));
    }

    #[test]
    fn lists_may_start_with_their_vertex_or_be_empty() {
        let diamond = "4 5\n0 1 2\n1 0 2 3\n2 0 1 3\n3 1 2\n";
        check("a", diamond, (4, "0-1 0-2 1-2 1-3 2-3", "size line"));
        check("a", "3 0\n0\n0\n0\n", (3, "", "Motivo"));
        check("a.graph", "3 0\n\n\n\n", (3, "", "METIS"));
    }

    #[test]
    fn sizes_and_both_ends_are_checked() {
        refused("a", "5 2\n1 1\n2 0 3\n0\n1 1\n", "5 vertices, but has 4");
        refused("a", "4 3\n1 1\n2 0 3\n0\n1 1\n", "3 edges, but lists 4 neighbors");
        refused("a", "4 2\n1 1\n2 0 3\n0\n1 2\n", "only one of their ends");
        refused("a", "4 2\n1 1\n2 0 4\n0\n1 1\n", "line 3: expected a degree");
    }
}
