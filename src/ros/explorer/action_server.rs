//! An action server, built from the three services and two topics of the action protocol.
//!
//! r2r's own server cannot be used. It spins for ever once a goal has expired, never shows a goal
//! as cancelled, and reads freed memory when it is asked for the result of an unknown goal.

use std::mem;
use std::time::Duration;

use anyhow::Result;
use r2r::ServiceRequest;
use r2r::action_msgs::msg::{GoalInfo, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::binocular_explorer::action::Explore::{Feedback, FeedbackMessage, GetResult, SendGoal};
use r2r::binocular_explorer::msg::ExplorationStatus;

use super::goals::{Goals, TerminalState};
use crate::ros::endpoints::{Headers, Inbox, Outbox};
use crate::ros::node::Node;
use crate::ros::replies::Replies;
use crate::ros::topics::{EXPLORE, LATCHED, VOLATILE};

type GoalRequest = ServiceRequest<SendGoal::Service>;

/// A client's request that affects the run.
pub(super) enum ClientRequest {
    /// A new goal, which the caller must pass to [`ActionServer::accept`].
    Start(GoalRequest),
    /// A cancellation, which the server has already accepted.
    Cancel,
}

pub(super) struct ActionServer {
    goal_requests: Inbox<GoalRequest>,
    cancel_requests: Inbox<ServiceRequest<CancelGoal::Service>>,
    result_requests: Inbox<ServiceRequest<GetResult::Service>>,
    feedback: Outbox<FeedbackMessage>,
    statuses: Outbox<GoalStatusArray>,
    goals: Goals,
    /// Requests for the results of active goals.
    waiting: Vec<ServiceRequest<GetResult::Service>>,
    replies: Replies,
    headers: Headers,
    result_timeout: Duration,
}

impl ActionServer {
    pub(super) fn new(node: &mut Node, result_timeout: Duration) -> Result<Self> {
        let name = node.resolve(EXPLORE)?;
        let part = |part| format!("{name}/_action/{part}");
        Ok(Self {
            goal_requests: node.offer(&part("send_goal"))?,
            cancel_requests: node.offer(&part("cancel_goal"))?,
            result_requests: node.offer(&part("get_result"))?,
            feedback: node.advertise(&part("feedback"), VOLATILE)?,
            statuses: node.advertise(&part("status"), LATCHED)?,
            goals: Goals::default(),
            waiting: Vec::new(),
            replies: Replies::new(node.log.clone()),
            headers: node.headers(""),
            result_timeout,
        })
    }

    /// Answers the requests that do not affect the run, and returns the next one that does.
    pub(super) fn next_request(&mut self, now: Duration) -> Option<ClientRequest> {
        self.replies.try_again(now);
        self.waiting.extend(&mut self.result_requests);
        self.hand_out_results(now);
        if self.goals.expire(self.result_timeout, now) {
            self.publish_statuses();
        }
        // Goals go first, so that the robot stops if a goal and a cancel-all arrive together.
        for request in &mut self.goal_requests {
            if !self.goals.has(&request.message.goal_id) {
                return Some(ClientRequest::Start(request));
            }
            let refusal = SendGoal::Response::default();
            self.replies.send(request, refusal, now);
        }
        while let Some(request) = self.cancel_requests.next() {
            let response = self.goals.cancel(&request.message.goal_info);
            let has_effect = !response.goals_canceling.is_empty();
            self.replies.send(request, response, now);
            if has_effect {
                self.publish_statuses();
                return Some(ClientRequest::Cancel);
            }
        }
        None
    }

    pub(super) fn accept(&mut self, request: GoalRequest, now: Duration) {
        let stamp = self.headers.now().stamp;
        self.goals.add(GoalInfo {
            goal_id: request.message.goal_id.clone(),
            stamp: stamp.clone(),
        });
        let response = SendGoal::Response {
            accepted: true,
            stamp,
        };
        self.replies.send(request, response, now);
        self.publish_statuses();
    }

    pub(super) fn remembers_a_goal(&self) -> bool {
        !self.goals.is_empty()
    }

    pub(super) fn has_active_goal(&self) -> bool {
        self.goals.active().next().is_some()
    }

    pub(super) fn is_cancelling(&self) -> bool {
        self.goals.is_cancelling()
    }

    pub(super) fn give_feedback(&self, status: &ExplorationStatus) {
        for id in self.goals.active() {
            let status = status.clone();
            self.feedback.send(&FeedbackMessage {
                goal_id: id.clone(),
                feedback: Feedback { status },
            });
        }
    }

    /// Ends the active goals, if there are any.
    pub(super) fn end_all(
        &mut self,
        ending: TerminalState,
        status: impl FnOnce() -> ExplorationStatus,
        now: Duration,
    ) {
        if self.has_active_goal() {
            self.goals.end_all(ending, &status(), now);
            self.publish_statuses();
            self.hand_out_results(now);
        }
    }

    fn hand_out_results(&mut self, now: Duration) {
        for request in mem::take(&mut self.waiting) {
            match self.goals.result(&request.message.goal_id) {
                Some(result) => self.replies.send(request, result, now),
                None => self.waiting.push(request),
            }
        }
    }

    fn publish_statuses(&self) {
        self.statuses.send(&self.goals.statuses());
    }
}
