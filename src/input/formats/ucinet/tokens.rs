//! The words of a DL file, one at a time.

use crate::error::{Error, Result};
use crate::input::formats::common::{Reader, Syntax, unexpected};

pub(super) const SYNTAX: Syntax = Syntax { separators: b" \t,=\x1a", quotes: b"\"'" };

pub(super) struct Tokens<'a> {
    pub reader: Reader<'a>,
    /// The current line, which `reader` has not yet consumed.
    line: Option<Vec<u8>>,
    /// The number of bytes of `line` that have been read.
    used: usize,
    /// The quote of this line that was not closed.
    unclosed: Option<u8>,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(reader: Reader<'a>) -> Tokens<'a> {
        Tokens { reader, line: None, used: 0, unclosed: None }
    }

    /// The next word of the current line.
    pub(super) fn in_line(&mut self) -> Option<Vec<u8>> {
        let line = self.line.as_deref()?;
        let mut cells = SYNTAX.cells(&line[self.used..]);
        cells.unclosed = self.unclosed;
        let word = cells.next()?.into_owned();
        self.used = line.len() - cells.rest.len();
        self.unclosed = cells.unclosed;
        Some(word)
    }

    pub(super) fn skip_line(&mut self) {
        if self.line.take().is_some() {
            self.reader.text.skip_line();
        }
    }

    pub(super) fn next(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            if let Some(word) = self.in_line() {
                return Ok(Some(word));
            }
            self.skip_line();
            (self.line, self.used, self.unclosed) = (self.reader.peek()?, 0, None);
            if self.line.is_none() {
                return Ok(None);
            }
        }
    }

    /// Takes the next word, which `parse` must accept.
    pub(super) fn expect<T>(
        &mut self,
        expected: &str,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<T> {
        let word = self.next()?.ok_or_else(|| self.reader.ends_before(expected))?;
        parse(&word).ok_or_else(|| self.unexpected(&word, expected))
    }

    pub(super) fn unexpected(&self, word: &[u8], expected: &str) -> Error {
        self.reader.bad_line(unexpected(word, expected))
    }
}
