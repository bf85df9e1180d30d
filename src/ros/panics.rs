//! Turns the panic of a library that was given bad input into an error.

use std::panic::{self, UnwindSafe};

/// The message of a caught panic. It is empty unless the panic carried a `String`.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Panic(String);

/// Runs `work`, and returns its panic as an error instead of printing it. Use this only while a
/// node starts: the panic hook is global, so it silences all other threads meanwhile.
pub(super) fn catch<T>(work: impl FnOnce() -> T + UnwindSafe) -> Result<T, Panic> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(work);
    panic::set_hook(hook);
    outcome.map_err(|cause| Panic(cause.downcast().map_or(String::new(), |text| *text)))
}
