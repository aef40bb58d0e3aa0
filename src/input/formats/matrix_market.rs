//! Matrix Market: a banner, the sizes, and then a matrix as coordinates or as all its cells.
//!
//! A cell other than zero is an edge. The rows and columns of a matrix that is not square are two
//! sides. Network Repository's files may have one `%` in the banner, the sizes in a comment, no
//! sizes, or no banner, and may lack the values that the banner promises.

use super::common::{Comments, Reader, Section, Words, is_any, is_nonzero};
use super::edge_list;
use crate::error::Result;
use crate::input::options::refuse_option;
use crate::input::text::{Head, lines_of};
use crate::input::{Batch, counted};

/// The number of bytes that are examined to distinguish a size line from an entry.
const AHEAD_BYTES: usize = 64 << 10;

/// Rows, columns and entries.
type Sizes = [u64; 3];

#[derive(Clone, Copy, Default)]
struct Banner {
    array: bool,
    pattern: bool,
    complex: bool,
    /// Only one triangle is stored.
    symmetric: bool,
    /// The diagonal is not stored either.
    skew: bool,
    /// Each entry also stands for its mirror image. This depends on the options too.
    mirrored: bool,
}

impl Banner {
    fn parse(words: Words) -> Option<Banner> {
        let mut banner = Banner::default();
        for word in words {
            match &word.to_ascii_lowercase()[..] {
                b"array" => banner.array = true,
                b"pattern" => banner.pattern = true,
                b"complex" => banner.complex = true,
                b"symmetric" | b"hermitian" => banner.symmetric = true,
                b"skew-symmetric" => (banner.symmetric, banner.skew) = (true, true),
                b"vector" | b"tensor" => return None,
                _ => {}
            }
        }
        Some(banner)
    }

    #[inline]
    fn add(self, batch: &mut Batch, row: u64, column: u64) {
        batch.numbers.push([row, column]);
        if self.mirrored && row != column {
            batch.numbers.push([column, row]);
        }
    }

    /// Whether the value in `words` is nonzero. A missing value counts as nonzero.
    fn is_edge(self, mut words: Words, nans: &mut u64) -> Option<bool> {
        if self.pattern || words.is_done() {
            return Some(true);
        }
        let real = differs_from_zero(words.next()?, nans)?;
        let imaginary = if self.complex { differs_from_zero(words.next()?, nans)? } else { false };
        Some(real | imaginary)
    }
}

/// Whether a value is nonzero. NaN, in any of C's spellings, counts as nonzero and increments
/// `nans`.
fn differs_from_zero(word: &[u8], nans: &mut u64) -> Option<bool> {
    is_nonzero(word).or_else(|| {
        let name = word.split(|byte| b"+-(".contains(byte)).find(|piece| !piece.is_empty())?;
        is_any(name, &["nan"]).then(|| *nans += 1).map(|()| true)
    })
}

fn note_nans(reader: &mut Reader, nans: u64) {
    if nans > 0 {
        reader.report.say(format!("kept {} of NaN as not zero", counted(nans, "value")));
    }
}

/// The text of a comment after its leading `%` or `#` characters.
fn comment_text(line: &[u8]) -> Words<'_> {
    let line = Words(line).rest();
    Words(&line[line.iter().take_while(|byte| Comments::DEFAULT.0.contains(byte)).count()..])
}

/// The words after `%%MatrixMarket`.
fn banner_words(line: &[u8]) -> Option<Words<'_>> {
    let mut words = comment_text(line);
    let named = is_any(words.next()?, &["matrixmarket"]);
    let kinds = ["matrix", "graph", "coordinate", "array", "vector", "tensor"];
    (named && words.clone().next().is_none_or(|word| is_any(word, &kinds))).then_some(words)
}

fn sizes_in(words: Words) -> Option<Sizes> {
    words.sizes()?.try_into().ok()
}

pub(super) fn recognizes(head: Head) -> bool {
    let mut lines = lines_of(head.bytes);
    let first =
        lines.find(|line| Comments::DEFAULT.is_content(line) || banner_words(line).is_some());
    first.is_some_and(|line| banner_words(line).is_some())
}

