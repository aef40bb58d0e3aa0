//! The options for counting temporal motifs.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::input::DateOrder;
use crate::input::time::{DAY, ONE, Time, decimal};

/// A length of time. It is parsed either from a bare number, which is in the file's unit, or from a
/// number followed by `ns`, `us`, `ms`, `s`, `m`, `h`, `d` or `w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeSpan {
    length: Time,
    in_seconds: bool,
}

impl FromStr for TimeSpan {
    type Err = Error;

    fn from_str(text: &str) -> Result<TimeSpan> {
        let lower = text.trim().to_ascii_lowercase();
        let (number, unit) = lower.split_at(lower.trim_end_matches(char::is_alphabetic).len());
        let (times, over) = match unit {
            "ns" => (1, 1_000_000_000),
            "us" | "µs" => (1, 1_000_000),
            "ms" => (1, 1000),
            "" | "s" | "sec" => (1, 1),
            "m" | "min" => (60, 1),
            "h" => (3600, 1),
            "d" => (86_400, 1),
            "w" => (604_800, 1),
            _ => (0, 0),
        };
        match decimal(number.trim()).and_then(|number| number.checked_mul(times)?.checked_div(over))
        {
            Some(length) if length >= 0 => Ok(TimeSpan { length, in_seconds: !unit.is_empty() }),
            Some(_) => Err(Error::Usage(format!(
                "a length of time cannot be negative, as {text:?} is; leave out the sign"
            ))),
            None => Err(Error::Usage(format!(
                "expected a length of time such as 3600, 0.5, 90s, 1h or 7d, found {text:?}"
            ))),
        }
    }
}

/// The unit of the numeric times in a file of events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Seconds. Dates are converted to seconds too.
    #[default]
    Seconds,
    /// Thousandths of a second.
    Milliseconds,
    /// Millionths of a second.
    Microseconds,
    /// Billionths of a second.
    Nanoseconds,
}

/// How events with equal times are treated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ties {
    /// The times of a motif's events must be strictly increasing.
    #[default]
    Strict,
    /// Events with equal times are ordered as they are in the file.
    Order,
}

/// Which triples of events are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TemporalMotifs {
    /// The eight types that have one event on each pair of three vertices.
    #[default]
    Triangles,
    /// All 36 types on two or three vertices. `first_gap` and `second_gap` cannot be used with
    /// these.
    All,
}

/// The options of [`temporal`](crate::temporal). All limits are inclusive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TemporalOptions {
    /// The maximum time from the first event to the third. Motifs are counted separately for each
    /// window.
    pub windows: Vec<TimeSpan>,
    /// The maximum time from the first event to the second, if less than the window.
    pub first_gap: Option<TimeSpan>,
    /// The maximum time from the second event to the third, if less than the window.
    pub second_gap: Option<TimeSpan>,
    /// Which triples are counted.
    pub motifs: TemporalMotifs,
    /// How events with equal times are treated.
    pub ties: Ties,
    /// Whether to ignore directions, and report one triangle count instead of eight.
    pub undirected: bool,
    /// Whether to count for each vertex too.
    pub per_vertex: bool,
    /// The unit of the file's numeric times. It is used to convert limits that are given with a
    /// unit.
    pub time_unit: TimeUnit,
    /// How to read dates in which day, month and year could be swapped.
    pub date_order: Option<DateOrder>,
    /// The number of shuffles of the times among the events, with which the totals are compared.
    pub random: Option<u64>,
    /// The seed of the shuffles.
    pub seed: u64,
}

impl TemporalOptions {
    /// The default options with the given `windows`.
    pub fn new(windows: Vec<TimeSpan>) -> TemporalOptions {
        TemporalOptions {
            windows,
            first_gap: None,
            second_gap: None,
            motifs: TemporalMotifs::default(),
            ties: Ties::default(),
            undirected: false,
            per_vertex: false,
            time_unit: TimeUnit::default(),
            date_order: None,
            random: None,
            seed: 0,
        }
    }

    /// A warning if the times, which range from `first` to `last`, are treated as seconds but
    /// appear to be in another unit.
    pub(super) fn unit_warning(&self, first: Time, last: Time) -> Option<&'static str> {
        let with_unit = self.windows.iter().filter(|window| window.in_seconds);
        let shortest = with_unit.map(|window| window.length).min()?;
        if self.time_unit != TimeUnit::Seconds {
            None
        } else if first > 100_000_000_000 * ONE {
            Some("the times were taken as seconds, but look finer; if so, pass `time_unit`")
        } else {
            (last - first < shortest).then_some(
                "the times were taken as seconds, and one window holds them all; if they count \
                 days or other steps, give `windows` as a bare number of those",
            )
        }
    }

    /// For each window, the limits `[window, first gap, second gap]` in the file's unit.
    pub(super) fn limits(&self) -> Result<Vec<[Time; 3]>> {
        let per_second = (1000 as Time).pow(self.time_unit as u32);
        self.limits_by(|seconds| seconds.checked_mul(per_second).unwrap_or(Time::MAX / ONE * ONE))
    }

    /// Like [`Self::limits`], for a file whose times are in days.
    pub(super) fn limits_in_days(&self) -> Result<Vec<[Time; 3]>> {
        self.limits_by(|seconds| seconds / DAY)
    }

    fn limits_by(&self, convert: impl Fn(Time) -> Time) -> Result<Vec<[Time; 3]>> {
        let length =
            |span: TimeSpan| if span.in_seconds { convert(span.length) } else { span.length };
        let limits = |&window: &TimeSpan| {
            [Some(window), self.first_gap, self.second_gap]
                .map(|span| length(span.unwrap_or(window)))
        };
        let gap = self.first_gap.map(|_| "`first_gap`").or(self.second_gap.map(|_| "`second_gap`"));
        let only_triangles = gap.or(self.undirected.then_some("`undirected`"));
        if let Some(option) = only_triangles.filter(|_| self.motifs == TemporalMotifs::All) {
            return Err(Error::Usage(format!(
                "{option} applies only to triangles; leave it out, or pass `motifs=triangles`"
            )));
        }
        if let Some(random) = self.random.filter(|random| !(2..=1_000_000_000).contains(random)) {
            return Err(Error::Usage(format!(
                "`random` is {random}, but must be from 2 to 10^9; try 100"
            )));
        }
        match self.windows.len() {
            0 => Err(Error::Usage("there is no window; give one such as `windows=1h`".to_owned())),
            _ => Ok(self.windows.iter().map(limits).collect()),
        }
    }
}
