//! Reads events: an edge list with a column of times.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::edge_rows::Edges;
use super::head::{Row, usual_width};
use super::layout::Layout;
use super::records::{Objection, Reader, raise, walk};
use super::{ends, names, sizes};
use crate::error::{Error, Result};
use crate::input::dates::{DateOrder, date};
use crate::input::text::Text;
use crate::input::time::{Time, decimal};
use crate::input::{Batch, IdKind, Reading, Report};

/// The most columns that one date is spread over, as in `Feb 5 2024 2:30 PM`.
const WIDEST_DATE: usize = 6;

const ORDERS: [DateOrder; 2] = [DateOrder::Dmy, DateOrder::Mdy];

struct Events<'a> {
    edges: Edges<'a>,
    layout: &'a Layout,
    column: usize,
    /// For dates, their order and the columns that they take.
    dates: Option<(DateOrder, usize)>,
    /// Whether dates came without a zone, and with one.
    zones: [AtomicBool; 2],
}

fn joined(row: &Row, column: usize, count: usize) -> String {
    (column..column + count).map(|at| row.cell(at)).collect::<Vec<_>>().join(" ")
}

/// The columns from this one on that together hold a date, if they do.
fn date_width(layout: &Layout, column: usize) -> Option<usize> {
    let body = &layout.body()[..layout.body().len().min(50)];
    let most = if layout.dialect.mark() == " " { WIDEST_DATE } else { 2 }
        .min(usual_width(body).saturating_sub(column));
    // Numbers in columns of their own are no date.
    let is_marked = |text: &str| {
        text.contains(['/', ':', 'T'])
            || text.matches(['-', '.']).count() >= 2 && !text.contains(' ')
            || text.contains(char::is_alphabetic)
    };
    let is_date = |row: &Row, count| {
        let text = joined(row, column, count);
        (is_marked(row.cell(column))
            || count > 2 && row.cell(column + 1).starts_with(char::is_alphabetic))
            && ORDERS.iter().any(|&order| date(&text, order).is_some())
    };
    (1..=most)
        .rev()
        .find(|&count| 2 * body.iter().filter(|row| is_date(row, count)).count() > body.len())
}

fn is_time_name(name: &str) -> bool {
    let name = names::plain(name);
    ["t", "ts", "when", "epoch", "created", "createdat", "sent", "sentat", "zeit", "datum", "fecha"]
        .contains(&name.as_str())
        || ["time", "date"].iter().any(|word| name.starts_with(word) || name.ends_with(word))
        || name.contains("timestamp")
}

/// The columns of the source, the target and the time, where they are plain.
fn guess(layout: &Layout) -> Result<[usize; 3]> {
    let (body, named_ends) = (layout.body(), ends::by_names(layout));
    let width = if body.is_empty() { layout.names.len().max(3) } else { usual_width(body) };
    let (mut dates, mut covered) = (Vec::new(), 0);
    for column in 0..width.min(64) {
        if let Some(count) = date_width(layout, column).filter(|_| column >= covered) {
            dates.push(column);
            covered = column + count;
        }
    }
    let is_free = |column: &usize| named_ends.is_none_or(|ends| !ends.contains(column));
    let is_clock = |&column: &usize| column > 0 && date_width(layout, column - 1) == Some(2);
    let named: Vec<usize> = (0..width)
        .filter(is_free)
        .filter(|column| is_time_name(layout.name(*column)) && !is_clock(column))
        .collect();
    let unsure = |cause: &str| {
        let example =
            body.first().map_or(String::new(), |row| format!(", as in {}", layout.show(row)));
        layout.refusal(format!(
            "{cause}{example}; name the three columns with `columns=SOURCE,TARGET,TIME`, such as \
             `columns=1,2,{}`",
            width.max(3)
        ))
    };
    let time = match (&named[..], &dates[..], sizes::konect(layout)?) {
        ([column], ..) | ([], [column], _) => *column,
        ([], [], Some(_)) if width == 4 => 3,
        ([], [], None) if width == 3 => {
            let ends = ends::guess(layout, body)
                .map_err(|_| unsure("the first two columns do not look like an event's ends"))?;
            let third = 3 - ends[0] - ends[1];
            if ends[0] > 0 && named_ends.is_none() || names::is_other_column(layout.name(third)) {
                return Err(unsure("no column looks like a time"));
            }
            third
        }
        _ if width < 3 => {
            return Err(layout.refusal(
                "events need a source, a target and a time, but there are fewer than three \
                 columns; check the file and its `delimiter`",
            ));
        }
        _ => return Err(unsure("it is not plain which column holds the times")),
    };
    let taken = time..time + date_width(layout, time).unwrap_or(1);
    let [source, target] = match named_ends {
        Some(ends) => ends,
        None if time == 0 && width == taken.end + 2 => [taken.end, taken.end + 1],
        None => ends::guess(layout, body)
            .ok()
            .filter(|ends| !ends.iter().any(|end| taken.contains(end)))
            .ok_or_else(|| unsure("it is not plain which columns hold the ends"))?,
    };
    Ok([source, target, time])
}

