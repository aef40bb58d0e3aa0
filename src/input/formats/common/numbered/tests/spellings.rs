//! A random graph, written in any format and spelling, reads back the same.

use crate::input::testing::{edge, read_bytes};
use crate::input::{InputFormat, ReadOptions};

/// A graph on the vertices `1..=n`, and the random choices of how to write it.
struct Writer {
    state: u64,
    n: usize,
    /// The edges in sorted order, each with its larger endpoint first.
    edges: Vec<(usize, usize)>,
    lines: Vec<String>,
    /// The ids that the reader should give.
    id: fn(usize) -> String,
    suffix: &'static str,
}

impl Writer {
    fn new(seed: u64) -> Writer {
        let id = |vertex: usize| vertex.to_string();
        let mut w = Writer { state: seed, n: 0, edges: vec![], lines: vec![], id, suffix: "txt" };
        let most = w.pick(&[4, 16, 80]);
        let (n, percent) = (2 + w.below(most), w.pick(&[3, 20, 60, 100]));
        let pairs = (1..=n).flat_map(|a| (1..a).map(move |b| (a, b)));
        w.edges = pairs.filter(|&pair| pair == (2, 1) || w.below(100) < percent).collect();
        Writer { n, ..w }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1 << 60 | 1);
        (((self.state >> 32) * bound as u64) >> 32) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn coin(&mut self) -> bool {
        self.below(2) == 0
    }

    fn has(&self, a: usize, b: usize) -> bool {
        self.edges.binary_search(&(a.max(b), a.min(b))).is_ok()
    }

    fn neighbors(&self, vertex: usize) -> Vec<usize> {
        (1..=self.n).filter(|&other| self.has(vertex, other)).collect()
    }

    /// Each edge in one direction, or in both.
    fn arcs(&mut self, both: bool) -> Vec<(usize, usize)> {
        let turn = |(a, b)| {
            if self.state >> ((a + b) % 64) & 1 == 0 { [(a, b), (b, a)] } else { [(b, a), (a, b)] }
        };
        self.edges
            .iter()
            .flat_map(|&ends| turn(ends).into_iter().take(1 + usize::from(both)))
            .collect()
    }

    fn cell(&mut self, a: usize, b: usize) -> &'static str {
        self.pick(if self.has(a, b) { &["1", "-2.5", "1e-3"] } else { &["0", "0.0", "-0e0"] })
    }

    /// Adds a line with any padding, and now and then one of the `fillers`.
    fn line(&mut self, text: impl AsRef<str>, fillers: &[&str]) {
        let [before, between, after] =
            [&["", "", "  "], &[" ", "\t", "   "], &["", "", " \t"]].map(|b| self.pick(b));
        self.lines.push(
            format!("{before}{}{after}", text.as_ref().replace(' ', between)).replace('~', " "),
        );
        if !fillers.is_empty() && self.below(6) == 0 {
            let filler = self.pick(fillers);
            self.lines.push(filler.to_owned());
        }
    }
}

fn round_trip(format: InputFormat, write: fn(&mut Writer)) {
    for seed in 0..200 {
        let mut w = Writer::new(seed);
        write(&mut w);
        let end = w.pick(&["\n", "\r\n", "\r"]);
        let text = w.lines.join(end) + w.pick(&["", end, end]);
        let options =
            ReadOptions { input_format: w.pick(&[None, None, Some(format)]), ..Default::default() };
        let (name, chunk_bytes) = (format!("a.{}", w.suffix), w.pick(&[1, 13, 200, 1 << 16]));
        let (vertices, edges, _) = read_bytes(&name, text.as_bytes(), &options, chunk_bytes)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text:?}"));
        assert_eq!(vertices, (1..=w.n).map(w.id).collect(), "{text:?}");
        let expected = w.edges.iter().map(|&(a, b)| edge((w.id)(a), (w.id)(b)));
        assert_eq!(edges, expected.collect(), "{text:?}");
    }
}

const FILLERS: &[&str] = &["", "% a remark", "%"];

