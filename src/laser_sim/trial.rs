//! The simulated robot, the driver and the explorer, run in step.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::misjudgement::Misjudgement;
use super::{LaserRobot, Logbook, Measures, Scenario, ScenarioError, Search, Spent, Upset};
use crate::explore::{Explorer, Map, Settings};
use crate::laser::{Chart, Checkpoint, Driver, Halt, KeepOuts, Scan, Velocity, explorer_settings};
use crate::plane::{Frame, Grid, Occupancy, Point, Pose, Vector, origin};
use crate::protocol::{Command, Outcome};
use crate::state_file::{Saver, StateFile};

/// The default limit on the distance driven, for each square metre of free floor.
const METRES_PER_SQUARE_METRE: f64 = 10.0;
/// Trips to the charger add to the metres, so with a battery the limit is this many times as high.
const WITH_CHARGING: f64 = 3.0;
/// A run is also given up after ten minutes plus this many times the time that its limit on
/// distance takes at full speed.
const TIME_ALLOWANCE: f64 = 10.0;
/// A search is wrong if it ends more than this many metres from where its place was first visited.
const ON_PLACE: f64 = 1.0;

/// One simulated run, in virtual time.
pub struct Trial {
    pub robot: LaserRobot,
    pub driver: Driver,
    pub explorer: Explorer,
    logbook: Logbook,
    /// The command that has not been answered yet.
    open: Option<Command>,
    max_metres: f64,
    /// Where the robot first stood on each of the driver's places.
    true_places: FxHashMap<usize, Point>,
    /// The metres after which the present search began.
    searching_since: Option<f64>,
}

