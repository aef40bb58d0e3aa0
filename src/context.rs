//! The one handle through which limits, progress and cancellation reach the library.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};
use crate::stop::StoppedBy;

mod machine;
mod observer;
mod parallel;
mod temp_folder;
mod workers;

pub(crate) use machine::cache_memory;
#[cfg(feature = "cli")]
pub(crate) use machine::limit_allocator_arenas;
pub use observer::Observer;
use observer::Silent;
pub(crate) use parallel::{for_each_chunk, in_parallel, map_blocks, map_range, try_in_parallel};
pub(crate) use temp_folder::TempFolder;
pub(crate) use workers::{InOrder, lock};

/// A job's threads, memory budget and temporary folder, its observer, and its flag for
/// cancellation.
///
/// Clones share the flag. No result depends on the threads, the memory or the folder.
#[derive(Clone)]
pub struct Context {
    threads: usize,
    memory: u64,
    temp_dir: TempFolder,
    observer: Arc<dyn Observer>,
    cancelled: Arc<AtomicBool>,
    /// A limit that applies to one part of the job, and the test of whether it is reached.
    limit: Option<(StoppedBy, Arc<dyn Fn() -> bool + Send + Sync>)>,
}

impl Default for Context {
    /// Uses all cores and a temporary folder on a disk, and has no observer. The budget is half of
    /// the memory that the machine, the container and `ulimit` allow.
    fn default() -> Self {
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        Context {
            threads,
            memory: machine::memory(threads) / 2,
            temp_dir: TempFolder::new(machine::temp_dir()),
            ..Context::plain()
        }
    }
}

impl Context {
    /// A context with one thread and no budget, for small jobs. It does not query the machine.
    pub(crate) fn plain() -> Context {
        Context {
            threads: 1,
            memory: u64::MAX,
            temp_dir: TempFolder::new(""),
            observer: Arc::new(Silent),
            cancelled: Arc::default(),
            limit: None,
        }
    }

    /// Works on this many threads (at least one).
    pub fn with_threads(self, threads: usize) -> Self {
        Context { threads: threads.max(1), ..self }
    }

    /// Allocates at most about this many bytes. Mapped files are left to the page cache.
    pub fn with_memory(self, bytes: u64) -> Self {
        Context { memory: bytes, ..self }
    }

    /// Keeps temporary files in this folder. If the folder is held in memory, there is a warning
    /// when the first file is written.
    pub fn with_temp_dir(self, dir: impl Into<PathBuf>) -> Self {
        let mut temp_dir = TempFolder::new(dir);
        temp_dir.observer = self.observer.clone();
        Context { temp_dir, ..self }
    }

    /// Reports progress and notes to `observer`.
    pub fn with_observer(mut self, observer: Arc<dyn Observer>) -> Self {
        self.temp_dir.observer = observer.clone();
        Context { observer, ..self }
    }

    /// Asks every job that runs with this context, or a clone of it, to stop soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// A copy of this context whose memory budget is lower by `bytes`.
    pub(crate) fn reserving(&self, bytes: u64) -> Context {
        self.clone().with_memory(self.memory.saturating_sub(bytes))
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    pub(crate) fn memory(&self) -> u64 {
        self.memory
    }

    pub(crate) fn temp_dir(&self) -> &TempFolder {
        &self.temp_dir
    }

    /// Fails once the job is cancelled or has reached a limit. Long loops call it between blocks of
    /// work.
    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Error::Interrupted);
        }
        match &self.limit {
            Some((limit, is_reached)) if is_reached() => Err((*limit).into()),
            _ => Ok(()),
        }
    }

    /// A context whose work also stops for `limit`, as soon as `is_reached` returns true.
    pub(crate) fn with_limit(
        &self,
        limit: StoppedBy,
        is_reached: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Context {
        Context { limit: Some((limit, Arc::new(is_reached))), ..self.clone() }
    }

    pub(crate) fn note(&self, text: &str) {
        self.observer.note(text);
    }

    pub(crate) fn detail(&self, text: &str) {
        self.observer.detail(text);
    }

    /// Begins a phase, which lasts until the value is dropped.
    pub(crate) fn phase(&self, name: &str, total: Option<u64>) -> Phase<'_> {
        self.observer.begin(name, total);
        Phase(self)
    }

    /// Returns a copy of this context without the observer, for jobs that run in parallel.
    pub(crate) fn silenced(&self) -> Context {
        Context { observer: Arc::new(Silent), ..self.clone() }
    }

    /// Runs `work` so that rayon uses this context's threads. Public entry points call it.
    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let mut result = None;
        self.run_on_threads(Box::new(|| result = Some(work())))?;
        result.expect("the work has run").map_err(Error::into_final)
    }

    /// The part of [`Context::install`] that is not generic, so that it is compiled only once.
    fn run_on_threads(&self, work: Box<dyn FnOnce() + Send + '_>) -> Result<()> {
        let threads = self.threads;
        if rayon::current_thread_index().is_some() && rayon::current_num_threads() == threads {
            work();
            return Ok(());
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map(|pool| pool.install(work)).map_err(|cause| {
            Error::Resources(format!("cannot start {threads} threads ({cause}); lower `threads`"))
        })
    }
}

/// A running phase of a job.
pub(crate) struct Phase<'a>(&'a Context);

impl Phase<'_> {
    pub(crate) fn report(&self, steps: u64) {
        self.0.observer.advance(steps);
    }

    /// See [`Observer::revise`].
    pub(crate) fn revise(&self, steps: u64, status: &str) {
        self.0.observer.revise(steps, status);
    }

    /// Reports `steps` more, and fails if the job is cancelled.
    pub(crate) fn advance(&self, steps: u64) -> Result<()> {
        self.report(steps);
        self.0.check()
    }
}

impl Drop for Phase<'_> {
    fn drop(&mut self) {
        self.0.observer.end();
    }
}
