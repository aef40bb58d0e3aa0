//! The text formats, a file for each, and the choice among them.

mod annotated_lists;
mod choice;
mod common;
mod dimacs;
mod edge_index;
mod edge_list;
mod gml;
pub(super) mod graph6;
mod graphml;
mod leda;
mod lgl;
mod ligra;
pub(crate) mod lines;
mod matrix_market;
mod metis;
mod ntriples;
#[cfg(feature = "cli")]
pub(crate) mod orca;
mod pajek;
mod tables;
#[cfg(test)]
mod testing;
mod ucinet;
mod unsupported;

pub(super) use self::choice::marked;
use self::common::Reader;
#[cfg(feature = "columnar")]
pub(super) use self::edge_list::is_weight;
pub(super) use self::edge_list::labels::read as read_labels;
#[cfg(feature = "columnar")]
pub(super) use self::edge_list::preview::Picked;
#[cfg(any(feature = "cli", feature = "columnar"))]
pub(super) use self::edge_list::preview::Preview;
#[cfg(feature = "columnar")]
pub(super) use self::edge_list::syntax::is_null;
pub(super) use self::edge_list::{is_comment, names_the_ends};
use super::format::Property;
use super::reading::attributes;
use super::text::Text;
use super::{Content, DateOrder, IdKind, InputFormat, Reading, Report, Source};
use crate::error::{Error, Result};
use crate::mention::verbatim;

/// Reads one input. Its format comes from the options, or else from its content, or else from its
/// suffix.
pub(super) fn read(
    source: Source,
    content: Content,
    reading: &Reading,
    report: &mut Report,
) -> Result<()> {
    let mut reader = Reader::new(Text::new(source, reading.chunk_bytes), reading, report);
    if let Content::Events(order) = content {
        return read_events(reader, order);
    }
    let format = match reading.options.input_format {
        Some(format) => Some(format),
        None => choice::choose(&mut reader)?,
    };
    if !format.is_some_and(|format| format.has(Property::HasAttributes)) {
        let name = format.map_or("delimited text", InputFormat::name);
        attributes::refuse(reader.name(), name, reading)?;
    }
    // The `ids` option also applies to a file of labels, so it is allowed if there is one.
    let asks_for_text =
        reading.options.ids == Some(IdKind::Text) && reading.options.labels.is_none();
    if let Some(format) = format.filter(|format| asks_for_text && format.has(Property::Numbered)) {
        return Err(Error::Usage(format!(
            "`ids=text` does not apply to {}, since {} numbers its vertices; leave it out",
            verbatim(reader.name()),
            format.name()
        )));
    }
    read_as(format, reader).map_err(|mut error| {
        if let Error::BadLine { problem, .. } = &mut error
            && format.is_some_and(|format| !format.has(Property::Delimited))
            && reading.options.skip_bad_lines
        {
            problem
                .push_str("; `skip_bad_lines=true` cannot skip it, since other lines depend on it");
        }
        error
    })
}

/// Reads events, which only an edge list can hold.
fn read_events(mut reader: Reader, order: Option<DateOrder>) -> Result<()> {
    let format = choice::marked(reader.text.source_mut(), reader.reading.options)?;
    if let Some(format) = format.filter(|&format| format != InputFormat::EdgeList) {
        return Err(reader.bad_input(format!(
            "its format, {}, has no times; give lines of a source, a target and a time",
            format.name()
        )));
    }
    edge_list::read_events(reader, order)
}

fn read_as(format: Option<InputFormat>, reader: Reader) -> Result<()> {
    match format {
        Some(InputFormat::MatrixMarket) => matrix_market::read(reader),
        Some(InputFormat::Metis) => metis::read(reader),
        Some(InputFormat::Dimacs) => dimacs::read(reader),
        Some(InputFormat::Pajek) => pajek::read(reader),
        Some(InputFormat::Leda) => leda::read(reader),
        Some(InputFormat::Graph6) => graph6::read(reader),
        Some(InputFormat::Motivo) => metis::motivo::read(reader),
        Some(InputFormat::Ligra) => ligra::read(reader),
        Some(InputFormat::Lgl) => lgl::read(reader),
        Some(InputFormat::UcinetDl) => ucinet::read(reader),
        Some(InputFormat::NTriples) => ntriples::read(reader),
        Some(InputFormat::EdgeIndex) => edge_index::read(reader),
        Some(InputFormat::Tve) => tables::tve::read(reader),
        Some(InputFormat::Lemon) => tables::lemon::read(reader),
        Some(InputFormat::Gdf) => tables::gdf::read(reader),
        Some(InputFormat::Tgf) => tables::tgf::read(reader),
        Some(InputFormat::ExtendedSif) => tables::extended_sif::read(reader),
        Some(InputFormat::Gml) => gml::read(reader),
        Some(InputFormat::GraphMl) => graphml::read(reader),
        Some(format @ (InputFormat::DegreeList | InputFormat::LabelledList)) => {
            annotated_lists::read(reader, format)
        }
        _ => edge_list::read(reader),
    }
}
