//! The receiver of a job's progress and notes.

/// Receives progress and notes. Any thread may call its methods.
pub trait Observer: Send + Sync {
    /// A phase of `total` steps (if known) begins. Phases nest, and end in reverse order.
    fn begin(&self, _phase: &str, _total: Option<u64>) {}
    /// The innermost phase has done `steps` more steps.
    fn advance(&self, _steps: u64) {}
    /// According to a new prediction, the innermost phase has done `steps` in all. `status` says
    /// how close it is to its target. This method is for treelet's own progress bars, and may
    /// change.
    #[doc(hidden)]
    fn revise(&self, _steps: u64, _status: &str) {}
    /// The innermost phase is over.
    fn end(&self) {}
    /// Reports something that the user should know, such as a guess about the input.
    fn note(&self, _text: &str) {}
    /// Reports a size or a choice that matters only for tuning.
    fn detail(&self, _text: &str) {}
}

/// An observer that ignores everything.
pub(super) struct Silent;

impl Observer for Silent {}
