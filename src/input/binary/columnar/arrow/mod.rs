//! Arrow's IPC file, which is Feather 2, and its IPC stream.
//!
//! A crate reads the FlatBuffers of the metadata. The buffers are read here, a piece at a time, so
//! a record batch need not fit in memory. See "Arrow Columnar Format", version 1.5.

mod arrays;
mod messages;
mod schema;

use std::io;
use std::sync::{Arc, Mutex};

use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{FooterRef, MessageHeaderRef, MessageRef};

use self::arrays::{array, encoded};
use self::messages::{Message, Position, required};
use self::schema::Schema;
use super::cells::Cells;
use super::file::{TableFile, damage, size};
use super::table::{Column, Field, Table};
use crate::input::Report;
use crate::store::lock;

const MAGIC: &[u8] = b"ARROW1";
/// How many of a dictionary's values are read between two checks of its size.
const VALUES_AT_ONCE: u64 = 1024;

pub(super) struct Arrow {
    file: TableFile,
    schema: Schema,
    batches: Vec<RecordBatch>,
    group_rows: Vec<u64>,
    dictionaries: Vec<Dictionary>,
    /// For each column, the dictionary that it used last.
    loaded: Mutex<Vec<Option<Loaded>>>,
}

#[derive(Clone)]
struct Loaded {
    /// The dictionary's index in `Arrow::dictionaries`.
    place: usize,
    values: Arc<Cells>,
}

struct RecordBatch {
    /// The file offset of the batch's message.
    start: u64,
    /// How many dictionaries precede the batch. Among those with the same id, the last one applies.
    dictionaries: usize,
}

struct Dictionary {
    id: i64,
    /// The file offsets of the dictionary's message and of its deltas.
    starts: Vec<u64>,
}

/// Parses the fields of a serialized Arrow schema that is embedded in `file`, such as a Parquet
/// file.
pub(super) fn fields_of_schema(bytes: &[u8], file: &TableFile) -> io::Result<Vec<Field>> {
    let bytes = bytes.strip_prefix(&messages::CONTINUATION).unwrap_or(bytes);
    let after_length = bytes.get(4..).unwrap_or_default();
    match required(MessageRef::read_as_root(after_length).map_err(damage)?.header())? {
        MessageHeaderRef::Schema(schema) => Ok(Schema::new(schema, file)?.fields),
        _ => Err(damage("a message of a wrong kind")),
    }
}

impl Arrow {
    pub(super) fn open(file: &TableFile, report: &mut Report) -> io::Result<Table> {
        let is_file = file.bytes(0, MAGIC.len() as u64)? == MAGIC;
        let mut arrow =
            if is_file { Arrow::of_file(file)? } else { Arrow::of_stream(file, report)? };
        Ok(Table {
            fields: std::mem::take(&mut arrow.schema.fields),
            group_rows: std::mem::take(&mut arrow.group_rows),
            pandas: arrow.schema.pandas.take(),
            open: Box::new(move |group, column| arrow.column(group, column)),
        })
    }

    fn new(file: &TableFile, schema: Schema) -> Arrow {
        Arrow {
            file: file.clone(),
            loaded: Mutex::new(vec![None; schema.fields.len()]),
            schema,
            batches: Vec::new(),
            group_rows: Vec::new(),
            dictionaries: Vec::new(),
        }
    }

    fn of_file(file: &TableFile) -> io::Result<Arrow> {
        let (footer, footer_start) = file.footer(MAGIC)?;
        let footer = FooterRef::read_as_root(&footer).map_err(damage)?;
        let mut arrow = Arrow::new(file, Schema::new(required(footer.schema())?, file)?);
        let dictionaries = footer.dictionaries().map_err(damage)?;
        let blocks = [dictionaries, Some(required(footer.record_batches())?)];
        let mut end = 0;
        for block in blocks.into_iter().flatten().flatten() {
            let start = size(block.offset())?;
            let message = Message::at(file, start)?;
            arrow.add(start, &message)?;
            end = message.end.max(end);
        }
        // An end-of-stream marker of 8 bytes precedes the footer.
        file.refuse_joined(footer_start.saturating_sub(end + 8), MAGIC)?;
        Ok(arrow)
    }

    fn of_stream(file: &TableFile, report: &mut Report) -> io::Result<Arrow> {
        let first = Message::at(file, 0)?;
        let MessageHeaderRef::Schema(schema) = first.header()? else {
            return Err(damage("it starts with no schema"));
        };
        let mut arrow = Arrow::new(file, Schema::new(schema, file)?);
        let mut start = first.end;
        while start < file.length {
            if file.array(start)? == messages::END_OF_STREAM {
                return if start + 8 == file.length { Ok(arrow) } else { Err(file.joined()) };
            }
            let message = Message::at(file, start)?;
            arrow.add(start, &message)?;
            start = message.end;
        }
        report.say("the stream has no mark at its end, so it may have been cut short");
        Ok(arrow)
    }

    fn add(&mut self, start: u64, message: &Message) -> io::Result<()> {
        match message.header()? {
            MessageHeaderRef::RecordBatch(batch) => {
                self.group_rows.push(size(batch.length().map_err(damage)?)?);
                self.batches.push(RecordBatch { start, dictionaries: self.dictionaries.len() });
            }
            MessageHeaderRef::DictionaryBatch(batch) => {
                let id = batch.id().map_err(damage)?;
                let is_delta = batch.is_delta().map_err(damage)?;
                match self.dictionaries.iter_mut().rfind(|earlier| is_delta && earlier.id == id) {
                    Some(earlier) => earlier.starts.push(start),
                    None => self.dictionaries.push(Dictionary { id, starts: vec![start] }),
                }
            }
            _ => return Err(damage("a message of a wrong kind")),
        }
        Ok(())
    }

    /// The values of the dictionary `id` that are in effect for `batch`. They are cached by
    /// `column`.
    fn dictionary(&self, batch: &RecordBatch, column: usize, id: i64) -> io::Result<Arc<Cells>> {
        let earlier = &self.dictionaries[..batch.dictionaries];
        // A column that has only nulls need not have a dictionary.
        let Some(place) = earlier.iter().rposition(|dictionary| dictionary.id == id) else {
            return Ok(Arc::default());
        };
        let loaded = &mut lock(&self.loaded)[column];
        if let Some(last) = loaded.as_ref().filter(|last| last.place == place) {
            return Ok(last.values.clone());
        }
        *loaded = None;
        let mut values = Cells::default();
        for &start in &earlier[place].starts {
            let message = Message::at(&self.file, start)?;
            let buffers = message.buffers(&self.file, Position::default())?;
            let mut left = buffers.rows;
            let mut read = array(self.schema.columns[column].layout, buffers)?;
            while left > 0 {
                let count = left.min(VALUES_AT_ONCE);
                read(count as usize, &mut values)?;
                self.file.allow(values.held_bytes() as u64)?;
                left -= count;
            }
        }
        Ok(loaded.insert(Loaded { place, values: Arc::new(values) }).values.clone())
    }

    fn column(&self, group: usize, column: usize) -> io::Result<Column> {
        let (batch, stored) = (&self.batches[group], &self.schema.columns[column]);
        let message = Message::at(&self.file, batch.start)?;
        let buffers = message.buffers(&self.file, stored.position)?;
        Ok(match stored.dictionary {
            None => array(stored.layout, buffers)?,
            Some(encoding) => {
                let indices = array(encoding.indices, buffers)?;
                encoded(indices, self.dictionary(batch, column, encoding.id)?, stored.layout)
            }
        })
    }
}
