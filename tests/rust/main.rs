//! The tests of the library and the command. They form one program, so that they are linked once
//! and share their helpers.

mod cli;
mod common;
mod explore;
mod lanes;
mod laser;
mod readers;
mod recording;
mod repository;
mod world;
mod writers;
