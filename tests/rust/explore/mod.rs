//! The explorer against simulated robots, in virtual time.

mod all_faults;
mod audit;
mod auto;
mod bad_observations;
mod changing_world;
mod closed_doors;
mod compaction;
mod deceptive_worlds;
mod hubs;
mod journal;
mod metres;
mod names;
mod operation;
mod small_graphs;
mod stopping;
mod weetman;
