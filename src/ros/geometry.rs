//! Converts stamps, poses, transforms and floors to and from ROS messages.

use std::time::Duration;

use anyhow::{Result, ensure};
use nalgebra::Isometry3;
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg;
use r2r::nav_msgs::msg::{MapMetaData, OccupancyGrid};
use r2r::std_msgs::msg::Header;

use super::convert::{point, position};
use crate::plane::transforms::{planar_pose, pose_in_space, without_slash};
use crate::plane::{Grid, Occupancy, Pose};

pub(super) fn time_from(stamp: &Time) -> Duration {
    Duration::new(u64::try_from(stamp.sec).unwrap_or(0), stamp.nanosec)
}

/// A message that names no frame is taken to be in our `own`.
pub(super) fn check_frame(header: &Header, own: &str) -> Result<()> {
    let [theirs, own] = [&header.frame_id, own].map(without_slash);
    ensure!(
        theirs.is_empty() || theirs == own,
        "its frame is {theirs:?}, not {own:?}"
    );
    Ok(())
}

pub(super) fn header_at(time: Duration, frame_id: &str) -> Header {
    Header {
        stamp: r2r::Clock::to_builtin_time(&time),
        frame_id: frame_id.to_owned(),
    }
}

/// `None` unless all numbers are finite and the quaternion's norm is roughly 1.
pub(super) fn isometry_from(at: [f64; 3], rotation: &msg::Quaternion) -> Option<Isometry3<f64>> {
    pose_in_space(at, [rotation.x, rotation.y, rotation.z, rotation.w])
}

pub(super) fn pose_message(pose: Pose) -> msg::Pose {
    let (z, w) = (pose.yaw / 2.0).sin_cos();
    let (x, y) = (0.0, 0.0);
    msg::Pose {
        position: point([pose.x, pose.y, 0.0]),
        orientation: msg::Quaternion { x, y, z, w },
    }
}

/// The transform that puts the frame `child` at `pose` in the frame of `header`.
pub(super) fn transform_message(header: Header, child: &str, pose: Pose) -> msg::TransformStamped {
    let (x, y, z) = (pose.x, pose.y, 0.0);
    msg::TransformStamped {
        header,
        child_frame_id: child.to_owned(),
        transform: msg::Transform {
            translation: msg::Vector3 { x, y, z },
            rotation: pose_message(pose).orientation,
        },
    }
}

pub(super) fn floor_message(floor: &Grid<Occupancy>, header: Header) -> OccupancyGrid {
    let percent = |cell: &Occupancy| match cell {
        Occupancy::Free => 0,
        Occupancy::Occupied => 100,
        Occupancy::Unknown => -1,
    };
    OccupancyGrid {
        info: MapMetaData {
            map_load_time: header.stamp.clone(),
            resolution: floor.resolution() as f32,
            width: floor.width() as u32,
            height: floor.height() as u32,
            origin: pose_message(floor.origin()),
        },
        header,
        data: floor.cells().iter().map(percent).collect(),
    }
}

/// `None` if the grid is empty, its data does not match its size, or its origin or resolution is
/// invalid.
pub(super) fn floor_from(message: &OccupancyGrid) -> Option<Grid<Occupancy>> {
    let info = &message.info;
    let size = (info.width as usize, info.height as usize);
    let origin = planar_pose(&isometry_from(
        position(&info.origin.position),
        &info.origin.orientation,
    )?);
    let cell = |column: usize, row: usize| match message.data[row * size.0 + column] {
        ..0 => Occupancy::Unknown,
        0..50 => Occupancy::Free,
        50.. => Occupancy::Occupied,
    };
    let is_whole = !message.data.is_empty() && message.data.len() == size.0 * size.1;
    (is_whole && info.resolution > 0.0)
        .then(|| Grid::from_fn(size, info.resolution.into(), origin.frame(), cell))
}
