//! Reads parts of text as the one text that they were cut from.
//!
//! A part may have only a few rows, which is too little to tell its layout from. So the parts are
//! joined, with one header and with the columns of their partitions, and the layout is found once.

use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::context::{Context, lock};
use crate::error::{Error, Result};
use crate::input::files::compression::suffix_within;
use crate::input::files::listing::Folder;
use crate::input::files::partition::Partition;
use crate::input::files::stored::from_fn;
use crate::input::format::Property;
use crate::input::text::{Text, encoding, lines_of};
use crate::input::{Content, ReadOptions, Reading, Report, Source, formats, quoted};

const CHUNK_BYTES: usize = 256 << 10;
/// How much of a part's first row is compared with those of the others.
const COMPARED_BYTES: usize = 4 << 10;

pub(super) fn read(
    folder: &Folder,
    content: Content,
    reading: &Reading,
    report: &mut Report,
) -> Result<()> {
    let pieces = plan(folder, reading, report)?;
    let (name, trail) =
        (folder.path.display().to_string(), Arc::new(Mutex::new(Vec::<Opened>::new())));
    let progress = Arc::new(AtomicU64::new(0));
    let mut joined = Joined {
        pieces: pieces.into_iter(),
        current: None,
        chunk: Cursor::default(),
        lines: 0,
        trail: Arc::clone(&trail),
        progress: progress.clone(),
        options: reading.options.clone(),
        context: reading.context.clone(),
    };
    let reader = from_fn(move |buffer| {
        loop {
            let length = joined.chunk.read(buffer)?;
            if length > 0 || buffer.is_empty() || !joined.advance().map_err(io::Error::other)? {
                return Ok(length);
            }
        }
    });
    let mut source = Source::of_reader(&name, reader, progress);
    source.suffix = suffix_within(&folder.parts[0].path.to_string_lossy());
    let outcome = formats::read(source, content, reading, report);
    let trail = lock(&trail);
    // Maps a line number of the joined text to a file and a line number in that file.
    let locate = |line: u64| {
        let part = trail.iter().rfind(|part| part.lines_before < line)?;
        Some((part.file.clone(), line - part.lines_before + part.dropped))
    };
    trail.iter().for_each(|opened| opened.encoding.tell(report));
    if let Some(place) = &mut report.first_skipped
        && let Some(Ok(line)) = place.strip_prefix(&format!("{name}, line ")).map(str::parse)
        && let Some((file, line)) = locate(line)
    {
        *place = format!("{file}, line {line}");
    }
    outcome.map_err(|mut error| {
        if let Error::BadLine { file, line, .. } = &mut error
            && *file == name
            && let Some(place) = locate(*line)
        {
            (*file, *line) = place;
        }
        error
    })
}

/// A part, and how it enters the joined text.
struct Piece {
    path: PathBuf,
    /// The number of leading lines to drop.
    dropped: u64,
    /// The names of the partition columns, appended in place of `tail` if the first row is the
    /// header.
    header_tail: Option<String>,
    /// The values of its partitions, which are appended to each row.
    tail: String,
}

/// The first row of a part.
struct Top {
    row: String,
    line: u64,
    is_above_numbers: bool,
}

impl Top {
    fn of(mut text: Text) -> Result<Option<Top>> {
        let mut rows = Vec::new();
        while rows.len() < 2
            && let Some(line) = text.peek_line()?
        {
            if is_row(line) {
                let start = String::from_utf8_lossy(&line[..line.len().min(COMPARED_BYTES)]);
                rows.push((start.into_owned(), text.line_number));
            }
            text.skip_line();
        }
        let is_above_numbers = rows.get(1).is_some_and(|(row, _)| has_number(row));
        Ok(rows.into_iter().next().map(|(row, line)| Top { row, line, is_above_numbers }))
    }

    fn names(&self, delimiter: char) -> Vec<String> {
        self.row.split(delimiter).map(str::to_owned).collect()
    }

    fn is_header(&self, delimiter: char) -> bool {
        !has_number(&self.row)
            && (self.is_above_numbers || formats::names_the_ends(&self.names(delimiter)))
    }
}

/// Whether a line is neither empty nor a comment.
fn is_row(line: &[u8]) -> bool {
    !line.trim_ascii().is_empty() && !formats::is_comment(line)
}

/// Whether a cell starts as a number or a date does, which the names in a header do not.
fn has_number(row: &str) -> bool {
    row.split([',', ';', '|', '\t', ' '])
        .map(|cell| cell.trim_start_matches(['"', '-', '+', '.']))
        .any(|cell| cell.starts_with(|first: char| first.is_ascii_digit()))
}

