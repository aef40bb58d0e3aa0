//! Recognizes unsupported file types, so that the error can name the type and a remedy.

use super::compression::suffix_within;
use super::{npy_header, xml};
use crate::error::{Error, Result};

/// A description of an unsupported file type, and the remedy.
type FileType = (&'static str, &'static str);

const SAVE_SHEET: &str = "save the sheet with the edges as CSV";
const EXPORT: &str = "export the edges as CSV";
const UNPACK: &str = "unpack it first";
const FIND_DATA: &str = "check that it is the right file";
const TO_GRAPHML: &str = "save the graph as GraphML or as an edge list, with Gephi or NetworkX";

const R_DATA: FileType =
    ("R data (RData or RDS)", "load it in R and write the edges with write.csv");
const HTML: FileType = (
    "an HTML page",
    "a download may have saved an error page or a preview, so fetch the raw file instead",
);
const JSON: FileType = ("JSON", "write the edges as CSV, or save the graph as GraphML");

/// Refuses a binary file by its magic bytes. No signature could be the start of a vertex's name.
pub(crate) fn refuse_signature(head: &[u8], file: &str) -> Result<()> {
    let starts = |signature: &[u8]| head.starts_with(signature);
    let kind = match head {
        [b'P', b'A', b'R', b'E', _, _, _, 0, ..] => {
            ("an encrypted Parquet file", "write the edges again without encryption")
        }
        _ if starts(b"FEA1\0") || starts(b"FEA1") && is_binary(head) => (
            "a file of Feather 1",
            "write it again, as with pandas.read_feather(FILE).to_parquet(OUT)",
        ),
        [b'O', b'b', b'j', 1, 1..=8, ..] => ("an Avro file", EXPORT),
        _ if starts(b"\xd0\xcf\x11\xe0") => ("an Excel workbook (xls) or Office file", SAVE_SHEET),
        _ if starts(b"%PDF-1.") || starts(b"%PDF-2.") => ("a PDF document", FIND_DATA),
        // A NumPy array of edges is recognized earlier, so this is an input that must be text.
        _ if starts(npy_header::MAGIC) => {
            ("a NumPy array in place of text", "write it with numpy.savetxt(OUT, array, fmt='%d')")
        }
        [0x80, 2..=5, ..] => ("a Python pickle", "load it in Python and write the edges as CSV"),
        _ if starts(b"MATLAB 5.0 MAT-file") || starts(b"MATLAB 7.3 MAT-file") => {
            ("a MATLAB file", "write the matrix as Matrix Market, as with scipy.io.mmwrite")
        }
        _ if starts(b"\x89HDF\r\n") => ("an HDF5 file", EXPORT),
        [b'R', b'D', b'X' | b'A' | b'B', b'2' | b'3', b'\n', b'X' | b'A' | b'B', b'\n', ..] => {
            R_DATA
        }
        _ if starts(b"X\n\0\0\0") => R_DATA,
        _ if starts(b"SQLite format 3\0") => {
            ("an SQLite database", "export the edges, as with sqlite3 -csv FILE 'SELECT ...'")
        }
        _ if starts(b"7z\xbc\xaf\x27\x1c") => ("a 7z archive", UNPACK),
        _ if starts(b"Rar!\x1a\x07") => ("a RAR archive", UNPACK),
        _ if starts(b"\x04\x22\x4d\x18") => ("LZ4 data", UNPACK),
        _ if starts(b"\x1f\x9d") => ("data packed by compress (.Z)", UNPACK),
        _ if starts(b"PK\x07\x08") => ("a piece of a split zip archive", UNPACK),
        _ if starts(b"\x89PNG\r\n") || starts(b"\xff\xd8\xff") => ("a picture", FIND_DATA),
        _ if starts("⛾ gt".as_bytes()) => ("a graph-tool file", "save the graph as GraphML"),
        _ if starts(b"\xff\xfe\0\0") || starts(b"\0\0\xfe\xff") => {
            ("UTF-32 text", "save it as UTF-8, as with iconv -f UTF-32 -t UTF-8")
        }
        _ => return Ok(()),
    };
    refuse(kind, file)
}

/// Refuses data that is not text in any ASCII-compatible encoding.
pub(crate) fn refuse_binary(head: &[u8], file: &str) -> Result<()> {
    if !is_binary(head) {
        return Ok(());
    }
    if suffix_within(file.trim_end_matches(')')) == "graph" {
        let problem = "this is binary data; if it is a WebGraph, put its .properties file beside it \
                       under the same name, outside any archive, and give no other `input_format`";
        return Err(Error::bad_input(file, problem));
    }
    refuse(("binary data", "give the graph as text, or name the text's `encoding`"), file)
}

/// Whether `head` has many zeros, or many control characters of several kinds. Text may have a
/// stray control character, or use one as its delimiter.
fn is_binary(head: &[u8]) -> bool {
    let head = &head[..head.len().min(1024)];
    let controls = || head.iter().filter(|&&byte| byte < b' ' && !byte.is_ascii_whitespace());
    let kinds = controls().fold(0_u32, |kinds, byte| kinds | 1 << byte).count_ones();
    let zeros = controls().filter(|&&byte| byte == 0).count();
    kinds >= 4 && controls().count() > head.len() / 50 || zeros > 1 + head.len() / 10
}

