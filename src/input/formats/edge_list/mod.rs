//! Delimited text: edge lists, adjacency lists, adjacency matrices and SIF.
//!
//! | step | module |
//! |---|---|
//! | cut records and fields | `syntax` |
//! | find the layout from the first rows | `layout` |
//! | pick the columns, tell what the rows mean, and tell whether that is certain | `meaning` |
//! | turn the rows into edges or events | `readers` |
//! | pick the columns of a binary table | `preview` |
//! | read a file of labels | `labels` |

pub(crate) mod labels;
mod layout;
mod meaning;
#[cfg(any(feature = "cli", feature = "columnar"))]
pub(crate) mod preview;
mod readers;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;

use self::layout::{Layout, names};
use self::meaning::line_kind::{Basis, LineKind, Style};
use self::meaning::{certainty, ends, grid, line_kind, sizes};
use self::readers::{edges, lists, matrix};
use super::common::Reader;
use crate::error::{Error, Result};
use crate::input::{InputFormat, ReadOptions};

#[cfg(feature = "columnar")]
pub(crate) use self::layout::names::is_weight;
pub(super) use self::readers::events::read as read_events;
pub(crate) use self::syntax::is_comment;

/// Whether these column names identify the endpoint columns.
pub(crate) fn names_the_ends(columns: &[String]) -> bool {
    names::ends(columns).is_some()
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    let (options, text) = (reader.reading.options, &mut reader.text);
    let mut layout = Layout::find(text, options)?;
    line_kind::choose_sif_delimiter(&mut layout, &text.source().suffix, options);
    let kind = plan(&mut layout, &text.source().suffix, options);
    match kind.map_err(|error| ends::better_refusal(&layout, options).unwrap_or(error)) {
        Ok(LineKind::Edges { unsettled }) => edges::read(reader, &layout, unsettled),
        Ok(LineKind::Lists(style, basis)) => {
            certainty::check_top(&layout, options, reader.report);
            lists::read(reader, &layout, style, basis)
        }
        Ok(LineKind::Matrix(grid)) => matrix::read(reader, &layout, grid),
        Err(error) => {
            // If damaged data cut the head short, report the damage and not the layout error.
            // Reading to the end reveals it.
            while layout.head.whole && text.peek_line()?.is_some() {
                text.skip_line();
            }
            Err(error)
        }
    }
}

/// Reads text that the reader of another format has found to be an edge list.
pub(super) fn read_edges(mut reader: Reader) -> Result<()> {
    let layout = Layout::find(&mut reader.text, reader.reading.options)?;
    edges::read(reader, &layout, false)
}

fn plan(layout: &mut Layout, suffix: &str, options: &ReadOptions) -> Result<LineKind> {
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
    let edges = told == Some(EdgeList) || told.is_none() && (konect.is_some() || layout.is_mitab);
    if edges || options.columns.is_some() || layout.rows.is_empty() {
        return Ok(LineKind::Edges { unsettled: false });
    }
    if matches!(told, None | Some(AdjacencyMatrix))
        && let Some(grid) = grid::find(layout, options, told.is_some())?
    {
        return Ok(LineKind::Matrix(grid));
    }
    let is_sif = Sif.has_suffix(suffix) && layout.rows.iter().any(|row| row.width > 2);
    let is_list = AdjacencyList.has_suffix(suffix);
    let format = told.or(is_sif.then_some(Sif)).or(is_list.then_some(AdjacencyList));
    let basis = if format.is_some() { Basis::Told } else { Basis::Guessed };
    if format != Some(Sif) && options.delimiter.is_none() && line_kind::are_punctuated_lists(layout)
    {
        return Ok(LineKind::Lists(Style::Punctuated, basis));
    }
    if format.is_some() {
        layout.keep_unnamed_top(options);
        let style = if format == Some(Sif) { Style::Sif } else { Style::Plain };
        return Ok(LineKind::Lists(style, basis));
    }
    // Adjacency lists have neither weights nor labels, so only SIF can still be meant.
    let kind = match (line_kind::guess(layout, options.skip_bad_lines), options.edge_option()) {
        (kind, None) => kind?,
        (Ok(sif @ LineKind::Lists(Style::Sif, _)), _) => sif,
        _ => LineKind::Edges { unsettled: false },
    };
    if !matches!(kind, LineKind::Edges { .. }) {
        layout.keep_unnamed_top(options);
    }
    Ok(kind)
}
