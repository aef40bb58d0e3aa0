//! RDF's N-Triples and N-Quads: a subject, a predicate, an object, perhaps a graph, and a period.
//!
//! An edge joins the subject and the object. A literal is an attribute of its subject, not a
//! vertex.

use super::common::{Cell, Comments, Reader, Section, Words, id};
use crate::error::Result;
use crate::input::counted;
use crate::input::text::Head;

struct Triple<'a> {
    subject: Cell<'a>,
    /// `None` for a literal.
    object: Option<Cell<'a>>,
}

impl Triple<'_> {
    fn parse(line: &[u8]) -> Option<Triple<'_>> {
        let rest = &mut Words(line);
        let subject = resource(rest)?;
        resource(rest)?;
        let object = match rest.rest() {
            [b'"', ..] => skip_literal(rest).map(|()| None)?,
            _ => Some(resource(rest)?),
        };
        if !rest.rest().starts_with(b".") {
            resource(rest)?;
        }
        Words(rest.rest().strip_prefix(b".")?).is_done().then_some(Triple { subject, object })
    }
}

/// Takes an IRI, without its brackets, or a blank node.
fn resource<'a>(words: &mut Words<'a>) -> Option<Cell<'a>> {
    let rest = words.rest();
    if let Some(inside) = rest.strip_prefix(b"<") {
        let end = memchr::memchr(b'>', inside)?;
        words.0 = &inside[end + 1..];
        return unescaped(&inside[..end]);
    }
    let length = rest.iter().take_while(|byte| !b" \t<\"#".contains(byte)).count();
    // A name may hold full stops, but not end with one.
    let name = rest[..length].strip_suffix(b".").unwrap_or(&rest[..length]);
    words.0 = &rest[name.len()..];
    name.starts_with(b"_:").then_some(name.into())
}

/// Decodes the escapes of an IRI, such as `\u00e9` and `\U000000e9`.
fn unescaped(iri: &[u8]) -> Option<Cell<'_>> {
    if !iri.contains(&b'\\') {
        return Some(iri.into());
    }
    let mut pieces = str::from_utf8(iri).ok()?.split('\\');
    let mut text = pieces.next()?.to_owned();
    for piece in pieces {
        let (digits, rest) = match piece.split_at_checked(1)? {
            ("u", after) => after.split_at_checked(4)?,
            ("U", after) => after.split_at_checked(8)?,
            _ => return None,
        };
        text.push(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?);
        text.push_str(rest);
    }
    Some(text.into_bytes().into())
}

/// Takes a string with its type or language.
fn skip_literal(words: &mut Words) -> Option<()> {
    let mut rest = &words.rest()[1..];
    loop {
        let at = memchr::memchr2(b'"', b'\\', rest)?;
        if rest[at] == b'"' {
            words.0 = &rest[at + 1..];
            break;
        }
        rest = rest.get(at + 2..)?;
    }
    if let Some(datatype) = words.rest().strip_prefix(b"^^") {
        words.0 = datatype;
        resource(words)?;
    } else if let Some(language) = words.rest().strip_prefix(b"@") {
        let is_tag = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'-';
        words.0 = &language[language.iter().take_while(is_tag).count()..];
    }
    Some(())
}

/// Whether the text is N-Triples. If `has_suffix` is true, the file has that format's suffix, and
/// damaged first lines are accepted too.
pub(super) fn recognizes(head: Head, has_suffix: bool) -> bool {
    let is_triple = |line: Words| {
        Triple::parse(line.0).is_some()
            || has_suffix && line.rest().starts_with(b"<") && line.count() > 3
    };
    Comments::DEFAULT.lines(head.bytes).take(3).any(is_triple)
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    const EXPECTED: &str = "a subject, a predicate, an object and a full stop";
    reader.begin("N-Triples", false)?;
    let is_first = reader.reading.sink.totals().pairs == 0;
    let counts = reader.section(Section::REST, |line, _, batch, [literals, blanks]| {
        let triple = Triple::parse(line).ok_or(EXPECTED)?;
        let subject = id(&triple.subject).ok_or(EXPECTED)?;
        match &triple.object {
            Some(object) => batch.edge(subject, id(object).ok_or(EXPECTED)?),
            None => batch.vertex(subject),
        }
        *literals += u64::from(triple.object.is_none());
        let is_blank = |end: &Cell| end.starts_with(b"_:");
        *blanks += u64::from(is_blank(&triple.subject) || triple.object.iter().any(is_blank));
        Ok(())
    })?;
    reader.note_directions(true);
    let [literals, blanks] = counts.sums;
    // A blank node's name is local to its document, but a large document is often split into
    // several files.
    if blanks > 0 && !is_first && reader.reading.options.input_format.is_none() {
        reader.report.guess(
            "blank nodes with the same name in different parts were taken as one vertex",
            "pass `input_format=ntriples` if the parts are pieces of one document, and else merge \
             them with an RDF tool first",
        );
    }
    if literals > 0 {
        reader.report.say(format!("ignored {}", counted(literals, "literal")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::input::formats::testing::{check, refused};

    #[test]
    fn resources_are_vertices_and_literals_are_not() {
        let text = "# c\n<u:\\u00e9> <u:p> <u:b> . # c\n<u:é><u:p>_:x.y.\n_:x.y <u:p> <u:b> <u:g> .\n\
                    <u:c> <u:p> \"a \\\" <u:b> .\"@en-GB.\n<u:b> <u:p> \"1\"^^<u:int> .\n";
        check("a", text, (4, "u:é-u:b u:é-_:x.y _:x.y-u:b", "directions; ignored 2 literals"));
        check(
            "a",
            "<u:a> <u:p> <u:b> .\n<u:a> <u:p> \"<b>x</b>\" .\n",
            (2, "u:a-u:b", "1 literal"),
        );
        check("a", "<a> <b>\n<b> <c>\n", (3, "<a>-<b> <b>-<c>", "edge list"));
        for bad in
            ["<a> <p> <b>", "<a> <p> \"b .", "<a> <p> b .", "<\\u12> <p> <b> .", "<> <p> <b> ."]
        {
            refused("a", &format!("<a> <p> <c> .\n{bad}\n"), "line 2: expected a subject");
        }
    }
}
