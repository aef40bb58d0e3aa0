//! The bottom of a stack of readers, and how errors pass up through the stack.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::context::Context;
use crate::error::{Error, IoContext, Result};

/// A reader whose errors each wrap an [`Error`], which the readers above it pass on as it is.
pub(crate) type Reader = Box<dyn Read + Send>;

/// Makes a reader that calls `read` for each read.
pub(crate) fn from_fn(read: impl FnMut(&mut [u8]) -> io::Result<usize> + Send + 'static) -> Reader {
    Box::new(FromFn(read))
}

struct FromFn<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for FromFn<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0(buffer)
    }
}

/// Converts an error from the decoder of the format `kind`. Errors from lower readers pass
/// unchanged.
pub(crate) fn broken(error: io::Error, kind: &str, file: &str) -> Error {
    error.downcast().unwrap_or_else(|cause: io::Error| {
        let fault = match cause.kind() {
            io::ErrorKind::UnexpectedEof => "truncated".to_owned(),
            _ => format!("damaged ({cause})"),
        };
        Error::bad_input(
            file,
            format!("the {kind} data is {fault}; download or copy the file again"),
        )
    })
}

/// A reader for an input's raw bytes, before any unpacking.
#[derive(Clone)]
pub(crate) struct Stored {
    pub file: Arc<File>,
    name: PathBuf,
    may_block: bool,
    context: Context,
    /// Counts the bytes that are read.
    pub progress: Arc<AtomicU64>,
}

impl Stored {
    pub(crate) fn new(file: File, name: &Path, context: &Context) -> Result<Stored> {
        Ok(Stored {
            may_block: !file.metadata().during("read", name)?.is_file(),
            file: Arc::new(file),
            name: name.to_owned(),
            context: context.clone(),
            progress: Arc::default(),
        })
    }

    /// Copies all of `reader` to a temporary file.
    pub(crate) fn copy_of(mut reader: Reader, context: &Context) -> Result<Stored> {
        let (dir, name) = (context.temp_dir(), context.temp_dir().join("(temporary file)"));
        let mut file = dir.create_file()?;
        match io::copy(&mut reader, &mut file).map_err(io::Error::downcast::<Error>) {
            Ok(_) => Stored::new(file, &name, context),
            Err(Ok(of_reader)) => Err(of_reader),
            Err(Err(of_file)) => Err(of_file).during("write", &name),
        }
    }

    pub(crate) fn regular_file(&self) -> Option<Arc<File>> {
        (!self.may_block).then(|| self.file.clone())
    }

    /// Polls for input with a short timeout, so that an idle pipe does not block cancellation.
    fn is_ready(&self) -> bool {
        let mut wanted =
            libc::pollfd { fd: self.file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`, which outlives the call.
        match unsafe { libc::poll(&mut wanted, 1, 100) } {
            -1 => io::Error::last_os_error().kind() != io::ErrorKind::Interrupted,
            ready => ready > 0,
        }
    }
}

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{Interrupted, WouldBlock};
        loop {
            self.context.check().map_err(io::Error::other)?;
            if self.may_block && !self.is_ready() {
                continue;
            }
            match self.file.read(buffer) {
                Err(error) if matches!(error.kind(), Interrupted | WouldBlock) => {}
                outcome => {
                    let length = outcome.during("read", &self.name).map_err(io::Error::other)?;
                    self.progress.fetch_add(length as u64, Relaxed);
                    return Ok(length);
                }
            }
        }
    }
}

impl Seek for Stored {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