/// The order that the head shows, or else either if that makes no difference.
fn date_order(
    layout: &Layout,
    column: usize,
    count: usize,
    given: Option<DateOrder>,
) -> Result<DateOrder> {
    let readings = || {
        layout.body().iter().map(|row| ORDERS.map(|order| date(&joined(row, column, count), order)))
    };
    let proven =
        [0, 1].map(|own| readings().any(|both| both[own].is_some() && both[1 - own].is_none()));
    // `01/01/2024` reads the same both ways, but its neighbors in the file may not.
    let could_swap = |text: &str| {
        text.split(['/', '-']).take(2).all(|part| matches!(part.parse::<u32>(), Ok(..100)))
            && text.contains(['/', '-'])
    };
    match (
        given,
        proven,
        layout.body().iter().map(|row| row.cell(column)).find(|text| could_swap(text)),
    ) {
        (Some(order), ..) => Ok(order),
        (_, [false, true], _) => Ok(DateOrder::Mdy),
        (_, [true, false], _) | (_, _, None) => Ok(DateOrder::Dmy),
        (_, _, Some(text)) => Err(layout.refusal(format!(
            "day and month could be swapped in {text:?}; pass `date_order=dmy` or `date_order=mdy`"
        ))),
    }
}

/// Reads the events, and reports whether their times are dates.
pub(in crate::input) fn read(
    mut text: Text,
    order: Option<DateOrder>,
    reading: &Reading,
    report: &mut Report,
) -> Result<()> {
    let layout = &Layout::find(&mut text, reading.options)?;
    let [source, target, column] = match reading.options.columns.as_deref() {
        Some(wanted @ [_, _, _]) => {
            layout.columns(wanted).map(|columns| [columns[0], columns[1], columns[2]])?
        }
        Some(wanted) => {
            return Err(Error::Usage(format!(
                "`columns` takes three columns here, as in 1,2,3, not {}",
                wanted.len()
            )));
        }
        None => guess(layout)?,
    };
    let count = date_width(layout, column);
    let dates =
        count.map(|count| Ok((date_order(layout, column, count, order)?, count))).transpose()?;
    let mut edges = Edges::new(layout, layout.body(), [source, target], false);
    edges.any_text = reading.options.ids == Some(IdKind::Text);
    edges.two_sided =
        reading.options.bipartite || sizes::konect(layout)?.is_some_and(|konect| konect.two_sided);
    layout.say(report);
    let kind = match dates {
        Some((_, 2..)) => "dates from column",
        Some(_) => "dates in column",
        None => "times in column",
    };
    report.say(format!(
        "events from column {} to {}, with {kind} {}",
        source + 1,
        target + 1,
        column + 1
    ));
    layout.skip_rows(&mut text, layout.top())?;
    let events = Events { edges, layout, column, dates, zones: Default::default() };
    walk(text, layout, &events, reading, report)?;
    if events.zones.iter().all(|kind| kind.load(Relaxed)) {
        report.say("only some dates have a zone, and the others were taken as UTC");
    }
    report.has_dates = dates.is_some();
    Ok(())
}

impl Events<'_> {
    fn time(&self, record: &[u8]) -> Option<Time> {
        let mut cells =
            self.layout.dialect.fields(record).skip(self.column).map(|field| field.text());
        let first = cells.next()??;
        let Some((order, count)) = self.dates else {
            // Three digits after a comma could as well be thousands.
            let has_decimal_comma =
                first.split_once(',').is_some_and(|(_, decimals)| decimals.len() != 3);
            return decimal(&if has_decimal_comma {
                first.replace(',', ".").into()
            } else {
                first
            });
        };
        let text = cells
            .take(count - 1)
            .try_fold(first, |text, more| Some(Cow::Owned(format!("{text} {}", more?))))?;
        let (time, is_zoned) = date(&text, order)?;
        raise(&self.zones[usize::from(is_zoned)]);
        Some(time)
    }
}

impl Reader for Events<'_> {
    fn take(&self, record: &[u8], batch: &mut Batch) -> Result<(), Objection> {
        if let Some(time) = self.time(record) {
            return self.edges.take(record, batch).map(|()| batch.stamp(time));
        }
        if self
            .layout
            .header()
            .is_some_and(|header| header.cells == Row::new(&self.layout.dialect, record, 0).cells)
        {
            return Ok(());
        }
        let what = match self.dates {
            Some((DateOrder::Mdy, _)) => "a date such as 2024-01-31 14:30 or 01/31/2024",
            Some(_) => "a date such as 2024-01-31 14:30 or 31/01/2024",
            None => "a time, as a number with at most 18 decimals,",
        };
        Err(Objection::Bad(format!("{what} in column {}", self.column + 1)))
    }

    /// Takes lines of three plain numbers, the last of which is the time.
    fn take_plain<'a>(&self, lines: &'a [u8], batch: &mut Batch) -> &'a [u8] {
        match self.edges.plain.filter(|_| self.column == 2 && self.dates.is_none()) {
            Some(plain) => plain.parse_events(lines, batch),
            None => lines,
        }
    }

    fn finish(&self, batch: &mut Batch) {
        self.edges.finish(batch);
    }
}
