//! Floors and scenarios for the laser robot.

use binocular_explorer::laser::{Grid, Occupancy, Pose};
use binocular_explorer::laser_sim::{Pane, Scenario, Trial};
use binocular_explorer::world::{LoadOptions, load_floor};

pub fn floor(spec: &str, seed: u64) -> Grid<Occupancy> {
    let mut options = LoadOptions::default();
    options.seed = seed;
    load_floor(spec, &options).unwrap().0
}

pub fn trial(spec: &str, scenario: &Scenario) -> Trial {
    Trial::new(&floor(spec, scenario.seed), scenario).unwrap()
}

/// A trial whose robot has made its checkup and its first look.
pub fn past_checkup(spec: &str, scenario: &Scenario) -> Trial {
    let mut trial = trial(spec, scenario);
    while trial.explorer.status().visited == 0 {
        assert!(!trial.is_over(), "{:?}", trial.explorer.status());
        trial.step();
    }
    trial
}

pub const FLAT: &str = "rooms:10,8";
pub const HALL: &str = "hall:16,10";

pub fn starting_at(x: f64, y: f64, yaw: f64) -> Scenario {
    let start = Some(Pose { x, y, yaw });
    Scenario {
        start,
        ..Scenario::default()
    }
}

/// A corridor 2 m wide along x, from 0 to 6. The robot starts at its left end.
pub const CORRIDOR: &str = "rooms:6,2";

/// In [`CORRIDOR`], with a pane across it at `x`.
pub fn with_pane(x: f64, seconds: std::ops::Range<f64>) -> Scenario {
    let ends = [[x, -0.1], [x, 2.1]];
    Scenario {
        panes: vec![Pane { ends, seconds }],
        ..starting_at(0.5, 1.0, 0.0)
    }
}
