//! The pose graph: keyframes, and the constraints between them with their evidence.

use std::sync::Arc;

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::laser::delta::Delta;
use crate::laser::sensing::Keyframe;
use crate::plane::{Frame, UncertainPose};

/// Keyframes are numbered in the order in which they were taken.
pub(crate) type KeyframeId = usize;

/// A pose that moves with a keyframe when the map is optimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Anchor {
    pub(super) keyframe: KeyframeId,
    /// In the keyframe's frame.
    pub(super) pose: Frame,
}

impl Anchor {
    pub(super) fn on(keyframe: KeyframeId) -> Self {
        let pose = Frame::identity();
        Self { keyframe, pose }
    }

    /// The anchor that lies at `pose` in this one's frame.
    pub(crate) fn moved(&self, pose: &Frame) -> Self {
        let pose = self.pose * pose;
        Self { pose, ..*self }
    }
}

/// Why a constraint is believed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Evidence {
    /// The tracker followed the robot from one keyframe to the other.
    Tracked,
    /// The two scans share this many surfels, about where dead reckoning puts them.
    Matched { shared: usize },
    /// A search found this many shared surfels and no rival, and another search agreed.
    Loop { shared: usize },
    /// The mapper's owner knows it by other means, such as a proof at the dock.
    Vouched,
    /// The track was lost in between. This only says where to search first, and joins nothing.
    Guessed,
}

/// A measurement of one keyframe's pose in the frame of another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Constraint {
    pub(super) from: KeyframeId,
    pub(super) to: KeyframeId,
    pub(super) pose: Frame,
    /// The inverse of the covariance of `x`, `y` and `yaw`, in the frame of `to`.
    pub(super) information: Matrix3<f64>,
    pub(super) evidence: Evidence,
    /// A constraint that was taken back stays on record, and counts for nothing.
    pub(super) is_retracted: bool,
}

impl Constraint {
    pub(super) fn other_end(&self, end: KeyframeId) -> KeyframeId {
        if end == self.from { self.to } else { self.from }
    }

    /// Whether it ties its keyframes into one map.
    pub(super) fn is_binding(&self) -> bool {
        !self.is_retracted && self.evidence != Evidence::Guessed
    }

    /// The pose of the other end in the frame of `end`.
    pub(super) fn seen_from(&self, end: KeyframeId) -> UncertainPose {
        let forwards = UncertainPose {
            pose: self.pose,
            covariance: self.information.try_inverse().unwrap_or_default(),
        };
        if end == self.from {
            forwards
        } else {
            forwards.inverse()
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PoseGraph {
    /// Each in its own frame, and shared with the thread that draws the floor.
    pub(super) keyframes: Vec<Arc<Keyframe>>,
    pub(super) constraints: Vec<Constraint>,
    /// For each keyframe, the indices of its constraints. The first one led the robot there.
    incident: Vec<Vec<usize>>,
}

/// What a graph has gained since it was last stored.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct GraphChanges {
    keyframes: Delta<Arc<Keyframe>>,
    constraints: Delta<Constraint>,
}

impl PoseGraph {
    pub(crate) fn changes_since(&self, old: &Self) -> GraphChanges {
        GraphChanges {
            keyframes: Delta::between_by(&old.keyframes, &self.keyframes, Arc::ptr_eq),
            constraints: Delta::between(&old.constraints, &self.constraints),
        }
    }

    /// Returns `None` if these are no changes of this graph.
    pub(crate) fn apply(&mut self, changes: GraphChanges) -> Option<()> {
        changes.keyframes.apply(&mut self.keyframes)?;
        changes.constraints.apply(&mut self.constraints)?;
        self.incident.resize(self.keyframes.len(), Vec::new());
        self.incident.iter_mut().for_each(Vec::clear);
        for (index, constraint) in self.constraints.iter().enumerate() {
            for end in [constraint.from, constraint.to] {
                self.incident.get_mut(end)?.push(index);
            }
        }
        Some(())
    }

    pub(crate) fn has(&self, anchor: &Anchor) -> bool {
        anchor.keyframe < self.keyframes.len()
    }

    pub(super) fn add_keyframe(&mut self, keyframe: Keyframe) -> KeyframeId {
        self.keyframes.push(keyframe.into());
        self.incident.push(Vec::new());
        self.keyframes.len() - 1
    }

    /// Adds that `to` lies at `measured` in the frame of `from`.
    pub(super) fn constrain(
        &mut self,
        [from, to]: [KeyframeId; 2],
        measured: &UncertainPose,
        evidence: Evidence,
    ) {
        for end in [from, to] {
            self.incident[end].push(self.constraints.len());
        }
        self.constraints.push(Constraint {
            from,
            to,
            pose: measured.pose,
            information: measured.information(),
            evidence,
            is_retracted: false,
        });
    }

    /// The constraints at `id` that have not been taken back.
    pub(super) fn constraints_at(&self, id: KeyframeId) -> impl Iterator<Item = &Constraint> {
        let all = self.incident[id]
            .iter()
            .map(|&index| &self.constraints[index]);
        all.filter(|constraint| !constraint.is_retracted)
    }

    /// For each keyframe, the oldest one of its *part*: of all that binding constraints join to it.
    pub(super) fn parts(&self) -> Vec<KeyframeId> {
        let mut parts = vec![KeyframeId::MAX; self.keyframes.len()];
        for oldest in 0..parts.len() {
            let mut open = vec![oldest];
            while let Some(id) = open.pop() {
                if parts[id] > oldest {
                    parts[id] = oldest;
                    let binding = self.constraints_at(id).filter(|one| one.is_binding());
                    open.extend(binding.map(|constraint| constraint.other_end(id)));
                }
            }
        }
        parts
    }
}
