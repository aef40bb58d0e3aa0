//! Pajek: `*Vertices n` with a line for some or all of them, and then any sections of edges.
//!
//! A two-mode network, `*Vertices n first`, numbers both modes in one sequence, so their ids never
//! collide. A project file's vectors are skipped, and so are its partitions, unless one holds the
//! labels.

use std::ops::Range;

use super::common::{Comments, Reader, Section, Words, is_any, is_nonzero, label};
use crate::error::Result;
use crate::input::reading::{Attributes, Direction};
use crate::input::text::Head;
use crate::input::{Id, quoted};

const LINES: Section = Section::until(is_heading);
/// The maximum number of lines in a title or description above `*Vertices`.
const MAX_PROSE_LINES: usize = 64;

enum SectionKind {
    Network,
    Vertices,
    Pairs(Direction),
    Lists(Direction),
    Matrix,
    /// A class for each vertex. It may have a `*Vertices` line of its own.
    Partition,
    /// Other values for the vertices, such as a `*Vector`. It too may have its own `*Vertices`
    /// line.
    Attachment,
}

fn is_heading(line: &[u8]) -> bool {
    Words(line).rest().starts_with(b"*")
}

/// A heading's kind, and what follows its keyword.
fn heading(line: &[u8]) -> Option<(SectionKind, Words<'_>)> {
    let line = Words(Words(line).rest().strip_prefix(b"*")?).rest();
    let length = line.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    let kinds: [(&[&str], _); _] = [
        (&["network"], SectionKind::Network),
        (&["vertices", "nodes"], SectionKind::Vertices),
        (&["edges"], SectionKind::Pairs(Direction::Undirected)),
        (&["arcs"], SectionKind::Pairs(Direction::Directed)),
        // Infomap uses `*Links` for both directed and undirected edges.
        (&["links"], SectionKind::Pairs(Direction::Unstated)),
        (&["edgeslist", "edgelist"], SectionKind::Lists(Direction::Undirected)),
        (&["arcslist", "arclist"], SectionKind::Lists(Direction::Directed)),
        (&["matrix"], SectionKind::Matrix),
        (&["partition"], SectionKind::Partition),
        (&["vector", "permutation", "cluster", "hierarchy"], SectionKind::Attachment),
    ];
    let (_, kind) = kinds.into_iter().find(|(keywords, _)| is_any(&line[..length], keywords))?;
    Some((kind, Words(&line[length..])))
}

pub(super) fn recognizes(head: Head) -> bool {
    let mut lines = Comments::DEFAULT.lines(head.bytes).map(|line| heading(line.0));
    let counts_vertices = |(kind, rest): (SectionKind, Words)| {
        matches!(kind, SectionKind::Vertices) && rest.sizes().is_some()
    };
    lines.next().flatten().is_some() || lines.take(MAX_PROSE_LINES).flatten().any(counts_vertices)
}

struct Vertices {
    numbers: Range<u64>,
    /// The number of vertices in the first mode, if there are two modes.
    first_mode: Option<u64>,
}

impl Vertices {
    #[inline]
    fn take(&self, words: &mut Words) -> Option<u64> {
        words.number().filter(|number| self.numbers.contains(number))
    }

    fn expected(&self, what: &str) -> String {
        format!("{what} from {} to {}", self.numbers.start, self.numbers.end.saturating_sub(1))
    }
}

