//! Finding the vertex that a user means by a name, a cell or a position.

use unicode_normalization::UnicodeNormalization;

use super::model::World;
use crate::plane::Vector;

/// In metres. Messages round positions to millimetres, and a position copied from a message must
/// still find its vertex.
const TOLERANCE: f64 = 1e-3;

impl World {
    /// Finds a vertex by the name that its file gives it or, in a world without such names, by its
    /// index. A label that only one vertex carries works too, and so does `column,row` on a floor.
    ///
    /// In a world with positions, `x,y` in metres finds the vertex there. To tell metres from a
    /// cell, one of the two numbers needs a decimal point or an `m`, as in `1.5,2` or `4m,2m`.
    pub fn vertex_named(&self, name: &str) -> Option<u32> {
        let by_number = || name.parse().ok().filter(|_| self.names.is_empty());
        let by_number = by_number().filter(|&vertex| (vertex as usize) < self.vertex_count());
        by_number.or_else(|| self.vertex_in_any_part(name))
    }

    /// Like `vertex_named`, but never by index. A reader can thus find the start before it drops
    /// the other parts of a disconnected graph, which changes the indices.
    pub(super) fn vertex_in_any_part(&self, name: &str) -> Option<u32> {
        let by_name = || {
            let exact = self.names.iter().position(|known| known == name);
            exact.or_else(|| equal_texts(&self.names, name).next())
        };
        let by_cell = || {
            let (column, row) = name.split_once(',')?;
            let cell = (column.trim().parse().ok()?, row.trim().parse().ok()?);
            self.cells.iter().position(|&known| known == cell)
        };
        let by_label = || {
            let mut carriers = equal_texts(&self.labels, name);
            carriers.next().filter(|_| carriers.next().is_none())
        };
        let by_metres = || {
            let point = metres(name)?;
            self.nearest(point)
                .filter(|&vertex| self.is_close_to(vertex, point))
        };
        let vertex = by_name()
            .or_else(by_cell)
            .or_else(by_label)
            .or_else(by_metres)?;
        Some(vertex as u32)
    }

    /// The message for a start that names no vertex, with a hint at what may have been meant.
    pub(super) fn unknown_start(&self, name: &str) -> String {
        let carriers = equal_texts(&self.labels, name).count();
        let hint = match (metres(name), metres(&format!("{name}m"))) {
            _ if carriers > 1 => format!("; {carriers} have that label"),
            (Some(point), _) => match self.nearest(point) {
                Some(vertex) => {
                    let [x, y, _] = self.positions[vertex];
                    format!("; the nearest is at {x:.3},{y:.3}")
                }
                None => "; it has no positions to go by".to_owned(),
            },
            (None, Some(_)) if !self.positions.is_empty() => {
                format!("; for a position in metres, write {name}m")
            }
            (None, _) => String::new(),
        };
        format!("start: the world has no vertex named {name:?}{hint}")
    }

    /// The vertex that is closest to `point`.
    fn nearest(&self, point: Vector) -> Option<usize> {
        let distance = |vertex: &usize| (self.seen_from_above(*vertex) - point).norm();
        let placed = (0..self.positions.len()).filter(|vertex| !distance(vertex).is_nan());
        placed.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Whether `point` is close enough to stand for `vertex`. On a floor it must lie within the
    /// cell, so that a point beside a wall never picks the room on the other side. Elsewhere it may
    /// be as far away as the vertex's longest edge.
    fn is_close_to(&self, vertex: usize, point: Vector) -> bool {
        let at = self.seen_from_above(vertex);
        let offset = point - at;
        if let Some(side) = self.cell_side {
            let [along, across] = [side.dot(&offset), side.perp(&offset)].map(f64::abs);
            return along.max(across) / side.norm() <= side.norm() / 2.0 + TOLERANCE;
        }
        let neighbors = self.graph.neighbors(vertex as u32).iter();
        let lengths = neighbors.map(|&next| (self.seen_from_above(next as usize) - at).norm());
        offset.norm() <= lengths.fold(0.0, f64::max) + TOLERANCE
    }

    fn seen_from_above(&self, vertex: usize) -> Vector {
        let [x, y, _] = self.positions[vertex];
        Vector::new(x, y)
    }
}

/// The indices of the `texts` that equal `name`, however Unicode stores their accents.
fn equal_texts(texts: &[String], name: &str) -> impl Iterator<Item = usize> {
    let is_equal = move |text: &str| !name.is_empty() && text.nfc().eq(name.nfc());
    (0..texts.len()).filter(move |&index| is_equal(&texts[index]))
}

/// The point that `text` gives in metres.
fn metres(text: &str) -> Option<Vector> {
    let (x, y) = text.split_once(',').filter(|_| text.contains(['.', 'm']))?;
    let number = |text: &str| {
        let text = text.trim();
        let number = text.strip_suffix('m').unwrap_or(text).trim_end().parse();
        number.ok().filter(|number: &f64| number.is_finite())
    };
    Some(Vector::new(number(x)?, number(y)?))
}
