//! The adjacency graphs of Ligra, GBBS and PBBS: a keyword, n, m, the offset of each vertex's first
//! neighbor, the m neighbors, and perhaps their weights. Any whitespace separates these, and
//! vertices are numbered from 0.

use super::common::{Comments, Reader, Section, Words, is_any, is_nonzero, unexpected};
use crate::error::Result;
use crate::input::text::Head;

const WEIGHTED: &str = "WeightedAdjacencyGraph";
const MARKS: [&str; 2] = ["AdjacencyGraph", WEIGHTED];
/// The keyword, n and m.
const HEADER_WORDS: u64 = 3;

pub(super) fn recognizes(head: Head) -> bool {
    let mut words = Comments::DEFAULT.lines(head.bytes).flatten();
    words.next().is_some_and(|mark| is_any(mark, &MARKS))
        && words.take(3).all(|word| Words(word).number().is_some())
}

/// The header and the offsets, which come before the neighbors.
#[derive(Default)]
struct Index {
    /// The number of words read so far.
    words: u64,
    is_weighted: bool,
    vertices: u64,
    arcs: u64,
    offsets: Vec<u64>,
}

impl Index {
    fn is_complete(&self) -> bool {
        self.words.checked_sub(HEADER_WORDS) == Some(self.vertices)
    }

    /// Adds the next word. The error says what was expected instead.
    fn take(&mut self, word: &[u8]) -> Result<(), &'static str> {
        let number = Words(word).number();
        match self.words {
            0 if is_any(word, &MARKS) => self.is_weighted = is_any(word, &[WEIGHTED]),
            0 => return Err("\"AdjacencyGraph\" or \"WeightedAdjacencyGraph\""),
            1 => self.vertices = number.ok_or("the number of vertices")?,
            2 => {
                let arcs = number.filter(|&arcs| arcs == 0 || self.vertices > 0);
                self.arcs = arcs.ok_or("the number of edges")?;
            }
            _ => {
                let range = self.offsets.last().map_or(0..=0, |&last| last..=self.arcs);
                let offset = number.filter(|offset| range.contains(offset));
                self.offsets.push(offset.ok_or("offsets that rise from 0 to the number of edges")?);
            }
        }
        self.words += 1;
        Ok(())
    }
}

/// Reads the index, and leaves `reader` at the line in which it ends. Also returns how many words
/// of that line belong to the index.
fn read_index(reader: &mut Reader) -> Result<(Index, u64)> {
    let mut index = Index::default();
    while let Some(line) = reader.peek()? {
        for (word, taken) in Words(&line).zip(1..) {
            index.take(word).map_err(|expected| reader.bad_line(unexpected(word, expected)))?;
            if index.words == HEADER_WORDS {
                reader.check_limit(index.vertices)?;
                reader.check_capacity(index.vertices)?;
            }
            if index.is_complete() {
                return Ok((index, taken));
            }
        }
        reader.text.skip_line();
    }
    Err(reader.bad_input("the file ends before the last offset; check that it is complete"))
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("Ligra", false)?;
    let (index, taken) = read_index(&mut reader)?;
    let asymmetry = reader.reading.sink.totals().asymmetry;
    let expected = format!("neighbors from 0 to {}", index.vertices.saturating_sub(1));
    let section = Section { ends: None, places: Some(|line| Words(line).count() as u64) };
    let counts = reader.section(section, |line, before, batch, []| {
        for (word, place) in Words(line).zip(before..) {
            match place.checked_sub(taken) {
                None => {}
                Some(arc) if arc < index.arcs => {
                    let source = index.offsets.partition_point(|&offset| offset <= arc) - 1;
                    let target = Words(word).number().filter(|&target| target < index.vertices);
                    batch.numbers.push([source as u64, target.ok_or(&*expected)?]);
                }
                Some(_) => _ = is_nonzero(word).ok_or("a weight")?,
            }
        }
        Ok(())
    })?;
    let (things, each) =
        if index.is_weighted { ("neighbors and weights", 2) } else { ("neighbors", 1) };
    reader.check_count(things, index.arcs.saturating_mul(each), counts.places - taken, 0)?;
    reader.note_directions(reader.reading.sink.totals().asymmetry != asymmetry);
    reader.declare(0..index.vertices, 0..0)
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn offsets_divide_the_neighbors() {
        for space in ["\n", " ", " \r\n\n"] {
            let text = |words: &str| words.replace(' ', space);
            check("a", &text("AdjacencyGraph 4 4 0 1 1 3 2 0 3 2"), (4, "0-2 2-3", "Ligra"));
            check("a", &text("WeightedAdjacencyGraph 3 1 0 0 1 2 -0.5"), (3, "1-2", "directions"));
            check("a", &text("AdjacencyGraph 2 0 0 0"), (2, "", "Ligra"));
        }
    }

    #[test]
    fn sizes_and_offsets_are_checked() {
        for (words, mentions) in [
            ("AdjacencyGraph 2 2 0 1 1", "2 neighbors, but has 1"),
            ("WeightedAdjacencyGraph 2 1 0 1 1", "2 neighbors and weights, but has 1"),
            ("AdjacencyGraph 3 2 0 2 1 1 0", "line 6: expected offsets that rise"),
            ("AdjacencyGraph 2 1 0 1 2", "line 6: expected neighbors from 0 to 1"),
            ("AdjacencyGraph 2 1 0", "ends before the last offset"),
            ("AdjacencyGraph 0 1 0", "line 3: expected the number of edges"),
            ("AdjacencyGraph 99999999999 1 0", "the limit is"),
        ] {
            refused("a", &words.replace(' ', "\n"), mentions);
        }
    }
}
