//! The rays in the messages of sensors that serve only to avoid things, in the sensor's own frame.

use anyhow::{Context, Result, bail, ensure};
use nalgebra::Point3;
use r2r::sensor_msgs::msg::{LaserScan, PointCloud2, PointField, Range};

use crate::laser::Sighting;
use crate::plane::direction;

/// A cloud is thinned to about this many points, which bounds the time for it.
const MAX_POINTS: usize = 20_000;
/// An echo is spread over its arc in steps of this many radians.
const ARC_STEP: f64 = 0.03;
/// Beyond this many metres the arc is too wide to say where an echo has come from.
const ECHO_RANGE: f64 = 1.0;
/// A ray with no return has shown free floor for at most this many metres.
const OPEN_RANGE: f64 = 5.0;

fn end_of(angle: f64, range: f64) -> Point3<f64> {
    (direction(angle) * range).push(0.0).into()
}

pub(super) fn of_scan(scan: &LaserScan) -> Result<Sighting> {
    let (mut hits, mut ends) = (Vec::new(), Vec::new());
    let (least, most) = (f64::from(scan.range_min), f64::from(scan.range_max));
    ensure!(
        (scan.angle_min + scan.angle_increment).is_finite() && most > 0.0,
        "its angles or its range_max are invalid"
    );
    for (beam, &range) in scan.ranges.iter().enumerate() {
        let angle = f64::from(scan.angle_min) + beam as f64 * f64::from(scan.angle_increment);
        match f64::from(range) {
            range if range >= most => ends.push(end_of(angle, most.min(OPEN_RANGE))),
            range if range >= least && range > 0.0 => hits.push(end_of(angle, range)),
            _ => {}
        }
    }
    Ok(Sighting {
        hits,
        ends,
        is_flat: true,
        ..Sighting::default()
    })
}

pub(super) fn of_range(echo: &Range) -> Result<Sighting> {
    let [least, most, width] = [echo.min_range, echo.max_range, echo.field_of_view].map(f64::from);
    ensure!(
        (0.0..=std::f64::consts::TAU).contains(&width) && most > 0.0,
        "its field_of_view or its max_range is invalid"
    );
    // As in REP 117, -∞ is too close to measure.
    let range = if echo.range == f32::NEG_INFINITY {
        least
    } else {
        echo.range.into()
    };
    let is_hit = (range < most || echo.range == f32::NEG_INFINITY) && range < ECHO_RANGE;
    let steps = (width / 2.0 / ARC_STEP) as i32;
    let arc = (-steps..=steps).filter(|_| range >= least);
    let arc = arc
        .map(|step| end_of(f64::from(step) * ARC_STEP, range.min(most).min(OPEN_RANGE)))
        .collect();
    let (hits, ends) = if is_hit {
        (arc, Vec::new())
    } else {
        (Vec::new(), arc)
    };
    Ok(Sighting {
        hits,
        ends,
        is_flat: true,
        is_echo: true,
        ..Sighting::default()
    })
}

pub(super) fn of_cloud(cloud: &PointCloud2) -> Result<Sighting> {
    let [width, height, size] = [cloud.width, cloud.height, cloud.point_step].map(|it| it as usize);
    let count = width * height;
    if count == 0 {
        return Ok(Sighting::default());
    }
    let field = |name: &str| {
        let field = cloud.fields.iter().find(|field| field.name == name);
        field.with_context(|| format!("it has no field {name}"))
    };
    let fields = [field("x")?, field("y")?, field("z")?];
    // Some drivers leave `row_step` at 0, or give a wrong one for a single row.
    let row = (cloud.row_step as usize).max(width * size);
    // A stride that shares no factor with an image's width meets every row and column.
    let shares_factor = |stride: usize| {
        (2..=stride).any(|it| stride.is_multiple_of(it) && width.is_multiple_of(it))
    };
    ensure!(
        count <= cloud.data.len(),
        "its data is shorter than its size"
    );
    let stride = (count.div_ceil(MAX_POINTS)..)
        .find(|&it| !shares_factor(it))
        .unwrap_or(1);
    let mut hits = Vec::new();
    for index in (0..count).step_by(stride) {
        let start = index / width * row + index % width * size;
        let [x, y, z] = fields.map(|field| number(cloud, start, field));
        let point = Point3::new(x?, y?, z?);
        hits.extend((point.coords.norm().is_normal()).then_some(point));
    }
    Ok(Sighting {
        hits,
        ..Sighting::default()
    })
}

/// The value of `field` in the point at `start`.
fn number(cloud: &PointCloud2, start: usize, field: &PointField) -> Result<f64> {
    let rest = cloud
        .data
        .get(start + field.offset as usize..)
        .unwrap_or_default();
    let is_swapped = cloud.is_bigendian;
    let value = match i32::from(field.datatype) {
        7 => (rest.first_chunk().copied())
            .map(if is_swapped {
                f32::from_be_bytes
            } else {
                f32::from_le_bytes
            })
            .map(f64::from),
        8 => (rest.first_chunk().copied()).map(if is_swapped {
            f64::from_be_bytes
        } else {
            f64::from_le_bytes
        }),
        _ => bail!("its field {} is neither FLOAT32 nor FLOAT64", field.name),
    };
    value.context("its data is shorter than its size")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cloud(names: [&str; 3], values: &[f64]) -> PointCloud2 {
        let field = |(index, name): (usize, &str)| PointField {
            name: name.to_owned(),
            offset: 8 * index as u32,
            datatype: 8,
            count: 1,
        };
        PointCloud2 {
            width: 2,
            height: 1,
            point_step: 24,
            is_bigendian: true,
            fields: names.into_iter().enumerate().map(field).collect(),
            data: values.iter().flat_map(|it| it.to_be_bytes()).collect(),
            ..PointCloud2::default()
        }
    }

    #[test]
    fn a_cloud_is_read_by_its_fields_and_a_bad_one_is_refused_with_the_cause() {
        let values = [3.0, 1.0, 2.0, f64::NAN, 0.0, 0.0];
        let hits = of_cloud(&cloud(["z", "x", "y"], &values)).unwrap().hits;
        assert_eq!(hits, [Point3::new(1.0, 2.0, 3.0)]);
        let cause = |cloud| of_cloud(&cloud).unwrap_err().to_string();
        assert!(cause(cloud(["x", "y", "w"], &values)).contains("no field z"));
        assert!(cause(cloud(["x", "y", "z"], &values[..5])).contains("shorter"));
    }

    #[test]
    fn an_echo_is_a_hit_only_if_it_is_near_and_within_the_sensors_limits() {
        let counts = |range| {
            let echo = Range {
                min_range: 0.1,
                max_range: 4.0,
                field_of_view: 0.2,
                range,
                ..Range::default()
            };
            let sighting = of_range(&echo).unwrap();
            (sighting.hits.len(), sighting.ends.len())
        };
        let ranges = [0.5, f32::NEG_INFINITY, 2.0, f32::INFINITY, 0.0, f32::NAN];
        assert_eq!(
            ranges.map(counts),
            [(7, 0), (7, 0), (0, 7), (0, 7), (0, 0), (0, 0)]
        );
    }
}
