//! Picks the laser, the odometry and the mounting among all that a bag holds.

use std::path::Path;

use super::catalogue::{Catalogue, Name, Source, Sources};
use crate::plane::transforms::{Mount, MountError, TransformTree, without_slash};
use crate::recording::Choices;
use crate::recording::error::Cause;
use crate::recording::recorded::{Recording, Selection};

/// If the lags of scans and odometry differ by more seconds than this, they have different clocks.
/// A smaller difference is learnt with the laser's timing.
const SAME_CLOCK: f64 = 0.45;

type Chosen<'a> = (&'a Name, &'a Source);

/// One kind of topic, and how the user speaks of it.
struct Wanted {
    what: &'static str,
    flag: &'static str,
    usual_name: &'static str,
}

const SCANS: Wanted = Wanted {
    what: "scans",
    flag: "--scan-topic",
    usual_name: "scan",
};
const ODOMETRY: Wanted = Wanted {
    what: "odometry",
    flag: "--odom-topic",
    usual_name: "odom",
};

pub(super) fn choose(bag: Catalogue, choices: &Choices, path: &Path) -> Result<Recording, Cause> {
    let undecoded = bag.undecoded.iter().map(|(topic, (count, error))| {
        format!("{count} messages on {topic} cannot be read, the first because {error}")
    });
    let mut warnings: Vec<String> = undecoded.collect();
    let (name, laser) = SCANS
        .choose(&bag.lasers, choices.scan_topic.as_deref(), "")?
        .ok_or_else(|| warnings.pop().map_or(Cause::NoScans, Cause::Damaged))?;
    let others = bag.lasers.keys().filter(|other| other.topic == name.topic);
    warnings.extend(others.filter(|other| *other != name).take(1).map(|other| {
        format!(
            "{} has scans of several lasers; those of {:?} are used, and not those of {:?}",
            name.topic, name.frame, other.frame
        )
    }));

    let links = links_for(&bag.transforms, &name.topic);
    let mut tree = TransformTree::default();
    for (link, source) in &links {
        tree.record(&source.parent, &link.frame, source.pose);
    }
    let (odometry_name, odometry) = choose_odometry(&bag, choices, name, (&links, &tree))?;
    let base = base_frame((odometry_name, odometry), &name.frame, &tree);
    let mount = choose_mount(tree.mount(base, &name.frame), choices, [base, &name.frame])?;

    let offset = odometry.lag() - laser.lag();
    let clock_offset = if offset.abs() > SAME_CLOCK {
        offset
    } else {
        0.0
    };
    if clock_offset != 0.0 {
        warnings.push(format!(
            "scans and odometry have different clocks, so {offset:.1} s are added to the \
             odometry's stamps"
        ));
    }
    Ok(Recording {
        sources: format!(
            "scans on {}, odometry on {}, laser at {:.3},{:.3},{:.0}{} on {base}",
            name.topic,
            odometry_name.topic,
            mount.pose.x,
            mount.pose.y,
            mount.pose.yaw.to_degrees(),
            if mount.upside_down {
                " upside down"
            } else {
                ""
            },
        ),
        warnings,
        scans: laser.count,
        path: path.to_owned(),
        selection: Selection {
            laser: laser.id,
            odometry: odometry.id,
            mount,
            clock_offset,
            has_exact_stamps: true,
        },
        spools: bag.spools,
    })
}

/// Splits a topic's name into its namespace and its last part.
fn split(topic: &str) -> (&str, &str) {
    let topic = without_slash(topic);
    topic.rsplit_once('/').unwrap_or(("", topic))
}

