//! What a manifest and a tally begin with: a magic, the version, and the CRC-32 of the rest.

use std::path::Path;

use super::folder::damaged;
use crate::error::{Error, Result};

pub(super) type Magic = [u8; 8];

pub(super) const BYTES: usize = 16;

/// The latest one. All earlier ones are read.
const VERSION: u32 = 3;

/// That of a session without directions and labels, which earlier releases read too.
const PLAIN_VERSION: u32 = 2;

pub(super) fn new(magic: Magic, has_attributes: bool, checksum: u32) -> Vec<u8> {
    let version = if has_attributes { VERSION } else { PLAIN_VERSION };
    [&magic[..], &version.to_le_bytes(), &checksum.to_le_bytes()].concat()
}

/// Checks the header of the `bytes` that are at `path`, and gives what follows it.
pub(super) fn body<'a>(bytes: &'a [u8], magic: Magic, path: &Path) -> Result<&'a [u8]> {
    let Some((header, body)) = bytes.split_at_checked(BYTES) else {
        return Err(damaged(path.to_owned(), "it is truncated"));
    };
    let [version, checksum]: [u32; 2] = bytemuck::pod_read_unaligned(&header[8..]);
    if header[..8] == magic && version > VERSION {
        return Err(Error::NewerVersion { path: path.to_owned(), version });
    }
    if header[..8] != magic || version == 0 || checksum != crc32fast::hash(body) {
        return Err(damaged(path.to_owned(), "it fails its checksum"));
    }
    Ok(body)
}
