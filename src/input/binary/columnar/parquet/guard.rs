//! Turns the failures of the `parquet` crate into errors. It panics on some damaged data.

use std::io;

use parquet::errors::ParquetError;

use crate::input::binary::caught::catch;
use crate::input::binary::columnar::file::{damage, truncation};

/// Runs a decoder, which must not be used again after an error.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Result<T, ParquetError>) -> io::Result<T> {
    catch(decode).ok_or_else(|| damage("it cannot be decoded"))?.map_err(|error| match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(damage, |cause| *cause),
        ParquetError::EOF(_) => truncation(),
        ParquetError::General(cause) => damage(cause.escape_debug()),
        other => damage(other),
    })
}
