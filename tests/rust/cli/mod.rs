//! The `binocular` command, through the real executable.

mod awkward_worlds;
mod drive;
mod explore;
mod files;
mod journal;
mod map;
mod starts;
mod state_file;
