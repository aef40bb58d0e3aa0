//! Cuts delimited text into records and fields, and classifies the fields.

mod cells;
mod dialect;

pub(crate) use self::cells::{
    id_text, is_fraction, is_integer, is_missing, is_null, is_number, is_total, is_zero, value,
};
pub(crate) use self::dialect::{Dialect, Field, Quoting, is_blank, is_comment};
