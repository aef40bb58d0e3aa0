//! Arrow's types, and where each column's buffers are among those of a batch.

use std::io;

use polars_arrow_format::ipc::{
    DateUnit, Endianness, FieldRef, IntRef, KeyValueRef, Precision, SchemaRef, TimeUnit, TypeRef,
    UnionMode, planus,
};

use super::messages::{Position, required};
use crate::input::binary::columnar::cells::{ColumnType, tick};
use crate::input::binary::columnar::file::{TableFile, damage};
use crate::input::binary::columnar::pandas;
use crate::input::binary::columnar::table::Field;
use crate::input::values::time::{DAY, ONE};

const MAX_NESTING: usize = 64;
const MAX_ARRAYS: usize = 1 << 20;

/// How an array's values are stored. Widths are in bytes.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    Words {
        width: usize,
        is_signed: bool,
    },
    /// Integers that are wider than a word.
    Wide {
        width: usize,
    },
    Fixed {
        width: usize,
    },
    /// Offsets of this width into a buffer of bytes.
    Offsets {
        width: usize,
    },
    Views,
    Unread,
}

#[derive(Clone, Copy)]
pub(super) struct DictionaryEncoding {
    pub id: i64,
    pub indices: Layout,
}

pub(super) struct Stored {
    pub position: Position,
    /// The layout of the values. For a dictionary-encoded column, this describes the dictionary.
    pub layout: Layout,
    pub dictionary: Option<DictionaryEncoding>,
}

pub(super) struct Schema {
    pub fields: Vec<Field>,
    pub columns: Vec<Stored>,
    /// The description of the pandas frame that the table was made from.
    pub pandas: Option<String>,
}

impl Schema {
    pub(super) fn new(schema: SchemaRef, file: &TableFile) -> io::Result<Schema> {
        if schema.endianness().map_err(damage)? == Endianness::Big {
            return Err(file.refusal("it is big-endian Arrow; write it again as Parquet"));
        }
        let pandas = schema.custom_metadata().and_then(|pairs| value_of(pairs, pandas::KEY));
        let pandas = pandas.map_err(damage)?.map(str::to_owned);
        let mut all = Schema { fields: Vec::new(), columns: Vec::new(), pandas };
        let mut position = Position::default();
        for field in required(schema.fields())? {
            let field = field.map_err(damage)?;
            let (kind, layout) = meaning(field, required(field.type_())?).map_err(damage)?;
            let name = field.name().map_err(damage)?.unwrap_or_default().to_owned();
            all.fields.push(Field { name, kind });
            let dictionary = dictionary(field).map_err(damage)?;
            all.columns.push(Stored { position, layout, dictionary });
            position.pass(field, 0)?;
        }
        Ok(all)
    }
}

impl Position {
    /// Moves past a field and all that is nested in it.
    fn pass(&mut self, field: FieldRef, depth: usize) -> io::Result<()> {
        use TypeRef::*;
        self.node += 1;
        if depth > MAX_NESTING || self.node > MAX_ARRAYS {
            return Err(damage("too many nested columns"));
        }
        if field.dictionary().map_err(damage)?.is_some() {
            self.buffer += 2;
            return Ok(());
        }
        let data_type = required(field.type_())?;
        self.view += usize::from(matches!(data_type, Utf8View(_) | BinaryView(_)));
        self.unions += usize::from(matches!(data_type, Union(_)));
        self.buffer += match data_type {
            Null(_) | RunEndEncoded(_) => 0,
            Struct(_) | FixedSizeList(_) => 1,
            Union(union) if union.mode().map_err(damage)? == UnionMode::Sparse => 1,
            Utf8(_) | LargeUtf8(_) | Binary(_) | LargeBinary(_) => 3,
            ListView(_) | LargeListView(_) => 3,
            _ => 2,
        };
        let mut children = field.children().map_err(damage)?.into_iter().flatten();
        children.try_for_each(|child| self.pass(child.map_err(damage)?, depth + 1))
    }
}

fn signed(width: usize) -> Layout {
    Layout::Words { width, is_signed: true }
}

