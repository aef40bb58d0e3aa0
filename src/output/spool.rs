//! A result's typed cells in a temporary file.
//!
//! A binary format must know the type of each column before its first row, and a streamed result
//! reveals the types only with its last row. So the rows are written to disk once, as
//! [`Syntax::Typed`], and are then read twice: first for the types, and then for the values.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use super::Report;
use super::rows::{Cell, Syntax};
use crate::context::Context;

/// Starts the header. No text starts with this byte, so it tells a table from prose.
const HEADER: u8 = 0xff;

/// The first byte of a cell. A smaller first byte is itself an integer, and a larger one is
/// `INTEGER` plus the number of bytes of the integer that follows.
const MISSING: u8 = 200;
const FALSE: u8 = 201;
const TRUE: u8 = 202;
const FLOAT: u8 = 203;
const TEXT: u8 = 204;
const INTEGER: u8 = 205;

pub(super) fn put_header(block: &mut Vec<u8>, columns: &[&str]) {
    block.push(HEADER);
    put_integer(block, columns.len() as u128);
    columns.iter().for_each(|name| put_text(block, name));
}

pub(super) fn put_cell(block: &mut Vec<u8>, cell: Cell) -> io::Result<()> {
    match cell {
        Cell::Integer(number) => put_integer(block, number),
        Cell::Float(number) => block.extend([FLOAT].into_iter().chain(number.to_le_bytes())),
        Cell::Flag(flag) => block.push(if flag { TRUE } else { FALSE }),
        Cell::Raw("") => block.push(MISSING),
        Cell::Raw(text) => match (text.parse(), text.parse()) {
            (Ok(number), _) => put_integer(block, number),
            (_, Ok(number)) => return put_cell(block, Cell::Float(number)),
            _ => put_text(block, text),
        },
        Cell::Graph6(text) | Cell::Text(text) => put_text(block, text),
        Cell::List(texts) => put_text(block, &serde_json::to_string(texts)?),
    }
    Ok(())
}

fn put_integer(block: &mut Vec<u8>, number: u128) {
    if number < MISSING.into() {
        return block.push(number as u8);
    }
    let length = 16 - number.leading_zeros() as usize / 8;
    block.push(INTEGER + length as u8);
    block.extend_from_slice(&number.to_le_bytes()[..length]);
}

fn put_text(block: &mut Vec<u8>, text: &str) {
    block.push(TEXT);
    put_integer(block, text.len() as u128);
    block.extend_from_slice(text.as_bytes());
}

/// A cell that was read back.
pub(super) enum Value {
    Missing,
    Flag(bool),
    Integer(u128),
    Float(f64),
    Text(String),
}

fn read_value(from: &mut impl Read) -> io::Result<Value> {
    let (mut first, mut bytes) = ([0], [0; 16]);
    from.read_exact(&mut first)?;
    Ok(match first[0] {
        small @ ..MISSING => Value::Integer(small.into()),
        MISSING => Value::Missing,
        flag @ (FALSE | TRUE) => Value::Flag(flag == TRUE),
        FLOAT => {
            from.read_exact(&mut bytes[..8])?;
            Value::Float(f64::from_bits(u128::from_le_bytes(bytes) as u64))
        }
        TEXT => {
            let mut text = vec![0; read_length(from)?];
            from.read_exact(&mut text)?;
            Value::Text(String::from_utf8(text).map_err(io::Error::other)?)
        }
        long => {
            from.read_exact(&mut bytes[..usize::from(long - INTEGER).min(16)])?;
            Value::Integer(u128::from_le_bytes(bytes))
        }
    })
}

fn read_length(from: &mut impl Read) -> io::Result<usize> {
    match read_value(from)? {
        Value::Integer(length) => Ok(length as usize),
        _ => Err(io::ErrorKind::InvalidData.into()),
    }
}

/// A column's name, and which kinds of cells it has.
#[derive(Default)]
pub(super) struct Column {
    pub name: String,
    pub largest_integer: Option<u128>,
    /// Whether one of its integers has no exact 64-bit float.
    pub outgrows_floats: bool,
    pub has_floats: bool,
    pub has_flags: bool,
    /// Empty text does not count, because it also stands for a missing number.
    pub has_text: bool,
}

impl Column {
    fn include(&mut self, value: Value) {
        match value {
            Value::Missing => {}
            Value::Flag(_) => self.has_flags = true,
            Value::Float(_) => self.has_floats = true,
            Value::Text(text) => self.has_text |= !text.is_empty(),
            Value::Integer(number) => {
                self.largest_integer = self.largest_integer.max(Some(number));
                let unused_bits = number.leading_zeros() + number.trailing_zeros();
                self.outgrows_floats |= unused_bits < u128::BITS - f64::MANTISSA_DIGITS;
            }
        }
    }
}

/// The rows of a result.
pub(super) struct Spool {
    file: File,
    /// The position of the first row in the file.
    start: u64,
    pub columns: Vec<Column>,
    pub rows: u64,
}

impl Spool {
    pub(super) fn of(report: &dyn Report, context: &Context) -> io::Result<Spool> {
        let file = context.temp_dir().create_file().map_err(io::Error::other)?;
        let mut out = BufWriter::new(&file);
        report.write_data(Syntax::Typed, &mut out)?;
        out.flush()?;
        drop(out);
        let mut from = BufReader::new(&file);
        from.rewind()?;
        if from.fill_buf()?.first() != Some(&HEADER) {
            return Err(io::Error::other("this result is not a table; end the name in .json"));
        }
        from.consume(1);
        let mut columns = Vec::new();
        for _ in 0..read_length(&mut from)? {
            let Value::Text(name) = read_value(&mut from)? else {
                return Err(io::ErrorKind::InvalidData.into());
            };
            columns.push(Column { name, ..Column::default() });
        }
        let (start, mut rows) = (from.stream_position()?, 0);
        while !from.fill_buf()?.is_empty() {
            context.check().map_err(io::Error::other)?;
            for column in &mut columns {
                column.include(read_value(&mut from)?);
            }
            rows += 1;
        }
        Ok(Spool { file, start, columns, rows })
    }

    /// Calls `visit` with each row.
    pub(super) fn for_each_row(
        &self,
        context: &Context,
        visit: &mut dyn FnMut(&[Value]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut from, mut row) = (BufReader::new(&self.file), Vec::new());
        from.seek(io::SeekFrom::Start(self.start))?;
        for _ in 0..self.rows {
            context.check().map_err(io::Error::other)?;
            row.clear();
            for _ in &self.columns {
                row.push(read_value(&mut from)?);
            }
            visit(&row)?;
        }
        Ok(())
    }
}
