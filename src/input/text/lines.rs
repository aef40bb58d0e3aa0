//! Bytes as lines, which end with LF, CR LF or CR.

use crate::error::{Error, Result};
use crate::input::{Source, quoted};
use crate::store::Bytes;

/// The longest line, with its end. No chunk is larger, so the limit holds wherever chunks are cut.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 20;
/// Chunks start small and double, so that a small file needs no large buffer.
const FIRST_CHUNK_BYTES: usize = 4 << 10;

/// An input that is read line by line, or in chunks of whole lines.
pub(crate) struct Text {
    source: Source,
    /// The chunk that single lines are read from. The next line starts at `at`.
    current: Vec<u8>,
    at: usize,
    /// The number of the next line. A caller that takes whole chunks must update it.
    pub line_number: u64,
    next_chunk_bytes: usize,
    chunk_bytes: usize,
}

/// Why there is no next chunk.
pub(crate) enum Fault {
    /// Something is wrong with the line that would come next.
    Line(String),
    Other(Error),
}

impl Fault {
    pub(crate) fn at(self, file: &str, line: u64) -> Error {
        match self {
            Fault::Line(problem) => Error::BadLine { file: file.to_owned(), line, problem },
            Fault::Other(error) => error,
        }
    }
}

impl Text {
    pub(crate) fn new(source: Source, chunk_bytes: usize) -> Text {
        let chunk_bytes = chunk_bytes.clamp(1, MAX_LINE_BYTES);
        let next_chunk_bytes = FIRST_CHUNK_BYTES.min(chunk_bytes);
        Text { source, current: Vec::new(), at: 0, line_number: 1, next_chunk_bytes, chunk_bytes }
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn into_source(mut self) -> Source {
        self.put_back_current();
        self.source
    }

    /// The source of the unread bytes, for a format that is not read by lines.
    pub(crate) fn source_mut(&mut self) -> &mut Source {
        self.put_back_current();
        &mut self.source
    }

    /// The whole lines among the next `count` bytes, without using them up.
    pub(crate) fn head(&mut self, count: usize) -> Result<Head<'_>> {
        self.put_back_current();
        self.source.peek(count).map(|bytes| Head::new(bytes, count))
    }

    /// The next line without its line ending. It is not consumed until [`Text::skip_line`].
    pub(crate) fn peek_line(&mut self) -> Result<Option<&[u8]>> {
        if self.at == self.current.len() {
            let mut chunk = std::mem::take(&mut self.current);
            self.at = 0;
            self.next_chunk(&mut chunk)
                .map_err(|fault| fault.at(self.source.name(), self.line_number))?;
            self.current = chunk;
        }
        Ok((!self.current.is_empty()).then(|| split_line(&self.current[self.at..]).0))
    }

    /// Moves past the line that [`Text::peek_line`] gave.
    pub(crate) fn skip_line(&mut self) {
        self.at = self.current.len() - split_line(&self.current[self.at..]).1.len();
        self.line_number += 1;
    }

    /// Truncates the chunk that was just read to `length` bytes, and puts the rest back.
    pub(crate) fn shorten_chunk(&mut self, chunk: &mut Vec<u8>, length: usize) {
        if length < chunk.len() {
            self.source.put_back(&chunk[length..]);
            chunk.truncate(length);
            // Many short sections must not cost a large chunk each.
            self.next_chunk_bytes = FIRST_CHUNK_BYTES.min(self.chunk_bytes);
        }
    }

    fn put_back_current(&mut self) {
        self.source.put_back(&self.current[self.at..]);
        (self.current, self.at) = (Vec::new(), 0);
    }

    /// Replaces `chunk` by the next whole lines. It is empty at the end.
    pub(crate) fn next_chunk(&mut self, chunk: &mut Vec<u8>) -> Result<(), Fault> {
        self.put_back_current();
        chunk.resize(self.next_chunk_bytes, 0);
        self.next_chunk_bytes = (2 * self.next_chunk_bytes).min(self.chunk_bytes);
        let mut length = 0;
        loop {
            let more = self.source.fill(&mut chunk[length..]).map_err(Fault::Other)?;
            length += more;
            if let Some(cut) = if more == 0 { Some(length) } else { last_cut(&chunk[..length]) } {
                self.source.put_back(&chunk[cut..length]);
                chunk.truncate(cut);
                return Ok(());
            }
            if length == MAX_LINE_BYTES {
                let (limit, start) = (Bytes(MAX_LINE_BYTES as u64), quoted(chunk));
                return Err(Fault::Line(format!(
                    "expected a line shorter than {limit}, found {start}; check that this is a \
                     graph"
                )));
            }
            if length == chunk.len() {
                chunk.resize((2 * length).min(MAX_LINE_BYTES), 0);
            }
        }
    }
}

/// The first whole lines of a text.
#[derive(Clone, Copy)]
pub(crate) struct Head<'a> {
    pub bytes: &'a [u8],
    /// Whether these lines are the whole text.
    pub complete: bool,
}

impl<'a> Head<'a> {
    /// `bytes` is the result of peeking at `count` bytes. Any incomplete last line is dropped.
    pub(crate) fn new(bytes: &'a [u8], count: usize) -> Head<'a> {
        let complete = bytes.len() < count;
        let length = if complete { bytes.len() } else { last_cut(bytes).unwrap_or(0) };
        Head { bytes: &bytes[..length], complete }
    }
}

/// Each line of `bytes`, without its end.
pub(crate) fn lines_of(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let line;
        (line, bytes) = split_line(Some(bytes).filter(|rest| !rest.is_empty())?);
        Some(line)
    })
}

/// Where the last whole line ends. A final CR may be half of a line end.
fn last_cut(bytes: &[u8]) -> Option<usize> {
    memchr::memrchr2(b'\n', b'\r', bytes.strip_suffix(b"\r").unwrap_or(bytes)).map(|end| end + 1)
}

/// The first line without its end, and what follows the end.
#[inline]
pub(crate) fn split_line(bytes: &[u8]) -> (&[u8], &[u8]) {
    match memchr::memchr2(b'\n', b'\r', bytes) {
        Some(end) if bytes[end..].starts_with(b"\r\n") => (&bytes[..end], &bytes[end + 2..]),
        Some(end) => (&bytes[..end], &bytes[end + 1..]),
        None => (bytes, &[]),
    }
}
