//! Resolves an output path to a file or an open descriptor.

use std::fs::{self, File};
use std::io;
use std::os::fd::{FromRawFd, RawFd};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

pub(super) enum Target {
    /// A path that is not a symbolic link. The file need not exist.
    Path(PathBuf),
    /// A file that some process has open, such as `/dev/fd/2`. Replacing what is behind it would
    /// undo the shell's `>>`, so this writes where that process would.
    Descriptor(File),
}

impl Target {
    /// Follows symbolic links, even dangling ones, so that publishing replaces the file and not the
    /// link.
    pub(super) fn of(path: &Path) -> io::Result<Target> {
        const MAX_LINKS: usize = 40;
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let name =
                path.file_name().filter(|_| !path.as_os_str().as_encoded_bytes().ends_with(b"/"));
            let Some(name) = name else { return Ok(Target::Path(path)) };
            let folder = folder_of(&path).canonicalize()?;
            let whole = folder.join(name);
            let holds_descriptors = folder.ends_with("fd")
                && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"));
            if holds_descriptors
                && let Some(number) = name.to_str().and_then(|name| name.parse().ok())
            {
                return open_descriptor(&folder, number, &whole).map(Target::Descriptor);
            }
            match fs::read_link(&whole) {
                Ok(next) => path = folder.join(next),
                Err(_) => return Ok(Target::Path(whole)),
            }
        }
        Err(rustix::io::Errno::LOOP.into())
    }
}

pub(super) fn folder_of(target: &Path) -> &Path {
    target.parent().filter(|dir| !dir.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Opens the descriptor `number` of the process that `folder` belongs to. `path` is its full name.
fn open_descriptor(folder: &Path, number: RawFd, path: &Path) -> io::Result<File> {
    let process = Path::new("/proc/self").canonicalize();
    let is_own = folder.starts_with("/dev") || process.is_ok_and(|own| folder.starts_with(own));
    if is_own { duplicate(number) } else { File::options().append(true).open(path) }
}

/// Duplicates one of this process's descriptors, sharing its position. Fails if it is not writable.
fn duplicate(number: RawFd) -> io::Result<File> {
    // SAFETY: `fcntl` takes any number, and fails unless it is an open descriptor.
    let copy = unsafe { libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 0) };
    if copy < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the copy is open, and nothing else owns it.
    let file = unsafe { File::from_raw_fd(copy) };
    if !rustix::fs::fcntl_getfl(&file)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is open only for reading"));
    }
    Ok(file)
}
