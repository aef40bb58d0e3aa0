//! The folder for temporary files.

use std::fs::File;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::machine;
use super::observer::{Observer, Silent};
use crate::error::{IoContext, Result};
use crate::mention::verbatim;

/// A folder that warns once if it is held in memory and a file is made in it.
#[derive(Clone)]
pub(crate) struct TempFolder {
    path: PathBuf,
    /// Gets the warning, even from a part of the job that is otherwise silent.
    pub(super) observer: Arc<dyn Observer>,
    has_warned: Arc<AtomicBool>,
}

impl TempFolder {
    pub(crate) fn new(path: impl Into<PathBuf>) -> TempFolder {
        TempFolder { path: path.into(), observer: Arc::new(Silent), has_warned: Arc::default() }
    }

    /// A file without a name. The system removes it when the process ends, in any way.
    pub(crate) fn create_file(&self) -> Result<File> {
        let file = tempfile::tempfile_in(&self.path).during("create a temporary file in", self)?;
        if machine::in_ram(self) && !self.has_warned.swap(true, Relaxed) {
            self.observer.note(&format!(
                "warning: the temporary folder {} is held in memory, so the files that go there \
                 take memory beyond the budget of `memory`; name a folder on a disk with `temp_dir`",
                verbatim(&self.path)
            ));
        }
        Ok(file)
    }
}

impl Deref for TempFolder {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.path
    }
}
