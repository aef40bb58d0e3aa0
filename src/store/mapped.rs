//! Read-only file mappings. Files are mapped here and nowhere else.

use std::fs::File;
use std::io::ErrorKind;
use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use super::Stamp;
use crate::error::{Error, IoContext, Result};
use crate::mention::verbatim;

/// The bytes of a finished file. Writing goes through plain I/O, so that a full disk is an error
/// and not a signal.
pub(crate) struct Mapped {
    map: Mmap,
    /// `None` for a file that this process has just written.
    stamp: Option<Arc<Stamp>>,
}

impl Mapped {
    /// Maps all of `file`, and stamps it because other programs could change it. `path` names it in
    /// errors.
    pub(crate) fn new(file: &File, path: &Path) -> Result<Mapped> {
        let stamp = Some(Stamp::new(file, path)?);
        Ok(Mapped { stamp, ..Mapped::unstamped(file, path)? })
    }

    /// Maps all of a file that this process has written.
    pub(super) fn unstamped(file: &File, path: &Path) -> Result<Mapped> {
        // SAFETY: this crate never changes a file once it is mapped, and replaces files only by
        // renaming. As with any mapping, another program must not rewrite the file in place. If one
        // does, the stamp keeps the outcome from being used.
        let map = match unsafe { Mmap::map(file) } {
            Err(cause) if cause.kind() == ErrorKind::OutOfMemory => {
                return Err(Error::Resources(format!(
                    "cannot map {} ({cause}); mapped files count against the limit on address \
                     space, so raise that with ulimit or lower `memory`",
                    verbatim(path)
                )));
            }
            map => map.during("map", path)?,
        };
        // Only a hint: it makes the system read in large pieces, and lets it use huge pages.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Mapped { map, stamp: None })
    }

    pub(crate) fn stamp(&self) -> Option<&Arc<Stamp>> {
        self.stamp.as_ref()
    }

    pub(crate) fn open(path: &Path) -> Result<Mapped> {
        Mapped::new(&File::open(path).during("read", path)?, path)
    }

    /// Drops the file, which is at `path`, from the page cache, unless another process maps it.
    pub(crate) fn evict(&self, path: &Path) -> Result<()> {
        // SAFETY: the mapping is shared and read-only, so its pages come back as they were.
        unsafe { self.map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) }
            .during("evict", path)?;
        #[cfg(target_os = "linux")]
        {
            let file = File::open(path).during("read", path)?;
            let advised = rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed);
            advised.map_err(std::io::Error::from).during("evict", path)?;
        }
        Ok(())
    }
}

impl Deref for Mapped {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}