pub(super) fn read(mut reader: Reader) -> Result<()> {
    reader.begin("Pajek", true)?;
    reader.reading.options.check_only_value(reader.name(), "weight")?;
    let (mut network, mut in_attachment) = (None::<Vertices>, false);
    let mut attributes = Attributes::new(reader.reading);
    let wants_names = attributes.meet(b"label");
    let mut partitioned = None;
    let mut prose_lines = 0..MAX_PROSE_LINES;
    while let Some(line) = reader.peek()? {
        let Some((kind, rest)) = heading(&line) else {
            let may_be_edge = Words(&line).sizes().is_some_and(|numbers| numbers.len() > 1);
            if network.is_none() && !may_be_edge && prose_lines.next().is_some() {
                reader.report.say("skipped the text above *Vertices");
                reader.text.skip_line();
                continue;
            }
            return Err(reader.bad_line(format!(
                "expected a heading such as *Vertices, *Edges or *Arcs, found {}; mend or remove \
                 the section",
                quoted(&line)
            )));
        };
        let pairs_before = reader.reading.sink.totals().pairs;
        let direction = match (&kind, &network) {
            (SectionKind::Pairs(direction) | SectionKind::Lists(direction), _) => *direction,
            (SectionKind::Matrix, Some(Vertices { first_mode: Some(_), .. })) => {
                Direction::Undirected
            }
            _ => Direction::Unstated,
        };
        reader.is_undirected = direction == Direction::Undirected;
        let was_in_attachment = std::mem::take(&mut in_attachment);
        match (kind, &network) {
            (SectionKind::Network, _) => reader.text.skip_line(),
            (SectionKind::Partition, vertices)
                if !wants_names && partitioned.is_none() && is_wanted(&rest, &mut attributes) =>
            {
                let first = vertices.as_ref().map_or(1, |vertices| vertices.numbers.start);
                partitioned = Some(read_partition(&mut reader, first)?);
            }
            (SectionKind::Partition | SectionKind::Attachment, _) => {
                skip_section(&mut reader)?;
                in_attachment = true;
            }
            (SectionKind::Vertices, _) if was_in_attachment => skip_section(&mut reader)?,
            (SectionKind::Vertices, Some(_)) => {
                let problem = "a second network starts here; save each in a file of its own";
                return Err(reader.bad_line(problem.to_owned()));
            }
            (_, None) => network = Some(read_vertices(&mut reader, wants_names)?),
            (SectionKind::Pairs(_), Some(vertices)) => read_pairs(&mut reader, vertices, rest)?,
            (SectionKind::Lists(_), Some(vertices)) => read_lists(&mut reader, vertices)?,
            (SectionKind::Matrix, Some(vertices)) => read_matrix(&mut reader, vertices)?,
        }
        // Pajek writes `*Arcs` even where there are none.
        let has_edges = reader.reading.sink.totals().pairs > pairs_before;
        reader.note_directions(direction == Direction::Directed && has_edges);
    }
    let vertices = network.map_or_else(|| read_vertices(&mut reader, wants_names), Ok)?;
    attributes.check(reader.name())?;
    if let Some(classed) = partitioned.filter(|classed| *classed != vertices.numbers) {
        return Err(reader.bad_input(format!(
            "the partition has {} values, which are not one for each of the network's {} \
             vertices; choose another `label_attribute`",
            classed.count(),
            vertices.numbers.count()
        )));
    }
    reader.declare(vertices.numbers, 0..0)
}

/// Whether a partition is the `label_attribute`. It matches by its name, and the first partition
/// also matches `partition`.
fn is_wanted(rest_of_heading: &Words, attributes: &mut Attributes) -> bool {
    let name = rest_of_heading.0.trim_ascii();
    let name = name.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(name);
    attributes.meet(b"partition") || !name.is_empty() && attributes.meet(name)
}

/// Reads the classes of the vertices from `first` on. Returns the range of vertices that got one.
fn read_partition(reader: &mut Reader, first: u64) -> Result<Range<u64>> {
    reader.text.skip_line();
    reader.take_if(|line| matches!(heading(line), Some((SectionKind::Vertices, _))))?;
    let section = Section { places: Some(|line| Words(line).count() as u64), ..LINES };
    let counts = reader.section(section, |line, before, batch, []| {
        let mut classes = Words(line).zip(first + before..);
        classes.try_for_each(|(class, vertex)| batch.value(Id::Number(vertex), 0, class))
    })?;
    Ok(first..first + counts.places)
}

fn skip_section(reader: &mut Reader) -> Result<()> {
    reader.report.say(match reader.reading.label_attribute() {
        None | Some("label") => "ignored the partitions and vectors",
        Some(_) => "ignored the other partitions and vectors",
    });
    reader.text.skip_line();
    reader.section(LINES, |_, _, _, []| Ok(())).map(drop)
}

