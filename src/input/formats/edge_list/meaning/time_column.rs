//! Picks the columns of an event's source, target and time, and the way to read its dates.

use super::{ends, sizes};
use crate::error::{Error, Result};
use crate::input::ReadOptions;
use crate::input::formats::edge_list::layout::names::TimeName;
use crate::input::formats::edge_list::layout::{
    ColumnType, Layout, Row, Sample, common_width, mostly, names,
};
use crate::input::values::{DateOrder, date, is_compact};

/// The maximum number of columns that one date can span, as in `Feb 5 2024 2:30 PM`.
const WIDEST_DATE: usize = 6;
/// The minimum number of rows for an increasing column to suggest times. Fewer can increase by
/// chance.
const MIN_RISING_ROWS: usize = 6;

/// Where a table's events are, and how their times are written.
pub(crate) struct EventColumns {
    pub ends: [usize; 2],
    pub time: usize,
    /// If the times are dates: the order of their parts, and the number of columns that they span.
    pub dates: Option<(DateOrder, usize)>,
    /// Whether the dates are numbers such as `20240131`, whose unit is the day.
    pub counts_days: bool,
}

impl EventColumns {
    pub(crate) fn find(
        layout: &Layout,
        order: Option<DateOrder>,
        options: &ReadOptions,
    ) -> Result<EventColumns> {
        let [source, target, time] = layout.given(options)?.map_or_else(|| guess(layout), Ok)?;
        let count = date_width(layout, time);
        if order.is_some() && count.is_none() && !layout.body().is_empty() {
            return Err(Error::Usage(format!(
                "`date_order` is for dates, but column {} holds times such as {:?}; leave it out, \
                 or name the column of the dates in `columns`",
                time + 1,
                layout.body()[0].cell(time)
            )));
        }
        let order = |count| order.map_or_else(|| date_order(layout, time, count), Ok);
        let dates = count.map(|count| order(count).map(|order| (order, count))).transpose()?;
        let is_day = |row: &Row| row.cell(time).len() < 12 && is_compact(row.cell(time));
        let counts_days = count == Some(1) && mostly(layout.body(), is_day);
        Ok(EventColumns { ends: [source, target], time, dates, counts_days })
    }
}

fn joined(row: &Row, column: usize, count: usize) -> String {
    (column..column + count).map(|at| row.cell(at)).collect::<Vec<_>>().join(" ")
}

/// The number of columns, starting at `column`, that together hold a date, or `None` if they hold
/// none.
pub(crate) fn date_width(layout: &Layout, column: usize) -> Option<usize> {
    let body = &layout.body()[..layout.body().len().min(50)];
    let max_width = if layout.dialect.mark() == " " { WIDEST_DATE } else { 2 }
        .min(common_width(body).saturating_sub(column));
    if mostly(layout.body(), |row| is_compact(row.cell(column))) {
        let has_clock = |row: &Row| date(&joined(row, column, 2), DateOrder::Ymd).is_some();
        return Some(if max_width > 1 && body.iter().all(has_clock) { 2 } else { 1 });
    }
    // Plain numbers in separate columns are not taken as a date.
    let is_marked = |text: &str| {
        text.contains(['/', ':', 'T'])
            || text.matches(['-', '.']).count() >= 2 && !text.contains(' ')
            || text.contains(char::is_alphabetic)
    };
    let is_date = |row: &Row, count| {
        let text = joined(row, column, count);
        (is_marked(row.cell(column))
            || count > 2 && row.cell(column + 1).starts_with(char::is_alphabetic))
            && DateOrder::ALL.iter().any(|&order| date(&text, order).is_some())
    };
    (1..=max_width)
        .rev()
        .find(|&count| 2 * body.iter().filter(|row| is_date(row, count)).count() > body.len())
}

/// The columns that could hold the times, grouped by the kind of evidence.
struct Candidates {
    named: Vec<usize>,
    /// Columns whose names merely contain a word for a time.
    hinted: Vec<usize>,
    dates: Vec<usize>,
    /// Columns of dates, or of numbers in the range of recent Unix times.
    clocks: Vec<usize>,
    rising: Vec<usize>,
}

