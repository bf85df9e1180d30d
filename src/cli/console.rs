//! Writing to the terminal. Unlike `println!`, nothing here panics when the reader has gone.

use std::io::{self, ErrorKind, Write};

use anyhow::{Result, bail};

use crate::world::one_line;

/// Writes a result to standard output. A reader that stopped listening is not an error.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            bail!("cannot write to standard output: {error}")
        }
        _ => Ok(()),
    }
}

/// Writes one line to standard error.
pub(super) fn note(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{}", one_line(text));
}

pub(super) fn warn(warnings: &[impl std::fmt::Display]) {
    for warning in warnings {
        note(&format!("warning: {warning}"));
    }
}

/// Prints `error` without its chain of sources, since this crate's errors name their cause in their
/// own text.
pub(super) fn error(error: &dyn std::fmt::Display) {
    note(&format!("error: {error}"));
}
