//! Parquet's types. Older writers give a converted type in place of the logical one.

use std::collections::HashMap;

use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::schema::types::Type;

use crate::input::binary::columnar::arrow::fields_of_schema;
use crate::input::binary::columnar::cells::{ColumnType, tick};
use crate::input::binary::columnar::file::TableFile;
use crate::input::binary::columnar::table::Field;
use crate::input::values::time::{DAY, ONE};

pub(super) fn kind(column: &Type) -> ColumnType {
    let info = column.get_basic_info();
    if column.is_group() || info.has_repetition() && info.repetition() == Repetition::REPEATED {
        return ColumnType::Other("lists or records");
    }
    let of_unit = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => tick(3),
        TimeUnit::MICROS => tick(6),
        TimeUnit::NANOS => tick(9),
    };
    use ConvertedType::*;
    // The crate derives the converted type from a logical one, where there is such a type.
    match (info.logical_type_ref(), info.converted_type(), column.get_physical_type()) {
        (Some(LogicalType::Timestamp(time)), ..) => {
            ColumnType::Timestamp { tick: of_unit(&time.unit) }
        }
        (Some(LogicalType::Time(time)), ..) => ColumnType::TimeOfDay { tick: of_unit(&time.unit) },
        (Some(LogicalType::Uuid), ..) => ColumnType::Uuid,
        (Some(LogicalType::Float16), ..) => ColumnType::Other("16-bit floats"),
        (Some(LogicalType::Unknown), ..) => ColumnType::Other("only nulls"),
        (_, INTERVAL, _) => ColumnType::Other("intervals"),
        (_, DECIMAL, _) if column.get_precision() > 38 => ColumnType::Other("very long decimals"),
        (_, DECIMAL, _) => ColumnType::Decimal { scale: column.get_scale() },
        (_, DATE, _) => ColumnType::Date { tick: DAY * ONE },
        (_, TIMESTAMP_MILLIS, _) => ColumnType::Timestamp { tick: tick(3) },
        (_, TIMESTAMP_MICROS, _) | (.., Physical::INT96) => ColumnType::Timestamp { tick: tick(6) },
        (_, TIME_MILLIS, _) => ColumnType::TimeOfDay { tick: tick(3) },
        (_, TIME_MICROS, _) => ColumnType::TimeOfDay { tick: tick(6) },
        (_, UINT_8 | UINT_16 | UINT_32 | UINT_64, _) => ColumnType::Unsigned,
        (_, UTF8 | ENUM | JSON, _) => ColumnType::Text,
        (.., Physical::BOOLEAN) => ColumnType::Other("booleans"),
        (.., Physical::INT32 | Physical::INT64) => ColumnType::Signed,
        (.., Physical::FLOAT) => ColumnType::Single,
        (.., Physical::DOUBLE) => ColumnType::Double,
        (.., Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY) => ColumnType::Binary,
    }
}

/// Restores types that Parquet lacks, from the Arrow `schema` that Arrow's writers embed. If that
/// cannot be decoded, as with a type from a later Arrow version, Parquet's types stay.
pub(super) fn refine(fields: &mut [Field], schema: &str, file: &TableFile) {
    let originals = base64(schema).and_then(|bytes| fields_of_schema(&bytes, file).ok());
    let originals = originals.unwrap_or_default();
    let kinds: HashMap<_, _> = originals.iter().map(|field| (&field.name, field.kind)).collect();
    for field in fields {
        if let (ColumnType::Signed, Some(&kind @ ColumnType::Duration { .. }))
        | (ColumnType::Binary, Some(&kind @ ColumnType::Wide { .. })) =
            (field.kind, kinds.get(&field.name))
        {
            field.kind = kind;
        }
    }
}

fn base64(text: &str) -> Option<Vec<u8>> {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut bytes = Vec::new();
    for group in text.trim_end_matches('=').as_bytes().chunks(4) {
        let mut bits = 0_u32;
        for (digit, shift) in group.iter().zip([18, 12, 6, 0]) {
            bits |= (memchr::memchr(*digit, DIGITS)? as u32) << shift;
        }
        bytes.extend_from_slice(&bits.to_be_bytes()[1..group.len()]);
    }
    Some(bytes)
}
