//! Picks the columns of a table that the caller holds, such as a DataFrame, by the rules for text.

use super::formats::Preview;
use super::reading::guess::{SHOWN, Warnings};
use super::{Content, DateOrder, ReadOptions, Report, quoted};
use crate::context::Context;
use crate::error::{Error, Result};

/// What messages call the table.
const NAME: &str = "the DataFrame";

/// The names and the first rows of a table.
pub struct Frame {
    /// The name of each column.
    pub names: Vec<String>,
    /// The first cells of each column, spelled as in a CSV file. A column's list may be empty.
    pub columns: Vec<Vec<String>>,
    /// Whether `columns` holds all of the table's rows.
    pub is_whole: bool,
}

impl Frame {
    /// Returns the columns of the source and of the target of each edge.
    pub fn edge_columns(&self, options: &ReadOptions, context: &Context) -> Result<Vec<usize>> {
        self.pick(Content::Edges, options, context)
    }

    /// Returns the columns of the source, the target and the time of each event. A fourth column
    /// holds the time of day, if that stands apart from the date.
    pub fn event_columns(
        &self,
        order: Option<DateOrder>,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Vec<usize>> {
        self.pick(Content::Events(order), options, context)
    }

    /// Picks the columns. A guess gives a warning, or an error under `strict`.
    fn pick(
        &self,
        content: Content,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Vec<usize>> {
        let (fewest_columns, requirement) = content.fewest_columns();
        if self.names.len() < fewest_columns {
            let problem = format!(
                "{requirement}, but it has only {:?}; move any that are in its index into columns",
                self.names
            );
            return Err(Error::bad_input(NAME, problem));
        }
        let mut report = Report::default();
        let preview = Preview::new(NAME, &self.names, &self.columns, self.is_whole)?;
        let picked = preview.pick(content, options, &mut report)?.columns;
        let [sources, targets] = [picked[0], picked[1]].map(|end| {
            self.columns.get(end).into_iter().flatten().map(|cell| quoted(cell.as_bytes()))
        });
        let edges = sources.zip(targets).take(SHOWN).map(|(a, b)| format!("({a}, {b})"));
        Warnings::new(options, context).give(
            NAME,
            &mut report,
            "the first edges",
            edges.collect(),
        )?;
        Ok(picked)
    }
}
