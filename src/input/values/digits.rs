//! Reads decimal numbers eight digits at a time, in one 64-bit word.

/// How many bytes [`number`] may look at.
pub(crate) const LOOKAHEAD: usize = 24;

const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// The value and length of the digits that `bytes` starts with, if they are the canonical spelling
/// of a `u64`: at least one digit, and no leading zero.
#[inline(always)]
pub(crate) fn number(bytes: &[u8; LOOKAHEAD]) -> Option<(u64, usize)> {
    let (words, _) = bytes.as_chunks::<8>();
    let (mut value, mut length) = leading_digits(words[0]);
    if length == 0 || (bytes[0] == b'0') & (length > 1) {
        return None;
    }
    // Testing for a ninth digit, and not the length, keeps this branch predictable up to 10^8.
    if bytes[length].is_ascii_digit() {
        const POWERS: [u64; 9] =
            [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
        for &word in &words[1..] {
            let (more, count) = leading_digits(word);
            value = value.checked_mul(POWERS[count])?.checked_add(more)?;
            length += count;
            if count < 8 {
                break;
            }
        }
    }
    Some((value, length))
}

/// The value and number of the digits that `word` starts with.
#[inline(always)]
fn leading_digits(word: [u8; 8]) -> (u64, usize) {
    let values = u64::from_le_bytes(word) ^ each_byte(b'0');
    // Adding 0x76 sets the top bit of a byte above 9. A carry spoils only later bytes.
    let others = (values.wrapping_add(each_byte(0x76)) | values) & each_byte(0x80);
    let count = others.trailing_zeros() / 8;
    // The shift drops the bytes after the digits, and adds leading zeros. Three multiplications
    // then combine the digits into groups of two, four and eight.
    let ones = values.unbounded_shl(64 - 8 * count);
    let twos = (ones.wrapping_mul((10 << 8) + 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul((100 << 16) + 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul((10_000 << 32) + 1) >> 32, count as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_parser_at_every_length_and_before_every_byte() {
        let long = ["18446744073709551615000", "18446744073709551616", "0123456789", "0"];
        for digits in long.into_iter().chain(["999999999999999999999999", "100000000000000000000"])
        {
            for (length, next) in (0..=digits.len()).flat_map(|n| (0..=255).map(move |b| (n, b))) {
                let mut bytes = digits.as_bytes()[..length].to_vec();
                bytes.push(next);
                bytes.resize(LOOKAHEAD, if next == b'5' { b' ' } else { b'7' });
                let run = bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
                let text = std::str::from_utf8(&bytes[..run]).unwrap();
                let value = text.parse::<u64>().ok().filter(|value| value.to_string() == text);
                let expected = value.map(|value| (value, run));
                assert_eq!(number(bytes.first_chunk().unwrap()), expected, "{bytes:?}");
            }
        }
    }
}
