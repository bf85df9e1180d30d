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
    pub(in crate::ros) fn read(parameters: &mut Parameters) -> Self {
        let defaults = Settings::default();
        let strategy = parameters.parsed(
            "strategy",
            &defaults.strategy.to_string(),
            "auto or weetman.",
        );
        let settings = Settings {
            strategy: strategy.unwrap_or_default(),
            max_moves: parameters.count(
                "max_moves",
                defaults.max_moves,
                "Stop after so many moves; 0 for no limit.",
            ),
            max_vertices: parameters.count(
                "max_vertices",
                defaults.max_vertices,
                "Stop when the map outgrows this; 0 for no limit.",
            ),
            resend_period: parameters.period(
                "resend_period",
                defaults.resend_period,
                "Seconds until an unanswered command is sent again.",
            ),
            autostart: parameters.flag(
                "autostart",
                defaults.autostart,
                "Start without waiting for a goal or ~/resume.",
            ),
            return_home: parameters.flag(
                "return_home",
                defaults.return_home,
                "Drive back to the homebase at the end.",
            ),
            labels_are_names: parameters.flag(
                "labels_are_names",
                defaults.labels_are_names,
                "Equal labels mean the same place, and different labels mean nothing.",
            ),
            changing_world: parameters.flag(
                "changing_world",
                defaults.changing_world,
                "A look may lack edges that another shows.",
            ),
            looks_per_place: parameters.small_count(
                "looks_per_place",
                defaults.looks_per_place,
                "In a changing world, how often to look at each new place.",
            ),
            route_by_distance: parameters.flag(
                "route_by_distance",
                defaults.route_by_distance,
                "Choose routes and the next place by metres, not by moves.",
            ),
            ..defaults
        };
        files::declare_others(parameters);
        Self {
            settings,
            journal: parameters.path("journal", "The file that records the run, and resumes it."),
            outputs: parameters.paths("output", "The file, or list of files, to save the map in."),
            publish_period: parameters.period(
                "publish_period",
                Duration::from_millis(200),
                "The least seconds between two maps.",
            ),
            patience: parameters.seconds(
                "patience",
                Duration::from_secs(3),
                "The least seconds without an answer before a warning.",
            ),
            result_timeout: parameters.period(
                "result_timeout",
                Duration::from_secs(900),
                "Seconds for which the action keeps the result of a goal.",
            ),
            frame_id: parameters.text("frame_id", "map", "The frame of the map and the markers."),
            exit_when_done: parameters.flag("exit_when_done", false, "Exit when the run ends."),
        }
    }
}
