//! Parsers for option values, as users type them.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::output::Format;
use crate::{
    DateOrder, IdKind, Measure, Method, NullModel, Pattern, PatternMethod, TemporalMotifs, Ties,
    TimeUnit,
};

/// A vertex of a pattern, and the label that it must have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Where {
    /// The name of the vertex in the pattern.
    pub vertex: String,
    /// The required label, which may be empty.
    pub label: String,
}

impl Where {
    /// Adds every label constraint in `all` to `pattern`.
    pub fn apply(all: &[Where], pattern: Pattern) -> crate::Result<Pattern> {
        all.iter().try_fold(pattern, |pattern, one| pattern.with_label(&one.vertex, &one.label))
    }
}

/// `A=LABEL`, split at the first `=`.
pub fn vertex_label(text: &str) -> Result<Where, String> {
    let parts = text.split_once('=').filter(|(vertex, _)| !vertex.trim().is_empty());
    let (vertex, label) = parts.ok_or(
        "expected a vertex or an edge of the pattern and its label, such as a=kinase or a-b=+",
    )?;
    Ok(Where { vertex: vertex.trim().to_owned(), label: label.to_owned() })
}

/// A positive whole number: `2000`, `2,000`, `50k`, `1.5M`, `1e6`.
pub fn amount(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let (number, zeros) = [("k", 3), ("m", 6), ("g", 9), ("b", 9), ("t", 12)]
        .into_iter()
        .find_map(|(unit, zeros)| Some((text.strip_suffix(unit)?, zeros)))
        .unwrap_or((&text, 0));
    let amount = without_groups(number).and_then(|number| whole(&number, zeros));
    amount.filter(|&amount| amount > 0).ok_or_else(|| {
        "expected a whole number from 1 to 1e19, such as 2000, 50k, 2M or 1e6".to_owned()
    })
}

/// Removes thousands separators. Returns `None` for any other comma, which may be a decimal comma.
fn without_groups(number: &str) -> Option<String> {
    let in_threes = number.split([',', '_']).skip(1).all(|group| group.len() == 3);
    in_threes.then(|| number.replace([',', '_'], ""))
}

/// The decimal `number` times 10^`zeros`, if that is an integer. It is computed without floats,
/// which would round it.
fn whole(number: &str, zeros: i64) -> Option<u64> {
    let (mantissa, exponent) = number.split_once('e').unwrap_or((number, "0"));
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits: u64 = format!("{integer}{fraction}").parse().ok()?;
    let shift = zeros + i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    digits.checked_mul(10u64.checked_pow(shift.try_into().ok()?)?)
}

/// A number of bytes with a unit that counts in powers of 1024: `512M`, `1.5G`, `8GiB`.
pub fn size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let units = ["", "k", "m", "g", "t", "p"];
    let power = units.iter().position(|letter| {
        unit.strip_prefix(letter).is_some_and(|rest| ["", "b", "ib"].contains(&rest))
    });
    let number = number.trim().parse::<f64>().ok();
    match number.zip(power).map(|(number, power)| number * 1024f64.powi(power as i32)) {
        Some(bytes) if (1.0..u64::MAX as f64).contains(&bytes) => Ok(bytes as u64),
        _ => Err("expected a size such as 512M or 8G".to_owned()),
    }
}

/// A length of time: `90`, `90s`, `10m`, `1.5h`, `1h30m`, `500ms`. A bare number is seconds.
pub fn time(text: &str) -> Result<Duration, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (mut rest, mut seconds) = (lower.as_str(), 0.0);
    let refusal = || "expected a time above zero, such as 90s, 10m or 2h".to_owned();
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let unit;
        (unit, rest) =
            after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let unit = match unit {
            "ms" => 1e-3,
            "" if seconds == 0.0 => 1.0,
            "s" | "sec" => 1.0,
            "m" | "min" => 60.0,
            "h" => 3600.0,
            "d" => 86_400.0,
            _ => return Err(refusal()),
        };
        seconds +=
            unit * number.trim().parse::<f64>().ok().filter(|n| *n >= 0.0).ok_or_else(refusal)?;
    }
    Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero()).ok_or_else(refusal)
}

/// A fraction: `0.05` or `5%`. The library checks its range.
pub fn share(text: &str) -> Result<f64, String> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |n| (n, 100.0));
    let share = number.trim().parse::<f64>().map(|number| number / whole);
    share.map_err(|_| "expected a share such as 0.05 or 5%".to_owned())
}

/// A number of threads.
pub fn threads(text: &str) -> Result<usize, &'static str> {
    let threads = text.parse().ok().filter(|threads| (1..=4096).contains(threads));
    threads.ok_or("expected a whole number from 1 to 4096")
}

