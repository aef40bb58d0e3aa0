//! Reads events: an edge list with a column of times.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::edge_rows::{Checks, Edges};
use super::records::{RecordParser, RowError, walk};
use crate::error::Result;
use crate::input::Batch;
use crate::input::formats::common::Reader;
use crate::input::formats::edge_list::layout::{Layout, Row};
use crate::input::formats::edge_list::meaning::time_column::EventColumns;
use crate::input::formats::edge_list::meaning::{certainty, sizes};
use crate::input::text::raise;
use crate::input::values::time::{DAY, Time, decimal};
use crate::input::values::{DateOrder, date};

struct Events<'a> {
    edges: Edges<'a>,
    layout: &'a Layout,
    columns: EventColumns,
    /// Whether a date without a time zone was seen, and whether one with a time zone was.
    zones: [AtomicBool; 2],
}

/// Reads the events, and reports whether their times are dates.
pub(crate) fn read(mut reader: Reader, order: Option<DateOrder>) -> Result<()> {
    let options = reader.reading.options;
    let layout = &Layout::find(&mut reader.text, options)?;
    let columns = EventColumns::find(layout, order, options)?;
    certainty::check_events(layout, &columns, options, reader.report);
    let EventColumns { ends: [source, target], time: column, dates, counts_days } = columns;
    let edges = Edges::new(layout, layout.body(), [source, target], Checks::default(), options);
    reader.two_sided =
        options.bipartite || sizes::konect(layout)?.is_some_and(|konect| konect.two_sided);
    layout.say(reader.report);
    let kind = match dates {
        Some((_, 2..)) => "dates from column",
        Some(_) => "dates in column",
        None => "times in column",
    };
    reader.report.say(format!(
        "events from column {} to {}, with {kind} {}",
        source + 1,
        target + 1,
        column + 1
    ));
    layout.skip_rows(&mut reader.text, layout.top())?;
    let events = Events { edges, layout, columns, zones: Default::default() };
    walk(&mut reader, layout, &events)?;
    if events.zones.iter().all(|kind| kind.load(Relaxed)) {
        reader.report.say("only some dates have a zone, and the others were taken as UTC");
    }
    reader.report.has_dates = dates.is_some();
    if counts_days {
        reader.report.count_days();
    }
    Ok(())
}

impl Events<'_> {
    fn time(&self, record: &[u8]) -> Option<Time> {
        let mut cells =
            self.layout.dialect.fields(record).skip(self.columns.time).map(|field| field.text());
        let first = cells.next()??;
        let Some((order, count)) = self.columns.dates else {
            // A comma before exactly three digits may be a thousands separator.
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
        Some(if self.columns.counts_days { time / DAY } else { time })
    }
}

impl RecordParser for Events<'_> {
    fn take(&self, record: &[u8], batch: &mut Batch) -> Result<(), RowError> {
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
        let what = match self.columns.dates {
            Some((DateOrder::Mdy, _)) => "a date such as 2024-01-31 14:30 or 01/31/2024",
            Some((DateOrder::Ymd, _)) => "a date such as 2024-01-31 14:30 or 24-01-31",
            Some(_) => "a date such as 2024-01-31 14:30 or 31/01/2024",
            None => "a time, as a number with at most 18 decimals,",
        };
        Err(RowError::Bad(format!("{what} in column {}", self.columns.time + 1)))
    }

    /// The fast path for lines of three plain numbers, the last of which is the time.
    fn take_plain<'a>(&self, lines: &'a [u8], batch: &mut Batch) -> &'a [u8] {
        match self.edges.plain.filter(|_| self.columns.time == 2 && self.columns.dates.is_none()) {
            Some(plain) => plain.parse_events(lines, batch),
            None => lines,
        }
    }
}
