mod framing;
mod graph;
mod laser;

use super::{Marker, Shape};

fn find<'a>(markers: &'a [Marker], namespace: &str) -> &'a Marker {
    markers.iter().find(|m| m.namespace == namespace).unwrap()
}

/// The markers of `namespace` that draw something.
fn shown<'a>(markers: &'a [Marker], namespace: &str) -> Vec<&'a Marker> {
    let is_shown = |marker: &&Marker| marker.namespace == namespace && !marker.is_empty();
    markers.iter().filter(is_shown).collect()
}

fn texts<'a>(markers: &'a [Marker], namespace: &str) -> Vec<&'a str> {
    let shown = shown(markers, namespace).into_iter();
    let texts = shown.filter(|marker| marker.shape == Shape::Text);
    texts.map(|marker| marker.text.as_str()).collect()
}

fn names(markers: &[Marker]) -> Vec<(&'static str, i32)> {
    let mut names: Vec<_> = markers.iter().map(|m| (m.namespace, m.id)).collect();
    names.sort_unstable();
    assert!(names.windows(2).all(|pair| pair[0] != pair[1]));
    names
}
