//! Dates as ISO 8601 and spreadsheets write them.

use jiff::civil::Date;

use super::time::{ONE, Time, decimal};

/// Which comes first in a date such as `01/02/2024`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day, as in `24-01-31`. A year of four digits may come first in any order.
    Ymd,
}

impl DateOrder {
    pub(crate) const ALL: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

fn among(names: &[&str], word: &str) -> Option<usize> {
    names.iter().position(|name| {
        word.len() >= 3
            && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    })
}

/// A parser over the unread part of a text.
struct Rest<'a>(&'a str);

impl<'a> Rest<'a> {
    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|c| !belongs(c)).unwrap_or(self.0.len()));
        taken
    }

    fn digits(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_digit())
    }

    fn skip(&mut self, marks: &[char]) -> bool {
        self.0.strip_prefix(marks).map(|rest| self.0 = rest).is_some()
    }

    fn blanks(&mut self) {
        self.take(|c| c.is_whitespace() || c == ',');
    }

    /// Skips separators, and takes the next number or word.
    fn part(&mut self) -> &'a str {
        self.take(|c| c.is_whitespace() || "-/.,".contains(c));
        match self.digits() {
            "" => self.take(|c| c.is_ascii_alphabetic()),
            digits => digits,
        }
    }

    fn day(&mut self, order: DateOrder) -> Option<Date> {
        let mut first = self.part();
        if among(&WEEKDAYS, first).is_some() {
            first = self.part();
        }
        let is_compact = first.len() == 8 && first.starts_with(|c: char| c.is_ascii_digit());
        let [year, month, day] = match if is_compact {
            [&first[..4], &first[4..6], &first[6..]]
        } else {
            [first, self.part(), self.part()]
        } {
            [year, month, day]
                if (year.len() == 4 || order == DateOrder::Ymd)
                    && among(&MONTHS, year).is_none() =>
            {
                [year, month, day]
            }
            [month, day, year] if among(&MONTHS, month).is_some() => [year, month, day],
            [day, month, year] if among(&MONTHS, month).is_some() || order == DateOrder::Dmy => {
                [year, month, day]
            }
            [month, day, year] => [year, month, day],
        };
        let year = match (year.len(), year.parse().ok()?) {
            (4, year) => year,
            (2, year @ 69..) => 1900 + year,
            (2, year) => 2000 + year,
            _ => return None,
        };
        let month =
            among(&MONTHS, month).map_or_else(|| month.parse().ok(), |at| Some(at as i8 + 1))?;
        Date::new(year, month, day.parse().ok()?).ok()
    }

    /// Parses hours, minutes and seconds, as in `9:05`, `09:05:30` or `090530`. Missing ones are 0.
    fn clock(&mut self) -> Option<[i64; 3]> {
        let mut parts = [self.digits(), "0", "0"];
        match parts[0].len() {
            1 | 2 => (1..3)
                .for_each(|at| parts[at] = if self.skip(&[':']) { self.digits() } else { "0" }),
            length @ (4 | 6) => {
                parts = [
                    &parts[0][..2],
                    &parts[0][2..4],
                    if length == 6 { &parts[0][4..] } else { "0" },
                ]
            }
            _ => return None,
        }
        let [hours, minutes, seconds] =
            [parts[0].parse().ok()?, parts[1].parse().ok()?, parts[2].parse().ok()?];
        (hours <= 24 && minutes < 60 && seconds <= 60).then_some([hours, minutes, seconds])
    }

    /// The time since midnight in UTC, and whether it names its zone.
    fn time_of_day(&mut self) -> Option<(Time, bool)> {
        let ([mut hours, minutes, seconds], mut zone) = (self.clock()?, None);
        let fraction =
            if self.skip(&['.', ',']) { decimal(&format!("0.{}", self.digits()))? } else { 0 };
        loop {
            self.blanks();
            match self.take(|c| c.is_ascii_alphabetic()).to_ascii_lowercase().as_str() {
                half @ ("am" | "pm") if (1..=12).contains(&hours) => {
                    hours = hours % 12 + if half == "pm" { 12 } else { 0 }
                }
                "z" | "utc" | "gmt" => zone = zone.or(Some(0)),
                "" => {
                    let sign = if self.skip(&['+']) {
                        1
                    } else if self.skip(&['-']) {
                        -1
                    } else {
                        break;
                    };
                    zone = Some(
                        self.clock().map(|[hours, minutes, _]| sign * (60 * hours + minutes))?,
                    );
                }
                _ => return None,
            }
        }
        let seconds = (60 * hours + minutes - zone.unwrap_or(0)) * 60 + seconds;
        Some((Time::from(seconds) * ONE + fraction, zone.is_some()))
    }
}

