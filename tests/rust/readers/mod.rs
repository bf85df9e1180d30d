//! Reading worlds from files.

mod edge_lists;
mod floors;
mod formats;
mod properties;
mod refusals;
mod route_graphs;
mod saved_maps;
