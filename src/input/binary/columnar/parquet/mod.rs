//! Parquet, through the column readers of the `parquet` crate.

mod guard;
mod kinds;
mod pages;

use std::io;

use parquet::basic::CompressionCodec;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{DataType, Int96};
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
    RowGroupMetaData,
};

use self::guard::guarded;
use self::pages::Pages;
use super::cells::{Cell, Cells, ColumnType};
use super::file::{TableFile, damage, size};
use super::pandas;
use super::table::{Column, Field, Table};

const MAGIC: &[u8] = b"PAR1";
/// How many strings are decoded at once. Each keeps its page in memory.
const STRINGS_AT_ONCE: usize = 128;

pub(super) fn open(file: &TableFile) -> io::Result<Table> {
    let (footer, footer_start) = file.footer(MAGIC)?;
    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_encoding_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
    let metadata =
        guarded(|| ParquetMetaDataReader::decode_metadata_with_options(&footer, Some(&options)))?;
    file.refuse_joined(footer_start.saturating_sub(data_end(&metadata)), MAGIC)?;
    let schema = metadata.file_metadata().schema_descr();
    let field = |column: &parquet::schema::types::TypePtr| Field {
        name: column.name().to_owned(),
        kind: kinds::kind(column),
    };
    let mut fields: Vec<_> = schema.root_schema().get_fields().iter().map(field).collect();
    if let Some(original) = value_of(&metadata, "ARROW:schema") {
        kinds::refine(&mut fields, original, file);
    }
    // The index of each field among the schema's leaves. It has no meaning for a nested field.
    let mut leaves = vec![0; fields.len()];
    (0..schema.num_columns()).for_each(|leaf| leaves[schema.get_column_root_idx(leaf)] = leaf);
    let group_rows = metadata.row_groups().iter().map(|group| size(group.num_rows()));
    let group_rows = group_rows.collect::<io::Result<Vec<_>>>()?;
    let all = group_rows.iter().try_fold(0_u64, |all, &rows| all.checked_add(rows));
    if all != Some(size(metadata.file_metadata().num_rows())?) {
        return Err(damage("its groups do not have the rows that it declares"));
    }
    let pandas = value_of(&metadata, pandas::KEY).map(str::to_owned);
    let (file, kinds) = (file.clone(), Vec::from_iter(fields.iter().map(|field| field.kind)));
    let open = move |group, column: usize| {
        open_chunk(&file, metadata.row_group(group), leaves[column], kinds[column])
    };
    Ok(Table { fields, group_rows, pandas, open: Box::new(open) })
}

fn value_of<'a>(metadata: &'a ParquetMetaData, key: &str) -> Option<&'a str> {
    let pairs = metadata.file_metadata().key_value_metadata()?;
    pairs.iter().find(|pair| pair.key == key)?.value.as_deref()
}

/// Where the last of the pages, indexes and filters ends.
fn data_end(metadata: &ParquetMetaData) -> u64 {
    let chunks = metadata.row_groups().iter().flat_map(|group| group.columns());
    let ends = chunks.flat_map(|chunk| {
        let pages = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
        [
            (Some(pages), Some(chunk.compressed_size())),
            (chunk.offset_index_offset(), chunk.offset_index_length().map(i64::from)),
            (chunk.column_index_offset(), chunk.column_index_length().map(i64::from)),
            (chunk.bloom_filter_offset(), chunk.bloom_filter_length().map(i64::from)),
        ]
    });
    let ends = ends.filter_map(|(start, length)| start?.checked_add(length?)?.try_into().ok());
    ends.max().unwrap_or(MAGIC.len() as u64)
}

