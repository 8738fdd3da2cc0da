//! Keeping a bug that one file sets off from ending the work on all others.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, Result};
use crate::escape::Escaped;

/// Gives what `work` does, or an error if it panics.
pub(super) fn as_error<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    // Files share only locks that do not poison, and counts that are right after each step.
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted
            .or(payload.downcast_ref::<&str>().copied())
            .unwrap_or("a panic");
        Err(Error::Unsupported(format!(
            "a bug in bitmapfs stopped the work on this file: {}",
            Escaped(message.as_bytes())
        )))
    })
}
