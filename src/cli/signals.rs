//! Ctrl-C, termination and the file size limit.
//!
//! SIGHUP keeps its disposition, so that `nohup` works.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::{Handle, Signals};
use signal_hook::{SigId, flag, low_level};

use super::messages::INTERRUPTED;
use super::progress::Monitor;
use crate::context::Context;
use crate::error::Error;

const STOP_SIGNALS: [i32; 2] = [SIGINT, SIGTERM];

/// Signals within this time of each other count as one request, because `timeout` signals both the
/// process and its group.
const DEBOUNCE: Duration = Duration::from_millis(50);

/// How long work under [`Interrupts::abandonable`] may keep running after it is cancelled.
const GRACE: Duration = Duration::from_millis(500);

/// Makes a write past `ulimit -f` fail with an error instead of killing the process.
pub(super) fn survive_file_size_limit() {
    // If this fails, the signal keeps its default action, which kills the process.
    let _ = flag::register(SIGXFSZ, Arc::default());
}

/// While this value lives, the first Ctrl-C or SIGTERM cancels the job and a second ends the
/// process.
pub(super) struct Interrupts {
    abandonable: Arc<AtomicBool>,
    watcher: Handle,
    actions: Vec<SigId>,
}

impl Interrupts {
    pub(super) fn watch(context: &Context, monitor: Monitor) -> io::Result<Interrupts> {
        let (warned, abandonable) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
        let mut signals = Signals::new(STOP_SIGNALS)?;
        let mut interrupts = Interrupts {
            abandonable: abandonable.clone(),
            watcher: signals.handle(),
            actions: Vec::new(),
        };
        for signal in STOP_SIGNALS {
            // Ctrl-C also kills the process that writes to an input pipe. The job is cancelled in
            // the handler, not in a thread that may run late, so that the truncated input is never
            // mistaken for a complete one.
            let context = context.clone();
            // SAFETY: `cancel` is one atomic store, which is allowed in a signal handler.
            let cancel = unsafe { low_level::register(signal, move || context.cancel()) }?;
            interrupts.actions.push(cancel);
            let exit =
                flag::register_conditional_shutdown(signal, INTERRUPTED.into(), warned.clone())?;
            interrupts.actions.push(exit);
        }
        thread::Builder::new().name("signals".into()).spawn(move || {
            if signals.forever().next().is_none() {
                return;
            }
            thread::sleep(DEBOUNCE);
            warned.store(true, SeqCst);
            thread::sleep(GRACE);
            if abandonable.load(SeqCst) {
                monitor.exit_with(&Error::Interrupted);
            }
        })?;
        Ok(interrupts)
    }

    /// Runs `work`, and ends the process if it is still running a moment after the first signal.
    pub(super) fn abandonable<T>(&self, work: impl FnOnce() -> T) -> T {
        self.abandonable.store(true, SeqCst);
        let outcome = work();
        self.abandonable.store(false, SeqCst);
        outcome
    }
}

impl Drop for Interrupts {
    fn drop(&mut self) {
        self.watcher.close();
        for id in self.actions.drain(..) {
            low_level::unregister(id);
        }
    }
}
