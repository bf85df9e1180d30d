//! The `binocular` command.
