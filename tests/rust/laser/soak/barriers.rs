//! Something that the laser cannot see, or a keep-out, across a way of a floor.

use std::f64::consts::{FRAC_PI_2, PI};
use std::path::Path;

use binocular_explorer::laser::{Grid, Occupancy};
use binocular_explorer::laser_sim::{LaserRobot, Scenario};
use binocular_explorer::world::{LoadOptions, load_floor};
use nalgebra::{Isometry2, Point2, Vector2};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::Value;

use super::sketch::Sketch;
use super::{drive, floors, robots};

pub const KINDS: [&str; 6] = ["bumper", "no bumper", "drop", "table", "keep-out", FAR];
const FAR: &str = "keep-out after 300 m";

pub struct Case {
    pub kind: &'static str,
    pub spec: String,
    pub options: String,
    pub is_provable: bool,
    /// The seconds that the robot may push at what it cannot see.
    pub may_push: f64,
}

pub fn case(seed: u64, folder: &Path) -> Case {
    let (kind, mut rng) = (
        KINDS[seed as usize % KINDS.len()],
        Pcg64::seed_from_u64(!seed),
    );
    if kind == FAR {
        return far_case(seed, folder, &mut rng);
    }
    loop {
        let (floor, robot) = (floors::floor(&mut rng), robots::robot(&mut rng));
        let spec = floor.plan.spec(folder, &format!("barriers-{seed}"));
        let (grid, frame) = floor_and_start(&spec, seed);
        let is_slanted = matches!(kind, "bumper" | "no bumper" | "keep-out") && rng.random();
        let Some([from, to]) = across(&grid, frame * Point2::origin(), is_slanted, &mut rng) else {
            continue;
        };
        let (width, depth) = (
            (to - from).norm(),
            (to - from).normalize().yx() * rng.random_range(0.3..0.9),
        );
        let list =
            |[a, b]: [Point2<f64>; 2]| format!("{:.3},{:.3},{:.3},{:.3}", a.x, a.y, b.x, b.y);
        let thing = match is_slanted {
            true => format!("--hidden glass={}", list([from, to])),
            false => format!("--hidden pallet={}", list([from, to + depth])),
        };
        let mut maybe = |option: &str| {
            if rng.random_bool(0.3) {
                option.to_owned()
            } else {
                String::new()
            }
        };
        let [from_start, to_start] = [from, to].map(|end| frame.inverse_transform_point(&end));
        let barrier = match kind {
            "bumper" => format!("{thing} --bumper {}", maybe("--back-off 0.1")),
            "no bumper" => format!("{thing} {}", maybe("--wheels-stall")),
            "drop" => format!("--hidden drop={} --cliff-sensor", list([from, to + depth])),
            "table" => {
                let to = from.lerp(&to, rng.random_range(0.4..1.2_f64).min(1.0));
                format!(
                    "--hidden table={} --obstacle-sensor",
                    list([from, to + depth])
                )
            }
            _ if is_slanted => format!(
                "--fences {} {}",
                list([from_start, to_start]),
                maybe("--keepout-after 8")
            ),
            _ => {
                let (path, way) = (
                    folder.join(format!("mask-{seed}.yaml")),
                    to_start - from_start,
                );
                let origin = [from_start.x, from_start.y, way.y.atan2(way.x)];
                Sketch::solid([width - 0.4, depth.norm() - 0.2], 0.05).save_at(&path, origin);
                let after = maybe("--keepout-after 8");
                format!("--keepout {} {after}", path.display())
            }
        };
        return Case {
            kind,
            spec,
            options: format!(
                "{} {} {barrier}",
                start_options(seed, &frame),
                robot.options
            ),
            is_provable: robot.reach >= floor.needed_reach,
            may_push: (width / 1.5).ceil() * if kind == "bumper" { 3.0 } else { 12.0 },
        };
    }
}

