//! Turns the cells of the chosen columns into edges or events, or says why a row is invalid.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::cells::{Cell, Cells, ColumnType, TimeScale, has_controls};
use crate::input::formats::is_null;
use crate::input::text::raise;
use crate::input::values::time::{DAY, ONE, Time, decimal, of_ticks};
use crate::input::values::{MAX_ID_BYTES, date};
use crate::input::{Batch, DateOrder, Id, IdKind, ReadOptions, Report, quoted};

/// A column that is read.
pub(super) struct Chosen {
    pub column: usize,
    pub kind: ColumnType,
    /// The column's number and name, for messages.
    pub title: String,
    /// The average size of a cell in the sample.
    pub cell_bytes: usize,
    /// The largest single allocation that the column's decoder has needed.
    pub piece: u64,
}

/// Where the times of events come from.
pub(super) struct Clock {
    /// One column, or a date and a time of day.
    columns: Vec<Chosen>,
    /// The order of day and month, if the cells' text holds dates.
    order: Option<DateOrder>,
    /// Whether the dates are numbers such as `20240131`, whose unit is the day.
    counts_days: bool,
    /// Whether any date had no time zone (index 0), and whether any had one (index 1).
    zones: [AtomicBool; 2],
}

/// What is wrong with a row.
pub(super) struct BadRow {
    /// The index of the bad cell among the chosen columns.
    cell: usize,
    expected: &'static str,
}

pub(super) struct Rows {
    ends: [Chosen; 2],
    clock: Option<Clock>,
    /// The column of the weights and then that of the edge labels, as far as `options` need them.
    values: Vec<Chosen>,
    options: ReadOptions,
    two_sided: bool,
    /// Whether words such as `NULL` are ids.
    any_text: bool,
}

impl Clock {
    pub(super) fn new(columns: Vec<Chosen>, order: Option<DateOrder>, counts_days: bool) -> Clock {
        Clock { columns, order, counts_days, zones: Default::default() }
    }

    fn has_dates(&self) -> bool {
        self.order.is_some() || self.columns[0].kind.time_scale() == TimeScale::Dates
    }

    fn time(&self, cells: &[Cells], row: usize) -> Option<Time> {
        let text = |at: usize| self.columns[at].kind.spell(cells[at].get(row));
        match (self.columns[0].kind, cells[0].get(row), self.order) {
            (ColumnType::Date { tick } | ColumnType::Timestamp { tick }, Cell::Word(ticks), _)
                if cells.len() == 1 =>
            {
                of_ticks(ticks, tick)
            }
            (
                ColumnType::Duration { tick } | ColumnType::TimeOfDay { tick },
                Cell::Word(ticks),
                _,
            ) => of_ticks(ticks, tick),
            (ColumnType::Signed, Cell::Word(number), None) => of_ticks(number, ONE),
            (_, _, None) => decimal(&text(0)),
            (_, _, Some(order)) => {
                let parts: Vec<_> = (0..cells.len()).map(text).collect();
                if parts.iter().any(|part| part.is_empty()) {
                    return None;
                }
                let (time, is_zoned) = date(&parts.join(" "), order)?;
                raise(&self.zones[usize::from(is_zoned)]);
                Some(if self.counts_days { time / DAY } else { time })
            }
        }
    }
}

/// An endpoint's id, which may own its text.
enum End<'a> {
    Number(u64),
    Text(Cow<'a, str>),
}

impl End<'_> {
    fn id(&self) -> Id<'_> {
        match self {
            End::Number(number) => Id::Number(*number),
            End::Text(text) => Id::new(text),
        }
    }

    /// Accepts a float with `digits` mantissa bits only if it is an integer that no other integer
    /// rounds to.
    fn of_float(value: f64, digits: u32) -> Result<End<'static>, &'static str> {
        if value.fract() != 0.0 {
            Err("a whole number as a vertex id")
        } else if value.abs() >= (1_u64 << digits) as f64 {
            Err("a vertex id that its float cannot have rounded (store such ids as integers)")
        } else if value < 0.0 {
            Ok(End::Text(value.to_string().into()))
        } else {
            Ok(End::Number(value as u64))
        }
    }
}

impl Rows {
    pub(super) fn new(
        ends: [Chosen; 2],
        clock: Option<Clock>,
        values: Vec<Chosen>,
        options: &ReadOptions,
    ) -> Rows {
        let any_text = options.ids == Some(IdKind::Text);
        Rows {
            ends,
            clock,
            values,
            options: options.clone(),
            two_sided: options.bipartite,
            any_text,
        }
    }

    /// The two endpoint columns, and then any times or `values`. Slices of `Cells` have this order.
    pub(super) fn columns(&self) -> impl Iterator<Item = &Chosen> {
        self.ends
            .iter()
            .chain(self.clock.iter().flat_map(|clock| &clock.columns))
            .chain(&self.values)
    }

    pub(super) fn are_events(&self) -> bool {
        self.clock.is_some()
    }

    /// An error message if the type of a chosen column cannot hold ids or times.
    pub(super) fn unfit_column(&self) -> Option<String> {
        self.columns().enumerate().find_map(|(at, chosen)| {
            let what = match chosen.kind {
                ColumnType::Other(what) => what,
                ColumnType::Date { .. } | ColumnType::Timestamp { .. } if at < 2 => "dates",
                ColumnType::TimeOfDay { .. } | ColumnType::Duration { .. } if at < 2 => "times",
                _ => return None,
            };
            if at >= 2 && !self.are_events() {
                return Some(format!(
                    "column {} holds {what}, which cannot be weights or edge labels; name another",
                    chosen.title
                ));
            }
            let role = if at < 2 { "vertex ids" } else { "times" };
            Some(format!(
                "column {} holds {what}, which cannot be {role}; pick others with `columns`",
                chosen.title
            ))
        })
    }

