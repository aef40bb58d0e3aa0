//! The error for a count that does not fit in the memory budget.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::store::Bytes;

/// The error for work that needs `bytes` bytes. `subject` names the work and ends with its verb,
/// and `place` follows the size of the budget.
pub(super) fn over_budget(subject: &str, place: &str, bytes: u64, context: &Context) -> Error {
    let (budget, needed) = (Bytes(context.memory()), Bytes(bytes / 7 * 9));
    Error::TooLarge(format!(
        "{subject} more than the budget of {budget}{place}; give `memory={needed}`"
    ))
}

/// The number of workers of `bytes` bytes each that fit in the budget. Fails if none fits.
pub(super) fn workers(subject: &str, bytes: u64, context: &Context) -> Result<u64> {
    match context.workers_within(context.memory(), bytes) {
        0 => Err(over_budget(subject, " here", bytes, context).into_final()),
        workers => Ok(workers),
    }
}
