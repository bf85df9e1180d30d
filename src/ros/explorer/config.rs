//! The explorer's parameters.

use std::path::PathBuf;
use std::time::Duration;

use crate::explore::Settings;
use crate::ros::files;
use crate::ros::parameters::Parameters;

pub(in crate::ros) struct Config {
    pub(super) settings: Settings,
    pub(super) publish_period: Duration,
    pub(super) patience: Duration,
    pub(super) result_timeout: Duration,
    pub(super) frame_id: String,
    pub(super) exit_when_done: bool,
    pub(super) journal: Option<PathBuf>,
    pub(super) outputs: Vec<PathBuf>,
}

impl Config {
    pub(in crate::ros) fn read(given: &mut Parameters) -> Self {
        let usual = Settings::default();
        let strategy = given.word("strategy", &usual.strategy.to_string(), "auto or weetman.");
        let settings = Settings {
            strategy: strategy.unwrap_or_default(),
            max_moves: given.count(
                "max_moves",
                usual.max_moves,
                "Stop after so many moves; 0 for no limit.",
            ),
            max_vertices: given.count(
                "max_vertices",
                usual.max_vertices,
                "Stop when the map outgrows this; 0 for no limit.",
            ),
            resend_period: given.period(
                "resend_period",
                usual.resend_period,
                "Seconds until an unanswered command is sent again.",
            ),
            autostart: given.flag(
                "autostart",
                usual.autostart,
                "Start without waiting for a goal or ~/resume.",
            ),
            return_home: given.flag(
                "return_home",
                usual.return_home,
                "Drive back to the homebase at the end.",
            ),
            labels_are_names: given.flag(
                "labels_are_names",
                usual.labels_are_names,
                "Equal labels mean the same place, and different labels mean nothing.",
            ),
            changing_world: given.flag(
                "changing_world",
                usual.changing_world,
                "A look may lack edges that another shows.",
            ),
            looks_per_place: given.small_count(
                "looks_per_place",
                usual.looks_per_place,
                "In a changing world, how often to look at each new place.",
            ),
            route_by_distance: given.flag(
                "route_by_distance",
                usual.route_by_distance,
                "Choose routes and the next place by metres, not by moves.",
            ),
        };
        files::declare_others(given);
        Self {
            settings,
            journal: given.path("journal", "The file that records the run, and resumes it."),
            outputs: given.paths("output", "The file, or list of files, to save the map in."),
            publish_period: given.period(
                "publish_period",
                Duration::from_millis(200),
                "The least seconds between two maps.",
            ),
            patience: given.seconds(
                "patience",
                Duration::from_secs(3),
                "The least seconds without an answer before a warning.",
            ),
            result_timeout: given.period(
                "result_timeout",
                Duration::from_secs(900),
                "Seconds for which the action keeps the result of a goal.",
            ),
            frame_id: given.text("frame_id", "map", "The frame of the map and the markers."),
            exit_when_done: given.flag("exit_when_done", false, "Exit when the run ends."),
        }
    }
}