#[test]
fn matrix_market_coordinates() {
    round_trip(InputFormat::MatrixMarket, |w| {
        let fields = [
            ("pattern", ""),
            ("Real", " -1.5e+00"),
            ("integer", " 3"),
            ("real", ""),
            ("complex", " 0 1"),
        ];
        let ((field, value), both) = (w.pick(&fields), w.coin());
        let (arcs, n) = (w.arcs(both), w.n);
        let (marks, comment) = (w.pick(&["%%", "%", "%% "]), w.pick(&["", "", "%", "% "]));
        if comment.is_empty() && field != "complex" && w.coin() {
            w.suffix = "mtx";
        } else {
            let symmetry = if both { "general" } else { "SYMMETRIC" };
            w.line(format!("{marks}MatrixMarket matrix coordinate {field} {symmetry}"), FILLERS);
        }
        w.line(format!("{comment}{n} {n} {}", arcs.len()), FILLERS);
        arcs.iter().for_each(|(a, b)| w.line(format!("{a} {b}{value}"), FILLERS));
    });
}

#[test]
fn matrix_market_arrays() {
    round_trip(InputFormat::MatrixMarket, |w| {
        let kinds = [("general", None), ("symmetric", Some(0)), ("skew-symmetric", Some(1))];
        let ((symmetry, below), n) = (w.pick(&kinds), w.n);
        let (field, imaginary) = w.pick(&[("real", ""), ("complex", " 0")]);
        w.line(format!("%%MatrixMarket matrix array {field} {symmetry}"), FILLERS);
        w.line(format!("{n} {n}"), FILLERS);
        for column in 1..=n {
            for row in below.map_or(1, |below| column + below)..=n {
                let cell = w.cell(row, column);
                w.line(format!("{cell}{imaginary}"), FILLERS);
            }
        }
    });
}

#[test]
fn metis() {
    round_trip(InputFormat::Metis, |w| {
        // The header's end, what starts a line, what follows a neighbor, and m for each edge.
        let (fmt, leading, weight, factor) = w.pick(&[
            ("", "", "", 1),
            (" 0", "", "", 1),
            (" 000", "", "", 1),
            (" 1", "", " 7", 1),
            (" 001", "", " 0.5", 1),
            (" 10", "2", "", 1),
            (" 010 3", "1 0 2", "", 1),
            (" 11", "9", " 1", 1),
            (" 100", "1", "", 1),
            (" 100", "", "", 2),
            (" 101", "4", " 2", 1),
            (" 110 2", "1 5 5", "", 1),
            (" 111 2", "1 5 5", " 3", 1),
        ]);
        if w.coin() {
            w.line("% 1 2 3", FILLERS);
        }
        w.line(format!("{} {}{fmt}", w.n, factor * w.edges.len()), &["% a remark"]);
        for vertex in 1..=w.n {
            let list: String =
                w.neighbors(vertex).iter().map(|v| format!(" {v}{weight}")).collect();
            w.line(format!("{leading}{list}"), &["% a remark"]);
        }
        w.line("", FILLERS);
        if w.coin() || (1..=w.n).all(|vertex| [0, 2].contains(&w.neighbors(vertex).len())) {
            w.suffix = "graph";
        }
    });
}

#[test]
fn dimacs() {
    round_trip(InputFormat::Dimacs, |w| {
        let kinds = [("edge", "e ", ""), ("col", "e ", ""), ("sp", "a ", " 40"), ("tw", "", "")];
        let ((kind, letter, weight), both) = (w.pick(&kinds), w.coin());
        let arcs = w.arcs(both);
        let declared = w.pick(&[arcs.len(), w.edges.len()]);
        w.line("c p edge 1 1", &["", "c"]);
        w.line(format!("p {kind} {} {declared}", w.n), &["n 1 s"]);
        arcs.iter().for_each(|(a, b)| w.line(format!("{letter}{a} {b}{weight}"), &["", "c e 1 2"]));
    });
}

