//! The thread that draws, publishes and saves the floor and its lanes, so that no scan waits for it.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use r2r::nav_msgs::msg::OccupancyGrid;
use r2r::visualization_msgs::msg::MarkerArray;

use super::config::Config;
use super::drawing::{Drawing, Sketch};
use super::lanes::LanesOutput;
use crate::explore::Status;
use crate::laser::Masker;
use crate::ros::endpoints::{Headers, Outbox, TriggerRequest, respond};
use crate::ros::geometry::floor_message;
use crate::ros::log::Log;
use crate::ros::node::Node;
use crate::ros::reports::markers_message;
use crate::ros::topics::{FLOOR, FLOOR_MARKERS, LATCHED};
use crate::view;

/// After optimising or drawing, a thread rests from that work this many times as long as it took.
const REST_AFTER_WORK: u32 = 6;
const MIN_REST: Duration = Duration::from_millis(500);
/// With `map_only` no run ever ends, and with a state file the power may go at any time. So a floor
/// that has changed is then saved this long after.
const SAVE_DELAY: Duration = Duration::from_secs(10);
/// After a run, the thread looks this often for a viewer to lay the lanes for.
const VIEWER_PERIOD: Duration = Duration::from_secs(1);
/// All changes to the markers within this time go out together.
const SHOW_DELAY: Duration = Duration::from_millis(200);
const NO_FLOOR: &str = "no floor has been seen";

/// The end of the rest after work that began at `started`.
pub(super) fn rest_after(started: Instant) -> Instant {
    Instant::now() + MIN_REST.max(started.elapsed() * REST_AFTER_WORK)
}

pub(super) enum Job {
    /// Draw and publish the floor of `sketch` after the current rest, unless a newer one arrives.
    Draw {
        sketch: Box<Sketch>,
        is_complete: bool,
        is_worth_saving: bool,
    },
    /// Show other keep-outs on the same floor. That calls for no save.
    Mask(Masker),
    /// Show the explorer's status, and the spot at which the driver has given up.
    Caption {
        status: Status,
        in_doubt: Option<[f64; 2]>,
    },
    /// Save the latest floor, and answer the `~/save_map` request.
    Save(TriggerRequest),
    /// Save the latest floor if it is unsaved, or was saved with another value of `is_complete`.
    Conclude { is_complete: bool },
}

/// The main thread's handle on the floor thread. Dropping it saves the floor, even in a panic.
pub(super) struct FloorWorker {
    /// The job queue and the thread. `None` once finished.
    thread: Option<(Sender<Job>, JoinHandle<bool>)>,
}

impl FloorWorker {
    pub(super) fn start(node: &mut Node, config: &Config) -> Result<Self> {
        let floor_thread = FloorThread {
            floors: node.advertise(FLOOR, LATCHED)?,
            markers: node.advertise(FLOOR_MARKERS, LATCHED)?,
            headers: node.headers(&config.frame_id),
            output: config.map_output.clone(),
            lanes: LanesOutput::new(config, &node.log)?,
            are_lanes_saved: true,
            log: node.log.clone(),
            undrawn: None,
            drawing: None,
            status: None,
            in_doubt: None,
            is_saved: true,
            saves_by_itself: config.map_only || config.state_file.is_some(),
            save_at: None,
            is_complete: false,
            rest_until: Instant::now(),
            show_at: None,
            lanes_rest_until: Instant::now(),
        };
        let (jobs, inbox) = mpsc::channel();
        let thread = Some((jobs, thread::spawn(move || floor_thread.run(&inbox))));
        Ok(Self { thread })
    }

    pub(super) fn send(&self, job: Job) {
        if let Some((jobs, _)) = &self.thread {
            jobs.send(job).expect("the worker outlives its queue");
        }
    }

    /// Ends the thread, which first saves any unsaved floor. Returns false if that fails.
    pub(super) fn finish(&mut self) -> bool {
        self.thread.take().is_none_or(|(jobs, thread)| {
            drop(jobs);
            thread.join().unwrap_or(false)
        })
    }
}

impl Drop for FloorWorker {
    fn drop(&mut self) {
        self.finish();
    }
}

/// The state of the floor thread.
struct FloorThread {
    floors: Outbox<OccupancyGrid>,
    markers: Outbox<MarkerArray>,
    headers: Headers,
    output: Option<PathBuf>,
    lanes: LanesOutput,
    are_lanes_saved: bool,
    log: Log,
    /// The newest sketch, if `drawing` does not show it yet.
    undrawn: Option<Box<Sketch>>,
    drawing: Option<Drawing>,
    status: Option<Status>,
    in_doubt: Option<[f64; 2]>,
    is_saved: bool,
    saves_by_itself: bool,
    save_at: Option<Instant>,
    /// Whether the run that the last floor is from has a complete map.
    is_complete: bool,
    rest_until: Instant,
    /// When to send the markers, if they are out of date.
    show_at: Option<Instant>,
    lanes_rest_until: Instant,
}

