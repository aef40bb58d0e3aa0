//! Where a result goes: standard output, or files that are published atomically.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::format::{Compression, Content, Extra, Format, ONLY_FIGURES};
use super::rows::Syntax;
use super::spool::Spool;
use super::{Extent, Report, npy};
use crate::context::Context;
use crate::error::{Error, IoContext, Result};
use crate::mention::verbatim;
use crate::store::Pending;

/// Paths that are treated as standard output. Opening one as a file would replace the file that the
/// shell redirected to, and so break `>>`.
const STDOUT_NAMES: [&str; 3] = ["-", "/dev/stdout", "/dev/fd/1"];

/// The outputs of one result, which are known to be writable. Open them before the work starts.
pub struct Destination {
    files: Vec<OutputFile>,
    /// The format for standard output, if the result goes there.
    printed: Option<Format>,
}

struct OutputFile {
    path: PathBuf,
    pending: Pending,
    content: Content,
    compression: Compression,
}

impl OutputFile {
    fn is_figure(&self) -> bool {
        matches!(self.content, Content::Svg(_))
    }
}

impl Destination {
    /// Opens `path`, or standard output if it is `None`. Fails if the output is one of the
    /// `inputs`.
    pub fn open(
        path: Option<&Path>,
        format: Option<Format>,
        inputs: &[PathBuf],
    ) -> Result<Destination> {
        Destination::open_all(path.map(Path::to_owned).as_slice(), format, inputs, Extra::None)
    }

    /// Like [`Destination::open`], for a result that can also be drawn as an `.svg` figure of its
    /// `top` rows.
    pub fn open_drawable(
        path: Option<&Path>,
        top: Option<u64>,
        inputs: &[PathBuf],
    ) -> Result<Destination> {
        let path = path.map(Path::to_owned);
        Destination::open_all(path.as_slice(), None, inputs, Extra::Figure { top })
    }

    /// Opens all `paths`, or standard output if there are none.
    pub(crate) fn open_all(
        paths: &[PathBuf],
        format: Option<Format>,
        inputs: &[PathBuf],
        extra: Extra,
    ) -> Result<Destination> {
        for (at, path) in paths.iter().enumerate() {
            if paths[..at].iter().any(|earlier| Identity::of(earlier) == Identity::of(path)) {
                let path = verbatim(path);
                return Err(Error::Usage(format!(
                    "the output {path} is given twice; give it once"
                )));
            }
        }
        let mut files = Vec::new();
        for path in paths.iter().filter(|path| !is_stdout(path)) {
            let (content, compression) = Content::of_file(path, format, extra)?;
            refuse_overwriting(path, inputs)?;
            let pending = Pending::create(path)?;
            files.push(OutputFile { path: path.clone(), pending, content, compression });
        }
        if matches!(extra, Extra::Figure { top: Some(_) })
            && !files.iter().any(OutputFile::is_figure)
        {
            return Err(Error::Usage(
                "`top` sets the number of rows in a figure; give an output whose name ends in \
                 .svg, or leave `top` out"
                    .into(),
            ));
        }
        if !paths.is_empty() && files.len() == paths.len() {
            return Ok(Destination { files, printed: None });
        }
        refuse_same_file(metadata_of(io::stdout()), inputs)?;
        let default = if io::stdout().is_terminal() { Format::Table } else { Format::Tsv };
        Ok(Destination { files, printed: Some(format.unwrap_or(default)) })
    }

    /// Fails if an output is a figure. Call it once the result is known to have none.
    pub(crate) fn refuse_figures(&self) -> Result<()> {
        let Some(file) = self.files.iter().find(|file| file.is_figure()) else { return Ok(()) };
        Err(Error::Usage(format!("cannot write {}: {ONLY_FIGURES}", verbatim(&file.path))))
    }

    /// Whether the destination is a file rather than standard output.
    pub fn is_file(&self) -> bool {
        !self.files.is_empty()
    }

    /// Writes the report to each output. No file is published until all are written, so they are
    /// left as they were if that fails or the job is cancelled.
    pub fn write(mut self, report: &dyn Report, context: &Context) -> Result<()> {
        for OutputFile { path, pending, content, compression } in &mut self.files {
            let spool = || Spool::of(report, context);
            let write = |out: &mut dyn Write| match *content {
                Content::Text(format) => write_report(report, format, out),
                #[cfg(feature = "columnar")]
                Content::Parquet => super::parquet::write(&spool()?, out, context),
                Content::Npy => npy::write(&spool()?, out, context),
                Content::Svg(top) => {
                    let figure =
                        report.figure(top).ok_or_else(|| io::Error::other(ONLY_FIGURES))?;
                    out.write_all(figure.as_bytes())
                }
            };
            compress(*compression, pending, &write).during("write", path)?;
            context.check()?;
        }
        self.files.into_iter().try_for_each(|file| file.pending.publish())?;
        // Standard output comes last, because its reader may close it early.
        let Some(format) = self.printed else { return Ok(()) };
        Destination::print(|out| write_report(report, format, out))
    }

    /// Writes the report to standard output instead of the files. The format is that of standard
    /// output if it is among the outputs, or else the first text format of a file, or else TSV.
    pub(crate) fn divert(self, report: &dyn Report) -> Result<()> {
        let text = |file: &OutputFile| match file.content {
            Content::Text(format) => Some(format),
            _ => None,
        };
        let format = self.printed.or(self.files.iter().find_map(text)).unwrap_or(Format::Tsv);
        Destination::print(|out| write_report(report, format, out))
    }

    /// Writes to standard output.
    pub(crate) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut out = io::stdout().lock();
        write(&mut out).and_then(|()| out.flush()).during("write to", Path::new("standard output"))
    }
}

fn is_stdout(path: &Path) -> bool {
    STDOUT_NAMES.iter().any(|name| path.as_os_str() == *name)
}

/// What two names of one output have in common.
#[derive(PartialEq)]
enum Identity {
    /// The device and the inode.
    Existing(u64, u64),
    New(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Identity {
        const MAX_LINKS: usize = 40;
        let found =
            if is_stdout(path) { metadata_of(io::stdout()) } else { fs::metadata(path).ok() };
        if let Some(file) = found {
            return Identity::Existing(file.dev(), file.ino());
        }
        let mut path = Path::new(".").join(path);
        for _ in 0..MAX_LINKS {
            let Ok(target) = fs::read_link(&path) else { break };
            path = path.with_file_name("").join(target);
        }
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        let resolved = folder.zip(path.file_name()).map(|(folder, name)| folder.join(name));
        Identity::New(resolved.unwrap_or(path))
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
