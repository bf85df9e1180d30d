//! A floor that is drawn from boxes and discs, and saved as map_server files.

use std::path::Path;

use image::{GrayImage, Luma};

/// The metres of wall around the floor.
const BORDER: f64 = 0.2;

pub struct Sketch {
    image: GrayImage,
    resolution: f64,
}

impl Sketch {
    pub fn solid([width, height]: [f64; 2], resolution: f64) -> Self {
        let pixels = |metres: f64| ((metres + 2.0 * BORDER) / resolution).ceil() as u32;
        let image = GrayImage::new(pixels(width), pixels(height));
        Self { image, resolution }
    }

    pub fn room(size: [f64; 2], resolution: f64) -> Self {
        let mut sketch = Self::solid(size, resolution);
        sketch.clear([0.0, 0.0], size);
        sketch
    }

    pub fn clear(&mut self, corner: [f64; 2], size: [f64; 2]) {
        self.paint(corner, size, 255, |_, _| true);
    }

    pub fn block(&mut self, corner: [f64; 2], size: [f64; 2]) {
        self.paint(corner, size, 0, |_, _| true);
    }

    /// Clears a round corridor about the point `(outer, outer)`.
    pub fn clear_ring(&mut self, inner: f64, outer: f64) {
        let is_inside = |x: f64, y: f64| (inner..outer).contains(&(x - outer).hypot(y - outer));
        self.paint([0.0, 0.0], [2.0 * outer; 2], 255, is_inside);
    }

    fn paint(
        &mut self,
        [left, bottom]: [f64; 2],
        [width, height]: [f64; 2],
        shade: u8,
        is_inside: impl Fn(f64, f64) -> bool,
    ) {
        let (side, top) = (self.resolution, self.image.height() - 1);
        let pixels = |from: f64, length: f64| {
            let first = ((from + BORDER) / side).round() as u32;
            first..first + (length / side).round() as u32
        };
        let metres = |pixel: u32| (f64::from(pixel) + 0.5) * side - BORDER;
        for row in pixels(bottom, height) {
            for column in pixels(left, width) {
                if is_inside(metres(column), metres(row)) {
                    self.image.put_pixel(column, top - row, Luma([shade]));
                }
            }
        }
    }

    pub fn save(&self, yaml: &Path) {
        self.save_at(yaml, [-BORDER, -BORDER, 0.0]);
    }

    /// `origin` is the pose of the border's corner.
    pub fn save_at(&self, yaml: &Path, origin: [f64; 3]) {
        let image = yaml.with_extension("png");
        self.image.save(&image).unwrap();
        let text = format!(
            "image: {}\nresolution: {}\norigin: {origin:?}\nnegate: 0\n\
             occupied_thresh: 0.65\nfree_thresh: 0.196\n",
            image.file_name().unwrap().to_string_lossy(),
            self.resolution
        );
        std::fs::write(yaml, text).unwrap();
    }
}
