//! Publishes the openings that the robot has seen and not gone through.

use anyhow::Result;
use r2r::binocular_explorer::msg::LeftOut;
use r2r::std_msgs::msg::Header;

use crate::laser::{Driver, Marks, Solution};
use crate::protocol::{Observation, Outcome};
use crate::ros::convert::point;
use crate::ros::endpoints::Outbox;
use crate::ros::node::Node;
use crate::ros::topics::{LATCHED, LEFT_OUT};

pub(super) struct LeftOutPublisher {
    outbox: Outbox<LeftOut>,
    pub(super) marks: Marks,
    /// The driver's progress when the marks were found, which takes as long as drawing the floor.
    found_at: Option<[usize; 3]>,
}

impl LeftOutPublisher {
    pub(super) fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            outbox: node.advertise(LEFT_OUT, LATCHED)?,
            marks: Marks::default(),
            found_at: None,
        })
    }

    /// A run ends only with no planned place left, or after the robot was turned back. So the marks
    /// are brought up to date then, and dropped as soon as the robot gets further.
    pub(super) fn send(
        &mut self,
        (driver, solution): (&Driver, &Solution),
        answer: &Observation,
        header: Header,
    ) {
        let may_end = driver.may_be_done() || answer.outcome == Outcome::Blocked;
        if self.found_at != Some(driver.progress()) {
            self.found_at = may_end.then(|| driver.progress());
            self.marks = self
                .found_at
                .map(|_| driver.marks(solution))
                .unwrap_or_default();
        }
        let points = |all: &[[f64; 2]]| all.iter().map(|&[x, y]| point([x, y, 0.0])).collect();
        self.outbox.send(&LeftOut {
            header,
            run_id: answer.run_id,
            step: answer.step,
            detail: self.marks.left_out(),
            too_narrow: points(&self.marks.too_narrow),
            shut: points(&self.marks.shut),
            beyond_limit: points(&self.marks.beyond_limit),
            hazards: points(&self.marks.hazards),
            keep_outs: points(&self.marks.keep_outs),
        });
    }
}
