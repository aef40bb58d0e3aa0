//! A transposed edge list: a row of all sources above a row of all targets, as in PyTorch
//! Geometric's `edge_index`. Each row may start with its name.

use hashbrown::HashSet;

use super::common::{Cells, Comments, Reader, Syntax, id, is_any, is_nonzero};
use crate::error::Result;
use crate::input::Batch;
use crate::input::text::Head;
use crate::input::values::canonical_spelling;

/// Two rows with fewer columns than this are taken as two edges with extra columns.
const MIN_COLUMNS: usize = 5;
/// With at least this many columns, the ids may be text or arbitrarily large numbers.
const MANY_COLUMNS: usize = 12;
const SAMPLE_COLUMNS: usize = 4096;
const ROW_NAMES: [&str; 10] =
    ["source", "target", "src", "dst", "from", "to", "row", "col", "sources", "targets"];

/// The ids in the two rows.
fn ids(rows: [&[u8]; 2]) -> [Cells<'_>; 2] {
    let all = rows.map(|row| Syntax::LOOSE.cells(row));
    let mut rest = all.clone();
    let names = rest.each_mut().map(|cells| cells.next().filter(|name| is_any(name, &ROW_NAMES)));
    if matches!(names, [Some(a), Some(b)] if a != b) { rest } else { all }
}

pub(super) fn recognizes(head: Head) -> bool {
    let rows: Vec<_> = Comments::DEFAULT.lines(head.bytes).take(3).map(|line| line.0).collect();
    let Some(rows) = rows.try_into().ok().filter(|_| head.complete) else { return false };
    let [sources, targets] = ids(rows).map(|cells| cells.take(SAMPLE_COLUMNS).collect::<Vec<_>>());
    let columns = sources.len().min(targets.len());
    let loops = sources.iter().zip(&targets).filter(|(source, target)| source == target).count();
    let distinct: HashSet<_> = sources.iter().chain(&targets).collect();
    let repeats = sources.iter().collect::<HashSet<_>>().len() < sources.len();
    // Two lines of an adjacency list differ in length too, but repeat nothing.
    let are_alike = sources.len() == targets.len() || repeats && columns >= MANY_COLUMNS;
    // Two rows of a matrix would have only a few distinct values.
    if columns < MIN_COLUMNS || 3 * loops > columns || distinct.len() < 3 || !are_alike {
        return false;
    }
    let natural = |cell: &[u8]| canonical_spelling(str::from_utf8(cell).ok()?)?.parse::<u64>().ok();
    match distinct.iter().map(|cell| natural(cell)).collect::<Option<Vec<_>>>() {
        Some(numbers) => columns >= MANY_COLUMNS || numbers.iter().all(|&id| id <= columns as u64),
        None => {
            columns >= MANY_COLUMNS
                && repeats
                && distinct.iter().all(|cell| is_nonzero(cell).is_none())
        }
    }
}

/// Whether `bytes`, the start of a text, may be the beginning of two very long rows.
pub(super) fn may_continue(bytes: &[u8]) -> bool {
    let mut rows = Comments::DEFAULT.lines(bytes);
    rows.next().is_some_and(|row| Syntax::LOOSE.cells(row.0).nth(SAMPLE_COLUMNS).is_some())
        && rows.count() < 2
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("transposed edge list, with a row of sources and a row of targets", true)?;
    let sources = reader.expect("a row of sources", |line| Some(line.to_vec()))?;
    let targets = reader.expect("a row of targets", |line| Some(line.to_vec()))?;
    if reader.peek()?.is_some() {
        let problem = "a third row follows the sources and targets; remove it";
        return Err(reader.bad_line(problem.to_owned()));
    }
    let [sources, targets] = ids([&sources, &targets]);
    let lengths = [sources.clone().count(), targets.clone().count()];
    if lengths[0] != lengths[1] {
        return Err(reader.bad_input(format!(
            "its two rows have {} sources and {} targets; check that the file is complete",
            lengths[0], lengths[1]
        )));
    }
    let mut batch = Batch::default();
    batch.two_sided = reader.reading.options.bipartite;
    for ((source, target), column) in sources.zip(targets).zip(1_u64..) {
        let (source, target) = id(&source).zip(id(&target)).ok_or_else(|| {
            reader.bad_input(format!("edge {column} has an end that is no id; mend or remove it"))
        })?;
        batch.edge(source, target);
        reader.flush_if_full(&mut batch)?;
    }
    reader.flush(&mut batch)
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn each_column_is_an_edge() {
        let expected = (5, "0-1 0-2 1-2 2-3 3-4", "transposed");
        check("a", "0 0 1 2 3\n1 2 2 3 4\n", expected);
        check("a", "source,0,0,1,2,3\ntarget,1,2,2,3,4\n", expected);
        let rows = |targets| format!("{}\n{}\n", "a b ".repeat(7), "b c ".repeat(targets));
        check("a", &rows(7), (3, "a-b b-c", "transposed"));
        refused("a", &rows(6), "14 sources and 12 targets");
    }

    #[test]
    fn two_edges_may_have_extra_columns() {
        for text in ["1 2 3 4\n2 3 1 1\n", "1 2 1 1 1\n2 3 1 1 1\n", "1 2 7 1500 0\n2 3 9 1600 1\n"]
        {
            let (_, _, note) = crate::input::formats::testing::read("a", text, &Default::default());
            assert!(!note.contains("transposed"), "{note}");
        }
    }
}
