//! Picks the columns of a binary table, by formatting its first rows as CSV and applying the
//! heuristics for text.

use super::layout::Layout;
use super::meaning::time_column::EventColumns;
use super::meaning::{certainty, ends, grid};
use crate::error::Result;
use crate::input::text::Text;
use crate::input::{Content, DateOrder, InputFormat, ReadOptions, Report, Source};

/// The names and the first rows of a table.
pub(crate) struct Preview(Layout);

/// The columns that are read from a table.
#[cfg_attr(not(feature = "columnar"), expect(dead_code))]
pub(crate) struct Picked {
    /// The two endpoint columns, followed by any time columns.
    pub columns: Vec<usize>,
    /// The order of day and month, if the times are dates.
    pub order: Option<DateOrder>,
    /// Whether the dates are numbers such as `20240131`, whose unit is the day.
    pub counts_days: bool,
}

impl Preview {
    /// Builds a preview from the first cells of each column. A column's cells may be left empty.
    pub(crate) fn new(
        file: &str,
        names: &[String],
        columns: &[Vec<String>],
        is_whole: bool,
    ) -> Result<Preview> {
        let mut text = vec!["name"; names.len()].join(",") + "\n";
        let is_awkward = |letter: char| letter.is_control() || matches!(letter, '"' | '\\');
        for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
            let cells = columns.iter().map(|cells| match cells.get(row) {
                Some(cell) if cell.bytes().all(|byte| byte.is_ascii_digit()) => cell.clone(),
                Some(cell) => format!("\"{}\"", cell.replace(is_awkward, "?")),
                None => String::new(),
            });
            text += &(cells.collect::<Vec<_>>().join(",") + "\n");
        }
        let options =
            ReadOptions { header: Some(true), delimiter: Some(','), ..ReadOptions::default() };
        let text = &mut Text::new(Source::of_bytes(file, text.into_bytes()), 64 << 10);
        let mut layout = Layout::find(text, &options)?;
        (layout.titles, layout.has_header) = (0, true);
        layout.names = names.to_vec();
        layout.rows[0].cells = names.to_vec();
        layout.head.whole &= is_whole;
        Ok(Preview(layout))
    }

    /// The columns that must be read, if the options or the column names alone determine them.
    #[cfg_attr(not(feature = "columnar"), expect(dead_code))]
    pub(crate) fn needed(
        &self,
        content: Content,
        options: &ReadOptions,
    ) -> Result<Option<Vec<usize>>> {
        Ok(match content {
            Content::Edges => self.0.given(options)?.or(ends::by_names(&self.0)).map(Vec::from),
            // A time of day may follow the date.
            Content::Events(_) => {
                self.0.given(options)?.map(|[a, b, time]| vec![a, b, time, time + 1])
            }
        })
    }

    /// Picks the columns that hold `content`, and reports any guesses.
    pub(crate) fn pick(
        &self,
        content: Content,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<Picked> {
        let (layout, with_header) =
            (&self.0, &ReadOptions { header: Some(true), ..options.clone() });
        if let Content::Events(order) = content {
            let events = EventColumns::find(layout, order, options)?;
            certainty::check_events(layout, &events, with_header, report);
            let (order, width) = events.dates.unzip();
            let times = events.time..events.time + width.unwrap_or(1);
            let columns = events.ends.into_iter().chain(times).collect();
            return Ok(Picked { columns, order, counts_days: events.counts_days });
        }
        let ends = match self.0.given(options)? {
            Some(ends) => ends,
            None if ends::by_names(layout).is_none()
                && options.input_format != Some(InputFormat::EdgeList)
                && !matches!(grid::find(layout, options, false), Ok(None)) =>
            {
                return Err(layout.refusal(
                    "it looks like an adjacency matrix, which is read only from text; write it as \
                     CSV, or name the two ends with `columns` if it is an edge list",
                ));
            }
            None => ends::in_order(layout, ends::guess(layout)?, options),
        };
        certainty::check_edges(layout, ends, with_header, report);
        Ok(Picked { columns: ends.into(), order: None, counts_days: false })
    }
}
