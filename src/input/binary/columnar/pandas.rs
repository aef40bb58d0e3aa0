//! What pandas stores beside a table: the frame's index, and the order of its columns.

use serde::Deserialize;

/// The key of the metadata, whose value is JSON.
pub(super) const KEY: &str = "pandas";

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Pandas {
    pub index_columns: Vec<Index>,
    columns: Vec<Described>,
}

/// One level of the index.
#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Index {
    /// The name of the column that holds this level.
    Stored(String),
    /// A `RangeIndex`, which has no column.
    Range { name: serde_json::Value, start: i64, stop: i64, step: i64 },
}

#[derive(Deserialize)]
struct Described {
    field_name: Option<String>,
}

impl Pandas {
    /// The names that stood before `name` in the frame, if it had such a column.
    pub(super) fn columns_before(&self, name: &str) -> Option<Vec<&str>> {
        let names = self.columns.iter().filter_map(|column| column.field_name.as_deref());
        let place = names.clone().position(|known| known == name)?;
        Some(names.take(place).collect())
    }
}

/// Whether pandas or Dask gave this name to the column of an index that had none.
pub(super) fn is_unnamed_index(name: &str) -> bool {
    name.starts_with("__index_level_") || name == "__null_dask_index__"
}

/// The number of values in Python's `range(start, stop, step)`.
pub(super) fn range_length(start: i64, stop: i64, step: i64) -> u128 {
    let distance = (i128::from(stop) - i128::from(start)) * i128::from(step.signum());
    u128::try_from(distance).map_or(0, |it| it.div_ceil(step.unsigned_abs().max(1).into()))
}
