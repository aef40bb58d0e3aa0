//! Sorts more entries than fit in memory. It wraps `extsort`, and guards against what version 0.5.0
//! gets wrong:
//!
//! - It returns nothing if the entries are a multiple of its segment size plus one.
//! - It overwrites the runs of another sort in the same folder.
//! - It takes a truncated run for a short one.

use std::cmp::Ordering;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use extsort::{ExternalSorter, PushExternalSorter, Sortable};
use tempfile::TempDir;

use crate::error::{IoContext, Result};

const PREFIX: &str = ".treelet-sort-";

/// The least entry is the default one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub key: Vec<u8>,
    pub value: u64,
}

impl Sortable for Entry {
    fn encode<W: Write>(&self, out: &mut W) -> io::Result<()> {
        out.write_all(&(self.key.len() as u32).to_le_bytes())?;
        out.write_all(&self.key)?;
        out.write_all(&self.value.to_le_bytes())
    }

    fn decode<R: Read>(input: &mut R) -> io::Result<Entry> {
        let (mut length, mut value) = ([0; 4], [0; 8]);
        input.read_exact(&mut length)?;
        let mut key = vec![0; u32::from_le_bytes(length) as usize];
        input.read_exact(&mut key)?;
        input.read_exact(&mut value)?;
        Ok(Entry { key, value: u64::from_le_bytes(value) })
    }
}

pub(crate) struct Sorter {
    inner: PushExternalSorter<Entry, fn(&Entry, &Entry) -> Ordering>,
    run_length: u64,
    count: u64,
    folder: TempDir,
    /// Tells other processes that the folder is in use.
    _lock: File,
}

impl Sorter {
    /// Holds up to `run_length` entries in memory, and the rest in a folder of its own in `dir`.
    pub(crate) fn new(dir: &Path, run_length: usize) -> Result<Sorter> {
        remove_abandoned(dir);
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(dir);
        let folder = folder.during("create a temporary folder in", dir)?;
        let lock = File::open(folder.path()).during("open", folder.path())?;
        // Where there are no locks, nobody can take the folder for abandoned either.
        let _ = lock.lock();
        let run_length = run_length.max(2);
        let options = ExternalSorter::new().with_segment_size(run_length - 1).with_parallel_sort();
        let inner = options.with_sort_dir(folder.path().to_owned()).pushed_by(Entry::cmp as _);
        Ok(Sorter { inner, run_length: run_length as u64, count: 0, folder, _lock: lock })
    }

    pub(crate) fn push(&mut self, entry: Entry) -> Result<()> {
        self.count += 1;
        self.inner.push(entry).during("write to", self.folder.path())
    }

    /// Shows `visit` the entries in rising order.
    pub(crate) fn finish(mut self, mut visit: impl FnMut(Entry) -> Result<()>) -> Result<()> {
        let (count, padded) = (self.count, self.count.is_multiple_of(self.run_length));
        if padded {
            self.push(Entry::default())?;
        }
        let path = self.folder.path().to_owned();
        let sorted = self.inner.done().during("write to", &path)?;
        // The runs are open, so their names can go now, and a killed process leaves nothing.
        drop(self.folder);
        let mut found = 0;
        for entry in sorted.skip(padded.into()) {
            visit(entry.during("read from", &path)?)?;
            found += 1;
        }
        let lost = || io::Error::other(format!("{found} of {count} sorted entries came back"));
        if found == count { Ok(()) } else { Err(lost()).during("read from", &path) }
    }
}

/// Removes the folders of sorts whose process was killed. A folder without runs may be so new that
/// it is not locked yet.
fn remove_abandoned(dir: &Path) {
    for entry in fs::read_dir(dir).into_iter().flatten().flatten() {
        let (path, ours) = (entry.path(), entry.file_name().to_string_lossy().starts_with(PREFIX));
        if ours
            && path.join("0").exists()
            && let Ok(folder) = File::open(&path)
            && folder.try_lock().is_ok()
        {
            // It may be another user's.
            let _ = fs::remove_dir_all(&path);
        }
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
        for count in (0..=21).chain([500, 503]) {
            for (sorter, expected) in [filled(dir.path(), count), filled(dir.path(), count + 7)] {
                assert_eq!(sorted(sorter).unwrap(), expected);
            }
        }
        assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_truncated_run_is_an_error() {
        let dir = tempfile::tempdir().unwrap();
        let (sorter, _) = filled(dir.path(), 12);
        File::options()
            .write(true)
            .open(sorter.folder.path().join("0"))
            .unwrap()
            .set_len(30)
            .unwrap();
        assert!(sorted(sorter).unwrap_err().to_string().contains("of 12 sorted entries"));
    }

    #[test]
    fn the_folder_of_a_killed_sort_goes_with_the_next() {
        let dir = tempfile::tempdir().unwrap();
        let left = filled(dir.path(), 12).0.folder.keep();
        fs::create_dir(dir.path().join("other")).unwrap();
        drop(filled(dir.path(), 0));
        assert!(!left.exists() && dir.path().join("other").exists());
    }
}