impl Candidates {
    fn find(layout: &Layout, sample: &Sample, named_ends: Option<[usize; 2]>) -> Candidates {
        let (mut free, mut dates, mut covered) = (Vec::new(), Vec::new(), 0);
        for column in 0..sample.columns.len() {
            if column >= covered && named_ends.is_none_or(|ends| !ends.contains(&column)) {
                free.push(column);
                if let Some(count) = date_width(layout, column) {
                    dates.push(column);
                    covered = column + count;
                }
            }
        }
        let those = |passes: &dyn Fn(usize) -> bool| -> Vec<usize> {
            free.iter().copied().filter(|&at| passes(at)).collect()
        };
        let column = |at: usize| &sample.columns[at];
        let is_readable = |at| {
            column(at).kind != ColumnType::Text || dates.contains(&at) || layout.body().len() < 10
        };
        let called =
            |how| those(&|at| names::time(column(at).name) == Some(how) && is_readable(at));
        let possible = called(TimeName::Possible);
        // `ratingdate` counts if its values are dates. That test keeps out names such as
        // `candidate`.
        let is_glued =
            |at| names::plain(column(at).name).ends_with("date") && column(at).is_clock();
        Candidates {
            named: called(TimeName::Sure),
            hinted: those(&|at| possible.contains(&at) || is_glued(at)),
            clocks: those(&|at| dates.contains(&at) || column(at).is_clock()),
            rising: those(&|at| column(at).rises() && column(at).rows() >= MIN_RISING_ROWS),
            dates,
        }
    }

    /// The time column, if it is unambiguous.
    fn plain(&self) -> Option<usize> {
        let is_clock = |at: &usize| self.clocks.contains(at);
        let hinted: Vec<_> = self.hinted.iter().copied().filter(is_clock).collect();
        match (&self.named[..], &hinted[..], &self.dates[..]) {
            // Beside dates, small numbers that are called `time` may be durations.
            ([at], _, dates) => {
                (dates.is_empty() || is_clock(at) || self.rising.contains(at)).then_some(*at)
            }
            ([], [at], _) | ([], [], [at]) => Some(*at),
            ([], [], []) if self.clocks.is_empty() => only(&self.hinted),
            _ => None,
        }
    }

    /// The column to suggest in an error message. It is never one of `ends`.
    fn likely(&self, ends: [usize; 2]) -> Option<usize> {
        let besides = |columns: &Vec<usize>| -> Vec<usize> {
            columns.iter().copied().filter(|at| !ends.contains(at)).collect()
        };
        let lists = [&self.dates, &self.clocks, &self.rising].map(besides);
        only(lists.iter().find(|list| !list.is_empty())?)
    }
}

fn only(columns: &[usize]) -> Option<usize> {
    columns.first().copied().filter(|_| columns.len() == 1)
}