fn integers(int: IntRef) -> planus::Result<Layout> {
    Ok(Layout::Words { width: int.bit_width()? as usize / 8, is_signed: int.is_signed()? })
}

fn dictionary(field: FieldRef) -> planus::Result<Option<DictionaryEncoding>> {
    let Some(encoding) = field.dictionary()? else { return Ok(None) };
    let indices = encoding.index_type()?.map_or(Ok(signed(4)), integers)?;
    Ok(Some(DictionaryEncoding { id: encoding.id()?, indices }))
}

/// The value of a key in the metadata of a schema or a field.
fn value_of<'a>(
    pairs: Option<planus::Vector<'a, planus::Result<KeyValueRef<'a>>>>,
    key: &str,
) -> planus::Result<Option<&'a str>> {
    for pair in pairs.into_iter().flatten() {
        let pair = pair?;
        if pair.key()? == Some(key) {
            return pair.value();
        }
    }
    Ok(None)
}

fn is_uuid(field: FieldRef) -> planus::Result<bool> {
    Ok(value_of(field.custom_metadata()?, "ARROW:extension:name")? == Some("arrow.uuid"))
}

fn meaning(field: FieldRef, data_type: TypeRef) -> planus::Result<(ColumnType, Layout)> {
    use TypeRef::*;
    let other = |what| (ColumnType::Other(what), Layout::Unread);
    let of_unit = |unit| match unit {
        TimeUnit::Second => tick(0),
        TimeUnit::Millisecond => tick(3),
        TimeUnit::Microsecond => tick(6),
        TimeUnit::Nanosecond => tick(9),
    };
    Ok(match data_type {
        // 128-bit integers are an extension by polars.
        Int(int) if int.bit_width()? == 128 => {
            (ColumnType::Wide { is_signed: int.is_signed()? }, Layout::Fixed { width: 16 })
        }
        Int(int) if int.is_signed()? => (ColumnType::Signed, integers(int)?),
        Int(int) => (ColumnType::Unsigned, integers(int)?),
        FloatingPoint(float) => match float.precision()? {
            Precision::Half => other("16-bit floats"),
            Precision::Single => (ColumnType::Single, signed(4)),
            Precision::Double => (ColumnType::Double, signed(8)),
        },
        Decimal(decimal) if decimal.precision()? > 38 => other("very long decimals"),
        Decimal(decimal) => (
            ColumnType::Decimal { scale: decimal.scale()? },
            Layout::Wide { width: decimal.bit_width()? as usize / 8 },
        ),
        Utf8(_) => (ColumnType::Text, Layout::Offsets { width: 4 }),
        LargeUtf8(_) => (ColumnType::Text, Layout::Offsets { width: 8 }),
        Utf8View(_) => (ColumnType::Text, Layout::Views),
        Binary(_) => (ColumnType::Binary, Layout::Offsets { width: 4 }),
        LargeBinary(_) => (ColumnType::Binary, Layout::Offsets { width: 8 }),
        BinaryView(_) => (ColumnType::Binary, Layout::Views),
        FixedSizeBinary(binary) => (
            if is_uuid(field)? { ColumnType::Uuid } else { ColumnType::Binary },
            Layout::Fixed { width: binary.byte_width()? as usize },
        ),
        Date(date) if date.unit()? == DateUnit::Day => {
            (ColumnType::Date { tick: DAY * ONE }, signed(4))
        }
        Date(_) => (ColumnType::Date { tick: tick(3) }, signed(8)),
        Timestamp(time) => (ColumnType::Timestamp { tick: of_unit(time.unit()?) }, signed(8)),
        Duration(time) => (ColumnType::Duration { tick: of_unit(time.unit()?) }, signed(8)),
        Time(time) => (
            ColumnType::TimeOfDay { tick: of_unit(time.unit()?) },
            signed(time.bit_width()? as usize / 8),
        ),
        Null(_) => other("only nulls"),
        Bool(_) => other("booleans"),
        Interval(_) => other("intervals"),
        RunEndEncoded(_) => other("encoded runs"),
        _ => other("lists or records"),
    })
}
