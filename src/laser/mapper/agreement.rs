//! What dead reckoning round a loop says to a guess that closes it.

use super::neighbours::{MATCH_RANGE, UNMODELLED};
use super::search::LOOP_GATE;
use super::{Anchor, Mapper};
use crate::plane::{Frame, UncertainPose};

/// A laser's own distortion adds this share of a route to the standard deviation of its end.
const DISTORTION: f64 = 0.001;
/// Spots that look alike lie farther apart than twice this many metres, as aisles do.
const CONFIRMED: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    Contradicts,
    Allows,
    /// The guess lies so near to dead reckoning that no lookalike could lie nearer.
    Confirms,
}

impl Mapper {
    /// Judges the guess that two anchors are one pose.
    pub(crate) fn agreement(&self, [one, other]: [Anchor; 2]) -> Agreement {
        let exact = |pose| UncertainPose::new(pose, 0.0, 0.0);
        let start = exact(one.pose.inverse());
        let all = self.graph.reckon(one.keyframe, start, f64::INFINITY);
        let Some(known) = all.iter().find(|known| known.id == other.keyframe) else {
            return Agreement::Allows;
        };
        let distortion = DISTORTION * known.route;
        let at = known.at.then(&exact(other.pose));
        let at = at.widened(UNMODELLED.0 + distortion, UNMODELLED.1 + distortion / MATCH_RANGE);
        if std::env::var("DBG").is_ok() { eprintln!("DOCK {:.2} dev {:.1} sigma {:.2} route {:.0}", at.point().coords.norm(), at.deviations_to(&Frame::identity()), at.position_error(), known.route); } //DBG
        if at.deviations_to(&Frame::identity()) > LOOP_GATE {
            Agreement::Contradicts
        } else if at.point().coords.norm() < CONFIRMED {
            Agreement::Confirms
        } else {
            Agreement::Allows
        }
    }
}
