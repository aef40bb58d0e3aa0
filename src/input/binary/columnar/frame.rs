//! A table with the columns that its writer saw, in the order in which a CSV export would have
//! them.
//!
//! The named index of a pandas frame comes first. A range index and a folder's partition columns
//! are not stored in the file, so their cells are generated here.

use std::io;

use serde_json::Value;

use super::cells::{Cell, ColumnType};
use super::file::{TableFile, damage};
use super::pandas::{Index, Pandas, is_unnamed_index, range_length};
use super::table::{Column, Field, Table};
use crate::input::ReadOptions;
use crate::input::files::partition::Partition;

pub(super) struct Frame {
    pub table: Table,
    pub file: TableFile,
    pub fields: Vec<Field>,
    origins: Vec<Origin>,
    /// The first row of each group, followed by the total number of rows.
    pub starts: Vec<u64>,
    /// If the order of the columns does not reliably identify the endpoints, a clause that says
    /// why.
    pub doubt: Option<String>,
}

/// Where the cells of a column come from.
#[derive(Clone)]
enum Origin {
    Stored(usize),
    Range { start: i64, step: i64 },
    Constant(Option<String>),
}

impl Frame {
    /// If the user gives columns by number, those refer to the stored order, so the index stays
    /// last.
    pub(super) fn new(
        table: Table,
        file: &TableFile,
        partitions: &[Partition],
        options: &ReadOptions,
    ) -> io::Result<Frame> {
        let pandas: Pandas = match &table.pandas {
            Some(json) => serde_json::from_str(json)
                .map_err(|_| damage("its description of a pandas frame is not valid"))?,
            None => Pandas::default(),
        };
        let stored = table.fields.iter().cloned();
        let (fields, origins) = stored.zip((0..).map(Origin::Stored)).unzip();
        let (mut starts, mut rows) = (vec![0], 0_u64);
        for &count in &table.group_rows {
            rows = rows.saturating_add(count);
            starts.push(rows);
        }
        let mut frame = Frame { table, file: file.clone(), fields, origins, starts, doubt: None };
        for partition in partitions {
            frame.add_partition(partition, &pandas);
        }
        let has_numbers =
            options.columns.iter().flatten().any(|column| column.parse::<usize>().is_ok());
        for index in pandas.index_columns.iter().rev().filter(|_| !has_numbers) {
            frame.put_first(index, rows);
        }
        if frame.fields.iter().filter(|field| is_unnamed_index(&field.name)).count() > 1 {
            frame.doubt = Some("passed over an index of several levels without names".to_owned());
        }
        Ok(frame)
    }

    /// Starts to read a group's part of a column, whose kind is not [`ColumnType::Other`].
    pub(super) fn column(&self, group: usize, column: usize) -> io::Result<Column> {
        Ok(match self.origins[column].clone() {
            Origin::Stored(column) => (self.table.open)(group, column)?,
            Origin::Range { start, step } => {
                // The result is within the range, even where the product alone overflows.
                let mut next = start.wrapping_add(step.wrapping_mul(self.starts[group] as i64));
                Box::new(move |rows, cells| {
                    for _ in 0..rows {
                        cells.words.push(next);
                        next = next.wrapping_add(step);
                    }
                    Ok(())
                })
            }
            Origin::Constant(value) => Box::new(move |rows, cells| {
                let cell = value.as_ref().map_or(Cell::Null, |text| Cell::Bytes(text.as_bytes()));
                (0..rows).for_each(|_| cells.push(cell, false));
                Ok(())
            }),
        })
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }

    fn insert(&mut self, place: usize, field: Field, origin: Origin) {
        self.fields.insert(place, field);
        self.origins.insert(place, origin);
    }

    /// Adds the column where pandas had it, or else last, as Spark does.
    fn add_partition(&mut self, Partition { name, value }: &Partition, pandas: &Pandas) {
        if self.position(name).is_some() {
            return;
        }
        let place = match pandas.columns_before(name) {
            Some(before) => {
                let last = self.fields.iter().rposition(|field| before.contains(&&*field.name));
                last.map_or(0, |last| last + 1)
            }
            None => {
                self.doubt = Some(Partition::doubt(name));
                self.fields.len()
            }
        };
        let field = Field { name: name.clone(), kind: ColumnType::Text };
        self.insert(place, field, Origin::Constant(value.clone()));
    }

    /// Makes a level of the index the first column, if it has a name.
    fn put_first(&mut self, index: &Index, rows: u64) {
        match *index {
            Index::Stored(ref name) => {
                if let Some(place) = self.position(name).filter(|_| !is_unnamed_index(name)) {
                    self.fields[..=place].rotate_right(1);
                    self.origins[..=place].rotate_right(1);
                }
            }
            Index::Range { name: Value::Null, .. } => {}
            Index::Range { ref name, start, stop, step } => {
                let name = name.as_str().map_or_else(|| name.to_string(), str::to_owned);
                if range_length(start, stop, step) == u128::from(rows) {
                    let field = Field { name, kind: ColumnType::Signed };
                    self.insert(0, field, Origin::Range { start, step });
                } else {
                    // The rows were filtered or split after pandas had described them.
                    self.doubt = Some(format!("the index {name:?} does not fit the stored rows"));
                }
            }
        }
    }
}
