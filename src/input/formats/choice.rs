//! Detects a text's format from its first lines, and from the file's suffix if the lines are
//! ambiguous.
//!
//! A suffix alone proves little: people call edge lists `.graph`, `.net` and `.mtx`. A format is
//! certain if the text has its signature, such as a banner, or if both the suffix and the shape of
//! the lines fit it. A format that only the shape suggests is reported as a guess.

use super::common::{Comments, Reader};
use super::metis::motivo;
use super::tables::{extended_sif, gdf, lemon, tgf, tve};
use super::{
    annotated_lists, dimacs, edge_index, gml, graph6, graphml, leda, lgl, ligra, matrix_market,
    metis, ntriples, pajek, ucinet, unsupported,
};
use crate::error::{Error, Result};
use crate::input::format::Property;
use crate::input::text::{Head, MAX_LINE_BYTES, split_line};
use crate::input::{InputFormat, ReadOptions, Report, Source};

/// The numbers of bytes that are examined. The larger size is for long comments and long lines.
const HEAD_BYTES: [usize; 2] = [64 << 10, 4 << 20];
const ENOUGH_LINES: usize = 64;
/// Enough bytes to hold two lines of the maximum length.
const TWO_LINES_BYTES: usize = 2 * MAX_LINE_BYTES + HEAD_BYTES[0];

/// The maximum number of title lines that are skipped when looking for the start of another format.
const MAX_TITLE_LINES: usize = 4;

/// Returns the format, or `None` for delimited text, and reports a choice that is a guess.
pub(super) fn choose(reader: &mut Reader) -> Result<Option<InputFormat>> {
    let (options, source) = (reader.reading.options, reader.text.source_mut());
    let (file, suffix) = (source.name().to_owned(), source.suffix.clone());
    let mut format = None;
    for count in HEAD_BYTES {
        let bytes = source.peek(count)?;
        let head = Head::new(bytes, count);
        if let Some(format) = by_signature(bytes, head) {
            return Ok(Some(format));
        }
        let has_enough = dimacs::COMMENTS.lines(head.bytes).nth(ENOUGH_LINES).is_some();
        if !(head.complete || count == HEAD_BYTES[1] || has_enough && !tgf::may_continue(head)) {
            continue;
        }
        if options.columns.is_none() {
            unsupported::refuse(head, &suffix, &file)?;
        }
        format = by_shape(head, &suffix, options.table_option().is_some());
        if format.is_none() && options.columns.is_none() {
            check_table(head, &suffix, &file, reader.report)?;
        }
        if !head.complete
            && edge_index::may_continue(bytes)
            && edge_index::recognizes(Head::new(source.peek(TWO_LINES_BYTES)?, TWO_LINES_BYTES))
        {
            format = Some(InputFormat::EdgeIndex);
        }
        break;
    }
    Ok(format.and_then(|format| settle(format, &suffix, reader)))
}

/// Looks for signs that a text which will be read as a table is in another format.
fn check_table(mut head: Head, suffix: &str, file: &str, report: &mut Report) -> Result<()> {
    use InputFormat::*;
    if lgl::is_possible(head) {
        report.guess(
            "the lines with \"#\" were taken as comments, but they may be the vertices of LGL",
            "pass `input_format=edgelist` to confirm that, or `input_format=lgl`",
        );
    }
    for line in 2..=MAX_TITLE_LINES + 1 {
        head.bytes = split_line(head.bytes).1;
        // The last line of a table can be mistaken for graph6, or for a heading of Pajek.
        if let Some(format) =
            by_signature(head.bytes, head).filter(|format| !matches!(format, Graph6 | Pajek))
        {
            let problem = format!(
                "the format {} starts in line {line}, and allows no title; remove the lines above it",
                format.name()
            );
            return Err(Error::bad_input(file, problem));
        }
        let shapes = [
            (extended_sif::recognizes(head), ExtendedSif),
            (tve::recognizes(head), Tve),
            (Lgl.has_suffix(suffix) && lgl::recognizes(head, true), Lgl),
            (edge_index::recognizes(head), EdgeIndex),
        ];
        if let Some((_, format)) = shapes.into_iter().find(|&(fits, _)| fits) {
            report.guess(
                format!(
                    "it was read as a table, but from line {line} it looks like {}",
                    format.name()
                ),
                "pass `input_format=edgelist` to confirm the table, or remove the lines above",
            );
            break;
        }
    }
    Ok(())
}

