//! The library's errors. Each message names the cause and, where there is one, the remedy.

use std::io;
use std::path::{Path, PathBuf};

use crate::mention::{Mention, Setting, respell};
use crate::stop::StoppedBy;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message names options by their field names, in backticks.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or options contradict each other.
    #[error("{0}")]
    Usage(String),

    /// The operating system refused to read or write a file.
    #[error("cannot {action} {}: {source}{}", path.display(), io_remedy(source))]
    #[non_exhaustive]
    Io {
        /// What was tried, such as `read`.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// The system's own error.
        source: io::Error,
    },

    /// One line of a text input cannot be read.
    #[error("{file}, line {line}: {problem}")]
    #[non_exhaustive]
    BadLine {
        /// The input's name.
        file: String,
        /// The line's number, from 1.
        line: u64,
        /// What was expected, what was found and what to do.
        problem: String,
    },

    /// An input as a whole is unreadable, ambiguous or too large.
    #[error("{file}: {problem}")]
    #[non_exhaustive]
    BadInput {
        /// The input's name.
        file: String,
        /// What is wrong and what to do.
        problem: String,
    },

    /// A file that this crate wrote is truncated or fails a checksum.
    #[error("{} is damaged: {problem}", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong and what to do.
        problem: String,
    },

    /// A file has a format version that this release does not know.
    #[error("{} was written by a newer treelet (format version {version}); upgrade treelet to read it", path.display())]
    #[non_exhaustive]
    NewerVersion {
        /// The file.
        path: PathBuf,
        /// The version that it declares.
        version: u32,
    },

    /// The job needs more memory, disk or threads than it may have.
    #[error("{0}")]
    Resources(String),

    /// An exact count does not fit in the budget, but would on a smaller graph. This carries the
    /// refusal up to the job, which may then count in parts. Public functions return it as
    /// [`Error::Resources`].
    #[doc(hidden)]
    #[error("{0}")]
    TooLarge(String),

    /// The graphlet that was to be drawn is not in the graph, or is too rare to be found.
    #[error("{0}")]
    NotFound(String),

    /// [`Context::cancel`](crate::Context::cancel) stopped the job before it had a result.
    #[error("interrupted")]
    Interrupted,

    /// A limit of the job was reached in the middle of its work. This carries the limit up to the
    /// loop that makes a result of the work so far, and no public function returns it.
    #[doc(hidden)]
    #[error("stopped by the limit on {}", .0.name())]
    Stopped(StoppedBy),
}

impl From<StoppedBy> for Error {
    fn from(limit: StoppedBy) -> Error {
        match limit {
            StoppedBy::Interrupt => Error::Interrupted,
            limit => Error::Stopped(limit),
        }
    }
}

impl Error {
    /// The limit or the interruption that stopped the work, or the error itself if it is a failure.
    pub(crate) fn into_stop(self) -> Result<StoppedBy> {
        match self {
            Error::Stopped(limit) => Ok(limit),
            Error::Interrupted => Ok(StoppedBy::Interrupt),
            failure => Err(failure),
        }
    }

    /// The same error, but one that no job answers by counting in parts.
    pub(crate) fn into_final(self) -> Error {
        if let Error::TooLarge(text) = self { Error::Resources(text) } else { self }
    }

    pub(crate) fn bad_input(file: impl ToString, problem: impl Into<String>) -> Error {
        Error::BadInput { file: file.to_string(), problem: problem.into() }
    }

    /// Wraps a system error. If `source` only carries one of this crate's errors through a reader
    /// or a writer, that error is returned instead.
    pub(crate) fn io(action: &'static str, path: impl Into<PathBuf>, source: io::Error) -> Error {
        source.downcast().unwrap_or_else(|source| Error::Io { action, path: path.into(), source })
    }

    /// The options that the message names as the cause or the remedy, in order.
    pub fn settings(&self) -> Vec<Setting> {
        let mut settings = Vec::new();
        self.respelled(|mention| {
            match mention {
                Mention::Setting(one, _) if !settings.contains(&one) => settings.push(one),
                _ => {}
            }
            String::new()
        });
        settings
    }

    /// The message with each option spelled as a front end spells it. A path at its start is not
    /// changed.
    pub(crate) fn respelled(&self, spell: impl FnMut(Mention) -> String) -> String {
        let message = self.to_string();
        let ending = match self {
            Error::Usage(text)
            | Error::Resources(text)
            | Error::TooLarge(text)
            | Error::NotFound(text) => text,
            Error::BadLine { problem, .. }
            | Error::BadInput { problem, .. }
            | Error::Damaged { problem, .. } => problem,
            Error::Io { source, .. } => io_remedy(source),
            Error::NewerVersion { .. } | Error::Interrupted | Error::Stopped(_) => "",
        };
        message[..message.len() - ending.len()].to_owned() + &respell(ending, spell)
    }
}

fn io_remedy(source: &io::Error) -> &'static str {
    match source.kind() {
        io::ErrorKind::NotFound => "; check the path",
        io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
            "; check its permissions, or choose another place"
        }
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
            "; free some space, or choose a larger disk (`temp_dir` moves spills and tables)"
        }
        _ => "",
    }
}

/// Adds the action and the path to a system error.
pub(crate) trait IoContext<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn during(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|source| Error::io(action, path, source))
    }
}
