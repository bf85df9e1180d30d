//! `binocular lanes`, and the lanes of a run.

mod files;
mod referee;
mod runs;
mod shapes;

use std::path::Path;

use self::referee::Graph;
use crate::common::binocular::{Folder, Run};

impl Folder {
    /// Lays lanes with the arguments `line`.
    fn lay(&self, line: &str) -> (Graph, Run) {
        let run = self.run(&format!("lanes {line} --output lanes.json --json"));
        assert!(run.code < 2, "{run:?}");
        (Graph::read(&self.path("lanes.json")), run)
    }

    /// Writes a floor of `size` metres as `name.yaml`, whose origin is at `origin`.
    fn draw(
        &self,
        name: &str,
        size: [f64; 2],
        origin: [f64; 3],
        is_wall: impl Fn(f64, f64) -> bool,
    ) {
        let [width, height] = size.map(|metres| (metres / 0.05) as u32);
        let mut image = format!("P5 {width} {height} 255\n").into_bytes();
        let centre = |index: u32| (f64::from(index) + 0.5) * 0.05;
        for y in (0..height).rev() {
            image.extend((0..width).map(|x| {
                if is_wall(centre(x), centre(y)) {
                    0
                } else {
                    254
                }
            }));
        }
        self.write(&format!("{name}.pgm"), image);
        let entries = "resolution: 0.05\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196";
        self.write(
            &format!("{name}.yaml"),
            format!("image: {name}.pgm\norigin: {origin:?}\n{entries}\n"),
        );
    }

    fn spec(&self, name: &str) -> String {
        text_of(&self.path(name))
    }
}

fn text_of(path: &Path) -> String {
    path.display().to_string()
}
