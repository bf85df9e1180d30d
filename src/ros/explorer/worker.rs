//! The thread that lays out, publishes and saves maps.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow};
use r2r::binocular_explorer::msg::TopologicalMap;
use r2r::visualization_msgs::msg::MarkerArray;

use super::config::Config;
use crate::explore::Map;
use crate::ros::endpoints::{Headers, Outbox, TriggerRequest, respond};
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::reports::{map_message, markers_message};
use crate::ros::topics::{LATCHED, MARKERS, TOPOLOGICAL_MAP};
use crate::view::markers::{Folds, Scale, map_markers};
use crate::view::{self, Backdrop, Layout};

/// r2r cannot wait for acknowledgements, so the final map is given time to arrive instead. This
/// much covers discovery and a retransmission, and each vertex and edge adds to it.
const MIN_DELIVERY_TIME: Duration = Duration::from_secs(1);
const DELIVERY_TIME_PER_ITEM: Duration = Duration::from_micros(20);
/// DDS keeps no order between topics, so the final map gets a head start on the final status.
const MIN_HEAD_START: Duration = Duration::from_millis(50);
const HEAD_START_PER_ITEM: Duration = Duration::from_micros(2);

pub(super) enum Job {
    /// Publish a snapshot and its markers.
    Publish(Map),
    /// Draw the markers at this scale from now on.
    Rescale(Scale),
    /// Save the map, and answer the `~/save_map` request.
    Save(Map, TriggerRequest),
    /// Save the map of an unfinished run, because the node is stopping.
    Interrupted(Map, ExistingFiles),
    /// Save and publish the final map.
    End(Map, ExistingFiles),
}

/// What to do with an output file that already exists.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ExistingFiles {
    Replace,
    Keep,
}

/// What the worker reports back after a job. `cost` is the time that the job took.
pub(super) enum JobResult {
    Published { cost: Duration },
    Interrupted { has_lost_map: bool },
    Ended(Delivery),
}

/// The outcome of saving and publishing the final map.
pub(super) struct Delivery {
    /// What went wrong, if an output could not be written.
    pub(super) save_failure: Option<Error>,
    /// How long subscribers may need to receive the map and the markers.
    pub(super) delivery_time: Duration,
}

pub(super) struct Worker {
    maps: Outbox<TopologicalMap>,
    markers: Outbox<MarkerArray>,
    layout: Layout,
    folds: Folds,
    scale: Scale,
    outputs: Vec<PathBuf>,
    headers: Headers,
    log: Log,
}

impl Worker {
    pub(super) fn new(node: &mut Node, config: &Config) -> Result<Self> {
        Ok(Self {
            maps: node.advertise(TOPOLOGICAL_MAP, LATCHED)?,
            markers: node.advertise(MARKERS, LATCHED)?,
            layout: Layout::default(),
            folds: Folds::default(),
            scale: Scale::Diagram,
            outputs: config.outputs.clone(),
            headers: node.headers(&config.frame_id),
            log: node.log.clone(),
        })
    }

    /// Works until either channel closes.
    pub(super) fn run(mut self, jobs: &Receiver<Job>, done: &Sender<JobResult>) {
        for job in jobs {
            if let Some(result) = self.perform(job)
                && done.send(result).is_err()
            {
                return;
            }
        }
    }

    fn perform(&mut self, job: Job) -> Option<JobResult> {
        match job {
            Job::Publish(map) => {
                let started = Instant::now();
                self.publish(&map);
                let cost = started.elapsed();
                Some(JobResult::Published { cost })
            }
            Job::Rescale(scale) => {
                self.scale = scale;
                None
            }
            Job::Save(map, request) => {
                let outcome = match self.outputs.is_empty() {
                    true => Err(anyhow!("the parameter `output` names no file")),
                    false => self.save(&map, ExistingFiles::Replace),
                };
                respond(request, outcome, &self.log);
                None
            }
            Job::Interrupted(map, existing) => {
                let has_lost_map = self.save_last(&map, existing).is_some();
                Some(JobResult::Interrupted { has_lost_map })
            }
            Job::End(map, existing) => Some(JobResult::Ended(self.end(&map, existing))),
        }
    }

    fn end(&mut self, map: &Map, existing: ExistingFiles) -> Delivery {
        let save_failure = self.save_last(map, existing);
        self.publish(map);
        let has_audience = self.maps.has_subscribers() || self.markers.has_subscribers();
        let items = if has_audience {
            map.vertices.len() + map.edges.len()
        } else {
            0
        };
        let items = u32::try_from(items).unwrap_or(u32::MAX);
        thread::sleep(MIN_HEAD_START + HEAD_START_PER_ITEM * items);
        let delivery_time = MIN_DELIVERY_TIME + DELIVERY_TIME_PER_ITEM * items;
        Delivery {
            save_failure,
            delivery_time,
        }
    }

    fn publish(&mut self, map: &Map) {
        let positions = self.layout.update(map);
        self.maps
            .send(&map_message(map, &positions, self.headers.now()));
        self.folds.update(map, &positions);
        let markers = map_markers(map, &positions, &self.folds, self.scale);
        self.markers
            .send(&markers_message(markers, &self.headers.frame_id));
    }

    /// Saves the run's last map, and returns the failure if there is one. Having nothing to save
    /// does not count as a failure.
    fn save_last(&self, map: &Map, existing: ExistingFiles) -> Option<Error> {
        let failure = self.save(map, existing).err();
        failure.filter(|_| map.has_visited_vertex())
    }

    /// Saves to every output, even if one fails. The result lists the outcomes of all that were
    /// tried.
    fn save(&self, map: &Map, existing: ExistingFiles) -> Result<String> {
        let mut lines = Vec::new();
        let mut failed = false;
        for output in &self.outputs {
            if existing == ExistingFiles::Keep && output.exists() {
                self.log.warn(format_args!(
                    "kept {} as it is, since the robot has no positions for the journal's run; \
                     for a new run, name a new journal",
                    output.display()
                ));
                continue;
            }
            let outcome = view::save_result(map, Backdrop::frame(&self.headers.frame_id), output);
            let outcome = self.log.save("map", output, outcome);
            failed |= outcome.is_err();
            lines.push(outcome.unwrap_or_else(|problem| problem.to_string()));
        }
        let text = lines.join("; ");
        if failed { Err(anyhow!(text)) } else { Ok(text) }
    }
}
