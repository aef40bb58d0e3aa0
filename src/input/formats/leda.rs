//! LEDA's native format: `LEDA.GRAPH`, two types, perhaps `-1` or `-2` for the direction, the
//! number of vertices with a line `|{label}|` for each, and the number of edges with a line
//! `source target reversal |{label}|` for each.

use super::common::{Comments, Reader, Section, Words, is_any, label};
use crate::error::Result;
use crate::input::Id;
use crate::input::text::{Head, lines_of};

fn is_mark(line: &[u8]) -> bool {
    Words(line).next().is_some_and(|word| is_any(word, &["LEDA.GRAPH"]))
}

fn count(line: &[u8]) -> Option<u64> {
    Words(line).sizes().filter(|sizes| sizes.len() == 1)?.pop()
}

pub(super) fn recognizes(head: Head) -> bool {
    lines_of(head.bytes).find(|line| Comments::DEFAULT.is_content(line)).is_some_and(is_mark)
}

/// Whether some line looks like a LEDA vertex, even if the `LEDA.GRAPH` line is missing.
pub(super) fn resembles(head: Head) -> bool {
    lines_of(head.bytes).any(|line| Words(line).rest().starts_with(b"|{"))
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("LEDA", false)?;
    reader.expect("\"LEDA.GRAPH\"", |line| is_mark(line).then_some(()))?;
    // Some writers leave out the direction, or leave the types empty.
    for _ in 0..3 {
        let line = reader.take_if(|line| count(line).is_none())?;
        let word = line.as_deref().and_then(|line| Words(line).next());
        reader.note_directions(word == Some(b"-1"));
        reader.is_undirected |= word == Some(b"-2");
    }
    let is_wanted = reader.attribute(["label"])?.is_some();
    let last = reader.expect("the number of vertices", count)?;
    reader.check_limit(last)?;
    let vertices = Section {
        ends: Some(|line| count(line).is_some()),
        places: Some(|line| u64::from(!Words(line).rest().is_empty())),
    };
    let counts = reader.section(vertices, |line, before, batch, [labels]| {
        let inside =
            line.trim_ascii().strip_prefix(b"|{").and_then(|rest| rest.strip_suffix(b"}|"));
        let inside = inside.ok_or("a vertex as \"|{label}|\"")?;
        if is_wanted {
            batch.value(Id::Number(before + 1), 0, inside)?;
        }
        label(batch, labels, before + 1, inside)
    })?;
    reader.note_labels(counts.sums[0]);
    reader.check_count("vertices", last, counts.places, 0)?;

    let declared = reader.expect("the number of edges", count)?;
    let expected = format!("an edge between two vertices from 1 to {last}");
    let counts = reader.section(Section::REST, |line, _, batch, [edges]| {
        let mut words = Words(line);
        batch.numbers.push(words.vertex(last).zip(words.vertex(last)).ok_or(&*expected)?.into());
        *edges += 1;
        Ok(())
    })?;
    reader.check_count("edges", declared, counts.sums[0], counts.skipped)?;
    reader.declare(1..last + 1, 0..0)
}
