//! Catches the panics of another crate's decoder, and lets a program keep them from being printed.
//!
//! The library never touches the panic hook, which belongs to the program that uses it.

use std::cell::Cell;
use std::panic;

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`, and returns `None` if it panics. Any state that it changed must then be
/// discarded.
#[cfg(feature = "columnar")]
pub(crate) fn catch<T>(decode: impl FnOnce() -> T) -> Option<T> {
    let was_catching = IS_CATCHING.replace(true);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(decode));
    IS_CATCHING.set(was_catching);
    outcome.ok()
}

/// Installs a panic hook that is silent for the panics which a reader turns into errors, and passes
/// all others to the previous hook. Only the program that owns the panic hook should call this.
pub fn silence_caught_panics() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !IS_CATCHING.get() {
            earlier(info);
        }
    }));
}
