//! Adjacency lists with the vertex's degree or its label between the vertex and its neighbors.
//!
//! The second column is recognized as a degree if it matches the length of its line. It is
//! recognized as a label if each edge is listed at both ends without that column, but not with it.

use hashbrown::{HashMap, HashSet};

use super::common::{Cell, Comments, Reader, Section, Syntax, Words, id};
use crate::error::Result;
use crate::input::InputFormat;
use crate::input::text::Head;

use InputFormat::{DegreeList, LabelledList};

/// The number of edges listed at both ends that is too high to be a coincidence.
const CONCLUSIVE_PAIRS: usize = 3;
/// The maximum number of cells that are examined to detect the format.
const SAMPLE_CELLS: usize = 1 << 16;

struct List<'a> {
    vertex: Cell<'a>,
    annotation: Cell<'a>,
    neighbors: Vec<Cell<'a>>,
}

impl List<'_> {
    fn parse(line: &[u8]) -> Option<List<'_>> {
        let mut cells = Syntax::LOOSE.cells(line).filter(|cell| **cell != *b":").map(without_colon);
        let vertex = cells.next()?;
        let mut rest: Vec<_> = cells.collect();
        // Where a tab follows the vertex, a spreadsheet quotes all the rest as one cell.
        if let [all] = &rest[..]
            && all.contains(&b' ')
            && Words(all).number().is_some()
        {
            rest = Words(all).map(|word| word.to_vec().into()).collect();
        }
        let mut rest = rest.into_iter();
        Some(List { vertex, annotation: rest.next()?, neighbors: rest.collect() })
    }

    /// The neighbors other than the vertex itself.
    fn others(&self) -> impl Iterator<Item = &[u8]> {
        self.neighbors.iter().filter(|&other| *other != self.vertex).map(|other| &**other)
    }

    fn has_degree(&self) -> bool {
        Words(&self.annotation).number() == Some(self.neighbors.len() as u64)
    }
}

fn without_colon(cell: Cell) -> Cell {
    match cell {
        Cell::Borrowed(bytes) => bytes.strip_suffix(b":").unwrap_or(bytes).into(),
        quoted => quoted,
    }
}

/// The vertex count, and perhaps the edge count, if `line` holds those and cannot be an adjacency
/// list.
fn sizes(line: &[u8], format: InputFormat) -> Option<Vec<u64>> {
    Words(line)
        .sizes()
        .filter(|sizes| matches!((&sizes[..], format), ([_], _) | ([_, 1..=u64::MAX], DegreeList)))
}

