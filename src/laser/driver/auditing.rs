//! Putting the finished map to the audit, and acting on what it finds.

use std::borrow::Cow;
use std::f64::consts::TAU;
use std::panic::{AssertUnwindSafe, resume_unwind};
use std::thread::{Builder, JoinHandle};

use super::anchors::MISPLACED;
use super::vigil::Vigil;
use super::{Driver, Halt, TrackedScan};
use crate::laser::Marks;
use crate::laser::audit::{Layout, LostFloor, Terrain, first_flaw, possible_twins};
use crate::laser::barriers::{Barrier, Barriers, Origin};
use crate::laser::mapper::Solution;
use crate::laser::places::{DOCK, SurveyState};
use crate::plane::{Grid, Occupancy, Point, direction, origin};

/// The robot is sent towards lost floor this often, if that lies within this many metres each time.
const MAX_MENDS: (usize, f64) = (6, 2.0);
/// Where people keep coming and going, they may void every audit. After this many, the scans wait.
const MAX_VOIDED: u32 = 2;
/// Seen floor is looked for in this many directions from a keep-out.
const SPOKES: u32 = 16;
/// The robot stands if it is slower than this, in m/s.
const STANDING: f64 = 0.05;

#[derive(Debug, Default)]
pub(super) struct Auditing {
    /// How many places had been made when the map last passed.
    pub(super) passed_with: usize,
    /// The poses of the last audit, and the mapper's size then.
    refined: Option<(Solution, (usize, usize))>,
    /// The lost floor that the robot has been sent towards.
    mends: Vec<Point>,
    /// Where the driver has given up.
    pub(super) doubt: Option<Point>,
    /// The audit under way, and then its result until that is acted on. The thread shares nothing,
    /// so `Driver` stays unwind safe.
    thread: Option<AssertUnwindSafe<JoinHandle<Verdict>>>,
    verdict: Option<Verdict>,
    /// How many audits in a row were voided while under way.
    voided: u32,
}

impl Auditing {
    /// Voids the last audit, and the one under way.
    pub(super) fn reopen(&mut self) {
        self.voided += u32::from(self.thread.is_some());
        (self.passed_with, self.thread, self.verdict) = (0, None, None);
    }
}

#[derive(Debug)]
struct Verdict {
    refined: (Solution, (usize, usize)),
    fault: Option<Fault>,
}

/// What keeps a map from passing.
#[derive(Debug)]
enum Fault {
    Flaw(Halt, Point),
    Lost(LostFloor),
    Unwatched(Vigil),
}

impl Driver {
    pub(super) fn is_audit_due(&self) -> bool {
        !self.places.has_unvisited() && !self.is_audit_passed()
    }

    pub(super) fn is_audit_passed(&self) -> bool {
        self.auditing.passed_with == self.places.id_bound()
    }

    /// While the robot drives, the mapper takes keyframes often enough. While it stands, a door may
    /// open and shut between two, and the audit must learn of the floor behind it.
    pub(super) fn watch_for_doors(&mut self, tracked: &TrackedScan) {
        let is_standing = tracked.step.translation.vector.norm() < STANDING * tracked.seconds;
        let is_on_map = self.findings.is_done && self.search.is_none();
        if is_standing && is_on_map && self.mapper.keep_opening(&tracked.scan) {
            self.auditing.reopen();
            self.update_local_map(&tracked.scan);
        }
    }

    /// Has audits made on a thread of their own, so that they hold up no scan.
    pub(crate) fn audit_aside(&mut self) {
        self.audits_aside = true;
    }

