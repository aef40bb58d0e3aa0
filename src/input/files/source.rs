//! One input as bytes: a file or a pipe, unpacked, and read once.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::archive::members::Member;
use super::listing::Folder;
use super::stored::{Reader, Stored, from_fn};
use super::webgraph_files::{graph_file, has_properties};
use super::{archive, compression};
use crate::context::Context;
use crate::error::{Error, IoContext, Result};
use crate::input::{InputFormat, ReadOptions};
use crate::mention::verbatim;

/// How many leading bytes are enough to recognize any archive or compression format.
const SIGNATURE_BYTES: usize = 512;

/// The maximum nesting depth of compression formats and archives.
const MAX_WRAPPINGS: usize = 6;

pub(crate) struct Source {
    name: String,
    /// The last suffix of the innermost name in lower case, without those of compression, or "".
    pub(crate) suffix: String,
    /// The input's path, or `None` for standard input and for a member of an archive.
    pub(crate) path: Option<PathBuf>,
    reader: Reader,
    /// The compression formats and archives that were unpacked, outermost first, as clauses for the
    /// note.
    pub(crate) wrappings: Vec<String>,
    /// The input itself, if it is a regular file that is not compressed.
    plain_file: Option<Arc<File>>,
    /// Bytes that were read and put back, from `ahead_at` on.
    ahead: Vec<u8>,
    ahead_at: usize,
    ended: bool,
    /// An error that waits until the bytes before it are used.
    failure: Option<Error>,
    progress: Arc<AtomicU64>,
    /// The parts, if the input is a folder. It then has no bytes of its own.
    pub(crate) folder: Option<Folder>,
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The stored size of all inputs, or `None` if one is a pipe. A missing input fails here, before
/// any is read.
pub(crate) fn total_bytes(paths: &[PathBuf]) -> Result<Option<u64>> {
    let size = |path: &PathBuf| {
        if is_standard_input(path) {
            return Ok(None);
        }
        if path.is_dir() {
            archive::collection::check_folder(path)?;
        }
        if let Some(folder) = Folder::at(path)? {
            return Ok(Some(folder.bytes()));
        }
        let metadata = fs::metadata(graph_file(path)?).during("read", path)?;
        Ok(metadata.is_file().then_some(metadata.len()))
    };
    Ok(paths.iter().map(size).collect::<Result<Vec<_>>>()?.into_iter().sum())
}

impl Source {
    /// Opens `path`, or standard input for `-`, and takes off all compression and archives.
    pub(crate) fn open(path: &Path, context: &Context) -> Result<Source> {
        let path: &Path = &graph_file(path)?;
        let (name, file) = if is_standard_input(path) {
            (Path::new("standard input"), io::stdin().as_fd().try_clone_to_owned().map(File::from))
        } else {
            (path, File::open(path))
        };
        let stored = Stored::new(file.during("read", name)?, name, context)?;
        let reader = Box::new(stored.clone());
        let mut source = Source {
            suffix: compression::suffix_within(&path.to_string_lossy()),
            path: (!is_standard_input(path)).then(|| path.to_owned()),
            plain_file: stored.regular_file().filter(|_| !is_standard_input(path)),
            ..Source::of_reader(&name.display().to_string(), reader, stored.progress.clone())
        };
        // The bits of a WebGraph may start like a compressed file by chance.
        if path.extension().is_some_and(|last| last == "graph") && has_properties(path) {
            return Ok(source);
        }
        while source.unwrap_once(&stored, context)? {
            if source.wrappings.len() > MAX_WRAPPINGS {
                let problem = format!("packed more than {MAX_WRAPPINGS} times; unpack it first");
                return Err(Error::bad_input(&source.name, problem));
            }
        }
        Ok(source)
    }

    /// As [`Source::open`], for edges or events, which may also be a folder of parts.
    pub(crate) fn open_file_or_folder(path: &Path, context: &Context) -> Result<Source> {
        let Some(folder) = Folder::at(path)? else { return Source::open(path, context) };
        let (name, reader) = (path.display().to_string(), Box::new(io::empty()));
        Ok(Source { folder: Some(folder), ..Source::of_reader(&name, reader, Arc::default()) })
    }

    /// Bytes that are already in memory.
    #[cfg(any(feature = "cli", feature = "columnar"))]
    pub(crate) fn of_bytes(name: &str, bytes: Vec<u8>) -> Source {
        Source::of_reader(name, Box::new(io::Cursor::new(bytes)), Arc::default())
    }

    /// The bytes of a reader, which adds the stored bytes that it uses to `progress`.
    pub(crate) fn of_reader(name: &str, reader: Reader, progress: Arc<AtomicU64>) -> Source {
        Source {
            name: name.to_owned(),
            suffix: String::new(),
            path: None,
            reader,
            wrappings: Vec::new(),
            plain_file: None,
            ahead: Vec::new(),
            ahead_at: 0,
            ended: false,
            failure: None,
            progress,
            folder: None,
        }
    }

    /// A regular file with all the bytes: the input itself, or else a temporary copy.
    #[cfg(feature = "columnar")]
    pub(crate) fn whole_file(&mut self, context: &Context) -> Result<Arc<File>> {
        match self.plain_file.take() {
            Some(file) => Ok(file),
            None => Ok(Stored::copy_of(self.take_rest(), context)?.file),
        }
    }

