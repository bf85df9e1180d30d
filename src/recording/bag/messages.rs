//! The three types of message that mapping needs.

use std::borrow::Cow;
use std::io::Read;
use std::time::Duration;

use nalgebra::Isometry3;

use super::cdr::{DecodeError, Decoder};
use crate::plane::transforms::{pose_in_space, without_slash};
use crate::recording::MAX_BEAMS;
use crate::recording::file::ZSTD_MAGIC;
use crate::recording::recorded::Beams;

/// Twice the size of a scan with `MAX_BEAMS` ranges and intensities.
pub(super) const MAX_MESSAGE_BYTES: usize = 16 * MAX_BEAMS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Scan,
    Odometry,
    Transforms,
}

impl Kind {
    pub(super) fn type_name(self) -> &'static str {
        match self {
            Self::Scan => "sensor_msgs/msg/LaserScan",
            Self::Odometry => "nav_msgs/msg/Odometry",
            Self::Transforms => "tf2_msgs/msg/TFMessage",
        }
    }

    /// The earliest bags leave `/msg` out of a type's name.
    pub(super) fn named(name: &str) -> Option<Self> {
        let short = |name: &str| name.replace("/msg/", "/");
        let kinds = [Self::Scan, Self::Odometry, Self::Transforms];
        kinds
            .into_iter()
            .find(|kind| short(kind.type_name()) == short(name))
    }
}

/// A message as the bag stores it.
pub(super) struct RawMessage<'a> {
    pub(super) topic: &'a str,
    pub(super) kind: Kind,
    pub(super) logged: Duration,
    pub(super) data: &'a [u8],
}

pub(super) struct Header {
    pub(super) stamp: Duration,
    pub(super) frame: String,
}

/// The pose of the frame `child` in the header's frame.
pub(super) struct Transform {
    pub(super) header: Header,
    pub(super) child: String,
    pub(super) pose: Isometry3<f64>,
}

pub(super) enum Message {
    Scan(Header, Beams),
    Odometry(Transform),
    Transforms(Vec<Transform>),
}

impl RawMessage<'_> {
    pub(super) fn decode(&self) -> Result<Message, DecodeError> {
        let data = decompressed(self.data)?;
        let decoder = &mut Decoder::new(&data)?;
        Ok(match self.kind {
            Kind::Scan => Message::Scan(header(decoder)?, beams(decoder)?),
            // An `Odometry` begins as a `TransformStamped` does.
            Kind::Odometry => Message::Odometry(transform(decoder)?.ok_or(DecodeError::Pose)?),
            Kind::Transforms => {
                let count = decoder.length(data.len())?;
                let transforms = (0..count).filter_map(|_| transform(decoder).transpose());
                Message::Transforms(transforms.collect::<Result<_, _>>()?)
            }
        })
    }
}

/// rosbag2 may compress each message by itself. CDR never begins as zstd does.
fn decompressed(data: &[u8]) -> Result<Cow<'_, [u8]>, DecodeError> {
    let mut data = Cow::Borrowed(data);
    if data.starts_with(ZSTD_MAGIC) {
        let mut plain = Vec::new();
        let limit = MAX_MESSAGE_BYTES as u64 + 1;
        zstd::Decoder::with_buffer(&*data)
            .and_then(|decoder| decoder.single_frame().take(limit).read_to_end(&mut plain))
            .map_err(|_| DecodeError::Compression)?;
        data = Cow::Owned(plain);
    }
    match data.len() {
        ..=MAX_MESSAGE_BYTES => Ok(data),
        _ => Err(DecodeError::Large),
    }
}

fn frame(decoder: &mut Decoder) -> Result<String, DecodeError> {
    Ok(without_slash(&decoder.string()?).to_owned())
}

fn header(decoder: &mut Decoder) -> Result<Header, DecodeError> {
    let seconds = u64::try_from(decoder.u32()?.cast_signed()).unwrap_or(0);
    Ok(Header {
        stamp: Duration::new(seconds, decoder.u32()?),
        frame: frame(decoder)?,
    })
}

/// `None` if the pose is not usable.
fn transform(decoder: &mut Decoder) -> Result<Option<Transform>, DecodeError> {
    let (header, child) = (header(decoder)?, frame(decoder)?);
    let pose = pose_in_space(decoder.f64s()?, decoder.f64s()?);
    Ok(pose.map(|pose| Transform {
        header,
        child,
        pose,
    }))
}

fn beams(decoder: &mut Decoder) -> Result<Beams, DecodeError> {
    let mut number = || decoder.f32().map(f64::from);
    let (angle_min, angle_max, angle_increment) = (number()?, number()?, number()?);
    let (time_increment, _scan_time) = (number()?, number()?);
    let (range_min, range_max) = (number()?, number()?);
    let count = decoder.length(MAX_BEAMS)?;
    Ok(Beams {
        angle_min,
        angle_max,
        angle_increment,
        time_increment,
        range_min,
        range_max,
        ranges: (0..count)
            .map(|_| decoder.f32())
            .collect::<Result<_, _>>()?,
    })
}
