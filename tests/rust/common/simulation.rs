//! Simulated robots in a line.

use std::sync::Arc;

use binocular_explorer::world::{LoadOptions, RobotOptions, SimulatedRobot, World};

pub fn world(spec: &str) -> Arc<World> {
    Arc::new(World::load(spec, &LoadOptions::default()).unwrap().0)
}

pub fn robot(
    world: &Arc<World>,
    seed: u64,
    adjust: impl FnOnce(&mut RobotOptions),
) -> SimulatedRobot {
    let mut options = RobotOptions::default();
    options.seed = seed;
    adjust(&mut options);
    SimulatedRobot::new(Arc::clone(world), &options).unwrap()
}
