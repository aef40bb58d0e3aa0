//! Tells a text's format from its first lines, and from its suffix where they leave a doubt.
//!
//! A suffix alone settles little: people call edge lists `.graph`, `.net` and `.mtx`.

use super::annotated_lists::{self, Annotation};
use super::metis::{self, motivo};
use super::tables::{extended_sif, gdf, lemon, tgf, tve};
use super::words::Comments;
use super::{
    dimacs, edge_index, gml, graph6, graphml, leda, lgl, ligra, matrix_market, ntriples, pajek,
    ucinet,
};
use crate::error::{Error, Result};
use crate::input::text::{Head, MAX_LINE_BYTES};
use crate::input::{InputFormat, ReadOptions, Source};

/// How much is looked at. The larger size is for long comments and long lines.
const HEAD_BYTES: [usize; 2] = [64 << 10, 4 << 20];
const ENOUGH_LINES: usize = 64;
/// Enough to see the end of two of the longest lines.
const TWO_LINES_BYTES: usize = 2 * MAX_LINE_BYTES + HEAD_BYTES[0];

/// Whether a text is in a format that bears no mark.
#[derive(PartialEq)]
pub(super) enum Guess {
    Sure,
    Other,
    /// It is valid both in the format and as delimited text, and the graphs differ.
    Either,
}

impl Guess {
    pub(super) fn of(is_sure: bool) -> Guess {
        if is_sure { Guess::Sure } else { Guess::Other }
    }
}

/// The format, or `None` for delimited text.
pub(super) fn choose(source: &mut Source, options: &ReadOptions) -> Result<Option<InputFormat>> {
    let (file, suffix) = (source.name().to_owned(), source.suffix.clone());
    for count in HEAD_BYTES {
        let bytes = source.peek(count)?;
        let head = Head::new(bytes, count);
        if let Some(format) = by_mark(bytes, head) {
            return Ok(Some(format));
        }
        let has_enough = dimacs::COMMENTS.lines(head.bytes).nth(ENOUGH_LINES).is_some();
        if head.complete || count == HEAD_BYTES[1] || has_enough && !tgf::may_go_on(head) {
            let format =
                by_shape(head, &suffix, options).map_err(|why| Error::bad_input(file, why));
            let may_be_rows =
                !head.complete && options.table_option().is_none() && edge_index::may_go_on(bytes);
            if may_be_rows
                && edge_index::recognizes(Head::new(source.peek(TWO_LINES_BYTES)?, TWO_LINES_BYTES))
            {
                return Ok(Some(InputFormat::EdgeIndex));
            }
            return format;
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
        (ligra::recognizes(head), InputFormat::Ligra),
        (lemon::recognizes(head), InputFormat::Lemon),
        (gdf::recognizes(head), InputFormat::Gdf),
        (ucinet::recognizes(head), InputFormat::UcinetDl),
        (
            graph6::recognizes(if head.bytes.is_empty() { bytes } else { head.bytes }),
            InputFormat::Graph6,
        ),
    ];
    marks.into_iter().find_map(|(found, format)| found.then_some(format))
}

/// The formats that are also tables of a kind, which an option for tables asks to read as such.
fn by_lines(head: Head, suffix: &str) -> Result<Option<InputFormat>, &'static str> {
    let lgl = lgl::guess(head, suffix == "lgl");
    if lgl == Guess::Either {
        return Err("it is one graph as LGL and another as an edge list with comments; pass \
                    `input_format=lgl` or `input_format=edgelist`");
    }
    let formats = [
        (ntriples::recognizes(head), InputFormat::NTriples),
        (extended_sif::recognizes(head), InputFormat::ExtendedSif),
        (tve::recognizes(head), InputFormat::Tve),
        (tgf::recognizes(head, suffix == "tgf"), InputFormat::Tgf),
        (lgl == Guess::Sure, InputFormat::Lgl),
        (motivo::recognizes(head), InputFormat::Motivo),
        (edge_index::recognizes(head), InputFormat::EdgeIndex),
    ];
    Ok(formats.into_iter().find_map(|(found, format)| found.then_some(format)))
}

/// The adjacency lists whose second column holds no neighbors.
fn by_second_column(head: Head) -> Result<Option<InputFormat>, &'static str> {
    if annotated_lists::guess(head, Annotation::Degree) == Guess::Sure {
        return Ok(Some(InputFormat::DegreeList));
    }
    match annotated_lists::guess(head, Annotation::Label) {
        Guess::Sure => Ok(Some(InputFormat::LabelledList)),
        Guess::Other => Ok(None),
        Guess::Either => {
            Err("the second column may hold a label of the vertex, or a neighbor; pass \
                              `input_format=labelledlist` or `input_format=adjlist`")
        }
    }
}

fn by_shape(
    head: Head,
    suffix: &str,
    options: &ReadOptions,
) -> Result<Option<InputFormat>, &'static str> {
    let Some(first) = Comments::USUAL.lines(head.bytes).next() else { return Ok(None) };
    let is_table = options.table_option().is_some();
    if !is_table && let Some(format) = by_lines(head, suffix)? {
        return Ok(Some(format));
    }
    if suffix == "mtx" && matrix_market::starts_with_sizes(head) {
        return Ok(Some(InputFormat::MatrixMarket));
    }
    match metis::guess(head, matches!(suffix, "graph" | "metis" | "mgraph" | "chaco")) {
        Guess::Sure => return Ok(Some(InputFormat::Metis)),
        Guess::Either if !is_table => {
            return Err("it is one graph as METIS and another as an edge list; pass \
                        `input_format=metis` or `input_format=edgelist`");
        }
        _ => {}
    }
    if !is_table && let Some(format) = by_second_column(head)? {
        return Ok(Some(format));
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