/// Parses a date, and returns its time and whether it names a zone. The default zone is UTC.
pub(crate) fn date(text: &str, order: DateOrder) -> Option<(Time, bool)> {
    let text = without_point(text);
    if matches!(text.len(), 12 | 14) && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return date(&format!("{}T{}", &text[..8], &text[8..]), order);
    }
    let mut rest = Rest(text);
    let midnight =
        Time::from(rest.day(order)?.duration_since(Date::constant(1970, 1, 1)).as_secs()) * ONE;
    let has_mark = rest.skip(&['T', 't', '_']);
    rest.blanks();
    let (time, is_zoned) = match rest.0 {
        "" => (0, false),
        text if has_mark || text.contains(':') => rest.time_of_day()?,
        _ => return None,
    };
    rest.0.is_empty().then_some((midnight + time, is_zoned))
}

/// Turns `20240131.0`, as a column of floats writes a date, into `20240131`.
fn without_point(text: &str) -> &str {
    let whole =
        text.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit()));
    whole.unwrap_or(text)
}

/// Whether this is a date of nothing but digits, such as `20240131` or `20240131143000`.
pub(crate) fn is_compact(text: &str) -> bool {
    let text = without_point(text);
    (text.starts_with("19") || text.starts_with("20"))
        && text.bytes().all(|byte| byte.is_ascii_digit())
        && date(text, DateOrder::Ymd).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn canonical_spellings_are_one_moment() {
        // From `date -u -d '2024-02-05 14:30' +%s`.
        let moment = 1_707_143_400 * ONE;
        let read = |text| date(text, DateOrder::Mdy).map(|date| date.0);
        let spellings = [
            "2024-02-05T14:30:00Z",
            "2024-02-05 14:30",
            "2024/2/5 14:30:00.000",
            "20240205T143000Z",
            "20240205 14:30",
            "202402051430",
            "202402051430.0",
            "20240205143000",
            "2024-02-05T16:00:00+01:30",
            "2024-02-05 09:30:00 -0500",
            "2024-02-05 14:30:00 UTC",
            "2/5/2024 2:30 PM",
            "2/5/24 14:30",
            "02.05.2024 14:30",
            "5-Feb-24 14:30",
            "February 5, 2024 2:30:00 pm",
            "Mon, 05 Feb 2024 14:30:00 GMT",
        ];
        spellings.into_iter().for_each(|text| assert_eq!(read(text), Some(moment), "{text}"));
        for text in ["24-02-05 14:30", "24/2/5 14:30", "24.02.05 14:30", "24-Feb-05 14:30"] {
            assert_eq!(date(text, DateOrder::Ymd), Some((moment, false)), "{text}");
        }
        assert_eq!(
            ["20240131", "20240132", "10000101", "2024-01-31"].map(is_compact),
            [true, false, false, false]
        );
        assert_eq!(date("5/2/2024 14:30:00,25", DateOrder::Dmy), Some((moment + ONE / 4, false)));
        assert_eq!(
            ["1970-01-01 12:00 AM", "1969-12-31", "June 1 1970"].map(read),
            [0, -86_400 * ONE, 151 * 86_400 * ONE].map(Some)
        );
        for text in [
            "",
            "17",
            "1.5",
            "2023-02-29",
            "13/13/2024",
            "2024-02-05 25:00",
            "2024-02-05 7",
            "2024-02-05 14:30 CET",
            "14:30",
            "2024-02",
            "é",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
