//! A laser, some settings and some faults, as options of `binocular drive`.

use std::ops::Range;

use binocular_explorer::laser_sim::LaserModel;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

/// The empty name is the default laser.
const LASERS: [&str; 10] = [
    "", "", "lds01", "lds02", "lds03", "tb4", "rplidar", "neato", "urg", "camera",
];

/// Each option, the share of runs that get it, and the range of its value.
const OPTIONS: [(&str, f64, Range<f64>); 10] = [
    ("turn", 0.7, 0.0..90.0),
    ("range-noise", 0.25, 0.015..0.03),
    ("dropouts", 0.15, 0.1..0.4),
    ("odometry-error", 0.25, 1.0..2.0),
    ("slips", 0.2, 2.0..10.0),
    ("people", 0.3, 5.0..20.0),
    ("max-speed", 0.4, 0.4..1.0),
    ("place-spacing", 0.15, 2.0..4.0),
    ("max-distance", 0.1, 4.0..9.0),
    ("robot-radius", 0.1, 0.17..0.26),
];

/// Each of these, and the share of runs that get it.
const FIXED_OPTIONS: [(&str, f64); 6] = [
    ("--dock-sensor", 0.3),
    ("--return-home", 0.1),
    ("--doors 2", 0.15),
    ("--false-points 2", 0.1),
    ("--misjudge-loop 2.5,0", 0.2),
    ("--trusted-loop 16", 0.1),
];

pub struct Robot {
    pub options: String,
    /// How far its laser reaches.
    pub reach: f64,
}

pub fn robot(rng: &mut Pcg64) -> Robot {
    let laser = *LASERS.choose(rng).unwrap();
    let model = laser.parse().map(LaserModel::scenario).unwrap_or_default();
    let mut options = Vec::from_iter((!laser.is_empty()).then(|| format!("--laser {laser}")));
    for (name, share, range) in OPTIONS {
        let value = rng.random_range(range);
        options.extend(
            rng.random_bool(share)
                .then(|| format!("--{name} {value:.3}")),
        );
    }
    for (option, share) in FIXED_OPTIONS {
        options.extend(rng.random_bool(share).then(|| option.to_owned()));
    }
    Robot {
        options: options.join(" "),
        reach: model.reach.min(model.quirks.range_max.unwrap_or(f64::MAX)),
    }
}

/// For a third of the runs, options that interrupt them: one or two upsets, or a small battery.
pub fn interruptions(rng: &mut Pcg64) -> Option<String> {
    let upsets = [3.0..25.0, 25.0..80.0].map(|metres| {
        let kind = ["reboot", "dock", "anywhere", "carry"].choose(rng).unwrap();
        format!("{kind}={:.1}", rng.random_range(metres))
    });
    let battery = rng.random_range(70.0..150.0);
    match rng.random_range(0..15) {
        0 => Some(format!("--battery {battery:.0} --return-below 0.2")),
        1..5 => Some(format!("--upsets {}", upsets.join(","))),
        _ => None,
    }
}