/// Reads the `*Vertices` section. If `wants_names` is true, the vertices' names also serve as their
/// labels.
fn read_vertices(reader: &mut Reader, wants_names: bool) -> Result<Vertices> {
    let (count, first_mode) = reader.expect("\"*Vertices\" and their number", |line| {
        let (SectionKind::Vertices, rest) = heading(line)? else { return None };
        match rest.sizes()?[..] {
            [count] | [count, 0] => Some((count, None)),
            [count, first] if first <= count => Some((count, Some(first))),
            _ => None,
        }
    })?;
    reader.check_limit(count)?;
    match first_mode {
        Some(first) => reader.report.say(format!("two modes of {first} and {}", count - first)),
        // Refuses `bipartite=true`.
        None => reader.begin("Pajek", false)?,
    }
    // Pajek counts from 1, but scripts that write its format often do not.
    let from_zero = reader.peek()?.is_some_and(|line| Words(&line).number() == Some(0));
    if from_zero {
        reader.report.say("the vertices count from 0");
    }
    let first = u64::from(!from_zero);
    let vertices = Vertices { numbers: first..first + count, first_mode };
    let expected = vertices.expected("a vertex");
    let counts = reader.section(LINES, |line, _, batch, [labels]| {
        let mut words = Words(line);
        let vertex = vertices.take(&mut words).ok_or(&*expected)?;
        let mut name = |text: &[u8]| {
            if wants_names {
                batch.value(Id::Number(vertex), 0, text)?;
            }
            label(batch, labels, vertex, text)
        };
        let Some(text) = words.rest().strip_prefix(b"\"") else {
            return name(words.next().unwrap_or_default());
        };
        let text = String::from_utf8_lossy(up_to_quote(text).ok_or("a label's closing quote")?);
        name(text.replace("\\\"", "\"").replace("&#34;", "\"").as_bytes())
    })?;
    reader.note_labels(counts.sums[0]);
    Ok(vertices)
}

/// What comes before the closing quote. The format has no escapes, so writers leave quotes inside
/// a label as they are, or put a backslash before them.
fn up_to_quote(text: &[u8]) -> Option<&[u8]> {
    let ends_word = |&at: &usize| text.get(at + 1).is_none_or(u8::is_ascii_whitespace);
    let mut quotes = memchr::memchr_iter(b'"', text).filter(ends_word).map(|at| &text[..at]);
    quotes.clone().find(|inside| !inside.ends_with(b"\\")).or_else(|| quotes.next())
}

fn read_pairs(reader: &mut Reader, vertices: &Vertices, rest_of_heading: Words) -> Result<()> {
    reader.text.skip_line();
    let expected = vertices.expected("two vertices");
    let options = reader.reading.options;
    let counts = reader.section(LINES, |line, _, batch, [edges]| {
        let words = &mut Words(line);
        let ends = vertices.take(words).zip(vertices.take(words)).ok_or(&*expected)?;
        // Pajek's default weight is 1.
        let verdict = options.judge_value(|| words.next().or(Some(b"1")))?;
        batch.numbers.push(ends.into());
        batch.judge(&verdict);
        *edges += 1;
        Ok(())
    })?;
    match rest_of_heading.sizes().as_deref() {
        Some(&[declared]) => reader.check_count("edges", declared, counts.sums[0], counts.skipped),
        _ => Ok(()),
    }
}

fn read_lists(reader: &mut Reader, vertices: &Vertices) -> Result<()> {
    reader.text.skip_line();
    let expected = vertices.expected("a vertex and its neighbors, all");
    let options = reader.reading.options;
    let counts = reader.section(LINES, |line, _, batch, []| {
        let mut words = Words(line);
        let vertex = vertices.take(&mut words).ok_or(&*expected)?;
        while !words.is_done() {
            // A minus makes the edge's weight negative.
            let weight = if words.rest().starts_with(b"-") { &b"-1"[..] } else { b"1" };
            words = Words(words.rest().strip_prefix(b"-").unwrap_or(words.0));
            batch.numbers.push([vertex, vertices.take(&mut words).ok_or(&*expected)?]);
            batch.judge(&options.judge_value(|| Some(weight))?);
        }
        Ok(())
    });
    counts.map(drop)
}

/// Reads a matrix, which is stored row by row. In a two-mode network, the rows are the first mode
/// and the columns the second.
fn read_matrix(reader: &mut Reader, vertices: &Vertices) -> Result<()> {
    reader.text.skip_line();
    let Range { start: first_row, end } = vertices.numbers;
    let rows = vertices.first_mode.unwrap_or(end - first_row);
    let first_column = first_row + vertices.first_mode.unwrap_or(0);
    let columns = end - first_column;
    let options = reader.reading.options;
    let section = Section { places: Some(|line| Words(line).count() as u64), ..LINES };
    let counts = reader.section(section, |line, before, batch, []| {
        for (word, cell) in Words(line).zip(before..) {
            if is_nonzero(word).ok_or("a matrix's numbers")? && cell < rows * columns {
                batch.numbers.push([first_row + cell / columns, first_column + cell % columns]);
                batch.judge(&options.judge_value(|| Some(word))?);
            }
        }
        Ok(())
    })?;
    reader.check_count("matrix cells", rows * columns, counts.places, 0)
}
