//! The types of NumPy's values that can be ids.

#[derive(Clone, Copy)]
enum Class {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy)]
pub(super) struct Dtype {
    class: Class,
    pub bytes: usize,
    is_big_endian: bool,
}

impl Dtype {
    /// Parses a dtype name such as `<i8`, or returns an error message. `name` is `None` for
    /// records.
    pub(super) fn parse(name: Option<&str>) -> Result<Dtype, String> {
        let refusal = |values: &str| {
            Err(format!(
                "the NumPy array holds {values}, but ids must be integers; save a plain array of \
                 integers, or write the edges as CSV"
            ))
        };
        let Some(name) = name else { return refusal("records") };
        let (class, digit) = match *name.as_bytes() {
            [b'<' | b'>' | b'|', b'i', digit @ (b'1' | b'2' | b'4' | b'8')] => {
                (Class::Signed, digit)
            }
            [b'<' | b'>' | b'|', b'u', digit @ (b'1' | b'2' | b'4' | b'8')] => {
                (Class::Unsigned, digit)
            }
            [b'<' | b'>', b'f', digit @ (b'4' | b'8')] => (Class::Float, digit),
            [_, b'O', ..] => return refusal("pickled Python objects"),
            [_, b'U' | b'S', ..] => return refusal("strings"),
            [_, b'b', ..] => return refusal("booleans"),
            _ => return refusal(&format!("values of the type {name:?}")),
        };
        Ok(Dtype { class, bytes: usize::from(digit - b'0'), is_big_endian: name.starts_with('>') })
    }

    /// The id that the bytes of one value stand for, or else a description of the value.
    pub(super) fn id(self, value: &[u8]) -> Result<u64, String> {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = match self.is_big_endian {
            true => value.iter().fold(0, append),
            false => value.iter().rfold(0, append),
        };
        match self.class {
            Class::Unsigned => Ok(bits),
            Class::Signed => {
                let unused = 64 - 8 * self.bytes;
                let number = (bits << unused).cast_signed() >> unused;
                u64::try_from(number).map_err(|_| format!("the negative number {number}"))
            }
            Class::Float if self.bytes == 4 => {
                whole(f32::from_bits(bits as u32).into(), f32::MANTISSA_DIGITS)
            }
            Class::Float => whole(f64::from_bits(bits), f64::MANTISSA_DIGITS),
        }
    }
}

/// Converts a float to an id. Values of 2^`mantissa_digits` or more are refused, because different
/// ids round to the same float there.
fn whole(number: f64, mantissa_digits: u32) -> Result<u64, String> {
    if number < 0.0 {
        Err(format!("the negative number {number:?}"))
    } else if number.fract() != 0.0 {
        Err(format!("{number:?}, which is not a whole number"))
    } else if number >= (1_u64 << mantissa_digits) as f64 {
        Err(format!("the float {number:?}, which is so large that it may have been rounded"))
    } else {
        Ok(number as u64)
    }
}
