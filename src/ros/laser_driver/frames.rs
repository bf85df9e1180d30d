//! The tree of transforms, in which the driver looks up where the laser sits on the robot.

use nalgebra::{Isometry3, Vector3};
use r2r::tf2_msgs::msg::TFMessage;
use rustc_hash::FxHashMap;

use crate::plane::Pose;
use crate::ros::geometry::{isometry_from, planar_pose};

/// In degrees. A laser that is tilted further sees the floor or the ceiling instead of the walls.
const MAX_TILT: f64 = 10.0;

/// The laser's pose in the base frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mount {
    pub(super) pose: Pose,
    pub(super) upside_down: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MountError {
    /// No chain of transforms joins the two frames.
    NoChain,
    /// The laser is tilted by this many degrees, which is more than [`MAX_TILT`].
    Tilted(f64),
}

/// For each frame, its parent and its latest pose in that parent.
#[derive(Default)]
pub(super) struct TransformTree(FxHashMap<String, (String, Isometry3<f64>)>);

/// As in tf2, a leading slash is no part of a frame's name.
pub(super) fn without_slash(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

impl TransformTree {
    pub(super) fn record(&mut self, message: &TFMessage) {
        for link in &message.transforms {
            let at = &link.transform.translation;
            if let Some(pose) = isometry_from([at.x, at.y, at.z], &link.transform.rotation) {
                let parent = without_slash(&link.header.frame_id);
                let child = without_slash(&link.child_frame_id);
                self.0.insert(child.to_owned(), (parent.to_owned(), pose));
            }
        }
    }

    pub(super) fn mount(&self, base: &str, laser: &str) -> Result<Mount, MountError> {
        let joined = self.ancestors(base).find_map(|(fork, base)| {
            let (_, laser) = self.ancestors(laser).find(|(frame, _)| *frame == fork)?;
            Some(base.inv_mul(&laser))
        });
        let pose = joined.ok_or(MountError::NoChain)?;
        let up = (pose.rotation * Vector3::z()).z;
        match up.abs().min(1.0).acos().to_degrees() {
            tilt if tilt > MAX_TILT => Err(MountError::Tilted(tilt)),
            _ => Ok(Mount {
                pose: planar_pose(&pose),
                upside_down: up < 0.0,
            }),
        }
    }

    /// `frame` and its ancestors, each with the pose of `frame` in it. The length is limited, in
    /// case the transforms form a cycle.
    fn ancestors<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = (&'a str, Isometry3<f64>)> {
        let start = (without_slash(frame), Isometry3::identity());
        let chain = std::iter::successors(Some(start), |(frame, pose)| {
            let (parent, link) = self.0.get(*frame)?;
            Some((parent.as_str(), link * pose))
        });
        chain.take(self.0.len() + 1)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, PI};

    use nalgebra::Translation3;

    use super::*;

    /// Each link is a parent, a child, and `[x, y, roll, pitch, yaw]`.
    fn tree(links: &[(&str, &str, [f64; 5])]) -> TransformTree {
        let entry = |&(parent, child, [x, y, roll, pitch, yaw]): &(&str, &str, [f64; 5])| {
            let turn = nalgebra::UnitQuaternion::from_euler_angles(roll, pitch, yaw);
            let pose = Isometry3::from_parts(Translation3::new(x, y, 0.1), turn);
            (child.to_owned(), (parent.to_owned(), pose))
        };
        TransformTree(links.iter().map(entry).collect())
    }

    #[test]
    fn the_mount_is_found_through_a_common_ancestor_and_upside_down() {
        let frames = tree(&[
            ("body", "axle", [0.1, 0.0, 0.0, 0.0, 0.0]),
            ("body", "mast", [0.0, 0.0, 0.0, PI, 0.0]),
            ("mast", "laser", [0.2, 0.05, 0.0, 0.0, FRAC_PI_2]),
        ]);
        let Mount { pose, upside_down } = frames.mount("axle", "/laser").unwrap();
        let error = (pose.x + 0.3).abs() + (pose.y - 0.05).abs() + (pose.yaw - FRAC_PI_2).abs();
        assert!(upside_down && error < 1e-9, "{pose:?}");
    }

    #[test]
    fn a_cycle_or_a_tilt_is_no_mount() {
        let frames = tree(&[
            ("a", "b", [0.0; 5]),
            ("b", "a", [0.0; 5]),
            ("base", "laser", [0.0, 0.0, 0.0, 0.5, 0.0]),
        ]);
        assert_eq!(frames.mount("base", "a"), Err(MountError::NoChain));
        let tilted = frames.mount("base", "laser");
        assert!(matches!(tilted, Err(MountError::Tilted(28.0..29.0))));
    }
}
