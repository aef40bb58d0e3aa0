//! The file that holds a table. All threads read pieces of it.
//!
//! Decoders fail with an [`io::Error`]. If that does not wrap an [`Error`] of ours, the file is
//! damaged.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::{Error, IoContext, Result};
use crate::input::files::stored::broken;
use crate::input::{Reading, Source};
use crate::mention::verbatim;
use crate::store::Bytes;

/// The memory that a decoder may hold at once, however small the budget is.
pub(super) const MIN_ALLOWANCE: u64 = 128 << 20;

#[derive(Clone)]
pub(super) struct TableFile {
    file: Arc<File>,
    pub name: Arc<str>,
    /// What messages call the format.
    title: &'static str,
    pub length: u64,
    /// The stored bytes that have not been reported as progress yet.
    pub unreported: u64,
    allowance: u64,
    largest_piece: Arc<AtomicU64>,
}

pub(super) fn damage(cause: impl ToString) -> io::Error {
    io::Error::other(cause.to_string())
}

pub(super) fn truncation() -> io::Error {
    io::ErrorKind::UnexpectedEof.into()
}

/// Converts a size or an offset that the file declares, and fails if it is negative.
pub(super) fn size(declared: impl Into<i64>) -> io::Result<u64> {
    u64::try_from(declared.into()).map_err(|_| damage("a negative size"))
}

impl TableFile {
    pub(super) fn new(
        mut source: Source,
        title: &'static str,
        reading: &Reading,
    ) -> Result<TableFile> {
        let is_in_place = source.plain_file().is_some();
        let file = source.whole_file(reading.context)?;
        let length = file.metadata().during("read", Path::new(source.name()))?.len();
        Ok(TableFile {
            file,
            name: source.name().into(),
            title,
            length,
            unreported: if is_in_place { length } else { source.take_progress() },
            allowance: (reading.context.memory() / 2).max(MIN_ALLOWANCE),
            largest_piece: Arc::default(),
        })
    }

    pub(super) fn explain(&self, error: io::Error) -> Error {
        broken(error, self.title, &self.name)
    }

    /// The error for a valid file that treelet cannot read.
    pub(super) fn refusal(&self, problem: impl Into<String>) -> io::Error {
        io::Error::other(Error::bad_input(&*self.name, problem))
    }

    /// Fails unless a piece of this size, such as a page, may be held in memory.
    pub(super) fn allow(&self, bytes: u64) -> io::Result<usize> {
        if bytes > self.allowance {
            return Err(io::Error::other(Error::Resources(format!(
                "{} has a piece that can only be read whole, and its {} are more than half of the \
                 budget; raise `memory`, or write the file again with smaller groups of rows",
                verbatim(&*self.name),
                Bytes(bytes)
            ))));
        }
        self.largest_piece.fetch_max(bytes, Relaxed);
        Ok(bytes as usize)
    }

    /// The largest piece that was allowed since the last call.
    pub(super) fn take_largest_piece(&self) -> u64 {
        self.largest_piece.swap(0, Relaxed)
    }

    pub(super) fn range(&self, start: u64, length: u64) -> io::Result<Range> {
        let end = start.checked_add(length).filter(|&end| end <= self.length);
        Ok(Range { file: self.clone(), at: start, end: end.ok_or_else(truncation)? })
    }

    pub(super) fn bytes(&self, start: u64, length: u64) -> io::Result<Vec<u8>> {
        let mut range = self.range(start, length)?;
        let mut bytes = vec![0; self.allow(length)?];
        range.read_exact(&mut bytes).map(|()| bytes)
    }

    pub(super) fn array<const N: usize>(&self, start: u64) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.range(start, N as u64)?.read_exact(&mut bytes).map(|()| bytes)
    }

    /// Returns the footer and its offset. The file must end with the footer, its length and
    /// `magic`.
    pub(super) fn footer(&self, magic: &[u8]) -> io::Result<(Vec<u8>, u64)> {
        let end = self.length.checked_sub(4 + magic.len() as u64).ok_or_else(truncation)?;
        if self.bytes(end + 4, magic.len() as u64)? != magic {
            return Err(truncation());
        }
        let length = u64::from(u32::from_le_bytes(self.array(end)?));
        let start = end.checked_sub(length).ok_or_else(|| damage("a footer of a wrong length"))?;
        Ok((self.bytes(start, length)?, start))
    }

    /// Refuses files that were concatenated, as with `cat`. The footer then belongs to the last
    /// file, and its offsets are relative to that file. So `gap`, the distance from the declared
    /// end of the data to the footer, is where the last file starts.
    pub(super) fn refuse_joined(&self, gap: u64, magic: &[u8]) -> io::Result<()> {
        let width = magic.len() as u64;
        match gap.checked_sub(width) {
            Some(seam) if self.bytes(seam, 2 * width)? == magic.repeat(2) => Err(self.joined()),
            _ => Ok(()),
        }
    }

    pub(super) fn joined(&self) -> io::Error {
        self.refusal(format!(
            "more follows the end of its {} table, as if files were joined; give each as a part",
            self.title
        ))
    }
}

/// A reader for a byte range of the file.
pub(super) struct Range {
    file: TableFile,
    at: u64,
    end: u64,
}

impl Read for Range {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let limit = (self.end - self.at).min(buffer.len() as u64) as usize;
        let read = self.file.file.read_at(&mut buffer[..limit], self.at);
        let length = read.map_err(|e| io::Error::other(Error::io("read", &*self.file.name, e)))?;
        self.at += length as u64;
        Ok(length)
    }
}
