//! Numbers and strings in few bytes (LEB128), for data that only this program writes and reads.

use ruint::aliases::U256;

#[inline(always)]
pub(crate) fn put(bytes: &mut Vec<u8>, number: impl Into<u64>) {
    let mut number = number.into();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline(always)]
pub(crate) fn put_wide(bytes: &mut Vec<u8>, mut number: U256) {
    while number.as_limbs()[1..] != [0; 3] {
        bytes.push(number.byte(0) | 0x80);
        number >>= 7;
    }
    put(bytes, number.as_limbs()[0]);
}

/// Writes `text` after its length.
#[cfg(feature = "cli")]
#[inline]
pub(crate) fn put_text(bytes: &mut Vec<u8>, text: &[u8]) {
    put(bytes, text.len() as u64);
    bytes.extend_from_slice(text);
}

/// Reads what the functions above wrote. It holds the bytes that remain.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(crate) fn is_done(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub(crate) fn byte(&mut self) -> u8 {
        let byte = self.0[0];
        self.0 = &self.0[1..];
        byte
    }

    /// Reads up to 63 bits, and tells whether more follow.
    #[inline(always)]
    fn low_bits(&mut self) -> (u64, bool) {
        let mut number = 0;
        for place in 0..9 {
            let byte = self.byte();
            number |= u64::from(byte & 0x7f) << (7 * place);
            if byte < 0x80 {
                return (number, false);
            }
        }
        (number, true)
    }

    /// Reads a number that is known to fit in 32 bits.
    #[inline(always)]
    pub(crate) fn number(&mut self) -> u32 {
        self.low_bits().0 as u32
    }

    #[inline(always)]
    pub(crate) fn wide(&mut self) -> U256 {
        let (low, mut has_more) = self.low_bits();
        let (mut number, mut shift) = (U256::from(low), 0);
        while has_more {
            let bits;
            ((bits, has_more), shift) = (self.low_bits(), shift + 63);
            number |= U256::from(bits) << shift;
        }
        number
    }

    #[cfg(feature = "cli")]
    #[inline]
    pub(crate) fn text(&mut self) -> &'a [u8] {
        let length = self.low_bits().0 as usize;
        let text;
        (text, self.0) = self.0.split_at(length);
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back() {
        let numbers = || (0..256).flat_map(|bits| [U256::ONE << bits, U256::MAX >> bits]);
        let mut bytes = Vec::new();
        numbers().for_each(|number| put_wide(&mut bytes, number));
        put(&mut bytes, u32::MAX);
        let mut reader = Reader(&bytes);
        numbers().for_each(|number| assert_eq!(reader.wide(), number));
        assert!(reader.number() == u32::MAX && reader.is_done());
    }
}
