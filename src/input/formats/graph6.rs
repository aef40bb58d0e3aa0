//! McKay's graph6, sparse6 and digraph6: a graph as one line, six bits to a character.
//!
//! The line is decoded as a stream, so it may have any length. Vertices are numbered from 0.

use super::common::Reader;
use crate::error::Result;
use crate::input::text::lines_of;
use crate::input::{Batch, quoted};

const HEADERS: [&[u8]; 3] = [b">>graph6<<", b">>sparse6<<", b">>digraph6<<"];
const BUFFER_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Graph,
    Sparse,
    Digraph,
}

fn value(character: u8) -> Option<u8> {
    character.checked_sub(b'?').filter(|&value| value < 64)
}

/// The start of an encoded graph: its variant and its number of vertices.
struct Start<'a> {
    variant: Variant,
    vertices: u64,
    rest: &'a [u8],
}

impl Start<'_> {
    fn parse(bytes: &[u8]) -> Option<Start<'_>> {
        let bytes = bytes.trim_ascii_start();
        let bytes = HEADERS.iter().find_map(|header| bytes.strip_prefix(*header)).unwrap_or(bytes);
        let (variant, bytes) = match bytes.trim_ascii_start() {
            [b':', rest @ ..] => (Variant::Sparse, rest),
            [b'&', rest @ ..] => (Variant::Digraph, rest),
            rest => (Variant::Graph, rest),
        };
        let (digits, rest) = match bytes {
            [b'~', b'~', rest @ ..] => rest.split_at_checked(6)?,
            [b'~', rest @ ..] => rest.split_at_checked(3)?,
            _ => bytes.split_at_checked(1)?,
        };
        let vertices = digits.iter().try_fold(0, |n, &c| Some(n << 6 | u64::from(value(c)?)))?;
        Some(Start { variant, vertices, rest })
    }

    /// The number of matrix cells that follow, or `None` for sparse6.
    fn cells(&self) -> Option<u64> {
        match self.variant {
            Variant::Graph => {
                Some(self.vertices.saturating_mul(self.vertices.saturating_sub(1)) / 2)
            }
            Variant::Digraph => Some(self.vertices.saturating_mul(self.vertices)),
            Variant::Sparse => None,
        }
    }
}

/// Whether `bytes` start with a header, or have nothing but graphs on their lines.
pub(crate) fn recognizes(bytes: &[u8]) -> bool {
    let bytes = bytes.trim_ascii();
    let is_graph = |line: &[u8]| {
        Start::parse(line).is_some_and(|start| {
            let length = start.rest.len() as u64;
            // A graph of more than 62 vertices may extend past `bytes`, so its length is not
            // checked. It starts with a tilde, which ordinary words do not.
            let fits = |cells: u64| cells.div_ceil(6) == length || start.vertices > 62;
            length > 0
                && start.cells().is_none_or(fits)
                && start.rest.iter().all(|&c| value(c).is_some())
        })
    };
    // Two names with a bar between them can be graph6 by chance.
    let is_edge = |line: &[u8]| {
        let mut others = line.iter().filter(|byte| !byte.is_ascii_alphabetic());
        others.next() == Some(&b'|') && others.next().is_none() && !line.ends_with(b"|")
    };
    HEADERS.iter().any(|header| bytes.starts_with(header))
        || lines_of(bytes).all(is_graph) && !lines_of(bytes).all(is_edge)
}

/// Whether `line` starts like an encoded graph, and has no space.
pub(crate) fn is_one_word(line: &[u8]) -> bool {
    line.starts_with(b">>") || Start::parse(line).is_some() && !line.contains(&b' ')
}

