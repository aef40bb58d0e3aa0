//! The points at which tests make a write, a sync or a rename go wrong.
//!
//! With the feature `faults`, `TREELET_FAULT=kill:N` kills the process at the Nth such point, and
//! `TREELET_FAULT=full:N` makes it and all later ones find a full disk. Without it, they are empty.

/// Comes before each write, sync and rename.
#[inline]
pub(super) fn point() -> std::io::Result<()> {
    #[cfg(feature = "faults")]
    {
        use std::sync::LazyLock;
        use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

        use rustix::process::{Signal, getpid, kill_process};

        static PASSED: AtomicU64 = AtomicU64::new(0);
        static WANTED: LazyLock<Option<(bool, u64)>> = LazyLock::new(|| {
            let wanted = std::env::var("TREELET_FAULT").ok()?;
            let (kind, number) = wanted.split_once(':')?;
            Some((kind == "kill", number.parse().ok()?))
        });
        if let Some((kill, number)) = *WANTED
            && PASSED.fetch_add(1, SeqCst) >= number
        {
            if kill {
                kill_process(getpid(), Signal::KILL)?;
            }
            return Err(std::io::ErrorKind::StorageFull.into());
        }
    }
    Ok(())
}
