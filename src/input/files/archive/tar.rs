//! Tar archives, read in one pass.
//!
//! A tar has no directory. Small candidates wait in memory until all names are known. A large one
//! is streamed at once, and reading it fails at the end if a later member makes the choice
//! ambiguous.

use std::io::{self, ErrorKind::UnexpectedEof, Read};

use tar::{EntryType, Header, PaxExtensions};

use super::collection;
use super::members::{Listing, Member};
use crate::error::Result;
use crate::input::files::stored::{Reader, broken, from_fn};

const BLOCK_BYTES: usize = 512;
/// The largest candidate that waits in memory, and the largest extended header.
pub(super) const HELD_BYTES: u64 = 1 << 20;

pub(crate) fn recognizes(head: &[u8]) -> bool {
    matches!(head.get(257..263), Some(b"ustar\0"))
        || matches!(head.get(257..265), Some(b"ustar  \0"))
        || head.first_chunk().is_some_and(|block| block.contains(&0) && header(block).is_some())
}

/// The header in a block, if its checksum is right.
fn header(block: &[u8; BLOCK_BYTES]) -> Option<&Header> {
    // The checksum's own field counts as spaces.
    let summed = block[..148].iter().chain(b"        ").chain(&block[156..]);
    let header = Header::from_byte_slice(block);
    (header.cksum().ok()? == summed.map(|&byte| u32::from(byte)).sum::<u32>()).then_some(header)
}

pub(crate) fn open(reader: Reader, file: &str) -> Result<Member> {
    let explain = |cause| broken(cause, "tar", file);
    let mut tar = Tar { reader, left: 0, padding: 0, listing: Listing::default() };
    let mut held = Vec::new();
    while tar.next_candidate(file).map_err(explain)? {
        let place = held.len();
        if tar.left <= HELD_BYTES {
            held.push(Some(tar.content().map_err(explain)?));
        } else if tar.listing.choice() == Some(place) {
            let name = tar.listing.candidates[place].clone();
            return Ok(Member { name, reader: stream(tar, place, file.to_owned()) });
        } else {
            held.push(None);
        }
    }
    let (name, content) = tar.listing.choose(held, file)?;
    Ok(Member { name, reader: Box::new(io::Cursor::new(content)) })
}

/// Passes the name and the content of each `wanted` file to `keep`. It stops at a large file that
/// cannot belong to a collection, so that the archive of one large graph is not unpacked twice.
pub(crate) fn visit(
    reader: Reader,
    file: &str,
    wanted: &dyn Fn(&str) -> bool,
    keep: &mut dyn FnMut(&str, &mut dyn Read) -> Result<()>,
) -> Result<()> {
    const LARGE_BYTES: u64 = 64 << 20;
    let mut tar = Tar { reader, left: 0, padding: 0, listing: Listing::default() };
    while let Some(name) = tar.next_file().map_err(|cause| broken(cause, "tar", file))? {
        if wanted(&name) {
            keep(&name, &mut tar)?;
        } else if tar.left > LARGE_BYTES && !collection::may_belong(&name) {
            break;
        }
    }
    Ok(())
}

/// Reads the content of the current entry.
struct Tar {
    reader: Reader,
    left: u64,
    padding: u64,
    listing: Listing,
}

impl Tar {
    /// Moves to the next file that may be the graph. If there is none, it reads to the end of the
    /// input, which also verifies the checksum of any outer compression, and returns false.
    fn next_candidate(&mut self, file: &str) -> io::Result<bool> {
        while let Some(name) = self.next_file()? {
            if collection::lists_sizes(&name) {
                collection::check_sizes(&mut *self, &name, file).map_err(io::Error::other)?;
            } else if self.listing.add(&name, self.left) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the next regular file, and returns its name.
    fn next_file(&mut self) -> io::Result<Option<String>> {
        let (mut long_name, mut long_size) = (None, None);
        while let Some(header) = self.next_header()? {
            let kind = header.entry_type();
            self.left = match long_size.take_if(|_| !kind.is_gnu_longname()) {
                Some(size) => size,
                None => header.entry_size().map_err(|_| io::Error::other("an unreadable size"))?,
            };
            self.padding = self.left.wrapping_neg() % BLOCK_BYTES as u64;
            match kind {
                EntryType::GNULongName => long_name = Some(self.content()?),
                EntryType::XHeader => {
                    for field in PaxExtensions::new(&self.content()?).flatten() {
                        match field.key_bytes() {
                            b"path" => long_name = Some(field.value_bytes().to_vec()),
                            b"size" => long_size = field.value().ok().and_then(|n| n.parse().ok()),
                            _ => {}
                        }
                    }
                }
                EntryType::Regular | EntryType::Continuous => {
                    let name = long_name.take().unwrap_or_else(|| header.path_bytes().into());
                    let name = String::from_utf8_lossy(&name);
                    return Ok(Some(name.trim_end_matches('\0').to_owned()));
                }
                EntryType::GNUSparse => return Err(io::Error::other("a file with holes")),
                EntryType::GNULongLink | EntryType::XGlobalHeader => {}
                _ => long_name = None,
            }
        }
        Ok(None)
    }

    /// Skips what is left of the entry. Blocks of zeros end an archive, but another may follow.
    fn next_header(&mut self) -> io::Result<Option<Header>> {
        self.left = self.left.saturating_add(std::mem::take(&mut self.padding));
        io::copy(self, &mut io::sink())?;
        let (mut block, mut may_end) = (Vec::with_capacity(BLOCK_BYTES), false);
        loop {
            block.clear();
            self.reader.by_ref().take(BLOCK_BYTES as u64).read_to_end(&mut block)?;
            match (block.first_chunk(), block.iter().all(|&byte| byte == 0)) {
                (Some(_), true) => may_end = true,
                (Some(block), false) => {
                    let header = header(block).ok_or_else(|| io::Error::other("a wrong checksum"));
                    return header.cloned().map(Some);
                }
                (None, true) if may_end => return Ok(None),
                (None, _) => return Err(UnexpectedEof.into()),
            }
        }
    }

    fn content(&mut self) -> io::Result<Vec<u8>> {
        if self.left > HELD_BYTES {
            return Err(io::Error::other("an overlong header"));
        }
        let mut content = Vec::new();
        self.read_to_end(&mut content).map(|_| content)
    }
}

impl Read for Tar {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.by_ref().take(self.left).read(buffer)?;
        if length == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(UnexpectedEof.into());
        }
        self.left -= length as u64;
        Ok(length)
    }
}

/// Streams the large candidate at `place` before the names of the later members are known.
fn stream(tar: Tar, place: usize, file: String) -> Reader {
    let mut tar = Some(tar);
    from_fn(move |buffer| {
        let explain = |cause| io::Error::other(broken(cause, "tar", &file));
        if let Some(mut tar) = tar.take_if(|tar| tar.left == 0) {
            while tar.next_candidate(&file).map_err(explain)? {}
            if tar.listing.choice() != Some(place) {
                return Err(io::Error::other(tar.listing.refusal(&file)));
            }
        }
        tar.as_mut().map_or(Ok(0), |tar| tar.read(buffer).map_err(explain))
    })
}
