//! What the reports of our nodes on `/diagnostics` have in common.

use std::time::Duration;

use r2r::diagnostic_msgs::msg::KeyValue;

pub(super) const DIAGNOSTICS_PERIOD: Duration = Duration::from_secs(1);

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
