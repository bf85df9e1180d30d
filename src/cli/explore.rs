//! `binocular explore`: the explorer and a simulated robot in one process.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::args::ExploreArgs;
use super::interrupt::Interrupt;
use super::progress::{self, Progress};
use super::report::{Comparison, Report};
use super::{outputs, resume};
use crate::explore::{Map, Session};
use crate::world::{SimulatedRobot, World};

pub(super) fn run(args: &ExploreArgs) -> Result<ExitCode> {
    let files = outputs::reading_world(&args.world.spec).writes("the journal", &args.journal);
    outputs::check(&args.results.output, files)?;
    let world = Arc::new(args.world.load_with(World::load_for_robot)?);
    let mut robot = SimulatedRobot::new(Arc::clone(&world), &args.robot_options())?;
    let settings = args.settings(&world)?;

    let started = Instant::now();
    let session = match &args.journal {
        Some(journal) => {
            progress::while_reading(journal, || resume::open(journal, settings, &mut robot))?
        }
        None => Session::open_unsynced(settings, None, 1)?,
    };
    let interrupt = Interrupt::watch()?;
    let progress = Progress::new(world.vertex_count());
    let mut map = drive(session, &mut robot, progress, &interrupt);
    interrupt.explain(&mut map);
    let took = started.elapsed();
    let matches_world = robot.matches(&map);
    let report = Report::new(&map.status, took).with(Comparison {
        world_vertices: world.vertex_count(),
        world_edges: world.edge_count(),
        matches_world,
    });
    let report = report.render(args.results.json)?;
    let code = outputs::deliver(&map, &args.results.output, &report);
    interrupt.reraise();
    Ok(outputs::unless_rejected(
        code?,
        args.require_match && !matches_world,
    ))
}

/// Passes commands and answers between `session` and `robot` until the run ends or is interrupted.
fn drive(
    mut session: Session,
    robot: &mut SimulatedRobot,
    mut progress: Progress,
    interrupt: &Interrupt,
) -> Map {
    // The robot answers at once, so time passes only where the explorer would wait for a door.
    let mut now = Duration::ZERO;
    while !interrupt.has_arrived() {
        if let Some(command) = session.poll_command(now) {
            session.handle_observation(&robot.answer(&command), now);
            progress.update(robot.visited_count(), session.explorer());
        } else if let Some(deadline) = session.explorer().poll_timeout() {
            now = deadline;
        } else {
            break;
        }
    }
    session.explorer().map_to_save()
}
