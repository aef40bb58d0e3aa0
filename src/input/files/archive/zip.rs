//! Zip archives. The `zip` crate reads the directory, and our own decoders unpack the content.

use std::io::{self, BufReader, ErrorKind::UnexpectedEof, Read, Seek, SeekFrom};

use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::members::{Listing, Member};
use super::{collection, npz};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::files::compression::Compression;
use crate::input::files::foreign;
use crate::input::files::stored::{Reader, Stored, broken, from_fn};

pub(crate) fn recognizes(head: &[u8]) -> bool {
    matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

pub(crate) fn open(stored: Stored, file: &str, context: &Context) -> Result<Member> {
    let explain = |error| explain(error, file);
    let mut archive = ZipArchive::new(BufReader::new(stored.clone())).map_err(explain)?;
    if archive.offset() != 0 {
        // The directory that was found belongs to an archive inside or after this one.
        return Err(explain(ZipError::InvalidArchive("its directory is missing".into())));
    }
    if archive.has_duplicate_names() {
        let problem = "the archive holds several files of one name; unpack the one to read";
        return Err(Error::bad_input(file, problem));
    }
    let (mut listing, mut candidates) = (Listing::default(), Vec::new());
    let (mut names, mut indexes) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(explain)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        foreign::refuse_zip_with(&name, file)?;
        if !entry.is_file() {
            continue;
        }
        if collection::lists_sizes(&name) {
            let sizes = content(&mut archive, index, &name, stored.clone(), file, context)?;
            collection::check_sizes(sizes, &name, file)?;
            continue;
        }
        if listing.add(&name, entry.size()) {
            candidates.push(Some(index));
        }
        names.push(name);
        indexes.push(index);
    }
    let (name, index) = if npz::recognizes(&names) {
        let place = npz::choose(&names, file)?;
        (names.swap_remove(place), indexes[place])
    } else {
        listing.choose(candidates, file)?
    };
    let reader = content(&mut archive, index, &name, stored, file, context)?;
    Ok(Member { name, reader })
}

/// Passes the name and the content of each `wanted` file to `keep`.
pub(crate) fn visit(
    stored: Stored,
    file: &str,
    wanted: &dyn Fn(&str) -> bool,
    keep: &mut dyn FnMut(&str, &mut dyn Read) -> Result<()>,
    context: &Context,
) -> Result<()> {
    let explain = |error| explain(error, file);
    let mut archive = ZipArchive::new(BufReader::new(stored.clone())).map_err(explain)?;
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(explain)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if entry.is_file() && wanted(&name) {
            keep(&name, &mut content(&mut archive, index, &name, stored.clone(), file, context)?)?;
        }
    }
    Ok(())
}

/// Unpacks the entry at `index`. The reader moves the position that `stored` shares with `archive`.
fn content(
    archive: &mut ZipArchive<BufReader<Stored>>,
    index: usize,
    name: &str,
    mut stored: Stored,
    file: &str,
    context: &Context,
) -> Result<Reader> {
    let explain = |error| explain(error, file);
    let entry = archive.by_index_raw(index).map_err(explain)?;
    let unreadable =
        |how| Error::bad_input(file, format!("{name:?} is {how}; unpack the archive first"));
    let compression = match entry.compression() {
        _ if entry.encrypted() => return Err(unreadable("encrypted")),
        CompressionMethod::STORE => None,
        CompressionMethod::DEFLATE => Some(Compression::Deflate),
        CompressionMethod::BZIP2 => Some(Compression::Bzip2),
        CompressionMethod::XZ => Some(Compression::Xz),
        CompressionMethod::ZSTD => Some(Compression::Zstd),
        _ => return Err(unreadable("packed by a method that treelet does not read")),
    };
    let start = entry.data_start().ok_or_else(|| explain(ZipError::FileNotFound))?;
    stored.seek(SeekFrom::Start(start)).map_err(|cause| explain(cause.into()))?;
    let mut reader: Reader = Box::new(stored.take(entry.compressed_size()));
    if let Some(compression) = compression {
        reader = compression.unpack(reader, file, context)?;
    }
    // The content must have the length and the checksum that the directory gives.
    let (mut left, expected) = (entry.size(), entry.crc32());
    let (mut checksum, file) = (crc32fast::Hasher::new(), file.to_owned());
    Ok(from_fn(move |buffer| {
        let length = reader.read(buffer)?;
        checksum.update(&buffer[..length]);
        let ended = length == 0 && !buffer.is_empty();
        let fault = match left.checked_sub(length as u64) {
            None => io::Error::other("a wrong length"),
            Some(1..) if ended => UnexpectedEof.into(),
            Some(_) if ended && checksum.clone().finalize() != expected => {
                io::Error::other("a wrong checksum")
            }
            Some(rest) => {
                left = rest;
                return Ok(length);
            }
        };
        Err(io::Error::other(broken(fault, "zip", &file)))
    }))
}

fn explain(error: ZipError, file: &str) -> Error {
    match error {
        ZipError::Io(cause) => broken(cause, "zip", file),
        ZipError::UnsupportedArchive(why) => {
            Error::bad_input(file, format!("treelet cannot read this zip ({why}); unpack it first"))
        }
        _ => Error::bad_input(
            file,
            format!(
                "the zip data is truncated or damaged ({error}); download or copy the file again"
            ),
        ),
    }
}
