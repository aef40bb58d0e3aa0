//! The decoded values of a column, and their text.

use std::borrow::Cow;

use jiff::Timestamp;

use crate::input::values::time::{ONE, Time};
use crate::input::values::{MAX_ID_BYTES, canonical_spelling};

/// The logical type of a column. A `tick` is the time that the stored value 1 stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ColumnType {
    Signed,
    Unsigned,
    /// A 128-bit integer, as little-endian bytes. polars writes it this way in Parquet too.
    Wide {
        is_signed: bool,
    },
    /// The bits of an `f32`.
    Single,
    /// The bits of an `f64`.
    Double,
    /// A fixed-point number with `scale` decimals, stored as a word or as big-endian bytes.
    Decimal {
        scale: i32,
    },
    Text,
    Binary,
    Uuid,
    Date {
        tick: Time,
    },
    Timestamp {
        tick: Time,
    },
    TimeOfDay {
        tick: Time,
    },
    Duration {
        tick: Time,
    },
    /// An unsupported type, with its description for messages.
    Other(&'static str),
}

/// The duration of 10^-`decimals` seconds.
pub(super) const fn tick(decimals: u32) -> Time {
    ONE / (10 as Time).pow(decimals)
}

#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Null,
    Word(i64),
    Bytes(&'a [u8]),
}

/// Some cells of one column: either all words or all bytes, with a filler for each null.
pub(super) struct Cells {
    pub words: Vec<i64>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// The rows that are null, in rising order.
    pub nulls: Vec<usize>,
    /// Longer values are cut to this length.
    pub longest: usize,
}

impl Default for Cells {
    fn default() -> Cells {
        Cells::cut_to(MAX_ID_BYTES + 1)
    }
}

impl Cells {
    pub(super) fn cut_to(longest: usize) -> Cells {
        Cells { words: vec![], bytes: vec![], ends: vec![], nulls: vec![], longest }
    }

    pub(super) fn len(&self) -> usize {
        self.words.len().max(self.ends.len())
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.bytes.len() + 8 * (self.len() + self.nulls.len())
    }

    pub(super) fn clear(&mut self) {
        self.words.clear();
        self.bytes.clear();
        self.ends.clear();
        self.nulls.clear();
    }

    pub(super) fn push_bytes(&mut self, value: &[u8]) {
        self.bytes.extend_from_slice(&value[..value.len().min(self.longest)]);
        self.ends.push(self.bytes.len());
    }

    /// Appends a cell. `has_words` tells whether the column holds words or bytes, for a null's
    /// filler.
    pub(super) fn push(&mut self, cell: Cell, has_words: bool) {
        match cell {
            Cell::Word(word) => self.words.push(word),
            Cell::Bytes(bytes) => self.push_bytes(bytes),
            Cell::Null => {
                self.nulls.push(self.len());
                if has_words { self.words.push(0) } else { self.push_bytes(&[]) }
            }
        }
    }

    #[inline]
    pub(super) fn get(&self, row: usize) -> Cell<'_> {
        if self.nulls.binary_search(&row).is_ok() {
            Cell::Null
        } else if self.ends.is_empty() {
            Cell::Word(self.words[row])
        } else {
            let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
            Cell::Bytes(&self.bytes[start..self.ends[row]])
        }
    }
}

/// What the type of a column says about its times.
#[derive(PartialEq)]
pub(super) enum TimeScale {
    Dates,
    Seconds,
    /// The text of the cells decides.
    Untyped,
}

impl ColumnType {
    pub(super) fn time_scale(self) -> TimeScale {
        match self {
            ColumnType::Date { .. } | ColumnType::Timestamp { .. } => TimeScale::Dates,
            ColumnType::Duration { .. } | ColumnType::TimeOfDay { .. } => TimeScale::Seconds,
            _ => TimeScale::Untyped,
        }
    }

    /// The cell as it would be written in delimited text. A null is the empty string.
    pub(super) fn spell(self, cell: Cell<'_>) -> Cow<'_, str> {
        match cell {
            Cell::Null => "".into(),
            Cell::Word(word) => self.spell_word(word).into(),
            Cell::Bytes(bytes) => self.spell_bytes(bytes),
        }
    }

    fn spell_word(self, word: i64) -> String {
        let in_utc = |tick: Time| {
            let nanoseconds = Time::from(word).checked_mul(tick / self::tick(9))?;
            // `Timestamp` checks its range only for whole seconds, so those are passed separately.
            let second = i64::try_from(nanoseconds.div_euclid(1_000_000_000)).ok()?;
            let rest = nanoseconds.rem_euclid(1_000_000_000) as i32;
            Timestamp::new(second, rest).ok().map(|time| time.to_string())
        };
        let part = |tick, at| Some(in_utc(tick)?.split(['T', 'Z']).nth(at)?.to_owned());
        let text = match self {
            ColumnType::Unsigned => Some((word as u64).to_string()),
            ColumnType::Single => Some(f32::from_bits(word as u32).to_string()),
            ColumnType::Double => Some(f64::from_bits(word as u64).to_string()),
            ColumnType::Decimal { scale } => Some(decimal(word.into(), scale)),
            ColumnType::Date { tick } => part(tick, 0),
            ColumnType::TimeOfDay { tick } => part(tick, 1),
            ColumnType::Timestamp { tick } => in_utc(tick),
            ColumnType::Duration { tick } => {
                Some(decimal(word.into(), (ONE / tick).ilog10() as i32))
            }
            _ => None,
        };
        text.unwrap_or_else(|| word.to_string())
    }

    fn spell_bytes(self, bytes: &[u8]) -> Cow<'_, str> {
        let hex = |bytes: &[u8]| -> String {
            let digit = |half: u8| char::from(b"0123456789abcdef"[usize::from(half)]);
            bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
        };
        match (self, str::from_utf8(bytes)) {
            (ColumnType::Decimal { scale }, _) => {
                let sign = bytes.first().map_or(0, |&first| i128::from(first as i8 >> 7));
                decimal(bytes.iter().fold(sign, |n, &byte| n << 8 | i128::from(byte)), scale).into()
            }
            (ColumnType::Wide { is_signed }, _) if bytes.len() == 16 => {
                let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u128::from(byte));
                if is_signed { (bits as i128).to_string().into() } else { bits.to_string().into() }
            }
            (ColumnType::Uuid, _) if bytes.len() == 16 => {
                [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex(&bytes[part])).join("-").into()
            }
            (ColumnType::Text, Ok(text)) => text.trim_ascii().into(),
            (ColumnType::Text, Err(_)) => String::from_utf8_lossy(bytes),
            (_, Ok(text)) if text.trim_ascii() == text && !has_controls(text) => text.into(),
            _ => format!("0x{}", hex(bytes)).into(),
        }
    }
}

pub(super) fn has_controls(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_control())
}

fn decimal(digits: i128, scale: i32) -> String {
    let text = format!("{digits}e{}", -i64::from(scale));
    canonical_spelling(&text).unwrap_or(text)
}
