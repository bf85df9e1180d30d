//! Publishes all that lies in the global frame: the places, the floor, and the odometry's frame.

use std::time::{Duration, Instant};

use anyhow::Result;
use r2r::binocular_explorer::msg::{Barred, ExplorationStatus, MapProof, PlacePositions};
use r2r::tf2_msgs::msg::TFMessage;

use super::config::Config;
use super::drawing::Sketch;
use super::floor_worker::{FloorWorker, Job, rest_after};
use super::left_out::LeftOutPublisher;
use crate::laser::{Driver, Solution};
use crate::plane::Frame;
use crate::plane::transforms::without_slash;
use crate::protocol::Observation;
use crate::ros::convert::point;
use crate::ros::endpoints::{Headers, Inbox, Outbox, TriggerRequest};
use crate::ros::geometry::{header_at, transform_message};
use crate::ros::node::Node;
use crate::ros::reports::{has_ended, has_ended_complete, status_from};
use crate::ros::topics::{
    BARRED, EXPLORATION_STATUS, LATCHED, MAP_PROOF, PLACE_POSITIONS, TF, VOLATILE,
};

/// The transform is dated ahead, as AMCL's is, so that it holds until the next scan has come.
const TRANSFORM_LEAD: Duration = Duration::from_millis(300);

pub(super) struct Charting {
    positions: Outbox<PlacePositions>,
    barred: Outbox<Barred>,
    left_out: LeftOutPublisher,
    transforms: Option<Outbox<TFMessage>>,
    statuses: Inbox<ExplorationStatus>,
    proofs: Inbox<MapProof>,
    save_map: Inbox<TriggerRequest>,
    headers: Headers,
    worker: FloorWorker,
    /// The poses of all keyframes. Those since the last optimisation are placed by dead reckoning.
    solution: Solution,
    /// The mapper's size at that optimisation, and the time until which no other is begun.
    optimised: ((usize, usize), Instant),
    /// The run and the step of the last answer.
    answered: Option<(u64, u64)>,
    /// The run whose map the explorer has last called complete.
    complete_run: Option<u64>,
    was_searching: bool,
}

impl Charting {
    pub(super) fn new(node: &mut Node, config: &Config) -> Result<Self> {
        let transforms = config.publish_tf.then(|| node.advertise(TF, VOLATILE));
        let positions = node.advertise(PLACE_POSITIONS, LATCHED)?;
        // If an explorer resumes the run of an earlier driver, this empty message tells it that the
        // positions for that run are gone.
        positions.send(&PlacePositions::default());
        Ok(Self {
            positions,
            barred: node.advertise(BARRED, LATCHED)?,
            left_out: LeftOutPublisher::new(node)?,
            transforms: transforms.transpose()?,
            statuses: node.subscribe(EXPLORATION_STATUS, LATCHED)?,
            proofs: node.subscribe(MAP_PROOF, LATCHED)?,
            save_map: node.offer("~/save_map")?,
            headers: node.headers(&config.frame_id),
            worker: FloorWorker::start(node, config)?,
            solution: Solution::default(),
            optimised: ((0, 0), Instant::now()),
            answered: None,
            complete_run: None,
            was_searching: false,
        })
    }

    /// Updates the positions and the floor for `answer`, unless it is a repeat. Optimising the
    /// poses takes time, so it waits for an answer at which the robot stops.
    pub(super) fn update(&mut self, driver: &Driver, answer: &Observation) {
        let (run_id, step) = (answer.run_id, answer.step);
        if self.answered.replace((run_id, step)) == Some((run_id, step)) {
            return;
        }
        let barred = driver.barred();
        let (edge_places, edge_ports) = barred.edges.into_iter().unzip();
        self.barred.send(&Barred {
            header: self.headers.now(),
            run_id,
            step,
            places: barred.places,
            edge_places,
            edge_ports,
        });
        if !driver.is_rolling() && (self.is_optimisation_due(driver) || driver.may_be_done()) {
            self.optimise(driver);
        }
        let named = driver.positions(&self.solution).into_iter();
        let (labels, positions) = named.map(|(name, at)| (name, point(at))).unzip();
        self.positions.send(&PlacePositions {
            header: self.headers.now(),
            run_id,
            step,
            labels,
            positions,
        });
        self.left_out
            .send((driver, &self.solution), answer, self.headers.now());
        self.draw(driver);
    }

    /// Updates the floor with what the robot has seen while someone else drives it.
    pub(super) fn follow(&mut self, driver: &Driver) {
        if self.is_optimisation_due(driver) {
            self.catch_up(driver);
        }
    }

