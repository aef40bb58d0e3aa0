//! GraphML: XML with a `<node>` for each vertex and an `<edge>` for each edge.
//!
//! Graphs inside nodes, such as yEd's groups, are part of the one graph. Entities that a document
//! defines for itself are never expanded.

mod document;
mod keys;
mod tags;
#[cfg(test)]
mod tests;

use quick_xml::events::Event;

use self::document::Document;
use self::tags::explain;
use super::common::{Elements, Reader, Stream};
use crate::error::Result;
use crate::input::files::xml;

pub(super) fn recognizes(head: &[u8]) -> bool {
    xml::root(head).is_some_and(|root| root == "graphml")
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("GraphML", false)?;
    let Reader { text, reading, report, .. } = reader;
    let elements = Elements::new(reading);
    let mut reader = quick_xml::Reader::from_reader(Stream::new(text.into_source(), reading));
    // An ampersand in some attribute's text is no reason to refuse a graph.
    reader.config_mut().allow_dangling_amp = true;
    let mut document = Document::new(elements);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        reader.get_mut().begin_token();
        let event = reader.read_event_into(&mut buffer);
        let stream = reader.get_ref();
        match event.map_err(|error| explain(error, stream))? {
            Event::Start(tag) => document.open(&tag, stream)?,
            Event::Empty(tag) => {
                document.open(&tag, stream)?;
                document.close(stream)?;
            }
            Event::End(_) => document.close(stream)?,
            Event::Text(text) => document.text(&text, stream)?,
            Event::CData(text) => document.text(&text, stream)?,
            Event::GeneralRef(reference) if document.is_in_label() => {
                let reference = format!("&{};", &*reference);
                let text = quick_xml::escape::unescape(&reference);
                document.text(&text.map_err(|error| explain(error.into(), stream))?, stream)?;
            }
            Event::GeneralRef(reference) => document.skip_reference(&reference, stream)?,
            Event::Eof => return document.finish(stream, report),
            Event::Decl(_) | Event::PI(_) | Event::Comment(_) | Event::DocType(_) => {}
        }
    }
}
