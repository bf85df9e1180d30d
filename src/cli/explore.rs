//! `binocular explore`: the explorer and a simulated robot in one process.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::args::ExploreArgs;
use super::progress::Progress;
use super::report::{Comparison, Report};
use super::{outputs, resume};
use crate::explore::{Map, Session};
use crate::world::SimulatedRobot;

pub(super) fn run(args: &ExploreArgs) -> Result<ExitCode> {
    let mut inputs = vec![Path::new(&args.world.spec)];
    inputs.extend(args.journal.as_deref());
    outputs::check(&args.results.output, &inputs)?;
    let world = Arc::new(args.world.load()?);
    let mut robot = SimulatedRobot::new(Arc::clone(&world), &args.robot_options())?;
    let settings = args.settings(&world)?;

    let started = Instant::now();
    let session = match &args.journal {
        Some(journal) => resume::open(journal, settings, &mut robot)?,
        None => Session::open_unsynced(settings, None, 1)?,
    };
    let map = drive(session, &mut robot, Progress::new(world.vertex_count()));
    let report = Report::new(&map.status, started.elapsed()).with(Comparison {
        world_vertices: world.vertex_count(),
        world_edges: world.edge_count(),
        matches_world: robot.matches(&map),
    });
    outputs::deliver(&map, &report, &args.results)
}

fn drive(mut session: Session, robot: &mut SimulatedRobot, mut progress: Progress) -> Map {
    // The robot answers at once, so time passes only where the explorer would wait for a door.
    let mut now = Duration::ZERO;
    loop {
        while let Some(command) = session.poll_command(now) {
            session.handle_observation(&robot.answer(&command), now);
            progress.update(robot.visited_count(), session.explorer());
        }
        match session.explorer().poll_timeout() {
            Some(deadline) => now = deadline,
            None => return session.explorer().map(),
        }
    }
}
