//! The formats that a map is saved in, and the file names that choose them.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    /// networkx's node-link JSON.
    NodeLink,
    GraphMl,
    Dot,
    Svg,
    Nav2Route,
    Rmf,
    Lif,
    /// A laser robot's floor, for Nav2's map server.
    Floor,
}

/// The first ending that matches wins, so `.lif.json` must stand before `.json`, and so on.
const ENDINGS: [(&str, Format); 12] = [
    (".lif.json", Format::Lif),
    (".lif", Format::Lif),
    (".rmf.yaml", Format::Rmf),
    (".rmf.yml", Format::Rmf),
    (".json", Format::NodeLink),
    (".graphml", Format::GraphMl),
    (".dot", Format::Dot),
    (".gv", Format::Dot),
    (".svg", Format::Svg),
    (".geojson", Format::Nav2Route),
    (".yaml", Format::Floor),
    (".yml", Format::Floor),
];

impl Format {
    pub(super) fn of(path: &Path) -> Option<Self> {
        ending_of(path).map(|(_, format)| format)
    }
}

/// How many extensions at the end of `path` name its format together: two in `map.rmf.yaml`.
pub(super) fn extension_count(path: &Path) -> usize {
    ending_of(path).map_or(1, |(ending, _)| ending.matches('.').count())
}

fn ending_of(path: &Path) -> Option<(&'static str, Format)> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    let fits = |ending: &str| name.len() > ending.len() && name.ends_with(ending);
    ENDINGS.into_iter().find(|(ending, _)| fits(ending))
}
