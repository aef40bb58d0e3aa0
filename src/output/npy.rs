//! Writes the counts of a table as a matrix in NumPy's `.npy` format, version 1.0.

use std::io::{self, BufWriter, Write};

use super::spool::{Column, Spool, Value};
use crate::context::Context;

/// Why another result cannot be written in this format.
pub(super) const ONLY_MATRICES: &str =
    ".npy holds only the dense matrix of orbit counts; end the name in .parquet or .tsv";

/// The leading columns that say what a row is about. The matrix leaves them out.
const ID_COLUMNS: [&str; 4] = ["graph", "vertex", "source", "target"];

pub(super) fn write(spool: &Spool, out: &mut dyn Write, context: &Context) -> io::Result<()> {
    let ids = spool.columns.iter().take_while(|own| ID_COLUMNS.contains(&&*own.name)).count();
    let columns = &spool.columns[ids..];
    let is_float = columns.iter().any(|column| column.has_floats);
    let overflows = |column: &&Column| match is_float {
        true => column.outgrows_floats,
        false => column.largest_integer > Some(i64::MAX as u128),
    };
    if let Some(Column { name, .. }) = columns.iter().find(overflows) {
        let kind = if is_float { "float64" } else { "int64" };
        return Err(io::Error::other(format!(
            "a count in the column {name:?} does not fit {kind}; end the name in .parquet or .tsv"
        )));
    }
    let mut out = BufWriter::new(out);
    let (kind, rows, width) = (if is_float { "<f8" } else { "<i8" }, spool.rows, columns.len());
    let header =
        format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({rows}, {width}), }}");
    // The header is padded to 118 bytes, so that the numbers start at byte 128.
    out.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(out, "{header:117}")?;
    spool.for_each_row(context, &mut |row| {
        row[ids..].iter().try_for_each(|value| match *value {
            Value::Integer(count) if is_float => out.write_all(&(count as f64).to_le_bytes()),
            Value::Integer(count) => out.write_all(&(count as i64).to_le_bytes()),
            Value::Float(count) => out.write_all(&count.to_le_bytes()),
            _ => Err(io::Error::other(ONLY_MATRICES)),
        })
    })?;
    out.flush()
}