    /// Blocks until an audit on another thread is over. A simulation then repeats exactly.
    pub(crate) fn await_audit(&mut self) {
        if let Some(AssertUnwindSafe(thread)) = self.auditing.thread.take() {
            self.auditing.verdict =
                Some(thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
    }

    /// Returns whether the map has passed, or `None` until that is known. If it has not, a place has
    /// been given work to do.
    pub(super) fn audit(&mut self) -> Result<Option<bool>, Halt> {
        match &self.auditing.thread {
            Some(thread) if thread.is_finished() => self.await_audit(),
            None if self.auditing.verdict.is_none() => self.begin_audit(),
            _ => {}
        }
        let verdict = self.auditing.verdict.take();
        verdict.map(|verdict| self.act_on(verdict)).transpose()
    }

    fn begin_audit(&mut self) {
        self.anchors.vouch_for(&self.places, &mut self.mapper);
        let exhibit =
            (self.audits_aside && self.auditing.voided < MAX_VOIDED).then(|| self.exhibit());
        let thread = exhibit.and_then(|it| Builder::new().spawn(move || it.examine()).ok());
        self.auditing.verdict = thread.is_none().then(|| self.examine());
        self.auditing.thread = thread.map(AssertUnwindSafe);
    }

    /// A copy of all that `examine` reads.
    fn exhibit(&self) -> Self {
        let mut copy = Self::new(self.robot).expect("these parameters have made a driver");
        (copy.mapper, copy.anchors) = (self.mapper.clone(), self.anchors.clone());
        (copy.places, copy.vigils) = (self.places.clone(), self.vigils.clone());
        (copy.layer.hazards, copy.keep_outs) = (self.layer.hazards.clone(), self.keep_outs.clone());
        copy.surveyor.parameters = self.surveyor.parameters;
        copy.auditing.refined.clone_from(&self.auditing.refined);
        copy
    }

    fn examine(&self) -> Verdict {
        let solution = self.refined().into_owned();
        Verdict {
            fault: self.first_fault(&solution),
            refined: (solution, self.mapper.size()),
        }
    }

    fn first_fault(&self, solution: &Solution) -> Option<Fault> {
        let layout = self.anchors.lay_out(&self.places, solution);
        let keyframes = self.place_keyframes(solution);
        let [floor, undisputed] = keyframes.floors_to_audit();
        let dock = self.anchors.origin(solution);
        let locate = |anchor| solution.pose_of(&anchor, &dock).as_ref().map(origin);
        let (robot, strained) = (locate(self.mapper.robot()), self.mapper.strained(solution));
        let flaw = strained.and_then(locate).map(|at| (Halt::FalseMerge, at));
        let flaw = flaw.or_else(|| Some((Halt::Bent, locate(self.mapper.bend(solution)?)?)));
        let flaw = flaw.or_else(|| first_flaw(&layout, &floor, self.robot.robot_radius));
        let error_between = |pair| self.anchors.error_between(pair, solution);
        let flaw = flaw.or_else(|| {
            let at = possible_twins(&layout, &floor, self.robot.robot_radius, error_between)?;
            Some((Halt::UnprovedLoop, at))
        });
        if let Some((halt, at)) = flaw {
            return Some(Fault::Flaw(halt, at));
        }
        let mut barriers = self.barriers(solution);
        barriers.0.iter_mut().for_each(|it| it.girth += MISPLACED);
        let (layout, robot) = (self.within_reach(layout), robot.unwrap_or_default());
        let ground = (&undisputed, keyframes.surfaces(&undisputed), &barriers);
        let terrain = Terrain::of(ground, &layout, &self.surveyor.parameters);
        if let Some(lost) = terrain.lost_floor(robot) {
            return Some(Fault::Lost(lost));
        }
        let vigil = self.unwatched_bystander(&terrain, robot)?;
        Some(vigil.map_or_else(Fault::Lost, Fault::Unwatched))
    }

    fn act_on(&mut self, verdict: Verdict) -> Result<bool, Halt> {
        (self.auditing.refined, self.auditing.voided) = (Some(verdict.refined), 0);
        let (halt, at) = match verdict.fault {
            None => {
                self.auditing.passed_with = self.places.id_bound();
                return Ok(true);
            }
            Some(Fault::Unwatched(vigil)) => {
                self.plan_vigil(vigil);
                return Ok(false);
            }
            Some(Fault::Lost(lost)) if self.plan_mend(&lost) => return Ok(false),
            Some(Fault::Lost(lost)) => (Halt::NoWay, lost.at),
            Some(Fault::Flaw(halt, at)) => (halt, at),
        };
        self.auditing.doubt = Some(at);
        Err(halt)
    }

    /// Has a place planned on the way to `lost` floor, and says whether it could.
    fn plan_mend(&mut self, lost: &LostFloor) -> bool {
        let is_same = |other: &&Point| (*other - lost.at).norm() < MAX_MENDS.1;
        let tries = self.auditing.mends.iter().filter(is_same).count();
        let is_cut_off = self.places.cut_off();
        let mend = lost
            .mend
            .filter(|mend| tries < MAX_MENDS.0 && !is_cut_off(mend.0));
        if let Some((id, spot)) = mend {
            self.auditing.mends.push(lost.at);
            (self.places[id].survey, self.places[id].mend) = (SurveyState::Failed, Some(spot));
        }
        mend.is_some()
    }

    /// Without the places that barriers have cut off both from the robot and from the dock. A keep-out
    /// that comes down behind the robot does not make the dock's side done.
    fn within_reach(&self, mut layout: Layout) -> Layout {
        let is_cut_off = self.places.cut_off();
        let from_dock = self.places.open_routes(DOCK, f64::INFINITY);
        (layout.places).retain(|&id, _| !is_cut_off(id) || from_dock.to(id).is_some());
        layout
    }

    /// The best poses that the mapper can find. They are slow to find, unless the audit just has.
    pub(crate) fn refined(&self) -> Cow<'_, Solution> {
        match &self.auditing.refined {
            Some((solution, size)) if *size == self.mapper.size() => Cow::Borrowed(solution),
            _ => Cow::Owned(self.mapper.refine()),
        }
    }

    /// At a halt, the spot in doubt is where the robot stands, unless the audit has found another.
    pub(super) fn note_doubt(&mut self) {
        if self.auditing.doubt.is_none() && self.findings.is_done {
            self.auditing.doubt = self
                .pose_on_floor(&self.mapper.reckoned())
                .as_ref()
                .map(origin);
        }
    }

    /// What was left out is known only once the run can go no further.
    pub(crate) fn marks(&self, solution: &Solution) -> Marks {
        let dock = self.anchors.origin(solution);
        let barred = self.anchors.barred(&self.places);
        let shut = barred.filter_map(|at| solution.pose_of(at, &dock).as_ref().map(origin));
        let shut: Vec<Point> = shut.collect();
        let is_over = !self.places.has_unvisited() || !shut.is_empty() || self.halt.is_some();
        let layout = self.within_reach(self.anchors.lay_out(&self.places, solution));
        let keyframes = self.place_keyframes(solution);
        let floor =
            (is_over && !layout.places.is_empty()).then(|| keyframes.floor_with_doors_open());
        let barriers = self.barriers(solution);
        let [too_narrow, beyond_limit] = floor.as_ref().map_or_else(Default::default, |floor| {
            let ground = (floor, keyframes.surfaces(floor), &barriers);
            Terrain::of(ground, &layout, &self.surveyor.parameters).openings()
        });
        let is_met = |it: &Barrier| {
            // One on floor that was never seen may still shut the way there.
            let reach = it.girth + self.surveyor.parameters.place_spacing / 2.0;
            let is_in_reach = |floor: &Grid<Occupancy>| {
                let spots =
                    (0..SPOKES).map(|step| direction(TAU * f64::from(step) / f64::from(SPOKES)));
                let mut spots =
                    spots.flat_map(|way| [0.0, 0.5, 1.0].map(|share| it.at + way * reach * share));
                spots.any(|spot| floor.at(spot) == Some(&Occupancy::Free))
            };
            it.origin == Origin::KeepOut && floor.as_ref().is_some_and(is_in_reach)
        };
        let met = Barriers(barriers.0.iter().copied().filter(is_met).collect());
        let girths = met.0.iter().map(|it| it.girth);
        let plain = |points: Vec<Point>| points.into_iter().map(Into::into).collect();
        Marks {
            too_narrow: plain(too_narrow),
            shut: plain(shut),
            beyond_limit: plain(beyond_limit),
            hazards: plain(barriers.landmarks(|it| it.origin != Origin::KeepOut)),
            keep_outs: plain(met.landmarks(|_| true)),
            keep_out_allowance: girths.fold(0.0, f64::max),
            in_doubt: self.auditing.doubt.map(Into::into),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::State;
    use crate::laser::places::PlaceId;
    use crate::laser_sim::{Scenario, Trial};
    use crate::plane::Frame;
    use crate::world::{LoadOptions, load_floor};

    /// A driver whose map has passed, and its places from the nearest to the farthest from the dock.
    fn finished() -> (Driver, Vec<PlaceId>) {
        let (floor, _) = load_floor("rooms:16,9", &LoadOptions::default()).unwrap();
        let mut trial = Trial::new(&floor, &Scenario::default()).unwrap();
        while !trial.is_over() {
            trial.step();
        }
        let mut driver = trial.driver;
        driver.audits_aside = false;
        assert_eq!(driver.audit(), Ok(Some(true)));
        let routes = driver.places.routes(DOCK, f64::INFINITY).all;
        (driver, routes.iter().map(|reached| reached.id).collect())
    }

    #[test]
    fn a_halt_on_the_way_home_refutes_the_map_only_if_that_may_be_its_cause() {
        let (floor, _) = load_floor("rooms:10,8", &LoadOptions::default()).unwrap();
        let scenario = Scenario {
            return_home: true,
            ..Scenario::default()
        };
        for (halt, state) in [
            (Halt::FalseMerge, State::Fault),
            (Halt::BoxedIn, State::Complete),
        ] {
            let mut trial = Trial::new(&floor, &scenario).unwrap();
            while trial.explorer.state() != State::Returning || !trial.driver.is_busy() {
                assert!(!trial.is_over());
                trial.step();
            }
            trial.driver.give_up(halt);
            let stored = Driver::of_stored(trial.driver.checkpoint().unwrap().clone()).unwrap();
            assert_eq!(stored.is_audit_passed(), state == State::Complete);
            let status = trial.finish().map.status;
            assert_eq!(status.state, state);
            assert!(status.detail.contains(&halt.to_string()), "{status:?}");
        }
    }

    #[test]
    fn an_audit_that_is_voided_again_and_again_is_made_at_once() {
        let (mut driver, _) = finished();
        driver.audit_aside();
        for _ in 0..MAX_VOIDED {
            assert_eq!(driver.audit(), Ok(None));
            driver.auditing.reopen();
        }
        assert_eq!(driver.audit(), Ok(Some(true)));
        assert_eq!(driver.audit(), Ok(None));
    }

    #[test]
    fn a_planted_merge_is_found() {
        let (mut driver, ids) = finished();
        assert!(driver.places.merge(ids[1], ids[ids.len() - 1]));
        assert_eq!(driver.audit(), Err(Halt::FalseMerge));
    }

    #[test]
    fn a_planted_edge_through_a_wall_is_found() {
        let (mut driver, ids) = finished();
        let far = ids[ids.len() - 1];
        let pose = driver
            .places
            .routes(DOCK, f64::INFINITY)
            .to(far)
            .unwrap()
            .pose;
        assert!(driver.places.join(DOCK, far, pose, 0.0));
        assert_eq!(driver.audit(), Err(Halt::FalseEdge));
    }

    #[test]
    fn a_planted_twin_is_found_and_located() {
        let (mut driver, _) = finished();
        let twin = driver.places.add(&Frame::identity(), None);
        driver.anchors.visit(twin, 0.0, &mut driver.mapper);
        assert_eq!(driver.audit(), Err(Halt::Twins));
        let [x, y, _] = driver.positions(&driver.refined())[twin].1;
        assert!((driver.auditing.doubt.unwrap() - Point::new(x, y)).norm() < 0.01);
    }

    #[test]
    fn a_lost_room_is_found_and_gives_a_place_work_to_do() {
        let (mut driver, ids) = finished();
        let (kept, lost) = ids.split_at(ids.len() * 2 / 3);
        lost.iter().for_each(|&id| driver.anchors.forget(id));
        assert_eq!(driver.audit(), Ok(Some(false)));
        assert!(kept.iter().any(|&id| driver.places[id].mend.is_some()));
    }
}
