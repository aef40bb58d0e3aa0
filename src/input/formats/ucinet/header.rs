//! What a DL file says between `DL` and `DATA:`.

use super::mode::Mode;
use super::tokens::Tokens;
use crate::error::Result;
use crate::input::formats::common::{Words, is_any};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Shape {
    #[default]
    Full,
    UpperHalf,
    LowerHalf,
    /// A pair on each line, perhaps with a value.
    Edges,
    /// A vertex on each line, then its neighbors.
    Lists,
    /// For each vertex in turn, its degree and its neighbors.
    CountedLists,
}

/// The names of each format, its shape, and whether it has two modes.
const FORMATS: [(&[&str], Shape, bool); 8] = [
    (&["fullmatrix", "fm"], Shape::Full, false),
    (&["upperhalf", "uh"], Shape::UpperHalf, false),
    (&["lowerhalf", "lh"], Shape::LowerHalf, false),
    (&["edgelist1", "edgelist", "el1"], Shape::Edges, false),
    (&["edgelist2", "el2"], Shape::Edges, true),
    (&["nodelist1", "nodelist", "nl1"], Shape::Lists, false),
    (&["nodelist2", "nl2"], Shape::Lists, true),
    (&["nodelist1b", "nl1b"], Shape::CountedLists, false),
];

#[derive(Default)]
pub(super) struct Header {
    pub shape: Shape,
    pub lacks_diagonal: bool,
    pub has_two_modes: bool,
    /// The rows and the columns.
    pub modes: [Mode; 2],
    /// Whether the row labels and the column labels are embedded in the data.
    pub embedded: [bool; 2],
}

/// A keyword in lower case, without its colon.
pub(super) fn keyword(word: &[u8]) -> Vec<u8> {
    word.strip_suffix(b":").unwrap_or(word).to_ascii_lowercase()
}

impl Header {
    pub(super) fn read(tokens: &mut Tokens) -> Result<Header> {
        tokens.expect("\"DL\"", |word| (keyword(word) == b"dl").then_some(()))?;
        let mut header = Header::default();
        let mut has_size = false;
        // The modes that the next labels are for.
        let mut scope = 0..2;
        loop {
            let word = tokens.expect("\"DATA:\"", |word| Some(word.to_vec()))?;
            let next_scope = std::mem::replace(&mut scope, 0..2);
            match &keyword(&word)[..] {
                key @ (b"n" | b"nr" | b"nc") => {
                    let count = tokens.expect("a size", |word| Words(word).number())?;
                    tokens.reader.check_limit(count)?;
                    let modes = usize::from(key == b"nc")..2 - usize::from(key == b"nr");
                    header.modes[modes].iter_mut().for_each(|mode| mode.count = count);
                    has_size = true;
                }
                b"nm" => {
                    let count = tokens.expect("a number", |word| Words(word).number())?;
                    if count > 1 {
                        let problem =
                            format!("it holds {count} graphs; save each in a file of its own");
                        return Err(tokens.reader.bad_input(problem));
                    }
                }
                b"format" => {
                    let expected =
                        "fullmatrix, upperhalf, lowerhalf, edgelist1 or 2, or nodelist1, 1b or 2";
                    let find =
                        |word: &[u8]| FORMATS.into_iter().find(|(names, ..)| is_any(word, names));
                    (_, header.shape, header.has_two_modes) = tokens.expect(expected, find)?;
                }
                b"absent" => header.lacks_diagonal = true,
                b"diagonal" | b"present" | b"" => {}
                b"row" => scope = 0..1,
                b"col" | b"column" => scope = 1..2,
                b"matrix" | b"level" => scope = 0..0,
                b"embedded" => header.embedded = [true; 2],
                b"labels" => header.read_labels(next_scope, tokens)?,
                b"data" if has_size => break,
                _ => {
                    let expected = "a keyword such as N, FORMAT or LABELS, or after N \"DATA:\"";
                    return Err(tokens.unexpected(&word, expected));
                }
            }
        }
        let [rows, columns] = &mut header.modes;
        let upper =
            |mode: &Mode| mode.labels.iter().map(|label| label.to_uppercase()).collect::<Vec<_>>();
        let are_labelled = !rows.labels.is_empty() && !columns.labels.is_empty();
        header.has_two_modes |= rows.count != columns.count
            || are_labelled && upper(rows) != upper(columns)
            || tokens.reader.reading.options.bipartite;
        if !header.has_two_modes && rows.labels.is_empty() {
            std::mem::swap(rows, columns);
        }
        Ok(header)
    }

    /// Reads what follows `LABELS`: `EMBEDDED`, or a label for each vertex, or one for the matrix.
    fn read_labels(&mut self, scope: std::ops::Range<usize>, tokens: &mut Tokens) -> Result<()> {
        let count = self.modes[scope.clone()].first().map_or(1, |mode| mode.count);
        let expected = format!("{count} labels");
        let next = |tokens: &mut Tokens| {
            tokens.expect(&expected, |word| (!is_any(word, &["data:"])).then(|| word.to_vec()))
        };
        let mut word = next(tokens)?;
        if word == b":" {
            word = next(tokens)?;
        }
        if keyword(&word) == b"embedded" {
            self.embedded[scope].fill(true);
            return Ok(());
        }
        for left in (0..count.max(1)).rev() {
            for mode in &mut self.modes[scope.clone()] {
                mode.push(&word, tokens)?;
            }
            if left > 0 {
                word = next(tokens)?;
            }
        }
        Ok(())
    }
}
