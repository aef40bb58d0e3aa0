//! The header of a manifest or a tally: a magic number, the version, and the CRC-32 of the rest.

use std::path::Path;

use super::folder::damaged;
use crate::error::{Error, Result};

pub(super) type Magic = [u8; 8];

pub(super) const BYTES: usize = 16;

/// A file is written in the earliest version that can hold it. All versions are read.
#[derive(Clone, Copy)]
pub(super) enum Version {
    Plain = 2,
    /// The session has directions or labels.
    Attributes = 3,
    /// It is a tally with the sums of lifting's routes.
    Routes = 4,
    /// It is a tally that also has the rates of depth-first lifting.
    Rates = 5,
    /// It is the manifest of a session with edge labels.
    EdgeLabels = 6,
}

impl Version {
    const LATEST: Version = Version::EdgeLabels;

    pub(super) fn of(has_attributes: bool) -> Version {
        if has_attributes { Version::Attributes } else { Version::Plain }
    }
}

pub(super) fn new(magic: Magic, version: Version, checksum: u32) -> Vec<u8> {
    let version = version as u32;
    [&magic[..], &version.to_le_bytes(), &checksum.to_le_bytes()].concat()
}

/// Checks the header of the `bytes` that are at `path`, and returns its version and what follows
/// it.
pub(super) fn body<'a>(bytes: &'a [u8], magic: Magic, path: &Path) -> Result<(u32, &'a [u8])> {
    let Some((header, body)) = bytes.split_at_checked(BYTES) else {
        return Err(damaged(path.to_owned(), "it is truncated"));
    };
    let [version, checksum]: [u32; 2] = bytemuck::pod_read_unaligned(&header[8..]);
    if header[..8] == magic && version > Version::LATEST as u32 {
        return Err(Error::NewerVersion { path: path.to_owned(), version });
    }
    if header[..8] != magic || version == 0 || checksum != crc32fast::hash(body) {
        return Err(damaged(path.to_owned(), "it fails its checksum"));
    }
    Ok((version, body))
}
