//! Progress, notes and timings on standard error. A background thread polls and draws the progress.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::display::Display;
use super::messages;
use crate::context::lock;
use crate::error::Error;
use crate::frontend::{Progress, Remark, respell};

const TICK: Duration = Duration::from_millis(100);

/// Shows what a job reports to its [`Progress`].
#[derive(Clone)]
pub(super) struct Monitor {
    pub(super) progress: Arc<Progress>,
    verbose: bool,
    started: Instant,
    /// `None` once progress is hidden.
    display: Arc<Mutex<Option<Display>>>,
}

impl Monitor {
    /// A `quiet` monitor shows only the warnings.
    pub(super) fn start(quiet: bool, verbose: bool) -> Monitor {
        let display = Arc::new(Mutex::new((!quiet).then(Display::new)));
        let shared = display.clone();
        let progress = Progress::new(move |remark, text| {
            let lead = match remark {
                Remark::Warning => "warning: ",
                Remark::Note if !quiet => "note: ",
                Remark::Detail if verbose => "",
                Remark::Note | Remark::Detail => return,
            };
            let mut display = lock(&shared);
            if let Some(display) = display.as_mut() {
                display.clear();
            }
            messages::line(&format!("{lead}{}", respell(text, messages::as_typed)));
        });
        let monitor = Monitor { progress, verbose, started: Instant::now(), display };
        let Monitor { progress, started, display, .. } = monitor.clone();
        // This thread is never joined. If it fails to start, the job runs without showing progress.
        let _ = thread::Builder::new().name("progress".into()).spawn(move || {
            loop {
                thread::sleep(TICK);
                let Some(display) = &mut *lock(&display) else { break };
                display.show(&progress.running(), started.elapsed());
            }
        });
        monitor
    }

    /// Clears the bars and shows no more progress.
    pub(super) fn hide(&self) {
        *lock(&self.display) = None;
    }

    /// Prints `error` and ends the process at once, without waiting for the job.
    pub(super) fn exit_with(&self, error: &Error) -> ! {
        self.hide();
        signal_hook::low_level::exit(messages::report(error).into())
    }

    /// Ends the job's messages, with the timings if they were asked for.
    pub(super) fn finish(&self) {
        self.hide();
        if self.verbose {
            messages::line(&self.progress.timings(self.started.elapsed()));
        }
    }
}
