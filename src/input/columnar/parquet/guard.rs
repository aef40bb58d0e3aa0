//! Turns the failures of the `parquet` crate into errors. It panics on some damaged data.

use std::cell::Cell;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use parquet::errors::ParquetError;

use crate::input::columnar::file::{damage, truncation};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a decoder, which must not be used again after an error.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Result<T, ParquetError>) -> io::Result<T> {
    // A caught panic must print nothing. All others still go to the hook that was there.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() {
                earlier(info);
            }
        }));
    });
    IS_GUARDED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(false);
    outcome.map_err(|_| damage("it cannot be decoded"))?.map_err(|error| match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(damage, |cause| *cause),
        ParquetError::EOF(_) => truncation(),
        ParquetError::General(cause) => damage(cause.escape_debug()),
        other => damage(other),
    })
}
