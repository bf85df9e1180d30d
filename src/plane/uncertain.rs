//! Poses with a covariance, which grows as they are chained.

use nalgebra::{Matrix3, Vector3};

use super::{Frame, Point, origin};

/// The true pose is `pose`, moved in its own frame by an error `(x, y, yaw)` of this covariance.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct UncertainPose {
    pub(crate) pose: Frame,
    pub(crate) covariance: Matrix3<f64>,
}

/// Takes a small motion in the frame `pose` to the same motion in the frame that holds it.
fn adjoint(pose: &Frame) -> Matrix3<f64> {
    let mut adjoint = pose.rotation.to_homogeneous();
    (adjoint.m13, adjoint.m23) = (pose.translation.y, -pose.translation.x);
    adjoint
}

/// The `(x, y, yaw)` of `to` in the frame `from`.
pub(crate) fn offset_between(from: &Frame, to: &Frame) -> Vector3<f64> {
    let offset = from.inv_mul(to);
    offset.translation.vector.push(offset.rotation.angle())
}

impl UncertainPose {
    /// A pose with these standard deviations, the first in every direction.
    pub(crate) fn new(pose: Frame, metres: f64, radians: f64) -> Self {
        let variances = Vector3::new(metres, metres, radians).map(|error| error * error);
        let covariance = Matrix3::from_diagonal(&variances);
        Self { pose, covariance }
    }

    pub(crate) fn point(&self) -> Point {
        origin(&self.pose)
    }

    /// The pose that `next` reaches from this one. Their errors must be independent.
    pub(crate) fn then(&self, next: &Self) -> Self {
        let carry = adjoint(&next.pose.inverse());
        Self {
            pose: self.pose * next.pose,
            covariance: carry * self.covariance * carry.transpose() + next.covariance,
        }
    }

    pub(crate) fn inverse(&self) -> Self {
        let carry = adjoint(&self.pose);
        Self {
            pose: self.pose.inverse(),
            covariance: carry * self.covariance * carry.transpose(),
        }
    }

    /// Adds these standard deviations.
    pub(crate) fn widened(&self, metres: f64, radians: f64) -> Self {
        self.then(&Self::new(Frame::identity(), metres, radians))
    }

    /// Combines two independent estimates of one pose that lie close together.
    pub(crate) fn fused(&self, other: &Self) -> Self {
        let sum = self.covariance + other.covariance;
        let gain = self.covariance * sum.try_inverse().unwrap_or_default();
        let step = gain * offset_between(&self.pose, &other.pose);
        Self {
            pose: self.pose * Frame::new(step.xy(), step.z),
            covariance: gain * other.covariance,
        }
    }

    /// The inverse of the covariance, or zero if there is none.
    pub(crate) fn information(&self) -> Matrix3<f64> {
        self.covariance.try_inverse().unwrap_or_default()
    }

    /// The standard deviation of the position, over both axes together.
    pub(crate) fn position_error(&self) -> f64 {
        (self.covariance.m11 + self.covariance.m22).sqrt()
    }

    pub(crate) fn heading_error(&self) -> f64 {
        self.covariance.m33.sqrt()
    }

    /// How many standard deviations `other` lies from this pose: the Mahalanobis distance.
    pub(crate) fn deviations_to(&self, other: &Frame) -> f64 {
        let offset = offset_between(&self.pose, other);
        offset.dot(&(self.information() * offset)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::Vector;

    #[test]
    fn an_error_in_heading_becomes_one_to_the_side_and_inverting_twice_changes_nothing() {
        let turned = UncertainPose::new(Frame::new(Vector::new(1.0, 2.0), 0.7), 0.0, 0.01);
        let end = turned.then(&UncertainPose::new(Frame::translation(10.0, 0.0), 0.0, 0.0));
        let expected = Matrix3::new(0.0, 0.0, 0.0, 0.0, 1e-2, 1e-3, 0.0, 1e-3, 1e-4);
        assert!((end.covariance - expected).amax() < 1e-12);
        assert!((end.inverse().inverse().covariance - expected).amax() < 1e-12);
    }
}
