//! Compressed inputs, recognized by their first bytes.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::{DeflateDecoder, GzDecoder};
use liblzma::bufread::XzDecoder;
use liblzma::stream::{CONCATENATED, Stream};

use super::stored::{Reader, broken, from_fn};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::mention::verbatim;

const BUFFER_BYTES: usize = 64 << 10;
/// The decoder window that is allowed under any budget. It is enough for each tool's highest level.
const MIN_WINDOW_LIMIT: u64 = 128 << 20;

type Packed = BufReader<Reader>;

#[derive(Clone, Copy)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
    /// Without a frame, as in a zip archive.
    Deflate,
}

pub(crate) fn detect(head: &[u8]) -> Option<Compression> {
    match head {
        [0x1f, 0x8b, ..] => Some(Compression::Gzip),
        // These four bytes could start a vertex's name, so a block or end marker has to follow.
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] => [b"1AY&SY", b"\x17rE8P\x90"]
            .iter()
            .any(|mark| mark.iter().zip(rest).all(|(wanted, found)| wanted == found))
            .then_some(Compression::Bzip2),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Compression::Xz),
        // The second pattern is a skippable frame, with which pzstd begins.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Some(Compression::Zstd)
        }
        _ => None,
    }
}

impl Compression {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Compression::Gzip => "gzip",
            Compression::Bzip2 => "bzip2",
            Compression::Xz => "xz",
            Compression::Zstd => "zstd",
            Compression::Deflate => "deflate",
        }
    }

    /// Wraps the packed bytes of `file`. The result reads all members, and fails if one is cut short.
    pub(crate) fn unpack(self, packed: Reader, file: &str, context: &Context) -> Result<Reader> {
        let packed = BufReader::with_capacity(BUFFER_BYTES, packed);
        let window_bytes = (context.memory() / 2).max(MIN_WINDOW_LIMIT);
        let mut decoder =
            self.decoder(packed, window_bytes).map_err(|cause| self.explain(cause, file))?;
        let file = file.to_owned();
        let explain = move |cause| io::Error::other(self.explain(cause, &file));
        Ok(from_fn(move |buffer| decoder.read(buffer).map_err(&explain)))
    }

    fn decoder(self, packed: Packed, window_bytes: u64) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Compression::Gzip => members(packed, GzDecoder::new, GzDecoder::into_inner),
            Compression::Bzip2 => members(packed, BzDecoder::new, BzDecoder::into_inner),
            Compression::Xz => {
                let stream = Stream::new_stream_decoder(window_bytes, CONCATENATED)?;
                Box::new(XzDecoder::new_stream(packed, stream))
            }
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max(window_bytes.ilog2().min(31))?;
                Box::new(decoder)
            }
            Compression::Deflate => Box::new(DeflateDecoder::new(packed)),
        })
    }

    fn explain(self, error: io::Error, file: &str) -> Error {
        error.downcast().unwrap_or_else(|cause: io::Error| {
            // zstd tells its errors apart only by their text.
            if !cause.to_string().contains("memory") {
                return broken(cause, self.name(), file);
            }
            Error::Resources(format!(
                "{}: unpacking this {} data takes more than half of the memory budget; raise \
                 `memory`, or unpack it first",
                verbatim(file),
                self.name()
            ))
        })
    }
}

/// Decodes concatenated members. The crates' own multi-member readers refuse the zeros with which
/// BSD's tar pads what it writes to a pipe.
fn members<D: Read + Send + 'static>(
    packed: Packed,
    begin: fn(Packed) -> D,
    end: fn(D) -> Packed,
) -> Reader {
    let mut current = Some(begin(packed));
    from_fn(move |buffer| {
        while let Some(member) = &mut current {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            if let Some(mut packed) = current.take().map(end)
                && !is_padding(&mut packed)?
            {
                current = Some(begin(packed));
            }
        }
        Ok(0)
    })
}

/// Whether only zeros are left. Zeros that are followed by data are an error, since they may be a
/// hole where members were lost.
fn is_padding(packed: &mut Packed) -> io::Result<bool> {
    if packed.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(false);
    }
    match packed.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()? {
        Some(_) => Err(io::Error::other("zeros between two members")),
        None => Ok(true),
    }
}

/// The last suffix of a path in lower case, without those of compression, or "".
pub(crate) fn suffix_within(path: &str) -> String {
    const PACKED: [&str; 8] = ["gz", "gzip", "bgz", "bz2", "bzip2", "xz", "zst", "zstd"];
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
    name.split('.').skip(1).filter(|part| !PACKED.contains(part)).last().unwrap_or("").to_owned()
}
