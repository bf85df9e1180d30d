//! The simulated robot, the driver and the explorer, run in step.

use super::misjudgement::Misjudgement;
use super::{LaserRobot, Logbook, Measures, Scenario, ScenarioError};
use crate::explore::{Explorer, Map, Settings};
use crate::laser::{Chart, Driver, Scan, Velocity};
use crate::plane::{Frame, Grid, Occupancy, Pose, Vector, origin};
use crate::protocol::{Command, Outcome};

/// The default limit on the distance driven, for each square metre of free floor.
const METRES_PER_SQUARE_METRE: f64 = 10.0;
/// A run is also given up after ten minutes plus this many times the time that its limit on
/// distance takes at full speed.
const TIME_ALLOWANCE: f64 = 10.0;

/// One simulated run, in virtual time.
pub struct Trial {
    pub robot: LaserRobot,
    pub driver: Driver,
    pub explorer: Explorer,
    logbook: Logbook,
    /// The command that has not been answered yet.
    open: Option<Command>,
    max_metres: f64,
}

/// What a trial has produced.
pub struct Results {
    /// The explorer's map, with its places on the chart's floor.
    pub map: Map,
    pub chart: Chart,
    pub measures: Measures,
}

fn explorer_for(scenario: &Scenario) -> Explorer {
    let settings = Settings {
        labels_are_names: true,
        changing_world: true,
        route_by_distance: true,
        return_home: scenario.return_home,
        ..Settings::default()
    };
    Explorer::new(settings, 1)
}

impl Trial {
    pub fn new(floor: &Grid<Occupancy>, scenario: &Scenario) -> Result<Self, ScenarioError> {
        let robot = LaserRobot::new(floor, scenario)?;
        let mut driver = Driver::new(scenario.driver)?;
        driver.allow_silence();
        if let Some(shift) = scenario.misjudged_loop {
            let shift = Frame::rotation(scenario.turn) * Vector::from(shift);
            driver.search_loops_by(Misjudgement(Some(robot.start.inverse() * shift)));
        }
        Ok(Self {
            max_metres: match scenario.max_metres {
                0.0 => METRES_PER_SQUARE_METRE * robot.ground.free_area(),
                limit => limit,
            },
            robot,
            driver,
            explorer: explorer_for(scenario),
            logbook: Logbook::default(),
            open: None,
        })
    }

    /// Lets a new driver and explorer begin where the robot stands, which makes a long recording.
    pub fn start_over(&mut self) {
        let scenario = &self.robot.scenario;
        self.driver = Driver::new(scenario.driver).expect("the parameters were checked");
        self.driver.allow_silence();
        (self.explorer, self.logbook) = (explorer_for(scenario), Logbook::default());
    }

    pub fn is_over(&self) -> bool {
        self.explorer.state().is_final()
    }

    /// Simulates one period of the laser, and returns its scan and the odometry at its stamp.
    pub fn step(&mut self) -> (Scan, Pose) {
        let (scan, odometry) = (self.robot.scan(), self.robot.odometry_at_stamp());
        let velocity = self.think(&scan);
        self.robot.drive(velocity);
        (scan, odometry)
    }

    /// Does all that the robot's computer would do for one scan.
    pub fn think(&mut self, scan: &Scan) -> Velocity {
        let now = self.robot.now();
        if let Some(command) = self.explorer.poll_command(now) {
            self.open = Some(command);
            self.driver.handle_command(&command);
        }
        for (stamp, pose) in self.robot.odometry_messages() {
            self.driver.handle_odometry(stamp, pose);
        }
        self.driver.handle_dock(self.robot.is_docked());
        let velocity = self.robot.hear(self.driver.handle_scan(scan));
        if let Some(reason) = self.reason_to_give_up() {
            self.explorer.abort(&reason);
        }
        while let Some(observation) = self.driver.poll_observation() {
            if let Some(command) = self.open.take().filter(|_| !self.is_over()) {
                let port = command.port.filter(|_| observation.outcome == Outcome::Ok);
                self.logbook
                    .walk
                    .push((port, origin(&self.robot.body.pose)));
            }
            self.explorer.handle_observation(&observation, now);
        }
        velocity
    }

    fn reason_to_give_up(&self) -> Option<String> {
        let (robot, limit) = (&self.robot, self.max_metres);
        let seconds = 600.0 + TIME_ALLOWANCE * limit / robot.scenario.driver.max_speed;
        if let Some(cause) = self.driver.cause_of_halt() {
            Some(cause)
        } else if robot.metres() > limit {
            Some(format!("the robot has driven its limit of {limit:.0} m"))
        } else if robot.now().as_secs_f64() > seconds {
            let fault = self.driver.scan_fault().map(|fault| format!(": {fault}"));
            Some(format!(
                "the run took too long{}",
                fault.unwrap_or_default()
            ))
        } else {
            None
        }
    }

    /// Runs to the end, if that has not come yet.
    pub fn finish(mut self) -> Results {
        while !self.is_over() {
            self.step();
        }
        let (map, chart) = self.hand_over();
        Results {
            measures: self.judge(&map, &chart),
            map,
            chart,
        }
    }

    /// The map and the chart so far.
    pub(crate) fn hand_over(&self) -> (Map, Chart) {
        let (mut map, chart) = (self.explorer.map_to_save(), self.driver.chart());
        chart.place(&mut map);
        (map, chart)
    }

    /// On a large floor this takes long.
    pub(crate) fn judge(&self, map: &Map, chart: &Chart) -> Measures {
        let (logbook, driver) = (&self.logbook, Some(&self.driver));
        logbook.judge((map, Some(&chart.floor)), &self.robot, driver)
    }
}
