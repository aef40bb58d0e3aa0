//! Ends the program with an error when a file that it has mapped is truncated or overwritten.
//!
//! The library refuses to save or return anything from such a file. But before the library checks,
//! the changed bytes may cause a signal, a panic or a long loop. So a watcher thread checks the
//! files several times a second, and a thread that receives a fatal signal waits for the watcher to
//! end the process.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, Once, OnceLock};
use std::time::Duration;
use std::{mem, panic, ptr, thread};

use libc::{SIGABRT, SIGBUS, SIGSEGV, c_int};

use super::messages::FAILURE;
use super::progress::Monitor;
use crate::context::lock;
use crate::store::Stamp;

const INTERVAL: Duration = Duration::from_millis(200);

/// How long a thread with a fatal signal waits for the next check.
const SIGNAL_WAIT_SECONDS: u32 = 2;

const FATAL: [c_int; 3] = [SIGBUS, SIGSEGV, SIGABRT];

/// The actions that the [`FATAL`] signals had before.
static EARLIER_ACTIONS: OnceLock<[libc::sigaction; 3]> = OnceLock::new();

/// The monitor of the running job. Holding the lock keeps an error from being printed twice.
static JOB: Mutex<Option<Monitor>> = Mutex::new(None);

/// The files are watched while this value lives.
pub(super) struct FileWatch(());

impl FileWatch {
    pub(super) fn start(monitor: Monitor) -> FileWatch {
        static STARTED: Once = Once::new();
        *lock(&JOB) = Some(monitor);
        STARTED.call_once(|| {
            // Without this thread, a change is still found before anything is saved.
            let _ = thread::Builder::new().name("files".into()).spawn(|| {
                loop {
                    thread::sleep(INTERVAL);
                    exit_if_changed();
                }
            });
            let earlier_hook = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                exit_if_changed();
                earlier_hook(panic);
            }));
            EARLIER_ACTIONS.get_or_init(|| FATAL.map(handle));
        });
        FileWatch(())
    }
}

impl Drop for FileWatch {
    fn drop(&mut self) {
        *lock(&JOB) = None;
    }
}

/// Exits with an error if a mapped file has changed. Exiting at any moment is safe, because
/// sessions and outputs are published atomically.
fn exit_if_changed() {
    let job = lock(&JOB);
    if let Some(monitor) = &*job
        && let Err(error) = Stamp::check_all()
    {
        monitor.exit_with(&error);
    }
}

/// Makes [`on_fatal_signal`] the handler of `signal`, and returns the earlier action.
fn handle(signal: c_int) -> libc::sigaction {
    // SAFETY: zeros are a valid `sigaction`, both pointers are to locals, and the handler calls only
    // functions that are allowed in one.
    unsafe {
        let [mut action, mut earlier]: [libc::sigaction; 2] = mem::zeroed();
        action.sa_sigaction = on_fatal_signal as extern "C" fn(c_int) as usize;
        action.sa_flags = libc::SA_ONSTACK;
        libc::sigaction(signal, &action, &mut earlier);
        earlier
    }
}

/// Gives the watcher thread time to call [`exit_if_changed`]. If the process is still alive after
/// that, the signal was not caused by a changed file.
extern "C" fn on_fatal_signal(signal: c_int) {
    const UNREADABLE: &str = "error: a file that is in use can no longer be read (SIGBUS); check \
                              its disk, and that no other program writes to it\n";
    static IS_REPORTED: AtomicBool = AtomicBool::new(false);
    // SAFETY: POSIX allows these functions in a signal handler, and the pointers are to statics.
    unsafe {
        libc::sleep(SIGNAL_WAIT_SECONDS);
        if signal == SIGBUS {
            if !IS_REPORTED.swap(true, SeqCst) {
                libc::write(libc::STDERR_FILENO, UNREADABLE.as_ptr().cast(), UNREADABLE.len());
                libc::_exit(FAILURE.into());
            }
            return;
        }
        for (fatal, earlier) in FATAL.into_iter().zip(EARLIER_ACTIONS.get().into_iter().flatten()) {
            libc::sigaction(fatal, earlier, ptr::null_mut());
        }
        // SIGSEGV needs no raise: the faulting instruction runs again, and triggers the restored
        // action.
        if signal == SIGABRT {
            libc::raise(signal);
        }
    }
}
