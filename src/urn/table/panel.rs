//! Panels: one record for each vertex, in memory or in a file.

use std::ops::{Deref, Range};

use crate::context::Context;
use crate::error::Result;
use crate::store::{Buffer, Checksum, DataFile, Mapped};
use crate::urn::cell::Cell;

/// Records of one width in vertex order.
pub(crate) enum Panel {
    Memory(Buffer<Cell>),
    File(Mapped),
    /// A panel that a cluster task received from an earlier step.
    #[cfg(feature = "cli")]
    Received(crate::store::shuffle::Message),
}

impl Deref for Panel {
    type Target = [Cell];

    #[inline]
    fn deref(&self) -> &[Cell] {
        match self {
            Panel::Memory(buffer) => buffer,
            Panel::File(mapped) => bytemuck::cast_slice(mapped),
            #[cfg(feature = "cli")]
            Panel::Received(message) => message.items(),
        }
    }
}

/// Where the records of a panel go as they are finished: to memory, to a file, or to both.
pub(crate) struct Sink<'a> {
    pub width: usize,
    pub memory: Option<&'a mut [Cell]>,
    pub file: Option<&'a DataFile>,
    /// A checksum that is updated with everything written to `file`.
    pub checksum: Option<&'a Checksum>,
}

impl Sink<'_> {
    /// Calls `work` to compute the records of each task, and writes them out immediately. The tasks
    /// must be consecutive ranges of records, starting at 0.
    pub(crate) fn fill<S: Send>(
        self,
        context: &Context,
        states: &mut [S],
        tasks: impl Iterator<Item = Range<usize>> + Send,
        work: impl Fn(&mut S, Range<usize>, &mut [Cell]) -> Result<()> + Sync,
    ) -> Result<()> {
        let Sink { width, mut memory, file, checksum } = self;
        let tasks = tasks.map(move |records| {
            let part = memory.as_mut().and_then(|rest| rest.split_off_mut(..records.len() * width));
            (records, part)
        });
        let mut states: Vec<_> = states.iter_mut().map(|state| (state, Vec::new())).collect();
        context.work_through(&mut states, tasks, |(state, block), (records, part)| {
            let cells = part.unwrap_or_else(|| {
                block.resize(records.len() * width, Cell(0));
                block
            });
            let offset = (records.start * width * size_of::<Cell>()) as u64;
            work(state, records, cells)?;
            if let Some(checksum) = checksum {
                checksum.add(bytemuck::cast_slice(cells), offset);
            }
            file.map_or(Ok(()), |file| file.write_at(bytemuck::cast_slice(cells), offset))
        })
    }
}

/// Buffers from the panels of an earlier coloring. Reusing them saves the operating system from
/// zeroing new pages.
#[derive(Default)]
pub(crate) struct Spares(Vec<Buffer<Cell>>);

impl Spares {
    /// Returns a buffer of `len` cells with arbitrary contents.
    pub(crate) fn take(&mut self, len: usize) -> Result<Buffer<Cell>> {
        if let Some(at) = self.0.iter().position(|buffer| buffer.len() == len) {
            return Ok(self.0.swap_remove(at));
        }
        // The sizes have changed. Free the old buffers first, since old and new together would
        // exceed the budget.
        self.0.clear();
        Buffer::zeroed(len)
    }

    pub(crate) fn give(&mut self, buffer: Buffer<Cell>) {
        self.0.push(buffer);
    }
}
