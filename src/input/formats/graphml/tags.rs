//! The attributes of XML tags, and the XML parser's errors.

use std::borrow::Cow;
use std::sync::Arc;

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use crate::error::{Error, Result};
use crate::input::formats::common::{Stream, too_long};
use crate::input::quoted;
use crate::input::values::MAX_ID_BYTES;

/// The values of the attributes called `names`, with character references decoded.
pub(super) fn attributes<'t, const N: usize>(
    tag: &'t BytesStart,
    names: [&str; N],
    stream: &Stream,
) -> Result<[Option<Cow<'t, str>>; N]> {
    let mut values = [const { None }; N];
    // The parser's duplicate check is off, because it would store every attribute name of a tag,
    // without a limit.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| explain(error.into(), stream))?;
        let Some(place) = names.iter().position(|&name| name == attribute.key.as_ref()) else {
            continue;
        };
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        let value = value.map_err(|error| explain(error, stream))?;
        if value.len() > MAX_ID_BYTES {
            return Err(too_long(&value, stream));
        }
        if values[place].replace(value).is_some() {
            return Err(stream.fault(format!("the attribute {} is given twice", names[place])));
        }
    }
    Ok(values)
}

pub(super) fn explain(error: quick_xml::Error, stream: &Stream) -> Error {
    use quick_xml::errors::SyntaxError::InvalidBangMarkup;
    let cause = match error {
        quick_xml::Error::Io(shared) => match Arc::try_unwrap(shared) {
            Ok(cause) => return Error::io("read", stream.name(), cause),
            Err(shared) => shared.to_string(),
        },
        // All other syntax errors mean unclosed markup.
        quick_xml::Error::Syntax(kind) if kind != InvalidBangMarkup => {
            return stream.truncated("a tag or comment");
        }
        quick_xml::Error::Escape(cause) => {
            return stream.fault(format!(
                "expected a character reference, found {}; entities are not expanded, so write \
                 the text itself, and & as &amp;",
                quoted(cause.to_string().as_bytes())
            ));
        }
        other => other.to_string(),
    };
    // The cause may quote a name of any length.
    let cause: String = cause.chars().take(200).filter(|shown| !shown.is_control()).collect();
    stream.fault(format!("not well-formed XML ({cause}); mend it, or export the graph again"))
}
