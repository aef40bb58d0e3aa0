//! The first rows of a table, column by column, and what can be measured on them.

use hashbrown::{HashMap, HashSet};

use crate::input::formats::edge_list::syntax::{is_missing, value};
use crate::input::values::{DateOrder, date};

/// Only this many leading columns are examined.
pub(crate) const MAX_COLUMNS: usize = 64;

/// The first rows of a table of any format, as text. All columns have the same length.
pub(crate) struct Sample<'a> {
    pub(crate) columns: Vec<Column<'a>>,
    /// Whether the sample contains the whole table.
    pub(crate) whole: bool,
}

impl<'a> Sample<'a> {
    pub(crate) fn pair(&self, [a, b]: [usize; 2]) -> Pair<'_> {
        Pair::new(&self.columns[a], &self.columns[b])
    }
}

/// The type of at least 90% of a column's values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Integers,
    /// Numbers, some with a fraction.
    Fractions,
    Dates,
    Text,
}

pub(crate) struct Column<'a> {
    pub name: &'a str,
    pub kind: ColumnType,
    cells: Vec<&'a str>,
    /// How often each value occurs. Missing values are left out.
    counts: HashMap<&'a str, usize>,
    /// The cells' rough values, if they are numbers.
    numbers: Vec<f64>,
    pub min: f64,
    pub max: f64,
}

impl<'a> Column<'a> {
    pub(super) fn new(name: &'a str, cells: Vec<&'a str>) -> Column<'a> {
        let mut counts = HashMap::new();
        cells.iter().for_each(|&cell| *counts.entry(cell).or_insert(0) += 1);
        counts.retain(|cell, _| !is_missing(cell));
        let mut numbers: Vec<_> = cells.iter().filter_map(|cell| value(cell)).collect();
        let is_date = |cell: &&str| {
            cell.len() > 5 && DateOrder::ALL.iter().any(|&order| date(cell, order).is_some())
        };
        let kind = if numbers.is_empty() || 10 * numbers.len() < 9 * counts.values().sum::<usize>()
        {
            numbers.clear();
            if cells.iter().take(20).all(is_date) { ColumnType::Dates } else { ColumnType::Text }
        } else if numbers.iter().any(|number| number.fract() != 0.0) {
            ColumnType::Fractions
        } else {
            ColumnType::Integers
        };
        let min = numbers.iter().copied().fold(f64::INFINITY, f64::min);
        let max = numbers.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Column { name, kind, cells, counts, numbers, min, max }
    }

    pub(crate) fn rows(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn distinct(&self) -> usize {
        self.counts.len()
    }

    pub(crate) fn never_repeats(&self) -> bool {
        self.distinct() == self.rows()
    }

    /// Whether nine in ten rows have a value.
    pub(crate) fn is_filled(&self) -> bool {
        10 * self.counts.values().sum::<usize>() >= 9 * self.rows()
    }

    /// Whether every cell is one of these `values`.
    pub(crate) fn holds_only(&self, values: &[&str]) -> bool {
        self.cells.iter().all(|cell| values.contains(cell))
    }

    /// Whether the column holds numbers in nondecreasing order.
    pub(crate) fn is_sorted(&self) -> bool {
        !self.numbers.is_empty() && self.numbers.is_sorted()
    }

    pub(crate) fn rises(&self) -> bool {
        self.is_sorted() && self.distinct() > 2
    }

    /// Whether each number is one more than the last.
    pub(crate) fn counts_rows(&self) -> bool {
        self.rises() && self.never_repeats() && self.max - self.min + 1.0 == self.rows() as f64
    }

    /// Whether the column holds dates, or plausible Unix times for the years 1990 to 2040, in
    /// seconds, milliseconds, microseconds or nanoseconds.
    pub(crate) fn is_clock(&self) -> bool {
        let within = |unit: f64| self.min >= 6.3e8 * unit && self.max <= 2.2e9 * unit;
        self.kind == ColumnType::Dates
            || !self.numbers.is_empty() && [1.0, 1e3, 1e6, 1e9].into_iter().any(within)
    }
}

/// Statistics of two columns that are considered as the endpoints.
pub(crate) struct Pair<'a> {
    pub a: &'a Column<'a>,
    pub b: &'a Column<'a>,
    /// The number of distinct values that occur in both columns.
    pub shared: usize,
    /// The fraction of a column's cells whose value also occurs in the other column. This is the
    /// smaller of the two fractions.
    pub overlap: f64,
    pub loops: usize,
    /// The expected number of self-loops if the columns were independent.
    pub chance_loops: f64,
}

impl<'a> Pair<'a> {
    fn new(a: &'a Column<'a>, b: &'a Column<'a>) -> Pair<'a> {
        let both = a.counts.iter().filter_map(|(cell, &count)| Some([count, *b.counts.get(cell)?]));
        let both: Vec<_> = both.collect();
        let share = |of: fn(&[usize; 2]) -> usize| {
            both.iter().map(of).sum::<usize>() as f64 / a.rows().max(1) as f64
        };
        let rows = a.cells.iter().zip(&b.cells);
        Pair {
            a,
            b,
            shared: both.len(),
            overlap: share(|counts| counts[0]).min(share(|counts| counts[1])),
            loops: rows.filter(|(a, b)| a == b && !is_missing(a)).count(),
            chance_loops: share(|counts| counts[0] * counts[1]),
        }
    }

    pub(crate) fn has(&self, column: &Column) -> bool {
        std::ptr::addr_eq(self.a, column) || std::ptr::addr_eq(self.b, column)
    }

    /// Whether the rows are sorted by the second number, and then by the first.
    pub(crate) fn is_sorted_by_second(&self) -> bool {
        !self.a.is_sorted() && self.b.numbers.iter().zip(&self.a.numbers).is_sorted()
    }

    /// The number of different rows.
    pub(crate) fn distinct(&self) -> usize {
        self.a.cells.iter().zip(&self.b.cells).collect::<HashSet<_>>().len()
    }

    /// Whether the smaller number is always on the same side.
    pub(crate) fn is_ordered(&self) -> bool {
        let rows = || self.a.numbers.iter().zip(&self.b.numbers);
        rows().len() >= 8 && (rows().all(|(a, b)| a < b) || rows().all(|(a, b)| a > b))
    }

    /// Whether the first column has repeated values, and each of its values always has the same
    /// partner in the second.
    pub(crate) fn first_determines_second(&self) -> bool {
        self.a.rows() >= self.a.distinct() + 4 && self.distinct() == self.a.distinct()
    }

    /// Whether the columns have almost no values in common.
    pub(crate) fn is_apart(&self) -> bool {
        10 * self.shared < self.a.distinct().min(self.b.distinct())
    }
}
