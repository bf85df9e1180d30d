//! Decides when to hand a copy of the map to the [`Worker`], so that the run never waits for a
//! layout or a file.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::config::Config;
use super::positions::Positions;
use super::worker::{Delivery, ExistingFiles, Job, JobResult, Worker};
use crate::explore::{Explorer, Map, Status};
use crate::ros::endpoints::TriggerRequest;
use crate::ros::node::Node;
use crate::view::markers::Scale;

/// Copying the map blocks the main thread, so the next copy waits this many times as long as the
/// last one took.
const REST_AFTER_COPY: u32 = 20;
/// The worker competes for the processor with the robot's driver and the middleware, so it rests
/// for this many times as long as it worked.
const REST_AFTER_WORK: u32 = 6;
/// Each vertex and edge of a snapshot delays the next snapshot by this much. A large message can
/// push a command out of the middleware's buffers, which costs a resend.
const REST_PER_ITEM: Duration = Duration::from_micros(30);

/// The main thread's handle on the worker.
pub(super) struct Snapshots {
    /// The worker's job queue and thread. `None` once closed.
    worker: Option<(Sender<Job>, JoinHandle<()>)>,
    done: Receiver<JobResult>,
    positions: Positions,
    /// The least time between two snapshots.
    period: Duration,
    stage: Stage,
    /// The run's status at the last snapshot. `None` forces a new snapshot.
    shown: Option<Status>,
}

/// What the worker is doing, as far as the main thread knows.
enum Stage {
    /// The next snapshot may be taken at `until`.
    Resting { until: Duration },
    /// The worker is publishing a snapshot.
    Publishing { rest_until: Duration },
    /// The worker is saving and publishing the final map.
    Delivering,
    /// The node was stopped in mid-run, and the worker has tried to save the map so far.
    Interrupted { has_lost_map: bool },
    /// The final map is published.
    Ended(Delivery),
}

impl Snapshots {
    pub(super) fn new(node: &mut Node, config: &Config, is_resumed: bool) -> Result<Self> {
        let worker = Worker::new(node, config)?;
        let (jobs, inbox) = mpsc::channel();
        let (outbox, done) = mpsc::channel();
        let thread = thread::spawn(move || worker.run(&inbox, &outbox));
        Ok(Self {
            worker: Some((jobs, thread)),
            done,
            positions: Positions::new(node, config, is_resumed)?,
            period: config.publish_period,
            stage: Stage::Resting {
                until: Duration::ZERO,
            },
            shown: None,
        })
    }

    /// The outcome of saving and publishing the final map, once that is done.
    pub(super) fn delivery(&self) -> Option<&Delivery> {
        match &self.stage {
            Stage::Ended(delivery) => Some(delivery),
            _ => None,
        }
    }

    pub(super) fn left_out(&self, explorer: &Explorer) -> Option<&str> {
        self.positions.left_out(explorer.status().run_id)
    }

    pub(super) fn update(&mut self, explorer: &Explorer, now: Duration) {
        self.collect(now);
        if self.positions.receive() {
            // A robot that knows where its places lie has a floor to show.
            self.send(Job::Rescale(Scale::Floor));
            self.shown = None;
        }
        let is_final = explorer.state().is_final();
        match self.stage {
            Stage::Delivering | Stage::Interrupted { .. } | Stage::Ended(_) => {}
            _ if is_final && self.positions.are_awaited(&explorer.status(), now) => {}
            _ if is_final => self.end(explorer),
            Stage::Resting { until } if until <= now => self.publish_if_changed(explorer, now),
            _ => {}
        }
    }

    pub(super) fn save(&self, explorer: &Explorer, request: TriggerRequest) {
        self.send(Job::Save(self.map_to_save(explorer), request));
    }

    /// Hands the worker the last map and waits for it to finish. Returns false if that map could
    /// not be saved.
    pub(super) fn close(&mut self, explorer: &Explorer) -> bool {
        if explorer.state().is_final() {
            self.end(explorer);
        } else {
            let map = self.map_to_save(explorer);
            self.send(Job::Interrupted(map, self.existing_files(explorer)));
        }
        if let Some((jobs, thread)) = self.worker.take() {
            drop(jobs);
            thread.join().expect("the worker does not panic");
        }
        self.collect(Duration::ZERO);
        match &self.stage {
            Stage::Interrupted { has_lost_map } => !has_lost_map,
            Stage::Ended(delivery) => delivery.save_failure.is_none(),
            _ => false,
        }
    }

    fn end(&mut self, explorer: &Explorer) {
        if !matches!(self.stage, Stage::Delivering | Stage::Ended(_)) {
            let map = self.map_to_save(explorer);
            self.send(Job::End(map, self.existing_files(explorer)));
            self.stage = Stage::Delivering;
        }
    }

    fn map_to_save(&self, explorer: &Explorer) -> Map {
        self.positions.apply_to(explorer.map_to_save())
    }

    fn existing_files(&self, explorer: &Explorer) -> ExistingFiles {
        match self.positions.are_gone(explorer.status().run_id) {
            true => ExistingFiles::Keep,
            false => ExistingFiles::Replace,
        }
    }

    /// Advances the stage by the jobs that the worker has finished.
    fn collect(&mut self, now: Duration) {
        for done in self.done.try_iter() {
            match (done, &self.stage) {
                (JobResult::Ended(delivery), _) => self.stage = Stage::Ended(delivery),
                (JobResult::Interrupted { has_lost_map }, _) => {
                    self.stage = Stage::Interrupted { has_lost_map }
                }
                (JobResult::Published { cost }, &Stage::Publishing { rest_until }) => {
                    let until = rest_until.max(now + cost * REST_AFTER_WORK);
                    self.stage = Stage::Resting { until };
                }
                (JobResult::Published { .. }, _) => {}
            }
        }
    }

    fn publish_if_changed(&mut self, explorer: &Explorer, now: Duration) {
        let status = explorer.status();
        if self.shown.as_ref() == Some(&status) {
            return;
        }
        let items = u32::try_from(status.vertices + status.edges).unwrap_or(u32::MAX);
        self.shown = Some(status);
        let started = Instant::now();
        self.send(Job::Publish(self.positions.apply_to(explorer.map())));
        let rest = (started.elapsed() * REST_AFTER_COPY).max(REST_PER_ITEM * items);
        let rest_until = now + self.period.max(rest);
        self.stage = Stage::Publishing { rest_until };
    }

    fn send(&self, job: Job) {
        if let Some((jobs, _)) = &self.worker {
            jobs.send(job).expect("the worker outlives its queue");
        }
    }
}