/// Looks at the top of each part, and decides which rows are headers.
fn plan(folder: &Folder, reading: &Reading, report: &mut Report) -> Result<Vec<Piece>> {
    let Reading { options, context, .. } = *reading;
    let mut tops = Vec::new();
    for part in &folder.parts {
        let (mut source, _) = open(&part.path, options, context, report)?;
        if let Some(format) = formats::marked(&mut source, options)?
            && !format.has(Property::Concatenable)
        {
            let (name, format) = (folder.show(&part.path), format.name());
            return Err(folder.refusal(&format!("{name} is a whole graph in the format {format}")));
        }
        tops.extend(Top::of(Text::new(source, CHUNK_BYTES))?.map(|top| (part, top)));
    }
    let Some((first_part, first)) = tops.first() else { return Ok(Vec::new()) };
    let delimiter = options.delimiter.unwrap_or_else(|| {
        ['\t', ',', ';', '|', ' '].into_iter().find(|&mark| first.row.contains(mark)).unwrap_or(',')
    });
    let is_repeated = tops.len() > 1 && tops.iter().all(|(_, top)| top.row == first.row);
    let has_header = options
        .header
        .unwrap_or_else(|| first.is_header(delimiter) || is_repeated && !has_number(&first.row));
    let columns: Vec<_> = first_part.partitions.iter().map(|it| it.name.as_str()).collect();
    let mut names = first.names(delimiter);
    names.extend(columns.iter().map(|&name| name.to_owned()));
    if let Some(column) = columns.first()
        && options.columns.is_none()
        && !(has_header && formats::names_the_ends(&names))
    {
        report.guess(Partition::doubt(column), "name the columns to read with `columns`");
    }

    let mut pieces = Vec::new();
    for (part, top) in &tops {
        let repeats_header = has_header && top.row == first.row;
        // A part may start with data, since only the first piece of a split file has the header.
        let is_other_header = match options.header {
            Some(given) => given && !has_number(&top.row),
            None if has_header => top.is_header(delimiter),
            None => top.is_above_numbers && formats::names_the_ends(&top.names(delimiter)),
        };
        if is_other_header && top.row != first.row {
            let [a, b] = [(first_part, first), (part, top)].map(|(part, top)| {
                format!("{} starts with {}", folder.show(&part.path), quoted(top.row.as_bytes()))
            });
            return Err(folder.refusal(&format!("{a}, but {b}")));
        }
        let values = part.partitions.iter().map(|it| it.value.as_deref().unwrap_or(""));
        pieces.push(Piece {
            path: part.path.clone(),
            dropped: if repeats_header && !pieces.is_empty() { top.line } else { 0 },
            header_tail: (has_header && pieces.is_empty())
                .then(|| tail(columns.iter().copied(), delimiter)),
            tail: tail(values, delimiter),
        });
    }
    Ok(pieces)
}

/// Formats `cells` for appending to a row, each after a delimiter and quoted if necessary.
fn tail<'a>(cells: impl Iterator<Item = &'a str>, delimiter: char) -> String {
    let mut tail = String::new();
    for cell in cells {
        tail.push(delimiter);
        if cell.contains(|letter: char| !letter.is_alphanumeric() && !"-_.:".contains(letter)) {
            tail += &format!("\"{}\"", cell.replace('"', "\"\""));
        } else {
            tail += cell;
        }
    }
    tail
}

/// Opens a part as UTF-8.
fn open(
    path: &Path,
    options: &ReadOptions,
    context: &Context,
    report: &mut Report,
) -> Result<(Source, encoding::Guess)> {
    let mut source = Source::open(path, context)?;
    if let Some(format) = source.columnar_format(options)? {
        let problem = format!(
            "its format is {}, but the first part is text; keep only one table in the folder",
            format.name()
        );
        return Err(Error::bad_input(source.name(), problem));
    }
    source.wrappings.iter().for_each(|wrapping| report.say(wrapping));
    let encoding = encoding::decode(&mut source, options, report)?;
    Ok((source, encoding))
}

/// A part that has been opened.
struct Opened {
    file: String,
    /// The number of lines before this part in the joined text.
    lines_before: u64,
    dropped: u64,
    encoding: encoding::Guess,
}

struct Joined {
    pieces: std::vec::IntoIter<Piece>,
    current: Option<(Piece, Text)>,
    chunk: Cursor<Vec<u8>>,
    /// The number of lines up to the end of `chunk`.
    lines: u64,
    trail: Arc<Mutex<Vec<Opened>>>,
    progress: Arc<AtomicU64>,
    options: ReadOptions,
    context: Context,
}

impl Joined {
    fn begin(&mut self, piece: Piece) -> Result<()> {
        let (source, encoding) =
            open(&piece.path, &self.options, &self.context, &mut Report::default())?;
        let (file, dropped) = (source.name().to_owned(), piece.dropped);
        lock(&self.trail).push(Opened { file, lines_before: self.lines, dropped, encoding });
        let mut text = Text::new(source, CHUNK_BYTES);
        while text.line_number <= dropped && text.peek_line()?.is_some() {
            text.skip_line();
        }
        self.current = Some((piece, text));
        Ok(())
    }

    /// Fills `chunk` with the current part's next lines, or moves on to the next part. Returns
    /// false once all parts are read.
    fn advance(&mut self) -> Result<bool> {
        let Some((piece, text)) = &mut self.current else {
            return self.pieces.next().map_or(Ok(false), |piece| self.begin(piece).map(|()| true));
        };
        let mut chunk = std::mem::take(&mut self.chunk).into_inner();
        text.next_chunk(&mut chunk)
            .map_err(|fault| fault.at(text.source().name(), text.line_number))?;
        self.progress.fetch_add(text.source().take_progress(), Relaxed);
        if chunk.is_empty() {
            self.current = None;
            return Ok(true);
        }
        if !piece.tail.is_empty() {
            chunk = piece.with_tails(&chunk);
        } else if !chunk.ends_with(b"\n") {
            chunk.push(b'\n');
        }
        let lines = match memchr::memchr(b'\r', &chunk) {
            Some(_) => lines_of(&chunk).count(),
            None => memchr::memchr_iter(b'\n', &chunk).count(),
        };
        text.line_number += lines as u64;
        self.lines += lines as u64;
        self.chunk = Cursor::new(chunk);
        Ok(true)
    }
}

impl Piece {
    fn with_tails(&mut self, lines: &[u8]) -> Vec<u8> {
        let mut longer = Vec::new();
        for line in lines_of(lines) {
            longer.extend_from_slice(line);
            if is_row(line) {
                let header_tail = self.header_tail.take();
                longer.extend_from_slice(header_tail.as_ref().unwrap_or(&self.tail).as_bytes());
            }
            longer.push(b'\n');
        }
        longer
    }
}
