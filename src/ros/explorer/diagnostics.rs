//! The health of the run and of the link to the robot.

use std::time::Duration;

use r2r::diagnostic_msgs::msg::DiagnosticStatus;

use crate::explore::{State, Status};
use crate::protocol::LinkStats;
use crate::ros::convert::clean_text;
use crate::ros::diagnostics::{key_values, seconds, status_name};

/// One very slow move must not delay the warning about a silent robot beyond this.
const MAX_PATIENCE: Duration = Duration::from_secs(60);

/// Whether the pending command has waited three times as long as the last round trip, and in any
/// case longer than `least`.
pub(super) fn is_silent(link: &LinkStats, least: Duration, now: Duration) -> bool {
    let patience = (link.round_trip.unwrap_or_default() * 3)
        .min(MAX_PATIENCE)
        .max(least);
    link.pending_since
        .is_some_and(|since| now > since + patience)
}

pub(super) fn diagnose(
    node_name: &str,
    status: &Status,
    link: &LinkStats,
    silent: bool,
    now: Duration,
) -> DiagnosticStatus {
    let level = match status.state {
        State::Fault => DiagnosticStatus::ERROR as u8,
        State::LimitReached | State::OutsideClass | State::Unreachable => {
            DiagnosticStatus::WARN as u8
        }
        _ if silent => DiagnosticStatus::WARN as u8,
        _ => DiagnosticStatus::OK as u8,
    };
    let since_answer = link.last_answer.map(|at| now.saturating_sub(at));
    let values = [
        ("state", status.state.to_string()),
        ("step", status.step.to_string()),
        ("round_trip_seconds", seconds(link.round_trip)),
        ("resends", link.resends.to_string()),
        ("seconds_since_last_answer", seconds(since_answer)),
    ];
    DiagnosticStatus {
        level,
        name: status_name(node_name, "exploration"),
        message: match status.detail.as_str() {
            "" => status.state.to_string(),
            detail => clean_text(&format!("{}: {detail}", status.state)),
        },
        hardware_id: node_name.to_owned(),
        values: key_values(values),
    }
}