/// Refuses a zip archive if a file called `name` shows that it is some program's document.
pub(crate) fn refuse_zip_with(name: &str, file: &str) -> Result<()> {
    let kind = match name {
        "xl/workbook.xml" | "xl/workbook.bin" => ("an Excel workbook (xlsx)", SAVE_SHEET),
        "content.xml" => ("an OpenDocument spreadsheet (ods) or text", SAVE_SHEET),
        "Index/Document.iwa" => ("a Numbers spreadsheet", SAVE_SHEET),
        "word/document.xml" => ("a Word document", "save the edges as plain text"),
        _ if name.ends_with("/data.pkl") => ("a PyTorch pickle", EXPORT),
        _ => return Ok(()),
    };
    refuse(kind, file)
}

/// Refuses text in a known but unsupported format, such as HTML or JSON.
pub(crate) fn refuse_text(head: &[u8], file: &str) -> Result<()> {
    let head = head.trim_ascii_start();
    let starts = |mark: &[u8]| head.get(..mark.len()).is_some_and(|s| s.eq_ignore_ascii_case(mark));
    let kind = match xml::root(head).as_deref() {
        Some("graphml") => return Ok(()),
        Some("gexf") => ("GEXF", TO_GRAPHML),
        Some("html" | "head" | "body") => HTML,
        Some("workbook") => ("an Excel workbook (XML)", SAVE_SHEET),
        Some("error") => ("a server's error message in XML", "download the file again"),
        _ if starts(b"<!doctype html") || starts(b"<html") => HTML,
        Some(_) if starts(b"<?xml") || is_markup(head) => ("XML other than GraphML", TO_GRAPHML),
        _ if starts(b"version https://git-lfs.") => {
            ("a Git LFS pointer", "fetch the file that it stands for, with git lfs pull")
        }
        _ if starts(b"{\\rtf") => ("rich text (RTF)", "save it as plain text"),
        _ if is_json(head) => JSON,
        _ if is_dot(head) => ("Graphviz DOT", "convert it to GML, with gv2gml"),
        _ => return Ok(()),
    };
    refuse(kind, file)
}

pub(crate) fn refuse((what, remedy): FileType, file: &str) -> Result<()> {
    Err(Error::bad_input(file, format!("this is {what}, which treelet does not read; {remedy}")))
}

/// Whether `head` is XML, and not a list of names in angle brackets like RDF's. Such a list closes
/// no element, except within the literal of a triple, and a triple's line ends with a period.
fn is_markup(head: &[u8]) -> bool {
    let first = head.split(|byte| b"\r\n".contains(byte)).next().unwrap_or(head).trim_ascii_end();
    if first.ends_with(b".")
        && first.iter().take_while(|&&byte| byte != b'>').any(|&byte| byte == b':')
    {
        return false;
    }

    head.windows(3).any(|three| matches!(three, [b'<', b'/', b'a'..=b'z' | b'A'..=b'Z'] | [b'"' | b' ', b'/', b'>']))
}

/// Whether `head` starts with brackets, followed by a string or by numbers only. Brackets alone are
/// not enough, since graph6 and the names of chemicals have them too.
fn is_json(head: &[u8]) -> bool {
    let opening = head.iter().take_while(|byte| b"[{ \t\r\n".contains(byte)).count();
    let line = head[opening..].split(|&byte| byte == b'\n' || byte == b'\r').next().unwrap_or(&[]);
    let is_numbers = line.iter().all(|byte| b"0123456789-.,[] ".contains(byte))
        && line.iter().any(u8::is_ascii_digit)
        && (line.contains(&b',') || !line.contains(&b']'));
    opening > 0 && (line.starts_with(b"\"") || is_numbers)
}

/// Whether `head` starts like `strict digraph "name" {`, after any comments. `strict` and the name
/// are optional.
fn is_dot(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    let mut rest = &*text;
    while let Some((_, end)) = [("/*", "*/"), ("//", "\n"), ("#", "\n")]
        .into_iter()
        .find(|(mark, _)| rest.starts_with(mark))
    {
        rest = rest.split_once(end).map_or("", |(_, after)| after.trim_start());
    }
    let Some((before, after)) = rest.split_once('{') else { return false };
    let before = before.to_ascii_lowercase();
    let words: Vec<_> = before.split_whitespace().skip_while(|&word| word == "strict").collect();
    // NetworkX writes an edge from `graph` to `x` as `graph x {}` or `graph x {'weight': 1}`.
    let is_attributes = after.starts_with(['}', '\'']);
    !is_attributes
        && match words[..] {
            ["graph" | "digraph"] | ["graph" | "digraph", _] => true,
            ["graph" | "digraph", first, .., last] => first.starts_with('"') && last.ends_with('"'),
            _ => false,
        }
}

#[cfg(test)]
mod tests;
