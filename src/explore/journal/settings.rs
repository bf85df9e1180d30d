//! The settings that a journal records.

use serde::{Deserialize, Serialize};

use super::Cause;
use crate::explore::{Settings, Strategy};

/// The settings that say how a run was made. The limits are left out: they only say when to stop.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct RecordedSettings {
    strategy: Strategy,
    labels_are_names: bool,
    changing_world: bool,
    looks_per_place: u32,
    route_by_distance: bool,
}

impl RecordedSettings {
    pub(super) fn of(settings: &Settings) -> Self {
        Self {
            strategy: settings.strategy,
            labels_are_names: settings.labels_are_names,
            changing_world: settings.changing_world,
            looks_per_place: settings.looks_per_place,
            route_by_distance: settings.route_by_distance,
        }
    }

    /// A journal of version 1 records the strategy alone, and implies the defaults for the rest.
    pub(super) fn of_version_1(strategy: Strategy) -> Self {
        Self {
            strategy,
            ..Self::of(&Settings::default())
        }
    }

    /// The settings with which to replay the run.
    pub(super) fn without_limits(self) -> Settings {
        Settings {
            strategy: self.strategy,
            labels_are_names: self.labels_are_names,
            changing_world: self.changing_world,
            looks_per_place: self.looks_per_place,
            route_by_distance: self.route_by_distance,
            max_vertices: 0,
            ..Settings::default()
        }
    }

    /// Checks that `settings` give the recorded observations the same meaning. They may choose
    /// other routes.
    pub(super) fn check_resumable_with(self, settings: &Settings) -> Result<(), Cause> {
        let recorded = if self.strategy != settings.strategy {
            format!("the strategy {}", self.strategy)
        } else if self.labels_are_names != settings.labels_are_names {
            format!("labels_are_names {}", self.labels_are_names)
        } else if self.changing_world != settings.changing_world {
            format!("changing_world {}", self.changing_world)
        } else if self.changing_world && self.looks_per_place != settings.looks_per_place {
            format!("looks_per_place {}", self.looks_per_place)
        } else {
            return Ok(());
        };
        Err(Cause::OtherSetting(recorded))
    }
}
