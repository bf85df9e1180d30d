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
    pub(in crate::ros) fn read(parameters: &mut Parameters) -> Self {
        let world = parameters.world("world", "A file, or a generator such as king:30,40.");
        let seed = parameters.count(
            "seed",
            0,
            "Chooses ports, start, landmarks, drift and faults.",
        );
        let line = parameters.count(
            "line",
            0,
            "The line of a graph6 file, from 1; 0 if it has one graph.",
        );
        let cell_size = LoadOptions::default().cell_size;
        let load = LoadOptions {
            seed,
            start: parameters.parsed(
                "start",
                "",
                "Where to start: a name, a floor's column,row, or metres as in 1.5,2.0.",
            ),
            line: (line > 0).then_some(line as usize),
            cell_size: parameters.number(
                "cell_size",
                cell_size,
                "The side of a floor's cell, in metres.",
            ),
        };
        let landmarks = parameters.parsed(
            "landmarks",
            "dock",
            "none, dock or a share of all vertices.",
        );
        let drift = parameters.parsed("drift", "0", "Position error per metre driven, or none.");
        let names = parameters.parsed(
            "names",
            "none",
            "none, lasting, or the moves for which a name lasts.",
        );
        let robot = RobotOptions {
            seed,
            landmarks: landmarks.unwrap_or_default(),
            drift: drift.unwrap_or_default(),
            start: load.start.clone(),
            ports: parameters.parsed(
                "ports",
                "",
                "shuffled or compass; empty keeps a saved map's.",
            ),
            see_neighbor_text: parameters.flag(
                "see_neighbor_text",
                true,
                "Read labels and landmarks from next door.",
            ),
            names: names.unwrap_or_default(),
            miss_rate: parameters.number(
                "miss_rate",
                0.0,
                "The chance that a look misses an edge.",
            ),
            doors: parameters.number("doors", 0.0, "The share of edges that open and shut."),
            door_period: parameters.count(
                "door_period",
                RobotOptions::default().door_period,
                "The steps after which each door is open or shut anew.",
            ),
        };
        Self {
            world,
            load,
            robot,
            frame_id: parameters.text(
                "frame_id",
                "map",
                "The frame of the positions and the markers.",
            ),
            faults: read_faults(parameters, seed),
        }
    }
}

fn read_faults(parameters: &mut Parameters, seed: u64) -> Faults {
    let none = Faults::default();
    Faults {
        seed,
        block_attempts: parameters.small_count(
            "block_attempts",
            none.block_attempts,
            "Tries that an edge blocked for a while refuses.",
        ),
        blocked_for_a_while: parameters.number(
            "blocked_for_a_while",
            0.0,
            "The share of edges that open later.",
        ),
        blocked_for_good: parameters.number(
            "blocked_for_good",
            0.0,
            "The share of edges that never open.",
        ),
        move_time: parameters.seconds("move_time", none.move_time, "Seconds that a move takes."),
        delay: parameters.seconds("delay", none.delay, "Seconds that a message is under way."),
        loss: parameters.number("loss", 0.0, "The chance that a message is lost."),
        duplication: parameters.number(
            "duplication",
            0.0,
            "The chance that a message comes twice.",
        ),
        reordering: parameters.number("reordering", 0.0, "The chance that a message is overtaken."),
        malformed_at: parameters.optional_count("malformed_at", "The step of a malformed ball."),
        contradict_at: parameters
            .optional_count("contradict_at", "The step of a contradictory ball."),
        restart_at: parameters
            .optional_count("restart_at", "The step at which the robot restarts."),
    }
}
