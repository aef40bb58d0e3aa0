//! Converts one row into an edge, or explains why it is not one.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::plain::{Plain, Seen};
use super::records::{RecordParser, RowError};
use crate::input::formats::edge_list::layout::{Layout, Row, common_width, mitab};
use crate::input::formats::edge_list::meaning::directions::RowRule;
use crate::input::formats::edge_list::syntax::{
    Dialect, Field, Quoting, id_text, is_integer, is_missing, is_null, is_number, is_total, is_zero,
};
use crate::input::text::raise;
use crate::input::{Batch, Id, IdKind, ReadOptions, Report, Verdict};

const MAY_BE_LISTS: &str = "has more ids than the lines above it, so this may be an adjacency \
    list; pass `input_format=adjlist`, or `input_format=edgelist` to ignore the extra columns";

/// Reads the two endpoints from each row.
pub(crate) struct Edges<'a> {
    layout: &'a Layout,
    options: &'a ReadOptions,
    ends: [usize; 2],
    pub plain: Option<Plain>,
    /// The most common number of columns.
    width: usize,
    /// Whether a row wider than the header is an error, because an unquoted delimiter in a name may
    /// have shifted its columns.
    header_binds: bool,
    /// For each endpoint column, whether it holds mostly numbers in the head.
    numeric: [bool; 2],
    /// Whether the first column holds numbers in the head.
    numbered: bool,
    /// Whether the ids in the first rows of the file have no spaces.
    spaceless: bool,
    /// Whether words such as `NA` are ids.
    any_text: bool,
    checks: Checks<'a>,
    pub found: Found,
}

/// What the rows of an edge list are checked for, besides their ids.
#[derive(Default)]
pub(crate) struct Checks<'a> {
    /// Whether the head could also be the start of an adjacency list.
    pub unsettled: bool,
    /// The column of weights, if any. The user is told if it holds a zero.
    pub weights: Option<usize>,
    /// The columns of the weights and of the edge labels, as far as the options need them.
    pub values: [Option<usize>; 2],
    /// How to tell the direction of each row, if the rows state it and directions are kept.
    pub rule: Option<RowRule>,
    /// The numbers of vertices on the two sides, from a KONECT comment.
    pub sides: Option<[u64; 2]>,
    /// The endpoints in the first row, if they occur nowhere else in the head. That row may then be
    /// a header.
    pub doubted: Option<[&'a str; 2]>,
}

/// Flags for what was found in the rows, shared between threads.
#[derive(Default)]
pub(crate) struct Found {
    extra_columns: AtomicBool,
    zero_weight: AtomicBool,
    negative_result: AtomicBool,
    header_again: AtomicBool,
    text_among_numbers: AtomicBool,
    pub doubted_id: AtomicBool,
    pub id_past_sides: AtomicBool,
}

