//! ORCA's input, which is a line `n m` and then m edges on the vertices 0 to n − 1.

use std::path::Path;

use super::common::Words;
use super::lines::for_each_line;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::input::quoted;
use crate::input::text::Fault;
use crate::mention::verbatim;
use crate::store::Bytes;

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
