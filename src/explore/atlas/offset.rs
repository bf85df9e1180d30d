//! The measured vector along an edge.

use std::ops::Neg;

use nalgebra::Vector3;

use crate::protocol::Position;

/// A finite vector in metres, or none. NaN stands for none, since a tag would make every arc larger.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offset(Vector3<f32>);

impl Offset {
    pub(crate) const UNKNOWN: Self = Self(Vector3::new(f32::NAN, 0.0, 0.0));

    pub(crate) fn between(from: Position, to: Position) -> Self {
        let vector: Vector3<f32> = (Vector3::from(to) - Vector3::from(from)).cast();
        if vector.iter().all(|value| value.is_finite()) {
            Self(vector)
        } else {
            Self::UNKNOWN
        }
    }

    /// The vector from the head of `self` to the head of `other`, where both have the same tail.
    pub(crate) fn towards(self, other: Self) -> Self {
        match (self.get(), other.get()) {
            (Some(from), Some(to)) => Self::between(from.into(), to.into()),
            _ => Self::UNKNOWN,
        }
    }

    pub(crate) fn get(self) -> Option<Vector3<f64>> {
        (!self.0.x.is_nan()).then(|| self.0.cast())
    }
}

impl Neg for Offset {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}
