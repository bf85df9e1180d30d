//! Expands `~/` at the start of a path, which no shell does after `:=` or in a parameter file.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Context, Result};

/// `path` with the home folder in place of a leading `~/`.
pub(super) fn expand(path: &str) -> String {
    match (path.strip_prefix("~/"), env::home_dir()) {
        (Some(rest), Some(home_dir)) => format!("{}/{rest}", home_dir.display()),
        _ => path.to_owned(),
    }
}

/// Restarts this process with expanded arguments if a `--params-file` path starts with `~/`. rcl
/// opens those files too, and r2r passes it the process's command line unchanged.
pub(super) fn restart_if_needed(words: &[String]) -> Result<()> {
    let mut expanded = words.to_vec();
    for (pair, word) in words.windows(2).zip(expanded.iter_mut().skip(1)) {
        if pair[0] == "--params-file" {
            *word = expand(word);
        }
    }
    // A home folder that is itself given as `~` would restart the process for ever.
    if expanded == words || expand("~/").starts_with('~') {
        return Ok(());
    }
    let program = env::current_exe().context("cannot find this program")?;
    Err(Command::new(program).args(expanded).exec()).context("cannot start this program again")
}