    /// Updates the floor now, if the map has changed.
    fn catch_up(&mut self, driver: &Driver) {
        if self.optimise(driver) {
            self.draw(driver);
        }
    }

    fn is_optimisation_due(&self, driver: &Driver) -> bool {
        driver.mapper().size() != self.optimised.0 && Instant::now() >= self.optimised.1
    }

    /// Returns whether the map had changed.
    fn optimise(&mut self, driver: &Driver) -> bool {
        let (size, started) = (driver.mapper().size(), Instant::now());
        let has_changed = size != self.optimised.0;
        if has_changed {
            self.solution = match driver.checkpoint().is_some() && driver.may_be_done() {
                true => driver.refined().into_owned(),
                false => driver.mapper().optimise(),
            };
            self.optimised = (size, rest_after(started));
        }
        has_changed
    }

    pub(super) fn pose_of(&self, driver: &Driver) -> Option<Frame> {
        driver.pose_on_floor(&self.solution)
    }

    pub(super) fn show_keep_outs(&self, driver: &Driver) {
        self.worker.send(Job::Mask(driver.masker(&self.solution)));
    }

    fn draw(&self, driver: &Driver) {
        let run = self.answered.map(|(run_id, _)| run_id);
        self.worker.send(Job::Draw {
            sketch: Box::new(Sketch {
                keyframes: driver.place_keyframes(&self.solution),
                ways: driver.ways(&self.solution),
                masker: driver.masker(&self.solution),
                marks: self.left_out.marks.clone(),
            }),
            is_complete: run.is_some() && self.complete_run == run,
            // A node that was only started and stopped must not replace an earlier floor.
            is_worth_saving: run.is_some() || (driver.has_moved() && driver.checkpoint().is_none()),
        });
    }

    /// Places the keyframes that the scan at `stamp` has added, and publishes the transform from
    /// the global frame to the odometry's.
    pub(super) fn track(&mut self, driver: &Driver, stamp: Duration, odometry_frame: &str) {
        // A robot that gets lost drops its last keyframes, whose numbers others will take.
        if !std::mem::replace(&mut self.was_searching, driver.is_searching())
            && driver.is_searching()
        {
            self.optimised.0 = (0, 0);
            self.catch_up(driver);
        }
        driver.mapper().extend(&mut self.solution);
        let frame_id = without_slash(&self.headers.frame_id);
        if let Some(transforms) = &self.transforms
            && !odometry_frame.is_empty()
            && odometry_frame != frame_id
            && let Some(pose) = driver.odometry_frame(&self.solution)
        {
            let ahead = TRANSFORM_LEAD.as_secs_f64() + driver.clock_offset().unwrap_or_default();
            let stamp = Duration::try_from_secs_f64(stamp.as_secs_f64() + ahead).unwrap_or(stamp);
            let header = header_at(stamp, frame_id);
            transforms.send(&TFMessage {
                transforms: vec![transform_message(header, odometry_frame, pose)],
            });
        }
    }

    /// Has the floor saved when the run ends, when its map becomes or ceases to be complete, and on
    /// a call to `~/save_map`.
    pub(super) fn serve(&mut self, driver: &Driver, is_steering: bool) {
        let proofs = self
            .proofs
            .by_ref()
            .map(|proof| (proof.run_id, proof.is_complete, false));
        let statuses = self.statuses.by_ref().inspect(|status| {
            let (status, in_doubt) = (status_from(status), driver.doubt());
            self.worker.send(Job::Caption { status, in_doubt });
        });
        let endings = statuses.filter(has_ended);
        let endings = endings.map(|status| (status.run_id, has_ended_complete(&status), true));
        for (run, is_complete, has_ended) in proofs.chain(endings) {
            let is_ours = self.answered.is_some_and(|(run_id, _)| run_id == run);
            let complete_run = is_complete.then_some(run);
            let is_news = std::mem::replace(&mut self.complete_run, complete_run) != complete_run;
            if (has_ended || is_news) && is_ours {
                self.worker.send(Job::Conclude { is_complete });
            }
        }
        while let Some(request) = self.save_map.next() {
            match is_steering {
                true => self.draw(driver),
                false => self.catch_up(driver),
            }
            self.worker.send(Job::Save(request));
        }
    }

    /// Saves the floor if it has unsaved changes. Returns false if that fails.
    pub(super) fn close(mut self, driver: &Driver) -> bool {
        self.catch_up(driver);
        self.worker.finish()
    }
}
