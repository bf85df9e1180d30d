//! The poses of all keyframes that best agree with all constraints.

use std::collections::BTreeSet;

use nalgebra::{DVector, Matrix3, Vector3};
use nalgebra_sparse::factorization::{CscCholesky, CscSymbolicCholesky};
use nalgebra_sparse::{CooMatrix, CscMatrix};

use super::graph::{Anchor, Constraint, Evidence, KeyframeId, PoseGraph};
use crate::laser::sensing::RESOLUTION;
use crate::laser::tracking::FIXED;
use crate::plane::{Frame, UncertainPose, Vector, offset_between};

/// Gauss-Newton takes at most this many rounds with each loss. This bounds its time.
const ROUNDS_PER_LOSS: usize = 10;
/// The rounds end when nothing moves by this many metres or radians.
const SETTLED_STEP: f64 = RESOLUTION / 10.0;
/// The Cauchy loss halves the weight of a constraint that is off by this many standard deviations.
/// Under Gaussian noise in three dimensions, 97 % are off by less.
const ROBUST_SCALE: f64 = 3.0;

/// Where all keyframes lie, at one moment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solution {
    pub(super) poses: Vec<Frame>,
    /// For each keyframe, the oldest one of its part. Poses in different parts are unrelated.
    pub(super) parts: Vec<KeyframeId>,
    /// For each constraint that was optimised, how many standard deviations it is off.
    pub(super) residuals: Vec<f64>,
    /// The graph with the matches that refinement has added.
    pub(super) refined_graph: Option<PoseGraph>,
}

impl Solution {
    /// The robot's first pose in the part that has the most keyframes.
    pub(crate) fn start_of_largest_part(&self) -> Anchor {
        let mut sizes = vec![0; self.parts.len()];
        self.parts.iter().for_each(|&part| sizes[part] += 1);
        let largest = (0..sizes.len()).rev().max_by_key(|&part| sizes[part]);
        Anchor::on(largest.unwrap_or_default())
    }

    /// The pose of `anchor` in the frame of `origin`, if they lie in one part.
    pub(crate) fn pose_of(&self, anchor: &Anchor, origin: &Anchor) -> Option<Frame> {
        let place = |anchor: &Anchor| Some(self.poses.get(anchor.keyframe)? * anchor.pose);
        let pose = place(origin)?.inv_mul(&place(anchor)?);
        (self.parts[anchor.keyframe] == self.parts[origin.keyframe]).then_some(pose)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.poses.is_empty()
    }

    /// Adds the keyframes that `graph` has gained, each where the robot's way there puts it.
    pub(super) fn extend(&mut self, graph: &PoseGraph) {
        for id in self.poses.len()..graph.keyframes.len() {
            let way = graph.constraints_at(id).next();
            let way = way.filter(|way| way.is_binding() && way.from < id);
            self.poses
                .push(way.map_or_else(Frame::identity, |way| self.poses[way.from] * way.pose));
            self.parts.push(way.map_or(id, |way| self.parts[way.from]));
        }
    }
}

impl Constraint {
    fn error(&self, poses: &[Frame]) -> Vector3<f64> {
        offset_between(&self.pose, &poses[self.from].inv_mul(&poses[self.to]))
    }

    fn residual(&self, poses: &[Frame]) -> f64 {
        let error = self.error(poses);
        error.dot(&(self.information * error)).sqrt()
    }
}

impl PoseGraph {
    pub(super) fn reckoned(&self) -> Solution {
        let mut poses = vec![Frame::identity(); self.keyframes.len()];
        if !poses.is_empty() {
            for one in self.reckon(0, UncertainPose::default(), f64::INFINITY) {
                poses[one.id] = one.at.pose;
            }
        }
        Solution {
            poses,
            parts: self.parts(),
            residuals: Vec::new(),
            refined_graph: None,
        }
    }