    /// Parquet or Arrow, if the first bytes show it. A format that the options name must agree.
    pub(crate) fn columnar_format(&mut self, options: &ReadOptions) -> Result<Option<InputFormat>> {
        use InputFormat::{Arrow, EdgeList, Parquet};
        let found = match self.peek(8)? {
            // 0x15 is Thrift's header for the first field of a page header or of the footer.
            [b'P', b'A', b'R', b'1', 0x15, ..] => Some(Parquet),
            [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => Some(Arrow),
            [0xff, 0xff, 0xff, 0xff, _, _, _, 0] => Some(Arrow),
            _ => None,
        };
        match (found, options.input_format) {
            (None, Some(told @ (Parquet | Arrow))) => {
                let name = told.name();
                let problem = format!(
                    "it does not start as {name} does; check that it is the right file, or leave \
                     out `input_format={name}`"
                );
                Err(Error::bad_input(self.name(), problem))
            }
            (Some(found), Some(told)) if told != found && told != EdgeList => {
                Err(Error::Usage(format!(
                    "the format of {} is {}; leave out `input_format={}`",
                    verbatim(self.name()),
                    found.name(),
                    told.name()
                )))
            }
            _ => Ok(found),
        }
    }

    /// Unpacks the outermost compression or archive, and returns whether there was one.
    fn unwrap_once(&mut self, stored: &Stored, context: &Context) -> Result<bool> {
        let head = self.peek(SIGNATURE_BYTES)?;
        if archive::tar::recognizes(head) {
            let member = archive::tar::open(self.take_rest(), &self.name)?;
            self.enter(member, "tar");
        } else if archive::zip::recognizes(head) {
            // A zip's directory is at its end, so it has to be in a file.
            let file = match self.plain_file {
                Some(_) => stored.clone(),
                None => Stored::copy_of(self.take_rest(), context)?,
            };
            self.enter(archive::zip::open(file, &self.name, context)?, "zip");
        } else if let Some(found) = compression::detect(head) {
            self.reader = found.unpack(self.take_rest(), &self.name, context)?;
            self.wrappings.push(found.name().to_owned());
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn enter(&mut self, member: Member, kind: &str) {
        self.take_rest();
        self.reader = member.reader;
        self.path = None;
        self.suffix = compression::suffix_within(&member.name);
        self.wrappings.push(format!("took {:?} from the {kind} archive", member.name));
        self.name = format!("{} ({})", self.name, member.name.escape_debug());
    }

    /// Passes all bytes that are not yet used through a decoder.
    pub(crate) fn filter(&mut self, decoder: impl FnOnce(Reader) -> Reader) {
        self.reader = decoder(self.take_rest());
    }

    /// Takes all unread bytes as a reader. The caller must then set `self.reader`.
    fn take_rest(&mut self) -> Reader {
        let ahead = io::Cursor::new(self.ahead.split_off(self.ahead_at));
        let mut rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        if self.ended {
            let mut failure = self.failure.take().map(io::Error::other);
            rest = from_fn(move |_| failure.take().map_or(Ok(0), Err));
        }
        (self.ended, self.plain_file) = (false, None);
        Box::new(ahead.chain(rest))
    }

    /// What messages call the input.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The file, if mapping it gives the same bytes as reading.
    pub(crate) fn plain_file(&self) -> Option<&File> {
        self.plain_file.as_deref()
    }

    /// The stored bytes that were read since the last call.
    pub(crate) fn take_progress(&self) -> u64 {
        self.progress.swap(0, Relaxed)
    }

    /// The next `count` bytes, or fewer at the end, without consuming them. A read error within
    /// them is returned at once, since a truncated head would mislead format detection.
    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let mut head = vec![0; count];
        let length = self.fill(&mut head)?;
        self.put_back(&head[..length]);
        self.failure
            .take_if(|_| length < count)
            .map_or(Ok(&self.ahead[self.ahead_at..][..length]), Err)
    }

    /// Makes `bytes` the next to be read.
    pub(crate) fn put_back(&mut self, bytes: &[u8]) {
        // If the bytes fit before `ahead_at`, the bytes after them need not move.
        let start = self.ahead_at.saturating_sub(bytes.len());
        self.ahead.splice(start..self.ahead_at, bytes.iter().copied());
        self.ahead_at = start;
    }

    /// Fills `buffer` as far as possible, and returns the length, which is 0 at the end. An error
    /// comes only after all bytes before it, so the reported error does not depend on buffer sizes.
    pub(crate) fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut length = buffer.len().min(self.ahead.len() - self.ahead_at);
        buffer[..length].copy_from_slice(&self.ahead[self.ahead_at..][..length]);
        self.ahead_at += length;
        while length < buffer.len() && !self.ended {
            match self.reader.read(&mut buffer[length..]) {
                Ok(0) => self.ended = true,
                Ok(more) => length += more,
                Err(error) => {
                    (self.ended, self.failure) = (true, Some(Error::io("read", &self.name, error)));
                }
            }
        }
        self.failure.take_if(|_| length == 0).map_or(Ok(length), Err)
    }
}
