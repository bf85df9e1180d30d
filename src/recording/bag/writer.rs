//! Records scans and odometry as ROS 2 would, in one MCAP file.

use std::collections::BTreeMap;
use std::io::{self, Seek, Write};
use std::time::Duration;

use mcap::records::MessageHeader;

use super::cdr::Encoder;
use super::messages::Kind;
use crate::laser::Scan;
use crate::plane::Pose;

const FRAMES: [&str; 3] = ["odom", "base_link", "laser"];
/// The transforms are static, and so is their topic's offer: reliable and transient local.
const LATCHED: &str = "- {history: 1, depth: 1, reliability: 1, durability: 1, \
    deadline: {sec: 0, nsec: 0}, lifespan: {sec: 0, nsec: 0}, liveliness: 1, \
    liveliness_lease_duration: {sec: 0, nsec: 0}, avoid_ros_namespace_conventions: false}";

/// The fields of each type, with commas between them. A bag carries them for readers without ROS.
const TYPES: [(&str, &str); 14] = [
    ("builtin_interfaces/Time", "int32 sec,uint32 nanosec"),
    (
        "std_msgs/Header",
        "builtin_interfaces/Time stamp,string frame_id",
    ),
    ("geometry_msgs/Point", "float64 x,float64 y,float64 z"),
    ("geometry_msgs/Vector3", "float64 x,float64 y,float64 z"),
    (
        "geometry_msgs/Quaternion",
        "float64 x,float64 y,float64 z,float64 w",
    ),
    (
        "geometry_msgs/Pose",
        "geometry_msgs/Point position,geometry_msgs/Quaternion orientation",
    ),
    (
        "geometry_msgs/Twist",
        "geometry_msgs/Vector3 linear,geometry_msgs/Vector3 angular",
    ),
    (
        "geometry_msgs/PoseWithCovariance",
        "geometry_msgs/Pose pose,float64[36] covariance",
    ),
    (
        "geometry_msgs/TwistWithCovariance",
        "geometry_msgs/Twist twist,float64[36] covariance",
    ),
    (
        "geometry_msgs/Transform",
        "geometry_msgs/Vector3 translation,geometry_msgs/Quaternion rotation",
    ),
    (
        "geometry_msgs/TransformStamped",
        "std_msgs/Header header,string child_frame_id,geometry_msgs/Transform transform",
    ),
    (
        "tf2_msgs/TFMessage",
        "geometry_msgs/TransformStamped[] transforms",
    ),
    (
        "nav_msgs/Odometry",
        "std_msgs/Header header,string child_frame_id,geometry_msgs/PoseWithCovariance pose,\
         geometry_msgs/TwistWithCovariance twist",
    ),
    (
        "sensor_msgs/LaserScan",
        "std_msgs/Header header,float32 angle_min,float32 angle_max,float32 angle_increment,\
         float32 time_increment,float32 scan_time,float32 range_min,float32 range_max,\
         float32[] ranges,float32[] intensities",
    ),
];

/// The fields of `kind`, followed by those of every type that it uses.
fn definition(kind: Kind) -> String {
    let mut text = String::new();
    // A type stands after all that it uses.
    for (name, fields) in TYPES.into_iter().rev() {
        let fields = fields.replace(',', "\n");
        if Kind::named(name) == Some(kind) {
            text = fields;
        } else if text.contains(&format!("{name} ")) || text.contains(&format!("{name}[")) {
            text = format!("{text}\n{}\nMSG: {name}\n{fields}", "=".repeat(80));
        }
    }
    text
}

/// Writes `/scan`, `/odom` and `/tf_static`.
pub struct BagWriter<W: Write + Seek> {
    file: mcap::Writer<W>,
    /// The channels of those topics.
    channels: [u16; 3],
    has_mount: bool,
}

impl<W: Write + Seek> BagWriter<W> {
    pub fn new(out: W) -> io::Result<Self> {
        let options = mcap::WriteOptions::new()
            .profile("ros2")
            .compression_threads(0);
        let mut file = options.create(out).map_err(io::Error::other)?;
        let mut channel = |topic, kind: Kind, offer: &str| {
            let metadata = BTreeMap::from([("offered_qos_profiles".to_owned(), offer.to_owned())]);
            file.add_schema(kind.type_name(), "ros2msg", definition(kind).as_bytes())
                .and_then(|schema| file.add_channel(schema, topic, "cdr", &metadata))
                .map_err(io::Error::other)
        };
        let channels = [
            channel("/scan", Kind::Scan, "")?,
            channel("/odom", Kind::Odometry, "")?,
            channel("/tf_static", Kind::Transforms, LATCHED)?,
        ];
        Ok(Self {
            file,
            channels,
            has_mount: false,
        })
    }

    /// The first scan also gives the laser's transform.
    pub fn scan(&mut self, scan: &Scan) -> io::Result<()> {
        if !std::mem::replace(&mut self.has_mount, true) {
            let mut message = Encoder::new();
            message.length(1);
            message.transform(
                scan.stamp,
                [FRAMES[1], FRAMES[2]],
                scan.mount,
                scan.upside_down,
            );
            self.write(self.channels[2], scan.stamp, &message)?;
        }
        let mut message = Encoder::new();
        message.header(scan.stamp, FRAMES[2]);
        let angles = [scan.angle_min, scan.angle_max, scan.angle_increment];
        let rest = [scan.time_increment, 0.0, scan.range_min, scan.range_max];
        for number in angles.into_iter().chain(rest) {
            message.number((number as f32).to_le_bytes());
        }
        message.length(scan.ranges.len());
        for range in &scan.ranges {
            message.number(range.to_le_bytes());
        }
        message.length(0);
        self.write(self.channels[0], scan.stamp, &message)
    }

    pub fn odometry(&mut self, stamp: Duration, pose: Pose) -> io::Result<()> {
        let mut message = Encoder::new();
        message.transform(stamp, [FRAMES[0], FRAMES[1]], pose, false);
        // The twist and both covariances stay zero.
        (0..36 + 6 + 36).for_each(|_| message.number(0_f64.to_le_bytes()));
        self.write(self.channels[1], stamp, &message)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.file.finish().map(drop).map_err(io::Error::other)
    }

    fn write(&mut self, channel_id: u16, stamp: Duration, message: &Encoder) -> io::Result<()> {
        let time = stamp.as_nanos() as u64;
        let header = MessageHeader {
            channel_id,
            sequence: 0,
            log_time: time,
            publish_time: time,
        };
        let written = self.file.write_to_known_channel(&header, &message.0);
        written.map_err(io::Error::other)
    }
}

impl Encoder {
    fn header(&mut self, stamp: Duration, frame: &str) {
        self.number((stamp.as_secs() as u32).to_le_bytes());
        self.number(stamp.subsec_nanos().to_le_bytes());
        self.string(frame);
    }

    fn transform(&mut self, stamp: Duration, frames: [&str; 2], pose: Pose, upside_down: bool) {
        self.header(stamp, frames[0]);
        self.string(frames[1]);
        let (sin, cos) = (pose.yaw / 2.0).sin_cos();
        let rotation = match upside_down {
            true => [cos, sin, 0.0, 0.0],
            false => [0.0, 0.0, sin, cos],
        };
        for number in [pose.x, pose.y, 0.0].into_iter().chain(rotation) {
            self.number(number.to_le_bytes());
        }
    }
}
