//! Parquet and Arrow: tables that are stored by column, in groups of rows.
//!
//! | step | files |
//! |---|---|
//! | read pieces of the file, within the budget | `file` |
//! | decode a column of a group into cells | `table`, `parquet`, `arrow`, `cells` |
//! | add the index of pandas, and the partitions of a folder | `frame`, `pandas` |
//! | pick the columns, as for delimited text | `choice` |
//! | turn cells into edges or events | `rows` |
//! | walk the groups on all threads | `walk` |

mod arrow;
mod cells;
mod choice;
mod file;
mod frame;
mod pandas;
mod parquet;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod walk;

use self::arrow::Arrow;
use self::choice::Chooser;
use self::file::TableFile;
use self::frame::Frame;
use crate::error::Result;
use crate::input::files::partition::Partition;
use crate::input::options::refuse_option;
use crate::input::{Content, InputFormat, Reading, Report, Source};

/// Reads the files of one table, of which a folder may have several.
pub(crate) struct Parts<'a> {
    chooser: Chooser<'a>,
    /// The sequence number of the next batch, which keeps events in the order of the parts.
    next_place: u64,
}

impl<'a> Parts<'a> {
    pub(crate) fn new(content: Content, reading: &'a Reading<'a>) -> Parts<'a> {
        Parts { chooser: Chooser { content, reading, earlier: None }, next_place: 0 }
    }

    /// Reads the next part, whose first bytes show that it has this format.
    pub(crate) fn read(
        &mut self,
        source: Source,
        format: InputFormat,
        partitions: &[Partition],
        report: &mut Report,
    ) -> Result<()> {
        let reading @ &Reading { options, .. } = self.chooser.reading;
        let title = if format == InputFormat::Parquet { "Parquet" } else { "Arrow" };
        let for_text = [
            (options.header == Some(false), "`header=false`"),
            (options.delimiter.is_some(), "`delimiter`"),
            // `encoding` also applies to a label file.
            (options.encoding.is_some() && options.labels.is_none(), "`encoding`"),
        ];
        let given = for_text.into_iter().find_map(|(is_given, option)| is_given.then_some(option));
        refuse_option(given, source.name(), title, "")?;
        let file = TableFile::new(source, title, reading)?;
        report.say(format!("{title} table"));
        let table = match format {
            InputFormat::Parquet => parquet::open(&file),
            _ => Arrow::open(&file, report),
        };
        let table = table.map_err(|e| file.explain(e))?;
        // Spark writes parts without rows, which are no basis for choosing columns.
        if table.group_rows.iter().all(|&rows| rows == 0) {
            return Ok(());
        }
        let frame = &Frame::new(table, &file, partitions, options).map_err(|e| file.explain(e))?;
        let rows = self.chooser.choose(frame, report)?;
        self.next_place = walk::walk(frame, &rows, self.next_place, reading, report)?;
        rows.say(report);
        Ok(())
    }
}
