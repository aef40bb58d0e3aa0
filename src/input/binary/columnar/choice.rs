//! Picks the columns to read. The first rows are written out as delimited text, so that the rules
//! for text apply.

use std::sync::Arc;

use super::cells::{Cells, ColumnType, TimeScale};
use super::file::TableFile;
use super::frame::Frame;
use super::pandas::is_unnamed_index;
use super::rows::{Chosen, Clock, Rows};
use super::table::Field;
use crate::error::{Error, Result};
use crate::input::formats::{Picked, Preview, is_weight};
use crate::input::{Content, DateOrder, Reading, Report};
use crate::mention::verbatim;

const SAMPLED_ROWS: u64 = 4096;
/// How many columns are sampled if the names do not tell which ones are needed.
const SAMPLED_COLUMNS: usize = 64;
const SAMPLED_CELL_BYTES: usize = 256;

/// The columns that are read, which are the same in all parts of a folder.
pub(super) struct Choice {
    /// The file in which they were chosen.
    file: Arc<str>,
    /// The two endpoint columns, followed by any columns of times, or of weights and edge labels.
    fields: Vec<Field>,
    /// The order of day and month, if the times are dates.
    order: Option<DateOrder>,
    counts_days: bool,
}

impl Choice {
    /// Finds the same columns in another part.
    fn columns_in(&self, fields: &[Field], file: &TableFile) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for (at, wanted) in self.fields.iter().enumerate() {
            let is_time = at >= 2;
            let fits = |field: &Field| {
                field.name == wanted.name
                    && (!is_time || field.kind.time_scale() == wanted.kind.time_scale())
            };
            let mut fitting = (0..fields.len()).filter(|&at| fits(&fields[at]));
            // One column may hold both the weights and the edge labels.
            let found = fitting
                .clone()
                .find(|at| !columns.contains(at))
                .or(fitting.next().filter(|_| is_time));
            columns.push(found.ok_or_else(|| {
                let problem = format!(
                    "it has no column {:?} like that of {}; keep only the parts of one table in \
                     the folder",
                    wanted.name,
                    verbatim(&*self.file)
                );
                Error::bad_input(&*file.name, problem)
            })?);
        }
        Ok(columns)
    }
}

/// The text of a column's first cells.
fn first_cells(frame: &Frame, column: usize) -> std::io::Result<Vec<String>> {
    let kind = frame.fields[column].kind;
    let mut cells = Cells::cut_to(SAMPLED_CELL_BYTES);
    let mut count = 0;
    for (group, &rows) in frame.table.group_rows.iter().enumerate() {
        let rows = rows.min(SAMPLED_ROWS - count);
        if rows > 0 && !matches!(kind, ColumnType::Other(_)) {
            frame.column(group, column)?(rows as usize, &mut cells)?;
        }
        count += rows;
    }
    let spell = |row| match kind {
        ColumnType::Other(what) => format!("({what})"),
        _ => kind.spell(cells.get(row)).into_owned(),
    };
    Ok((0..count as usize).map(spell).collect())
}

/// Chooses the columns to read in each part of a table.
pub(super) struct Chooser<'a> {
    pub content: Content,
    pub reading: &'a Reading<'a>,
    /// The choice for the first part with rows, which all later parts follow.
    pub earlier: Option<Choice>,
}

