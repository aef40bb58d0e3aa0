//! Parquet and Arrow: tables that are stored by column, in groups of rows.
//!
//! | step | files |
//! |---|---|
//! | read pieces of the file, within the budget | `file` |
//! | decode a column of a group into cells | `table`, `parquet`, `arrow`, `cells` |
//! | pick the columns, as for delimited text | `choice` |
//! | turn cells into edges or events | `rows` |
//! | walk the groups on all threads | `walk` |

mod arrow;
mod cells;
mod choice;
mod file;
mod parquet;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod walk;

use self::arrow::Arrow;
use self::file::TableFile;
use self::parquet::Parquet;
use self::table::Table;
use super::{Content, InputFormat, ReadOptions, Reading, Report, Source};
use crate::error::{Error, Result};
use crate::mention::verbatim;

/// Reads an input whose first bytes show that it has this format.
pub(super) fn read(
    source: Source,
    format: InputFormat,
    content: Content,
    reading: &Reading,
    report: &mut Report,
) -> Result<()> {
    let title = if format == InputFormat::Parquet { "Parquet" } else { "Arrow" };
    refuse_text_options(reading.options, source.name(), title)?;
    let file = TableFile::new(source, title, reading)?;
    report.say(format!("{title} table"));
    let table: Box<dyn Table> = match format {
        InputFormat::Parquet => Box::new(Parquet::open(&file).map_err(|e| file.explain(e))?),
        _ => Box::new(Arrow::open(&file, report).map_err(|e| file.explain(e))?),
    };
    // Spark writes parts without rows, and nothing can be told from them.
    if table.group_rows().iter().all(|&rows| rows == 0) {
        return Ok(());
    }
    let rows = choice::choose(&*table, &file, content, reading, report)?;
    walk::walk(&*table, &file, &rows, reading, report)?;
    rows.say(report);
    Ok(())
}

fn refuse_text_options(options: &ReadOptions, file: &str, title: &str) -> Result<()> {
    let given = [
        (options.header == Some(false), "`header=false`"),
        (options.delimiter.is_some(), "`delimiter`"),
        (options.encoding.is_some(), "`encoding`"),
    ];
    given.into_iter().find(|&(is_given, _)| is_given).map_or(Ok(()), |(_, option)| {
        let file = verbatim(file);
        Err(Error::Usage(format!(
            "{option} does not apply to {file}, which is read as {title}; leave it out"
        )))
    })
}
