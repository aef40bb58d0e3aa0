//! Writes a table as Parquet, one row group at a time.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical};
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DoubleType, FixedLenByteArray, FixedLenByteArrayType,
    Int64Type,
};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::spool::{Column, Spool, Value};
use crate::context::Context;

/// The most memory that the values of one row group may take.
const MAX_GROUP_BYTES: u64 = 64 << 20;

/// The digits of the widest decimal type that most readers support.
const DECIMAL_DIGITS: u32 = 38;

/// The values of one column in the current row group.
enum Values {
    Flags(Vec<bool>),
    Integers(Vec<i64>),
    Decimals(Vec<FixedLenByteArray>),
    Floats(Vec<f64>),
    Texts(Vec<ByteArray>),
}

impl Values {
    /// Chooses the narrowest type for `column`. Text holds what no other type can.
    fn of(column: &Column) -> Values {
        let has_numbers = column.has_floats || column.largest_integer.is_some();
        match column.largest_integer {
            _ if column.has_text || column.has_flags && has_numbers => Values::Texts(Vec::new()),
            _ if column.has_flags => Values::Flags(Vec::new()),
            _ if column.has_floats => Values::Floats(Vec::new()),
            Some(largest) if largest <= i64::MAX as u128 => Values::Integers(Vec::new()),
            Some(largest) if largest < 10u128.pow(DECIMAL_DIGITS) => Values::Decimals(Vec::new()),
            _ => Values::Texts(Vec::new()),
        }
    }

    fn field(&self, name: &str) -> Result<Arc<Type>> {
        let of = |physical| Type::primitive_type_builder(name, physical);
        let field = match self {
            Values::Flags(_) => of(Physical::BOOLEAN),
            Values::Integers(_) => of(Physical::INT64),
            Values::Floats(_) => of(Physical::DOUBLE),
            Values::Texts(_) => of(Physical::BYTE_ARRAY).with_converted_type(ConvertedType::UTF8),
            Values::Decimals(_) => of(Physical::FIXED_LEN_BYTE_ARRAY)
                .with_converted_type(ConvertedType::DECIMAL)
                .with_length(16)
                .with_precision(DECIMAL_DIGITS as i32)
                .with_scale(0),
        };
        field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
    }

    /// Adds `value`, and returns about how much memory it takes. Returns `None` if it is missing.
    fn push(&mut self, value: &Value) -> Option<usize> {
        const BOXED_BYTES: usize = 96;
        match (self, value) {
            (Values::Flags(all), &Value::Flag(flag)) => all.push(flag),
            (Values::Integers(all), &Value::Integer(number)) => all.push(number as i64),
            (Values::Floats(all), &Value::Integer(number)) => all.push(number as f64),
            (Values::Floats(all), &Value::Float(number)) => all.push(number),
            (Values::Decimals(all), Value::Integer(number)) => {
                all.push(number.to_be_bytes().to_vec().into());
                return Some(BOXED_BYTES);
            }
            (Values::Texts(all), value) => {
                let text = match value {
                    Value::Missing => return None,
                    Value::Flag(flag) => flag.to_string(),
                    Value::Integer(number) => number.to_string(),
                    Value::Float(number) => ryu::Buffer::new().format(*number).to_owned(),
                    Value::Text(text) => text.clone(),
                };
                let bytes = BOXED_BYTES + text.len();
                all.push(text.into_bytes().into());
                return Some(bytes);
            }
            _ => return None,
        }
        Some(8)
    }
}

/// A column's values, and for each row whether it has one (1) or not (0).
type Chunk = (Values, Vec<i16>);

/// Writes `chunks` as a row group, and empties them.
fn write_group(
    writer: &mut SerializedFileWriter<Vec<u8>>,
    chunks: &mut [Chunk],
    columns: &[Column],
) -> Result<()> {
    let mut group = writer.next_row_group()?;
    for (chunk, column) in chunks.iter_mut().zip(columns) {
        let (values, levels) = std::mem::replace(chunk, (Values::of(column), Vec::new()));
        let mut to = group.next_column()?.expect("the schema has a field for each column");
        let levels = Some(&levels[..]);
        match &values {
            Values::Flags(all) => to.typed::<BoolType>().write_batch(all, levels, None),
            Values::Integers(all) => to.typed::<Int64Type>().write_batch(all, levels, None),
            Values::Floats(all) => to.typed::<DoubleType>().write_batch(all, levels, None),
            Values::Texts(all) => to.typed::<ByteArrayType>().write_batch(all, levels, None),
            Values::Decimals(all) => {
                to.typed::<FixedLenByteArrayType>().write_batch(all, levels, None)
            }
        }?;
        to.close()?;
    }
    group.close().map(drop)
}

pub(super) fn write(spool: &Spool, out: &mut dyn Write, context: &Context) -> io::Result<()> {
    let (mut chunks, mut fields) = (Vec::<Chunk>::new(), Vec::new());
    for column @ Column { name, .. } in &spool.columns {
        let values = Values::of(column);
        if matches!(values, Values::Floats(_)) && column.outgrows_floats {
            context.note(&format!(
                "warning: the Parquet column {name:?} also has estimates, so its largest exact \
                 counts are rounded to floats; a .tsv or .json file has all their digits"
            ));
        }
        fields.push(values.field(name)?);
        chunks.push((values, Vec::new()));
    }
    let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    // The writer needs a sink that can move between threads, so `out` is fed from a buffer.
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), properties.into())?;
    let (max_bytes, mut bytes) = ((context.memory() / 8).min(MAX_GROUP_BYTES) as usize, 0);
    spool.for_each_row(context, &mut |row| {
        for ((values, levels), value) in chunks.iter_mut().zip(row) {
            let added = values.push(value);
            levels.push(added.is_some().into());
            bytes += size_of::<i16>() + added.unwrap_or(0);
        }
        if bytes >= max_bytes {
            bytes = 0;
            write_group(&mut writer, &mut chunks, &spool.columns)?;
            out.write_all(&std::mem::take(writer.inner_mut()))?;
        }
        Ok(())
    })?;
    if bytes > 0 {
        write_group(&mut writer, &mut chunks, &spool.columns)?;
    }
    out.write_all(&writer.into_inner()?)
}
