//! The first line of METIS, which says how the other lines are laid out.

use crate::input::formats::common::{Words, is_nonzero};

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub vertices: u64,
    pub edges: u64,
    /// How many numbers come before a line's neighbors.
    pub leading: u64,
    pub edge_weights: bool,
    /// Whether `fmt` is `100`, which means either that lines start with a size or that `edges`
    /// counts the neighbors.
    pub two_meanings: bool,
}

impl Header {
    pub(super) fn parse(line: &[u8]) -> Option<Header> {
        let sizes = Words(line).sizes()?;
        let (&[vertices, edges], rest) = sizes.split_first_chunk()?;
        let [fmt, ncon] = [0, 1].map(|at| rest.get(at).copied().unwrap_or(0));
        let digits @ [size, weights, edge_weights] = [fmt / 100, fmt / 10 % 10, fmt % 10];
        digits.iter().all(|&digit| digit <= 1).then(|| Header {
            vertices,
            edges,
            leading: size.saturating_add(if weights == 1 { ncon.max(1) } else { 0 }),
            edge_weights: edge_weights == 1,
            two_meanings: fmt == 100,
        })
    }

    /// Calls `visit` for each neighbor on a line. Returns `None` if the line does not match the
    /// header or `visit` fails.
    #[inline]
    pub(super) fn neighbors(
        &self,
        line: &[u8],
        mut visit: impl FnMut(u64) -> Option<()>,
    ) -> Option<()> {
        self.weighted_neighbors(line, |neighbor, _| visit(neighbor))
    }

    /// Like [`Header::neighbors`], with each neighbor's weight if the file has weights.
    #[inline]
    pub(super) fn weighted_neighbors(
        &self,
        line: &[u8],
        mut visit: impl FnMut(u64, Option<&[u8]>) -> Option<()>,
    ) -> Option<()> {
        let mut words = Words(line);
        for _ in 0..self.leading {
            is_nonzero(words.next()?)?;
        }
        while let Some(neighbor) = words.number() {
            let weight = match self.edge_weights {
                true => Some(words.next().filter(|weight| is_nonzero(weight).is_some())?),
                false => None,
            };
            visit(neighbor, weight)?;
        }
        words.is_done().then_some(())
    }

    /// Whether the header's edge count agrees with `neighbors` list entries, of which `loops` are
    /// self-loops.
    pub(super) fn counts(&self, neighbors: u64, loops: u64) -> bool {
        if self.two_meanings && self.leading == 0 {
            return neighbors == self.edges;
        }
        // A self-loop may be listed twice or once.
        [neighbors, neighbors + loops].contains(&self.edges.saturating_mul(2))
    }

    /// Whether there is a line for each vertex. One may be missing, because an empty last line
    /// without a line break is invisible.
    pub(super) fn has_all(&self, lines: u64) -> bool {
        lines >= self.vertices || lines + 1 == self.vertices && self.leading == 0
    }

    pub(super) fn expected_line(&self) -> String {
        let leading = match self.leading {
            0 => String::new(),
            count => format!("the vertex's {count} sizes or weights, then "),
        };
        let weights = if self.edge_weights { ", each with a weight" } else { "" };
        format!("{leading}METIS neighbors from 1 to {}{weights}", self.vertices)
    }
}
