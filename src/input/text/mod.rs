//! Decodes bytes to UTF-8, and gives out whole lines: one at a time, or in chunks for all threads.

pub(crate) mod encoding;
mod lines;
mod parallel;

pub(crate) use self::lines::{Fault, Head, MAX_LINE_BYTES, Text, lines_of, split_line};
pub(crate) use self::parallel::{expected_line, next_records, parse_chunks, raise};