#[test]
fn pajek() {
    round_trip(InputFormat::Pajek, |w| {
        if w.coin() {
            w.line("*Network a name", FILLERS);
        }
        let (n, heading) = (w.n, w.pick(&["*Vertices", "*vertices", "*VERTICES"]));
        w.line(format!("{heading} {n}"), FILLERS);
        let described = w.pick(&[0, n - 1, n, n]);
        let shift = usize::from(described == n && w.coin());
        for vertex in 1..=described {
            w.line(format!("{} \"*~é~{vertex}\" 0.1 0.2 ic Red", vertex - shift), FILLERS);
        }
        if described == n {
            w.id = |vertex| format!("* é {vertex}");
        }
        if w.below(4) == 0 {
            w.line("*Matrix", FILLERS);
            for row in 1..=n {
                let cells: Vec<_> = (1..=n).map(|column| w.cell(row, column)).collect();
                cells.chunks(30).for_each(|part| w.line(part.join(" "), FILLERS));
            }
            return;
        }
        for part in w.arcs(false).chunks(1 + w.below(60)) {
            let counted = format!("*Edges {}", part.len());
            let heading =
                w.pick(&["*Edges", "*arcs", "*Arcs :2 \"r\"", &counted, "*Edgeslist", "*Arcslist"]);
            w.line(heading, FILLERS);
            for list in part.chunk_by(|a, b| a.0 == b.0 && heading.ends_with("list")) {
                let (sign, rest) = match heading.ends_with("list") {
                    true => (w.pick(&["", "-"]), ""),
                    false => ("", w.pick(&["", " 1", " 0.5 c Blue"])),
                };
                let ends: String =
                    list.iter().map(|(_, b)| format!(" {sign}{}", b - shift)).collect();
                w.line(format!("{}{ends}{rest}", list[0].0 - shift), FILLERS);
            }
        }
    });
}

#[test]
fn leda() {
    round_trip(InputFormat::Leda, |w| {
        let (fillers, labelled, both) = (&["", "# a remark"], w.coin(), w.coin());
        for line in ["LEDA.GRAPH", "string", "void", w.pick(&["-1", "-2", ""]), &w.n.to_string()] {
            w.line(line, fillers);
        }
        if labelled {
            w.id = |vertex| format!("v {vertex}");
        }
        for vertex in 1..=w.n {
            w.line(if labelled { format!("|{{v~{vertex}}}|") } else { "|{}|".to_owned() }, fillers);
        }
        let arcs = w.arcs(both);
        w.line(arcs.len().to_string(), fillers);
        arcs.iter().for_each(|(a, b)| w.line(format!("{a} {b} 0 |{{}}|"), fillers));
    });
}

fn bits_of(value: usize, count: u32) -> impl Iterator<Item = bool> {
    (0..count).rev().map(move |at| value >> at & 1 == 1)
}

fn sparse_bits(w: &Writer) -> Vec<bool> {
    let (width, mut at, mut bits) = (w.n.next_power_of_two().ilog2(), 0, Vec::new());
    for (a, b) in w.edges.iter().map(|(a, b)| (a - 1, b - 1)) {
        bits.push(a > at);
        if a > at + 1 {
            bits.extend(bits_of(a, width).chain([false]));
        }
        bits.extend(bits_of(b, width));
        at = a;
    }
    if w.n == 1 << width
        && at + 2 == w.n
        && bits.len().next_multiple_of(6) - bits.len() > width as usize
    {
        bits.push(false);
    }
    bits
}

#[test]
fn graph6_and_its_relatives() {
    round_trip(InputFormat::Graph6, |w| {
        let (n, kind) = (w.n, w.pick(&[("graph6", ""), ("sparse6", ":"), ("digraph6", "&")]));
        let cells = (1..=n).flat_map(|a| (1..=n).map(move |b| (a, b)));
        let mut bits: Vec<_> = match n {
            ..63 => bits_of(n, 6).collect(),
            _ => bits_of(63 << 18 | n, 24).collect(),
        };
        match kind.1 {
            "" => bits.extend(cells.filter(|(a, b)| b < a).map(|(a, b)| w.has(a, b))),
            "&" => bits.extend(cells.map(|(a, b)| a < b && w.has(a, b))),
            _ => bits.extend(sparse_bits(w)),
        }
        bits.resize(bits.len().next_multiple_of(6), kind.1 == ":");
        let character =
            |six: &[bool]| six.iter().fold(0, |all, &bit| all << 1 | u8::from(bit)) + 63;
        let data: String = bits.chunks(6).map(|six| char::from(character(six))).collect();
        let header = if w.coin() { format!(">>{}<<", kind.0) } else { String::new() };
        w.lines.push(format!("{header}{}{data}", kind.1));
        w.id = |vertex| (vertex - 1).to_string();
    });
}
