//! The Large Graph Layout's format: a line `# vertex`, and then a line for each of its neighbors,
//! which may have a weight.

use hashbrown::HashSet;

use super::common::{Comments, Reader, Words, id, is_nonzero, unexpected};
use crate::error::Result;
use crate::input::Batch;
use crate::input::text::{Head, expected_line};

enum Line<'a> {
    Vertex(&'a [u8]),
    Neighbor { name: &'a [u8], weight: Option<&'a [u8]> },
}

impl Line<'_> {
    fn parse(line: &[u8]) -> Option<Line<'_>> {
        let marked = Words(line).rest().strip_prefix(b"#");
        let mut words = Words(marked.unwrap_or(line));
        let name = words.next().filter(|name| id(name).is_some())?;
        match (marked, words.next(), words.next()) {
            (Some(_), None, _) => Some(Line::Vertex(name)),
            (None, weight, None) if weight.is_none_or(|weight| is_nonzero(weight).is_some()) => {
                Some(Line::Neighbor { name, weight })
            }
            _ => None,
        }
    }
}

/// Whether the text is LGL. With weights, LGL looks like an edge list with short comments. But its
/// comments name vertices, and the lines below one seldom repeat a name. `has_suffix` is true if
/// the file has LGL's suffix.
pub(super) fn recognizes(head: Head, has_suffix: bool) -> bool {
    let mut vertices = HashSet::new();
    let mut pairs = HashSet::new();
    let mut vertex = None;
    let [mut lines, mut bad, mut repeats, mut like_edges] = [0; 4];
    for line in Comments::NONE.lines(head.bytes) {
        match (Line::parse(line.0), vertex) {
            (Some(Line::Vertex(name)), _) => vertex = Some(name),
            (Some(Line::Neighbor { name, weight }), Some(vertex)) => {
                let is_delimited = name.iter().any(|byte| b",;|".contains(byte))
                    || name.windows(2).any(|two| two == b"::");
                let may_be_id = |weight: &[u8]| !weight.contains(&b'.') || name.contains(&b'.');
                vertices.insert(vertex);
                lines += 1;
                bad += usize::from(is_delimited);
                repeats += usize::from(!pairs.insert([vertex, name]) || name == vertex);
                like_edges += usize::from(weight.is_some_and(may_be_id));
            }
            (_, None) => return false,
            (None, _) => bad += 1,
        }
    }
    if has_suffix && vertex.is_some() {
        return 2 * bad <= lines;
    }
    let names_vertices = pairs.iter().any(|[_, name]| vertices.contains(name));
    vertices.len() > 1 && 10 * (repeats + bad) <= lines && (like_edges < lines || names_vertices)
}

/// Whether a text that looks more like an edge list is also valid LGL whose vertices are numbers.
pub(super) fn is_possible(head: Head) -> bool {
    let is_vertex = |line: &Words| match Line::parse(line.0) {
        Some(Line::Vertex(name)) => Words(name).number().is_some(),
        _ => false,
    };
    let is_neighbor =
        |line: &Words| line.clone().number().is_some() && Line::parse(line.0).is_some();
    let lines = Comments::NONE.lines(head.bytes);
    lines.clone().next().is_some_and(|first| is_vertex(&first))
        && lines.clone().all(|line| is_vertex(&line) || is_neighbor(&line))
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("LGL", false)?;
    reader.reading.options.check_only_value(reader.name(), "weight")?;
    let options = reader.reading.options;
    reader.report.declares_vertices = true;
    let mut batch = Batch::default();
    batch.is_undirected = true;
    let mut vertex = Vec::new();
    while let Some(line) = reader.text.peek_line()? {
        match (Line::parse(line), id(&vertex)) {
            (Some(Line::Vertex(name)), _) => {
                id(name).into_iter().for_each(|vertex| batch.vertex(vertex));
                vertex = name.to_vec();
            }
            (Some(Line::Neighbor { name, weight }), Some(vertex)) => {
                match options.judge_value(|| weight) {
                    Ok(verdict) => {
                        id(name).into_iter().for_each(|neighbor| batch.edge(vertex, neighbor));
                        batch.judge(&verdict);
                    }
                    Err(expected) => {
                        let problem = expected_line(expected, line);
                        reader.skip_or_refuse(problem)?;
                    }
                }
            }
            _ if !Comments::NONE.is_content(line) => {}
            // A bad neighbor line can be skipped. A bad vertex line cannot, since the lines below
            // depend on it.
            (_, Some(_)) if !Comments(b"#").is_comment(line) => {
                let problem = expected_line("a neighbor, and perhaps its weight", line);
                reader.skip_or_refuse(problem)?;
            }
            _ => {
                let problem = unexpected(line, "\"#\" and a vertex");
                return Err(reader.bad_line(problem));
            }
        }
        reader.text.skip_line();
        reader.flush_if_full(&mut batch)?;
    }
    reader.flush(&mut batch)
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn neighbors_belong_to_the_vertex_above_them() {
        check("a", "# a\nb\nc\n\n#b\nc\n# d\n", (4, "a-b a-c b-c", "LGL"));
        check("a", "# a\nb 1\nc 2\n# b\nc 1\n", (3, "a-b a-c b-c", "LGL"));
        check("a", "# 1\n2 0.5\n# 3\n4 1\n", (4, "1-2 3-4", "LGL"));
        let numbers = "# 1\n2 7\n3 7\n# 2\n3 9\n";
        check("a.lgl", numbers, (3, "1-2 1-3 2-3", "LGL"));
        check("a", numbers, (3, "1-2 1-3 2-3", "LGL"));
        refused("a.lgl", "# a\nb\nc\nd e\n", "line 4: expected a neighbor");
    }

    #[test]
    fn an_edge_list_may_have_short_comments() {
        for text in [
            "# edges\n1 2\n2 3\n",
            "# 1\n1 2\n# 2\n2 3\n",
            "# a\n1,2\n# b\n2,3\n",
            "# a\n1 2\n# b\n2 3\n",
        ] {
            check("a", text, (3, "1-2 2-3", "edge list"));
        }
    }
}
