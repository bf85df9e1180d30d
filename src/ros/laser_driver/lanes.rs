//! Laying lanes on the driver's floor, and saving them.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::config::Config;
use crate::lanes::{Lanes, Site, Station, Ways};
use crate::laser::{Grid, Occupancy};
use crate::ros::log::Log;
use crate::view::{LaidLanes, check_writable_lanes};
use crate::world::load_stations;

pub(super) struct LanesOutput {
    files: Vec<PathBuf>,
    stations: Vec<Station>,
    /// The robot's radius and margin.
    robot: [f64; 2],
    frame_id: String,
}

impl LanesOutput {
    /// A bad file shows here, before the robot moves.
    pub(super) fn new(config: &Config, log: &Log) -> Result<Self> {
        let files = config.lanes_output.clone();
        (files.iter().try_for_each(|file| check_writable_lanes(file)))
            .context("parameter `lanes_output`")?;
        let (stations, warnings) =
            load_stations(&config.stations).context("parameter `stations`")?;
        warnings.iter().for_each(|warning| log.warn(warning));
        Ok(Self {
            files,
            stations,
            robot: [config.driver.robot_radius, config.driver.margin],
            frame_id: config.frame_id.clone(),
        })
    }

    pub(super) fn has_files(&self) -> bool {
        !self.files.is_empty()
    }

    pub(super) fn lay(
        &self,
        (floor, mask): (&Grid<Occupancy>, Option<&Grid<Occupancy>>),
        ways: &Ways,
    ) -> Result<Lanes> {
        let site = Site::new(floor, self.robot, &self.stations);
        Ok(site.after(ways, mask).lay()?)
    }

    /// One file that fails does not stop the rest.
    pub(super) fn save(
        &self,
        (lanes, floor): (&Lanes, &Grid<Occupancy>),
        is_complete: bool,
        log: &Log,
    ) -> Result<String> {
        lanes
            .omissions
            .iter()
            .for_each(|omission| log.warn(omission));
        let laid = LaidLanes {
            lanes,
            floor,
            frame_id: &self.frame_id,
            is_unfinished: !is_complete,
        };
        let outcomes = self
            .files
            .iter()
            .map(|file| log.save("lanes", file, laid.save(file)));
        let outcomes: Vec<Result<String>> = outcomes.collect();
        Ok(outcomes.into_iter().collect::<Result<Vec<_>>>()?.join("; "))
    }
}
