//! Saving maps to files.

mod files;
mod route_graphs;
mod saved_maps;
