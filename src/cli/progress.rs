//! Progress, notes and timings on standard error.
//!
//! Workers only add to a counter. One thread looks at it now and then, and draws.

mod display;
mod phases;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use self::display::Display;
use self::phases::Phases;
use super::messages;
use crate::context::Observer;
use crate::mention::respell;

const TICK: Duration = Duration::from_millis(100);

/// The program's [`Observer`].
pub(super) struct Progress {
    verbose: bool,
    started: Instant,
    /// The steps of the innermost phase that `state` has not been told of.
    steps: AtomicU64,
    state: Mutex<State>,
}

struct State {
    phases: Phases,
    /// Gone once progress is hidden.
    display: Option<Display>,
}

impl Progress {
    pub(super) fn start(verbose: bool) -> Arc<Progress> {
        let state = Mutex::new(State { phases: Phases::default(), display: Some(Display::new()) });
        let started = Instant::now();
        let progress = Arc::new(Progress { verbose, started, steps: AtomicU64::new(0), state });
        let watched = progress.clone();
        // Nobody waits for this thread, and without it the job merely shows no progress.
        let _ = thread::Builder::new().name("progress".into()).spawn(move || {
            loop {
                thread::sleep(TICK);
                let State { phases, display: Some(display) } = &mut *watched.state() else { break };
                display.show(&phases.running(Instant::now()), started.elapsed());
            }
        });
        progress
    }

    /// Clears the bars and shows no more progress.
    pub(super) fn hide(&self) {
        self.state().display = None;
    }

    /// Ends the job's messages, with the timings if they were asked for.
    pub(super) fn finish(&self) {
        self.hide();
        if self.verbose {
            messages::line(&self.state().phases.timings(self.started.elapsed()));
        }
    }

    /// The state, with all steps so far counted in.
    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.phases.advance(self.steps.swap(0, Relaxed));
        state
    }

    fn say(&self, text: &str) {
        let mut state = self.state();
        if let Some(display) = &mut state.display {
            display.clear();
        }
        messages::line(&respell(text, messages::as_typed));
    }
}

impl Observer for Progress {
    fn begin(&self, phase: &str, total: Option<u64>) {
        self.state().phases.begin(phase, total, Instant::now());
    }

    fn advance(&self, steps: u64) {
        self.steps.fetch_add(steps, Relaxed);
    }

    fn end(&self) {
        self.state().phases.end(Instant::now());
    }

    fn note(&self, text: &str) {
        self.say(&format!("note: {text}"));
    }

    fn detail(&self, text: &str) {
        if self.verbose {
            self.say(text);
        }
    }
}
