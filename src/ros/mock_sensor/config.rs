//! The mock sensor's parameters.

use crate::ros::parameters::Parameters;
use crate::world::{Faults, LoadOptions, RobotOptions};

pub(in crate::ros) struct Config {
    pub(super) world: String,
    pub(super) load: LoadOptions,
    pub(super) robot: RobotOptions,
    pub(super) faults: Faults,
    pub(super) frame_id: String,
}

impl Config {
    pub(in crate::ros) fn read(given: &mut Parameters) -> Self {
        let world = given.world("world", "A file, or a generator such as king:30,40.");
        let seed = given.count(
            "seed",
            0,
            "Chooses ports, start, landmarks, drift and faults.",
        );
        let line = given.count(
            "line",
            0,
            "The line of a graph6 file, from 1; 0 if it has one graph.",
        );
        let cell_size = LoadOptions::default().cell_size;
        let load = LoadOptions {
            seed,
            start: given.word(
                "start",
                "",
                "Where to start: a name, a floor's column,row, or metres as in 1.5,2.0.",
            ),
            line: (line > 0).then_some(line as usize),
            cell_size: given.number(
                "cell_size",
                cell_size,
                "The side of a floor's cell, in metres.",
            ),
        };
        let landmarks = given.word(
            "landmarks",
            "dock",
            "none, dock or a share of all vertices.",
        );
        let drift = given.word("drift", "0", "Position error per metre driven, or none.");
        let names = given.word(
            "names",
            "none",
            "none, lasting, or the moves for which a name lasts.",
        );
        let robot = RobotOptions {
            seed,
            landmarks: landmarks.unwrap_or_default(),
            drift: drift.unwrap_or_default(),
            start: load.start.clone(),
            ports: given.word(
                "ports",
                "",
                "shuffled or compass; empty keeps a saved map's.",
            ),
            see_neighbor_text: given.flag(
                "see_neighbor_text",
                true,
                "Read labels and landmarks from next door.",
            ),
            names: names.unwrap_or_default(),
            miss_rate: given.number("miss_rate", 0.0, "The chance that a look misses an edge."),
            doors: given.number("doors", 0.0, "The share of edges that open and shut."),
            door_period: given.count(
                "door_period",
                RobotOptions::default().door_period,
                "The steps after which each door is open or shut anew.",
            ),
        };
        Self {
            world,
            load,
            robot,
            frame_id: given.text(
                "frame_id",
                "map",
                "The frame of the positions and the markers.",
            ),
            faults: read_faults(given, seed),
        }
    }
}

fn read_faults(given: &mut Parameters, seed: u64) -> Faults {
    let none = Faults::default();
    Faults {
        seed,
        block_attempts: given.small_count(
            "block_attempts",
            none.block_attempts,
            "Tries that an edge blocked for a while refuses.",
        ),
        blocked_for_a_while: given.number(
            "blocked_for_a_while",
            0.0,
            "The share of edges that open later.",
        ),
        blocked_for_good: given.number(
            "blocked_for_good",
            0.0,
            "The share of edges that never open.",
        ),
        move_time: given.seconds("move_time", none.move_time, "Seconds that a move takes."),
        delay: given.seconds("delay", none.delay, "Seconds that a message is under way."),
        loss: given.number("loss", 0.0, "The chance that a message is lost."),
        duplication: given.number("duplication", 0.0, "The chance that a message comes twice."),
        reordering: given.number("reordering", 0.0, "The chance that a message is overtaken."),
        malformed_at: given.optional_count("malformed_at", "The step of a malformed ball."),
        contradict_at: given.optional_count("contradict_at", "The step of a contradictory ball."),
        restart_at: given.optional_count("restart_at", "The step at which the robot restarts."),
    }
}
