//! What a bag holds: its lasers, its odometries, and the links between its frames.

use std::collections::BTreeMap;

use nalgebra::Isometry3;

use super::cdr::DecodeError;
use super::messages::{Header, Message, RawMessage, Transform};
use crate::plane::transforms::planar_pose;
use crate::recording::error::Cause;
use crate::recording::recorded::{Envelope, SourceId, Spools};

/// The most sources of one kind, and the most lags of one source, that are kept. A fleet's bag has
/// a few hundred frames.
const MAX_ENTRIES: usize = 4096;
/// Lags are counted in steps of this many seconds, well within what the laser's timing can absorb.
const LAG_STEP: f64 = 0.1;

/// Messages on one topic about one frame.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name {
    pub(super) topic: String,
    /// The scan's frame, or the child of an odometry or a transform.
    pub(super) frame: String,
}

#[derive(Debug, Default)]
pub(super) struct Source {
    pub(super) id: SourceId,
    pub(super) count: usize,
    /// How often a message was logged so many `LAG_STEP`s after its stamp.
    lags: BTreeMap<i64, usize>,
    /// The latest parent and pose. A laser has none.
    pub(super) parent: String,
    pub(super) pose: Isometry3<f64>,
    /// Whether the position has ever changed. That of a wheel or of the laser never does.
    pub(super) has_moved: bool,
}

impl Source {
    /// The most common time from a stamp to its logging, in seconds.
    pub(super) fn lag(&self) -> f64 {
        let commonest = self.lags.iter().max_by_key(|(_, count)| **count);
        commonest.map_or(0.0, |(&steps, _)| steps as f64 * LAG_STEP)
    }
}

pub(super) type Sources = BTreeMap<Name, Source>;

pub(super) struct Catalogue {
    pub(super) lasers: Sources,
    pub(super) odometries: Sources,
    pub(super) transforms: Sources,
    /// For each topic, how many messages could not be decoded, and why the first could not.
    pub(super) undecoded: BTreeMap<String, (usize, DecodeError)>,
    pub(super) spools: Spools,
}

impl Catalogue {
    pub(super) fn new() -> Result<Self, Cause> {
        Ok(Self {
            lasers: Sources::new(),
            odometries: Sources::new(),
            transforms: Sources::new(),
            undecoded: BTreeMap::new(),
            spools: Spools::new()?,
        })
    }

    pub(super) fn add(&mut self, raw: &RawMessage) -> Result<(), Cause> {
        match raw.decode() {
            Ok(Message::Scan(header, beams)) => {
                match count(&mut self.lasers, 0, raw, &header, &header.frame) {
                    Some((_, envelope)) => {
                        self.spools.scans.push(&(envelope, envelope.stamp, beams))
                    }
                    None => Ok(()),
                }
            }
            Ok(Message::Odometry(odometry)) => {
                add_pose((&mut self.odometries, 0), raw, odometry, &mut self.spools)
            }
            Ok(Message::Transforms(transforms)) => transforms.into_iter().try_for_each(|link| {
                let sources = (&mut self.transforms, MAX_ENTRIES);
                add_pose(sources, raw, link, &mut self.spools)
            }),
            Err(error) => {
                let topic = raw.topic.to_owned();
                self.undecoded.entry(topic).or_insert((0, error)).0 += 1;
                Ok(())
            }
        }
    }
}

/// Counts a message for its source, unless there are too many sources. Ids start at `first_id`.
fn count<'a>(
    sources: &'a mut Sources,
    first_id: SourceId,
    raw: &RawMessage,
    header: &Header,
    frame: &str,
) -> Option<(&'a mut Source, Envelope)> {
    let (topic, frame, known) = (raw.topic.to_owned(), frame.to_owned(), sources.len());
    let name = Name { topic, frame };
    if known == MAX_ENTRIES && !sources.contains_key(&name) {
        return None;
    }
    let source = sources.entry(name).or_insert_with(|| Source {
        id: first_id + known,
        ..Source::default()
    });
    // Some drivers stamp nothing.
    let stamp = Some(header.stamp).filter(|stamp| !stamp.is_zero());
    let envelope = Envelope {
        source: source.id,
        stamp: stamp.unwrap_or(raw.logged),
        logged: raw.logged,
    };
    source.count += 1;
    if source.count <= MAX_ENTRIES {
        let lag = raw.logged.as_secs_f64() - envelope.stamp.as_secs_f64();
        *source
            .lags
            .entry((lag / LAG_STEP).round() as i64)
            .or_default() += 1;
    }
    Some((source, envelope))
}

fn add_pose(
    (sources, first_id): (&mut Sources, SourceId),
    raw: &RawMessage,
    link: Transform,
    spools: &mut Spools,
) -> Result<(), Cause> {
    let Some((source, envelope)) = count(sources, first_id, raw, &link.header, &link.child) else {
        return Ok(());
    };
    source.has_moved |= source.count > 1 && source.pose.translation != link.pose.translation;
    (source.parent, source.pose) = (link.header.frame, link.pose);
    let pose = planar_pose(&link.pose);
    spools
        .odometry
        .push(&(envelope, [pose.x, pose.y, pose.yaw]))
}