/// After 300 m, a mask comes onto a place that the robot has planned, and would else drive to.
fn far_case(seed: u64, folder: &Path, rng: &mut Pcg64) -> Case {
    const SIDE: f64 = 1.4;
    let [map, mask] = ["json", "yaml"].map(|end| folder.join(format!("mask-{seed}.{end}")));
    loop {
        let spec = *["rooms:34,24", "corridors:100,70"].choose(rng).unwrap();
        let robot = robots::robot(rng).options;
        if robot.contains("camera") || robot.contains("max-distance") {
            continue;
        }
        let start = start_options(seed, &floor_and_start(spec, seed).1);
        let so_far = format!(
            "{start} {robot} --max-metres 300 --output {}",
            map.display()
        );
        let has_come_far = drive(spec, &so_far)["metres"].as_f64() > Some(300.0);
        let saved: Value = serde_json::from_slice(&std::fs::read(&map).unwrap()).unwrap();
        std::fs::remove_file(&map).unwrap();
        let mut places = saved["nodes"].as_array().unwrap().clone();
        places.retain(|place| has_come_far && place["visited"] == false);
        let Some(place) = places.choose(rng) else {
            continue;
        };
        let [x, y] = ["x", "y"].map(|axis| place[axis].as_f64().unwrap() - SIDE / 2.0 - 0.2);
        Sketch::solid([SIDE; 2], 0.05).save_at(&mask, [x, y, 0.0]);
        return Case {
            kind: FAR,
            spec: spec.to_owned(),
            options: format!(
                "{start} {robot} --keepout {} --keepout-after 300",
                mask.display()
            ),
            is_provable: true,
            may_push: 0.0,
        };
    }
}

fn floor_and_start(spec: &str, seed: u64) -> (Grid<Occupancy>, Isometry2<f64>) {
    let mut load = LoadOptions::default();
    load.seed = seed;
    let grid = load_floor(spec, &load).unwrap().0;
    let mut scenario = Scenario {
        seed,
        ..Scenario::default()
    };
    scenario.driver.robot_radius = 0.27;
    let start = LaserRobot::new(&grid, &scenario).unwrap().true_pose();
    (
        grid,
        Isometry2::new(Vector2::new(start.x, start.y), start.yaw),
    )
}

fn start_options(seed: u64, start: &Isometry2<f64>) -> String {
    let (at, degrees) = (start.translation, start.rotation.angle().to_degrees());
    format!("--seed {seed} --start {:.3},{:.3},{degrees:.2}", at.x, at.y)
}

/// A line of 0.9 to 4 m from wall to wall, well away from `start`.
fn across(
    floor: &Grid<Occupancy>,
    start: Point2<f64>,
    is_slanted: bool,
    rng: &mut Pcg64,
) -> Option<[Point2<f64>; 2]> {
    let (corner, side) = (
        Point2::new(floor.origin().x, floor.origin().y),
        floor.resolution(),
    );
    let size = Vector2::new(floor.width(), floor.height()).cast::<f64>();
    let is_free = |point: Point2<f64>| {
        let at = (point - corner) / side;
        let is_inside = (0..2).all(|axis| (0.0..size[axis]).contains(&at[axis]));
        is_inside && floor.cells()[at.y as usize * floor.width() + at.x as usize] == Occupancy::Free
    };
    (0..200).find_map(|_| {
        let at = corner + size.map(|cells| rng.random_range(0.0..cells * side));
        let angle = match is_slanted {
            true => rng.random_range(0.0..PI),
            false => FRAC_PI_2 * f64::from(rng.random_range(0..2)),
        };
        let ends = [0.01, -0.01].map(|step| {
            let ray = (0..)
                .map(|index| at + Vector2::new(angle.cos(), angle.sin()) * step * f64::from(index));
            { ray }.find(|&point| !is_free(point)).unwrap()
        });
        let mut line = (0..=20).map(|step| ends[0].lerp(&ends[1], f64::from(step) / 20.0));
        ((0.9..4.0).contains(&(ends[1] - ends[0]).norm())
            && line.all(|point| (point - start).norm() > 2.0))
        .then_some(ends)
    })
}