    pub(super) fn say(&self, report: &mut Report) {
        let [a, b] = self.ends.each_ref().map(|end| &end.title);
        if self.two_sided {
            report.say("bipartite");
        }
        if let Some(weights) =
            self.values.first().filter(|_| self.options.weight_option().is_some())
        {
            report.say(format!("took the weights from column {}", weights.title));
        }
        let Some(clock) = &self.clock else {
            return report.say(format!("took the ends from columns {a} and {b}"));
        };
        report.has_dates = clock.has_dates();
        let what = match clock.columns[0].kind {
            ColumnType::Duration { .. } | ColumnType::TimeOfDay { .. } => "seconds in",
            _ if clock.columns.len() > 1 => "dates from",
            _ if report.has_dates => "dates in",
            _ => "times in",
        };
        let time = &clock.columns[0].title;
        report.say(format!("events from column {a} to {b}, with {what} column {time}"));
        if clock.counts_days {
            report.count_days();
        }
        if clock.zones.iter().all(|zone| zone.load(Relaxed)) {
            report.say("only some dates have a zone, and the others were taken as UTC");
        }
    }

    /// The fast path: clears `batch`, and adds all rows at once if they are edges between
    /// non-negative integers. Returns the rows that remain to be added.
    pub(super) fn take_plain(&self, cells: &[Cells], batch: &mut Batch) -> std::ops::Range<usize> {
        batch.clear();
        batch.two_sided = self.two_sided;
        let is_plain = |(end, cells): (&Chosen, &Cells)| {
            let signs = || cells.words.iter().fold(0, |signs, word| signs | word);
            cells.nulls.is_empty()
                && (end.kind == ColumnType::Unsigned
                    || end.kind == ColumnType::Signed && signs() >= 0)
        };
        if cells.len() > 2 || !self.ends.iter().zip(cells).all(is_plain) {
            return 0..cells[0].len();
        }
        let pairs = cells[0].words.iter().zip(&cells[1].words);
        batch.numbers.extend(pairs.map(|(&a, &b)| [a as u64, b as u64]));
        0..0
    }

    pub(super) fn take(
        &self,
        cells: &[Cells],
        row: usize,
        batch: &mut Batch,
    ) -> Result<(), BadRow> {
        let end = |cell: usize| {
            self.end(self.ends[cell].kind, cells[cell].get(row))
                .map_err(|expected| BadRow { cell, expected })
        };
        let [a, b] = [end(0)?, end(1)?];
        let time = self.clock.as_ref().map(|clock| {
            let expected = match clock.has_dates() {
                true => "a date such as 2024-01-31 14:30",
                false => "a time, as a number with at most 18 decimals,",
            };
            clock.time(&cells[2..], row).ok_or(BadRow { cell: 2, expected })
        });
        let time = time.transpose()?;
        let value = |at: usize| self.values[at].kind.spell(cells[2 + at].get(row));
        let texts = self.values.len().checked_sub(1).map(|last| [value(0), value(last)]);
        let verdict = texts
            .as_ref()
            .map(|[weight, label]| self.options.judge(weight.as_bytes(), label.as_bytes()));
        let verdict = verdict.transpose().map_err(|expected| BadRow { cell: 2, expected })?;
        batch.edge(a.id(), b.id());
        verdict.inspect(|verdict| batch.judge(verdict));
        if let Some(time) = time {
            batch.stamp(time);
        }
        Ok(())
    }

    fn end<'a>(&self, kind: ColumnType, cell: Cell<'a>) -> Result<End<'a>, &'static str> {
        match (kind, cell) {
            (ColumnType::Unsigned, Cell::Word(word))
            | (ColumnType::Signed, Cell::Word(word @ 0..)) => {
                return Ok(End::Number(word as u64));
            }
            (ColumnType::Single, Cell::Word(bits)) => {
                return End::of_float(f32::from_bits(bits as u32).into(), f32::MANTISSA_DIGITS);
            }
            (ColumnType::Double, Cell::Word(bits)) => {
                return End::of_float(f64::from_bits(bits as u64), f64::MANTISSA_DIGITS);
            }
            (_, Cell::Bytes(bytes)) if bytes.len() > MAX_ID_BYTES => {
                return Err("a vertex id of at most 64K");
            }
            _ => {}
        }
        let text = kind.spell(cell);
        // The text of a string cell is owned only if invalid UTF-8 was replaced.
        if kind == ColumnType::Text && matches!(text, Cow::Owned(_)) || has_controls(&text) {
            Err("a vertex id in UTF-8 text without control characters")
        } else if text.is_empty() {
            Err("a vertex id")
        } else if text.len() > MAX_ID_BYTES {
            Err("a vertex id of at most 64K")
        } else if !self.any_text && is_null(&text) {
            Err("a vertex id (`ids=text` makes this word one)")
        } else {
            Ok(End::Text(text))
        }
    }

    /// The message for a row that `take` refused.
    pub(super) fn describe(&self, bad: &BadRow, cells: &[Cells], row: usize) -> String {
        let chosen = self.columns().nth(bad.cell).unwrap_or(&self.ends[0]);
        let found = match cells[bad.cell].get(row) {
            Cell::Null => "a null".to_owned(),
            cell => quoted(chosen.kind.spell(cell).as_bytes()),
        };
        format!(
            "expected {} in column {}, found {found}; mend the row, or pass `skip_bad_lines=true`",
            bad.expected, chosen.title
        )
    }
}
