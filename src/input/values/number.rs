//! Ids that are numbers, compared digit by digit and never through a float.

/// A number that would need more zeros than this is written with an exponent.
const MAX_ZEROS: i64 = 64;

/// The canonical spelling of a decimal number: `7` for `007`, `+7.0` and `0.7e1`. `None` if `text`
/// is not a number.
pub(crate) fn canonical_spelling(text: &str) -> Option<String> {
    let sign = if text.starts_with('-') { "-" } else { "" };
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    }
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let digits = all.trim_matches('0');
    let trailing = all.len() - all.trim_end_matches('0').len();
    let shift = i64::from(exponent.parse::<i32>().ok()?) + trailing as i64 - fraction.len() as i64;
    let point = digits.len() as i64 + shift;
    Some(match shift {
        _ if digits.is_empty() => "0".to_owned(),
        0..=MAX_ZEROS => format!("{sign}{digits}{}", "0".repeat(shift as usize)),
        ..0 if point > 0 => {
            format!("{sign}{}.{}", &digits[..point as usize], &digits[point as usize..])
        }
        ..0 if point >= -MAX_ZEROS => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
        _ => format!("{sign}{digits}e{shift}"),
    })
}

#[cfg(test)]
mod tests {
    use super::canonical_spelling;

    #[test]
    fn spellings_of_one_number_meet() {
        let cases = [
            (
                "7",
                &["7", "007", "+7", "7.", "7.000", "0.7e1", "7.000000000000000000e+00", "70E-1"][..],
            ),
            ("0", &["-0", "0.0", ".0", "0e999"]),
            ("-1200", &["-1.2e3", "-01200.0"]),
            ("0.05", &[".050", "5e-2"]),
            ("12.5", &["12.50"]),
            ("9007199254740993", &["9007199254740993.0"]),
            ("1e2000000000", &["10e1999999999"]),
        ];
        for (usual, spellings) in cases {
            for text in spellings {
                assert_eq!(canonical_spelling(text).as_deref(), Some(usual), "{text}");
            }
        }
        for text in
            ["", "-", ".", "e5", "1e", "1.2.3", "0x10", "1_000", "nan", "--1", "1e99999999999"]
        {
            assert_eq!(canonical_spelling(text), None, "{text}");
        }
    }
}
