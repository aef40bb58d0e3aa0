//! Distinguishes METIS, which has no signature, from an edge list or adjacency list of numbers.
//!
//! In METIS, if line u lists v, then line v lists u. That is hardly ever true of other files. If
//! the first lines list only later vertices, their widths decide: an edge list has two columns of
//! ids.
//!
//! A file that is mistaken for METIS fails the reader's checks, but METIS that is mistaken for an
//! edge list silently gives a wrong graph. So a damaged file still counts as METIS.

use hashbrown::HashSet;

use super::header::Header;
use crate::input::formats::common::{Comments, Words, is_nonzero};
use crate::input::text::{Head, lines_of, split_line};

/// The number of edges listed at both ends that is too high to be a coincidence.
const CONCLUSIVE_PAIRS: usize = 4;

/// The first line that is neither empty nor a comment, and the lines after it.
pub(super) fn split_header(head: Head<'_>) -> (&[u8], Head<'_>) {
    let (mut first, mut bytes) = split_line(head.bytes);
    while !Comments::DEFAULT.is_content(first) && !bytes.is_empty() {
        (first, bytes) = split_line(bytes);
    }
    (first, Head { bytes, ..head })
}

/// Whether the text is METIS. `has_suffix` is true if the file has one of the METIS suffixes. If
/// the text is also a valid edge list, `prefers_edges` decides.
pub(crate) fn recognizes(head: Head, has_suffix: bool, prefers_edges: bool) -> bool {
    let (first, body) = split_header(head);
    let bytes = body.bytes;
    let widths = || LineWidths::of(bytes);
    let Some(mut header) = Header::parse(first).filter(|header| header.edges > 0) else {
        let lacks_no_line = |header: Header| header.has_all(lines_of(bytes).count() as u64);
        if has_suffix
            && head.complete
            && widths().lines == 0
            && Header::parse(first).is_some_and(lacks_no_line)
        {
            return true;
        }
        let has_sizes = Words(first).sizes().is_some_and(|sizes| sizes.len() > 2);
        return has_suffix && has_sizes && widths().is_ragged();
    };
    if header.two_meanings {
        header = likelier_meaning(header, body);
    }
    let (survey, widths) = (Survey::of(&header, body, 1), widths());
    // An edge list with the lines `1 x`, `2 y`, ... also looks symmetric if it has both directions
    // of each edge.
    let is_table = !widths.is_ragged() && header.leading == 0;
    if is_table && starts_with_own_numbers(bytes, 1) && !(has_suffix && survey.is_valid) {
        return false;
    }
    // An adjacency list whose vertices are numbered from 0 can look symmetric too.
    if header.leading == 0 && starts_with_own_numbers(bytes, 0) {
        return false;
    }
    let lists_edges = widths.min_words >= 2
        && if head.complete { widths.lines == header.edges } else { widths.max_words == 2 };
    if survey.is_valid || survey.is_conclusive() {
        let is_edge_list =
            || prefers_edges || survey.is_valid && is_same_as_edge_list(&survey, body);
        return has_suffix || !lists_edges || !is_edge_list();
    }
    let is_possible = survey.faults() == 0 && widths.lines <= header.vertices;
    if widths.is_ragged() {
        let has_too_many_lines = widths.min_words >= 2 && widths.lines > header.vertices;
        has_suffix && !has_too_many_lines && !(head.complete && lists_edges)
            || is_possible && (!head.complete || survey.mutual >= 2)
            // Accept a file that is numbered from 0, so that the reader can explain that METIS
            // starts at 1.
            || Survey::of(&header, body, 0).is_conclusive()
    } else if head.complete {
        let differ = widths.min_words < widths.max_words;
        let is_likely =
            has_suffix && (survey.mutual > 0 || widths.lines == 0) || differ && survey.mutual >= 2;
        is_possible && is_likely && !lists_edges
    } else {
        // Read as neighbors, an edge list's third column would give one-way edges or vertices that
        // do not exist.
        is_possible && survey.neighbors / 2 <= header.edges && (has_suffix || !lists_edges)
    }
}

