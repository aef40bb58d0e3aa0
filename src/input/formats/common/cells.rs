//! Splits lines into cells, which may be quoted, and converts cells to ids.

use std::borrow::Cow;

use crate::input::Id;
use crate::input::values::MAX_ID_BYTES;

pub(crate) type Cell<'a> = Cow<'a, [u8]>;

/// How a format writes its cells.
#[derive(Clone, Copy)]
pub(crate) struct Syntax {
    /// The bytes that separate cells. If they include a space, a run of separators counts as one.
    /// Otherwise a cell can be empty.
    pub separators: &'static [u8],
    pub quotes: &'static [u8],
}

impl Syntax {
    /// For layouts that have no specification, and come with any of the usual delimiters.
    pub(crate) const LOOSE: Syntax = Syntax { separators: b" \t,;|\x1a", quotes: b"\"" };

    pub(crate) fn cells(self, line: &[u8]) -> Cells<'_> {
        Cells { syntax: self, rest: line, unclosed: None }
    }
}

#[derive(Clone)]
pub(crate) struct Cells<'a> {
    syntax: Syntax,
    pub rest: &'a [u8],
    /// The quote character that opened a cell and was never closed, if any. Later quotes on the
    /// line are ordinary text.
    pub unclosed: Option<u8>,
}

impl<'a> Cells<'a> {
    /// Takes a cell up to the first quote that a separator follows. A quote within it may be
    /// doubled, follow a backslash, or stand alone.
    fn quoted(&mut self, quote: u8, inside: &'a [u8]) -> Option<Cell<'a>> {
        let separates = |byte: &u8| self.syntax.separators.contains(byte);
        let (mut text, mut rest) = (Vec::new(), inside);
        loop {
            rest = match *rest {
                [b'\\', next, ..] if next == quote || next == b'\\' => &rest[1..],
                [first, next, ..] if first == quote && next == quote => &rest[1..],
                [first, ..] if first == quote => {
                    let after = &rest[1..];
                    let end = after.iter().position(|byte| separates(byte) || *byte != b' ');
                    if end.is_none_or(|end| separates(&after[end])) {
                        self.rest = end.map_or(&[], |end| &after[end + 1..]);
                        return Some(text.trim_ascii().to_vec().into());
                    }
                    rest
                }
                _ => rest,
            };
            text.push(*rest.split_off_first()?);
        }
    }
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cell<'a>;

    fn next(&mut self) -> Option<Cell<'a>> {
        let Syntax { separators, quotes } = self.syntax;
        let padding = if separators.contains(&b' ') { separators } else { b" " };
        let rest = &self.rest[self.rest.iter().position(|byte| !padding.contains(byte))?..];
        if quotes.contains(&rest[0]) && self.unclosed.is_none() {
            match self.quoted(rest[0], &rest[1..]) {
                None => self.unclosed = Some(rest[0]),
                cell => return cell,
            }
        }
        let length = rest.iter().take_while(|byte| !separators.contains(byte)).count();
        self.rest = rest.get(length + 1..).unwrap_or_default();
        Some(rest[..length].trim_ascii().into())
    }
}

/// The cell as text, if it can be an id or a label.
pub(crate) fn id_text(cell: &[u8]) -> Option<&str> {
    let fits = (1..=MAX_ID_BYTES).contains(&cell.len()) && !cell.iter().any(u8::is_ascii_control);
    str::from_utf8(cell).ok().filter(|_| fits)
}

pub(crate) fn id(cell: &[u8]) -> Option<Id<'_>> {
    id_text(cell).map(Id::new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hold_separators_and_quotes() {
        let commas = Syntax { separators: b",", quotes: b"'\"" };
        for (syntax, line, expected) in [
            (commas, r#"a, 'b,c' ,,"d""e",'it's',"f\"g""#, r#"a/b,c//d"e/it's/f"g"#),
            (commas, "'s Bosch,'',x y", "'s Bosch/''/x y"),
            (Syntax::LOOSE, " a,, \"b c\"\t\"\" d;", "a/b c//d"),
        ] {
            let cells: Vec<_> = syntax.cells(line.as_bytes()).collect();
            assert_eq!(String::from_utf8(cells.join(&b'/')).unwrap(), expected);
        }
    }
}