    pub(super) fn optimise(&self) -> Solution {
        let Solution {
            mut poses, parts, ..
        } = self.reckoned();
        let mut equations = Equations::of(self, &parts);
        // Dead reckoning leaves each loop's whole error in a few right constraints, which a robust
        // loss would give up. So plain least squares spreads it first.
        for scale in [f64::INFINITY, ROBUST_SCALE] {
            for _ in 0..ROUNDS_PER_LOSS {
                if equations
                    .improve(&mut poses, scale)
                    .is_none_or(|moved| moved < SETTLED_STEP)
                {
                    break;
                }
            }
        }
        let residuals = self.constraints.iter().map(|one| one.residual(&poses));
        Solution {
            residuals: residuals.collect(),
            poses,
            parts,
            refined_graph: None,
        }
    }
}

/// The normal equations, whose pattern stays the same in every round.
struct Equations<'a> {
    graph: &'a PoseGraph,
    parts: &'a [KeyframeId],
    /// The position of each keyframe among the unknowns, chosen to keep the factors sparse.
    rank: Vec<usize>,
    factors: Option<CscCholesky<f64>>,
}

impl<'a> Equations<'a> {
    fn of(graph: &'a PoseGraph, parts: &'a [KeyframeId]) -> Self {
        let (count, mut starts, mut rows) = (parts.len(), vec![0], Vec::new());
        for id in 0..count {
            // The ordering wants each neighbour once, and the diagonal too.
            let others = graph.constraints_at(id).map(|one| one.other_end(id));
            rows.extend(others.chain([id]).collect::<BTreeSet<_>>());
            starts.push(rows.len());
        }
        let order = amd::order(count, &starts, &rows, &amd::Control::default());
        Self {
            graph,
            parts,
            rank: order.map_or_else(|_| (0..count).collect(), |(_, rank, _)| rank),
            factors: None,
        }
    }

    /// Takes one Gauss-Newton step under the Cauchy loss of this `scale`, and returns its size.
    fn improve(&mut self, poses: &mut [Frame], scale: f64) -> Option<f64> {
        let (hessian, gradient) = self.linearise(poses, scale);
        let factors = match self.factors.take() {
            Some(mut factors) => factors.refactor(hessian.values()).map(|()| factors),
            None => {
                let pattern = CscSymbolicCholesky::factor(hessian.pattern().clone());
                CscCholesky::factor_numerical(pattern, hessian.values())
            }
        };
        let steps = self.factors.insert(factors.ok()?).solve(&gradient);
        for (pose, rank) in poses.iter_mut().zip(&self.rank) {
            let step = -steps.fixed_view::<3, 1>(3 * rank, 0);
            let position = *pose * Frame::translation(step.x, step.y);
            *pose = Frame::new(position.translation.vector, pose.rotation.angle() + step.z);
        }
        Some(steps.iter().fold(0.0, |most, step| step.abs().max(most)))
    }

