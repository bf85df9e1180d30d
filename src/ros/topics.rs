//! The names and QoS profiles of our topics.

use std::time::Duration;

use r2r::QosProfile;

pub(super) const MOVE_COMMAND: &str = "move_command";
pub(super) const OBSERVATION: &str = "observation";
pub(super) const EXPLORATION_STATUS: &str = "exploration_status";
pub(super) const TOPOLOGICAL_MAP: &str = "topological_map";
pub(super) const MARKERS: &str = "markers";
pub(super) const WORLD_MARKERS: &str = "world_markers";
pub(super) const FLOOR_MARKERS: &str = "floor_markers";
pub(super) const ROBOT_MARKERS: &str = "robot_markers";
pub(super) const MAP_PROOF: &str = "map_proof";
pub(super) const ROBOT_STATUS: &str = "robot_status";
pub(super) const PLACE_POSITIONS: &str = "place_positions";
pub(super) const POSTPONED_PLACES: &str = "postponed_places";
pub(super) const PORTS_AHEAD: &str = "ports_ahead";
pub(super) const BARRED: &str = "barred";
pub(super) const HAZARD: &str = "hazard";
pub(super) const KEEPOUT_MASK: &str = "keepout_filter_mask";
pub(super) const CLICKED_POINT: &str = "clicked_point";
pub(super) const BATTERY_STATE: &str = "battery_state";
pub(super) const INITIAL_POSE: &str = "initialpose";
pub(super) const LEFT_OUT: &str = "left_out";
/// The name of the explorer's action.
pub(super) const EXPLORE: &str = "explore";

pub(super) const SCAN: &str = "scan";
pub(super) const ODOM: &str = "odom";
pub(super) const AT_DOCK: &str = "at_dock";
pub(super) const TRUE_POSE: &str = "true_pose";
pub(super) const CMD_VEL: &str = "cmd_vel";
pub(super) const FLOOR: &str = "map";

// These are absolute, because that is where the usual tools listen.
pub(super) const DIAGNOSTICS: &str = "/diagnostics";
pub(super) const ROSOUT: &str = "/rosout";
pub(super) const TF: &str = "/tf";
pub(super) const TF_STATIC: &str = "/tf_static";

/// Reliable, and with nothing kept for late subscribers.
pub(super) const VOLATILE: QosProfile = QosProfile::default().reliable().volatile().keep_last(10);

/// The profile for publishing commands. With a deeper history, a resent command would wait until
/// DDS has repaired the loss of the one before it, which takes Fast DDS up to 3 s.
pub(super) const LATEST_ONLY: QosProfile = VOLATILE.keep_last(1);

/// Reliable, with the last message kept for late subscribers.
pub(super) const LATCHED: QosProfile = VOLATILE.transient_local().keep_last(1);

/// The profile that rcl uses for `/rosout`.
pub(super) const LOG_HISTORY: QosProfile =
    LATCHED.keep_last(1000).lifespan(Duration::from_secs(10));

/// The profile for subscribing to a sensor. It matches reliable and best-effort publishers alike.
pub(super) const SENSOR: QosProfile = VOLATILE.best_effort().keep_last(50);
