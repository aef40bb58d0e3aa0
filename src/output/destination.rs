//! Where a result goes: standard output, or a file that is published atomically.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::format::{Compression, Format};
use super::rows::Syntax;
use super::{Extent, Report};
use crate::context::Context;
use crate::error::{Error, IoContext, Result};
use crate::mention::verbatim;
use crate::store::Pending;

/// Paths that are treated as standard output. Opening one as a file would replace the file that the
/// shell redirected to, and so break `>>`.
const STDOUT_NAMES: [&str; 3] = ["-", "/dev/stdout", "/dev/fd/1"];

/// An output that is known to be writable. Open it before the work starts.
pub struct Destination {
    format: Format,
    file: Option<OutputFile>,
}

struct OutputFile {
    path: PathBuf,
    pending: Pending,
    compression: Compression,
}

impl Destination {
    /// Opens `path`, or standard output if it is `None`. Fails if the output is one of the
    /// `inputs`.
    pub fn open(
        path: Option<&Path>,
        format: Option<Format>,
        inputs: &[PathBuf],
    ) -> Result<Destination> {
        match path.filter(|path| !STDOUT_NAMES.iter().any(|name| path.as_os_str() == *name)) {
            Some(path) => {
                let (format, compression) = Format::of_file(path, format)?;
                refuse_overwriting(path, inputs)?;
                let pending = Pending::create(path)?;
                let file = OutputFile { path: path.to_owned(), pending, compression };
                Ok(Destination { format, file: Some(file) })
            }
            None => {
                refuse_same_file(metadata_of(io::stdout()), inputs)?;
                let default = if io::stdout().is_terminal() { Format::Table } else { Format::Tsv };
                Ok(Destination { format: format.unwrap_or(default), file: None })
            }
        }
    }

    /// Whether the destination is a file rather than standard output.
    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    /// Writes the report. A file is left as it was if that fails or the job is cancelled.
    pub fn write(self, report: &dyn Report, context: &Context) -> Result<()> {
        let write = |out: &mut dyn Write| write_report(report, self.format, out);
        let Some(OutputFile { path, mut pending, compression }) = self.file else {
            return Destination::print(write);
        };
        compress(compression, &mut pending, &write).during("write", &path)?;
        context.check()?;
        pending.publish()
    }

    /// Writes the report to standard output instead of the file, in the format chosen for the file.
    pub(crate) fn divert(self, report: &dyn Report) -> Result<()> {
        Destination::print(|out| write_report(report, self.format, out))
    }

    /// Writes to standard output.
    pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut out = io::stdout().lock();
        write(&mut out).and_then(|()| out.flush()).during("write to", Path::new("standard output"))
    }
}

fn write_report(report: &dyn Report, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    match format {
        Format::Table => report.write_table(&mut out),
        Format::Tsv => report.write_data(Syntax::Tsv, &mut out),
        Format::Csv => report.write_data(Syntax::Csv, &mut out),
        Format::Json => report.write_data(Syntax::Json, &mut out),
        Format::Html => out.write_all(report.html(Extent::Page)?.as_bytes()),
    }?;
    out.flush()
}

fn compress(
    compression: Compression,
    out: &mut dyn Write,
    write: &dyn Fn(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    match compression {
        Compression::None => write(out),
        Compression::Gzip => {
            let mut encoder = flate2::write::GzEncoder::new(out, flate2::Compression::default());
            write(&mut encoder)?;
            encoder.finish().map(drop)
        }
        Compression::Zstd => {
            let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
            encoder.include_checksum(true)?;
            write(&mut encoder)?;
            encoder.finish().map(drop)
        }
    }
}

/// Fails if `output` is one of the `inputs`, under any name or as standard input.
pub(crate) fn refuse_overwriting(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    refuse_same_file(fs::metadata(output).ok(), inputs)
}

fn refuse_same_file(output: Option<Metadata>, inputs: &[PathBuf]) -> Result<()> {
    let Some(output) = output.filter(Metadata::is_file) else { return Ok(()) };
    for input in &Vec::from_iter(inputs.iter().flat_map(|path| crate::input::files_of(path))) {
        let (name, metadata) = match input.to_str() {
            Some("-") => ("on standard input".into(), metadata_of(io::stdin())),
            _ => (verbatim(input), fs::metadata(input).ok()),
        };
        if metadata.is_some_and(|input| (input.dev(), input.ino()) == (output.dev(), output.ino()))
        {
            let problem =
                format!("the output would overwrite the input {name}; choose another file");
            return Err(Error::Usage(problem));
        }
    }
    Ok(())
}

fn metadata_of(stream: impl AsFd) -> Option<Metadata> {
    File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()
}
