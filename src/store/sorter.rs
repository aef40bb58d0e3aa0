//! Sorts more entries than fit in memory: sorted runs, and one merge of all.
//!
//! The runs share one file without a name. So no limit on open files is met however many they are,
//! no other process can remove them, and a killed one leaves nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use rayon::prelude::*;

use super::DataFile;
use crate::error::{IoContext, Result};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub key: Vec<u8>,
    pub value: u64,
}

impl Entry {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&(self.key.len() as u32).to_le_bytes())?;
        out.write_all(&self.key)?;
        out.write_all(&self.value.to_le_bytes())
    }

    /// The next one, unless the run is over.
    fn read(run: &mut impl BufRead) -> io::Result<Option<Entry>> {
        if run.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut length = [0; 4];
        run.read_exact(&mut length)?;
        let mut key = vec![0; u32::from_le_bytes(length) as usize];
        run.read_exact(&mut key)?;
        let mut value = [0; 8];
        run.read_exact(&mut value)?;
        Ok(Some(Entry { key, value: u64::from_le_bytes(value) }))
    }
}

pub(crate) struct Sorter {
    data: DataFile,
    held: Vec<Entry>,
    run_length: usize,
    /// Where each is in the file.
    runs: Vec<Range<u64>>,
}

/// What is left of one run.
struct Run<'a> {
    data: &'a DataFile,
    bytes: Range<u64>,
}

impl Read for Run<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = (self.bytes.end - self.bytes.start).min(buffer.len() as u64);
        self.data.file.read_exact_at(&mut buffer[..length as usize], self.bytes.start)?;
        self.bytes.start += length;
        Ok(length as usize)
    }
}

impl Sorter {
    /// Holds up to `run_length` entries in memory, and the rest in a file in `dir`.
    pub(crate) fn new(dir: &Path, run_length: usize) -> Result<Sorter> {
        Ok(Sorter {
            data: DataFile::scratch(dir)?,
            held: Vec::new(),
            run_length: run_length.max(2),
            runs: Vec::new(),
        })
    }

    pub(crate) fn push(&mut self, entry: Entry) -> Result<()> {
        self.held.push(entry);
        if self.held.len() < self.run_length {
            Ok(())
        } else {
            self.end_run().during("write to", &self.data.path)
        }
    }

    fn end_run(&mut self) -> io::Result<()> {
        self.held.par_sort_unstable();
        let mut out = BufWriter::with_capacity(1 << 16, &self.data.file);
        self.held.drain(..).try_for_each(|entry| entry.write(&mut out))?;
        out.flush()?;
        self.runs.push(self.runs.last().map_or(0, |run| run.end)..out.stream_position()?);
        Ok(())
    }

    /// Shows `visit` the entries in rising order.
    pub(crate) fn finish(mut self, mut visit: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        if self.runs.is_empty() {
            self.held.par_sort_unstable();
            return self.held.into_iter().try_for_each(visit);
        }
        self.end_run().during("write to", &self.data.path)?;
        let Sorter { data, held, run_length, runs } = self;
        drop(held);

        // The buffers take the place of the entries that were held.
        let buffer = (run_length * size_of::<Entry>() / runs.len()).clamp(1 << 9, 1 << 18);
        let open = |bytes| BufReader::with_capacity(buffer, Run { data: &data, bytes });
        let mut runs: Vec<_> = runs.into_iter().map(open).collect();
        let mut heads = BinaryHeap::new();
        for (at, run) in runs.iter_mut().enumerate() {
            heads.extend(
                Entry::read(run).during("read from", &data.path)?.map(|head| Reverse((head, at))),
            );
        }
        while let Some(mut least) = heads.peek_mut() {
            let Reverse((head, at)) = &mut *least;
            visit(match Entry::read(&mut runs[*at]).during("read from", &data.path)? {
                Some(next) => std::mem::replace(head, next),
                None => PeekMut::pop(least).0.0,
            })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(dir: &Path, count: u64) -> (Sorter, Vec<Entry>) {
        let entry = |value: u64| Entry { key: (value * 7919 % 101).to_string().into(), value };
        let mut sorter = Sorter::new(dir, 5).unwrap();
        let mut entries = Vec::from_iter((0..count).map(entry));
        entries.iter().for_each(|entry| sorter.push(entry.clone()).unwrap());
        entries.sort();
        (sorter, entries)
    }

    fn sorted(sorter: Sorter) -> Result<Vec<Entry>> {
        let mut found = Vec::new();
        let gather = |entry| {
            found.push(entry);
            Ok(())
        };
        sorter.finish(gather).map(|()| found)
    }

    #[test]
    fn every_count_comes_back_whole_beside_another_sort() {
        let dir = tempfile::tempdir().unwrap();
        // The last has more runs than a process may usually open files.
        for count in (0..=21).chain([500, 503, 6000]) {
            let both = [filled(dir.path(), count), filled(dir.path(), count + 7)];
            assert_eq!(std::fs::read_dir(dir.path()).unwrap().count(), 0);
            for (sorter, expected) in both {
                assert_eq!(sorted(sorter).unwrap(), expected);
            }
        }
    }

    #[test]
    fn a_truncated_run_is_an_error() {
        let dir = tempfile::tempdir().unwrap();
        let (sorter, _) = filled(dir.path(), 10);
        sorter.data.file.set_len(sorter.runs[0].end).unwrap();
        assert!(sorted(sorter).is_err());
    }
}