impl<'a> Edges<'a> {
    pub(crate) fn new(
        layout: &'a Layout,
        body: &[Row],
        ends: [usize; 2],
        checks: Checks<'a>,
        options: &'a ReadOptions,
    ) -> Edges<'a> {
        let width = common_width(body).max(2);
        let numeric = ends.map(|end| {
            let given = || body.iter().map(|row| row.cell(end)).filter(|id| !is_missing(id));
            4 * given().filter(|id| is_number(id)).count() >= 3 * given().count()
        });
        let spaced = body.iter().filter(|row| row.width > 1);
        let spaceless =
            !spaced.flat_map(|row| ends.map(|end| row.cell(end))).any(|id| id.contains(' '));
        let header_binds = layout.dialect.is_csv()
            && numeric != [true; 2]
            && layout.header().is_some_and(|header| header.width == width);
        let plain = Plain::new(&layout.dialect, checks.unsettled.then_some(width), checks.weights);
        Edges {
            layout,
            options,
            ends,
            plain: plain
                .filter(|_| ends == [0, 1] && checks.rule.is_none() && checks.values == [None; 2]),
            width,
            header_binds,
            numeric,
            numbered: body.first().is_some_and(|row| is_number(row.cell(0))),
            spaceless,
            any_text: options.ids == Some(IdKind::Text),
            checks,
            found: Found::default(),
        }
    }

    /// Adds notes and guesses about what the rows held to `report`.
    pub(crate) fn say(&self, options: &ReadOptions, report: &mut Report) {
        if self.ends != [0, 1] {
            let [a, b] = self.ends.map(|end| match self.layout.name(end) {
                "" => (end + 1).to_string(),
                name => format!("{} ({name:?})", end + 1),
            });
            report.say(format!("took the ends from columns {a} and {b} (`columns` picks others)"));
        } else if self.found.extra_columns.load(Relaxed) && self.checks.values == [None; 2] {
            report.say("ignored the columns after the second");
        }
        for (column, what) in self.checks.values.into_iter().zip(["weights", "edge labels"]) {
            column.inspect(|column| {
                report.say(format!("took the {what} from column {}", column + 1))
            });
        }
        if let Some(column) = self.checks.weights.filter(|_| self.found.zero_weight.load(Relaxed)) {
            report.say(format!("rows with zero in column {} are edges too", column + 1));
        }
        if self.found.negative_result.load(Relaxed) {
            report.say("left out the interactions that are marked as negative");
        }
        if self.found.text_among_numbers.load(Relaxed) && !self.any_text {
            report.guess(
                "a column of numbers also holds text, which was taken as ids",
                "pass `ids=text` to confirm that, or remove the lines that are no edges",
            );
        }
        let is_told = options.columns.is_some() || options.input_format.is_some();
        let is_narrow =
            self.layout.body().iter().all(|row| row.width <= 2) && !self.layout.has_header;
        if self.found.extra_columns.load(Relaxed) && is_narrow && !is_told {
            report.guess(
                "the first lines have two columns, but later ones have more, which were ignored",
                "pass `columns=1,2` to confirm that, or `input_format=adjlist` if they are neighbors",
            );
        }
        if self.found.header_again.load(Relaxed) {
            report.say("skipped copies of the header");
        }
    }

    /// Returns the fields of the two endpoints, and the number of columns up to the last nonempty
    /// one.
    #[inline]
    fn pick<'r>(
        &self,
        dialect: &Dialect,
        record: &'r [u8],
    ) -> Result<([Option<Field<'r>>; 2], usize), RowError> {
        let (mut picked, mut width) = ([None; 2], 0);
        for (column, field) in dialect.fields(record).enumerate() {
            if field.quoting == Quoting::Unclosed && dialect.is_csv() {
                return Err("a closing quote".into());
            }
            if !field.bytes.is_empty() {
                width = column + 1;
                if let Some(end) = self.ends.iter().position(|&end| end == column) {
                    picked[end] = Some(field);
                } else if self.checks.weights == Some(column) && is_zero(field.bytes) {
                    raise(&self.found.zero_weight);
                }
            }
        }
        Ok((picked, width))
    }

    /// Returns the two ids and the row's width. In a tab-separated file, a line may also be
    /// separated by spaces.
    fn ends_of<'r>(&self, record: &'r [u8]) -> Result<([Cow<'r, str>; 2], usize), RowError> {
        let dialect = &self.layout.dialect;
        let (mut picked, mut width) = self.pick(dialect, record)?;
        if dialect.mark() == "\t" && (self.spaceless || self.numeric == [true; 2]) {
            let spaced = picked.iter().flatten().any(|field| field.bytes.contains(&b' '));
            if spaced
                && let (other @ [Some(_), Some(_)], count) = self.pick(&Dialect::Blanks, record)?
            {
                let numbers =
                    other.iter().flatten().all(|f| f.text().is_some_and(|t| is_number(&t)));
                if numbers || count == self.width && !record.contains(&b'\t') {
                    (picked, width) = (other, count);
                }
            }
        }
        match picked {
            [Some(a), Some(b)] => Ok(([id_text(a)?, id_text(b)?], width)),
            _ => Err(self.missing_end()),
        }
    }

    #[cold]
    fn missing_end(&self) -> RowError {
        let ([a, b], marks) = (self.ends.map(|end| end + 1), self.layout.dialect.name());
        RowError::Bad(match self.ends {
            [0, 1] if self.checks.unsettled => format!(
                "two vertex ids separated by {marks} (`input_format=adjlist` allows one alone)"
            ),
            [0, 1] => format!("two vertex ids separated by {marks}"),
            _ => format!("two vertex ids in columns {a} and {b}, separated by {marks}"),
        })
    }

    /// Checks a row with non-numeric ids for signs that it is not an edge. Returns `false` if the
    /// row is a copy of the header and must be skipped.
    fn check_text(&self, ids: [&str; 2], width: usize) -> Result<bool, RowError> {
        let names = &self.layout.names;
        if self.layout.has_header
            && self
                .ends
                .iter()
                .zip(ids)
                .all(|(&end, id)| names.get(end).is_some_and(|name| name == id))
        {
            raise(&self.found.header_again);
            return Ok(false);
        }
        for (id, numeric) in ids.into_iter().zip(self.numeric) {
            if id.is_empty() {
                return Err(self.missing_end());
            } else if !self.any_text
                && (is_null(id) || numeric && (is_missing(id) || is_total(id.as_bytes())))
            {
                return Err(RowError::Bad(format!(
                    "a vertex id in place of {id:?} (`ids=text` makes it one)"
                )));
            } else if !self.any_text && numeric && width != self.width && !is_number(id) {
                return Err("numbers as in the other lines (`ids=text` allows any id)".into());
            } else if numeric && width < self.width && id.contains('.') && !self.any_text {
                return Err(self.missing_end());
            } else if numeric && !is_number(id) {
                raise(&self.found.text_among_numbers);
            }
        }
        if let Some(doubted) = self.checks.doubted
            && ids != doubted
            && ids.iter().any(|id| doubted.contains(id))
        {
            raise(&self.found.doubted_id);
        }
        Ok(true)
    }

    /// The weight and the label of a row. A cell that is missing is empty.
    fn values<'r>(&self, record: &'r [u8]) -> [Cow<'r, str>; 2] {
        self.checks.values.map(|column| {
            let field = column.and_then(|column| self.layout.dialect.fields(record).nth(column));
            let text = |field: Field<'r>| {
                field.text().unwrap_or_else(|| String::from_utf8_lossy(field.bytes))
            };
            field.map(text).unwrap_or_default()
        })
    }

    /// Whether all columns past the second could be neighbors.
    fn lists_ids(&self, record: &[u8]) -> bool {
        let mut extra = self.layout.dialect.fields(record).skip(2).filter(|f| !f.bytes.is_empty());
        extra.all(|field| {
            id_text(field)
                .is_ok_and(|id| if self.numeric[1] { is_integer(&id) } else { !is_number(&id) })
        })
    }
}

