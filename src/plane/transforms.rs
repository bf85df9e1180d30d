//! The tree of transforms, which says where the laser sits on the robot.

use nalgebra::{Isometry3, Quaternion, Translation3, UnitQuaternion, Vector3};
use rustc_hash::FxHashMap;

use super::Pose;

/// In degrees. A laser that is tilted further sees the floor or the ceiling instead of the walls.
const MAX_TILT: f64 = 10.0;

/// The laser's pose in the base frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mount {
    pub(crate) pose: Pose,
    pub(crate) upside_down: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MountError {
    /// No chain of transforms joins the two frames.
    NoChain,
    /// The laser is tilted by this many degrees, which is more than [`MAX_TILT`].
    Tilted(f64),
}

/// For each frame, its parent and its latest pose in that parent.
#[derive(Default)]
pub(crate) struct TransformTree(FxHashMap<String, (String, Isometry3<f64>)>);

/// As in tf2, a leading slash is no part of a frame's name.
pub(crate) fn without_slash(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

/// The pose with this position and the quaternion `[x, y, z, w]`. `None` unless all numbers are
/// finite and the quaternion's norm is roughly 1.
pub(crate) fn pose_in_space(at: [f64; 3], rotation: [f64; 4]) -> Option<Isometry3<f64>> {
    let rotation = Quaternion::from(rotation);
    let is_usable = at.iter().all(|x| x.is_finite()) && (0.5..2.0).contains(&rotation.norm());
    is_usable.then(|| {
        Isometry3::from_parts(
            Translation3::from(at),
            UnitQuaternion::new_normalize(rotation),
        )
    })
}

/// Projects `pose` onto the floor.
pub(crate) fn planar_pose(pose: &Isometry3<f64>) -> Pose {
    let forwards = pose.rotation * Vector3::x();
    Pose {
        x: pose.translation.x,
        y: pose.translation.y,
        yaw: forwards.y.atan2(forwards.x),
    }
}

impl TransformTree {
    pub(crate) fn record(&mut self, parent: &str, child: &str, pose: Isometry3<f64>) {
        let link = (without_slash(parent).to_owned(), pose);
        self.0.insert(without_slash(child).to_owned(), link);
    }

    /// `frame`, its parent, and so on up to the root.
    pub(crate) fn lineage<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = &'a str> {
        self.ancestors(frame).map(|(frame, _)| frame)
    }

    /// The pose of `sensor` in `base`, if a chain joins them.
    pub(crate) fn between(&self, base: &str, sensor: &str) -> Option<Isometry3<f64>> {
        self.ancestors(base).find_map(|(fork, base)| {
            let (_, sensor) = self.ancestors(sensor).find(|(frame, _)| *frame == fork)?;
            Some(base.inv_mul(&sensor))
        })
    }

    pub(crate) fn mount(&self, base: &str, laser: &str) -> Result<Mount, MountError> {
        let pose = self.between(base, laser).ok_or(MountError::NoChain)?;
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

    use super::*;

    /// Each link is a parent, a child, and `[x, y, roll, pitch, yaw]`.
    fn tree(links: &[(&str, &str, [f64; 5])]) -> TransformTree {
        let entry = |&(parent, child, [x, y, roll, pitch, yaw]): &(&str, &str, [f64; 5])| {
            let turn = UnitQuaternion::from_euler_angles(roll, pitch, yaw);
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