impl FloorThread {
    fn run(mut self, jobs: &Receiver<Job>) -> bool {
        loop {
            let draw_at = self.undrawn.as_ref().map(|_| self.rest_until);
            let soon = Instant::now() + VIEWER_PERIOD;
            let look_at = self.lacks_lanes().then(|| soon.max(self.lanes_rest_until));
            let times = [draw_at, self.save_at, self.show_at, look_at];
            let next = times.into_iter().flatten().min();
            let wait = next.map_or(Duration::MAX, |at| {
                at.saturating_duration_since(Instant::now())
            });
            match jobs.recv_timeout(wait) {
                Ok(Job::Draw {
                    sketch,
                    is_complete,
                    is_worth_saving,
                }) => {
                    (self.undrawn, self.is_saved) = (Some(sketch), !is_worth_saving);
                    self.are_lanes_saved = !is_worth_saving;
                    self.is_complete = is_complete;
                    let save_at = self.saves_by_itself.then(|| Instant::now() + SAVE_DELAY);
                    self.save_at = self.save_at.or(save_at);
                }
                Ok(Job::Caption { status, in_doubt }) => {
                    (self.status, self.in_doubt) = (Some(status), in_doubt);
                    self.show_soon();
                }
                Ok(Job::Mask(masker)) => self.mask(masker),
                Ok(Job::Save(request)) => respond(request, self.save_all(), &self.log),
                Ok(Job::Conclude { is_complete }) => {
                    self.is_saved &= self.is_complete == is_complete;
                    self.are_lanes_saved &= self.is_complete == is_complete;
                    self.is_complete = is_complete;
                    self.save_all_if_due();
                }
                Err(RecvTimeoutError::Timeout) if next == draw_at => self.draw(),
                Err(RecvTimeoutError::Timeout) if next == self.show_at => self.show(),
                Err(RecvTimeoutError::Timeout) if next == look_at => self.show_lanes(),
                Err(RecvTimeoutError::Timeout) => {
                    self.save_at = None;
                    self.save_if_due();
                }
                Err(RecvTimeoutError::Disconnected) => return self.save_all_if_due(),
            }
        }
    }

    fn draw(&mut self) {
        if let Some(sketch) = self.undrawn.take() {
            let started = Instant::now();
            let floor = &self.drawing.insert(Drawing::of(*sketch)).floor;
            self.floors.send(&floor_message(floor, self.headers.now()));
            self.show();
            self.rest_until = rest_after(started);
        }
    }

    fn mask(&mut self, masker: Masker) {
        match (&mut self.undrawn, &mut self.drawing) {
            (Some(sketch), _) => sketch.masker = masker,
            (None, Some(drawing)) => drawing.mask_with(&masker),
            (None, None) => {}
        }
        self.show_soon();
    }

    fn show_soon(&mut self) {
        self.show_at.get_or_insert(Instant::now() + SHOW_DELAY);
    }

    fn show(&mut self) {
        self.show_at = None;
        if let Some(drawing) = &self.drawing {
            let markers = drawing.markers(self.status.as_ref(), self.in_doubt);
            (self.markers).send(&markers_message(markers, &self.headers.frame_id));
        }
    }

    /// Whether the run is over, and no lanes have been laid on its floor.
    fn lacks_lanes(&self) -> bool {
        self.status.as_ref().is_some_and(|it| it.state.is_final())
            && self.undrawn.is_none()
            && self.drawing.as_ref().is_some_and(|it| it.lanes.is_none())
    }

    fn show_lanes(&mut self) {
        if let Some(drawing) = (self.drawing.as_mut()).filter(|_| self.markers.has_subscribers()) {
            let started = Instant::now();
            drawing.lay_lanes(&self.lanes);
            self.lanes_rest_until = rest_after(started);
            self.show();
        }
    }

    /// Saves the floor if it has changed and has a file. Returns false if that fails.
    fn save_if_due(&mut self) -> bool {
        self.draw();
        self.is_saved || self.output.is_none() || self.save().is_ok()
    }

    /// Lanes take long to lay, so they are not saved while the floor grows.
    fn save_all_if_due(&mut self) -> bool {
        let is_saved = self.save_if_due();
        (self.are_lanes_saved || self.save_lanes().is_ok()) && is_saved
    }

    fn save_all(&mut self) -> Result<String> {
        let floor = (self.output.is_some() || !self.lanes.has_files()).then(|| self.save());
        let lanes = self.save_lanes();
        let reports: Vec<String> = floor.transpose()?.into_iter().chain(lanes?).collect();
        Ok(reports.join("; "))
    }

    fn save_lanes(&mut self) -> Result<Option<String>> {
        self.draw();
        if !self.lanes.has_files() {
            return Ok(None);
        }
        let drawing = self.drawing.as_mut().context(NO_FLOOR)?;
        let outcome = match drawing.lay_lanes(&self.lanes) {
            (Ok(lanes), floor) => self.lanes.save((lanes, floor), self.is_complete, &self.log),
            (Err(problem), _) => {
                self.log.error(problem);
                Err(anyhow!("{problem}"))
            }
        };
        self.show();
        self.are_lanes_saved = outcome.is_ok();
        outcome.map(Some)
    }

    fn save(&mut self) -> Result<String> {
        self.draw();
        let output = self
            .output
            .as_ref()
            .context("the parameter `map_output` names no file")?;
        let Drawing { floor, mask, .. } = self.drawing.as_ref().context(NO_FLOOR)?;
        let outcome = view::save_floor_result((floor, mask.as_ref()), self.is_complete, output);
        self.is_saved = outcome.is_ok();
        self.log.save("floor", output, outcome)
    }
}
