//! Times as exact numbers. None passes through a float.

/// A fixed-point number with 18 decimals, in the file's unit. A date is the seconds since 1970 in
/// UTC, or the days if it is written as `20240131`.
pub(crate) type Time = i128;

/// The [`Time`] that is written as 1.
pub(crate) const ONE: Time = 1_000_000_000_000_000_000;

/// The seconds in a day.
pub(crate) const DAY: Time = 86_400;

/// The largest magnitude of a time, chosen so that no difference of two times overflows.
const LARGEST: Time = 40_000_000_000_000_000_000 * ONE;

/// A decimal number such as `17`, `-0.25` or `1.7e9`, if it has at most 18 decimals and 19 digits
/// before them.
pub(crate) fn decimal(text: &str) -> Option<Time> {
    if let Ok(whole) = text.parse::<i64>() {
        return Some(Time::from(whole) * ONE);
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let mut digits = whole.bytes().chain(fraction.trim_end_matches('0').bytes());
    let value = digits.try_fold(0 as Time, |value, digit| {
        value.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
    })?;
    let zeros =
        18 + i64::from(exponent.parse::<i32>().ok()?) - fraction.trim_end_matches('0').len() as i64;
    let value = value.checked_mul((10 as Time).checked_pow(zeros.try_into().ok()?)?)?;
    let is_number = whole.len() + fraction.len() > 0 && value <= LARGEST;
    is_number.then_some(if mantissa.starts_with('-') { -value } else { value })
}

/// The product of `ticks` and `tick`, or `None` if it is outside the range of times.
#[cfg(feature = "columnar")]
pub(crate) fn of_ticks(ticks: i64, tick: Time) -> Option<Time> {
    Time::from(ticks).checked_mul(tick).filter(|time| (-LARGEST..=LARGEST).contains(time))
}

/// Formats a non-negative time without trailing zeros.
pub(crate) fn spelled(time: Time) -> String {
    format!("{}.{:018}", time / ONE, time % ONE)
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_keep_every_digit() {
        for text in [
            "0",
            "100",
            "0.1",
            "1700000000.000000001",
            "18446744073709551615",
            "0.000000000000000001",
        ] {
            assert_eq!(decimal(text).map(spelled).as_deref(), Some(text));
        }
        assert_eq!(
            ["-2.50", "1.5e3", "25E-1", ".5", "+3."].map(decimal),
            [-25, 15_000, 25, 5, 30].map(|tenths| Some(tenths * ONE / 10))
        );
        for text in ["", ".", "-", "1e", "1e20", "1e-19", "0x1", "1.2.3", "NaN", "1 2", "--1", "１"]
        {
            assert_eq!(decimal(text), None, "{text}");
        }
    }
}
