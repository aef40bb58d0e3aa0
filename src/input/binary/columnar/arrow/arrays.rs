//! Decodes an array from its buffers, front to back.

use std::io::{self, Read};
use std::sync::Arc;

use super::messages::{Buffers, Stream};
use super::schema::Layout;
use crate::input::binary::columnar::cells::{Cell, Cells};
use crate::input::binary::columnar::file::{damage, size, truncation};
use crate::input::binary::columnar::table::Column;

/// A view has a length, and then either a short value or where to find a long one.
const VIEW_BYTES: usize = 16;
const MAX_INLINE_BYTES: usize = 12;

/// Reads `length` bytes, and keeps at most the first `max_kept` of them.
fn take(stream: &mut Stream, length: u64, max_kept: usize, kept: &mut Vec<u8>) -> io::Result<()> {
    kept.resize(length.min(max_kept as u64) as usize, 0);
    stream.read_exact(kept)?;
    let rest = length - kept.len() as u64;
    if rest > 0 && io::copy(&mut stream.take(rest), &mut io::sink())? < rest {
        return Err(truncation());
    }
    Ok(())
}

/// Appends the little-endian integers in `bytes`.
fn widen(bytes: &[u8], width: usize, is_signed: bool, words: &mut Vec<i64>) {
    fn each<const N: usize>(bytes: &[u8], words: &mut Vec<i64>, word: impl Fn([u8; N]) -> i64) {
        words.extend(bytes.as_chunks().0.iter().map(|&chunk| word(chunk)));
    }
    match (width, is_signed) {
        (1, true) => each(bytes, words, |chunk| i8::from_le_bytes(chunk).into()),
        (1, false) => each(bytes, words, |chunk| u8::from_le_bytes(chunk).into()),
        (2, true) => each(bytes, words, |chunk| i16::from_le_bytes(chunk).into()),
        (2, false) => each(bytes, words, |chunk| u16::from_le_bytes(chunk).into()),
        (4, true) => each(bytes, words, |chunk| i32::from_le_bytes(chunk).into()),
        (4, false) => each(bytes, words, |chunk| u32::from_le_bytes(chunk).into()),
        _ => each(bytes, words, i64::from_le_bytes),
    }
}

fn offsets(entries: &mut Stream, width: usize, count: usize) -> io::Result<Vec<i64>> {
    let mut bytes = vec![0; width * count];
    entries.read_exact(&mut bytes)?;
    let mut offsets = Vec::with_capacity(count);
    widen(&bytes, width, true, &mut offsets);
    Ok(offsets)
}

fn viewed<'a>(view: &'a [u8; VIEW_BYTES], buffers: &'a [Vec<u8>]) -> Option<&'a [u8]> {
    let [length, _, buffer, start] =
        [0, 1, 2, 3].map(|at| u32::from_le_bytes(view.as_chunks().0[at]) as usize);
    match length {
        0..=MAX_INLINE_BYTES => view.get(4..4 + length),
        _ => buffers.get(buffer)?.get(start..start + length),
    }
}

/// The decoder of an array. Its first buffer has a bit for each row, which is 0 for a null.
pub(super) fn array(layout: Layout, mut buffers: Buffers) -> io::Result<Column> {
    let (mut validity, _) = buffers.stream()?;
    let mut read_values = values(layout, &mut buffers)?;
    if !buffers.has_nulls {
        return Ok(read_values);
    }
    let (mut byte, mut bit) = ([0], 0);
    Ok(Box::new(move |rows, cells| {
        for row in cells.len()..cells.len() + rows {
            if bit == 0 {
                validity.read_exact(&mut byte)?;
            }
            if byte[0] >> bit & 1 == 0 {
                cells.nulls.push(row);
            }
            bit = (bit + 1) % 8;
        }
        read_values(rows, cells)
    }))
}

/// The decoder of an array's values. The next buffer has an entry for each row.
fn values(layout: Layout, buffers: &mut Buffers) -> io::Result<Column> {
    let (mut entries, _) = buffers.stream()?;
    let mut scratch = Vec::new();
    Ok(match layout {
        Layout::Words { width: width @ (1 | 2 | 4 | 8), is_signed } => {
            Box::new(move |rows, cells| {
                take(&mut entries, (rows * width) as u64, usize::MAX, &mut scratch)?;
                widen(&scratch, width, is_signed, &mut cells.words);
                Ok(())
            })
        }
        Layout::Wide { width: width @ (4 | 8 | 16 | 32) } | Layout::Fixed { width } => {
            Box::new(move |rows, cells| {
                for _ in 0..rows {
                    take(&mut entries, width as u64, cells.longest, &mut scratch)?;
                    if let Layout::Wide { .. } = layout {
                        scratch.reverse();
                    }
                    cells.push_bytes(&scratch);
                }
                Ok(())
            })
        }
        Layout::Offsets { width } => {
            let (mut data, _) = buffers.stream()?;
            let mut end = if buffers.rows > 0 { offsets(&mut entries, width, 1)?[0] } else { 0 };
            take(&mut data, size(end)?, 0, &mut scratch)?;
            Box::new(move |rows, cells| {
                for next in offsets(&mut entries, width, rows)? {
                    take(&mut data, size(next.saturating_sub(end))?, cells.longest, &mut scratch)?;
                    cells.push_bytes(&scratch);
                    end = next;
                }
                Ok(())
            })
        }
        Layout::Views => {
            let buffers = buffers.viewed()?;
            Box::new(move |rows, cells| {
                take(&mut entries, (rows * VIEW_BYTES) as u64, usize::MAX, &mut scratch)?;
                for view in scratch.as_chunks().0 {
                    // The view of a null may point anywhere.
                    let is_null = || cells.nulls.binary_search(&cells.len()).is_ok();
                    let value = viewed(view, &buffers).or_else(|| is_null().then_some(&[]));
                    cells.push_bytes(value.ok_or_else(|| damage("a string outside its buffer"))?);
                }
                Ok(())
            })
        }
        _ => return Err(damage("numbers of a wrong width")),
    })
}

/// The decoder of an array of indices into a `dictionary`, whose values have the layout `values`.
pub(super) fn encoded(mut read_indices: Column, dictionary: Arc<Cells>, values: Layout) -> Column {
    let (has_words, mut indices) = (matches!(values, Layout::Words { .. }), Cells::default());
    Box::new(move |rows, cells| {
        indices.clear();
        read_indices(rows, &mut indices)?;
        for row in 0..rows {
            let cell = match indices.get(row) {
                Cell::Null => Cell::Null,
                Cell::Word(index) if (index as u64) < dictionary.len() as u64 => {
                    dictionary.get(index as usize)
                }
                _ => return Err(damage("an index past its dictionary")),
            };
            cells.push(cell, has_words);
        }
        Ok(())
    })
}
