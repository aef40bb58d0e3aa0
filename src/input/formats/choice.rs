//! Tells a text's format from its first lines, and from its suffix where they leave a doubt.
//!
//! A suffix alone settles little: people call edge lists `.graph`, `.net` and `.mtx`.

use super::metis::{self, Guess};
use super::words::Comments;
use super::{dimacs, gml, graph6, graphml, leda, matrix_market, pajek};
use crate::error::{Error, Result};
use crate::input::text::Head;
use crate::input::{InputFormat, ReadOptions, Source};

/// How much is looked at. The larger size is for long comments and long lines.
const HEAD_BYTES: [usize; 2] = [64 << 10, 4 << 20];
const ENOUGH_LINES: usize = 64;

/// The format, or `None` for delimited text.
pub(super) fn choose(source: &mut Source, options: &ReadOptions) -> Result<Option<InputFormat>> {
    let (file, suffix) = (source.name().to_owned(), source.suffix.clone());
    for count in HEAD_BYTES {
        let bytes = source.peek(count)?;
        let head = Head::new(bytes, count);
        if let Some(format) = by_mark(bytes, head) {
            return Ok(Some(format));
        }
        let mut lines = dimacs::COMMENTS.lines(head.bytes);
        if head.complete || count == HEAD_BYTES[1] || lines.nth(ENOUGH_LINES).is_some() {
            return by_shape(head, &suffix, options).map_err(|why| Error::bad_input(file, why));
        }
    }
    Ok(None)
}

/// The format, if the text starts with its mark.
pub(super) fn marked(source: &mut Source) -> Result<Option<InputFormat>> {
    let bytes = source.peek(HEAD_BYTES[0])?;
    Ok(by_mark(bytes, Head::new(bytes, HEAD_BYTES[0])))
}

/// `bytes` may end within a line, and `head` has the whole lines among them.
fn by_mark(bytes: &[u8], head: Head) -> Option<InputFormat> {
    let marks = [
        (graphml::recognizes(bytes), InputFormat::GraphMl),
        (gml::recognizes(bytes), InputFormat::Gml),
        (matrix_market::recognizes(head), InputFormat::MatrixMarket),
        (pajek::recognizes(head), InputFormat::Pajek),
        (leda::recognizes(head), InputFormat::Leda),
        (dimacs::recognizes(head), InputFormat::Dimacs),
        (
            graph6::recognizes(if head.bytes.is_empty() { bytes } else { head.bytes }),
            InputFormat::Graph6,
        ),
    ];
    marks.into_iter().find_map(|(found, format)| found.then_some(format))
}

fn by_shape(
    head: Head,
    suffix: &str,
    options: &ReadOptions,
) -> Result<Option<InputFormat>, &'static str> {
    let mut lines = Comments::USUAL.lines(head.bytes);
    let Some(first) = lines.clone().next() else { return Ok(None) };
    if suffix == "mtx" && matrix_market::starts_with_sizes(head) {
        return Ok(Some(InputFormat::MatrixMarket));
    }
    match metis::guess(head, matches!(suffix, "graph" | "metis" | "mgraph" | "chaco")) {
        Guess::Metis => return Ok(Some(InputFormat::Metis)),
        Guess::Either if options.table_option().is_none() => {
            return Err("it is one graph as METIS and another as an edge list; pass \
                        `input_format=metis` or `input_format=edgelist`");
        }
        _ => {}
    }
    let mut next_is = |letter: &[u8]| {
        lines.next().is_some_and(|mut words| words.next() == Some(letter) && words.count() >= 2)
    };
    if next_is(b"t") && next_is(b"v") && next_is(b"v") {
        return Err("it has the \"t\", \"v\" and \"e\" lines of subgraph matching tools, which \
                    treelet does not read; keep the two vertices of each \"e\" line, or pass \
                    `input_format=edgelist` if it is an edge list");
    }
    // These are damaged, and their own readers can best say how.
    Ok(match suffix {
        "g6" | "s6" | "d6" | "graph6" | "sparse6" if first.clone().count() == 1 => {
            Some(InputFormat::Graph6)
        }
        "col" | "clq" | "gr" | "dimacs" if dimacs::resembles(head) => Some(InputFormat::Dimacs),
        "gw" | "lgr" | "leda" if leda::resembles(head) => Some(InputFormat::Leda),
        "gml" if head.bytes.contains(&b'[') => Some(InputFormat::Gml),
        "graphml" if first.rest().starts_with(b"<") => Some(InputFormat::GraphMl),
        _ => None,
    })
}
