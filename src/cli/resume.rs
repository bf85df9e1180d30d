//! Starts or resumes a simulated run that keeps a journal.
//!
//! A real robot stays where it is while the explorer is down. A simulated one is gone with the
//! process, so a fresh one is walked through the recorded commands.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use super::console;
use crate::explore::{Session, Settings, recorded_commands, replay};
use crate::protocol::Command;
use crate::world::SimulatedRobot;

/// Opens `journal`, and brings the fresh `robot` to where its run stands.
pub(super) fn open(
    journal: &Path,
    settings: Settings,
    robot: &mut SimulatedRobot,
) -> Result<Session> {
    let run_id = run_id(robot, &settings);
    let wrong_journal = || {
        anyhow!(
            "journal {}: it belongs to another world, strategy or set of robot options; \
             repeat the arguments that began it, or name a new file",
            journal.display()
        )
    };
    if journal.metadata().is_ok_and(|file| file.len() > 0) {
        let commands = recorded_commands(journal)?;
        // A journal with no answered command still has a run id, which must match.
        if commands.is_empty()
            && let Ok(map) = replay(journal)
        {
            ensure!(map.status.run_id == run_id, wrong_journal());
        }
        for command in commands {
            ensure!(command.run_id == run_id, wrong_journal());
            // Looking changes nothing in the robot, and is most of its cost.
            robot.answer(&Command {
                look: false,
                ..command
            });
        }
    }
    let session = Session::open_unsynced(settings, Some(journal), run_id)?;
    if session.resumed() {
        let map = session.explorer().map();
        let robot_is_at_current =
            |places: Vec<u32>| places[map.current as usize] == robot.location();
        let fits_world =
            map.vertices.is_empty() || robot.locate_part(&map).is_some_and(robot_is_at_current);
        ensure!(fits_world, wrong_journal());
        let (name, moves) = (journal.display(), map.status.moves);
        console::note(&format!("resuming {name} after {moves} moves"));
    }
    Ok(session)
}

/// A digest of the strategy, the world and the robot's options. As the run id, it lets another
/// run's journal be refused before anything is written to it. The explorer's other settings are not
/// part of it.
fn run_id(robot: &SimulatedRobot, settings: &Settings) -> u64 {
    let strategy = crc32fast::hash(settings.strategy.to_string().as_bytes());
    u64::from(strategy) << 32 | u64::from(robot.fingerprint())
}
