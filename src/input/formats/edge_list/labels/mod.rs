//! A file of labels: delimited text whose rows hold a vertex and its label.
//!
//! The rows are read sequentially, so when two rows conflict, the error always names the later one.

mod columns;
mod table;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use self::table::Table;
use super::layout::delimiter::MARKS;
use super::layout::{Head, Row};
use super::syntax::{Field, Quoting, id_text, is_comment};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::reading::guess::SHOWN;
use crate::input::text::{Fault, Text, expected_line, next_records};
use crate::input::values::label_text;
use crate::input::{Id, IdKind, LabelIds, LabelSink, ReadOptions, Report, quoted, respelled};

struct Labelled<'a> {
    vertex: Cow<'a, str>,
    /// The id in the fallback column, or an empty string.
    fallback: Cow<'a, str>,
    label: String,
}

/// Reads the labels into `sink`. Returns the first few rows, formatted for use in a warning.
pub(crate) fn read(
    mut text: Text,
    options: &ReadOptions,
    sink: &dyn LabelSink,
    context: &Context,
    report: &mut Report,
) -> Result<Vec<String>> {
    let file = text.source().name().to_owned();
    let table = Table::find(&Head::read(&mut text)?, &file, options, report)?;
    sink.set_ids(table.ids);
    let (mut chunk, mut line) = (Vec::new(), text.line_number);
    let (mut rows, mut first_rows) = (0u64, Vec::new());
    let first_line = line.saturating_add(table.top_lines);
    loop {
        context.check()?;
        next_records(&mut text, &mut chunk, &|chunk| table.dialect.unfinished_record(chunk))
            .map_err(|fault| fault.at(&file, line))?;
        let mut rest = &chunk[..];
        while !rest.is_empty() {
            let record;
            (record, rest) = table.dialect.split_record(rest);
            let is_row = line >= first_line && !is_comment(record.bytes);
            match if is_row { parse(&table, record.bytes) } else { Ok(None) } {
                Ok(None) => {}
                Ok(Some(Labelled { vertex, fallback, label })) => {
                    let [vertex, fallback] = [vertex, fallback].map(|id| as_given(id, options));
                    let id = if table.ids == LabelIds::Rows {
                        Id::Number(rows)
                    } else {
                        Id::new(&vertex)
                    };
                    sink.label(id, &label).map_err(|error| placed(error, &file, line))?;
                    if !fallback.is_empty() {
                        sink.fallback_label(Id::new(&fallback), &label)?;
                    }
                    if first_rows.len() < SHOWN {
                        first_rows.push(format!(
                            "({}, {})",
                            quoted(vertex.as_bytes()),
                            quoted(label.as_bytes())
                        ));
                    }
                    rows += 1;
                }
                Err(_) if options.skip_bad_lines => {
                    report.skipped += 1;
                    report.first_skipped.get_or_insert_with(|| format!("line {line}"));
                }
                Err(expected) => {
                    return Err(Fault::Line(expected_line(expected, record.bytes)).at(&file, line));
                }
            }
            line += record.lines;
        }
        if chunk.is_empty() {
            let problem = "no row holds a vertex and its label; put each vertex's id before its \
                           label, with a space, a tab or a comma between them";
            return if rows > 0 { Ok(first_rows) } else { Err(Error::bad_input(file, problem)) };
        }
    }
}

/// Converts `id` to its canonical spelling if the options say that ids are numbers.
fn as_given<'a>(id: Cow<'a, str>, options: &ReadOptions) -> Cow<'a, str> {
    let canonical = if options.ids == Some(IdKind::Number) { respelled(&id) } else { None };
    canonical.map_or(id, Cow::Owned)
}

/// Parses a row. Returns `None` if it is empty, a copy of the header, or a vertex without a label.
fn parse<'a>(table: &Table, record: &'a [u8]) -> Result<Option<Labelled<'a>>, &'static str> {
    let (mut vertex, mut label, mut span) = (Cow::Borrowed(""), String::new(), 0);
    let (mut fallback, mut joins_words) = (Cow::Borrowed(""), false);
    for (column, field) in table.dialect.fields(record).enumerate() {
        if Some(column) == table.columns.vertex {
            vertex = id_text(field)?;
        } else if Some(column) == table.columns.fallback {
            fallback = id_text(field).unwrap_or_default();
        } else if column == table.columns.label {
            label = text_of(field)?.into_owned();
            joins_words = table.joins_words && field.quoting == Quoting::None;
        } else if joins_words {
            label.extend([" ", &text_of(field)?]);
        } else if table.width.is_some_and(|width| column >= width) && !field.bytes.is_empty() {
            return Err(
                "as many columns as above, with quotes around text that holds the delimiter",
            );
        }
        span += 1;
    }
    let has_other_mark = || vertex.contains(' ') || MARKS.iter().any(|mark| vertex.contains(mark));
    if span == 1 && has_other_mark() && !record.trim_ascii_start().starts_with(b"\"") {
        return Err("a vertex and its label, with the delimiter of the other lines");
    }
    let label = label_text(label.as_bytes())?.into_owned();
    let is_header = |header: &Row| {
        header.filled().any(|name| name == label)
            && Row::new(&table.dialect, record, 0).cells == header.cells
    };
    if label.is_empty() || table.header.as_ref().is_some_and(is_header) {
        return Ok(None);
    }
    if vertex.is_empty() && table.ids != LabelIds::Rows {
        Err("a vertex for the label")
    } else {
        Ok(Some(Labelled { vertex, fallback, label }))
    }
}

fn text_of(field: Field<'_>) -> Result<Cow<'_, str>, &'static str> {
    if field.quoting == Quoting::Unclosed {
        return Err("a closing quote");
    }
    field.text().ok_or("a label in UTF-8 text")
}

/// Adds the file name and line number to an error that the sink returned for a row.
fn placed(error: Error, file: &str, line: u64) -> Error {
    match error {
        Error::Usage(problem)
        | Error::BadInput { problem, .. }
        | Error::BadLine { problem, .. } => Fault::Line(problem).at(file, line),
        other => other,
    }
}
