//! The files of a data set, in a folder or in an archive.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use super::{check_room, name};
use crate::context::Context;
use crate::error::{IoContext, Result};
use crate::input::files::archive::{tar, zip};
use crate::input::files::compression;
use crate::input::files::stored::{Reader, Stored};
use crate::input::text::{Text, lines_of};
use crate::input::{Source, quoted};

const CHUNK_BYTES: usize = 256 << 10;

/// A file of a data set, which may be compressed.
pub(super) struct Member {
    pub name: String,
    bytes: Vec<u8>,
}

/// The files in the folder or archive at `path` whose names, without any `.gz`, are `wanted`.
pub(super) fn members(
    path: &Path,
    wanted: &dyn Fn(&str) -> bool,
    context: &Context,
) -> Result<Vec<Member>> {
    let wanted = |path: &str| {
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        !name.starts_with('.') && wanted(name.strip_suffix(".gz").unwrap_or(name))
    };
    let (mut found, mut held) = (Vec::new(), 0);
    let mut keep = |name: &str, content: &mut dyn Read| {
        let mut bytes = Vec::new();
        content.take(context.memory() / 4 + 1).read_to_end(&mut bytes).during("read", path)?;
        held += bytes.len() as u64;
        found.push(Member { name: name.to_owned(), bytes });
        check_room(held, context)
    };
    if path.is_dir() {
        let raw = path.join("raw");
        let folder = if raw.is_dir() { &raw } else { path };
        for entry in folder.read_dir().during("read", folder)? {
            let file = entry.during("read", folder)?.path();
            if wanted(&name(&file)) && file.is_file() {
                keep(&name(&file), &mut File::open(&file).during("read", &file)?)?;
            }
        }
        return Ok(found);
    }
    let open = || Stored::new(File::open(path).during("read", path)?, path, context);
    let (head, reader) = unpacked(Box::new(open()?), &name(path), context)?;
    if zip::recognizes(&head) {
        zip::visit(open()?, &name(path), &wanted, &mut keep, context)?;
    } else if tar::recognizes(&head) {
        tar::visit(reader, &name(path), &wanted, &mut keep)?;
    }
    Ok(found)
}

/// Takes off one compression, if there is one. Returns the first bytes, and a reader of all bytes.
fn unpacked(reader: Reader, file: &str, context: &Context) -> Result<(Vec<u8>, Reader)> {
    let peek = |mut reader: Reader| -> Result<(Vec<u8>, Reader)> {
        let mut head = Vec::new();
        reader.by_ref().take(512).read_to_end(&mut head).during("read", Path::new(file))?;
        Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
    };
    let (head, reader) = peek(reader)?;
    match compression::detect(&head) {
        Some(found) => peek(found.unpack(reader, file, context)?),
        None => Ok((head, reader)),
    }
}

impl Member {
    pub(super) fn ends_with(&self, end: &str) -> bool {
        self.name.strip_suffix(".gz").unwrap_or(&self.name).ends_with(end)
    }

    pub(super) fn into_source(self, context: &Context) -> Result<Source> {
        let (_, reader) = unpacked(Box::new(Cursor::new(self.bytes)), &self.name, context)?;
        Ok(Source::of_reader(&self.name, reader, Default::default()))
    }
}

/// Calls `visit` with each line that is not blank. If it returns a problem, the error has the line.
pub(super) fn for_each_line(
    source: Source,
    visit: &mut dyn FnMut(&str) -> Result<Option<String>>,
) -> Result<()> {
    let (file, mut text) = (source.name().to_owned(), Text::new(source, CHUNK_BYTES));
    while let Some(bytes) = text.peek_line()? {
        let problem = match str::from_utf8(bytes.trim_ascii()) {
            Ok("") => None,
            Ok(line) => visit(line.trim_start_matches('\u{feff}'))?,
            Err(_) => Some(format!("{} is not UTF-8; convert the file", quoted(bytes))),
        };
        if let Some(problem) = problem {
            return Err(crate::Error::BadLine { file, line: text.line_number, problem });
        }
        text.skip_line();
    }
    Ok(())
}

/// The lines of `bytes` that are not blank.
pub(super) fn filled_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines_of(bytes).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty())
}
