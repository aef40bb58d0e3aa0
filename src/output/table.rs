//! Plain-text tables with aligned columns.

use std::io::{self, Write};

use super::rows::{Cell, Source};
use crate::readable::{estimate, grouped, quantity};

/// The maximum number of rows in a table. They fill about one screen, and are enough for all
/// graphlets on five vertices.
pub(super) const TABLE_ROWS: usize = 25;

/// Writes the lines that say what a table shows.
pub(super) fn write_heading(out: &mut dyn Write, lines: &[String]) -> io::Result<()> {
    writeln!(out, "{}\n", lines.join("\n"))
}

/// Says what a table left out, and how to get it.
pub(super) fn write_left_out(out: &mut dyn Write, what: &str) -> io::Result<()> {
    writeln!(out, "\nLeft out: {what}.\n--format tsv or -o FILE gives every row.")
}

/// Says that a table left out `count` items, unless there are none. `one` and `many` name them.
pub(super) fn write_rest(
    out: &mut dyn Write,
    count: usize,
    one: &str,
    many: &str,
) -> io::Result<()> {
    if count == 0 { Ok(()) } else { write_left_out(out, &quantity(count as u64, one, many)) }
}

/// Writes the first rows that `source` pushes, and counts the rest. Each row has `ids` columns of
/// ids, followed by numbers.
pub(super) fn write_first_rows(
    out: &mut dyn Write,
    header: &[&str],
    ids: usize,
    source: Source,
) -> io::Result<()> {
    let shown = |(column, cell): (usize, &Cell)| match *cell {
        Cell::Integer(id) if column < ids => id.to_string(),
        Cell::Integer(count) => grouped(count),
        Cell::Float(count) => estimate(count),
        Cell::Text(text) | Cell::Raw(text) => text.to_owned(),
        _ => unreachable!("these rows have only ids and numbers"),
    };
    let (mut rows, mut rest) = (vec![header.iter().map(|&name| name.to_owned()).collect()], 0);
    let pushed = source(&mut |cells| {
        match rows.len() {
            ..=TABLE_ROWS => rows.push(cells.iter().enumerate().map(shown).collect()),
            _ => rest += 1,
        }
        Ok(())
    });
    pushed.map_err(io::Error::other)?;
    writeln!(out)?;
    write_counts(out, ids, &rows)?;
    write_rest(out, rest, "more row", "more rows")
}

/// Writes a table whose first `words` columns are text, aligned left. The others are numbers,
/// aligned right.
pub(super) fn write_counts(
    out: &mut dyn Write,
    words: usize,
    rows: &[Vec<String>],
) -> io::Result<()> {
    let mut aligns = vec![Align::Right; rows[0].len()];
    aligns[..words].fill(Align::Left);
    write_aligned(out, &aligns, rows)
}

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Right,
}

/// Writes the rows with each column as wide as its widest cell. Empty columns are left out.
pub(super) fn write_aligned(
    out: &mut dyn Write,
    aligns: &[Align],
    rows: &[Vec<String>],
) -> io::Result<()> {
    let width_of = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths = Vec::from_iter((0..aligns.len()).map(|column| width_of(column).unwrap_or(0)));
    for row in rows {
        let cells = row.iter().zip(aligns).zip(&widths).filter(|&(_, &width)| width > 0);
        let cells = cells.map(|((cell, align), &width)| match align {
            Align::Left => format!("{cell:<width$}"),
            Align::Right => format!("{cell:>width$}"),
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up() {
        let rows =
            [["a", "", "±1"], ["long", "", "100"]].map(|row| row.map(str::to_owned).to_vec());
        let mut out = Vec::new();
        write_aligned(&mut out, &[Align::Left, Align::Left, Align::Right], &rows).unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "a      ±1\nlong  100\n");
    }
}
