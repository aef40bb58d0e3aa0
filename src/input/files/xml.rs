//! Inspects the start of an XML document.

use quick_xml::events::Event;

/// The name of the first element, in lower case and without a prefix.
pub(crate) fn root(head: &[u8]) -> Option<String> {
    let mut reader = quick_xml::Reader::from_reader(head);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return Some(tag.local_name().as_ref().to_ascii_lowercase());
            }
            Event::Text(text) if text.trim().is_empty() => {}
            Event::Decl(_) | Event::PI(_) | Event::Comment(_) | Event::DocType(_) => {}
            _ => return None,
        }
    }
}

pub(crate) fn declared_encoding(head: &[u8]) -> Option<String> {
    let mut reader = quick_xml::Reader::from_reader(head.trim_ascii_start());
    let Event::Decl(declaration) = reader.read_event().ok()? else { return None };
    Some(declaration.encoding()?.ok()?.into_owned())
}
