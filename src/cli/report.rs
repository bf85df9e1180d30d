//! What the command prints on standard output, for people and as JSON.

use std::time::Duration;

use serde::Serialize;

use crate::explore::Status;
use crate::laser::Marks;
use crate::laser_sim::{Measures, Mishaps};
use crate::world::{Classification, one_line};

/// How a run ended. The field names are those of `--json`.
#[derive(Serialize)]
pub(super) struct Report {
    state: String,
    detail: String,
    moves: u64,
    looks: u64,
    visited: u64,
    vertices: u64,
    edges: u64,
    /// Present only for `explore`, which has a true graph to compare the map with.
    #[serde(flatten)]
    comparison: Option<Comparison>,
    /// These two are present only for `drive`.
    #[serde(flatten)]
    measures: Option<Measures>,
    #[serde(flatten)]
    marks: Option<Marks>,
    seconds: f64,
}

/// How the map compares with the true world.
#[derive(Serialize)]
pub(super) struct Comparison {
    pub(super) world_vertices: usize,
    pub(super) world_edges: usize,
    pub(super) matches_world: bool,
}

impl Report {
    pub(super) fn new(status: &Status, took: Duration) -> Self {
        Self {
            state: status.state.to_string(),
            detail: status.detail.clone(),
            moves: status.moves,
            looks: status.looks,
            visited: status.visited,
            vertices: status.vertices,
            edges: status.edges,
            comparison: None,
            measures: None,
            marks: None,
            seconds: took.as_secs_f64(),
        }
    }

    pub(super) fn with(self, comparison: Comparison) -> Self {
        let comparison = Some(comparison);
        Self { comparison, ..self }
    }

    pub(super) fn with_measures(self, measures: Measures, marks: Marks) -> Self {
        Self {
            measures: Some(measures),
            marks: Some(marks),
            ..self
        }
    }

    pub(super) fn render(&self, json: bool) -> serde_json::Result<String> {
        if json {
            return serde_json::to_string(self);
        }
        let Self {
            moves,
            looks,
            visited,
            vertices,
            edges,
            ..
        } = self;
        let mut rows = vec![("state", self.state.clone())];
        if !self.detail.is_empty() {
            rows.push(("detail", one_line(&self.detail)));
        }
        let size = format!("{vertices} vertices ({visited} visited), {edges} edges");
        rows.push(("map", size));
        rows.extend(self.comparison.as_ref().map(|c| ("world", c.describe())));
        let rate = *moves as f64 / (*visited).max(1) as f64;
        rows.push(("moves", format!("{moves} ({rate:.2} per visited vertex)")));
        rows.push(("looks", looks.to_string()));
        rows.extend(self.measures.iter().flat_map(measure_rows));
        rows.extend(self.measures.as_ref().and_then(search_row));
        rows.extend(self.measures.as_ref().and_then(mishap_row));
        rows.push(("seconds", format!("{:.3}", self.seconds)));
        Ok(table(&rows))
    }
}

impl Comparison {
    fn describe(&self) -> String {
        let (vertices, edges) = (self.world_vertices, self.world_edges);
        let verdict = if self.matches_world {
            "matches the world"
        } else {
            "differs from the world"
        };
        format!("{vertices} vertices, {edges} edges; the map {verdict}")
    }
}

fn measure_rows(measures: &Measures) -> [(&'static str, String); 10] {
    let (metres, minutes) = (measures.metres, measures.simulated_seconds / 60.0);
    let (guessed, refuted) = (measures.loops_guessed, measures.loops_refuted);
    let stretch = measures.stretch.map(|stretch| format!("{stretch:.3}"));
    [
        ("driven", format!("{metres:.1} m in {minutes:.1} minutes")),
        (
            "long loops",
            format!("{guessed} guessed, {refuted} refuted"),
        ),
        ("coverage", format!("{:.4}", measures.coverage)),
        ("wall error", format!("{:.3} m", measures.wall_error)),
        ("floor shown", format!("{:.4}", measures.floor_shown)),
        ("contacts", measures.contacts.to_string()),
        ("false merges", measures.false_merges.to_string()),
        ("false edges", measures.false_edges.to_string()),
        ("twins", measures.twins.to_string()),
        ("stretch", stretch.unwrap_or("none".to_owned())),
    ]
}

fn mishap_row(measures: &Measures) -> Option<(&'static str, String)> {
    let Mishaps {
        bumps,
        pushing_seconds,
        falls,
        trespasses,
    } = measures.mishaps;
    let edges = measures.hidden_edges;
    let text = format!(
        "{bumps} bumps with {pushing_seconds:.1} s of pushing, {falls} falls, {trespasses} trespasses, {edges} edges through them"
    );
    (measures.mishaps != Mishaps::default() || edges > 0).then_some(("barriers", text))
}

fn search_row(measures: &Measures) -> Option<(&'static str, String)> {
    let (searches, wrong) = (&measures.searches, measures.wrong_poses);
    let found = searches.iter().filter_map(|search| search.metres);
    let (count, metres) = (found.clone().count(), found.fold(0.0, |sum, it| sum + it));
    let text = format!(
        "{count} of {} found the robot, in {metres:.1} m, {wrong} wrongly",
        searches.len()
    );
    (!searches.is_empty()).then_some(("searches", text))
}

pub(super) fn classification(class: &Classification, json: bool) -> serde_json::Result<String> {
    if json {
        return serde_json::to_string(class);
    }
    let yes_or_no = |answer| if answer { "yes" } else { "no" }.to_owned();
    Ok(table(&[
        ("vertices", class.vertices.to_string()),
        ("edges", class.edges.to_string()),
        ("holes", class.holes.to_string()),
        ("chordal", yes_or_no(class.chordal)),
        ("weetman", yes_or_no(class.weetman)),
    ]))
}

pub(super) fn table(rows: &[(&str, String)]) -> String {
    let lines = rows.iter().map(|(name, value)| format!("{name}: {value}"));
    lines.collect::<Vec<_>>().join("\n")
}