/// A comma-separated list of names. A name that contains a comma must be in double quotes.
pub fn names(text: &str) -> Vec<String> {
    let mut is_quoted = false;
    let names = text.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    });
    let unquoted = |name: &str| {
        name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(name).to_owned()
    };
    names.map(str::trim).map(unquoted).collect()
}

/// The character between columns, or its name.
pub fn delimiter(text: &str) -> Result<char, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "tab" | "\\t" => Ok('\t'),
        "space" | "whitespace" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "pipe" => Ok('|'),
        _ => text.parse().map_err(|_| "expected one character, or the word tab or space"),
    }
}

/// An option that takes one of a few words.
pub trait Choice: Copy + Send + Sync + 'static {
    /// All choices, as pairs of a word and its value.
    const ALL: &[(&str, Self)];
}

/// The value that a word stands for.
pub fn choice<T: Choice>(text: &str) -> Result<T, String> {
    let (words, values): (Vec<_>, Vec<T>) = T::ALL.iter().copied().unzip();
    let found = words.iter().position(|&word| word == text).map(|at| values[at]);
    found.ok_or_else(|| format!("expected one of {}", words.join(", ")))
}

/// A parser for a [`Choice`]. It also lists the allowed words in help and completions.
pub(crate) fn one_of<T: Choice>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::ALL.iter().map(|&(word, _)| word)).try_map(|word| choice(&word))
}

macro_rules! choices {
    ($($type:ident { $($word:literal => $variant:ident),* })*) => {$(
        impl Choice for $type {
            const ALL: &[(&str, $type)] = &[$(($word, $type::$variant)),*];
        }
    )*};
}

choices! {
    Method { "auto" => Auto, "exact" => Exact, "combined" => Combined, "lifting" => Lifting,
        "adaptive" => Adaptive, "uniform" => Uniform }
    PatternMethod { "auto" => Auto, "exact" => Exact, "color" => Color, "lifting" => Lifting }
    TemporalMotifs { "triangles" => Triangles, "all" => All }
    NullModel { "degrees" => Degrees, "labels" => Labels, "types" => Types,
        "edge-labels" => EdgeLabels }
    Measure { "gcd11" => Gcd11, "gcd73" => Gcd73, "frequency" => Frequency }
    IdKind { "text" => Text, "number" => Number }
    Ties { "strict" => Strict, "order" => Order }
    TimeUnit { "s" => Seconds, "ms" => Milliseconds, "us" => Microseconds, "ns" => Nanoseconds }
    DateOrder { "dmy" => Dmy, "mdy" => Mdy, "ymd" => Ymd }
    Format { "table" => Table, "tsv" => Tsv, "csv" => Csv, "json" => Json, "html" => Html }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_is_chosen_by_the_name_that_results_give_it() {
        assert!(Method::ALL.iter().all(|(_, method)| choice(method.name()) == Ok(*method)));
        assert!(PatternMethod::ALL.iter().all(|(_, method)| choice(method.name()) == Ok(*method)));
        assert_eq!(choice::<Ties>("loose"), Err("expected one of strict, order".to_owned()));
    }

    #[test]
    fn amounts_are_read_exactly() {
        let cases = [
            ("7", 7),
            ("50k", 50_000),
            ("2M", 2_000_000),
            ("1e6", 1_000_000),
            ("1.1k", 1100),
            ("2.50E+3", 2500),
            ("1,000,000", 1_000_000),
            ("18446744073709551615", u64::MAX),
        ];
        for (text, expected) in cases {
            assert_eq!(amount(text), Ok(expected), "{text}");
        }
        for text in
            ["", "k", "0", "-5", "1.5", "1,5M", "1e20", "1e-3", "nan", "5x", "1e99999999999"]
        {
            assert!(amount(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_and_shares_take_units() {
        for (text, seconds) in
            [("90", 90.0), ("10m", 600.0), ("1.5H", 5400.0), ("1h 30m", 5400.0), ("250ms", 0.25)]
        {
            assert_eq!(time(text), Ok(Duration::from_secs_f64(seconds)), "{text}");
        }
        for text in ["", "0s", "-1s", "m", "1h30", "5x", "inf", "1h-5m", "1é"] {
            assert!(time(text).is_err(), "{text}");
        }
        assert_eq!(["0.05", "5%"].map(share), [Ok(0.05), Ok(0.05)]);
    }

    #[test]
    fn a_name_in_quotes_may_hold_a_comma() {
        assert_eq!(names(r#"a, "last, first" ,c d"#), ["a", "last, first", "c d"]);
    }

    #[test]
    fn sizes_count_in_powers_of_1024() {
        let cases = [("512M", 512 << 20), ("1.5g", 3 << 29), ("8 GiB", 8 << 30), ("2kB", 2048)];
        for (text, expected) in cases.into_iter().chain([("4096", 4096)]) {
            assert_eq!(size(text), Ok(expected), "{text}");
        }
        for text in ["", "G", "0", "-1G", "8X", "inf", "1e30G", "8é"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
