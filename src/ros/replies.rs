//! Retries service responses that must not be lost.
//!
//! A response cannot be sent until DDS has discovered the client's reader. An action client never
//! asks twice, so without a retry it would wait for ever while the robot drives.

use std::time::Duration;

use r2r::{ServiceRequest, WrappedServiceTypeSupport};

use super::log::Log;

/// Each failed try blocks the node for 0.1 s in Fast DDS, so tries are few and far between.
const MAX_TRIES: u32 = 10;
const RETRY_PERIOD: Duration = Duration::from_millis(500);

/// A response that could not be sent yet.
struct Reply {
    send: Box<dyn Fn() -> r2r::Result<()>>,
    tries_left: u32,
    due: Duration,
}

pub(super) struct Replies {
    unsent: Vec<Reply>,
    log: Log,
}

impl Replies {
    pub(super) fn new(log: Log) -> Self {
        let unsent = Vec::new();
        Self { unsent, log }
    }

    pub(super) fn send<S: WrappedServiceTypeSupport + 'static>(
        &mut self,
        request: ServiceRequest<S>,
        response: S::Response,
        now: Duration,
    ) {
        let send = move || request.clone().respond(response.clone());
        if send().is_err() {
            self.unsent.push(Reply {
                send: Box::new(send),
                tries_left: MAX_TRIES - 1,
                due: now + RETRY_PERIOD,
            });
        }
    }

    /// Retries at most one response, so that several failures cannot block the node in a row.
    pub(super) fn try_again(&mut self, now: Duration) {
        let Some(index) = self.unsent.iter().position(|reply| reply.due <= now) else {
            return;
        };
        let mut reply = self.unsent.remove(index);
        (reply.tries_left, reply.due) = (reply.tries_left - 1, now + RETRY_PERIOD);
        match (reply.send)() {
            Ok(()) => {}
            Err(_) if reply.tries_left > 0 => self.unsent.push(reply),
            Err(problem) => self
                .log
                .warn(format_args!("cannot answer a client: {problem}")),
        }
    }
}
