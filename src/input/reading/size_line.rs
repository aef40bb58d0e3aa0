//! Compares the sizes at the top of a list with the rest, and tells a size line from an edge.
//!
//! A first line `n m` gives the sizes only if the rest agrees: m lines follow, or 2m that hold both
//! directions of each edge, and there are at most n ids. That is known at the end, so the line is
//! held back. The sizes at the top of the first part may count all parts.

use super::claim::{Candidate, Claim, Mark};
use crate::error::{Error, Result};
use crate::input::{Batch, Report, Sink};

/// In a list with fewer edges than this, the first edge could look like the sizes by chance.
const MIN_CERTAIN_EDGES: u64 = 50;

impl Candidate {
    fn counts_lines_until(&self, edges: u64, end: Mark) -> bool {
        let lines = end.lines - self.start.lines;
        let both_directions = end.asymmetry == self.start.asymmetry;
        lines == edges || both_directions && Some(lines) == edges.checked_mul(2)
    }

    /// Compares the declared sizes with what was read. Depending on the result, this adds a note,
    /// reads the first line as an edge, or fails. The sizes may cover the input up to the end of
    /// their own file, or up to `last`. `alone` means that this is the first claim and that the
    /// input has exactly one SNAP or KONECT size comment, so that such a comment covers the whole
    /// graph.
    fn settle(&self, last: Mark, alone: bool, sink: &dyn Sink, report: &mut Report) -> Result<()> {
        let counts = |edges| [self.end, last].iter().any(|&to| self.counts_lines_until(edges, to));
        let lines = last.lines - self.start.lines;
        // Counting the ids can be expensive, and an ordinary first edge does not need it.
        let ids = match self.claim {
            Claim::Sizes { edges, or_edge: Some(_), .. } if !counts(edges) => 0,
            Claim::Snap { .. } => 0,
            _ => sink.vertices()?,
        };
        let refuse = |problem: String| Err(Error::bad_input(&self.file, problem));
        match self.claim {
            Claim::Sizes { ref text, vertices, edges, .. } if counts(edges) && ids <= vertices => {
                report.say(format!("took {text} as a size line (`header=false` makes it an edge)"));
                if edges < MIN_CERTAIN_EDGES {
                    report.guess(
                        format!("{text} was taken as the numbers of vertices and edges"),
                        "pass `header=true` to confirm that, or `header=false` if it is an edge",
                    );
                }
            }
            Claim::Sizes { ref text, edges, or_edge: Some(edge), .. } => {
                if counts(edges) {
                    report.guess(
                        format!("{text} was taken as an edge, although {edges} lines follow it"),
                        "pass `header=false` to confirm that, or `header=true` if it gives the sizes",
                    );
                }
                let mut batch = Batch::default();
                (batch.two_sided, batch.is_undirected) = (self.two_sided, self.is_undirected);
                batch.numbers.push(edge);
                sink.add(&batch)?;
            }
            Claim::Sizes { ref text, vertices, edges, or_edge: None } => {
                return refuse(format!(
                    "{text} looks like the sizes, {vertices} vertices and {edges} edges, but {ids} \
                     ids and {lines} edges follow; check that the file is whole, or pass \
                     `header=true` to drop the first line or `header=false` to read it as an edge"
                ));
            }
            Claim::Count(count) if count == ids || counts(count) => {
                report.say(format!("took \"{count}\" as a size line"));
            }
            Claim::Count(count) => {
                return refuse(format!(
                    "the first line holds only {count}, but {ids} ids and {lines} edges follow; \
                     mend the line, or pass `header=true` to drop it"
                ));
            }
            Claim::Snap { edges, .. } if counts(edges) || lines.checked_mul(2) == Some(edges) => {}
            Claim::Snap { edges, binding: true } if lines < edges && alone => {
                return refuse(format!(
                    "a comment declares {edges} edges, but {lines} follow; the file may be \
                     truncated: get it again, or pass `skip_bad_lines=true` to read what is there"
                ));
            }
            Claim::Snap { edges, .. } => {
                report.say(format!("a comment declares {edges} edges, but {lines} follow"));
            }
            Claim::Konect { edges, sides, numbered } => {
                let vertices = sides[0] + if self.two_sided { sides[1] } else { 0 };
                if !counts(edges) || alone && ids > vertices {
                    return refuse(format!(
                        "the comments declare {vertices} vertices and {edges} edges, but {ids} ids \
                         and {lines} edges follow; get the file again, or remove its line of sizes"
                    ));
                }
                if numbered && (ids < vertices || !alone) {
                    sink.check_capacity(vertices)?;
                    let sides = [1..sides[0] + 1, 1..vertices - sides[0] + 1];
                    Batch::declare(sides, self.two_sided, &|batch| sink.add(batch))?;
                }
            }
        }
        Ok(())
    }
}

/// Drops each held line that gives the sizes, adds the others as edges, and checks declared sizes.
pub(crate) fn decide(sink: &dyn Sink, report: &mut Report) -> Result<()> {
    let declared = |candidate: &&Candidate| {
        matches!(candidate.claim, Claim::Snap { .. } | Claim::Konect { .. })
    };
    let one_declaration = report.undecided.iter().filter(declared).count() == 1;
    // The first part goes last: its line may count all parts, with their own first lines.
    while let Some(candidate) = report.undecided.pop() {
        let first = report.undecided.is_empty();
        let last = if first { report.mark(sink) } else { candidate.end };
        candidate.settle(last, first && one_declaration, sink, report)?;
    }
    Ok(())
}
