//! The pages of a column. Each declared size is checked before the `parquet` crate allocates for
//! it.

use std::io::{self, BufRead, BufReader};
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::input::binary::columnar::file::{MIN_ALLOWANCE, Range, TableFile, damage, size};

/// In Thrift's compact protocol, the header byte of an `i32` field that has the next field id.
const NEXT_I32: u8 = 0x15;

/// Takes an unsigned LEB128 number off the front.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(10).position(|&byte| byte < 0x80)? + 1;
    let digits = bytes.split_off(..length)?;
    Some(digits.iter().rev().fold(0, |number, digit| number << 7 | u64::from(digit & 0x7f)))
}

/// The file as the page reader sees it. That reader asks for a stream only at the start of a page
/// header, which is where the page's size is checked.
struct Checked {
    file: TableFile,
    /// An upper bound on the size of an unpacked page.
    unpacked_bytes: u64,
}

/// A page's unpacked size. It is the header's second field, after the page's type.
fn unpacked_size(header: &[u8]) -> Option<u64> {
    let [NEXT_I32, _, NEXT_I32, rest @ ..] = header else { return None };
    varint(&mut &*rest).map(|zigzag| zigzag / 2)
}

impl Length for Checked {
    fn len(&self) -> u64 {
        self.file.length
    }
}

impl ChunkReader for Checked {
    type T = BufReader<Range>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        let rest = self.file.range(start, self.file.length.saturating_sub(start))?;
        let mut reader = BufReader::with_capacity(1 << 10, rest);
        let bytes = unpacked_size(reader.fill_buf()?).filter(|&bytes| bytes <= self.unpacked_bytes);
        self.file.allow(bytes.ok_or_else(|| damage("a page of a wrong size"))?)?;
        Ok(reader)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        Ok(self.file.bytes(start, length as u64)?.into())
    }
}

pub(super) struct Pages {
    reader: SerializedPageReader<Checked>,
    file: TableFile,
    may_have_nulls: bool,
    /// The column's declared number of values, minus those in the pages so far.
    values_left: u64,
}

impl Pages {
    pub(super) fn new(file: &TableFile, chunk: &ColumnChunkMetaData) -> Result<Pages> {
        let mut unpacked_bytes = size(chunk.uncompressed_size())?;
        // Some writers, such as parquetjs, declare the compressed size for both.
        if unpacked_bytes <= size(chunk.compressed_size())? {
            unpacked_bytes = unpacked_bytes.max(MIN_ALLOWANCE);
        }
        let checked = Checked { file: file.clone(), unpacked_bytes };
        let values = size(chunk.num_values())?;
        Ok(Pages {
            reader: SerializedPageReader::new(Arc::new(checked), chunk, values as usize, None)?,
            file: file.clone(),
            may_have_nulls: chunk.column_descr().max_def_level() > 0,
            values_left: values,
        })
    }

    fn check(&mut self, page: &Page) -> io::Result<()> {
        let wrong = || damage("a page with a wrong number of values");
        let count = u64::from(page.num_values());
        let levels = match page {
            Page::DictionaryPage { buf, .. } if count > buf.len() as u64 => return Err(wrong()),
            Page::DictionaryPage { .. } => return self.file.allow(8 * count).map(drop),
            Page::DataPage { buf, .. } if self.may_have_nulls => {
                buf.first_chunk().map_or(0, |&length| 4 + u32::from_le_bytes(length) as usize)
            }
            Page::DataPage { .. } => 0,
            Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
                *def_levels_byte_len as usize + *rep_levels_byte_len as usize
            }
        };
        self.values_left = self.values_left.checked_sub(count).ok_or_else(wrong)?;
        let lists_of_lengths = match page.encoding() {
            Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
            Encoding::DELTA_BYTE_ARRAY => 2,
            _ => return Ok(()),
        };
        self.file.allow(4 * count)?;
        let mut rest = page.buffer().get(levels..).ok_or_else(wrong)?;
        (0..lists_of_lengths).try_for_each(|_| skip_deltas(&mut rest, count)).ok_or_else(wrong)
    }
}

/// Skips a `DELTA_BINARY_PACKED` list at the start of `bytes`. Returns `None` if it is malformed or
/// has more than `max_values` values.
fn skip_deltas(bytes: &mut &[u8], max_values: u64) -> Option<()> {
    if bytes.is_empty() {
        return Some(());
    }
    let block_values = varint(bytes)?;
    let miniblocks = varint(bytes)?;
    let miniblock_values = block_values.checked_div(miniblocks).filter(|&values| values > 0)?;
    let mut left = varint(bytes).filter(|&count| count <= max_values)?.saturating_sub(1);
    let _first_value = varint(bytes)?;
    while left > 0 {
        let _least_delta = varint(bytes)?;
        for &width in bytes.split_off(..miniblocks as usize)? {
            if left > 0 {
                bytes.split_off(..(miniblock_values.checked_mul(width.into())? / 8) as usize)?;
                left = left.saturating_sub(miniblock_values);
            }
        }
    }
    Some(())
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.reader.get_next_page()?;
        if let Some(page) = &page {
            self.check(page)?;
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.reader.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.reader.skip_next_page()
    }

    /// A row of a column that is not nested has one value, so no peek is needed.
    fn at_record_boundary(&mut self) -> Result<bool> {
        Ok(true)
    }
}