/// Appends the edges of the graph on `line` to `edges`. Returns its number of vertices and whether
/// it is directed, or `None` if the line is not a whole graph.
pub(crate) fn decode(line: &[u8], edges: &mut Vec<[u64; 2]>) -> Option<(u64, bool)> {
    let start = Start::parse(line)?;
    let mut decoder = Decoder::new(&start);
    for &character in start.rest {
        decoder.take(value(character)?, edges);
    }
    let is_whole = start.cells().is_none_or(|cells| cells.div_ceil(6) == start.rest.len() as u64);
    (is_whole && decoder.is_padded()).then_some((start.vertices, start.variant == Variant::Digraph))
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    let head = reader.text.source_mut().peek(BUFFER_BYTES)?.to_vec();
    let Some(start) = Start::parse(&head) else {
        return Err(reader.bad_input(format!(
            "expected graph6, sparse6 or digraph6, found {}; name its format with `input_format`",
            quoted(lines_of(&head).next().unwrap_or_default())
        )));
    };
    let name = match start.variant {
        Variant::Graph => "graph6",
        Variant::Sparse => "sparse6",
        Variant::Digraph => "digraph6",
    };

    reader.begin(name, false)?;
    reader.note_directions(start.variant == Variant::Digraph);
    reader.check_limit(start.vertices)?;
    let mut buffer = vec![0; BUFFER_BYTES];
    reader.text.source_mut().fill(&mut buffer[..head.len() - start.rest.len()])?;

    let (mut decoder, mut batch) = (Decoder::new(&start), Batch::default());
    batch.is_undirected = start.variant != Variant::Digraph;
    let (mut characters, mut ended) = (0u64, false);
    while let length @ 1.. = reader.text.source_mut().fill(&mut buffer)? {
        for &byte in &buffer[..length] {
            match value(byte) {
                _ if byte.is_ascii_whitespace() => ended = true,
                _ if ended => {
                    return Err(reader.bad_input(
                        "it holds several graphs, or more than a graph's one line; give each graph \
                         a file of its own",
                    ));
                }
                Some(bits) => {
                    decoder.take(bits, &mut batch.numbers);
                    characters += 1;
                }
                None => {
                    let found = quoted(&[byte]);
                    let problem = format!("{name} has no character {found}; get the file again");
                    return Err(reader.bad_input(problem));
                }
            }
            if batch.numbers.len() >= Batch::ENTRIES {
                reader.flush(&mut batch)?;
            }
        }
        reader.flush(&mut batch)?;
    }
    let vertices = start.vertices;
    if let Some(needed) = start.cells().map(|cells| cells.div_ceil(6)).filter(|&n| n != characters)
    {
        return Err(reader.bad_input(format!(
            "{name} needs {needed} characters for {vertices} vertices, but there are {characters}; \
             the file is truncated or damaged, so get it again"
        )));
    }
    if !decoder.is_padded() {
        let problem = format!("the {name} data is truncated or ends badly; get the file again");
        return Err(reader.bad_input(problem));
    }
    reader.declare(0..vertices, 0..0)
}

/// Turns bits into edges.
struct Decoder {
    variant: Variant,
    vertices: u64,
    /// The current row or column of the matrix.
    vertex: u64,
    /// The next cell in that row or column.
    cell: u64,
    /// Bits that have been read but not yet decoded. Only the last 64 are kept.
    held: u64,
    held_count: u64,
    /// The number of bits in a sparse6 entry: one that advances the current vertex, and a vertex
    /// number.
    entry_bits: u64,
}

impl Decoder {
    fn new(start: &Start) -> Decoder {
        let Start { variant, vertices, .. } = *start;
        let entry_bits = 1 + u64::from(vertices.next_power_of_two().ilog2());
        let vertex = u64::from(variant == Variant::Graph);
        Decoder { variant, vertices, vertex, cell: 0, held: 0, held_count: 0, entry_bits }
    }

    fn take(&mut self, bits: u8, edges: &mut Vec<[u64; 2]>) {
        for bit in (0..6).rev().map(|at| u64::from(bits >> at & 1)) {
            if self.variant != Variant::Sparse && self.vertex < self.vertices {
                self.take_cell(bit == 1, edges);
                continue;
            }
            (self.held, self.held_count) = (self.held << 1 | bit, self.held_count + 1);
            if self.variant == Variant::Sparse && self.held_count == self.entry_bits {
                self.take_entry(edges);
            }
        }
    }

    /// graph6 has the upper triangle by columns, and digraph6 the whole matrix by rows.
    fn take_cell(&mut self, is_edge: bool, edges: &mut Vec<[u64; 2]>) {
        if is_edge {
            edges.push([self.vertex, self.cell]);
        }
        self.cell += 1;
        if self.cell == if self.variant == Variant::Graph { self.vertex } else { self.vertices } {
            (self.vertex, self.cell) = (self.vertex + 1, 0);
        }
    }

    /// Decodes the sparse6 entry in `held`: one bit that advances the current vertex, followed by
    /// a vertex number. An entry that goes past the last vertex can only be padding. It is left in
    /// `held`, as are all later bits, so that `is_padded` can check them.
    fn take_entry(&mut self, edges: &mut Vec<[u64; 2]>) {
        let step = self.held >> (self.entry_bits - 1);
        let other = self.held & !(!0 << (self.entry_bits - 1));
        let vertex = self.vertex + step;
        if vertex.max(other) < self.vertices {
            if other <= vertex {
                edges.push([vertex, other]);
            }
            (self.vertex, self.held, self.held_count) = (vertex.max(other), 0, 0);
        }
    }

    /// Whether the remaining bits are valid padding of the last character: zeros after a matrix, or
    /// ones after sparse6, of which the first may be a zero.
    fn is_padded(&self) -> bool {
        self.held_count < 6
            && match self.variant {
                Variant::Sparse => u64::from(self.held.trailing_ones()) + 1 >= self.held_count,
                _ => self.held == 0,
            }
    }
}