/// Checks a format that was detected by the shape of its lines against the suffix and the options.
/// Returns `None` if the text must be read as delimited text instead.
fn settle(format: InputFormat, suffix: &str, reader: &mut Reader) -> Option<InputFormat> {
    let (options, report) = (reader.reading.options, &mut *reader.report);
    let name = format.name();
    if let Some(option) = options.table_option().filter(|_| format.has(Property::TableLike)) {
        if options.columns.is_none() {
            report.guess(
                format!("it was read as a table because of {option}, but it looks like {name}"),
                format!(
                    "pass `input_format=edgelist` or `input_format=adjlist` to confirm that, or \
                     `input_format={name}` without {option}"
                ),
            );
        }
        return None;
    }
    let (looks, other) = match format {
        _ if format.has_suffix(suffix) => return Some(format),
        InputFormat::Metis => ("METIS", "edgelist"),
        InputFormat::Lgl => ("LGL", "edgelist"),
        InputFormat::Tgf => ("TGF", "edgelist"),
        InputFormat::Motivo => ("Motivo's text", "edgelist"),
        InputFormat::EdgeIndex => ("a row of sources above a row of targets", "edgelist"),
        InputFormat::DegreeList => ("a vertex, its degree and its neighbors", "adjlist"),
        InputFormat::LabelledList => ("a vertex, its label and its neighbors", "adjlist"),
        _ => return Some(format),
    };
    report.guess(
        format!("its lines look like {looks}"),
        format!(
            "pass `input_format={name}` to confirm that, or another format such as \
             `input_format={other}`"
        ),
    );
    Some(format)
}

/// The format that the options name, or else the one whose signature the text starts with.
pub(crate) fn marked(source: &mut Source, options: &ReadOptions) -> Result<Option<InputFormat>> {
    if options.input_format.is_some() {
        return Ok(options.input_format);
    }
    let bytes = source.peek(HEAD_BYTES[0])?;
    Ok(by_signature(bytes, Head::new(bytes, HEAD_BYTES[0])))
}

/// Detects a format by its signature. `bytes` may end within a line, and `head` holds its complete
/// lines.
fn by_signature(bytes: &[u8], head: Head) -> Option<InputFormat> {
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

/// The first format that the lines fit. `is_table` is true if an option for tables is given.
fn by_shape(head: Head, suffix: &str, is_table: bool) -> Option<InputFormat> {
    use InputFormat::*;
    let first = Comments::DEFAULT.lines(head.bytes).next()?;
    // The relations of SIF may be numbers, which look like degrees or labels.
    let is_sif = Sif.has_suffix(suffix);
    // The tests are in the order of precedence. Each is told whether the file has its suffix.
    let shapes: [(InputFormat, &dyn Fn(bool) -> bool); _] = [
        (NTriples, &|has_suffix| ntriples::recognizes(head, has_suffix)),
        (ExtendedSif, &|_| extended_sif::recognizes(head)),
        (Tve, &|_| tve::recognizes(head)),
        (Tgf, &|has_suffix| tgf::recognizes(head, has_suffix)),
        (Lgl, &|has_suffix| lgl::recognizes(head, has_suffix)),
        (Motivo, &|_| motivo::recognizes(head)),
        (EdgeIndex, &|_| edge_index::recognizes(head)),
        (MatrixMarket, &|has_suffix| has_suffix && matrix_market::starts_with_sizes(head)),
        (Metis, &|has_suffix| metis::recognizes(head, has_suffix, is_table)),
        (DegreeList, &|_| annotated_lists::recognizes(head, DegreeList)),
        (LabelledList, &|_| annotated_lists::recognizes(head, LabelledList)),
        // If only the suffix fits, the file is damaged, and its reader gives the best error.
        (Graph6, &|has_suffix| has_suffix && first.clone().count() == 1),
        (Dimacs, &|has_suffix| has_suffix && dimacs::resembles(head)),
        (Leda, &|has_suffix| has_suffix && leda::resembles(head)),
        (Gml, &|has_suffix| has_suffix && head.bytes.contains(&b'[')),
        (GraphMl, &|has_suffix| has_suffix && first.rest().starts_with(b"<")),
    ];
    let is_allowed = |format| !is_sif || matches!(format, NTriples | ExtendedSif | Tve);
    let mut allowed = shapes.into_iter().filter(|&(format, _)| is_allowed(format));
    allowed.find_map(|(format, fits)| fits(format.has_suffix(suffix)).then_some(format))
}