/// Guesses the columns of the source, the target and the time. Fails if they are ambiguous.
fn guess(layout: &Layout) -> Result<[usize; 3]> {
    let (body, named_ends) = (layout.body(), ends::by_names(layout));
    let width = if body.is_empty() { layout.names.len().max(3) } else { common_width(body) };
    if width < 3 {
        return Err(layout.refusal(
            "events need a source, a target and a time, but there are fewer than three columns; \
             check the file and its `delimiter`",
        ));
    }
    let sample = layout.sample(width);
    let candidates = Candidates::find(layout, &sample, named_ends);
    let konect = sizes::konect(layout)?.is_some();
    let time = candidates.plain().or((konect && width == 4).then_some(3));
    let taken = time.map_or(0..0, |time| time..time + date_width(layout, time).unwrap_or(1));
    let unsure = |cause: &str, columns: Option<[usize; 3]>| {
        let remedy = match columns.map(|columns| columns.map(|column| column + 1)) {
            Some([a, b, time]) => format!(
                "pass `columns={a},{b},{time}` if those are the source, the target and the time"
            ),
            None => "name the three columns with `columns=SOURCE,TARGET,TIME`".to_owned(),
        };
        layout.refusal(format!("{cause}{}; {remedy}", layout.first_rows()))
    };
    let found = match named_ends {
        Some(ends) => Ok(ends),
        None if konect => Ok([0, 1]),
        None => ends::by_values(layout, &sample, &Vec::from_iter(taken))
            .ok_or_else(|| unsure("it is not plain which columns hold the ends", None))?,
    };
    let [source, target] = *found.as_ref().unwrap_or_else(|doubt| &doubt.better);
    let third = (width == 3 && !konect).then(|| 3usize.saturating_sub(source + target));
    let third = third.filter(|&at| at < 3 && !names::is_no_time(layout.name(at)));
    let unnamed = third.filter(|&at| at == 2 || named_ends.is_some());
    let likely = time.or(candidates.likely([source, target])).or(third);
    let likely =
        likely.filter(|&at| sample.columns[at].kind != ColumnType::Text || Some(at) == time);
    let offer = likely.map(|time| [source, target, time]);
    match (found, time.or(unnamed)) {
        (Ok(_), Some(time)) => Ok([source, target, time]),
        (Ok(_), None) => Err(unsure("it is not plain which column holds the times", offer)),
        (Err(doubt), _) => Err(unsure(&doubt.cause(), offer)),
    }
}

/// Infers the order of day, month and year from the dates in the head. Fails unless the other
/// orders are impossible or implausible.
fn date_order(layout: &Layout, column: usize, count: usize) -> Result<DateOrder> {
    let texts: Vec<_> = layout.body().iter().map(|row| joined(row, column, count)).collect();
    let read = |order| -> Vec<_> {
        texts.iter().map(|text| date(text, order).map(|(time, _)| time)).collect()
    };
    let [dmy, mdy, ymd] = DateOrder::ALL.map(read);
    let covers = |first: &[Option<_>], other: &[Option<_>]| {
        first.iter().zip(other).all(|(first, other)| first.is_some() || other.is_none())
    };
    // `01/01/2024` reads the same both ways, but its neighbors in the file may not.
    let could_swap = |text: &&String| {
        text.split(['/', '-']).take(2).all(|part| matches!(part.parse::<u32>(), Ok(..100)))
            && text.contains(['/', '-'])
    };
    // Dates with dots have the day first, unless only the other order can read them.
    let is_open = texts.iter().any(|text| could_swap(&text)) || !covers(&dmy, &mdy);
    let mdy = if is_open { mdy } else { dmy.clone() };
    let (order, times) =
        if covers(&dmy, &mdy) { (DateOrder::Dmy, &dmy) } else { (DateOrder::Mdy, &mdy) };
    // Days that are read as years scatter over decades.
    let span =
        |times: &[Option<_>]| Some(*times.iter().flatten().max()? - times.iter().flatten().min()?);
    if covers(&ymd, &dmy) && covers(&ymd, &mdy) && ymd != *times {
        if !covers(times, &ymd) {
            return Ok(DateOrder::Ymd);
        }
        let rises = |times: &[Option<_>]| times.iter().flatten().is_sorted();
        let likelier = |other| span(&ymd) < span(other) || rises(&ymd) && !rises(other);
        if [&dmy, &mdy].into_iter().all(|other| !covers(other, &ymd) || likelier(other)) {
            return Err(layout.refusal(format!(
                "the year seems to come first in dates such as {:?}; pass `date_order=ymd` if so, \
                 and else the order that they have",
                texts[0]
            )));
        }
    }
    match (covers(&dmy, &mdy), covers(&mdy, &dmy), texts.iter().find(could_swap)) {
        (true, true, Some(text)) => Err(layout.refusal(format!(
            "day and month could be swapped in {text:?}; pass `date_order=dmy` or `date_order=mdy`"
        ))),
        (false, false, _) => Err(layout.refusal(
            "some dates have the day first and some the month; write them all in one order",
        )),
        _ => Ok(order),
    }
}
