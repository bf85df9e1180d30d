//! What `binocular map` says about a recording.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

use crate::recording::{LeftOut, MappedRecording, Recording};

/// Only the longest stretches that were left out get a warning each.
const MAX_WARNINGS: usize = 5;
/// In right maps of real logs, a constraint is taken back for every 300 keyframes at the most.
const KEYFRAMES_PER_RETRACTION: usize = 200;

/// The field names are those of `--json`.
#[derive(Serialize)]
pub(super) struct MapReport {
    scans: usize,
    scans_used: usize,
    metres: f64,
    sweep: &'static str,
    sweep_middle: f64,
    sweep_seconds: f64,
    timing_learnt: bool,
    keyframes: usize,
    loops: usize,
    retracted: usize,
    left_out: Vec<Stretch>,
    seconds: f64,
    #[serde(skip)]
    laser: String,
}

#[derive(Serialize)]
struct Stretch {
    scans: usize,
    from: f64,
    to: f64,
    cause: String,
}

fn cause_of(stretch: &LeftOut) -> String {
    let lost = "the robot was lost, and nothing joins these scans to the rest of the map";
    stretch
        .fault
        .map_or(lost.to_owned(), |fault| fault.to_string())
}

pub(super) fn left_out_warnings(left_out: &[LeftOut]) -> Vec<String> {
    let mut longest: Vec<&LeftOut> = left_out.iter().collect();
    longest.sort_by_key(|stretch| std::cmp::Reverse(stretch.count));
    let rest = longest.split_off(longest.len().min(MAX_WARNINGS));
    let warning = |stretch: &&LeftOut| {
        let ([from, to], cause) = (stretch.seconds, cause_of(stretch));
        match stretch.count {
            1 => format!("left out the scan at {from:.1} s: {cause}"),
            count => format!("left out {count} scans from {from:.1} to {to:.1} s: {cause}"),
        }
    };
    let more: usize = rest.iter().map(|stretch| stretch.count).sum();
    let more = (more > 0).then(|| format!("left out {more} more, which --json lists"));
    longest.iter().map(warning).chain(more).collect()
}

pub(super) fn contradiction_warning(mapped: &MappedRecording) -> Option<String> {
    let count = mapped.retracted;
    (count > 1 + mapped.keyframes / KEYFRAMES_PER_RETRACTION).then(|| {
        format!(
            "{count} matches contradict the rest of the map, so one place may have been taken for \
             another; look for bent or doubled walls"
        )
    })
}

impl MapReport {
    pub(super) fn new(recording: &Recording, mapped: &MappedRecording, took: Duration) -> Self {
        let timing = mapped.timing.unwrap_or_default();
        let stretch = |stretch: &LeftOut| Stretch {
            scans: stretch.count,
            from: stretch.seconds[0],
            to: stretch.seconds[1],
            cause: cause_of(stretch),
        };
        let unknown =
            "timing unknown, so nothing was deskewed; it takes exact stamps and some turns";
        Self {
            scans: recording.scans,
            scans_used: mapped.poses.len(),
            metres: mapped.metres,
            sweep: timing.direction(),
            sweep_middle: timing.middle,
            sweep_seconds: timing.duration.abs(),
            timing_learnt: mapped.timing.is_some(),
            keyframes: mapped.keyframes,
            loops: mapped.loops,
            retracted: mapped.retracted,
            left_out: mapped.left_out.iter().map(stretch).collect(),
            seconds: took.as_secs_f64(),
            laser: mapped
                .timing
                .map_or(unknown.to_owned(), |timing| timing.to_string()),
        }
    }

    pub(super) fn summary(&self) -> String {
        format!(
            "{} of {} scans, along {:.1} m",
            self.scans_used, self.scans, self.metres
        )
    }

    pub(super) fn render(&self, as_json: bool) -> Result<String> {
        if as_json {
            return Ok(serde_json::to_string(self)?);
        }
        Ok(format!(
            "mapped  {}\nlaser   {}\nmap     {} keyframes; long loops closed: {}\ntime    {:.1} s",
            self.summary(),
            self.laser,
            self.keyframes,
            self.loops,
            self.seconds
        ))
    }
}