/// Whether a file without a banner starts with a size line, and so is not a plain edge list.
pub(super) fn starts_with_sizes(head: Head) -> bool {
    let mut lines = Comments::DEFAULT.lines(head.bytes);
    let Some(sizes @ [rows, columns, _]) = lines.next().and_then(sizes_in) else { return false };
    // If the first line is unlikely to be a weighted self-loop, it is taken as sizes even when the
    // entry count is wrong. The reader then reports that error.
    let unlike_the_rest = lines.clone().all(|words| words.count() == 2);
    let larger = rows == columns && rows > 1 && lie_within(sizes, lines.clone());
    unlike_the_rest || larger || agree(sizes, lines, head.complete)
}

fn lie_within<'a>([rows, columns, _]: Sizes, mut lines: impl Iterator<Item = Words<'a>>) -> bool {
    lines.all(|mut words| words.vertex(rows).is_some() && words.vertex(columns).is_some())
}

/// Whether `lines` fit a matrix with these `sizes`: as all of its entries if `all` is true, and
/// otherwise as its first ones.
fn agree<'a>(sizes: Sizes, lines: impl Iterator<Item = Words<'a>> + Clone, all: bool) -> bool {
    let count = lines.clone().count() as u64;
    (count == sizes[2] || !all && count < sizes[2]) && lie_within(sizes, lines)
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.report.say("Matrix Market");
    let (mut banner, commented) = read_comments(&mut reader)?;
    let sizes = if banner.array {
        let parse = |line: &[u8]| match Words(line).sizes()?[..] {
            [rows, columns] => Some([rows, columns, 0]),
            _ => None,
        };
        Some(reader.expect("the numbers of rows and columns", parse)?)
    } else {
        read_sizes(&mut reader, commented)?
    };
    let Some(sizes @ [rows, columns, _]) = sizes else {
        reader.report.say("no sizes given");
        reader.is_undirected = banner.symmetric;
        return edge_list::read_edges(reader);
    };
    reader.begin("Matrix Market", true)?;
    reader.reading.options.check_only_value(reader.name(), "weight")?;
    if banner.pattern || banner.complex || banner.skew {
        let (option, format) =
            (reader.reading.options.edge_option(), "a pattern, complex or skew-symmetric matrix");
        refuse_option(option, reader.name(), format, "")?;
    }
    let bipartite = reader.reading.options.bipartite;
    if rows != columns && banner.symmetric && (banner.array || !bipartite) {
        return Err(reader.bad_input(format!(
            "the banner says symmetric, but there are {rows} rows and {columns} columns; correct \
             the sizes, or the banner to \"general\" if rows and columns are two sides"
        )));
    }
    reader.two_sided = rows != columns || bipartite;
    let right = if reader.two_sided { columns } else { 0 };
    reader.check_limit(rows.saturating_add(right))?;
    if reader.two_sided {
        reader.report.say(format!("took the {rows} rows and {columns} columns as two sides"));
    }
    // In a bipartite graph, (i, j) and (j, i) are different edges, so the omitted triangle must be
    // added.
    banner.mirrored = bipartite && banner.symmetric && rows == columns;
    reader.is_undirected = banner.symmetric && !banner.mirrored;
    let asymmetry = reader.reading.sink.totals().asymmetry;
    if banner.array {
        read_array(&mut reader, banner, [rows, columns])?;
    } else {
        read_coordinates(&mut reader, banner, sizes)?;
    }
    let is_one_way = reader.reading.sink.totals().asymmetry != asymmetry;
    reader.note_directions(is_one_way && !banner.symmetric && !reader.two_sided);
    reader.declare(1..rows + 1, 1..right + 1)
}

