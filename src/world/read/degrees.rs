//! Longitudes and latitudes, as OSMnx writes them, turned into metres.

use std::ops::RangeInclusive;

use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::protocol::Position;

/// The EPSG codes of systems in longitude and latitude: the block reserved for them, and the
/// current systems of North America, Japan and Australia. A list is needed because a code does not
/// reveal its unit.
const GEOGRAPHIC_CODES: [RangeInclusive<u32>; 4] =
    [4001..=4999, 6318..=6319, 6667..=6668, 7843..=7844];

/// Projects `positions` to metres if the coordinate reference system `crs` says that they are
/// degrees, and all of them could be.
///
/// The projection is azimuthal equidistant: it keeps each point's distance and direction from the
/// middle of the map. Within 100 km of the middle, it changes no length by more than 0.005 %.
pub(super) fn project(crs: &str, positions: &mut [Position], warnings: &mut Vec<String>) {
    let is_on_the_globe = |&[x, y, _]: &Position| x.abs() <= 360.0 && y.abs() <= 90.0;
    let mut known: Vec<&mut Position> = positions.iter_mut().filter(|it| !it[0].is_nan()).collect();
    if known.is_empty() || !is_geographic(crs) || !known.iter().all(|it| is_on_the_globe(it)) {
        return;
    }
    let [longitude, latitude] = middle(&known);
    let earth = Geodesic::wgs84();
    for [x, y, _] in &mut known {
        let (metres, azimuth, _, _): (f64, f64, f64, f64) =
            earth.inverse(latitude, longitude, *y, *x);
        let (east, north) = azimuth.to_radians().sin_cos();
        (*x, *y) = (metres * east, metres * north);
    }
    warnings.push(format!(
        "the coordinates are degrees: they were projected to metres east and north of latitude \
         {latitude:.6}, longitude {longitude:.6}"
    ));
}

/// Whether `crs` is in longitude and latitude. It may be an EPSG code, a PROJ string or dictionary,
/// or well-known text (WKT).
fn is_geographic(crs: &str) -> bool {
    let crs = crs.trim().to_lowercase();
    let has_any = |words: &[&str]| words.iter().any(|word| crs.contains(word));
    if has_any(&["longlat", "latlong", "crs84"]) || crs.starts_with("geog") {
        return true;
    }
    // The description of a projected system also names the geographic system that it is based on,
    // so it must be ruled out before the search for a code.
    if has_any(&["proj=", "'proj'", "projcs", "projcrs"]) {
        return false;
    }
    let after_epsg = crs.split_once("epsg").map_or(&*crs, |(_, rest)| rest);
    let mut numbers = after_epsg.split(|it: char| !it.is_ascii_digit());
    let is_code = |code| GEOGRAPHIC_CODES.iter().any(|codes| codes.contains(&code));
    numbers.any(|digits| digits.parse().is_ok_and(is_code)) || crs.replace(' ', "") == "wgs84"
}

/// The middle of the box around the positions, which may span the date line.
fn middle(positions: &[&mut Position]) -> [f64; 2] {
    let wrapped = |degrees: f64| (degrees + 180.0).rem_euclid(360.0) - 180.0;
    let first = positions[0][0];
    let longitudes = positions.iter().map(|it| first + wrapped(it[0] - first));
    let latitudes = positions.iter().map(|it| it[1]);
    [wrapped(halfway(longitudes)), halfway(latitudes)]
}

fn halfway(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let least = values.clone().fold(f64::INFINITY, f64::min);
    least.midpoint(values.fold(f64::NEG_INFINITY, f64::max))
}
