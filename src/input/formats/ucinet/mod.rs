//! UCINET's DL: `DL`, the sizes, a format and labels, and after `DATA:` a matrix or lists.
//!
//! A value of zero is no edge. The rows and columns of a file with two modes are two sides.

mod header;
mod mode;
#[cfg(test)]
mod tests;
mod tokens;

use self::header::{Header, Shape, keyword};
use self::tokens::{SYNTAX, Tokens};
use super::common::{Comments, Reader, Words, is_nonzero};
use crate::error::Result;
use crate::input::text::Head;
use crate::input::{Batch, counted};

const ROWS: usize = 0;
const COLUMNS: usize = 1;
/// The value of a pair that is listed without one.
const DEFAULT_VALUE: &[u8] = b"1";

/// Whether the text is DL. An edge list may start with a vertex called `dl`, so DL's keywords must
/// follow.
pub(super) fn recognizes(head: Head) -> bool {
    let cells = Comments::DEFAULT.lines(head.bytes).flat_map(|line| SYNTAX.cells(line.0));
    let words: Vec<_> = cells.take(16).map(|word| keyword(&word)).collect();
    let is_size =
        |pair: &[Vec<u8>]| matches!(&*pair[0], b"n" | b"nr") && Words(&pair[1]).number().is_some();
    let has_syntax = || {
        head.bytes.contains(&b'=')
            || head.bytes.windows(5).any(|word| word.eq_ignore_ascii_case(b"data:"))
    };
    words.first().is_some_and(|word| word == b"dl") && words.windows(2).any(is_size) && has_syntax()
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("UCINET DL", true)?;
    reader.reading.options.check_only_value(reader.name(), "weight")?;
    reader.peek()?;
    // Labels may start with any character.
    reader.comments = Comments::NONE;
    let mut tokens = Tokens::new(reader);
    let header = Header::read(&mut tokens)?;
    let mut data = Data { tokens, header, batch: Batch::default() };
    data.batch.two_sided = data.header.has_two_modes;
    data.batch.is_undirected = matches!(data.header.shape, Shape::UpperHalf | Shape::LowerHalf);
    match data.header.shape {
        Shape::Edges => data.read_edges()?,
        Shape::Lists => data.read_lists()?,
        Shape::CountedLists => data.read_counted_lists()?,
        Shape::Full | Shape::UpperHalf | Shape::LowerHalf => data.read_matrix()?,
    }
    if let Some(word) = data.tokens.next()? {
        return Err(data.tokens.unexpected(&word, "no more data than the sizes declare"));
    }
    data.declare()
}

struct Data<'a> {
    tokens: Tokens<'a>,
    header: Header,
    batch: Batch,
}

