//! Texts whose lines matter in their order: lists of patterns, and ORCA's input, which is a line
//! `n m` and then m edges on the vertices 0 to n − 1.

use std::path::Path;

use super::common::{Comments, Words};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::text::{Fault, Text, encoding};
use crate::input::{ReadOptions, Report, Source, quoted};
use crate::mention::verbatim;
use crate::store::Bytes;

/// Calls `visit` with the number and the text of each line that is neither empty nor a comment.
pub(crate) fn for_each_line(
    path: &Path,
    context: &Context,
    mut visit: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<()> {
    let mut source = Source::open(path, context)?;
    encoding::decode(&mut source, &ReadOptions::default(), &mut Report::default())?;
    let mut text = Text::new(source, 1 << 16);
    loop {
        let number = text.line_number;
        let Some(line) = text.peek_line()? else { return Ok(()) };
        if Comments::DEFAULT.is_content(line) {
            visit(number, line)?;
        }
        text.skip_line();
        context.check()?;
    }
}

/// Reads ORCA's input, and returns the number of vertices and the edges in file order. Like ORCA,
/// it refuses self-loops.
pub(crate) fn read_orca(path: &Path, context: &Context) -> Result<(u64, Vec<[u64; 2]>)> {
    let (file, mut sizes, mut edges) = (path.display().to_string(), None, Vec::new());
    for_each_line(path, context, |number, line| {
        let mut words = Words(line);
        let expected = match (sizes, words.number().zip(words.number()).filter(|_| words.is_done()))
        {
            (None, None) => "the numbers of vertices and edges".to_owned(),
            (None, pair) => {
                sizes = pair;
                return Ok(());
            }
            (Some((_, count)), _) if edges.len() as u64 == count => {
                format!("no more than the {count} edges that the first line declares")
            }
            (Some((_, count)), _) if size_of_val(&edges[..]) as u64 > context.memory() / 4 => {
                let needed = Bytes(count.saturating_mul(64));
                return Err(Error::Resources(format!(
                    "the edges of {} outgrow the budget; give at least `memory={needed}`",
                    verbatim(&file)
                )));
            }
            (Some((vertices, _)), Some((a, b))) if a != b && a.max(b) < vertices => {
                edges.push([a, b]);
                return Ok(());
            }
            (Some((vertices, _)), _) => {
                format!("two different vertices from 0 to {}", vertices.saturating_sub(1))
            }
        };
        let remedy = "mend the line, or use `orbits()`, which reads any edge list";
        Err(Fault::Line(format!("expected {expected}, found {}; {remedy}", quoted(line)))
            .at(&file, number))
    })?;
    let problem = match sizes {
        Some((vertices, count)) if edges.len() as u64 == count => return Ok((vertices, edges)),
        Some((_, count)) => format!(
            "the first line declares {count} edges, but {} follow; check that the file is whole",
            edges.len()
        ),
        None => {
            "it is empty; expected the numbers of vertices and edges, then the edges".to_owned()
        }
    };
    Err(Error::BadInput { file, problem })
}
