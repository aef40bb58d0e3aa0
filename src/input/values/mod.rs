//! Ids, numbers, times and dates, and how they are parsed.

pub(crate) mod dates;
pub(crate) mod digits;
pub(crate) mod id;
mod number;
pub(crate) mod time;

pub(crate) use self::dates::{DateOrder, date, is_compact};
pub(crate) use self::id::{Id, MAX_ID_BYTES, label_text};
pub(crate) use self::number::canonical_spelling;