impl Data<'_> {
    /// The index in `header.modes` for an axis. In a one-mode file, both axes use the rows' mode.
    fn mode(&self, axis: usize) -> usize {
        if self.header.has_two_modes { axis } else { ROWS }
    }

    fn find(&mut self, axis: usize, word: &[u8]) -> Result<u64> {
        let mode = self.mode(axis);
        self.header.modes[mode].find(word, self.header.embedded[axis], &self.tokens)
    }

    fn next_vertex(&mut self, axis: usize) -> Result<u64> {
        let word = self.tokens.expect("the last vertex of the data", |word| Some(word.to_vec()))?;
        self.find(axis, &word)
    }

    /// The vertex of the row at index `place`. If labels are embedded, the row's label decides.
    fn next_row(&mut self, place: u64) -> Result<u64> {
        if self.header.embedded[ROWS] { self.next_vertex(ROWS) } else { Ok(place) }
    }

    fn add(&mut self, row: u64, column: u64, value: &[u8]) -> Result<()> {
        let verdict = self.tokens.reader.reading.options.judge_value(|| Some(value));
        let verdict = verdict.map_err(|expected| self.tokens.unexpected(value, expected))?;
        let modes = &self.header.modes;
        let target = modes[self.mode(COLUMNS)].id(column);
        self.batch.edge(modes[ROWS].id(row), target);
        self.batch.judge(&verdict);
        self.tokens.reader.flush_if_full(&mut self.batch)
    }

    fn read_edges(&mut self) -> Result<()> {
        let mut zeros = 0;
        while let Some(first) = self.tokens.next()? {
            let second = self
                .tokens
                .in_line()
                .ok_or_else(|| self.tokens.unexpected(&first, "two vertices"))?;
            let row = self.find(ROWS, &first)?;
            let column = self.find(COLUMNS, &second)?;
            let value = self.tokens.in_line();
            match value.as_deref().and_then(is_nonzero) {
                Some(false) => zeros += 1,
                _ => self.add(row, column, value.as_deref().unwrap_or(DEFAULT_VALUE))?,
            }
            self.tokens.skip_line();
        }
        if zeros > 0 {
            self.tokens
                .reader
                .report
                .say(format!("dropped {} of value zero", counted(zeros, "pair")));
        }
        Ok(())
    }

    fn read_lists(&mut self) -> Result<()> {
        while let Some(first) = self.tokens.next()? {
            let row = self.find(ROWS, &first)?;
            while let Some(word) = self.tokens.in_line() {
                let column = self.find(COLUMNS, &word)?;
                self.add(row, column, DEFAULT_VALUE)?;
            }
        }
        Ok(())
    }

    fn read_counted_lists(&mut self) -> Result<()> {
        for row in 0..self.header.modes[ROWS].count {
            for _ in 0..self.tokens.expect("each vertex's degree", |word| Words(word).number())? {
                let column = self.next_vertex(COLUMNS)?;
                self.add(row, column, DEFAULT_VALUE)?;
            }
        }
        Ok(())
    }

    fn read_matrix(&mut self) -> Result<()> {
        let [rows, columns] = self.header.modes.each_ref().map(|mode| mode.count);
        let labelled = if self.header.embedded[COLUMNS] { columns } else { 0 };
        let order: Vec<_> =
            (0..labelled).map(|_| self.next_vertex(COLUMNS)).collect::<Result<_>>()?;
        if order.iter().collect::<hashbrown::HashSet<_>>().len() < order.len() {
            let problem = "two columns have one label; give each a label of its own";
            return Err(self.tokens.reader.bad_line(problem.to_owned()));
        }
        let expected = format!("the numbers of a matrix with {rows} rows and {columns} columns");
        let lacks_diagonal = self.header.lacks_diagonal;
        for place in 0..if columns == 0 { 0 } else { rows } {
            let row = self.next_row(place)?;
            let cells = match self.header.shape {
                Shape::UpperHalf => place..columns,
                Shape::LowerHalf => 0..columns.min(place + 1),
                _ => 0..columns,
            };
            for cell in cells.filter(|&cell| cell != place || !lacks_diagonal) {
                let nonzero = |word: &[u8]| Some(is_nonzero(word)?.then(|| word.to_vec()));
                if let Some(value) = self.tokens.expect(&expected, nonzero)? {
                    self.add(row, order.get(cell as usize).copied().unwrap_or(cell), &value)?;
                }
            }
        }
        Ok(())
    }

    fn declare(mut self) -> Result<()> {
        let modes = &mut self.header.modes[..=usize::from(self.header.has_two_modes)];
        let count = modes.iter().map(|mode| mode.count).sum();
        self.tokens.reader.check_limit(count)?;
        self.tokens.reader.check_capacity(count)?;
        for (mode, add) in modes.iter_mut().zip([Batch::vertex, Batch::right_vertex]) {
            mode.name_the_rest(&self.tokens)?;
            if mode.has_repeats() {
                self.tokens.reader.report.say("kept the numbers, since labels repeat");
            }
            for place in 0..mode.count {
                add(&mut self.batch, mode.id(place));
                self.tokens.reader.flush_if_full(&mut self.batch)?;
            }
        }
        let reader = &mut self.tokens.reader;
        if let [rows, columns] = modes {
            let [rows, columns] = [rows.count, columns.count];
            reader.report.say(format!("took the {rows} rows and {columns} columns as two sides"));
        }
        reader.report.declares_vertices = true;
        reader.flush(&mut self.batch)
    }
}
