//! The goals that the action server remembers, and their states.

use std::time::Duration;

use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::binocular_explorer::action::Explore::{self, GetResult};
use r2r::binocular_explorer::msg::ExplorationStatus;
use r2r::builtin_interfaces::msg::Time;
use r2r::unique_identifier_msgs::msg::UUID;

/// The most goals to remember. Every change of one goal publishes the status of all, so a flood of
/// goals must not grow the list for ever.
const MAX_GOALS: usize = 100;

#[derive(Clone, Copy)]
pub(super) enum TerminalState {
    Succeeded,
    Cancelled,
    Aborted,
}

enum GoalState {
    Executing,
    Cancelling,
    Ended {
        ending: TerminalState,
        status: ExplorationStatus,
        at: Duration,
    },
}

struct Goal {
    info: GoalInfo,
    state: GoalState,
}

impl Goal {
    fn is_active(&self) -> bool {
        !matches!(self.state, GoalState::Ended { .. })
    }

    fn code(&self) -> i8 {
        match self.state {
            GoalState::Executing => GoalStatus::STATUS_EXECUTING as i8,
            GoalState::Cancelling => GoalStatus::STATUS_CANCELING as i8,
            GoalState::Ended { ending, .. } => match ending {
                TerminalState::Succeeded => GoalStatus::STATUS_SUCCEEDED as i8,
                TerminalState::Cancelled => GoalStatus::STATUS_CANCELED as i8,
                TerminalState::Aborted => GoalStatus::STATUS_ABORTED as i8,
            },
        }
    }
}

/// The active goals and those whose results are still kept, oldest first.
#[derive(Default)]
pub(super) struct Goals(Vec<Goal>);

impl Goals {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn has(&self, id: &UUID) -> bool {
        self.find(id).is_some()
    }

    pub(super) fn active(&self) -> impl Iterator<Item = &UUID> {
        let active = self.0.iter().filter(|goal| goal.is_active());
        active.map(|goal| &goal.info.goal_id)
    }

    pub(super) fn is_cancelling(&self) -> bool {
        (self.0.iter()).any(|goal| matches!(goal.state, GoalState::Cancelling))
    }

    pub(super) fn add(&mut self, info: GoalInfo) {
        let state = GoalState::Executing;
        self.0.push(Goal { info, state });
    }

    /// Starts to cancel the goals that `wanted` selects. As in `action_msgs/CancelGoal`, an id
    /// selects one goal, a stamp selects those accepted until then, and a request with neither
    /// selects all.
    pub(super) fn cancel(&mut self, wanted: &GoalInfo) -> CancelGoal::Response {
        let order = |time: &Time| (time.sec, time.nanosec);
        let has_id = wanted.goal_id.uuid.iter().any(|&byte| byte != 0);
        let has_stamp = order(&wanted.stamp) != (0, 0);
        let is_named = |info: &GoalInfo| {
            (has_id && info.goal_id == wanted.goal_id)
                || (has_stamp && order(&info.stamp) <= order(&wanted.stamp))
                || (!has_id && !has_stamp)
        };
        let mut goals_canceling = Vec::new();
        for goal in &mut self.0 {
            if goal.is_active() && is_named(&goal.info) {
                goal.state = GoalState::Cancelling;
                goals_canceling.push(goal.info.clone());
            }
        }
        let return_code = if !goals_canceling.is_empty() || !has_id || has_stamp {
            CancelGoal::Response::ERROR_NONE as i8
        } else if self.has(&wanted.goal_id) {
            CancelGoal::Response::ERROR_GOAL_TERMINATED as i8
        } else {
            CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8
        };
        CancelGoal::Response {
            return_code,
            goals_canceling,
        }
    }

    pub(super) fn end_all(
        &mut self,
        ending: TerminalState,
        status: &ExplorationStatus,
        at: Duration,
    ) {
        for goal in self.0.iter_mut().filter(|goal| goal.is_active()) {
            let status = status.clone();
            goal.state = GoalState::Ended { ending, status, at };
        }
    }

    /// The response to a request for the goal's result. `None` while the goal is active.
    pub(super) fn result(&self, id: &UUID) -> Option<GetResult::Response> {
        let (code, status) = match self.find(id).map(|goal| (goal.code(), &goal.state)) {
            Some((code, GoalState::Ended { status, .. })) => (code, status.clone()),
            Some(_) => return None,
            None => (GoalStatus::STATUS_UNKNOWN as i8, Default::default()),
        };
        Some(GetResult::Response {
            status: code,
            result: Explore::Result { status },
        })
    }

    /// Forgets the results that are older than `timeout` or over [`MAX_GOALS`]. Returns whether any
    /// was forgotten.
    pub(super) fn expire(&mut self, timeout: Duration, now: Duration) -> bool {
        let count = self.0.len();
        let mut surplus = count.saturating_sub(MAX_GOALS);
        self.0.retain(|goal| {
            let GoalState::Ended { at, .. } = goal.state else {
                return true;
            };
            let is_kept = surplus == 0 && now < at + timeout;
            surplus = surplus.saturating_sub(1);
            is_kept
        });
        self.0.len() < count
    }

    pub(super) fn statuses(&self) -> GoalStatusArray {
        let status = |goal: &Goal| GoalStatus {
            goal_info: goal.info.clone(),
            status: goal.code(),
        };
        GoalStatusArray {
            status_list: self.0.iter().map(status).collect(),
        }
    }

    fn find(&self, id: &UUID) -> Option<&Goal> {
        self.0.iter().find(|goal| goal.info.goal_id == *id)
    }
}
