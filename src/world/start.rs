//! Finding the vertex that a user means by a name, a cell or a position.

use unicode_normalization::UnicodeNormalization;

use super::model::World;
use crate::protocol::Position;

impl World {
    /// The vertex that the world's source calls `name`. On a floor, `column,row` names a vertex
    /// too, and so does a label that only one vertex carries.
    ///
    /// In a world with positions, `x,y` in metres names the vertex there. To tell them from a cell,
    /// one of the two numbers needs a decimal point or an `m`, as in `1.5,2` or `4m,2m`.
    pub fn vertex_named(&self, name: &str) -> Option<u32> {
        let by_number = || name.parse().ok().filter(|_| self.names.is_empty());
        let by_number = by_number().filter(|&vertex| (vertex as usize) < self.vertex_count());
        by_number.or_else(|| self.vertex_in_any_part(name))
    }

    /// Like `vertex_named`, but not by a vertex's number, which depends on the part that is kept.
    pub(super) fn vertex_in_any_part(&self, name: &str) -> Option<u32> {
        let by_name = |name: &str| self.names.iter().position(|known| known == name);
        let by_cell = || {
            let (column, row) = name.split_once(',')?;
            let cell = (column.trim().parse().ok()?, row.trim().parse().ok()?);
            self.cells.iter().position(|&known| known == cell)
        };
        let by_label = || {
            let first = self.labels.iter().position(|label| label == name)?;
            let shared = self.labels[first + 1..].iter().any(|label| label == name);
            (!shared && !name.is_empty()).then_some(first)
        };
        let by_metres = || {
            let (vertex, distance) = self.nearest(metres(name)?)?;
            (distance <= self.extent_of(vertex)).then_some(vertex)
        };
        let vertex = by_name(name)
            .or_else(|| by_name(&name.nfc().collect::<String>()))
            .or_else(by_cell)
            .or_else(by_label)
            .or_else(by_metres)?;
        Some(vertex as u32)
    }

    /// Says that `name` is no vertex, and what may have been meant.
    pub(super) fn unknown_start(&self, name: &str) -> String {
        let carriers = self.labels.iter().filter(|label| *label == name).count();
        let hint = match (metres(name), metres(&format!("{name}m"))) {
            _ if carriers > 1 && !name.is_empty() => format!("; {carriers} have that label"),
            (Some(point), _) => match self.nearest(point) {
                Some((vertex, _)) => {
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

    /// The vertex that is closest to `point` when seen from above, and its distance.
    fn nearest(&self, point: Position) -> Option<(usize, f64)> {
        let distances = self.positions.iter().map(|&at| distance(at, point));
        distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// How far from a vertex a point still counts as on it. On a floor that is to the corner of its
    /// cell, so that a point in a wall never picks the room on the other side.
    fn extent_of(&self, vertex: usize) -> f64 {
        let neighbors = self.graph.neighbors(vertex as u32).iter();
        let at = self.positions[vertex];
        let lengths = neighbors.map(|&next| distance(at, self.positions[next as usize]));
        let extent = match self.cell_side {
            Some(side) => side * std::f64::consts::FRAC_1_SQRT_2,
            None => lengths.fold(0.0, f64::max),
        };
        // Messages give positions in millimetres.
        extent + 1e-3
    }
}

/// The point that `text` gives in metres.
fn metres(text: &str) -> Option<Position> {
    let (x, y) = text.split_once(',').filter(|_| text.contains(['.', 'm']))?;
    let number = |text: &str| {
        let text = text.trim();
        let number = text.strip_suffix('m').unwrap_or(text).trim_end().parse();
        number.ok().filter(|number: &f64| number.is_finite())
    };
    Some([number(x)?, number(y)?, 0.0])
}

fn distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
