//! Longitudes and latitudes, as OSMnx writes them, turned into metres.

use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::protocol::Position;

/// Nav2's users give this system to coordinates that are plain metres around zero.
const WEB_MERCATOR: &str = "3857";

/// Projects `positions` if the coordinate reference system `crs` says that they are degrees.
///
/// The projection keeps the distance and the direction from the middle of the map. Within 100 km
/// of that, it changes no length by more than 0.005 %.
pub(super) fn project(crs: &str, positions: &mut [Position], warnings: &mut Vec<String>) {
    let is_on_the_globe = |&[x, y, _]: &Position| x.abs() <= 360.0 && y.abs() <= 90.0;
    if positions.is_empty() || !may_be_degrees(crs) || !positions.iter().all(is_on_the_globe) {
        return;
    }
    let [longitude, latitude] = middle(positions);
    let earth = Geodesic::wgs84();
    for [x, y, _] in positions {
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

/// An EPSG code does not show its unit. But projected systems keep their zero far from the land
/// that they are made for, so their coordinates never all look like degrees.
fn may_be_degrees(crs: &str) -> bool {
    let crs = crs.trim().to_lowercase();
    let has = |word: &&str| crs.contains(word);
    if ["longlat", "latlong", "latlon", "lonlat"].iter().any(has) {
        return true;
    }
    let is_projected = ["proj=", "'proj'", "projcs", "projcrs", "utm", WEB_MERCATOR];
    let is_geographic = ["epsg", "4326", "crs84", "wgs", "geogcs", "geogcrs"];
    !is_projected.iter().any(has) && is_geographic.iter().any(has)
}

/// The middle of the box around the positions, which may span the date line.
fn middle(positions: &[Position]) -> [f64; 2] {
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
