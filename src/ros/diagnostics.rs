//! What the reports of our nodes on `/diagnostics` have in common.

use std::time::Duration;

use r2r::diagnostic_msgs::msg::KeyValue;

pub(super) const DIAGNOSTICS_PERIOD: Duration = Duration::from_secs(1);

/// The name of a `DiagnosticStatus`. It has no leading slash, as `diagnostic_updater` writes it and
/// an aggregator's rules expect. It keeps the namespace, since all robots share the topic.
pub(super) fn status_name(full_node_name: &str, task: &str) -> String {
    format!("{}: {task}", full_node_name.trim_start_matches('/'))
}

pub(super) fn key_values<const N: usize>(values: [(&str, String); N]) -> Vec<KeyValue> {
    let entry = |(key, value): (&str, String)| KeyValue {
        key: key.to_owned(),
        value,
    };
    values.map(entry).into()
}

pub(super) fn seconds(time: Option<Duration>) -> String {
    time.map_or("none".to_owned(), |time| {
        format!("{:.6}", time.as_secs_f64())
    })
}
