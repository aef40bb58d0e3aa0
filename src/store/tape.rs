//! Bytes that are appended first and read afterwards. They move to a scratch file if they grow
//! long.

use std::ops::Deref;

use super::{DataFile, Mapped};
use crate::context::TempFolder;
use crate::error::Result;

/// Once a tape is on disk, it is written in blocks of at most about this size.
const BLOCK_BYTES: usize = 256 << 10;

pub(crate) struct Tape {
    /// The bytes that are not in the file.
    tail: Vec<u8>,
    capacity: usize,
    dir: TempFolder,
    file: Option<DataFile>,
    file_bytes: usize,
}

/// The bytes of a finished [`Tape`].
pub(crate) enum Recording {
    Memory(Vec<u8>),
    File(Mapped),
}

impl Tape {
    /// A tape that allocates up to about `memory` bytes.
    pub(crate) fn new(memory: u64, dir: &TempFolder) -> Tape {
        let capacity = (memory / 2) as usize;
        Tape { tail: Vec::new(), capacity, dir: dir.clone(), file: None, file_bytes: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.file_bytes + self.tail.len()
    }

    /// Calls `write`, which must only add to the end of its argument.
    #[inline]
    pub(crate) fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        write(&mut self.tail);
        if self.tail.len() > self.capacity { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(DataFile::scratch(&self.dir)?),
        };
        file.write_at(&self.tail, self.file_bytes as u64)?;
        self.file_bytes += self.tail.len();
        self.capacity = self.capacity.min(BLOCK_BYTES);
        self.tail.clear();
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<Recording> {
        if self.file.is_some() {
            self.flush()?;
        }
        match self.file {
            Some(file) => file.map().map(Recording::File),
            None => Ok(Recording::Memory(self.tail)),
        }
    }
}

impl Deref for Recording {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Recording::Memory(bytes) => bytes,
            Recording::File(mapped) => mapped,
        }
    }
}
