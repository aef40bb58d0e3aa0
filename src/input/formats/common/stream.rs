//! A byte stream for formats that are not line-based, and whose files may be one long line.

use std::io::{self, BufRead, Read};

use crate::error::{Error, Result};
use crate::input::{Reading, Source};
use crate::store::Bytes;

/// The maximum number of bytes from one [`Stream::begin_token`] to the next.
const MAX_TOKEN_BYTES: usize = 16 << 20;
const MAX_BUFFER_BYTES: usize = 64 << 10;
/// The maximum nesting depth of lists or elements.
pub(crate) const MAX_DEPTH: usize = 256;

pub(crate) struct Stream<'a> {
    source: Source,
    reading: &'a Reading<'a>,
    buffer: Vec<u8>,
    at: usize,
    token_bytes: usize,
    /// The numbers of line feeds and of carriage returns before the buffer.
    line_ends: [u64; 2],
}

impl<'a> Stream<'a> {
    pub(crate) fn new(source: Source, reading: &'a Reading<'a>) -> Stream<'a> {
        Stream { source, reading, buffer: Vec::new(), at: 0, token_bytes: 0, line_ends: [0; 2] }
    }

    pub(crate) fn name(&self) -> &str {
        self.source.name()
    }

    pub(crate) fn begin_token(&mut self) {
        self.token_bytes = 0;
    }

    /// The next buffered bytes. The slice is empty only at the end of the input.
    #[inline]
    pub(crate) fn bytes(&mut self) -> Result<&[u8]> {
        if self.token_bytes > MAX_TOKEN_BYTES || self.at == self.buffer.len() {
            self.refill()?;
        }
        Ok(&self.buffer[self.at..])
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        if self.token_bytes > MAX_TOKEN_BYTES {
            return Err(self.fault(format!(
                "a single value, tag or comment is longer than {}; look for a quote or bracket \
                 that is not closed",
                Bytes(MAX_TOKEN_BYTES as u64)
            )));
        }
        (self.line_ends, self.at) = (self.line_ends_so_far(), 0);
        self.buffer.resize(self.reading.chunk_bytes.clamp(1, MAX_BUFFER_BYTES), 0);
        let length = self.source.fill(&mut self.buffer)?;
        self.buffer.truncate(length);
        self.reading.phase.advance(self.source.take_progress())
    }

    fn line_ends_so_far(&self) -> [u64; 2] {
        let count = |end| memchr::memchr_iter(end, &self.buffer[..self.at]).count() as u64;
        [self.line_ends[0] + count(b'\n'), self.line_ends[1] + count(b'\r')]
    }

    /// An error in the line of the next byte.
    pub(crate) fn fault(&self, problem: impl Into<String>) -> Error {
        let [feeds, returns] = self.line_ends_so_far();
        let (file, line) = (self.name().to_owned(), 1 + feeds.max(returns));
        Error::BadLine { file, line, problem: problem.into() }
    }

    pub(crate) fn too_deep(&self) -> Error {
        self.fault(format!("nested more than {MAX_DEPTH} deep; check that this is a graph"))
    }

    pub(crate) fn truncated(&self, within: &str) -> Error {
        self.fault(format!("the file ends within {within}, so it is truncated; copy it again"))
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.bytes().map_err(io::Error::other)
    }

    fn consume(&mut self, count: usize) {
        self.at += count;
        self.token_bytes += count;
    }
}