/// Reads the leading comments. Returns the banner, and the last comment that could be a size line.
fn read_comments(reader: &mut Reader) -> Result<(Banner, Option<Sizes>)> {
    let (mut banner, mut commented) = (Banner::default(), None);
    while let Some(line) = reader.text.peek_line()? {
        if let Some(words) = banner_words(line) {
            let problem = "it holds a vector or tensor, and not a matrix; give an adjacency matrix";
            banner = Banner::parse(words).ok_or_else(|| reader.bad_input(problem))?;
        } else if Comments::DEFAULT.is_content(line) {
            break;
        } else {
            commented = sizes_in(comment_text(line)).or(commented);
        }
        reader.text.skip_line();
    }
    Ok((banner, commented))
}

/// Reads the size line. Falls back on the `commented` sizes if there is none, or if the first line
/// is more likely an entry.
fn read_sizes(reader: &mut Reader, commented: Option<Sizes>) -> Result<Option<Sizes>> {
    let first = reader.peek()?.and_then(|line| sizes_in(Words(&line)));
    let head = reader.text.head(AHEAD_BYTES)?;
    let entries = || Comments::DEFAULT.lines(head.bytes);
    let is_entry = |first_line: Sizes| {
        commented.is_some_and(|sizes| sizes != first_line && lie_within(sizes, entries()))
            && !agree(first_line, entries().skip(1), head.complete)
    };
    if first.is_some_and(|first_line| !is_entry(first_line)) {
        return reader.expect("the sizes", |_| Some(first));
    }
    if commented.is_some() {
        reader.report.say("took the sizes from a comment");
    }
    Ok(commented)
}

fn read_coordinates(
    reader: &mut Reader,
    banner: Banner,
    [rows, columns, declared]: Sizes,
) -> Result<()> {
    let options = reader.reading.options;
    let place = format!("a row from 1 to {rows} and a column from 1 to {columns}");
    let counts = reader.section(Section::REST, |line, _, batch, [entries, zeros, nans]| {
        let mut words = Words(line);
        let (row, column) = words.vertex(rows).zip(words.vertex(columns)).ok_or(&*place)?;
        let verdict = options.judge_value(|| words.clone().next())?;
        match banner.is_edge(words, nans).ok_or("a number as the entry's value")? {
            true => banner.add(batch, row, column),
            false => *zeros += 1,
        }
        batch.judge(&verdict);
        *entries += 1;
        Ok(())
    })?;
    let [entries, zeros, nans] = counts.sums;
    note_nans(reader, nans);
    if zeros > 0 {
        let zeros = counted(zeros, "stored zero");
        reader.report.say(format!("dropped {zeros} (\"pattern\" in the banner keeps them)"));
    }
    reader.check_count("entries", declared, entries, counts.skipped)
}

/// Reads a dense matrix, whose cells are stored column by column.
fn read_array(reader: &mut Reader, banner: Banner, [rows, columns]: [u64; 2]) -> Result<()> {
    let side = rows.saturating_sub(banner.skew.into());
    let cells = if banner.symmetric { side * (side + 1) / 2 } else { rows * columns };
    let position = |cell: u64| {
        if !banner.symmetric {
            return (cell % rows + 1, cell / rows + 1);
        }
        // Seen from the end, the columns have 1, 2, 3, ... cells.
        let from_end = cells - 1 - cell;
        let later = ((8 * u128::from(from_end) + 1).isqrt() as u64 - 1) / 2;
        (rows - (from_end - later * (later + 1) / 2), side - later)
    };
    let options = reader.reading.options;
    let parts = 1 + u64::from(banner.complex);
    let section = Section { ends: None, places: Some(|line| Words(line).count() as u64) };
    let counts = reader.section(section, |line, before, batch, [nans]| {
        let mut last = None;
        for (word, place) in Words(line).zip(before..) {
            let cell = place / parts;
            if differs_from_zero(word, nans).ok_or("numbers")? && cell < cells && last != Some(cell)
            {
                let (row, column) = position(cell);
                banner.add(batch, row, column);
                batch.judge(&options.judge_value(|| Some(word))?);
                last = Some(cell);
            }
        }
        Ok(())
    })?;
    note_nans(reader, counts.sums[0]);
    reader.check_count("values", cells.saturating_mul(parts), counts.places, 0)
}
