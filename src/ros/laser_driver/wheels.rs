//! Publishes on `cmd_vel`. Many bases keep their last velocity for ever, so every motion must end
//! with a zero, however the node ends.

use std::thread;
use std::time::Duration;

use anyhow::Result;
use r2r::geometry_msgs::msg::{Twist, TwistStamped};

use crate::laser::Velocity;
use crate::ros::endpoints::{Headers, Outbox};
use crate::ros::node::Node;
use crate::ros::topics::VOLATILE;

/// A stop is this many zero velocities, since a base may subscribe best-effort and miss one. After
/// them the node is silent, which leaves `cmd_vel` to others such as a joystick.
const ZEROS_PER_STOP: u32 = 3;
const ZERO_PERIOD: Duration = Duration::from_millis(40);

enum Topic {
    Plain(Outbox<Twist>),
    Stamped(Outbox<TwistStamped>),
}

/// The publisher of velocities. Dropping it stops the robot, even in a panic.
pub(super) struct Wheels {
    topic: Topic,
    pub(super) headers: Headers,
    /// How many more zeros it takes to be sure that the robot stands.
    zeros_owed: u32,
    next_zero: Duration,
}

impl Wheels {
    pub(super) fn new(node: &mut Node, topic: &str, is_stamped: bool) -> Result<Self> {
        Ok(Self {
            topic: match is_stamped {
                true => Topic::Stamped(node.advertise(topic, VOLATILE)?),
                false => Topic::Plain(node.advertise(topic, VOLATILE)?),
            },
            headers: node.headers(""),
            zeros_owed: 0,
            next_zero: Duration::ZERO,
        })
    }

    pub(super) fn may_be_turning(&self) -> bool {
        self.zeros_owed > 0
    }

    /// Describes the missing base if `cmd_vel` has no subscriber. A base that subscribes with the
    /// other message type does not count.
    pub(super) fn missing_base(&self) -> Option<String> {
        let (is_heard, topic, kind) = match &self.topic {
            Topic::Plain(outbox) => (outbox.has_subscribers(), &outbox.topic, "Twist"),
            Topic::Stamped(outbox) => (outbox.has_subscribers(), &outbox.topic, "TwistStamped"),
        };
        (!is_heard)
            .then(|| format!("a base that takes {kind} on {topic} (see enable_stamped_cmd_vel)"))
    }

    pub(super) fn drive(&mut self, velocity: Velocity, now: Duration) {
        self.send(velocity);
        self.next_zero = now + ZERO_PERIOD;
        self.zeros_owed = match velocity == Velocity::default() {
            true => self.zeros_owed.saturating_sub(1),
            false => ZEROS_PER_STOP,
        };
    }

    /// Sends the next zero of a stop, if one is due. Call this repeatedly for as long as the robot
    /// must stand. The first zero after a motion goes out at once.
    pub(super) fn brake(&mut self, now: Duration) {
        if self.zeros_owed == ZEROS_PER_STOP || (self.zeros_owed > 0 && now >= self.next_zero) {
            self.drive(Velocity::default(), now);
        }
    }

    /// Sends all the zeros that are owed, and blocks until they have had time to leave.
    pub(super) fn brake_and_wait(&mut self) {
        for _ in 0..std::mem::take(&mut self.zeros_owed) {
            self.send(Velocity::default());
            thread::sleep(ZERO_PERIOD);
        }
    }

    fn send(&self, velocity: Velocity) {
        let mut twist = Twist::default();
        (twist.linear.x, twist.angular.z) = (velocity.linear, velocity.angular);
        match &self.topic {
            Topic::Plain(outbox) => outbox.send(&twist),
            Topic::Stamped(outbox) => outbox.send(&TwistStamped {
                header: self.headers.now(),
                twist,
            }),
        }
    }
}

impl Drop for Wheels {
    fn drop(&mut self) {
        self.brake_and_wait();
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::*;
    use crate::ros::arguments::Arguments;

    #[test]
    fn a_panic_leaves_the_robot_standing() {
        let mut node = Node::start("wheels_test", Arguments::default()).unwrap();
        // No real base listens on this topic.
        let topic = format!("~/cmd_vel_{}", std::process::id());
        let mut heard = node.subscribe::<Twist>(&topic, VOLATILE).unwrap();
        let mut wheels = Wheels {
            topic: Topic::Plain(node.advertise(&topic, VOLATILE).unwrap()),
            headers: node.headers(""),
            zeros_owed: 0,
            next_zero: Duration::ZERO,
        };
        let patience = Duration::from_secs(30);
        while wheels.missing_base().is_some() && node.now() < patience {
            node.spin_until(None);
        }
        let outcome = catch_unwind(AssertUnwindSafe(move || {
            let (linear, angular) = (0.3, 0.0);
            wheels.drive(Velocity { linear, angular }, Duration::ZERO);
            panic!("a bug, on purpose");
        }));
        assert!(outcome.is_err());
        let mut speeds = Vec::new();
        while speeds.len() < 2 && node.now() < patience {
            node.spin_until(None);
            speeds.extend(heard.by_ref().map(|twist| twist.linear.x));
        }
        assert_eq!(speeds[..2], [0.3, 0.0]);
        // Fast DDS can hang while it shuts down.
        std::mem::forget(node);
    }
}
