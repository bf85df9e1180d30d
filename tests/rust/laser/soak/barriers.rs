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

use super::floors::{self, Plan};
use super::robots;
use super::sketch::Sketch;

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
    loop {
        let (mut floor, robot) = (floors::floor(&mut rng), robots::robot(&mut rng));
        if kind == FAR {
            let name = ["rooms:34,24", "corridors:70,50"].choose(&mut rng).unwrap();
            (floor.plan, floor.needed_reach) = (Plan::Generated(name.to_string()), 0.0);
        }
        let spec = floor.plan.spec(folder, &format!("barriers-{seed}"));
        let mut load = LoadOptions::default();
        load.seed = seed;
        let grid = load_floor(&spec, &load).unwrap().0;
        let mut scenario = Scenario {
            seed,
            ..Scenario::default()
        };
        scenario.driver.robot_radius = 0.27;
        let start = LaserRobot::new(&grid, &scenario).unwrap().true_pose();
        let frame = Isometry2::new(Vector2::new(start.x, start.y), start.yaw);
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
                let after = if kind == FAR {
                    "--keepout-after 300".to_owned()
                } else {
                    maybe("--keepout-after 8")
                };
                format!("--keepout {} {after}", path.display())
            }
        };
        if kind == FAR
            && ["camera", "max-distance"]
                .iter()
                .any(|word| robot.options.contains(word))
        {
            continue;
        }
        let pose = format!(
            "{:.3},{:.3},{:.2}",
            start.x,
            start.y,
            start.yaw.to_degrees()
        );
        return Case {
            kind,
            spec,
            options: format!("--seed {seed} --start {pose} {} {barrier}", robot.options),
            is_provable: robot.reach >= floor.needed_reach,
            may_push: (width / 1.5).ceil() * if kind == "bumper" { 3.0 } else { 12.0 },
        };
    }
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
