//! Small floors of the kinds on which a laser robot is easily misled. A seed chooses their sizes.

use std::ops::Range;
use std::path::Path;

use rand::RngExt;
use rand_pcg::Pcg64;

use super::sketch::Sketch;

pub enum Plan {
    /// One of the command's own, such as `rooms:9,7`.
    Generated(String),
    Drawn(Sketch),
}

impl Plan {
    /// The floor's name for the command. A drawn one is saved in `folder`.
    pub fn spec(self, folder: &Path, name: &str) -> String {
        match self {
            Self::Generated(spec) => spec,
            Self::Drawn(sketch) => {
                let path = folder.join(format!("{name}.yaml"));
                sketch.save(&path);
                path.display().to_string()
            }
        }
    }
}

pub struct Floor {
    pub kind: &'static str,
    pub plan: Plan,
    /// With a laser of less reach, there are spots where no wall holds the robot's position, and a
    /// loop through them may have no proof.
    pub needed_reach: f64,
}

type Draw = fn(&mut Pcg64) -> (Plan, f64);

const KINDS: [(&str, Draw); 13] = [
    ("rooms", |rng| generated("rooms", 7..12, 6..9, rng)),
    ("racks", |rng| generated("racks", 7..10, 7..12, rng)),
    ("corridors", |rng| generated("corridors", 7..17, 5..8, rng)),
    ("hall", hall),
    ("bare", bare),
    ("passage", passage),
    ("door", door),
    ("hotel", hotel),
    ("fence", fence),
    ("legs", legs),
    ("tables", tables),
    ("ring", |rng| (Plan::Drawn(ring(rng).0), f64::INFINITY)),
    ("ring and room", ring_and_room),
];

pub fn floor(rng: &mut Pcg64) -> Floor {
    let (kind, draw) = KINDS[rng.random_range(0..KINDS.len())];
    let (plan, needed_reach) = draw(rng);
    Floor {
        kind,
        plan,
        needed_reach,
    }
}

fn generated(name: &str, width: Range<u32>, height: Range<u32>, rng: &mut Pcg64) -> (Plan, f64) {
    let [width, height] = [width, height].map(|metres| rng.random_range(metres));
    (Plan::Generated(format!("{name}:{width},{height}")), 0.0)
}

fn hall(rng: &mut Pcg64) -> (Plan, f64) {
    let [width, height] = [8..15, 6..11].map(|metres| rng.random_range(metres));
    let spec = format!("hall:{width},{height}");
    (Plan::Generated(spec), f64::from(width.min(height)) / 2.0)
}

fn bare(rng: &mut Pcg64) -> (Plan, f64) {
    let size = [14.0..30.0, 1.2..2.4].map(|metres| rng.random_range(metres));
    (Plan::Drawn(Sketch::room(size, 0.05)), 0.0)
}

/// Two rooms, and a narrow way with two corners between them.
fn passage(rng: &mut Pcg64) -> (Plan, f64) {
    let [width, y, x] = [0.72..1.0, 0.3..1.2, 4.5..6.0].map(|metres| rng.random_range(metres));
    let mut sketch = Sketch::solid([10.0, 6.5], 0.025);
    sketch.clear([0.0, 0.0], [3.0, 3.0]);
    sketch.clear([2.9, y], [x + width - 2.9, width]);
    sketch.clear([x, y], [width, 4.0]);
    sketch.clear([0.0, 3.8], [10.0, 2.7]);
    (Plan::Drawn(sketch), 0.0)
}

/// A door that is about as wide as the robot needs.
fn door(rng: &mut Pcg64) -> (Plan, f64) {
    let [width, x, y] = [0.56..0.8, 3.0..6.0, 0.4..2.6].map(|metres| rng.random_range(metres));
    let mut sketch = Sketch::room([12.0, 4.0], 0.02);
    sketch.block([x, 0.0], [0.12, 4.0]);
    sketch.clear([x, y], [0.12, width]);
    (Plan::Drawn(sketch), 0.0)
}

/// Equal rooms along a corridor.
fn hotel(rng: &mut Pcg64) -> (Plan, f64) {
    let (count, depth) = (rng.random_range(3..5), rng.random_range(3.0..5.5));
    let mut sketch = Sketch::solid([3.0 * f64::from(count), depth + 1.7], 0.05);
    sketch.clear([0.0, 0.0], [3.0 * f64::from(count) - 0.1, 1.6]);
    for x in (0..count).map(|room| 3.0 * f64::from(room)) {
        sketch.clear([x, 1.7], [2.9, depth]);
        sketch.clear([x + 0.4, 1.5], [0.9, 0.3]);
        sketch.block([x + 1.6, depth - 0.3], [1.3, 2.0]);
    }
    (Plan::Drawn(sketch), 0.0)
}

/// Two rows of thin posts, with a way round at opposite ends.
fn fence(rng: &mut Pcg64) -> (Plan, f64) {
    let (pitch, size) = (rng.random_range(0.15..0.45), [10.0, 6.5]);
    let mut sketch = Sketch::room(size, 0.05);
    for (x, from) in [(rng.random_range(2.5..4.0), 0.0), (6.8, 1.4)] {
        for post in 0..(5.0 / pitch) as u32 + 1 {
            sketch.block([x, from + f64::from(post) * pitch], [0.05, 0.05]);
        }
    }
    (Plan::Drawn(sketch), size[1] / 2.0)
}

fn legs(rng: &mut Pcg64) -> (Plan, f64) {
    let size = [9.0, 7.0];
    let mut sketch = Sketch::room(size, 0.05);
    for _ in 0..rng.random_range(20..60) {
        sketch.block(size.map(|side| rng.random_range(0.0..side)), [0.05, 0.05]);
    }
    (Plan::Drawn(sketch), size[1] / 2.0)
}

/// Tables on legs of 2.5 cm.
fn tables(rng: &mut Pcg64) -> (Plan, f64) {
    let size = [rng.random_range(7.0..10.0), 6.0];
    let mut sketch = Sketch::room(size, 0.025);
    for _ in 0..rng.random_range(2..5) {
        let [x, y] = size.map(|side| rng.random_range(0.8..side - 2.0));
        for [right, up] in [[0.0, 0.0], [1.2, 0.0], [0.0, 0.7], [1.2, 0.7]] {
            sketch.block([x + right, y + up], [0.025, 0.025]);
        }
    }
    (Plan::Drawn(sketch), size[1] / 2.0)
}

/// Also returns the outer radius.
fn ring(rng: &mut Pcg64) -> (Sketch, f64) {
    let outer = rng.random_range(3.0..6.0);
    let mut sketch = Sketch::solid([2.0 * outer + 3.4, 2.0 * outer], 0.02);
    sketch.clear_ring(outer - rng.random_range(1.3..1.9), outer);
    (sketch, outer)
}

fn ring_and_room(rng: &mut Pcg64) -> (Plan, f64) {
    let (mut sketch, outer) = ring(rng);
    sketch.clear([2.0 * outer - 0.3, outer - 0.5], [0.8, 1.0]);
    sketch.clear([2.0 * outer + 0.2, outer - 1.5], [3.0, 3.0]);
    (Plan::Drawn(sketch), 0.0)
}
