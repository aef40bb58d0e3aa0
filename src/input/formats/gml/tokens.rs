//! GML's words, strings and brackets.

use std::io::BufRead;

use crate::error::Result;
use crate::input::formats::common::Stream;

/// HTML's names for the characters from U+00A0 to U+00FF, which GML takes over.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy \
    reg macr deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 \
    frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml \
    Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave \
    Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
    egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml \
    divide oslash ugrave uacute ucirc uuml yacute thorn yuml";
/// The maximum length of a character reference, from after its `&` to its `;`.
const REFERENCE_BYTES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    Word,
    String,
    Open,
    Close,
    End,
}

pub(super) struct Tokens<'a> {
    pub stream: Stream<'a>,
    /// The last token, without a string's quotes.
    pub text: Vec<u8>,
}

impl Tokens<'_> {
    pub(super) fn next(&mut self) -> Result<Token> {
        loop {
            self.stream.begin_token();
            self.text.clear();
            let bytes = self.stream.bytes()?;
            let blanks = bytes.len() - bytes.trim_ascii_start().len();
            let first = bytes.get(blanks).copied();
            self.stream.consume(blanks);
            match first {
                None if blanks == 0 => return Ok(Token::End),
                None => {}
                Some(b'#') => _ = self.take_until(|byte| byte == b'\n' || byte == b'\r')?,
                Some(b'"') => return self.string(),
                Some(bracket @ (b'[' | b']')) => {
                    self.stream.consume(1);
                    self.text.push(bracket);
                    return Ok(if bracket == b'[' { Token::Open } else { Token::Close });
                }
                Some(_) => {
                    self.take_until(|byte| {
                        byte.is_ascii_whitespace() || matches!(byte, b'[' | b']' | b'"')
                    })?;
                    return Ok(Token::Word);
                }
            }
        }
    }

    /// Appends bytes to `self.text` up to the first that satisfies `ends`. Returns that byte
    /// without consuming it.
    fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        loop {
            let bytes = self.stream.bytes()?;
            let length = bytes.iter().position(|&byte| ends(byte)).unwrap_or(bytes.len());
            let end = bytes.get(length).copied();
            self.text.extend_from_slice(&bytes[..length]);
            self.stream.consume(length);
            if end.is_some() || length == 0 {
                return Ok(end);
            }
        }
    }

    /// Reads a string. GML has no escapes, yet some programs write a quote as `\"`. That is taken
    /// as a quote within the string, unless the line or the list ends after it, as in `"C:\"`.
    fn string(&mut self) -> Result<Token> {
        self.stream.consume(1);
        loop {
            let start = self.text.len();
            if self.take_until(|byte| byte == b'"')?.is_none() {
                return Err(self.stream.truncated("a string"));
            }
            self.stream.consume(1);
            let end = self.text.len();
            if self.text[start..].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 0 {
                return Ok(Token::String);
            }
            let next = self.take_until(|byte| byte != b' ' && byte != b'\t')?;
            if matches!(next, None | Some(b'\n' | b'\r' | b']')) {
                self.text.truncate(end);
                return Ok(Token::String);
            }
            self.text[end - 1] = b'"';
        }
    }

    /// Appends the last token to `value`, and decodes its character references.
    pub(super) fn append_to(&self, value: &mut String) {
        // The stream is UTF-8, and tokens end at ASCII, so nothing is replaced here.
        let text = String::from_utf8_lossy(&self.text);
        let mut pieces = text.split('&');
        value.extend(pieces.next());
        for piece in pieces {
            let end = piece.bytes().take(REFERENCE_BYTES).position(|byte| byte == b';');
            let known = end.and_then(|end| Some((character(&piece[..end])?, &piece[end + 1..])));
            let (character, rest) = known.unwrap_or(('&', piece));
            value.push(character);
            value.push_str(rest);
        }
    }
}

fn character(reference: &str) -> Option<char> {
    let code = match reference.as_bytes() {
        [b'#', b'x' | b'X', ..] => u32::from_str_radix(&reference[2..], 16).ok()?,
        [b'#', ..] => reference[1..].parse().ok()?,
        _ => match quick_xml::escape::resolve_xml_entity(reference) {
            Some(text) => return text.chars().next(),
            None => LATIN_1.split(' ').zip(0xa0..).find(|&(name, _)| name == reference)?.1,
        },
    };
    char::from_u32(code)
}
