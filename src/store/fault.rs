//! The points at which tests make something go wrong.
//!
//! With the feature `faults`, `TREELET_FAULT=kill:N` kills the process at the Nth write, sync or
//! rename, and `full:N` makes it and all later ones find a full disk. `memory:N` makes a run find
//! its memory full from its Nth look on, and `room:N` makes a plan find N bytes free on any disk.
//! Without the feature, the points are empty.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use rustix::process::{Signal, getpid, kill_process};

struct Fault {
    kind: String,
    point: u64,
}

fn wanted() -> Option<&'static Fault> {
    static WANTED: LazyLock<Option<Fault>> = LazyLock::new(|| {
        let wanted = std::env::var("TREELET_FAULT").ok()?;
        let (kind, point) = wanted.split_once(':')?;
        Some(Fault { kind: kind.to_owned(), point: point.parse().ok()? })
    });
    if cfg!(feature = "faults") { WANTED.as_ref() } else { None }
}

/// Passes a point for faults of this `kind`, and tells whether one is due.
#[inline]
fn strikes(kind: &str) -> bool {
    static PASSED: AtomicU64 = AtomicU64::new(0);
    wanted().is_some_and(|fault| fault.kind == kind && PASSED.fetch_add(1, SeqCst) >= fault.point)
}

/// Whether a fault is to come. A session then saves every round, so that no clock moves the points.
pub(crate) fn is_armed() -> bool {
    wanted().is_some()
}

/// Is part of each look at whether the tallies fill the memory.
pub(crate) fn fills_memory() -> bool {
    strikes("memory")
}

/// The bytes that a plan is to find free.
pub(super) fn room() -> Option<u64> {
    wanted().filter(|fault| fault.kind == "room").map(|fault| fault.point)
}

/// Comes before each write, sync and rename.
#[inline]
pub(super) fn point() -> std::io::Result<()> {
    if strikes("kill") {
        kill_process(getpid(), Signal::KILL)?;
    }
    if strikes("full") { Err(std::io::ErrorKind::StorageFull.into()) } else { Ok(()) }
}
