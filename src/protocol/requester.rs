//! The explorer's end of the numbered exchange.

use std::time::Duration;

use super::{Command, Observation};

/// How the link to the robot is doing. Instants are on the caller's clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkStats {
    /// The time from the first sending of the last answered command to its answer.
    pub round_trip: Option<Duration>,
    /// How often a command was sent again.
    pub resends: u64,
    /// When the last answer arrived.
    pub last_answer: Option<Duration>,
    /// When the pending command first went out.
    pub pending_since: Option<Duration>,
}

/// Numbers commands, keeps one pending, and repeats it until it is answered.
#[derive(Debug)]
pub(crate) struct Requester {
    run_id: u64,
    resend_period: Duration,
    next_step: u64,
    pending: Option<Command>,
    last_sent: Option<Duration>,
    stats: LinkStats,
}

impl Requester {
    pub(crate) fn new(run_id: u64, resend_period: Duration) -> Self {
        Self {
            run_id,
            resend_period,
            next_step: 0,
            pending: None,
            last_sent: None,
            stats: LinkStats::default(),
        }
    }

    pub(crate) fn run_id(&self) -> u64 {
        self.run_id
    }

    pub(crate) fn next_step(&self) -> u64 {
        self.next_step
    }

    pub(crate) fn pending(&self) -> Option<Command> {
        self.pending
    }

    pub(crate) fn stats(&self) -> LinkStats {
        self.stats
    }

    /// Makes the next step the pending command. It goes out at the next `poll`.
    pub(crate) fn issue(&mut self, port: Option<u32>, look: bool) {
        debug_assert!(self.pending.is_none());
        let (run_id, step) = (self.run_id, self.next_step);
        self.pending = Some(Command {
            run_id,
            step,
            port,
            look,
        });
        self.next_step += 1;
    }

    /// The pending command, if it has not gone out yet or a resend is due.
    pub(crate) fn poll(&mut self, now: Duration) -> Option<Command> {
        let command = self.pending?;
        match self.last_sent {
            // A clock that jumped back, as simulated time may, must not hold up the resend.
            Some(sent) if now >= sent && now - sent < self.resend_period => return None,
            Some(_) => self.stats.resends += 1,
            None => self.stats.pending_since = Some(now),
        }
        self.last_sent = Some(now);
        Some(command)
    }

    pub(crate) fn resend_time(&self) -> Option<Duration> {
        Some(self.last_sent?.saturating_add(self.resend_period))
    }

    pub(crate) fn is_answered_by(&self, observation: &Observation) -> bool {
        self.pending
            .is_some_and(|c| (c.run_id, c.step) == (observation.run_id, observation.step))
    }

    /// Closes the pending command and returns it, if `observation` is its answer.
    pub(crate) fn accept(&mut self, observation: &Observation, now: Duration) -> Option<Command> {
        if !self.is_answered_by(observation) {
            return None;
        }
        // An answer replayed from a journal says nothing about the link.
        if let Some(since) = self.stats.pending_since {
            self.stats.round_trip = Some(now.saturating_sub(since));
            self.stats.last_answer = Some(now);
        }
        self.withdraw()
    }

    /// Stops sending the pending command.
    pub(crate) fn withdraw(&mut self) -> Option<Command> {
        self.last_sent = None;
        self.stats.pending_since = None;
        self.pending.take()
    }
}
