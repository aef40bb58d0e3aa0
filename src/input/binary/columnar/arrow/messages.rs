//! Arrow's messages, and the buffers in their bodies.

use std::io::{self, BufReader, Read};

use polars_arrow_format::ipc::planus::{self, ReadAsRoot};
use polars_arrow_format::ipc::{CompressionType, MessageHeaderRef, MessageRef, MetadataVersion};

use crate::input::binary::columnar::file::{TableFile, damage, size};

pub(super) const CONTINUATION: [u8; 4] = [0xff; 4];
pub(super) const END_OF_STREAM: [u8; 8] = [0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0];
const READ_BYTES: u64 = 16 << 10;

/// A buffer's bytes, unpacked.
pub(super) type Stream = Box<dyn Read + Send>;

/// Where a column starts in a batch: how many arrays, non-variadic buffers, view arrays and unions
/// precede it.
#[derive(Clone, Copy, Default)]
pub(super) struct Position {
    pub node: usize,
    pub buffer: usize,
    pub view: usize,
    pub unions: usize,
}

/// Unwraps a required field of the metadata.
pub(super) fn required<T>(part: planus::Result<Option<T>>) -> io::Result<T> {
    part.map_err(damage)?.ok_or_else(|| damage("a part of its metadata is missing"))
}

pub(super) struct Message {
    metadata: Vec<u8>,
    body_start: u64,
    pub end: u64,
}

impl Message {
    pub(super) fn at(file: &TableFile, start: u64) -> io::Result<Message> {
        // Files from before Arrow 0.15 lack the continuation marker.
        let start = if file.array(start)? == CONTINUATION { start + 4 } else { start };
        let length = size(i32::from_le_bytes(file.array(start)?))?;
        let metadata = file.bytes(start + 4, length)?;
        let body_start = start + 4 + length;
        let message = MessageRef::read_as_root(&metadata).map_err(damage)?;
        let body_length = size(message.body_length().map_err(damage)?)?;
        file.range(body_start, body_length)?;
        Ok(Message { metadata, body_start, end: body_start + body_length })
    }

    pub(super) fn header(&self) -> io::Result<MessageHeaderRef<'_>> {
        required(MessageRef::read_as_root(&self.metadata).map_err(damage)?.header())
    }

    /// The buffers of the array at this position in a batch of records or of a dictionary.
    pub(super) fn buffers(&self, file: &TableFile, position: Position) -> io::Result<Buffers> {
        let batch = match self.header()? {
            MessageHeaderRef::RecordBatch(batch) => batch,
            MessageHeaderRef::DictionaryBatch(dictionary) => required(dictionary.data())?,
            _ => return Err(damage("a message of a wrong kind")),
        };
        let rows = size(batch.length().map_err(damage)?)?;
        let node = required(batch.nodes())?.get(position.node);
        let node = node.filter(|node| node.length() as u64 == rows);
        let node = node.ok_or_else(|| damage("a column does not have the rows of its batch"))?;
        let counts = batch.variadic_buffer_counts().map_err(damage)?;
        let mut counts = counts.into_iter().flatten().map(|count| count as usize);
        // Before version 5 of the metadata, a union had a buffer for its validity.
        let version = MessageRef::read_as_root(&self.metadata).and_then(|it| it.version());
        let has_validity = version.map_err(damage)? != MetadataVersion::V5;
        let fixed = position.buffer + if has_validity { position.unions } else { 0 };
        let first = counts.by_ref().take(position.view).fold(fixed, usize::saturating_add);
        let variadic = counts.next().unwrap_or(0);
        let all = required(batch.buffers())?.into_iter().skip(first);
        let spans = all.take(variadic.saturating_add(3)).map(|buffer| {
            let start = self.body_start + size(buffer.offset())?;
            let length = size(buffer.length())?;
            let is_inside = start.checked_add(length).is_some_and(|end| end <= self.end);
            is_inside.then_some((start, length)).ok_or_else(|| damage("a misplaced buffer"))
        });
        let compression = batch.compression().map_err(damage)?;
        Ok(Buffers {
            file: file.clone(),
            spans: spans.collect::<io::Result<Vec<_>>>()?.into_iter(),
            codec: compression.map(|it| it.codec()).transpose().map_err(damage)?,
            rows,
            has_nulls: node.null_count() != 0,
            variadic,
        })
    }
}

/// The buffers of one array, to be taken in their order.
pub(super) struct Buffers {
    file: TableFile,
    /// The start and the length of each buffer in the file.
    spans: std::vec::IntoIter<(u64, u64)>,
    codec: Option<CompressionType>,
    pub rows: u64,
    pub has_nulls: bool,
    /// For views, the number of buffers that they point into.
    pub variadic: usize,
}

impl Buffers {
    /// The next buffer, and its unpacked size.
    pub(super) fn stream(&mut self) -> io::Result<(Stream, u64)> {
        let (start, length) = self.spans.next().ok_or_else(|| damage("too few buffers"))?;
        let range = self.file.range(start, length)?;
        let mut stored = BufReader::with_capacity(length.min(READ_BYTES) as usize, range);
        let Some(codec) = self.codec.filter(|_| length > 0) else {
            return Ok((Box::new(stored), length));
        };
        let mut prefix = [0; 8];
        stored.read_exact(&mut prefix)?;
        let unpacked = match i64::from_le_bytes(prefix) {
            -1 => return Ok((Box::new(stored), length - 8)),
            declared => size(declared)?,
        };
        // A decoder's window is no larger than its output, and a few megabytes at common levels.
        self.file.allow(unpacked.min(4 << 20))?;
        let decoder: Stream = match codec {
            CompressionType::Lz4Frame => Box::new(lz4_flex::frame::FrameDecoder::new(stored)),
            CompressionType::Zstd => Box::new(BufReader::new(zstd::Decoder::with_buffer(stored)?)),
        };
        Ok((Box::new(decoder.take(unpacked)), unpacked))
    }

    /// All of the buffers that views point into.
    pub(super) fn viewed(&mut self) -> io::Result<Vec<Vec<u8>>> {
        let count = self.variadic;
        let mut held = 0_u64;
        let whole = |_| {
            let (mut stream, length) = self.stream()?;
            held = held.saturating_add(length);
            self.file.allow(held)?;
            let mut bytes = Vec::new();
            stream.read_to_end(&mut bytes).map(|_| bytes)
        };

        (0..count).map(whole).collect()
    }
}
