//! Files that threads write concurrently: spills, tables and graph files.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::{Bytes, Mapped, fault};
use crate::context::TempFolder;
use crate::error::{IoContext, Result};

/// An open file that is read and written by position.
pub(crate) struct DataFile {
    pub(super) file: File,
    /// The file's name in errors.
    pub(super) path: PathBuf,
}

/// Runs an `operation` that changes the file at `path`, unless a fault is injected first.
fn change<T>(path: &Path, operation: impl FnOnce() -> std::io::Result<T>) -> Result<T> {
    fault::point().and_then(|()| operation()).during("write", path)
}

impl DataFile {
    /// An unnamed file in `dir`. The system removes it when the process ends, even if it is killed.
    pub(crate) fn scratch(dir: &TempFolder) -> Result<DataFile> {
        Ok(DataFile { file: dir.create_file()?, path: dir.join("(temporary file)") })
    }

    /// Creates an empty file at `path`, or truncates the existing one.
    pub(crate) fn create(path: PathBuf) -> Result<DataFile> {
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(true);
        Ok(DataFile { file: change(&path, || options.open(&path))?, path })
    }

    /// Opens a file for reading, and returns it with its length.
    #[cfg(feature = "cli")]
    pub(crate) fn open(path: &Path) -> Result<(DataFile, u64)> {
        let file = File::open(path).during("read", path)?;
        let length = file.metadata().during("read", path)?.len();
        Ok((DataFile { file, path: path.to_owned() }, length))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn sync(&self) -> Result<()> {
        change(&self.path, || self.file.sync_all())
    }

    /// Syncs a file from [`DataFile::create`], and moves it over `target`.
    pub(crate) fn replace(self, target: &Path) -> Result<()> {
        self.sync()?;
        change(target, || std::fs::rename(&self.path, target))?;
        sync_folder(target.parent().unwrap_or(target));
        Ok(())
    }

    /// Sets the length if the disk has room for it, and gives a second handle on the file.
    pub(super) fn resized(&self, bytes: u64) -> Result<DataFile> {
        let free = rustix::fs::fstatvfs(&self.file)
            .map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize));
        if bytes > free {
            let problem =
                format!("it needs {}, and the disk has {} free", Bytes(bytes), Bytes(free));
            let full = std::io::Error::new(std::io::ErrorKind::StorageFull, problem);
            return Err(full).during("write", &self.path);
        }
        let file = self.file.set_len(bytes).and_then(|()| self.file.try_clone());
        Ok(DataFile { file: file.during("write", &self.path)?, path: self.path.clone() })
    }

    pub(crate) fn write_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        change(&self.path, || self.file.write_all_at(bytes, offset))
    }

    pub(crate) fn read_at(&self, bytes: &mut [u8], offset: u64) -> Result<()> {
        self.file.read_exact_at(bytes, offset).during("read", &self.path)
    }

    /// Maps what was written. Nothing may be written afterwards.
    pub(crate) fn map(&self) -> Result<Mapped> {
        Mapped::unstamped(&self.file, &self.path)
    }
}

/// Syncs `folder` after a rename. Errors are ignored: the file is already in place, and is only
/// less safe from a power cut.
pub(super) fn sync_folder(folder: &Path) {
    let _ = fault::point().and_then(|()| File::open(folder)?.sync_all());
}

/// The bytes that this user may still write to the disk of `dir`.
pub(crate) fn free_disk(dir: &Path) -> Result<u64> {
    let system = rustix::fs::statvfs(dir).map_err(std::io::Error::from).during("use", dir)?;
    Ok(fault::free_disk_bytes().unwrap_or(system.f_bavail.saturating_mul(system.f_frsize)))
}