    /// The Hessian and the gradient, for steps that each keyframe takes in its own frame.
    fn linearise(&self, poses: &[Frame], scale: f64) -> (CscMatrix<f64>, DVector<f64>) {
        let size = 3 * poses.len();
        let (mut hessian, mut gradient) = (CooMatrix::new(size, size), DVector::zeros(size));
        // The oldest keyframe of each part stays in place.
        let hold = |(id, part): (usize, &usize)| {
            Matrix3::identity() * if id == *part { FIXED } else { 0.0 }
        };
        let mut diagonal: Vec<Matrix3<f64>> = self.parts.iter().enumerate().map(hold).collect();
        for constraint in self.graph.constraints.iter().filter(|one| one.is_binding()) {
            let (from, to) = (constraint.from, constraint.to);
            let found = poses[from].inv_mul(&poses[to]);
            let way: Vector = found.translation.vector;
            let back = constraint.pose.rotation.inverse().to_homogeneous();
            let by_to = back * found.rotation.to_homogeneous();
            let by_from = back * Matrix3::new(-1.0, 0.0, way.y, 0.0, -1.0, -way.x, 0.0, 0.0, -1.0);
            // Without its tracked constraints the graph could fall apart, so they never give way.
            let strain = match constraint.evidence {
                Evidence::Tracked => 0.0,
                _ => constraint.residual(poses) / scale,
            };
            let weight = constraint.information / (1.0 + strain * strain);
            let error = constraint.error(poses);
            for (id, slope) in [(from, by_from), (to, by_to)] {
                let mut part = gradient.fixed_rows_mut::<3>(3 * self.rank[id]);
                part += slope.transpose() * weight * error;
                diagonal[id] += slope.transpose() * weight * slope;
            }
            let (block, [row, column]) = (
                by_from.transpose() * weight * by_to,
                [from, to].map(|id| 3 * self.rank[id]),
            );
            hessian.push_matrix(row, column, &block);
            hessian.push_matrix(column, row, &block.transpose());
        }
        for (block, rank) in diagonal.iter().zip(&self.rank) {
            hessian.push_matrix(3 * rank, 3 * rank, block);
        }
        (CscMatrix::from(&hessian), gradient)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;
    use crate::laser::Mapper;
    use crate::laser::Scan;
    use crate::laser::sensing::{CleanScan, Keyframe};
    use crate::plane::origin;

    /// A square of 10 m. Each side has its error in metres and radians, and its uncertainty.
    fn square(sides: [([f64; 2], [f64; 2]); 4]) -> PoseGraph {
        let scan = Scan {
            angle_increment: 0.1,
            range_max: 5.0,
            ranges: vec![1.0; 9],
            ..Scan::default()
        };
        let blank = Keyframe::of(&CleanScan::of(&scan, None, 0.2), &Frame::identity());
        let mut graph = PoseGraph::default();
        let ids = [(); 4].map(|()| graph.add_keyframe(blank.clone()));
        for (id, (error, deviation)) in ids.into_iter().zip(sides) {
            let side = Frame::new(Vector::new(10.0 + error[0], 0.0), FRAC_PI_2 + error[1]);
            let side = UncertainPose::new(side, deviation[0], deviation[1]);
            graph.constrain([id, (id + 1) % 4], &side, Evidence::Tracked);
        }
        graph
    }

    const EXACT: ([f64; 2], [f64; 2]) = ([0.0; 2], [0.01, 0.001]);

    fn worst_corner(solution: &Solution) -> f64 {
        let corners = [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]];
        let errors = solution
            .poses
            .iter()
            .zip(corners)
            .map(|(pose, corner)| (origin(pose).coords - Vector::from(corner)).norm());
        errors.fold(0.0, f64::max)
    }

    #[test]
    fn the_error_of_a_loop_goes_into_the_constraint_that_is_least_sure_of_it() {
        for odd in [([1.0, 0.0], [0.5, 0.001]), ([0.0, 0.05], [0.01, 0.05])] {
            let solution = square([EXACT, odd, EXACT, EXACT]).optimise();
            assert!(worst_corner(&solution) < 0.01, "{solution:?}");
        }
    }

    #[test]
    fn a_loop_that_the_rest_contradicts_gives_way_and_is_taken_back() {
        let mut mapper = Mapper {
            graph: square([EXACT; 4]),
            ..Mapper::default()
        };
        let wrong = UncertainPose::new(
            Frame::new(Vector::new(12.0, 10.0), 2.0 * FRAC_PI_2),
            0.03,
            0.01,
        );
        mapper
            .graph
            .constrain([0, 2], &wrong, Evidence::Loop { shared: 99 });
        let solution = mapper.optimise();
        assert!(worst_corner(&solution) < 0.01, "{solution:?}");
        assert_eq!(mapper.retract_strained(&solution), 1);
        assert!(mapper.graph.constraints[4].is_retracted);
        assert!(worst_corner(&mapper.optimise()) < 1e-6);
    }
}