impl RecordParser for Edges<'_> {
    fn take(&self, record: &[u8], batch: &mut Batch) -> Result<(), RowError> {
        let ([mut a, mut b], width) = self.ends_of(record)?;
        if self.layout.is_mitab {
            if mitab::is_negative(&self.layout.dialect, record) {
                raise(&self.found.negative_result);
                return Ok(());
            }
            match (a == mitab::EMPTY, b == mitab::EMPTY) {
                (true, true) => return Err(self.missing_end()),
                (true, false) => a = b.clone(),
                (false, true) => b = a.clone(),
                (false, false) => {}
            }
        }
        if self.ends[0] > 0
            && !self.any_text
            && self.numbered
            && self.layout.dialect.fields(record).take(1).any(|first| is_total(first.bytes))
        {
            return Err("an edge, not a row of totals".into());
        }
        if width > self.width {
            if self.checks.unsettled && self.lists_ids(record) {
                return Err(RowError::Contradicts(MAY_BE_LISTS));
            }
            if self.header_binds {
                return Err(RowError::Bad(format!(
                    "{} columns as in the header, with quotes around names that hold the delimiter",
                    self.width
                )));
            }
        }
        let (first, second) = (Id::new(&a), Id::new(&b));
        let are_numbers = matches!((first, second), (Id::Number(_), Id::Number(_)));
        if are_numbers || self.check_text([&a, &b], width)? {
            let is_judged = self.checks.values != [None; 2];
            let cells = is_judged.then(|| self.values(record));
            let verdict = match &cells {
                Some([weight, label]) => self.options.judge(weight.as_bytes(), label.as_bytes())?,
                None => Verdict::Unasked,
            };
            batch.edge(first, second);
            if self.checks.rule.is_some_and(|rule| rule.is_undirected(self.layout, record)) {
                batch.mark_undirected(first, second);
            }
            batch.judge(&verdict);
        }
        if width > 2 {
            raise(&self.found.extra_columns);
        }
        Ok(())
    }

    #[inline]
    fn take_plain<'a>(&self, lines: &'a [u8], batch: &mut Batch) -> &'a [u8] {
        let Some(plain) = self.plain else { return lines };
        let mut seen = Seen {
            extra_columns: self.found.extra_columns.load(Relaxed),
            zero_weight: self.found.zero_weight.load(Relaxed),
        };
        let rest = plain.parse(lines, &mut batch.numbers, &mut seen);
        if seen.extra_columns {
            raise(&self.found.extra_columns);
        }
        if seen.zero_weight {
            raise(&self.found.zero_weight);
        }
        rest
    }

    fn finish(&self, batch: &Batch) {
        if let Some([left, right]) = self.checks.sides {
            let inside = |ends: [Id; 2]| matches!(ends, [Id::Number(a), Id::Number(b)] if (1..=left).contains(&a) && (1..=right).contains(&b));
            if !batch.edges().all(inside) {
                raise(&self.found.id_past_sides);
            }
        }
    }
}
