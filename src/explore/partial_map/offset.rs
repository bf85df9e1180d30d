//! The measured vector along an edge.

use std::array::from_fn;
use std::ops::Neg;

use nalgebra::Vector3;

use crate::protocol::Position;

/// A finite vector in metres, or none. NaN stands for none, since a tag would make every edge
/// larger.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offset(Vector3<f32>);

impl Offset {
    pub(crate) const UNKNOWN: Self = Self(Vector3::new(f32::NAN, 0.0, 0.0));

    pub(crate) fn between(from: Position, to: Position) -> Self {
        Self::if_finite(from_fn(|axis| (to[axis] - from[axis]) as f32))
    }

    /// The vector from the head of `self` to the head of `other`, where both have the same tail.
    pub(crate) fn towards(self, other: Self) -> Self {
        Self::if_finite((other.0 - self.0).into())
    }

    pub(crate) fn get(self) -> Option<Vector3<f64>> {
        (!self.0.x.is_nan()).then(|| self.0.cast())
    }

    fn if_finite(vector: [f32; 3]) -> Self {
        if vector.iter().all(|value| value.is_finite()) {
            Self(vector.into())
        } else {
            Self::UNKNOWN
        }
    }
}

impl Neg for Offset {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}