/// A stored job, and where the robot had truly stood by then.
pub struct Job {
    checkpoint: Arc<Checkpoint>,
    stops: Vec<Point>,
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
        return_home: scenario.return_home,
        ..explorer_settings()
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
        if robot.forbidden.is_in_force {
            driver.keep_out(robot.forbidden.keep_outs.clone());
        }
        let charging = scenario.battery.map_or(1.0, |_| WITH_CHARGING);
        Ok(Self {
            max_metres: match scenario.max_metres {
                0.0 => METRES_PER_SQUARE_METRE * robot.ground.free_area() * charging,
                limit => limit,
            },
            robot,
            driver,
            explorer: explorer_for(scenario),
            logbook: Logbook {
                walks: vec![Vec::new()],
                ..Logbook::default()
            },
            open: None,
            true_places: FxHashMap::default(),
            searching_since: None,
        })
    }

    /// Lets a new driver and explorer begin where the robot stands, which makes a long recording.
    pub fn start_over(&mut self) {
        self.logbook = Logbook::default();
        self.start_again();
    }

    fn start_again(&mut self) {
        let scenario = &self.robot.scenario;
        self.driver = Driver::new(scenario.driver).expect("the parameters were checked");
        self.driver.allow_silence();
        (self.explorer, self.open) = (explorer_for(scenario), None);
        self.logbook.walks.push(Vec::new());
    }

    /// Has the driver go on from what `file` holds, and returns what keeps that up to date.
    pub(crate) fn keep_state(&mut self, file: StateFile) -> Saver {
        self.logbook.has_gaps = file.last().is_some();
        let saver = Saver::start(file, &mut self.driver);
        if self.robot.forbidden.is_in_force {
            self.give_keep_outs();
        }
        saver
    }

    fn give_keep_outs(&mut self) {
        let (scenario, old) = (&self.robot.scenario, self.driver.keep_outs());
        let masked = scenario
            .keepout
            .as_ref()
            .and_then(|mask| old.with_mask(mask).ok());
        let keep_outs = masked.unwrap_or_else(|| KeepOuts::clone(old));
        self.driver
            .keep_out(keep_outs.with_fences(&scenario.fences));
    }

    /// The job as it would be stored now. There is none before the first answer.
    pub fn job(&self) -> Option<Job> {
        Some(Job {
            checkpoint: self.driver.checkpoint()?.clone(),
            stops: self.logbook.stops().collect(),
        })
    }

    fn upset(&mut self, upset: Upset, job: &Job) {
        self.robot.suffer(upset, &job.stops);
        if upset != Upset::Carry {
            self.start_again();
            self.driver.keep_job(Some(job.checkpoint.clone()));
            self.searching_since = None;
        }
    }

    /// Has the robot wake up anywhere with `job`, and runs until it has found itself or given up.
    pub fn wake_up(&mut self, job: &Job) -> Search {
        self.upset(Upset::Anywhere, job);
        self.driver.go_home();
        while self.driver.is_searching() && self.driver.halt().is_none() {
            let scan = self.robot.scan();
            let velocity = self.steer(&scan);
            self.robot.drive(velocity);
        }
        self.logbook.searches.last().copied().unwrap_or_default()
    }

    pub fn is_over(&self) -> bool {
        self.explorer.state().is_final()
    }

    /// Simulates one period of the laser, and returns its scan and the odometry at its stamp.
    pub fn step(&mut self) -> (Scan, Pose) {
        let (scan, odometry) = (self.robot.scan(), self.robot.odometry_at_stamp());
        let velocity = self.think(&scan);
        self.drive(velocity);
        let robot = &mut self.robot;
        if robot.lift.is_none()
            && (robot.forbidden).watch(&mut robot.body, &robot.start, &robot.scenario)
        {
            self.give_keep_outs();
        }
        let next = self.robot.scenario.upsets.0.first();
        if next.is_some_and(|next| next.0 <= self.robot.metres())
            && let Some(job) = self.job()
        {
            let (_, upset) = self.robot.scenario.upsets.0.remove(0);
            self.upset(upset, &job);
        }
        (scan, odometry)
    }

    /// An audit runs on a thread of its own, and takes no virtual time.
    pub fn await_audit(&mut self) {
        self.driver.await_audit();
    }

    /// Follows `velocity` until the next scan.
    pub fn drive(&mut self, velocity: Velocity) {
        self.await_audit();
        let (before, robot) = (self.robot.metres(), &mut self.robot);
        robot.drive(velocity);
        let (limits, reached) = (&robot.scenario.driver, robot.body.velocity);
        let step = Spent {
            seconds: robot.scenario.scan_rate.recip(),
            metres: robot.metres() - before,
        };
        let shares = Velocity {
            linear: reached.linear / limits.max_speed,
            angular: reached.angular / limits.max_turn_rate,
        };
        (self.logbook.profile).add(step, self.driver.purpose(), shares);
    }

    /// Does all that the control thread of the robot's computer would do for one scan.
    pub fn think(&mut self, scan: &Scan) -> Velocity {
        self.driver.audit_aside();
        // Answers from memory take no time.
        while let Some(command) = self.explorer.poll_command(self.robot.now()) {
            self.open = Some(command);
            self.driver.handle_command(&command);
            if !self.pass_on_answers() {
                break;
            }
        }
        if let Some(ahead) = self.explorer.ports_ahead() {
            self.driver.handle_ports_ahead(ahead);
        }
        let velocity = self.steer(scan);
        match self.reason_to_give_up() {
            Some(reason) if self.driver.halt().is_some_and(Halt::doubts_map) => {
                self.explorer.refute(&reason);
            }
            Some(reason) => self.explorer.abort(&reason),
            None => {}
        }
        self.pass_on_answers();
        velocity
    }

    fn steer(&mut self, scan: &Scan) -> Velocity {
        for (stamp, pose) in self.robot.odometry_messages() {
            self.driver.handle_odometry(stamp, pose);
        }
        self.driver.handle_dock(self.robot.is_docked());
        if let Some(charge) = self.robot.charge() {
            self.driver.handle_battery(charge);
        }
        if let Some(is_on) = self.robot.hazard() {
            self.driver.handle_hazard(is_on);
        }
        if let Some(sighting) = self.robot.sighting() {
            self.driver.handle_sighting(sighting);
        }
        let velocity = self.driver.handle_scan(scan);
        self.watch_search();
        self.robot.hear(velocity)
    }

    /// Returns whether there was one.
    fn pass_on_answers(&mut self) -> bool {
        let (at, mut has_any) = (origin(&self.robot.body.pose), false);
        while let Some(observation) = self.driver.poll_observation() {
            if let Some(command) = self.open.take().filter(|_| !self.is_over()) {
                let port = command.port.filter(|_| observation.outcome == Outcome::Ok);
                let place = self.driver.told_place();
                if let Some(place) = place {
                    self.true_places.entry(place).or_insert(at);
                    self.robot.scenery.put_doors_on_record();
                }
                let walk = self.logbook.walks.last_mut().expect("an explorer has one");
                walk.push((port, place.map(|_| at)));
            }
            self.explorer.postpone(self.driver.postponed());
            self.explorer.bar(self.driver.barred());
            self.explorer
                .handle_observation(&observation, self.robot.now());
            has_any = true;
        }
        has_any
    }

    fn watch_search(&mut self) {
        let (metres, place) = (self.robot.metres(), self.driver.supposed_place());
        let searches = &mut self.logbook.searches;
        if self.driver.is_searching() {
            self.robot.scenery.forget_doors();
        }
        if self.driver.is_searching() && self.searching_since.is_none() {
            self.searching_since = Some(metres);
            searches.push(Search::default());
        }
        let Some(((since, search), place)) =
            self.searching_since.zip(searches.last_mut()).zip(place)
        else {
            return;
        };
        search.metres.get_or_insert(metres - since);
        if !self.driver.is_searching() {
            let (at, truth) = (origin(&self.robot.body.pose), self.true_places.get(&place));
            search.is_wrong = truth.is_some_and(|truth| (truth - at).norm() > ON_PLACE);
            self.searching_since = None;
        }
    }

    fn reason_to_give_up(&self) -> Option<String> {
        let (robot, limit) = (&self.robot, self.max_metres);
        let seconds = 600.0 + TIME_ALLOWANCE * limit / robot.scenario.driver.max_speed;
        if let Some(cause) = self.driver.cause_of_halt() {
            Some(cause)
        } else if robot.charge() == Some(0.0) {
            Some("the battery is flat".to_owned())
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
        let allowance = chart.marks.keep_out_allowance;
        logbook.judge((map, Some(&chart.floor)), (&self.robot, allowance), driver)
    }
}
