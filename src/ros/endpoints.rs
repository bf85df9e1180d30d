//! Publishers, subscriptions and service servers, wrapped for a loop that polls them.

use std::sync::{Arc, Mutex};

use anyhow::Result;
use futures::{FutureExt, Stream, StreamExt};
use r2r::std_msgs::msg::Header;
use r2r::std_srvs::srv::Trigger;
use r2r::{Clock, ServiceRequest, WrappedTypesupport};

use super::convert::clean_text;
use super::log::Log;

/// The messages of a subscription, or the requests of a service. As an iterator it never blocks,
/// and after `None` it may yield more once the node has spun.
pub(super) struct Inbox<T>(Box<dyn Stream<Item = T> + Unpin>);

impl<T> Inbox<T> {
    pub(super) fn new(stream: impl Stream<Item = T> + Unpin + 'static) -> Self {
        Self(Box::new(stream))
    }
}

impl<T> Iterator for Inbox<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.next().now_or_never().flatten()
    }
}

/// A publisher that logs its failures instead of returning them. The protocol copes with a failed
/// publication as with any lost message.
pub(super) struct Outbox<T: WrappedTypesupport> {
    pub(super) publisher: r2r::Publisher<T>,
    pub(super) topic: String,
    pub(super) log: Log,
}

impl<T: WrappedTypesupport + 'static> Outbox<T> {
    pub(super) fn send(&self, message: &T) {
        if let Err(problem) = self.publisher.publish(message) {
            let topic = &self.topic;
            self.log
                .warn(format_args!("cannot publish on {topic}: {problem}"));
        }
    }

    pub(super) fn has_subscribers(&self) -> bool {
        let count = self.publisher.get_inter_process_subscription_count();
        count.is_ok_and(|count| count > 0)
    }
}

pub(super) type TriggerRequest = ServiceRequest<Trigger::Service>;

/// Answers a `Trigger` call with the text of `outcome`, be that a success or an error.
pub(super) fn respond(request: TriggerRequest, outcome: Result<String>, log: &Log) {
    let success = outcome.is_ok();
    let text = outcome.unwrap_or_else(|problem| problem.to_string());
    let message = clean_text(&text);
    if let Err(problem) = request.respond(Trigger::Response { success, message }) {
        log.warn(format_args!("cannot answer a service call: {problem}"));
    }
}

/// Makes message headers with the ROS time, which may be simulated.
#[derive(Clone)]
pub(super) struct Headers {
    pub(super) clock: Arc<Mutex<Clock>>,
    pub(super) frame_id: String,
}

impl Headers {
    pub(super) fn now(&self) -> Header {
        let time = self
            .clock
            .lock()
            .ok()
            .and_then(|mut clock| clock.get_now().ok());
        Header {
            stamp: Clock::to_builtin_time(&time.unwrap_or_default()),
            frame_id: self.frame_id.clone(),
        }
    }
}
