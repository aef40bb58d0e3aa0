//! The setup that all commands share: resource limits, progress display and Ctrl-C handling.

use std::path::{Path, PathBuf};

use super::file_watch::FileWatch;
use super::flags::{FigureFlag, GraphFlags, JobFlags, OutputFlags};
use super::progress::Monitor;
use super::signals::Interrupts;
use crate::output::{Destination, Extra, Report};
use crate::store::Stamp;
use crate::{Census, Context, Error, Graph, ReadOptions, Result, StoppedBy, frontend};

/// A running command.
pub(super) struct Invocation {
    pub(super) context: Context,
    monitor: Monitor,
    interrupts: Interrupts,
    _files: FileWatch,
}

impl Invocation {
    pub(super) fn start(flags: &JobFlags) -> Result<Invocation> {
        let context = frontend::context(flags.threads, flags.memory, flags.temp_dir.as_deref())?;
        let monitor = Monitor::start(flags.quiet, flags.verbose);
        let context = context.with_observer(monitor.progress.clone());
        let interrupts = Interrupts::watch(&context, monitor.clone()).map_err(|cause| {
            let problem =
                format!("cannot watch for Ctrl-C ({cause}); check the limits in ulimit -a");
            Error::Resources(problem)
        })?;
        let _files = FileWatch::start(monitor.clone());
        Ok(Invocation { context, monitor, interrupts, _files })
    }

    /// Runs `work` that may block on a pipe forever. Ctrl-C ends the process even if `work` does
    /// not return.
    pub(super) fn abandonable<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let outcome = self.interrupts.abandonable(|| self.context.check().and_then(|()| work()));
        // Ctrl-C also kills the process that writes to the pipe. Report the interruption then, not
        // the truncated input.
        outcome.or_else(|error| self.context.check().and(Err(error)))
    }

    pub(super) fn open_output(&self, to: &OutputFlags, inputs: &[PathBuf]) -> Result<Destination> {
        self.abandonable(|| Destination::open_all(&to.output, to.format, inputs, Extra::None))
    }

    /// Like [`Invocation::open_output`], for a result that is a matrix of numbers and so can also
    /// be written as `.npy`.
    pub(super) fn open_matrix_output(
        &self,
        to: &OutputFlags,
        inputs: &[PathBuf],
    ) -> Result<Destination> {
        self.abandonable(|| Destination::open_all(&to.output, to.format, inputs, Extra::Matrix))
    }

    /// Like [`Invocation::open_output`], for a result that can also be drawn as an `.svg` figure.
    pub(super) fn open_drawable_output(
        &self,
        to: &OutputFlags,
        figure: &FigureFlag,
        inputs: &[PathBuf],
    ) -> Result<Destination> {
        let extra = Extra::Figure { top: figure.top };
        self.abandonable(|| Destination::open_all(&to.output, to.format, inputs, extra))
    }

    pub(super) fn open_graph(&self, path: &Path, reading: &ReadOptions) -> Result<Graph> {
        self.abandonable(|| Graph::open(path, reading, &self.context))
    }

    /// Opens the output and the graph. The output is opened first, so that a bad output path is
    /// reported before a long read.
    pub(super) fn open(&self, path: &Path, flags: &GraphFlags) -> Result<(Destination, Graph)> {
        let reading = flags.reading();
        let destination = self.open_output(&flags.common.output, &files_of(path, &reading))?;
        Ok((destination, self.open_graph(path, &reading)?))
    }

    pub(super) fn write(&self, destination: Destination, report: &dyn Report) -> Result<()> {
        // A bar would mix with a result on the same terminal.
        self.monitor.hide();
        let _phase = self.context.phase("writing the result", None);
        // A report may read the graph while it is written, and is not published if that changed.
        let context =
            self.context.with_limit(crate::StoppedBy::Interrupt, || Stamp::check_all().is_err());
        Stamp::check_all()?;
        let outcome = self.abandonable(|| context.install(|| destination.write(report, &context)));
        Stamp::check_all().and(outcome)
    }

    pub(super) fn write_census(&self, destination: Destination, census: &Census) -> Result<()> {
        frontend::note_limit(census, &self.context);
        self.write_so_far(destination, census, census.stopped_by)
    }

    /// Writes a result that may be partial. After an interruption it goes to standard output, never
    /// to the `-o` file, and the command fails.
    pub(super) fn write_so_far(
        &self,
        destination: Destination,
        report: &dyn Report,
        stopped_by: Option<StoppedBy>,
    ) -> Result<()> {
        if stopped_by != Some(StoppedBy::Interrupt) {
            return self.write(destination, report);
        }
        self.monitor.hide();
        // Ctrl-C may have ended the pipe's reader too.
        let _ = destination.divert(report);
        Err(Error::Interrupted)
    }
}

/// The files that opening `graph` reads.
pub(super) fn files_of(graph: &Path, reading: &ReadOptions) -> Vec<PathBuf> {
    reading.labels.iter().cloned().chain([graph.to_owned()]).collect()
}

impl Drop for Invocation {
    fn drop(&mut self) {
        self.monitor.finish();
    }
}