impl Wanted {
    /// The source on the topic `given`, or else on the topic that has the usual name, best in
    /// `namespace`, or else on the only topic. `None` if there is no source at all.
    fn choose<'a>(
        &self,
        sources: &'a Sources,
        given: Option<&str>,
        namespace: &str,
    ) -> Result<Option<Chosen<'a>>, Cause> {
        let mut topics: Vec<&str> = sources.keys().map(|name| name.topic.as_str()).collect();
        topics.dedup();
        let only = |suits: &dyn Fn(&str) -> bool| {
            let mut suitable = topics.iter().copied().filter(|topic| suits(topic));
            suitable.next().filter(|_| suitable.next().is_none())
        };
        let (what, flag, candidates) = (self.what, self.flag, topics.join(", "));
        let topic = match given {
            _ if topics.is_empty() => return Ok(None),
            Some(given) => only(&|topic| split(topic) == split(given)).ok_or(Cause::NoSuchTopic {
                what,
                topic: given.to_owned(),
                candidates,
            }),
            None => only(&|topic| split(topic) == (namespace, self.usual_name))
                .or_else(|| only(&|topic| split(topic) == ("", self.usual_name)))
                .or_else(|| only(&|topic| split(topic).1 == self.usual_name))
                .or_else(|| only(&|_| true))
                .ok_or(Cause::SeveralTopics {
                    what,
                    flag,
                    candidates,
                }),
        }?;
        let on_topic = sources.iter().filter(|(name, _)| name.topic == topic);
        Ok(on_topic.max_by_key(|(_, source)| source.count))
    }
}

/// The transforms of the robot that scans on `topic`. Robots in namespaces may have frames of the
/// same names, so this robot's come last, and win.
fn links_for<'a>(transforms: &'a Sources, topic: &str) -> Vec<Chosen<'a>> {
    let mut links: Vec<Chosen> = transforms.iter().collect();
    links.sort_by_key(|(link, _)| {
        let namespace = split(&link.topic).0;
        let rest = without_slash(topic).strip_prefix(namespace);
        let is_ours = namespace.is_empty() || rest.is_some_and(|rest| rest.starts_with('/'));
        is_ours.then_some(namespace.len())
    });
    links
}

/// Odometry comes from a topic if there is one. Otherwise it is the first link above the laser that
/// moves, since a link above that one is some localiser's correction.
fn choose_odometry<'a>(
    bag: &'a Catalogue,
    choices: &Choices,
    laser: &Name,
    (links, tree): (&[Chosen<'a>], &TransformTree),
) -> Result<Chosen<'a>, Cause> {
    let given = choices.odometry_topic.as_deref();
    let is_given = |link: &Name| given.is_some_and(|given| split(given) == split(&link.topic));
    let on_topic = match bag.transforms.keys().any(is_given) {
        true => None,
        false => ODOMETRY.choose(&bag.odometries, given, split(&laser.topic).0)?,
    };
    let is_odometry = |source: &Source| source.has_moved || source.parent.ends_with("odom");
    let link_to = |frame: &str| links.iter().rfind(|(link, _)| link.frame == frame).copied();
    let mut above_laser = tree.lineage(&laser.frame).filter_map(link_to);
    on_topic
        .or_else(|| above_laser.find(|link| is_odometry(link.1)))
        // With `--mount`, the laser need not be in the tree.
        .or_else(|| {
            links
                .iter()
                .rfind(|link| link.1.parent.ends_with("odom"))
                .copied()
        })
        .ok_or_else(|| Cause::NoOdometry(laser.frame.clone()))
}

/// The odometry's child frame. Where it names none, that is the topmost frame of the robot.
fn base_frame<'a>(
    (name, odometry): Chosen<'a>,
    laser: &'a str,
    tree: &'a TransformTree,
) -> &'a str {
    let on_robot = tree
        .lineage(laser)
        .take_while(|&frame| frame != odometry.parent);
    match name.frame.as_str() {
        "" => on_robot.skip(1).last().unwrap_or_default(),
        named => named,
    }
}

fn choose_mount(
    recorded: Result<Mount, MountError>,
    choices: &Choices,
    frames: [&str; 2],
) -> Result<Mount, Cause> {
    let [base, laser] = frames.map(str::to_owned);
    match (choices.mount, recorded) {
        (Some(pose), recorded) => Ok(Mount {
            pose,
            upside_down: recorded.is_ok_and(|mount| mount.upside_down),
        }),
        (None, Ok(mount)) => Ok(mount),
        (None, Err(MountError::NoChain)) => Err(Cause::NoMount { base, laser }),
        (None, Err(MountError::Tilted(degrees))) => Err(Cause::Tilted { laser, degrees }),
    }
}