impl Chooser<'_> {
    pub(super) fn choose(&mut self, table: &Frame, report: &mut Report) -> Result<Rows> {
        let Chooser { content, reading, ref mut earlier } = *self;
        let (options, Frame { fields, file, .. }) = (reading.options, table);
        let is_hidden = |field: &Field| options.columns.is_none() && is_unnamed_index(&field.name);
        let width = fields.iter().rposition(|field| !is_hidden(field)).map_or(0, |last| last + 1);
        let shown =
            |field: &Field| if is_hidden(field) { String::new() } else { field.name.clone() };
        let names: Vec<_> = fields[..width].iter().map(shown).collect();
        let (needed, what) = content.fewest_columns();
        let count = fields.iter().filter(|field| !is_hidden(field)).count();
        if count < needed {
            let names: Vec<_> = names.iter().filter(|name| !name.is_empty()).collect();
            let problem =
                format!("{what}, but it has only {names:?}; check that it is the right file");
            return Err(Error::bad_input(&*file.name, problem));
        }

        let header = Preview::new(&file.name, &names, &[], false)?;
        let known = earlier.as_ref().map(|choice| choice.columns_in(fields, file)).transpose()?;
        let named = match &known {
            Some(known) => Some(known.clone()),
            None => header.needed(content, options)?,
        };
        let mut columns = vec![Vec::new(); width];
        file.take_largest_piece();
        let mut pieces = vec![0; width];
        for column in named.unwrap_or_else(|| (0..width.min(SAMPLED_COLUMNS)).collect()) {
            reading.context.check()?;
            if column < width && !is_hidden(&fields[column]) {
                columns[column] =
                    first_cells(table, column).map_err(|error| file.explain(error))?;
                pieces[column] = file.take_largest_piece();
            }
        }
        let (choice, picked) = match (earlier.take(), known) {
            (Some(choice), Some(known)) => (choice, known),
            _ => {
                if let Some(doubt) = &table.doubt
                    && options.columns.is_none()
                    && header.needed(Content::Edges, options)?.is_none()
                {
                    report.guess(doubt, "name the columns to read with `columns`");
                }
                let is_whole = columns.iter().all(|cells| cells.len() < SAMPLED_ROWS as usize);
                let preview = Preview::new(&file.name, &names, &columns, is_whole)?;
                let Picked { columns: mut picked, order, counts_days } =
                    preview.pick(content, options, report)?;
                let others = || (0..width).filter(|column| !picked.contains(column));
                let usual = others().find(|&column| is_weight(&names[column]));
                let usual = usual.or(others().next().filter(|&column| column == 2 && width == 3));
                for column in options.edge_columns(&file.name, &names, usual)?.into_iter().flatten()
                {
                    if columns[column].is_empty() {
                        columns[column] =
                            first_cells(table, column).map_err(|error| file.explain(error))?;
                        pieces[column] = file.take_largest_piece();
                    }
                    picked.push(column);
                }
                let fields: Vec<_> = picked.iter().map(|&column| fields[column].clone()).collect();
                if let Content::Events(Some(_)) = content
                    && (order.is_none() || fields[2].kind.time_scale() != TimeScale::Untyped)
                {
                    return Err(Error::Usage(format!(
                        "`date_order` does not apply to {}, whose column {:?} does not hold dates \
                         as text; leave it out",
                        verbatim(&*file.name),
                        fields[2].name
                    )));
                }
                (Choice { file: file.name.clone(), fields, order, counts_days }, picked)
            }
        };
        let chosen = |column: usize| {
            let cells = &columns[column];
            let text_bytes = cells.iter().map(String::len).sum::<usize>() / cells.len().max(1);
            let Field { name, kind } = &fields[column];
            let title = format!("{} ({name:?})", column + 1);
            Chosen {
                column,
                kind: *kind,
                title,
                cell_bytes: text_bytes.max(8),
                piece: pieces[column],
            }
        };
        let others = picked[2..].iter().copied().map(chosen);
        let (times, values): (Vec<_>, _) =
            others.partition(|_| matches!(content, Content::Events(_)));
        let clock =
            (!times.is_empty()).then(|| Clock::new(times, choice.order, choice.counts_days));
        let rows = Rows::new([picked[0], picked[1]].map(chosen), clock, values, options);
        *earlier = Some(choice);
        match rows.unfit_column() {
            None => Ok(rows),
            Some(problem) => Err(Error::bad_input(&*file.name, problem)),
        }
    }
}
