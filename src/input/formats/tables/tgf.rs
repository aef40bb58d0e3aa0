//! The Trivial Graph Format: lines `id label`, a line with `#`, and lines `source target label`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hashbrown::HashSet;

use super::{Edge, Node, Tables};
use crate::error::Result;
use crate::input::formats::common::{Comments, Reader, Section, Words, is_nonzero};
use crate::input::text::Head;

fn is_divider(line: &[u8]) -> bool {
    line.trim_ascii() == b"#"
}

/// Whether a line is the divider or a comment. An id such as `#tag` is neither.
fn starts_with_mark(line: &[u8]) -> bool {
    Words(line).next() == Some(b"#")
}

/// Whether the text is TGF. An edge list may also contain a lone `#`. In TGF, each line above it
/// declares one new vertex, and the lines below it join those vertices. `has_suffix` is true if the
/// file has TGF's suffix.
pub(crate) fn recognizes(head: Head, has_suffix: bool) -> bool {
    let lines =
        Comments::NONE.lines(head.bytes).skip_while(|line| Comments::DEFAULT.is_comment(line.0));
    let nodes = lines.clone().take_while(|line| !is_divider(line.0));
    let mut ids = HashSet::new();
    if !nodes.clone().all(|mut line| ids.insert(line.next())) || ids.is_empty() {
        return false;
    }
    let labels = || nodes.clone().map(|mut line| [line.next(), line.next()]);
    let names_another = labels().any(|[id, label]| id != label && ids.contains(&label));
    let mut edges = lines.skip(ids.len());
    if edges.next().is_none() {
        return has_suffix && !names_another;
    }
    let joins = |line: &Words| line.clone().take(2).filter(|&end| ids.contains(&Some(end))).count();
    let known = edges.clone().filter(|line| joins(line) == 2).count();
    let has_words = labels().all(|[_, label]| label.and_then(is_nonzero).is_none());
    has_suffix || !names_another && 2 * known > edges.count() && (has_words || known > 2)
}

/// Whether the head may be the start of a long table of nodes: different ids, with names.
pub(crate) fn may_continue(head: Head) -> bool {
    let mut ids = HashSet::new();
    Comments::DEFAULT.lines(head.bytes).all(|mut line| {
        let id = line.next().unwrap_or_default();
        let is_name = |label| label == id || is_nonzero(label).is_none() && !ids.contains(label);
        line.next().map_or_else(|| Words(id).number().is_some(), is_name) && ids.insert(id)
    })
}

pub(crate) fn read(reader: Reader) -> Result<()> {
    let mut tables = Tables::begin(reader, "TGF")?;
    tables.reader.peek()?;
    tables.reader.comments = Comments::NONE;
    let is_wanted = tables.reader.attribute(["label"])?.is_some();
    let has_hashtags = AtomicBool::new(false);
    loop {
        tables.read_nodes(Section::until(starts_with_mark), "a node's id", &|line| {
            let mut words = Words(line);
            let node = Node::new(words.next()?);
            if node.id.starts_with(b"#") {
                has_hashtags.store(true, Relaxed);
            }
            let label = words.rest().trim_ascii();
            Some(Node { label: Some(label.into()), value: is_wanted.then(|| label.into()), ..node })
        })?;
        let expected = "the line with \"#\" that follows the nodes of TGF";
        if tables.reader.expect(expected, |line| Some(is_divider(line)))? {
            break;
        }
    }
    if !has_hashtags.into_inner() {
        tables.reader.comments = Comments(b"#");
    }
    tables.read_edges(Section::REST, "the ids of two nodes", &|line| {
        Edge::between(&mut Words(line))
    })?;
    tables.finish()
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn nodes_stand_above_the_divider() {
        check("a", "1 Big Ben\n2 b\n3 c\n#\n2 3 is near\n", (3, "b-c", "TGF"));
        check("a", "x\ny\nz\n#\nx y\n", (3, "x-y", "TGF"));
        check("a.tgf", "1 2\n2 3\n3 4\n#\n1 2\n", (3, "2-3", "TGF"));
        let nodes: String = (1..9000).map(|node| format!("n{node} name{node}\n")).collect();
        check("a", &(nodes + "#\nn1 n2\n"), (8999, "name1-name2", "TGF"));
        refused("a.tgf", "1 a\n2 b\n", "ends before the line with \"#\"");
        refused("a.tgf", "1 a\n2 b\n#\n1\n", "line 4: expected the ids");
    }

    #[test]
    fn an_edge_list_may_have_an_empty_comment() {
        check("a", "a b\nb c\nc d\n#\na c\n", (4, "a-b b-c c-d a-c", "edge list"));
        check("a", "1 5\n2 6\n#\n1 2\n", (4, "1-5 2-6 1-2", "edge list"));
        check("a", "from to\n#\n1 2\n", (2, "1-2", "edge list"));
    }
}
