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

use super::progress::Monitor;
use super::{INTERRUPTED, messages};
use crate::context::Context;
use crate::error::{Error, Result};

const STOPS: [i32; 2] = [SIGINT, SIGTERM];

/// Signals this close together are one request: `timeout` sends to a process and to its group.
const ECHO: Duration = Duration::from_millis(50);

/// How long abandonable work has to notice that it was cancelled.
const GRACE: Duration = Duration::from_millis(500);

/// Makes a write past `ulimit -f` fail with an error, where it would kill the process.
pub(super) fn survive_file_size_limit() {
    // If this fails, the limit ends the process as it does any other.
    let _ = flag::register(SIGXFSZ, Arc::default());
}

/// While it lives, a first Ctrl-C or SIGTERM cancels the job and a second ends the process.
pub(super) struct Interrupts {
    abandonable: Arc<AtomicBool>,
    watcher: Handle,
    actions: Vec<SigId>,
}

impl Interrupts {
    pub(super) fn watch(context: Context, monitor: Option<Monitor>) -> Result<Interrupts> {
        Interrupts::try_watch(context, monitor).map_err(|cause| {
            Error::Resources(format!(
                "cannot watch for Ctrl-C ({cause}); check the limits in ulimit -a"
            ))
        })
    }

    fn try_watch(context: Context, monitor: Option<Monitor>) -> io::Result<Interrupts> {
        let (warned, abandonable) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
        let mut signals = Signals::new(STOPS)?;
        let mut interrupts = Interrupts {
            abandonable: abandonable.clone(),
            watcher: signals.handle(),
            actions: Vec::new(),
        };
        for signal in STOPS {
            // Ctrl-C also ends a pipe's writer. Cancelling in the handler, not in a thread that
            // may run late, keeps the cut-off input from passing for a whole one.
            let context = context.clone();
            // SAFETY: `cancel` is one atomic store, which is allowed in a signal handler.
            let cancel = unsafe { low_level::register(signal, move || context.cancel()) }?;
            interrupts.actions.push(cancel);
            let status = INTERRUPTED.into();
            interrupts.actions.push(flag::register_conditional_shutdown(
                signal,
                status,
                warned.clone(),
            )?);
        }
        thread::Builder::new().name("signals".into()).spawn(move || {
            if signals.forever().next().is_none() {
                return;
            }
            thread::sleep(ECHO);
            warned.store(true, SeqCst);
            thread::sleep(GRACE);
            if abandonable.load(SeqCst) {
                monitor.iter().for_each(Monitor::hide);
                messages::error(&Error::Interrupted);
                low_level::exit(INTERRUPTED.into());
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
