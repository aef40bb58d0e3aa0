//! Delimited text: edge lists, adjacency lists, adjacency matrices and SIF.
//!
//! | step | files |
//! |---|---|
//! | cut records and fields | `dialect`, `cells` |
//! | find the layout from the head | `head`, `delimiter`, `header`, `names`, `layout`, `ends` |
//! | tell what the rows mean | `grid`, `line_kind`, `sizes` |
//! | walk the rows on all threads | `records`, `plain` |
//! | turn them into edges | `edges`, `edge_rows`, `lists`, `matrix`, `events` |

mod cells;
mod delimiter;
mod dialect;
mod edge_rows;
mod edges;
mod ends;
pub(in crate::input) mod events;
mod grid;
mod head;
mod header;
mod layout;
mod line_kind;
mod lists;
mod matrix;
mod names;
mod plain;
mod records;
mod sizes;
#[cfg(test)]
mod tests;

use self::grid::Grid;
use self::layout::Layout;
use self::line_kind::LineKind;
use self::lists::{Ground, Style};
use self::sizes::Konect;
use crate::error::{Error, Result};
use crate::input::text::Text;
use crate::input::{InputFormat, ReadOptions, Reading, Report};

/// What the rows mean.
enum Plan {
    Edges { konect: Option<Konect>, unsettled: bool },
    Lists(Style, Ground),
    Matrix(Grid),
}

pub(super) fn read(mut text: Text, reading: &Reading, report: &mut Report) -> Result<()> {
    let mut layout = Layout::find(&mut text, reading.options)?;
    match plan(&mut layout, text.source().suffix(), reading.options) {
        Ok(Plan::Edges { konect, unsettled }) => {
            edges::read(text, &layout, konect, unsettled, reading, report)
        }
        Ok(Plan::Lists(style, ground)) => {
            lists::read(text, &layout, (style, ground), reading, report)
        }
        Ok(Plan::Matrix(grid)) => matrix::read(text, &layout, grid, reading, report),
        Err(error) => {
            // A head that ends early because the data is damaged says nothing about the layout.
            while layout.head.whole && text.peek_line()?.is_some() {
                text.skip_line();
            }
            Err(error)
        }
    }
}

fn plan(layout: &mut Layout, suffix: &str, options: &ReadOptions) -> Result<Plan> {
    use InputFormat::{AdjacencyList, AdjacencyMatrix, EdgeList, Sif};
    let (told, konect) = (options.input_format, sizes::konect(layout)?);
    if let (Some(format @ (AdjacencyList | AdjacencyMatrix | Sif)), Some(_)) =
        (told, &options.columns)
    {
        let name = format.name();
        return Err(Error::Usage(format!(
            "`columns` is for edge lists, not `input_format={name}`"
        )));
    }
    let edges = told == Some(EdgeList) || told.is_none() && konect.is_some();
    if edges || options.columns.is_some() || layout.rows.is_empty() {
        return Ok(Plan::Edges { konect, unsettled: false });
    }
    if matches!(told, None | Some(AdjacencyMatrix))
        && let Some(grid) = grid::find(layout, options, told.is_some())?
    {
        return Ok(Plan::Matrix(grid));
    }
    let format = told.or(match suffix {
        "sif" if layout.rows.iter().any(|row| row.width > 2) => Some(Sif),
        "adjlist" => Some(AdjacencyList),
        _ => None,
    });
    let ground = if format.is_some() { Ground::Told } else { Ground::Guessed };
    if format != Some(Sif) && options.delimiter.is_none() && line_kind::are_punctuated_lists(layout)
    {
        return Ok(Plan::Lists(Style::Punctuated, ground));
    }
    if format.is_some() {
        layout.keep_unnamed_top(options);
        return Ok(Plan::Lists(
            if format == Some(Sif) { Style::Sif } else { Style::Plain },
            ground,
        ));
    }
    let kind = line_kind::guess(layout, options.skip_bad_lines)?;
    if !matches!(kind, LineKind::Edges { .. }) {
        layout.keep_unnamed_top(options);
    }
    Ok(match kind {
        LineKind::Edges { unsettled } => Plan::Edges { konect, unsettled },
        LineKind::Lists { symmetric: true } => Plan::Lists(Style::Plain, Ground::Symmetric),
        LineKind::Lists { symmetric: false } => Plan::Lists(Style::Plain, ground),
        LineKind::Sif => Plan::Lists(Style::Sif, ground),
    })
}
