//! Turns the panic of a library that was given bad input into an error.

use std::panic::{self, UnwindSafe};

/// The message of a caught panic. It is empty unless the panic carried a `String`.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Panic(String);

/// The result of `work`, or else what it panicked with, which is not printed. For use while a node
/// starts, since the panic of any other thread goes unprinted too.
pub(super) fn catch<T>(work: impl FnOnce() -> T + UnwindSafe) -> Result<T, Panic> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(work);
    panic::set_hook(hook);
    outcome.map_err(|cause| Panic(cause.downcast().map_or(String::new(), |text| *text)))
}