/// Starts to read a column chunk: the part of a column that is in one row group.
fn open_chunk(
    file: &TableFile,
    group: &RowGroupMetaData,
    leaf: usize,
    kind: ColumnType,
) -> io::Result<Column> {
    let chunk = group.columns().get(leaf);
    let chunk = chunk.ok_or_else(|| damage("a group lacks a column"))?;
    let codec = chunk.compression_codec();
    if matches!(codec, CompressionCodec::BROTLI | CompressionCodec::LZO) {
        return Err(file.refusal(format!(
            "it is compressed with {codec:?}, which treelet does not read; write it again \
             with snappy or zstd"
        )));
    }
    if chunk.file_path().is_some_and(|path| !path.is_empty()) {
        let problem = "it only describes other Parquet files; give those as the parts";
        return Err(file.refusal(problem));
    }
    if size(chunk.num_values())? != size(group.num_rows())? {
        return Err(damage("a column does not have the rows of its group"));
    }
    let mut reader = guarded(|| {
        let pages = Pages::new(file, chunk)?;
        Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(pages)))
    })?;
    // The definition level of each row of a nullable column, which is 0 for a null.
    let mut levels = Vec::new();
    Ok(Box::new(move |rows, cells| {
        use ColumnReader::*;
        let levels = &mut levels;
        match &mut reader {
            Int32ColumnReader(reader) if kind == ColumnType::Unsigned => {
                words(reader, rows, levels, cells, |&n| (n as u32).into())
            }
            Int32ColumnReader(reader) => words(reader, rows, levels, cells, |&n| n.into()),
            // These need no conversion, so they are decoded in place.
            Int64ColumnReader(reader) => {
                let start = cells.words.len();
                if !append(reader, rows, levels, &mut cells.words)? {
                    let values = cells.words.split_off(start);
                    spread(values.into_iter().map(Cell::Word), levels, true, cells);
                }
                Ok(())
            }
            Int96ColumnReader(reader) => words(reader, rows, levels, cells, Int96::to_micros),
            FloatColumnReader(reader) => words(reader, rows, levels, cells, |x| x.to_bits().into()),
            DoubleColumnReader(reader) => {
                words(reader, rows, levels, cells, |x| x.to_bits() as i64)
            }
            ByteArrayColumnReader(reader) => strings(reader, rows, levels, cells, |s| s.data()),
            FixedLenByteArrayColumnReader(reader) => {
                strings(reader, rows, levels, cells, |s| s.data())
            }
            BoolColumnReader(_) => Err(damage("a column of a wrong type")),
        }
    }))
}

/// Appends the non-null values of the next `rows` rows, and returns whether none was null.
fn append<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    levels: &mut Vec<i16>,
    values: &mut Vec<T::T>,
) -> io::Result<bool> {
    levels.clear();
    let (read, present, _) = guarded(|| reader.read_records(rows, Some(levels), None, values))?;
    let nulls = || levels.iter().filter(|&&level| level == 0).count();
    if read != rows || present != rows && present + nulls() != rows {
        return Err(damage("a column has too few values"));
    }
    Ok(present == rows)
}

/// Appends `values` with the nulls between them.
fn spread<'a>(
    mut values: impl ExactSizeIterator<Item = Cell<'a>>,
    levels: &[i16],
    has_words: bool,
    cells: &mut Cells,
) {
    if values.len() >= levels.len() {
        return values.for_each(|cell| cells.push(cell, has_words));
    }
    for &level in levels {
        let value = if level == 0 { None } else { values.next() };
        cells.push(value.unwrap_or(Cell::Null), has_words);
    }
}

fn words<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    levels: &mut Vec<i16>,
    cells: &mut Cells,
    word: impl Fn(&T::T) -> i64,
) -> io::Result<()> {
    let mut values = Vec::with_capacity(rows);
    if append(reader, rows, levels, &mut values)? {
        cells.words.extend(values.iter().map(word));
    } else {
        spread(values.iter().map(word).map(Cell::Word), levels, true, cells);
    }
    Ok(())
}

fn strings<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    levels: &mut Vec<i16>,
    cells: &mut Cells,
    bytes: impl Fn(&T::T) -> &[u8],
) -> io::Result<()> {
    let mut values = Vec::new();
    for done in (0..rows).step_by(STRINGS_AT_ONCE) {
        values.clear();
        append(reader, STRINGS_AT_ONCE.min(rows - done), levels, &mut values)?;
        // A value that a damaged page left unset panics here.
        guarded(|| {
            spread(values.iter().map(&bytes).map(Cell::Bytes), levels, false, cells);
            Ok(())
        })?;
    }
    Ok(())
}