/// Of the two meanings of `100`, the one that fits the lines after the header better.
pub(super) fn likelier_meaning(with_sizes: Header, body: Head) -> Header {
    let misfit = |header: &Header| {
        let survey = Survey::of(header, body, 1);
        (!survey.is_valid, survey.faults(), usize::MAX - survey.mutual)
    };
    std::cmp::min_by_key(Header { leading: 0, ..with_sizes }, with_sizes, misfit)
}

fn starts_with_own_numbers(bytes: &[u8], first: u64) -> bool {
    let lines = Comments::DEFAULT.lines(bytes);
    lines.clone().next().is_some()
        && lines.zip(first..).all(|(mut line, vertex)| line.number() == Some(vertex))
}

fn is_same_as_edge_list(survey: &Survey, body: Head) -> bool {
    let ends = lines_of(body.bytes).map(Words).filter_map(|mut w| w.number().zip(w.number()));
    survey.arcs == ends.flat_map(|(a, b)| [[a, b], [b, a]]).collect()
}

/// Statistics on the widths of the lines that are neither empty nor comments.
struct LineWidths {
    lines: u64,
    numeric_lines: u64,
    min_words: usize,
    max_words: usize,
}

impl LineWidths {
    fn of(bytes: &[u8]) -> LineWidths {
        let mut widths =
            LineWidths { lines: 0, numeric_lines: 0, min_words: usize::MAX, max_words: 0 };
        for mut line in Comments::DEFAULT.lines(bytes) {
            let words = line.clone().count();
            widths.lines += 1;
            widths.numeric_lines += u64::from(line.all(|word| is_nonzero(word).is_some()));
            widths.min_words = widths.min_words.min(words);
            widths.max_words = widths.max_words.max(words);
        }
        widths
    }

    /// Whether the lines are mostly numeric, and their widths rule out edges with an optional
    /// weight.
    fn is_ragged(&self) -> bool {
        let differ = self.min_words < self.max_words && self.max_words > 3;
        2 * self.numeric_lines > self.lines && (self.min_words < 2 || differ)
    }
}

/// What the first lines hold when they are read as METIS.
#[derive(Default)]
pub(super) struct Survey {
    /// The arcs between vertices whose lines are both in the head.
    arcs: HashSet<[u64; 2]>,
    neighbors: u64,
    bad_lines: usize,
    /// The number of vertex pairs that list each other.
    mutual: usize,
    /// The number of vertex pairs in which only one lists the other.
    one_way: usize,
    /// Whether the head is the whole file, and passes every check.
    pub is_valid: bool,
}

impl Survey {
    /// `first` is the number of the first vertex.
    pub(super) fn of(header: &Header, body: Head, first: u64) -> Survey {
        let lines = lines_of(body.bytes).filter(|line| !Comments::DEFAULT.is_comment(line));
        let seen = lines.clone().count() as u64;
        let (mut survey, mut loops, mut unseen) = (Survey::default(), 0, false);
        for (line, vertex) in lines.zip(0..) {
            let visit = |number: u64| {
                let other = number.checked_sub(first).filter(|&other| other < header.vertices)?;
                survey.neighbors += 1;
                loops += u64::from(other == vertex);
                unseen |= other >= seen;
                if other < seen {
                    survey.arcs.insert([vertex + first, number]);
                }
                Some(())
            };
            let is_good = match vertex < header.vertices {
                true => header.neighbors(line, visit).is_some(),
                false => Words(line).is_done(),
            };
            survey.bad_lines += usize::from(!is_good);
        }
        for &[a, b] in &survey.arcs {
            let is_mutual = survey.arcs.contains(&[b, a]);
            survey.mutual += usize::from(is_mutual && a < b);
            survey.one_way += usize::from(!is_mutual);
        }
        survey.is_valid = body.complete
            && survey.faults() == 0
            && survey.mutual > 0
            && !unseen
            && header.has_all(seen)
            && header.counts(survey.neighbors, loops);
        survey
    }

    fn faults(&self) -> usize {
        self.bad_lines + self.one_way
    }

    pub(super) fn is_conclusive(&self) -> bool {
        self.mutual >= CONCLUSIVE_PAIRS.max(2 * self.faults())
    }
}