/// The first lists in `head`, or `None` if a line is not a list or a vertex has two lines.
fn sample(head: Head<'_>, format: InputFormat) -> Option<Vec<List<'_>>> {
    let mut lines = Comments::DEFAULT.lines(head.bytes).map(|line| line.0).peekable();
    lines.next_if(|line| sizes(line, format).is_some());
    let (mut lists, mut vertices, mut cells) = (Vec::new(), HashSet::new(), 0);
    for line in lines {
        let list = List::parse(line).filter(|list| vertices.insert(list.vertex.clone()))?;
        cells += 2 + list.neighbors.len();
        lists.push(list);
        if cells > SAMPLE_CELLS {
            break;
        }
    }
    Some(lists)
}

pub(super) fn recognizes(head: Head, format: InputFormat) -> bool {
    let Some(lists) = sample(head, format) else { return false };
    let neighbors: HashMap<&[u8], HashSet<&[u8]>> =
        lists.iter().map(|list| (&*list.vertex, list.others().collect())).collect();
    // Whether `other` lists `vertex` in return, or `None` if the list of `other` is not in the
    // sample.
    let answers =
        |other: &[u8], vertex: &[u8]| neighbors.get(other).map(|list| list.contains(vertex));
    let count = |answer| {
        let of = |list: &List| {
            list.others().filter(|other| answers(other, &list.vertex) == answer).count()
        };
        lists.iter().map(of).sum::<usize>()
    };
    let is_symmetric = count(Some(false)) == 0;
    let is_conclusive = is_symmetric && count(Some(true)) >= 2 * CONCLUSIVE_PAIRS;
    let lengths: HashSet<_> = lists.iter().map(|list| list.neighbors.len()).collect();
    let is_ragged = lengths.len() > 2;
    if format == DegreeList {
        let fitting = lists.iter().filter(|list| list.has_degree()).count();
        // In a small adjacency list, the first neighbors may equal the degrees by chance.
        let is_unlikely = is_ragged && (lists.len() > 5 || is_symmetric);
        return 10 * fitting >= 9 * lists.len() && (is_unlikely || is_conclusive);
    }
    let labels: HashMap<_, _> = lists.iter().map(|list| (&list.vertex, &list.annotation)).collect();
    let repeats =
        |list: &List| list.annotation == list.vertex || list.neighbors.contains(&list.annotation);
    let is_unanswered = |list: &List| {
        answers(&list.annotation, &list.vertex) == Some(false)
            && labels[&list.annotation] != &list.vertex
    };
    let misfits = lists.iter().filter(|list| repeats(list) || is_unanswered(list)).count();
    let are_few = 3 * labels.values().collect::<HashSet<_>>().len() <= lists.len();
    let is_simple = |list: &List| neighbors[&*list.vertex].len() == list.others().count();
    // Labels must be numbers, because words in the second column look like the relations of SIF.
    let are_numbers = labels.values().all(|label| Words(label).number().is_some());
    if !are_numbers || !lists.iter().all(is_simple) || lengths.iter().all(|&length| length < 2) {
        return false;
    }
    let have_classes = is_ragged && are_few;
    is_conclusive && (misfits > 0 || have_classes)
        || have_classes && is_symmetric && !head.complete && 2 * misfits > lists.len()
        || have_classes && lists.iter().filter(|list| repeats(list)).count() > 1
}

pub(super) fn read(mut reader: Reader, format: InputFormat) -> Result<()> {
    let is_wanted = format == LabelledList && reader.attribute(["label"])?.is_some();
    let (name, expected) = match format {
        DegreeList => {
            ("adjacency list with degrees", "a vertex, its degree and that many neighbors")
        }
        _ => {
            let name = match is_wanted {
                true => "adjacency list with labels",
                false => "adjacency list with labels, which were ignored",
            };
            (name, "a vertex, its label and its neighbors")
        }
    };
    reader.begin(name, true)?;
    reader.two_sided = reader.reading.options.bipartite;
    reader.report.declares_vertices = true;
    let first = reader.take_if(|line| sizes(line, format).is_some())?;
    let before = reader.reading.sink.totals();
    let counts = reader.section(Section::REST, |line, _, batch, [lists]| {
        let list = List::parse(line).filter(|list| format == LabelledList || list.has_degree());
        let list = list.ok_or(expected)?;
        let vertex = id(&list.vertex).ok_or(expected)?;
        let neighbors: Option<Vec<_>> = list.neighbors.iter().map(|cell| id(cell)).collect();
        let neighbors = neighbors.ok_or(expected)?;
        if is_wanted {
            batch.value(vertex, 0, &list.annotation)?;
        }
        neighbors.into_iter().for_each(|neighbor| batch.edge(vertex, neighbor));
        batch.vertex(vertex);
        *lists += 1;
        Ok(())
    })?;
    let after = reader.reading.sink.totals();
    if let Some(sizes) = first.and_then(|line| sizes(&line, format)) {
        reader.check_count("vertices", sizes[0], counts.sums[0], counts.skipped)?;
        let pairs = after.pairs - before.pairs;
        if let Some(&edges) = sizes.get(1).filter(|&&edges| edges != pairs && counts.skipped == 0) {
            reader.check_count("neighbors", edges.saturating_mul(2), pairs, 0)?;
        }
    }
    let is_guessed = format == LabelledList && reader.reading.options.input_format.is_none();
    if is_guessed && counts.skipped == 0 && after.asymmetry != before.asymmetry {
        return Err(reader.bad_input(
            "the first lines look like lists with a label after the vertex, but not every edge is \
             listed at both ends; pass `input_format=labelledlist` or `input_format=adjlist`",
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn a_degree_is_no_neighbor() {
        let lists = "0\t2 1 2\n1\t1 0\n2\t1 0\n3\t0\n";
        for sizes in ["", "4\n", "4 2\n"] {
            check("a", &format!("{sizes}{lists}"), (4, "0-1 0-2", "with degrees"));
        }
        check("a", "a: 2 b c\nb: 2 a c\nc: 2 a b\n", (3, "a-b a-c b-c", "with degrees"));
        check(
            "a",
            "0\t\"2 1 2\"\n1\t\"1 0\"\n2\t\"1 0\"\n3\t\"0\"\n",
            (4, "0-1 0-2", "with degrees"),
        );
        refused("a", &format!("5\n{lists}"), "5 vertices, but has 4");
        refused("a", &format!("4 3\n{lists}"), "6 neighbors, but has 4");
    }

    #[test]
    fn a_label_is_no_neighbor() {
        let text = "0 1 1 2\n1 1 0 2\n2 0 0 1 3\n3 0 2\n4 1\n";
        check("a", text, (5, "0-1 0-2 1-2 2-3", "with labels"));
        refused(
            "a",
            "0 1 1 2 3\n1 1 2 4\n2 0 3\n3 0 4\n4 1 5\n5 0\n",
            "`input_format=labelledlist`",
        );
        check("a", "0 1 2 3\n1 0 2 3\n2 3 0 1\n3 2 0 1\n", (4, "0-1 0-2 0-3 1-2 1-3 2-3", "list"));
    }
}
